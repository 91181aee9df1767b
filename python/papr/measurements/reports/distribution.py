"""Levels and the CCDF, read from a histogram of powers."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...inputs import options
from ...kernels.constants import BIN_SHIFT, BINS, SILENCE, Counts, Floats
from ...kernels.histogram_bins import add_to_bins

_ROUNDING = 1 + 2e-6
"""Powers within this ratio are equal but for float32 rounding, as those of a complex tone are."""


def decibels(power: float) -> float:
    return 10 * math.log10(power if power > SILENCE else SILENCE)


def _lower_edge(bins: Counts) -> NDArray[np.float64]:
    return (bins << BIN_SHIFT).astype(np.int32).view(np.float32).astype(np.float64)


class Distribution:
    """Powers, read in dB above `reference`. They are put in bins when that is first needed."""

    is_sparse = False
    """Whether the powers are those of a narrow band's points, which are fewer than the samples."""

    def __init__(self, powers: Floats, reference: float, peak: float, samples: int) -> None:
        self._powers = powers
        self._bins: tuple[Counts, Counts] | None = None
        self.reference = reference
        self.peak = peak
        self.samples = samples
        """What the rule of 10/p counts. Interpolated points are binned, but add no evidence."""

    @classmethod
    def of_counts(
        cls, counts: Counts, reference: float, peak: float, samples: int
    ) -> "Distribution":
        found = cls(np.empty(0, np.float32), reference, peak, samples)
        bins = np.flatnonzero(counts != 0)
        found._bins = bins, np.cumsum(counts[bins][::-1])[::-1]
        return found

    @classmethod
    def of_ratios(cls, ratios: Floats) -> "Distribution":
        add_to_bins(counts := np.zeros(BINS, np.int64), ratios)
        return cls.of_counts(counts, 1.0, float(ratios.max(initial=0)), len(ratios))

    def strongest(self, samples: int, reference: float) -> "Distribution":
        """Return that of so many samples, without the weakest."""
        found = Distribution(np.empty(0, np.float32), reference, self.peak, samples)
        bins, at_or_above = self._occupied
        points = int(at_or_above[0]) * samples // self.samples
        first = np.count_nonzero(at_or_above >= points) - 1
        found._bins = bins[first:], np.minimum(at_or_above[first:], points)
        return found

    @property  # A `cached_property` takes a lock that all threads share: see `locking.py`.
    def _occupied(self) -> tuple[Counts, Counts]:
        """The bins that are not empty, and how many powers lie in each or above it."""
        if self._bins is None:
            bins, counts = np.unique(self._powers.view(np.int32) >> BIN_SHIFT, return_counts=True)
            self._bins = bins.astype(np.int64), np.cumsum(counts[::-1])[::-1]
        return self._bins

    @property
    def is_flat(self) -> bool:
        """Whether this is a constant envelope, or silence."""
        return self.reference < SILENCE or self.peak <= self.reference * _ROUNDING

    def level_db(self, p: float) -> float | None:
        p = options.probability("p", p)
        # The factor keeps a product such as 1e-5 * 1e6 from falling just short of a whole number.
        p *= 1 + 1e-12
        if self.samples * p < 10:
            return None
        if self.is_flat:
            return 0.0
        rank = p * self._occupied[1][0]
        power = self._power_at(rank)
        if self.is_sparse and rank >= 1:
            # The points on a peak's two slopes take turns. Two ranks' mean lies between both.
            late = rank % 1
            power = (
                power + (1 - late) * self._power_at(rank - 1) + late * self._power_at(rank + 1)
            ) / 2
        return decibels(power) - decibels(self.reference)

    def _power_at(self, rank: float) -> float:
        """Return the power that so many points exceed."""
        bins, at_or_above = self._occupied
        allowed = min(math.floor(rank), at_or_above[0] - 1)
        found = bins[np.count_nonzero(at_or_above > allowed) - 1]
        return min(float(_lower_edge(np.array([found, found + 1])).mean()), self.peak)

    def levels_db(self, p: Any) -> Any:
        """As `level_db`, for a fraction or a list of them."""
        if isinstance(p, np.ndarray):
            p = p.tolist()
        return (
            [self.levels_db(one) for one in p] if isinstance(p, list | tuple) else self.level_db(p)
        )

    def ccdf(self, levels_db: ArrayLike) -> NDArray[np.float64] | None:
        levels = np.asarray(levels_db)
        if levels.dtype.kind not in "iuf" or np.isnan(levels).any():
            raise ValueError(f"levels_db must be numbers, not {levels_db!r}")
        if not self.samples:
            return None
        if self.is_flat:
            return np.asarray(levels < 0, np.float64)[()]
        with np.errstate(over="ignore", under="ignore"):
            thresholds = self.reference * _ROUNDING * 10 ** (levels.astype(np.float64) / 10)
        bins, at_or_above = self._occupied
        # Within a bin, the samples are taken to lie evenly between its edges.
        upper = np.minimum(_lower_edge(bins + 1), self.peak)
        edges = np.column_stack((_lower_edge(bins), upper)).ravel()
        above = np.column_stack((at_or_above, np.append(at_or_above[1:], 0))).ravel()
        return np.asarray(np.interp(thresholds, edges, above) / at_or_above[0])[()]
