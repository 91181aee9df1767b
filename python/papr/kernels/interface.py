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

    def configure(self, window: int, hop: int, skip: int) -> None:
        """Choose the frames, or with `hop` 0 a sliding window, and restart."""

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
        self, x: Samples, spans: Spans, taps: Floats, counts: Counts
    ) -> tuple[int, float, float, int]:
        """Add the powers in `spans` to the histogram `counts`, interpolated points included.

        Return the number of valid samples, the sum of their powers, the peak (-1 if there is no
        sample) and its index. With taps, spans keep LOOK_BACK and LOOK_AHEAD clear of x's ends.
        """
