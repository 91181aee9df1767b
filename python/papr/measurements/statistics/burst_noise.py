"""The noise next to each burst."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...kernels.constants import Floats
from ..reports.report import Report
from .noise import Noise

_WANTED_CELLS = 128
"""Their 2,048 independent samples give the power of noise with a standard deviation of 0.1 dB."""
_FURTHEST_CELLS = 2048
"""How far after its end a burst looks for idle time."""


@dataclass
class _Burst:
    report: Report
    noise: Noise
    furthest: int
    """The sample at which it stops looking."""

    @property
    def missing(self) -> int:
        return 0 if self.noise.is_silence else _WANTED_CELLS - self.noise.cells


def _noise_of(powers: Floats) -> Noise:
    return Noise(float(powers.sum(dtype=np.float64)), len(powers))


class BurstNoise:
    """Gives each burst the latest idle cells before it. Only with too few, it waits for later ones.

    Tell it of bursts and of idle cells in the order in which they lie in the stream.
    """

    def __init__(self, cell: int) -> None:
        self._cell = cell
        self._waiting: deque[_Burst] = deque()
        self.forget()

    def forget(self) -> None:
        """The idle cells so far tell nothing of the noise that follows."""
        self._latest: Floats = np.empty(0, np.float32)

    def add_idle(self, start: int, powers: Floats) -> None:
        """Take consecutive cells, the first of which begins at the sample `start`."""
        self._latest = np.concatenate((self._latest, powers[-_WANTED_CELLS:]))[-_WANTED_CELLS:]
        for burst in self._waiting:
            if (count := min(burst.missing, (burst.furthest - start) // self._cell)) > 0:
                # Silence ends the wait at its first cell, however many come at once.
                is_silent = not burst.noise.cells and _noise_of(powers[:1]).is_silence
                burst.noise += _noise_of(powers[: 1 if is_silent else count])

    def add_burst(self, report: Report) -> None:
        furthest = report.sample_offset + report.total_samples + _FURTHEST_CELLS * self._cell
        self._waiting.append(_Burst(report, _noise_of(self._latest), furthest))

    def reports(self, known_up_to: float) -> Iterator[Report]:
        """Give those that need not wait, now that all idle cells before this sample are known."""
        while self._waiting:
            if (burst := self._waiting[0]).missing and known_up_to < burst.furthest:
                return
            report = self._waiting.popleft().report
            figures: dict[str, Any] = burst.noise.figures(report.average_db, report.offset_db)
            yield replace(report, **figures)
