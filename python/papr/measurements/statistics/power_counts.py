"""The sums, counts and histogram from which a report is made."""

import copy
from dataclasses import dataclass

import numpy as np

from ...kernels.backends import kernels
from ...kernels.constants import BINS, LOOK_AHEAD, LOOK_BACK, REACH, Samples, Spans
from ...kernels.taps import interpolation_taps
from ..conditioning.dc import without_dc
from ..conditioning.spans import NO_SPANS, within


@dataclass(frozen=True)
class _Stretch:
    """Consecutive samples, and which of them count."""

    samples: Samples
    spans: Spans

    def then(self, other: "_Stretch") -> "_Stretch":
        return _Stretch(
            np.concatenate((self.samples, other.samples)),
            np.concatenate((self.spans, other.spans + len(self.samples))),
        )

    def cut(self, start: int, stop: int) -> "_Stretch":
        return _Stretch(self.samples[start:stop].copy(), within(self.spans, start, stop) - start)


def _gap(length: int) -> _Stretch:
    """What lies beyond the ends of a stream: nothing to count, and nothing to interpolate from."""
    return _Stretch(np.full(length, np.nan, np.float32), NO_SPANS)


class PowerCounts:
    """Accumulates consecutive samples.

    With oversampling, the samples near either end are kept and not yet counted: a tally that is
    joined on there supplies their neighbours, and `closed` counts them as they were sampled.
    """

    def __init__(self, clip_level: float, oversample: int, backend: str) -> None:
        self.clip_level = clip_level
        self.oversample = oversample
        self.backend = backend
        self.is_complex = False
        self.length = 0
        self.invalid = 0
        self.clipped = 0
        self.sample_sum = 0j
        self._head = self._tail = _gap(0)
        self._clear()

    def add(self, x: Samples, dc: complex, spans: Spans) -> None:
        """Judge all of `x` as it came in, and count the powers in `spans` less `dc`."""
        if self.oversample == 1:
            self._count(without_dc(x, dc), spans, self.length)
            self.length += len(x)
        else:
            self._extend(_Stretch(without_dc(x, dc), spans))
        # Last, since counting hides the wait for memory and this would not.
        invalid, clipped, sample_sum = kernels(self.backend).inspect(x, self.clip_level)
        self._add_inspection(x.dtype.kind == "c", invalid, clipped, sample_sum)

    def join(self, other: "PowerCounts") -> None:
        """Append the samples that `other` has seen."""
        start = self.length
        self._add_inspection(other.is_complex, other.invalid, other.clipped, other.sample_sum)
        if self.oversample > 1:
            self._extend(other._head)
            if other.length > REACH:
                self._tail = other._tail
        self.length = start + other.length
        self.counts += other.counts
        self._add_powers(other.samples, other.power_sum, other.peak, start + other.peak_index)

    def drop_if_under(self, power: float) -> bool:
        """Take back the powers counted so far if they turn out to be idle time."""
        if self.power_sum >= power * self.samples:
            return False
        self._clear()
        self._head = _Stretch(self._head.samples, NO_SPANS)
        self._tail = _Stretch(self._tail.samples, NO_SPANS)
        return True

    def copy(self) -> "PowerCounts":
        twin = copy.copy(self)
        twin.counts = self.counts.copy()
        return twin

    def closed(self) -> "PowerCounts":
        """Return a tally, for reading only, in which the samples at both ends are counted."""
        if self.oversample == 1:
            return self
        closed = self.copy()
        closed._count_inside(_gap(LOOK_BACK).then(self._head), -LOOK_BACK)
        padded = _gap(LOOK_BACK).then(self._tail).then(_gap(LOOK_AHEAD))
        uncounted = within(padded.spans, len(padded.samples) - 2 * LOOK_AHEAD, len(padded.samples))
        closed._count(padded.samples, uncounted, self.length + LOOK_AHEAD - len(padded.samples))
        return closed

    def _clear(self) -> None:
        self.counts = np.zeros(BINS, np.int64)
        self.samples = 0
        self.power_sum = 0.0
        self.peak = -1.0
        self.peak_index = 0

    def _extend(self, stretch: _Stretch) -> None:
        """Only the seam is joined up, which spares a copy of the rest."""
        if self.length < REACH:
            self._head = self._head.then(stretch.cut(0, REACH - self.length))
        last = self._tail.then(stretch.cut(0, REACH))
        self._count_inside(last, self.length - len(self._tail.samples))
        if len(stretch.samples) > REACH:
            self._count_inside(last := stretch, self.length)
        self._tail = last.cut(max(0, len(last.samples) - REACH), len(last.samples))
        self.length += len(stretch.samples)

    def _count_inside(self, stretch: _Stretch, start: int) -> None:
        spans = within(stretch.spans, LOOK_BACK, len(stretch.samples) - LOOK_AHEAD)
        self._count(stretch.samples, spans, start)

    def _count(self, x: Samples, spans: Spans, start: int) -> None:
        taps = interpolation_taps(self.oversample)
        samples, power_sum, peak, index = kernels(self.backend).tally(x, spans, taps, self.counts)
        self._add_powers(samples, power_sum, peak, start + index)

    def _add_inspection(self, is_complex: bool, invalid: int, clipped: int, total: complex) -> None:
        self.is_complex |= is_complex
        self.invalid += invalid
        self.clipped += clipped
        self.sample_sum += total

    def _add_powers(self, samples: int, power_sum: float, peak: float, index: int) -> None:
        self.samples += samples
        self.power_sum += power_sum
        if samples and (peak, -index) > (self.peak, -self.peak_index):
            self.peak, self.peak_index = peak, index
