"""Following the reference through all of the output, from the excerpt where it was found.

Short probes are spread over the output, and each is fitted where those before it point. A jump in
their times is a loss of samples, and starts a new stretch.
"""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .correlation import NOTABLE_ERROR, places_of, settled
from .filtering import cell_energies, energy, strongest_of_each
from .offset_fit import DELAY, Fit, line_through, refined, step
from .pair import Pair, Track

_PROBES = 128
_PROBE_VALUES, _FEWEST_PROBE_VALUES = 256, 16
_LONGEST_PROBE = 1 << 14
_RECENT = 6
"""Probes that point to the next. With more, timing that wanders would look like a jump."""
_MOST_ERROR = 0.6
"""A probe with a larger share of error is sought in all of the reference."""
_ODD_ERROR = 8
"""Times the error of the seed, which is the fit of the excerpt."""
_IDLE, _FAINT = 1e-3, 0.05
"""Of the seed's power. A probe under the first is left out, and under the second is not sought."""
_MOST_FAILED_SEARCHES = 8
_LEAST_JUMP = 0.6
_LEAST_JUMP_ERROR = 1e-4
_SURE_JUMP = 8
"""In samples. A smaller one that is no whole number shows timing that wanders."""


def _probe_spans(pair: Pair, seed: Fit) -> list[range]:
    """Return the strongest short stretch of each part of the output.

    Towards both ends come ever shorter ones, for a loss that lies near there.
    """
    inner = pair.inner(seed.track)
    count = min(round(_PROBE_VALUES / pair.width), _LONGEST_PROBE, max(32, len(inner) // 16))
    if len(inner) < 2 * count:
        return [inner]
    energies = cell_energies(pair.y[inner.start : inner.stop], count, pair.backend)[:-1]
    picks = strongest_of_each(energies, _PROBES)
    spans = {inner[pick * count : (pick + 1) * count] for pick in picks}
    spans |= {inner[:count], inner[-count:]}
    while (count := count // 2) * pair.width > _FEWEST_PROBE_VALUES:
        spans |= {inner[:count], inner[-count:]}
    return sorted(spans, key=lambda span: span.start + span.stop)


class _Walk:
    """From the seed towards one end."""

    def __init__(self, pair: Pair, seed: Fit, direction: int) -> None:
        self._pair, self._seed, self._direction = pair, seed, direction
        self._power = seed.energy / len(seed.spans[0])
        self._failed_searches = 0
        self.stretches: list[list[Fit]] = [[]]

    def probe(self, span: range) -> None:
        pair, fits = self._pair, self.stretches[-1]
        power = energy(pair.y[span.start : span.stop]) / len(span)
        if power < _IDLE * self._power:
            return
        # The last probe may lie across a loss, and so half way to its far side.
        earlier = fits[-_RECENT:-1] or (fits if len(self.stretches) > 1 else [self._seed])
        track, deviation = line_through(earlier, self._seed, span.start)
        fit: Fit | None = refined(pair, track, [span], [DELAY], 0.1)
        if not fit or fit.error > _MOST_ERROR:
            fit = self._sought(track, span) if power > _FAINT * self._power else None
        if fit and fit.error > _ODD_ERROR * self._seed.error + NOTABLE_ERROR:
            other = settled(pair, fit.track, span, has_offsets=False)  # It may be on a wrong lobe.
            fit = other if other and other.error < fit.error / 2 else fit
        if not fit:
            return
        spread = 4 * math.hypot(deviation, fit.deviations[DELAY])
        is_off = abs(fit.time - track.time(fit.middle)) > max(_LEAST_JUMP, spread)
        # A short part of a sweep fits about as well at any time.
        if is_off and step(pair, track, [span], []).error > 1.1 * fit.error + _LEAST_JUMP_ERROR:
            self.stretches.append([])
        self.stretches[-1].append(fit)

    def _sought(self, track: Track, span: range) -> Fit | None:
        pair, expected = self._pair, track.time(span.start)
        if self._failed_searches == _MOST_FAILED_SEARCHES or not pair.has_delay:
            return None

        def rank(places: NDArray[np.intp]) -> NDArray[np.float64]:
            """The least loss. Samples seldom come in."""
            lost = self._direction * (places - expected)
            return np.where(lost > -2 * _SURE_JUMP, np.abs(lost), len(pair.x) - lost)

        for place in places_of(pair.output(track, span), pair.x, rank, pair.backend):
            fit = refined(pair, track.through(span.start, place, track.clock), [span], [DELAY], 0.1)
            if fit.error < _MOST_ERROR / 2 + self._seed.error / 2:
                return fit
        self._failed_searches += 1
        return None


def _stretches(pair: Pair, seed: Fit) -> list[list[Fit]]:
    """Return the probes that match, in order, and parted where their times jump."""
    spans = _probe_spans(pair, seed)
    back, forth = _Walk(pair, seed, -1), _Walk(pair, seed, 1)
    for span in reversed([span for span in spans if span.start < seed.middle]):
        back.probe(span)
    for span in (span for span in spans if span.start >= seed.middle):
        forth.probe(span)
    *earlier, own = (fits[::-1] for fits in reversed(back.stretches))
    found = [*earlier, own + forth.stretches[0], *forth.stretches[1:]]
    if not (errors := [fit.error for fits in found for fit in fits]):
        return [[seed]]
    # A lone probe that fits badly lies across a loss.
    most = 2 * float(np.median(errors))
    return [fits for fits in found if len(fits) > 1 or (fits and fits[0].error <= most)]


def jump_between(before: list[Fit], after: list[Fit], clock: float) -> tuple[float, float]:
    """Return it in the output's samples, and its deviation. A nearest probe may lie across it."""
    last, first = (min(fits, key=lambda fit: fit.error) for fits in (before[-2:], after[:2]))
    deviation = math.hypot(last.deviations[DELAY], first.deviations[DELAY])
    return (first.time - last.time) * (1 + clock) - (first.middle - last.middle), deviation


def _without_wander(stretches: list[list[Fit]], clock: float) -> list[list[Fit]]:
    """Join those that no loss of samples parts."""
    jumps = [jump_between(before, after, clock) for before, after in pairwise(stretches)]
    wanders = any(
        _LEAST_JUMP < abs(jump) < _SURE_JUMP and abs(jump - round(jump)) > 0.15 + 3 * deviation
        for jump, deviation in jumps
    )
    joined = [stretches[0]]
    for (jump, _), fits in zip(jumps, stretches[1:], strict=True):
        if abs(jump) < (_SURE_JUMP if wanders else _LEAST_JUMP):
            joined[-1] = joined[-1] + fits
        else:
            joined.append(fits)
    return joined


def extent(fits: list[Fit]) -> float:
    return fits[-1].middle - fits[0].middle


def whole_stretches(pair: Pair, seed: Fit) -> list[list[Fit]]:
    """Return the probes of each stretch in which no sample was lost, in order."""
    stretches = _stretches(pair, seed)
    clock = line_through(max(stretches, key=extent), seed, 0)[0].clock
    return _without_wander(stretches, clock)
