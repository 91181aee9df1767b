"""Peak, average and PAPR in a fixed number of steps of time, for a plot."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ....kernels.constants import SILENCE
from .gaps import Period
from .logs import Logs
from .numbers import Floats
from .row import Mask, Rows, has_peak, papr_db
from .summary import Summary

STEPS = 1000
"""Fewer than the pixels of the plot, so that each step can be seen."""


class Trace:
    """Of one setting. A step has the highest peak and the highest PAPR of its rows, or NaN."""

    def __init__(self, span: Period, offset_db: float) -> None:
        self.edges: Floats = np.linspace(*span, STEPS + 1).astype(float)
        self.peak_db, self.papr_db = np.full(STEPS, np.nan), np.full(STEPS, np.nan)
        self.has_rows, self.has_alarm = np.zeros(STEPS, bool), np.zeros(STEPS, bool)
        self._energy, self._samples = np.zeros(STEPS), np.zeros(STEPS)
        self._offset_db = offset_db

    @property
    def average_db(self) -> Floats:
        is_measured = (self._samples > 0) & (self._energy >= 0)
        powers = self._energy / np.where(is_measured, self._samples, np.nan)
        return 10 * np.log10(np.maximum(powers, SILENCE)) + self._offset_db

    def add(self, rows: Rows) -> None:
        middles = self._step_of(rows["start"] + rows["seconds"] / 2)
        self._energy += np.bincount(middles, rows["energy"], STEPS)
        self._samples += np.bincount(middles, rows["samples"], STEPS)
        at_peaks = self._step_of(rows["peak_at"])
        np.fmax.at(self.peak_db, at_peaks, np.where(has_peak(rows), rows["peak_db"], np.nan))
        np.fmax.at(self.papr_db, at_peaks, papr_db(rows))
        self.has_rows |= self._touched_by(rows)
        self.has_alarm |= self._touched_by(rows.compress(rows["alarms"] > 0))

    def _step_of(self, times: Floats) -> NDArray[np.intp]:
        return np.searchsorted(self.edges[1:-1], times, "right")

    def _touched_by(self, rows: Rows) -> Mask:
        first = self._step_of(rows["start"])
        after = self._step_of(rows["start"] + np.maximum(rows["seconds"], 0)) + 1
        changes = np.bincount(first, None, STEPS + 1) - np.bincount(after, None, STEPS + 1)
        return np.cumsum(changes)[:-1] > 0


def span_of(summaries: Sequence[Summary]) -> Period:
    """Return the time that has all their rows and gaps."""
    times = [t for each in summaries for part in each.in_order for t in (part.start, part.end)]
    times += [float(t) for each in summaries for t in each.continuity.gaps.longest.flat]
    return Period(min(times), max(*times, min(times) + 0.001))


def traces_of(logs: Logs, summary: Summary, span: Period) -> dict[int, Trace]:
    """Return a trace for each entry of `summary.levels`."""
    traces = {key: Trace(span, each.setting.offset_db) for key, each in summary.levels.items()}
    for rows in map(summary.period.rows_of, logs.rows(summary.label)):
        for number in np.unique(rows["setting"]):
            traces[number].add(rows.compress(rows["setting"] == number))
    return traces
