"""The power of the noise between bursts, and the signal-to-noise ratio (SNR)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...kernels.constants import SILENCE
from ..conditioning.gate.idle_cells import IdleCells
from ..conditioning.spans import listed
from ..reports.distribution import decibels

_LEAST_CELLS = 16
"""Their 256 independent samples give the power of noise with a standard deviation of 0.27 dB."""


@dataclass(frozen=True)
class Noise:
    """The sum of the mean powers of so many idle cells."""

    power_sum: float = 0.0
    cells: int = 0

    @classmethod
    def of(cls, idle: IdleCells) -> "Noise":
        if not len(idle.runs):
            return cls()
        sums: Any = np.add.reduceat(idle.powers, idle.runs.ravel().astype(np.intp), dtype=float)
        return cls(sum(sums[::2].tolist()), sum(stop - start for start, stop in listed(idle.runs)))

    def __add__(self, other: "Noise") -> "Noise":
        return Noise(self.power_sum + other.power_sum, self.cells + other.cells)

    @property
    def is_silence(self) -> bool:
        return self.power_sum < SILENCE * self.cells

    def figures(self, average_db: float | None, offset_db: float) -> dict[str, float]:
        """Return those of a report's fields that are known. `average_db` includes `offset_db`."""
        if self.is_silence:
            return {"noise_db": decibels(0) + offset_db}
        if self.cells < _LEAST_CELLS:
            return {}
        noise_db = decibels(self.power_sum / self.cells) + offset_db
        if average_db is None or average_db <= noise_db:
            return {"noise_db": noise_db}
        return {"noise_db": noise_db, "snr_db": decibels(10 ** ((average_db - noise_db) / 10) - 1)}
