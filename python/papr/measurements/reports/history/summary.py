"""What happened under one label."""

import math
from collections import defaultdict
from dataclasses import asdict
from typing import Any

import numpy as np

from .gaps import Continuity, Period
from .levels import Levels
from .logs import Logs
from .row import Rows, is_of_monitor
from .times import time_text

_NOT_COMPARABLE: dict[str, Any] = {
    **dict.fromkeys(("unit", "average_db", "peak_db", "peak_at", "highest_papr")),
    "peaks": [],
}


class Summary:
    def __init__(self, logs: Logs, label: str, period: Period, most_peaks: int) -> None:
        self.label, self.period = label, period
        self.continuity = Continuity(period)
        self.logged = Period(math.inf, -math.inf)
        """From the first row of the label to the last one, in the period or not."""
        self.levels: dict[int, Levels] = {}
        """By the number of the setting."""
        self.is_cumulative = False
        self._logs = logs
        self._alarm_seconds = np.zeros(len(logs.alarms()))
        self._knows_alarms = self._has_rounded_differences = False
        self._lost = self._time_step = 0.0
        settings = logs.settings()
        for rows in logs.rows(label):
            self.continuity.add(rows)
            self.logged = Period(min(self.logged.start, rows["start"].min()), rows["at"][-1])
            self._add(rows := period.rows_of(rows))
            for number in map(int, np.unique(rows["setting"])):
                if number not in self.levels:
                    self.levels[number] = Levels(settings[number], most_peaks)
                self.levels[number].add(rows.compress(rows["setting"] == number))

    def _add(self, rows: Rows) -> None:
        size = len(self._alarm_seconds)
        self._alarm_seconds += np.bincount(rows["alarms"], rows["seconds"], size)
        self._knows_alarms |= bool(is_of_monitor(rows).any())
        self.is_cumulative |= bool(rows["is_difference"].any())
        self._has_rounded_differences |= bool(rows["is_rounded_difference"].any())
        self._lost += rows["lost"].sum()
        self._time_step = rows["time_step"].max(initial=self._time_step)

    @property
    def in_order(self) -> list[Levels]:
        return sorted(self.levels.values(), key=lambda levels: levels.start)

    def warnings(self, is_plotted: bool) -> list[str]:
        is_divided = is_plotted or len(self.levels) > 1 or any(map(math.isfinite, self.period))
        found = {
            f"the rows have {len(self.levels)} different settings (gain, frequency, unit or "
            "others), so the levels are given for each setting. --from and --to can select one": (
                len(self.levels) > 1
            ),
            "rows overlap in time, so the figures can count samples twice. If several sources "
            "write to this log, give each its own label": self.continuity.has_overlaps,
            "the rows are cumulative, and a higher peak from earlier hides the peaks of this time. "
            "Set cumulative=False in the analyzer": any(
                levels.may_hide_peak for levels in self.levels.values()
            ),
            "the rows are cumulative and their levels are rounded, so the average of a part of "
            "a run is not reliable. Use the original log": (
                self._has_rounded_differences and is_divided
            ),
            f"the times are rounded to {self._time_step:.3g} s, so shorter gaps are not found. "
            "Use the original log": self._time_step > 1,
        }
        return [text for text, applies in found.items() if applies]

    def to_dict(self) -> dict[str, Any]:
        """Return the object of `gr_papr history --json`, without its warnings."""
        parts, gaps = self.in_order, self.continuity.gaps
        figures = [levels.figures(self._logs) for levels in parts]
        return {
            "label": self.label or None,
            **_extent(parts),
            **(figures[0] if len(parts) == 1 else _NOT_COMPARABLE),
            "gaps": [
                {"from": time_text(start), "to": time_text(end), "seconds": round(end - start, 3)}
                for start, end in sorted((float(a), float(b)) for a, b in gaps.longest)
            ],
            "gap_count": gaps.count,
            "gap_seconds": round(gaps.seconds, 3),
            "lost": int(self._lost),
            "alarm_seconds": _rounded(self._alarm_seconds[1:].sum())
            if self._knows_alarms
            else None,
            "alarms": self._seconds_by_alarm(),
            "cumulative": self.is_cumulative,
            "bursts": bool(self.continuity.is_of_bursts),
            "settings": [
                asdict(levels.setting) | _extent([levels]) | each
                for levels, each in zip(parts, figures, strict=True)
            ],
        }

    def _seconds_by_alarm(self) -> dict[str, float]:
        totals: defaultdict[str, float] = defaultdict(float)
        for names, seconds in zip(self._logs.alarms(), self._alarm_seconds, strict=True):
            for name in names if seconds else ():
                totals[name] += seconds
        return {name: _rounded(totals[name]) for name in sorted(totals)}


def _rounded(seconds: float) -> float:
    return round(float(seconds), 6)


def _extent(parts: list[Levels]) -> dict[str, Any]:
    return {
        "rows": sum(levels.rows for levels in parts),
        "from": time_text(min(levels.start for levels in parts)),
        "to": time_text(max(levels.end for levels in parts)),
        "covered_seconds": _rounded(sum(levels.seconds for levels in parts)),
    }
