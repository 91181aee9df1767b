"""Finding a gate level from the signal itself."""

import numpy as np
from numpy.typing import NDArray

from ...kernels.constants import Floats

_LEVELS_DB = np.arange(-300, 302)
_POWERS = 10.0 ** (_LEVELS_DB / 10)

_MIN_CONTRAST_DB = 10
"""Idle time lies at least this far under the bursts."""

_OVER_FLOOR_DB = 12
"""Out of the reach of noise, yet low enough to keep a weak transmitter beside a strong one."""

_UNDER_BURSTS_DB = 50
"""How low the gate goes where the gaps are digital silence."""


def _median(weights: NDArray[np.float64] | NDArray[np.int64], fraction: float = 0.5) -> int:
    cumulative = np.cumsum(weights)
    return int(np.searchsorted(cumulative, fraction * cumulative[-1]))


class LevelSurvey:
    """A histogram, in whole dB, of the smoothed power.

    Bursts show as two populations with a valley between them. A continuous signal has one, however
    deeply it fades, and gets no gate.
    """

    def __init__(self) -> None:
        self.counts = np.zeros(len(_LEVELS_DB), np.int64)

    def add(self, smoothed: Floats) -> None:
        bins = (10 * np.log10(smoothed) + (0.5 - _LEVELS_DB[0])).astype(np.intp)
        self.counts += np.bincount(bins, minlength=len(_LEVELS_DB))

    def gate_db(self) -> float | None:
        energy = self.counts * _POWERS
        level = self._between_floor_and(_median(energy))
        if level is None:
            # Rare bursts can carry less energy than the noise: look beyond the reach of the bulk.
            middle = _median(self.counts)
            spread = _median(self.counts, 0.9) - middle
            energy[: middle + max(_MIN_CONTRAST_DB, 3 * spread + 1)] = 0
            level = self._between_floor_and(_median(energy))
        return level

    def mean_power(self) -> float:
        return float((self.counts * _POWERS).sum() / max(self.counts.sum(), 1))

    def share_under(self, level_db: float) -> float:
        return float(self.counts[level_db > _LEVELS_DB].sum() / self.counts.sum())

    def _between_floor_and(self, bursts: int) -> float | None:
        if bursts < _MIN_CONTRAST_DB:
            return None
        density = np.convolve(self.counts, np.ones(5, np.int64), "same")
        crowded = int(density[: bursts - _MIN_CONTRAST_DB + 1].argmax())
        if density[crowded] < 4 * density[crowded:bursts].min() + 8:
            return None
        lowest = max(0, crowded - 2)
        floor = lowest + int(self.counts[lowest : crowded + 3].argmax())
        if floor > bursts - _MIN_CONTRAST_DB:
            return None
        gate = max(min((floor + bursts) / 2, floor + _OVER_FLOOR_DB), bursts - _UNDER_BURSTS_DB)
        return float(gate + _LEVELS_DB[0])
