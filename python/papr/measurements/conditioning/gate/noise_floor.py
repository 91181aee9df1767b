"""The noise floor in a histogram of the smoothed power."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....kernels.backends import kernels
from ....kernels.constants import Counts, Floats

Levels = NDArray[np.int16]
"""Smoothed powers in whole dB over silence, which is 0. One that is partly silence is negated."""

Changes = list[tuple[int, float]]
"""In order, each cell from which a gate's level in dBFS holds. Before the first, all is kept."""

CELL = 16
"""Samples in a cell of the gate. In a band, as many times more as the band is narrower."""
NO_LEVELS: Levels = np.empty(0, np.int16)
SILENCE_DB = -300
ONE_GAP = 3
"""The levels that lie wholly in a gap of about 100 samples."""

_LEVELS = np.arange(603)
_POWERS = 10.0 ** (_LEVELS / 10)
_FIVE_DB = np.ones(5, np.int64)

_MARGIN_DB = 6.7
"""With twice the floor's spread, out of the reach of its noise: 8 dB over white noise."""


def levels_of(smoothed: Floats, backend: str) -> Levels:
    """Take powers that are negated where they are partly silence."""
    kernels(backend).to_levels(smoothed, levels := np.empty(len(smoothed), np.int16))
    return levels


def histogram(levels: Levels) -> Counts:
    """Count the levels that have no silence in them."""
    counts = np.bincount(np.maximum(levels, 0), minlength=len(_LEVELS)).astype(np.int64)
    counts[0] = 0
    return counts


def _quantile(weights: NDArray[Any], fraction: float) -> float:
    cumulative = np.cumsum(weights)
    wanted = fraction * cumulative[-1]
    level = int(np.searchsorted(cumulative, wanted))
    return float(level + 0.5 - (cumulative[level] - wanted) / weights[level])


@dataclass(frozen=True)
class Floor:
    """A population of levels."""

    median: float
    spread: float
    """From the median to the 84th percentile."""
    size: int

    @property
    def bottom(self) -> int:
        return round(self.median - 3 - 2 * self.spread)

    @property
    def top(self) -> int:
        """The population mostly lies at or under this."""
        return round(self.median + 1 + self.spread)

    @property
    def gate(self) -> int:
        return round(self.median + _MARGIN_DB + 2 * self.spread)

    @property
    def clear(self) -> float:
        """Bursts lie over this."""
        return self.median + _MARGIN_DB + 2 * self.spread + 1

    def has_bursts(self, counts: Counts) -> bool:
        over = counts * (self.gate - 2 < _LEVELS)
        return bool(over.sum() >= 3 and _quantile(over * _POWERS, 0.5) >= self.clear)


def may_have_bursts(counts: Counts) -> bool:
    """A quick look, since an empty channel is searched for as long as it runs."""
    occupied = counts.nonzero()[0]
    return bool(len(occupied) and occupied[-1] - occupied[0] >= _MARGIN_DB)


def lowest_population(counts: Counts, least: int) -> Floor | None:
    """Return the lowest levels that have a valley above them, if they are at least so many.

    A continuous signal is one population, however deeply it fades: it spends more time on the way
    to a fade than at the bottom.
    """
    density = np.convolve(counts, _FIVE_DB, "same")
    valleys = np.maximum.accumulate(density) >= 4 * density + least
    if not valleys[flank := int(valleys.argmax())]:
        return None
    end = flank + int((np.diff(density[flank:], append=density[-1]) >= 0).argmax())
    population = counts[: end + 1]
    median = _quantile(population, 0.5)
    return Floor(median, _quantile(population, 0.84) - median, int(population.sum()))
