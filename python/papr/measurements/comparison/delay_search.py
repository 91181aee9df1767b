"""Finding an excerpt of one signal in the other.

A correlation of the samples finds it on one clock. Across two, it takes a correlation of each
sample times the conjugate of an earlier one: a frequency offset only turns that product, an
inversion conjugates it, and a constant envelope still shows in it.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...kernels.constants import Samples
from .correlation import NOTABLE_ERROR, active, places_of, settled
from .filtering import energy, stretch_of
from .offset_fit import ALL, Fit, refined
from .pair import Pair, Track, strongest_start

_EXCERPT_VALUES = 2048
"""Independent ones. Over so many, 100 ppm of clock offset blurs a correlation only a little."""
_FEWEST_VALUES = 64
_LONGEST_EXCERPT = 1 << 18
_NEARBY = 1 << 16
_CLOSE_ENOUGH = 0.2
"""A share of error at which the search ends."""
_CLEARLY_BETTER = 0.7
_BETTER_THAN_WHOLE = 0.2
"""An excerpt of a sweep fits better than all of it, as it sees less of the frequency response."""


def _products(x: Samples, distance: int) -> Samples:
    products = x[:-distance].conj()
    products *= x[distance:]
    return products


def _common(a: range, b: range, shifts: NDArray[np.intp]) -> NDArray[np.intp]:
    """Return how many of b's samples a covers, if it is moved by each shift."""
    return (np.minimum(a.stop + shifts, b.stop) - np.maximum(a.start + shifts, b.start)).clip(0)


class _Search:
    """The excerpts are of the shorter signal."""

    def __init__(self, pair: Pair) -> None:
        self._pair = pair
        self._is_of_output = len(pair.y) < len(pair.x)
        self._short, self._long = (pair.y, pair.x) if self._is_of_output else (pair.x, pair.y)
        self._length = min(len(self._short), _LONGEST_EXCERPT, round(_EXCERPT_VALUES / pair.width))
        self._distance = max(1, min(round(0.5 / pair.width), self._length // 8))
        self._active = active(self._short, pair.backend), active(self._long, pair.backend)
        self.best: Fit | None = None
        self._whole: Fit | None = None

    @property
    def is_done(self) -> bool:
        """A short overlap may be just one round of a loop, so the search then goes on."""
        if not self.best:
            return False
        return self.best.error < _CLOSE_ENOUGH and 2 * self._overlap(self.best) > len(self._short)

    def excerpts(self) -> Iterator[range]:
        """The strongest of each quarter come first. Signals that barely overlap share an end.

        If none fits, a loss may lie within each, and shorter ones follow.
        """
        count, length = len(self._short), self._length
        for start in dict.fromkeys([*self._strongest_starts(length), 0, count - length]):
            yield range(start, start + length)
        is_poor = not self.best or self.best.error > _CLOSE_ENOUGH
        if is_poor and (length := length // 4) * self._pair.width > _FEWEST_VALUES:
            yield from (range(start, start + length) for start in self._strongest_starts(length))

    def _strongest_starts(self, length: int) -> list[int]:
        x, quarter = self._short, max(length, len(self._short) // 4)
        starts = [
            at + strongest_start(x[at : at + quarter], length, self._pair.backend)
            for at in range(0, len(x) - length + 1, quarter)
        ]
        return sorted(starts, key=lambda at: -energy(x[at : at + length]))

    def try_whole(self) -> None:
        """On one clock, all of a signal tells more than an excerpt, as where a chirp lies."""
        whole = range(len(self._short))
        for track, span in self._tracks(self._short, self._long, whole, 0):
            if (fit := settled(self._pair, track, span, False)) and fit.error < 0.5:
                self.offer(fit)
        self._whole = self.best

    def result(self) -> Fit | None:
        if not self.best or self.best is not self._whole:
            return self.best and _purified(self._pair, self.best)
        whole = refined(self._pair, self.best.track, self.best.spans, ALL, 1e-3)
        part = _purified(self._pair, whole)
        # On a sweep, a part may slide to another delay and frequency.
        is_in_place = abs(part.time - whole.track.time(part.middle)) < 1 / self._pair.width
        return part if is_in_place else whole

    def try_excerpt(self, part: range) -> None:
        excerpt, signal, first = self._short[part.start : part.stop], self._long, 0
        for track, span in self._tracks(excerpt, signal, part, first):
            self.offer(settled(self._pair, track, span))
        if not self._pair.is_complex:
            return
        # After a good fit, only a like place nearby may be better still.
        if self.best and self.is_done:
            delay = round(self.best.track.delay)
            first = max(0, part.start + (-delay if self._is_of_output else delay) - _NEARBY)
            signal = stretch_of(signal, first, len(part) + 2 * _NEARBY)
        products, ours = _products(signal, self._distance), _products(excerpt, self._distance)
        for is_inverted in (False, True):
            sought = ours.conj() if is_inverted else ours
            for track, span in self._tracks(sought, products, part, first):
                self.offer(settled(self._pair, replace(track, is_inverted=is_inverted), span))

    def offer(self, fit: Fit | None) -> None:
        """The earlier is the plainer, and stays unless this is clearly better or far longer."""
        if not fit:
            return
        count = sum(map(len, fit.spans))
        if 4 * count < self._length and count * self._pair.width < _FEWEST_VALUES / 4:
            return
        best = self.best
        is_shorter = best and self._overlap(fit) < 0.9 * self._overlap(best)
        if best and best is not self._whole and is_shorter and fit.error < best.error:
            best = self.best = _purified(self._pair, best)
        share = _BETTER_THAN_WHOLE if best is self._whole else _CLEARLY_BETTER
        if not best or fit.error + 1e-9 < share * best.error:
            self.best = fit
        elif _CLEARLY_BETTER * fit.error < best.error + 1e-9:
            self.best = fit if self._overlap(fit) > 2 * self._overlap(best) else best

    def _overlap(self, fit: Fit) -> int:
        return len(self._pair.overlap(fit.track))

    def _tracks(
        self, excerpt: Samples, signal: Samples, part: range, first: int
    ) -> Iterator[tuple[Track, range]]:
        """`signal` starts at sample `first` of the longer. Yield the output's span too."""

        def rank(places: NDArray[np.intp]) -> NDArray[np.float64]:
            """The longest overlap, with no signal on the other's silence; then the least delay."""
            starts, (short, long) = places + first - part.start, self._active
            on_either = _common(short, range(len(self._long)), starts)
            on_either += _common(range(len(self._short)), long, starts)
            matched = _common(short, long, starts)
            missed = 4 * (on_either - 2 * matched) - matched
            return np.asarray(missed + np.abs(starts) / (2.0 * len(self._long)))

        for place in places_of(excerpt, signal, rank, self._pair.backend):
            start = first + place
            if self._is_of_output:
                yield Track(part.start - start), part
            else:
                yield Track(start - part.start), range(start, start + len(part))


def _purified(pair: Pair, fit: Fit) -> Fit:
    """Samples may have been lost within the excerpt. One half of it then fits far better."""
    while len(span := fit.spans[0]) * pair.width > _FEWEST_VALUES and fit.error > NOTABLE_ERROR:
        halves = span[: len(span) // 2], span[len(span) // 2 :]
        track = fit.track.through(fit.middle, fit.time, 0.0)
        found = (settled(pair, track, half) for half in halves)
        strong = (half for half in found if half and 4 * half.energy > fit.energy)
        best = min(strong, key=lambda half: half.error, default=fit)
        if best.error > fit.error / 2 - 1e-9:
            break
        fit = best
    return fit


def first_fit(pair: Pair) -> Fit | None:
    """Return the best fit that was found, of an excerpt or of all."""
    search = _Search(pair)
    if not pair.has_delay:
        start = strongest_start(pair.y[: len(pair.x)], _NEARBY, pair.backend)
        for is_inverted in (False, True)[: 1 + pair.is_complex]:
            track = Track(0, is_inverted=is_inverted)
            search.offer(settled(pair, track, range(start, start + _NEARBY)))
        return search.best
    if min(len(pair.x), len(pair.y)) <= _LONGEST_EXCERPT:
        search.try_whole()
    for excerpt in search.excerpts():
        search.try_excerpt(excerpt)
        if search.is_done:
            break
    return search.result()
