"""The input samples around the peak of a report."""

from dataclasses import dataclass

import numpy as np

from ...kernels.constants import Samples
from ..reports.report import Report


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
    def nbytes(self) -> int:
        return sum(part.nbytes for part in self.parts)

    def samples(self) -> Samples:
        return np.concatenate(self.parts)

    def time_of(self, place: int) -> float | None:
        if not self.sample_rate:
            return None
        lost = sum(count * ((at <= place) - (at <= self.peak)) for at, count in self.gaps)
        return self.peak_at + (place - self.peak + lost) / self.sample_rate
