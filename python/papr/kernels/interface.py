"""What each backend provides.

Samples are one-dimensional, contiguous float32 or complex64. Options arrive already checked.
"""

from collections.abc import Sequence
from typing import Protocol

from .constants import Counts, Floats, Samples, Spans


class Meter(Protocol):
    """Peak, average and PAPR over a sliding window or over frames of one stream."""

    @property
    def position(self) -> int:
        """How many samples have been measured."""

    @property
    def held(self) -> int:
        """How many more have come in, and wait for the samples that interpolation needs."""

    @property
    def delay(self) -> int:
        """The most samples that are ever held."""

    @property
    def invalid(self) -> int:
        """How many invalid samples have come in."""

    def configure(self, window: int, hops: Sequence[int], skip: int) -> None:
        """Choose frames whose starts lie `hops` apart in turn, or a sliding window; and restart."""

    def set_readout(self, outputs: Sequence[int], linear: bool, offset_db: float) -> None:
        """Choose what is written. A change of `outputs` needs a `configure` after it."""

    def restart(self) -> None:
        """Make the next sample to be measured the first."""

    def process(self, x: Samples, outs: Sequence[Floats]) -> int:
        """Take samples, write the results that they complete and return how many those are."""

    def flush(self, count: int, outs: Sequence[Floats]) -> int:
        """Measure `count` held samples of a stream that has ended, and return as `process`."""


class Backend(Protocol):
    def Meter(self, is_complex: bool, taps: Floats, cyclic: bool) -> Meter:
        """Make a meter. With `cyclic`, each frame is interpolated as one period of a signal."""

    def inspect(self, x: Samples, clip_level: float) -> tuple[int, int, complex]:
        """Return the invalid count, the clipped count and the sum of the valid samples."""

    def tally(
        self, x: Samples, spans: Spans, taps: Floats, store: Counts | Floats
    ) -> tuple[int, float, float, float, int]:
        """Put the powers in `spans`, interpolated points included, in a histogram or in a row.

        Return the number of valid samples, the sums of their powers and of the cubes of those, the
        peak (-1 if there is no sample) and its index. With taps, spans keep LOOK_BACK and
        LOOK_AHEAD clear of x's ends.
        """

    def cell_powers(self, x: Samples, dc: complex, cell: int, out: Floats) -> None:
        """Write the mean power, less the DC, of each `cell` samples. The last may be short of some.

        Those count as zero, as do invalid samples and those that came in as zero.
        """

    def gate_edges(
        self,
        x: Samples,
        dc: complex,
        smoothed: Floats,
        start: int,
        cell: int,
        opening: float,
        is_open: bool,
        out: Counts,
    ) -> int:
        """Write the samples at which the gate opens and closes in turn, and return how many.

        `smoothed[i]` is, but for its sign, the mean of GATE_CELLS cells from `start + i * cell`.
        The gate opens over the power `opening`, and closes under half of it.
        """
