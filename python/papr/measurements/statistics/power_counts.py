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
from ..conditioning.piece import NO_SAMPLES, Inspected, Piece
from ..conditioning.spans import NO_SPANS, within
from .noise import Noise
from .powers import Powers


@dataclass(frozen=True)
class _Stretch:
    """Consecutive points, and which of them count."""

    points: Samples
    spans: Spans
    dc: complex = 0j
    """Still to be taken from them. `cut` does that, and `then` needs it done."""

    def then(self, other: "_Stretch") -> "_Stretch":
        return _Stretch(
            np.concatenate((self.points, other.points)),
            np.concatenate((self.spans, other.spans + len(self.points))),
        )

    def cut(self, start: int, stop: int) -> "_Stretch":
        points = less_dc(self.points[start:stop].copy(), self.dc)
        return _Stretch(points, within(self.spans, start, stop) - start)


def _gap(length: int) -> _Stretch:
    """What lies beyond the ends of a stream: nothing to count, and nothing to interpolate from."""
    return _Stretch(np.full(length, np.nan, np.float32), NO_SPANS)


_NOTHING = _gap(0)
_NO_NOISE = Noise()


class PowerCounts:
    """Accumulates consecutive samples, by the powers of their points. Places count samples.

    With oversampling, the points near either end are kept and not yet counted: counts that are
    joined on there supply their neighbours, and `powers` counts them as they were sampled.
    """

    def __init__(self, options: StatisticsOptions) -> None:
        self._options = options
        self.length = 0
        self.step = 1
        """From one point to the next."""
        self.inspected = NO_SAMPLES
        self._unfiltered = 0
        """Samples for which the band's filter was not full of valid ones."""
        self.noise = _NO_NOISE
        self._head = self._tail = _NOTHING
        self._head_start = self._tail_stop = 0
        """The places of the first point, and of the one that will follow the last."""
        self._powers = Retractable(Powers(), Powers.copy)

    @property
    def unusable(self) -> int:
        return self._unfiltered if self._options.has_filter else self.inspected.invalid

    def add(self, piece: Piece) -> None:
        """Count the powers in its spans. Behind a filter, its samples are left to `inspect`."""
        self.retract(piece)
        self._powers.prepare_for(piece)
        if not piece.length:
            return
        if self._options.oversample == 1 and piece.is_plain:
            self.add_plain(piece.samples)
            return
        (signal, dc), spans, self.step = piece.signal_and_dc, piece.signal_spans, piece.step
        if self._options.oversample == 1:
            self._count(signal, dc, spans, self.length + piece.first)
        else:
            self._extend(_Stretch(signal, spans, dc), self.length + piece.first)
        self.length += piece.length
        # Last, since counting hides the wait for memory and this would not.
        if piece.filtered is None:
            self.inspect(Inspected.of(piece.samples, self._options))
        else:
            self._note_unfiltered(piece, spans)

    def inspect(self, found: Inspected) -> None:
        self.inspected = self.inspected.plus(found)

    def add_plain(self, x: Samples | Codes) -> None:
        """Count all of these as they are, in one pass for two: 1.5 times as fast."""
        options, powers = self._options, self._powers.value
        backend, store = kernels(options.backend), powers.store_for(len(x))
        clip_level = math.inf if options.clip_level is None else options.clip_level
        if are_codes(x):
            is_complex = x.shape[1] == 2
            found, tally = backend.inspect_and_tally_codes(x, centre_of(x), clip_level, store)
        else:
            is_complex = x.dtype.kind == "c"
            found, tally = backend.inspect_and_tally(x, clip_level, store, options.threads)
        powers.add(store, tally[0], tally, self.length)
        self.inspect(Inspected(is_complex, *found))
        self.length += len(x)

    def retract(self, piece: Piece) -> bool:
        """Take back provisional samples if the piece says so, and return whether it did."""
        if not self._powers.retract(piece):
            return False
        self._tail = _Stretch(self._tail.points, NO_SPANS)
        if not self._powers.value.points:
            self._head = _Stretch(self._head.points, NO_SPANS)
        return True

    def join(self, other: "PowerCounts") -> None:
        """Append the samples that `other` has seen."""
        if not other.length:
            return
        start, self.step = self.length, other.step
        self._unfiltered += other._unfiltered
        self.noise += other.noise
        self.inspect(other.inspected)
        if self._options.oversample > 1:
            self._extend(other._head, start + other._head_start)
            if len(other._head.points) == REACH:
                self._tail, self._tail_stop = other._tail, start + other._tail_stop
        self.length = start + other.length
        self._powers.join(other._powers, lambda ours, theirs: ours.join(theirs, start))

    def copy(self) -> "PowerCounts":
        clone = copy.copy(self)
        clone._powers = self._powers.copy()
        return clone

    def powers(self) -> Powers:
        """Return, for reading only, all that counts: both ends included."""
        if self._options.oversample == 1:
            return self._powers.value
        closed, step = self.copy(), self.step
        closed._count_inside(_gap(LOOK_BACK).then(self._head), self._head_start - LOOK_BACK * step)
        padded = _gap(LOOK_BACK).then(self._tail).then(_gap(LOOK_AHEAD))
        size = len(padded.points)
        uncounted = within(padded.spans, size - 2 * LOOK_AHEAD, size)
        closed._count(padded.points, 0j, uncounted, self._tail_stop + (LOOK_AHEAD - size) * step)
        return closed._powers.value

    def possible_peaks(self) -> list[int]:
        """Return where the peak may prove to be, within `REACH` points, if none later is higher."""
        found = [powers.peak_index for powers in self._powers.possible_values if powers.points]
        return found + [0] * (self._options.oversample > 1 and self.length > 0)

    def _note_unfiltered(self, piece: Piece, spans: Spans) -> None:
        """Each point counts for `step` samples, but a span need not be a multiple of that."""
        points, step = len(piece.signal), piece.step
        invalid = kernels(self._options.backend).count_invalid(piece.signal)
        if piece.is_left_out or 0 < invalid == points:
            self._unfiltered += piece.length
            return
        self._unfiltered += step * invalid
        if step > 1 and len(spans):
            surplus = piece.spans - step * spans
            self._powers.value.remainder += int((surplus[:, 1] - surplus[:, 0]).sum())

    def _extend(self, stretch: _Stretch, start: int) -> None:
        """Only the seam is joined up, which spares a copy of the rest."""
        if not len(self._head.points):
            self._head_start = start
        if (room := REACH - len(self._head.points)) > 0:
            self._head = self._head.then(stretch.cut(0, room))
        last = self._tail.then(stretch.cut(0, REACH))
        self._count_inside(last, start - len(self._tail.points) * self.step)
        if len(stretch.points) > REACH:
            self._count_inside(last := stretch, start)
        self._tail = last.cut(max(0, len(last.points) - REACH), len(last.points))
        self._tail_stop = start + len(stretch.points) * self.step

    def _count_inside(self, stretch: _Stretch, start: int) -> None:
        spans = within(stretch.spans, LOOK_BACK, len(stretch.points) - LOOK_AHEAD)
        self._count(stretch.points, stretch.dc, spans, start)

    def _count(self, x: Samples, dc: complex, spans: Spans, start: int) -> None:
        if not len(spans):
            return
        options, powers = self._options, self._powers.value
        store = powers.store_for(len(x) * options.oversample)
        taps = interpolation_taps(options.oversample)
        tally = kernels(options.backend).tally(x, dc, spans, taps, store, options.threads)
        powers.add(store, tally[0] * options.oversample, tally, start, self.step)
