"""The lines of a spectrum: where each lies, how wide it is, and its power over the noise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

_NEIGHBOURS = 48
"""The noise is that of so many times a line's width around it."""
_OUTLIER = 8
"""Times the median. A bin over this is another line, and not noise."""
_GROWTH = 1.25
_NEGLIGIBLE = 3e-4
"""A line grows wider while that adds more than this share of its power."""


@dataclass(frozen=True)
class Line:
    place: float
    """In bins from 0 Hz."""
    reach: float
    """The bins on either side that hold its power."""
    power: float


@dataclass(frozen=True)
class LineSpectrum:
    """Powers in the order of an FFT's bins. Places beyond half the rate fold back, as aliases."""

    powers: NDArray[np.float64]
    lobe: float
    """The bins on either side of a steady tone that hold its power."""
    averages: float = 1

    def around(self, place: float, reach: float) -> NDArray[np.intp]:
        return np.arange(math.ceil(place - reach), math.floor(place + reach) + 1)

    def at(self, bins: NDArray[np.intp]) -> NDArray[np.float64]:
        return self.powers[bins % len(self.powers)]

    def distance(self, a: float | NDArray[np.intp], b: float) -> NDArray[np.float64]:
        size = len(self.powers)
        return np.abs((np.asarray(a) - b + size / 2) % size - size / 2)

    def noise(self, place: float, reach: float, others: Sequence[float] = ()) -> float:
        """Return the power in a bin beside this place, and clear of the others."""
        bins = self.around(place, min(_NEIGHBOURS * reach, len(self.powers) / 2))
        for other in (place, *others):
            is_clear = self.distance(bins, other) > reach + self.lobe / 3
            bins = bins[is_clear] if is_clear.any() else bins
        powers = self.at(bins)
        return float(powers[powers <= _OUTLIER * np.median(powers)].mean())

    def strongest(self, is_allowed: NDArray[np.bool_], count: int) -> list[Line]:
        """Return up to so many lines whose peaks lie in the allowed bins, the strongest first."""
        left, size = np.where(is_allowed, self.powers, 0), len(self.powers)
        rest = replace(self, powers=left)
        found: list[Line] = []
        while len(found) < count and left[peak := int(left.argmax())]:
            place = peak - size * (peak > size // 2)
            found.append(line := rest._line_at(place, self.noise(place, self.lobe)))
            left[self.around(line.place, line.reach + self.lobe / 2) % size] = left[peak] = 0
        return sorted(found, key=lambda line: -line.power)

    def _line_at(self, peak: int, noise: float) -> Line:
        """A tone that drifts, or that comes in bursts, is wider than the window's lobe."""
        reach, inner = self.lobe, self.around(peak, self.lobe)
        while reach < len(self.powers) / 8:
            outer = self.around(peak, max(reach * _GROWTH, reach + 1))
            power = self.at(inner).sum()
            added = self.at(outer).sum() - power - 4 * noise * (len(outer) - len(inner))
            if added <= _NEGLIGIBLE * power:
                break
            reach, inner = max(reach * _GROWTH, reach + 1), outer
        powers = self.at(inner)
        place = float(inner @ powers / powers.sum())
        return Line(place, reach, max(0.0, float(powers.sum()) - noise * len(inner)))
