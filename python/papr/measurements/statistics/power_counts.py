"""The sums, counts and histogram from which a report is made."""

import copy
import math
from dataclasses import dataclass

import numpy as np

from ...inputs.samples import are_codes, centre_of
from ...inputs.statistics_options import StatisticsOptions
from ...kernels.backends import kernels
from ...kernels.constants import LOOK_AHEAD, LOOK_BACK, REACH, Codes, Samples, Spans
from ...kernels.dc_offset import less_dc
from ...kernels.true_peak_taps import interpolation_taps
from ..conditioning.gate.provisional import Retractable
from ..conditioning.piece import Piece
from ..conditioning.spans import NO_SPANS, within
from .noise import Noise
from .powers import Powers


@dataclass(frozen=True)
class _Stretch:
    """Consecutive samples, and which of them count."""

    samples: Samples
    spans: Spans
    dc: complex = 0j
    """Still to be taken from them. `cut` does that, and `then` needs it done."""

    def then(self, other: "_Stretch") -> "_Stretch":
        return _Stretch(
            np.concatenate((self.samples, other.samples)),
            np.concatenate((self.spans, other.spans + len(self.samples))),
        )

    def cut(self, start: int, stop: int) -> "_Stretch":
        samples = less_dc(self.samples[start:stop].copy(), self.dc)
        return _Stretch(samples, within(self.spans, start, stop) - start)


def _gap(length: int) -> _Stretch:
    """What lies beyond the ends of a stream: nothing to count, and nothing to interpolate from."""
    return _Stretch(np.full(length, np.nan, np.float32), NO_SPANS)


_NOTHING = _gap(0)
_NO_NOISE = Noise()


class PowerCounts:
    """Accumulates consecutive samples.

    With oversampling, the samples near either end are kept and not yet counted: counts that are
    joined on there supply their neighbours, and `powers` counts them as they were sampled.
    """

    def __init__(self, options: StatisticsOptions) -> None:
        self._clip_level = math.inf if options.clip_level is None else options.clip_level
        self._oversample = options.oversample
        self._backend = options.backend
        self._threads = options.threads
        self.is_complex = False
        self.length = 0
        self.invalid = 0
        self.clipped = 0
        self.unfiltered = 0
        """Valid samples for which the band's filter was not full of valid ones."""
        self.sample_sum = 0j
        self.noise = _NO_NOISE
        self._head = self._tail = _NOTHING
        self._powers = Retractable(Powers(), Powers.copy)

    def add(self, piece: Piece) -> None:
        """Judge all of its samples as they came in, and count the powers in its spans."""
        self.retract(piece)
        self._powers.prepare_for(piece)
        if not len(x := piece.samples):
            return
        if self._oversample == 1 and piece.is_plain:
            self.add_plain(x)
            return
        backend = kernels(self._backend)
        signal, dc = piece.signal_and_dc
        if self._oversample == 1:
            self._count(signal, dc, piece.spans, self.length)
            self.length += len(x)
        else:
            self._extend(_Stretch(signal, piece.spans, dc))
        # Last, since counting hides the wait for memory and this would not.
        invalid, clipped, sample_sum = backend.inspect(x, self._clip_level, self._threads)
        self._add_inspection(x.dtype.kind == "c", invalid, clipped, sample_sum)
        if piece.filtered is not None:
            self.unfiltered += backend.count_invalid(piece.filtered) - invalid

    def add_plain(self, x: Samples | Codes) -> None:
        """Count all of these as they are, in one pass for two: 1.5 times as fast."""
        powers, backend = self._powers.value, kernels(self._backend)
        store = powers.store_for(len(x))
        if are_codes(x):
            is_complex = x.shape[1] == 2
            found, tally = backend.inspect_and_tally_codes(x, centre_of(x), self._clip_level, store)
        else:
            is_complex = x.dtype.kind == "c"
            found, tally = backend.inspect_and_tally(x, self._clip_level, store, self._threads)
        powers.add(store, tally[0], tally, self.length)
        self._add_inspection(is_complex, *found)
        self.length += len(x)

    def retract(self, piece: Piece) -> bool:
        """Take back provisional samples if the piece says so, and return whether it did."""
        if not self._powers.retract(piece):
            return False
        self._tail = _Stretch(self._tail.samples, NO_SPANS)
        if not self._powers.value.samples:
            self._head = _Stretch(self._head.samples, NO_SPANS)
        return True

    def join(self, other: "PowerCounts") -> None:
        """Append the samples that `other` has seen."""
        if not other.length:
            return
        start = self.length
        self.unfiltered += other.unfiltered
        self.noise += other.noise
        self._add_inspection(other.is_complex, other.invalid, other.clipped, other.sample_sum)
        if self._oversample > 1:
            self._extend(other._head)
            if other.length > REACH:
                self._tail = other._tail
        self.length = start + other.length
        self._powers.join(other._powers, lambda ours, theirs: ours.join(theirs, start))

    def copy(self) -> "PowerCounts":
        clone = copy.copy(self)
        clone._powers = self._powers.copy()
        return clone

    def powers(self) -> Powers:
        """Return, for reading only, all that counts: both ends included."""
        if self._oversample == 1:
            return self._powers.value
        closed = self.copy()
        closed._count_inside(_gap(LOOK_BACK).then(self._head), -LOOK_BACK)
        padded = _gap(LOOK_BACK).then(self._tail).then(_gap(LOOK_AHEAD))
        size = len(padded.samples)
        uncounted = within(padded.spans, size - 2 * LOOK_AHEAD, size)
        closed._count(padded.samples, 0j, uncounted, self.length + LOOK_AHEAD - size)
        return closed._powers.value

    def possible_peaks(self) -> list[int]:
        """Return where the peak may prove to be, within `REACH`, if no later sample is higher."""
        found = [powers.peak_index for powers in self._powers.possible_values if powers.samples]
        return found + [0] * (self._oversample > 1 and self.length > 0)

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
        self._count(stretch.samples, stretch.dc, spans, start)

    def _count(self, x: Samples, dc: complex, spans: Spans, start: int) -> None:
        if not len(spans):
            return
        powers = self._powers.value
        store = powers.store_for(len(x) * self._oversample)
        taps = interpolation_taps(self._oversample)
        tally = kernels(self._backend).tally(x, dc, spans, taps, store, self._threads)
        powers.add(store, tally[0] * self._oversample, tally, start)

    def _add_inspection(self, is_complex: bool, invalid: int, clipped: int, total: complex) -> None:
        self.is_complex |= is_complex
        self.invalid += invalid
        self.clipped += clipped
        self.sample_sum += total
