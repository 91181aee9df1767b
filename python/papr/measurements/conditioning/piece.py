"""What the stages hand on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...kernels.constants import Floats, Samples, Spans
from ...kernels.dc_offset import less_dc
from .spans import within


@dataclass(frozen=True, eq=False)
class Piece:
    """The next samples of a stream as they came in, and what is known of them so far."""

    samples: Samples
    spans: Spans
    """Those that count."""
    dc: complex = 0j
    filtered: Samples | None = None
    """Their band or envelope, and NaN where the filter was not full of valid samples."""
    rounding: float = 0.0
    """A power under which those hold nothing but the filter's rounding errors."""
    is_left_out: bool = False
    """Whether this is one of a stream's ends, at which the filter is not full."""
    runs_on: bool = True
    """Whether a span that reaches the end may go on in the next piece."""
    gate_db: float | None = None
    provisional: int | None = None
    """If the gate may yet find that these were idle time, a number for that stretch of it."""
    retracts: int | None = None
    """The number of an earlier such stretch, which has proved to be idle time."""
    cell_powers: Floats | None = None
    """The mean power of each of the gate's cells that ends in the piece, as the gate gave it."""

    @property
    def signal_and_dc(self) -> tuple[Samples, complex]:
        """The samples in the band, and the DC that a kernel is still to take from them."""
        return (self.samples, self.dc) if self.filtered is None else (self.filtered, 0j)

    @property
    def signal(self) -> Samples:
        """The samples that are measured: less the DC, and filtered."""
        return less_dc(*self.signal_and_dc)

    @property
    def is_plain(self) -> bool:
        """Whether all of the samples count, and just as they came in."""
        is_whole = len(self.spans) == 1 and self.spans[0].tolist() == [0, len(self.samples)]
        return is_whole and self.filtered is None and not self.dc

    def cut(self, start: int, stop: int) -> "Piece":
        return replace(
            self,
            samples=self.samples[start:stop],
            filtered=None if self.filtered is None else self.filtered[start:stop],
            spans=within(self.spans, start, stop) - start,
            runs_on=self.runs_on or stop < len(self.samples),
        )

    def kept(self) -> "Piece":
        """Return a piece that shares no memory with the caller's, nor with a longer one."""
        filtered = None if self.filtered is None else self.filtered.copy()
        return replace(self, samples=self.samples.copy(), filtered=filtered)


def joined(pieces: Sequence[Piece]) -> Piece:
    """Join the samples. All else is that of the last piece."""
    full = [piece for piece in pieces if len(piece.samples)] or [pieces[-1]]
    if len(full) == 1:
        return full[0]
    filtered = [piece.filtered for piece in full if piece.filtered is not None]
    return replace(
        full[-1],
        samples=np.concatenate([piece.samples for piece in full]),
        filtered=np.concatenate(filtered) if filtered else None,
    )
