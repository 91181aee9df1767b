"""What lies between the rows of one label: gaps, idle time, or an overlap."""

from typing import NamedTuple

import numpy as np

from .numbers import Floats
from .row import NO_ROWS, Rows, end_sample, is_of_monitor, is_of_recorder
from .timing import LATE_SECONDS

MOST_LISTED = 10_000
_CLOCK_ERROR, _DRIFT = 0.25, 1e-3
"""Of `started_at`, in seconds; and of the radio's crystal, at most."""


class Period(NamedTuple):
    """Seconds since 1970. Both ends can be infinite."""

    start: float
    end: float

    def rows_of(self, rows: Rows) -> Rows:
        return rows.compress((self.start <= rows["start"]) & (rows["start"] < self.end))


class Gaps:
    def __init__(self, period: Period) -> None:
        self.count, self.seconds = 0, 0.0
        self.longest: Floats = np.zeros((0, 2))
        """The start and the end of each, the longest first."""
        self._period = period

    def add(self, starts: Floats, ends: Floats) -> None:
        spans = np.clip(np.column_stack([starts, ends]), *self._period)
        spans = spans[spans[:, 1] > spans[:, 0]]
        self.count += len(spans)
        self.seconds += float(np.sum(spans[:, 1] - spans[:, 0]))
        spans = np.concatenate([self.longest, spans])
        self.longest = spans[np.argsort(spans[:, 0] - spans[:, 1], kind="stable")[:MOST_LISTED]]


class Continuity:
    """Follows all rows of a label, because a gap can begin before the period."""

    def __init__(self, period: Period) -> None:
        self._without_rows, self._without_samples = Gaps(period), Gaps(period)
        self._last, self._end = NO_ROWS, -np.inf
        self._steps = self._skips = self._overlaps = 0
        self._samples = self._overlapping_samples = 0.0

    @property
    def is_of_bursts(self) -> bool:
        """Whether the rows are separate events, as of the burst meter or the peak recorder."""
        return self._skips > 0.75 * self._steps

    @property
    def gaps(self) -> Gaps:
        return self._without_samples if self.is_of_bursts else self._without_rows

    @property
    def has_overlaps(self) -> bool:
        """Whether several sources seem to share the label."""
        return self._overlaps >= 3 and self._overlapping_samples > 0.1 * self._samples

    def add(self, rows: Rows) -> None:
        self._samples += rows["total_samples"].sum()
        rows = np.concatenate([self._last, rows])
        old, new, self._last = rows[:-1], rows[1:], rows[-1:]
        ends = np.maximum.accumulate(np.maximum(rows["start"] + rows["seconds"], self._end))
        self._end, ends = ends[-1], ends[:-1]
        pause, skipped = new["start"] - ends, new["sample_offset"] - end_sample(old)
        rate = new["sample_rate"]

        is_exact = np.isfinite(old["started_at"] + new["started_at"] + rate)
        is_exact |= new["lost"] / rate > _CLOCK_ERROR
        least = np.where(is_exact, _CLOCK_ERROR, LATE_SECONDS) + new["time_step"]
        is_gap = pause > least + _DRIFT * old["seconds"]
        self._without_rows.add(ends[is_gap], new["start"][is_gap])

        # Between two bursts, the count of samples goes on for as long as the source runs.
        idle = np.where(skipped < 0, new["sample_offset"], skipped) / rate
        idle = np.where(skipped < 0, np.nan_to_num(idle), idle)
        is_gap = pause - idle > LATE_SECONDS + new["time_step"] + _DRIFT * pause
        self._without_samples.add(ends[is_gap], (new["start"] - idle)[is_gap])

        self._steps += np.count_nonzero((skipped >= 0) | ~is_of_recorder(new))
        is_separate = np.where(is_of_recorder(new), skipped >= 0, skipped > 0)
        self._skips += np.count_nonzero(is_separate & ~is_of_monitor(new))

        is_early = pause + new["time_step"] < -0.5 * np.minimum(old["seconds"], new["seconds"])
        is_early |= np.isnan(rate) & (new["at"] - old["at"] < LATE_SECONDS)
        overlaps = (skipped < 0) & is_early
        self._overlaps += np.count_nonzero(overlaps)
        self._overlapping_samples += new["total_samples"][overlaps].sum()
