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
    points = 0
    step = 1
    remainder = 0
    """Each point stands for `step` samples, and together they stand for so many more."""
    sum = 0.0
    between_sum = 0.0
    """Of the points between them, with oversampling. `cube_sum` includes them too."""
    cube_sum = 0.0
    peak = -1.0
    peak_index = 0
    _counts: Counts | None = None
    _unbinned: Floats = np.empty(0, np.float32)

    @property
    def samples(self) -> int:
        return self.points and max(self.points, self.points * self.step + self.remainder)

    @property
    def average(self) -> float:
        return self.sum / max(self.points, 1)

    def store_for(self, points: int) -> Counts | Floats:
        """Return where a kernel is to put so many powers at most."""
        if self._counts is None and len(self._unbinned) + points <= _MAX_UNBINNED:
            return np.empty(points, np.float32)
        return self._histogram()

    def add(
        self, store: NDArray[Any], stored: int, tally: Tally, start: int, step: int = 1
    ) -> None:
        """Take a kernel's tally of points from the sample `start` on, with its `stored` powers."""
        if store is not self._counts:
            new = store[:stored]
            self._unbinned = np.concatenate((self._unbinned, new)) if len(self._unbinned) else new
        points, power_sum, between_sum, cube_sum, peak, index = tally
        self.points += points
        self.step = max(self.step, step)
        self.sum += power_sum
        self.between_sum += between_sum
        self.cube_sum += cube_sum
        if points and (peak, -start - step * index) > (self.peak, -self.peak_index):
            self.peak, self.peak_index = peak, start + step * index

    def join(self, other: "Powers", start: int = 0) -> None:
        """`start` is where the other's indices count from."""
        if other._counts is not None:
            counts = self._histogram()
            counts += other._counts
        sums = other.sum, other.between_sum, other.cube_sum
        tally = other.points, *sums, other.peak, 0
        self.add(other._unbinned, len(other._unbinned), tally, start + other.peak_index, other.step)
        self.remainder += other.remainder
        if len(self._unbinned) > _MAX_UNBINNED:
            self._histogram()

    def copy(self) -> "Powers":
        clone = copy.copy(self)
        clone._counts = None if self._counts is None else self._counts.copy()
        return clone

    def distribution(self) -> Distribution:
        known = self.average, self.peak, self.samples
        if self._counts is None:
            found = Distribution(self._unbinned, *known)
        else:
            found = Distribution.of_counts(self._histogram(), *known)
        found.is_sparse = self.step > 1
        return found

    def _histogram(self) -> Counts:
        if self._counts is None:
            self._counts = np.zeros(BINS, np.int64)
        if len(self._unbinned):
            add_to_bins(self._counts, self._unbinned)
            self._unbinned = self._unbinned[:0].copy()
        return self._counts
