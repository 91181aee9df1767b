"""The powers of the samples that count: their sums, their peak and their histogram."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...kernels.bins import add_to_bins
from ...kernels.constants import BIN_SHIFT, BINS, Counts, Floats
from ..reports.distribution import Distribution

_MAX_LOOSE = 1 << 14
"""Up to so many powers are kept as they are, which is cheaper than a histogram of a megabyte."""
_USUAL_BINS = 1 << 14
"""The 96 dB under the peak."""


class Powers:
    samples = 0
    sum = 0.0
    cube_sum = 0.0
    peak = -1.0
    peak_index = 0
    _points = 0
    """Powers in all, those between the samples included."""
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
        self._points += points
        self.samples += samples
        self.sum += power_sum
        self.cube_sum += cube_sum
        if samples and (peak, -peak_index) > (self.peak, -self.peak_index):
            self.peak, self.peak_index = peak, peak_index

    def join(self, other: "Powers", start: int = 0) -> None:
        """`start` is where the other's indices count from."""
        if other._counts is not None:
            counts = self._histogram()
            for part in other._filled_parts(other._counts):
                counts[part] += other._counts[part]
            self._points += other._points - len(other._loose)
        figures = other.samples, other.sum, other.cube_sum, other.peak, start + other.peak_index
        self.add(other._loose, len(other._loose), *figures)
        if len(self._loose) > _MAX_LOOSE:
            self._histogram()

    def copy(self) -> "Powers":
        (twin := Powers()).join(self)
        return twin

    def distribution(self) -> Distribution:
        average = self.sum / max(self.samples, 1)
        if self._counts is None:
            return Distribution(self._loose, average, self.peak, self.samples)
        counts = self._histogram()
        bins = [
            part.start + np.flatnonzero(counts[part] != 0) for part in self._filled_parts(counts)
        ]
        return Distribution.of_counts(
            counts, average, self.peak, self.samples, np.concatenate(bins)
        )

    def _filled_parts(self, counts: Counts) -> list[slice]:
        """Most of a histogram is empty, and even reading that would have its pages mapped."""
        top = int(np.float32(max(self.peak, 0)).view(np.int32) >> BIN_SHIFT) + 1
        usual = slice(max(1, top - _USUAL_BINS), top)
        if counts[0] + counts[usual].sum() == self._points - len(self._loose):
            return [slice(0, 1), usual]
        return [slice(0, BINS)]

    def _histogram(self) -> Counts:
        if self._counts is None:
            self._counts = np.zeros(BINS, np.int64)
        if len(self._loose):
            add_to_bins(self._counts, self._loose)
            self._loose = self._loose[:0].copy()
        return self._counts
