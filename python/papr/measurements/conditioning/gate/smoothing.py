"""The smoothed power that the gate goes by."""

import numpy as np

from ....kernels.backends import kernels
from ....kernels.constants import GATE_CELLS, Floats
from ..piece import Piece


class Smoother:
    """Gives the mean power of the last `GATE_CELLS` cells of samples, at the end of each cell.

    It is negated where one of those cells is digital silence, as those before the stream are.
    """

    def __init__(self, cell: int, backend: str) -> None:
        self._cell = cell
        self._backend = backend
        self._recent: Floats = np.zeros(GATE_CELLS, np.float32)
        """The last whole cells, and what the next has so far."""
        self._filled = 0
        self._rounding = 0.0
        """A band's rounding errors come and go, so they are hidden under an even floor."""
        self.cell_powers: Floats = np.empty(0, np.float32)
        """The mean power of each cell that the last push completed, without that floor."""

    def push(self, piece: Piece) -> Floats:
        (x, dc), cell = piece.signal_and_dc, self._cell // piece.step
        cell_powers = kernels(self._backend).cell_powers
        whole, filled = divmod(self._filled + len(x), cell)
        cells = np.zeros(GATE_CELLS + whole, np.float32)
        first = GATE_CELLS - 1
        if self._filled:
            cell_powers(x[: cell - self._filled], dc, cell, cells[first:])
            x, first = x[cell - self._filled :], first + 1
        cell_powers(x, dc, cell, cells[first:])
        cells[:GATE_CELLS] += self._recent
        self._rounding = max(self._rounding, piece.rounding)
        self.cell_powers = ended = cells[GATE_CELLS - 1 : -1]
        if piece.has_input is not None:  # Of digital silence, a filter makes rounding errors.
            self.cell_powers = ended * piece.has_input
        if self._rounding:
            np.maximum(ended, np.float32(self._rounding), out=ended)
        self._recent, self._filled = cells[whole:].copy(), filled
        return self._smoothed(cells[:-1])

    def rest(self) -> Floats:
        """Return what follows if the stream ends here, up to where that is wholly silence."""
        return self._smoothed(np.concatenate((self._recent, np.zeros(GATE_CELLS, np.float32))))

    def _smoothed(self, cells: Floats) -> Floats:
        means = np.empty(len(cells) - GATE_CELLS + 1, np.float32)
        kernels(self._backend).smooth(cells, means)
        return means
