"""When each row started, how long it was, and when its peak came."""

from collections.abc import Iterable, Iterator

import numpy as np

from .numbers import Floats
from .row import Rows

LATE_SECONDS = 2.0
"""How much later than usual a row can be logged, with no sample lost."""


def _seconds_by_clock(steps: Floats) -> Floats:
    """Without a sample rate, a row lasts since the row before it, unless that is unusually long."""
    usual = np.median(steps[steps > 0]) if np.any(steps > 0) else 0.0
    return np.where(steps <= 1.5 * usual + LATE_SECONDS, steps, usual)


def with_times(batches: Iterable[Rows]) -> Iterator[Rows]:
    last = np.nan
    for rows in batches:
        seconds = rows["total_samples"] / rows["sample_rate"]
        by_clock = _seconds_by_clock(np.diff(rows["at"], prepend=last))
        rows["seconds"] = seconds = np.where(np.isnan(seconds), by_clock, seconds)
        seconds, last = np.maximum(seconds, 0), rows["at"][-1]
        start = np.where(np.isnan(rows["started_at"]), rows["at"] - seconds, rows["started_at"])
        rows["start"] = np.round(start, 6)
        place = (rows["peak_index"] - rows["sample_offset"]) / np.maximum(rows["total_samples"], 1)
        estimate = start + seconds * np.clip(np.nan_to_num(place, nan=0.5), 0, 1)
        rows["peak_at"] = np.where(np.isnan(rows["peak_at"]), estimate, rows["peak_at"])
        yield rows
