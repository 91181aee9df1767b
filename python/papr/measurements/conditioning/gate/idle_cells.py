"""Which of the gate's cells hold only noise.

The gate cuts a burst where its power passes the threshold. The foot of its ramp and the ringing of
a filter lie outside of that, and may be far over the noise. So the cells near a burst do not count.
"""

from typing import NamedTuple

import numpy as np

from ....kernels.constants import Floats, Spans
from ....kernels.python.power import valid_power
from ..piece import Piece
from ..spans import listed

_LEAST_GUARD = 2


class IdleCells(NamedTuple):
    """Consecutive cells of the gate, and which of them hold only noise."""

    powers: Floats
    runs: Spans
    """The idle ones, counted in cells. The last cell is never among them."""
    start: int
    """The first sample of the first cell, counted from that of the piece. It is 0 or less."""


def _bursts_and_invalid(piece: Piece) -> Spans:
    if (unusable := valid_power(piece.signal_and_dc[0])[1]) is None:
        return piece.spans
    for start, stop in listed(piece.signal_spans):
        unusable[start:stop] = True
    edges = np.flatnonzero(np.diff(unusable, prepend=False, append=False))
    return np.minimum(piece.first + piece.step * edges.astype(np.int64), piece.length).reshape(
        -1, 2
    )


class IdleFinder:
    """Finds the cells that lie clear of bursts, of invalid samples and of the ends of the stream.

    A cell is decided only when the guard after it has come, so it may go with a later piece.
    """

    def __init__(self, cell: int, delay: int) -> None:
        """`delay` is that of the filter before the gate, in samples."""
        self.cell = cell
        self.guard = max(_LEAST_GUARD, -(-delay // cell) + 1)
        """The cells on either side of a burst that are left out."""
        self.start_stream()

    def start_stream(self) -> None:
        self._undecided: Floats = np.empty(0, np.float32)
        self._position = 0
        """Of the next piece, in samples from the first undecided cell."""
        self._clear_from = self.guard
        """The first cell that is far enough from all earlier bursts, counted from the same."""

    def push(self, piece: Piece, has_invalid: bool) -> IdleCells:
        """Take the gate's next piece."""
        assert piece.cell_powers is not None
        powers = np.concatenate((self._undecided, piece.cell_powers))
        decided = max(0, len(powers) - self.guard)
        busy = (_bursts_and_invalid(piece) if has_invalid else piece.spans) + self._position
        runs = np.empty((len(busy) + 1, 2), np.int64)
        runs[0, 0], runs[-1, 1] = self._clear_from, decided
        runs[1:, 0] = (busy[:, 1] + ((self.guard + 1) * self.cell - 1)) // self.cell
        runs[:-1, 1] = busy[:, 0] // self.cell - self.guard
        found = IdleCells(powers, runs[runs[:, 0] < runs[:, 1]], -self._position)

        self._undecided = powers[decided:].copy()
        self._position += piece.length - decided * self.cell
        self._clear_from = max(0, int(runs[-1, 0]) - decided)
        return found
