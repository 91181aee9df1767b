"""What the compact view shows of one input: recent figures, and a peak that is held and decays."""

import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from ..kernels.constants import SILENCE
from ..measurements.reports.distribution import decibels
from ..measurements.reports.report import Report


class Part(NamedTuple):
    """Some samples. The powers are linear, and not calibrated."""

    samples: int = 0
    energy: float = 0.0
    peak: float = 0.0

    def joined(self, *others: "Part") -> "Part":
        samples, energies, peaks = zip(self, *others, strict=True)
        return Part(sum(samples), sum(energies), max(peaks))

    @property
    def average_db(self) -> float:
        return decibels(self.energy / self.samples) if self.samples else -math.inf

    @property
    def peak_db(self) -> float:
        is_silent = self.energy < SILENCE * self.samples
        return decibels(self.peak) if self.samples and not is_silent else self.average_db


@dataclass(frozen=True)
class MeterState:
    """Its levels are in dBFS, not calibrated. Without samples, they are minus infinity."""

    bar_db: float
    marker_db: float
    recent: Part
    """The samples of the hold time."""
    total: Report
    clipped_lately: bool


class PeakHold:
    """It keeps one part for each update, so no peak falls between two of them."""

    def __init__(self, hold: float, decay: float) -> None:
        """`hold` is in seconds, and `decay` in dB per second."""
        self._hold, self._decay = hold, decay
        self.clear()

    def clear(self) -> None:
        self._new: Part | None = None
        self._parts: deque[tuple[float, Part]] = deque()
        """Those that have samples, each with the time of its update."""
        self._latest: Part | None = None
        self._marker_db, self._updated_at = -math.inf, 0.0

    def add(self, interval: Part) -> None:
        self._new = interval.joined(self._new or Part())

    def update(self, now: float, unfinished: Part) -> tuple[float, float, Part]:
        """Return the bar, the marker and the recent samples. They stand still if none have come."""
        if self._new is not None:
            self._latest, self._new = self._new, None
            if self._latest.samples:  # Behind a gate, the figures of the last burst stay.
                while self._parts and self._parts[0][0] < now - self._hold:
                    self._parts.popleft()
                self._parts.append((now, self._latest))
            self._marker_db -= self._decay * (now - self._updated_at)
            self._updated_at = now
        held = (part for at, part in self._parts if at >= self._updated_at - self._hold)
        self._marker_db = max(self._marker_db, unfinished.joined(*held).peak_db)
        recent = unfinished.joined(*(part for _, part in self._parts))
        return (self._latest or unfinished).average_db, self._marker_db, recent
