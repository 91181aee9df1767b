"""What the stages hand on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...kernels.constants import Samples, Spans
from ...kernels.offsets import less_dc
from .spans import within


def _end_to_end(arrays: list[Samples]) -> Samples:
    """Neighbouring slices of one array need no copy."""
    first, last = arrays[0], arrays[-1]
    base, start = first.base, first.ctypes.data
    are_neighbours = len(arrays) == 2 and start + first.nbytes == last.ctypes.data
    is_shared = isinstance(base, np.ndarray) and base is last.base and base.flags.c_contiguous
    if are_neighbours and is_shared and base is not None and first.dtype == last.dtype:
        return np.ndarray(len(first) + len(last), first.dtype, base, start - base.ctypes.data)
    return np.concatenate(arrays)


@dataclass(frozen=True, eq=False)
class Piece:
    """The next samples of a stream as they came in, and what is known of them so far."""

    samples: Samples
    spans: Spans
    """Those that count."""
    dc: complex = 0j
    filtered: Samples | None = None
    """The same samples in the band, and NaN where the filter was not full of valid ones."""
    rounding: float = 0.0
    """A power under which those hold nothing but the filter's rounding errors."""
    is_left_out: bool = False
    """Whether this is one of a stream's ends, at which the filter is not full."""
    runs_on: bool = True
    """Whether a span that reaches the end may go on in the next piece."""
    gate_db: float | None = None
    doubt: int | None = None
    """If the gate may yet find that these were idle time, a number for that stretch of it."""
    verdict: tuple[int, float] | None = None
    """An earlier doubt, and the average power under which its samples were idle time."""

    @property
    def signal_and_dc(self) -> tuple[Samples, complex]:
        """The samples in the band, and the DC that a kernel is still to take from them."""
        return (self.samples, self.dc) if self.filtered is None else (self.filtered, 0j)

    @cached_property
    def signal(self) -> Samples:
        """The samples that are measured: less the DC, and in the band."""
        return less_dc(*self.signal_and_dc)

    @property
    def is_plain(self) -> bool:
        """Whether all of the samples count, and just as they came in."""
        is_whole = len(self.spans) == 1 and self.spans[0].tolist() == [0, len(self.samples)]
        return is_whole and self.filtered is None and not self.dc

    def but(self, **changes: Any) -> "Piece":
        """As `dataclasses.replace`, which would take longer than the gate's own work."""
        twin = object.__new__(Piece)
        vars(twin).update(vars(self), **changes)
        vars(twin).pop("signal", None)
        return twin

    def cut(self, start: int, stop: int) -> "Piece":
        return self.but(
            samples=self.samples[start:stop],
            filtered=None if self.filtered is None else self.filtered[start:stop],
            spans=within(self.spans, start, stop) - start,
            runs_on=self.runs_on or stop < len(self.samples),
        )

    def kept(self) -> "Piece":
        """Return a piece that shares no memory with the caller's, nor with a longer one."""
        filtered = None if self.filtered is None else self.filtered.copy()
        return self.but(samples=self.samples.copy(), filtered=filtered)


def joined(pieces: Sequence[Piece]) -> Piece:
    """Join the samples. All else is that of the last piece."""
    full = [piece for piece in pieces if len(piece.samples)] or [pieces[-1]]
    if len(full) == 1:
        return full[0]
    filtered = [piece.filtered for piece in full if piece.filtered is not None]
    return full[-1].but(
        samples=_end_to_end([piece.samples for piece in full]),
        filtered=np.concatenate(filtered) if filtered else None,
    )
