"""The average and the highest peaks of the rows at one setting."""

import math
from typing import Any

import numpy as np

from ..distribution import decibels
from .logs import Logs
from .numbers import Floats
from .row import NO_ROWS, Rows, has_peak, papr_db
from .setting import Setting
from .times import time_text


def _highest(rows: Rows, values: Floats, count: int) -> Rows:
    """Of equal ones, the earliest comes first."""
    order = np.argsort(-values, kind="stable")[:count]
    return rows.take(order[np.isfinite(values[order])])


class Levels:
    def __init__(self, setting: Setting, most_peaks: int) -> None:
        self.setting = setting
        self.rows, self.seconds = 0, 0.0
        self.start, self.end = math.inf, -math.inf
        self.peaks = self._highest_papr = NO_ROWS
        self._most_peaks = most_peaks
        self._samples = self._energy = 0.0
        self._earlier_peak_db = -math.inf

    @property
    def may_hide_peak(self) -> bool:
        """Whether cumulative rows leave room for a peak above the highest one that they show."""
        return self._earlier_peak_db > self.peaks["peak_db"].max(initial=-math.inf) + 0.01

    def add(self, rows: Rows) -> None:
        self.rows += len(rows)
        self.seconds += float(rows["seconds"].sum())
        self.start = min(self.start, float(rows["start"].min()))
        self.end = max(self.end, float((rows["start"] + rows["seconds"]).max()))
        self._samples += float(rows["samples"].sum())
        self._energy += float(rows["energy"].sum())
        earlier = rows["peak_db"][rows["has_earlier_peak"]]
        self._earlier_peak_db = float(earlier.max(initial=self._earlier_peak_db))
        peaks = np.concatenate([self.peaks, rows.compress(has_peak(rows))])
        self.peaks = _highest(peaks, peaks["peak_db"], self._most_peaks)
        ratios = np.concatenate([self._highest_papr, _highest(rows, papr_db(rows), 1)])
        self._highest_papr = _highest(ratios, papr_db(ratios), 1)

    def figures(self, logs: Logs) -> dict[str, Any]:
        def listed(rows: Rows) -> list[dict[str, Any]]:
            return [
                {
                    "peak_at": time_text(row["peak_at"]),
                    "peak_db": float(row["peak_db"]),
                    "papr_db": float(ratio) if np.isfinite(ratio) else None,
                    "recording": logs.recording(int(row["recording"])),
                }
                for row, ratio in zip(rows, papr_db(rows), strict=True)
            ]

        peaks, average_db = listed(self.peaks), None
        if self._samples > 0 and self._energy >= 0:
            average_db = decibels(self._energy / self._samples) + self.setting.offset_db
        return {
            "unit": self.setting.unit,
            "average_db": average_db,
            "peak_db": peaks[0]["peak_db"] if peaks else None,
            "peak_at": peaks[0]["peak_at"] if peaks else None,
            "peaks": peaks,
            "highest_papr": next(iter(listed(self._highest_papr)), None),
        }
