"""Levels and the CCDF, read from a histogram of powers."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...inputs import options
from ...kernels.constants import BIN_SHIFT, BINS, SILENCE, Counts, Floats

_ROUNDING = 1 + 2e-6
"""Powers within this ratio are equal but for float32 rounding, as those of a complex tone are."""


def decibels(power: float) -> float:
    return 10 * math.log10(max(power, SILENCE))


def bin_counts(powers: Floats) -> Counts:
    return np.bincount(powers.view(np.int32) >> BIN_SHIFT, minlength=BINS)


def _lower_edge(bins: Counts) -> NDArray[np.float64]:
    return (bins << BIN_SHIFT).astype(np.int32).view(np.float32).astype(np.float64)


@dataclass(frozen=True, eq=False)
class Distribution:
    """The occupied bins of a histogram, read in dB above `reference`."""

    bins: Counts
    at_or_above: Counts
    reference: float
    peak: float
    samples: int
    """What the rule of 10/p counts. Interpolated points are in the bins, but add no evidence."""

    @classmethod
    def of_counts(
        cls, counts: Counts, reference: float, peak: float, samples: int
    ) -> "Distribution":
        bins = np.flatnonzero(counts != 0)
        return cls(bins, np.cumsum(counts[bins][::-1])[::-1], reference, peak, samples)

    @classmethod
    def of_ratios(cls, ratios: Floats) -> "Distribution":
        return cls.of_counts(bin_counts(ratios), 1.0, float(ratios.max(initial=0)), len(ratios))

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
        allowed = min(math.floor(p * self.at_or_above[0]), self.at_or_above[0] - 1)
        found = self.bins[np.count_nonzero(self.at_or_above > allowed) - 1]
        middle = float(_lower_edge(np.array([found, found + 1])).mean())
        return decibels(min(middle, self.peak)) - decibels(self.reference)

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
        # Within a bin, the samples are taken to lie evenly between its edges.
        upper = np.minimum(_lower_edge(self.bins + 1), self.peak)
        edges = np.column_stack((_lower_edge(self.bins), upper)).ravel()
        above = np.column_stack((self.at_or_above, np.append(self.at_or_above[1:], 0))).ravel()
        return np.asarray(np.interp(thresholds, edges, above) / self.at_or_above[0])[()]
