"""The powers of the samples that count: their sums, their peak and their histogram."""

import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...kernels.constants import BINS, Counts, Floats
from ...kernels.histogram_bins import add_to_bins
from ...kernels.interface import Tally
from ..reports.distribution import Distribution

_MAX_UNBINNED = 1 << 14
"""Up to so many powers are kept as they are. On 2,000 samples that is 5 times as fast as a
histogram of a megabyte."""


class Powers:
    samples = 0
    sum = 0.0
    between_sum = 0.0
    """Of the points between the samples, with oversampling. `cube_sum` includes them too."""
    cube_sum = 0.0
    peak = -1.0
    peak_index = 0
    _counts: Counts | None = None
    _unbinned: Floats = np.empty(0, np.float32)

    def store_for(self, points: int) -> Counts | Floats:
        """Return where a kernel is to put so many powers at most."""
        if self._counts is None and len(self._unbinned) + points <= _MAX_UNBINNED:
            return np.empty(points, np.float32)
        return self._histogram()

    def add(self, store: NDArray[Any], points: int, tally: Tally, start: int) -> None:
        """Take a kernel's tally of the samples from `start`, with `points` powers in the store."""
        if store is not self._counts:
            new = store[:points]
            self._unbinned = np.concatenate((self._unbinned, new)) if len(self._unbinned) else new
        samples, power_sum, between_sum, cube_sum, peak, index = tally
        self.samples += samples
        self.sum += power_sum
        self.between_sum += between_sum
        self.cube_sum += cube_sum
        if samples and (peak, -start - index) > (self.peak, -self.peak_index):
            self.peak, self.peak_index = peak, start + index

    def join(self, other: "Powers", start: int = 0) -> None:
        """`start` is where the other's indices count from."""
        if other._counts is not None:
            counts = self._histogram()
            counts += other._counts
        sums = other.sum, other.between_sum, other.cube_sum
        tally = other.samples, *sums, other.peak, other.peak_index
        self.add(other._unbinned, len(other._unbinned), tally, start)
        if len(self._unbinned) > _MAX_UNBINNED:
            self._histogram()

    def copy(self) -> "Powers":
        clone = copy.copy(self)
        clone._counts = None if self._counts is None else self._counts.copy()
        return clone

    def distribution(self) -> Distribution:
        average = self.sum / max(self.samples, 1)
        if self._counts is None:
            return Distribution(self._unbinned, average, self.peak, self.samples)
        return Distribution.of_counts(self._histogram(), average, self.peak, self.samples)

    def _histogram(self) -> Counts:
        if self._counts is None:
            self._counts = np.zeros(BINS, np.int64)
        if len(self._unbinned):
            add_to_bins(self._counts, self._unbinned)
            self._unbinned = self._unbinned[:0].copy()
        return self._counts
