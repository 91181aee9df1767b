"""The powers of the samples that count: their sums, their peak and their histogram."""

import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...kernels.bins import add_to_bins
from ...kernels.constants import BINS, Counts, Floats
from ..reports.distribution import Distribution

_MAX_LOOSE = 1 << 14
"""Up to so many powers are kept as they are, which is cheaper than a histogram of a megabyte."""


class Powers:
    samples = 0
    sum = 0.0
    cube_sum = 0.0
    peak = -1.0
    peak_index = 0
    _counts: Counts | None = None
    _loose: Floats = np.empty(0, np.float32)

    def store_for(self, points: int) -> Counts | Floats:
        """Return where a kernel is to put so many powers at most."""
        if self._counts is None and len(self._loose) + points <= _MAX_LOOSE:
            return np.empty(points, np.float32)
        return self._histogram()

    def add(
        self,
        store: NDArray[Any],
        points: int,
        samples: int,
        power_sum: float,
        cube_sum: float,
        peak: float,
        peak_index: int,
    ) -> None:
        """Take a kernel's results, once it has put so many powers in the store."""
        if store is not self._counts:
            loose = store[:points]
            self._loose = np.concatenate((self._loose, loose)) if len(self._loose) else loose
        self.samples += samples
        self.sum += power_sum
        self.cube_sum += cube_sum
        if samples and (peak, -peak_index) > (self.peak, -self.peak_index):
            self.peak, self.peak_index = peak, peak_index

    def join(self, other: "Powers", start: int = 0) -> None:
        """`start` is where the other's indices count from."""
        if other._counts is not None:
            counts = self._histogram()
            counts += other._counts
        figures = other.samples, other.sum, other.cube_sum, other.peak, start + other.peak_index
        self.add(other._loose, len(other._loose), *figures)
        if len(self._loose) > _MAX_LOOSE:
            self._histogram()

    def copy(self) -> "Powers":
        twin = copy.copy(self)
        twin._counts = None if self._counts is None else self._counts.copy()
        return twin

    def distribution(self) -> Distribution:
        average = self.sum / max(self.samples, 1)
        if self._counts is None:
            return Distribution(self._loose, average, self.peak, self.samples)
        return Distribution.of_counts(self._histogram(), average, self.peak, self.samples)

    def _histogram(self) -> Counts:
        if self._counts is None:
            self._counts = np.zeros(BINS, np.int64)
        if len(self._loose):
            add_to_bins(self._counts, self._loose)
            self._loose = self._loose[:0].copy()
        return self._counts
