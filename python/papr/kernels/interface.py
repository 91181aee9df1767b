"""What each backend provides.

Samples are one-dimensional, contiguous float32 or complex64. Options arrive already checked.
The C++ shares a long run of samples among up to `threads`; NumPy's callers do that themselves.
"""

from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .constants import Codes, Counts, Floats, Samples, Spans

Inspection = tuple[int, int, complex]
Tally = tuple[int, float, float, float, float, int]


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


class Filter(Protocol):
    def run(self, x: Samples, out: Samples) -> None:
        """Write a result for each run of as many samples as there are taps. They must be valid.

        It keeps no state, so threads may share it.
        """


class FilterBank(Protocol):
    """Overlap-save in two halves, so that many filters can share the first. It keeps no state."""

    def transform(self, x: Samples, start: int, spectra: Samples) -> None:
        """Write the FFT of a frame to each row. The samples must be valid.

        The first frame begins at `start`, and each overlaps the next. Zeros lie beyond x's ends.
        """

    def run(self, spectra: Samples, response: Samples, first_bin: int, out: Samples) -> None:
        """Write a filter's results, or their real parts. The first is that of the first taps' run.

        The response is that of the bins from `first_bin` on, over the size, and zero elsewhere.
        Bins wrap around in both FFTs, so a lower rate folds them, and a higher one interpolates.
        """


class Transform(Protocol):
    @property
    def rows(self) -> int:
        """A total is a table of so many rows, with bin k at `[k % rows, k // rows]`."""

    def add(self, x: Samples, window: Floats, hop: int, total: NDArray[np.float64]) -> None:
        """Add the squared FFT of each frame that lies wholly in x. The samples must be valid.

        Frames start `hop` apart, and are as long as the window. Zeros fill them up to the size.
        """


class Backend(Protocol):
    def Transform(self, size: int) -> Transform:
        """Make an FFT whose size is a power of 2. It keeps no state."""

    def resample(self, x: Samples, start: float, step: float, taps: Floats, out: Samples) -> None:
        """For each place `start + i * step`, weigh the 16 complex samples from its whole part on.

        The rows of taps are for evenly spaced fractions from 0 to 1, and are interpolated.
        """

    def Filter(self, response: Samples, taps: int) -> Filter:
        """Make a filter of so many taps, from their FFT, which is longer."""

    def FilterBank(self, size: int, overlap: int, out_size: int) -> FilterBank:
        """Make filters of `overlap + 1` taps, whose output has `out_size / size` of the rate."""

    def Meter(self, is_complex: bool, taps: Floats, cyclic: bool) -> Meter:
        """Make a meter. With `cyclic`, each frame is interpolated as one period of a signal."""

    def inspect(self, x: Samples, clip_level: float, threads: int = 1) -> Inspection:
        """Return the invalid count, the clipped count and the sum of the valid samples."""

    def count_invalid(self, x: Samples) -> int: ...

    def tally(
        self,
        x: Samples,
        dc: complex,
        spans: Spans,
        taps: Floats,
        store: Counts | Floats,
        threads: int,
    ) -> Tally:
        """Put the powers in `spans`, less the DC and with those between, in a histogram or row.

        Return the number of valid samples, the sum of their powers, the sum of the powers between
        them, the sum of the cubes of both, the peak (-1 if there is no sample) and its index. With
        taps, spans keep LOOK_BACK and LOOK_AHEAD clear of x's ends.
        """

    def inspect_and_tally(
        self, x: Samples, clip_level: float, store: Counts | Floats, threads: int
    ) -> tuple[Inspection, Tally]:
        """Do both to all of the samples, with no taps, in one pass."""

    def inspect_and_tally_codes(
        self, codes: Codes, centre: float, clip_level: float, store: Counts | Floats
    ) -> tuple[Inspection, Tally]:
        """Do the same to the samples that `decode` would make."""

    def decode(self, codes: NDArray[Any], centre: float, out: Floats) -> None:
        """Write contiguous integers of 8 or 16 bits, less `centre`, on a full scale of 1."""

    def cell_powers(self, x: Samples, dc: complex, cell: int, out: Floats) -> None:
        """Write the mean power, less the DC, of each `cell` samples. The last may be short of some.

        Those count as zero, as do invalid samples and those that came in as zero.
        """

    def smooth(self, cells: Floats, out: Floats) -> None:
        """Write the mean of each run of GATE_CELLS cells, negated if one of them is zero."""

    def to_levels(self, smoothed: Floats, out: NDArray[np.int16]) -> None:
        """Write each magnitude in whole dB over SILENCE, or 0 if under it, and keep its sign."""

    def gate_edges(
        self,
        x: Samples,
        dc: complex,
        smoothed: Floats,
        start: int,
        cell: int,
        opening: float,
        ringing: int,
        is_open: bool,
        out: Counts,
    ) -> int:
        """Write the samples at which the gate opens and closes in turn, and return how many.

        `smoothed[i]` is, but for its sign, the mean of GATE_CELLS cells from `start + i * cell`.
        The gate opens over the power `opening`, and closes under half of it. Where a filter rings
        for `ringing` cells around a burst, the edge is sought as much further in, and at no less
        than RINGING times the highest power there.
        """
