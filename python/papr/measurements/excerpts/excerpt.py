"""The input samples around the peak of a report."""

from dataclasses import dataclass

import numpy as np

from ...kernels.constants import Samples
from ..reports.report import Report
from ..reports.rows import clock_time

YEAR_2001, YEAR_2096 = 1e9, 4e9
"""Outside these, `rx_time` is no time of day. Most radios count from when they were opened."""


@dataclass(frozen=True, eq=False)
class Excerpt:
    """Places count from its first sample."""

    report: Report
    parts: list[Samples]
    """They may be shared with other excerpts, so they are joined only when they are needed."""
    peak: int
    peak_at: float
    """In seconds since 1970."""
    dc: complex
    """The DC offset that was removed before the peak was measured."""
    sample_rate: float | None
    frequencies: list[tuple[int, float | None]]
    """The center frequency at the first sample, and at each retune."""
    gaps: list[tuple[int, int]]
    """Each sample before which some were lost, with their number."""

    @property
    def length(self) -> int:
        return sum(map(len, self.parts))

    @property
    def nbytes(self) -> int:
        return self.length * self.parts[0].itemsize

    def samples(self) -> Samples:
        return np.concatenate(self.parts)

    def time_of(self, place: int) -> float:
        """Without a sample rate, only the time of the peak is known."""
        if not self.sample_rate:
            return self.peak_at
        lost = sum(count * ((at <= place) - (at <= self.peak)) for at, count in self.gaps)
        time = self.peak_at + (place - self.peak + lost) / self.sample_rate
        return min(max(0.0, time), YEAR_2096)  # A wrong `rx_time` can make a gap of any length.

    def clock_times(self) -> dict[str, str | None]:
        """Return those of its report's first sample and peak, as a log has them."""
        first = self.peak - (self.report.peak_index or 0) + self.report.sample_offset
        started_at = self.time_of(first) if self.sample_rate else None
        return {"started_at": clock_time(started_at), "peak_at": clock_time(self.peak_at)}
