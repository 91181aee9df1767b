"""Following the reference through all of the output, from the excerpt where it was found.

Short probes are spread over the output, and each is fitted where those before it point. A jump in
their times is a loss of samples. The longest stretch without one gets a single track.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from .filtering import cell_energies, energy
from .fitting import ALL, CLOCK, DELAY, FREQUENCY, Fit, line_through, refined, step
from .pair import Pair, Track
from .search import NOTABLE_ERROR, places_of, settled

_PROBES = 128
_PROBE_VALUES = 256
_FEWEST_PROBE_VALUES = 16
_LONGEST_PROBE = 1 << 14
_RECENT = 6
_MOST_ERROR = 0.6
_ODD_ERROR = 8
_IDLE = 1e-3
_FAINT = 0.05
_MOST_FAILED_SEARCHES = 8
_LEAST_JUMP = 0.6
_LEAST_JUMP_ERROR = 1e-4
_SURE_JUMP = 8
"""In samples. A smaller one that is no whole number shows timing that wanders."""
_SIGNIFICANT = 4
_LEAST_GAIN = 0.0005
"""An offset is taken out if it is so many deviations from 0, and causes this share of the error."""
_LEAST_WANDER = 1e-6
_ROUNDING = 1e-15


@dataclass(frozen=True)
class Course:
    track: Track
    span: range
    """The output's samples in the longest whole stretch."""
    jumps: list[tuple[int, int]]
    """For each loss, about where it is in the output, and its samples. Under 0, they came in."""
    wanders: bool
    """Whether most of the error goes once each probe has a time and a phase of its own."""


def _probe_spans(pair: Pair, seed: Fit) -> list[range]:
    """Return the strongest short stretch of each part of the output.

    Towards both ends come ever shorter ones, for a loss that lies near there.
    """
    inner = pair.inner(seed.track)
    count = min(round(_PROBE_VALUES / pair.width), _LONGEST_PROBE, max(32, len(inner) // 16))
    if len(inner) < 2 * count:
        return [inner]
    energies = cell_energies(pair.y[inner.start : inner.stop], count, pair.backend)[:-1]
    stride = -(-len(energies) // _PROBES)
    picks = [
        at + int(np.argmax(energies[at : at + stride])) for at in range(0, len(energies), stride)
    ]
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


def _jump(before: list[Fit], after: list[Fit], clock: float) -> tuple[float, float]:
    """Return it in the output's samples, and its deviation. A nearest probe may lie across it."""
    last, first = (min(fits, key=lambda fit: fit.error) for fits in (before[-2:], after[:2]))
    deviation = math.hypot(last.deviations[DELAY], first.deviations[DELAY])
    return (first.time - last.time) * (1 + clock) - (first.middle - last.middle), deviation


def _without_wander(stretches: list[list[Fit]], clock: float) -> list[list[Fit]]:
    """Join those that no loss of samples parts."""
    jumps = [_jump(before, after, clock) for before, after in pairwise(stretches)]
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


def _with_frequency(pair: Pair, track: Track, spans: Sequence[range]) -> Track:
    """The turn within each probe tells how many whole cycles lie between near ones, and so on."""
    fits = [fit for span in spans if (fit := step(pair, track, [span], [FREQUENCY])).gain]
    if not (pair.is_complex and fits):
        return track
    weights = np.array([fit.deviations[FREQUENCY] ** -2 for fit in fits])
    rest = float(
        np.average([fit.track.frequency - track.frequency for fit in fits], weights=weights)
    )
    gaps = np.diff([fit.middle for fit in fits])
    turns = np.diff([cmath.phase(fit.gain) for fit in fits]) / (2 * np.pi)
    spreads = np.array([fit.error / (len(fit.spans[0]) * pair.width) for fit in fits]) + _ROUNDING
    certainties, known = (2 * np.pi) ** 2 / (spreads[1:] + spreads[:-1]), weights.sum()
    for index in np.argsort(np.abs(gaps)):
        gap, certainty = gaps[index], certainties[index]
        known += certainty * gap**2
        rest += certainty * gap * ((turns[index] - rest * gap + 0.5) % 1 - 0.5) / known
    return replace(track, frequency=track.frequency + rest)


def _joined(spans: Sequence[range]) -> list[range]:
    """Join those that overlap, so that no sample counts twice."""
    joined: list[range] = []
    for span in sorted(spans, key=lambda span: span.start):
        if joined and span.start <= joined[-1].stop:
            span = range(joined[-1].start, max(span.stop, joined.pop().stop))
        joined.append(span)
    return joined


def _plainest_fit(pair: Pair, track: Track, spans: Sequence[range]) -> Fit:
    """Fit all three. Then set each offset to 0 that chance can explain, or that is no matter."""
    free = list(ALL)
    fit = refined(pair, track, spans, free)
    values = max(2.0, sum(map(len, spans)) * pair.width)
    least = max(_SIGNIFICANT, math.sqrt(_LEAST_GAIN * values))
    for name in (CLOCK, FREQUENCY):
        track = fit.track
        if (
            0
            < abs(track.clock if name == CLOCK else track.frequency)
            < least * fit.deviations[name]
        ):
            free.remove(name)
            plainer = replace(track, frequency=0.0)
            if name == CLOCK:
                plainer = track.through(fit.middle, fit.time, 0.0)
            fit = refined(pair, plainer, spans, free)
    return fit


def _wanders(pair: Pair, fit: Fit, probes: Sequence[Fit]) -> bool:
    """A probe's own gain is no wander: bursts of different power are compressed differently."""
    fixed = [step(pair, fit.track, probe.spans, []) for probe in probes]
    turns = [cmath.phase(each.gain / fit.gain) if fit.gain else 0.0 for each in fixed]
    energies = np.array([each.energy for each in fixed])
    errors = np.array([each.error for each in fixed])
    of_timing = errors - [probe.error for probe in probes]
    of_phase = (1 - errors) * np.sin(np.minimum(np.abs(turns), np.pi / 2)) ** 2
    wander = float(np.average(of_timing + of_phase, weights=energies)) if energies.any() else 0.0
    return len(probes) > 3 and wander > max(_LEAST_WANDER, fit.error / 2)


def _break_within(pair: Pair, fit: Fit, own: range, other: range) -> int:
    """Return the sample at which the track stops holding, or starts to, less a margin.

    It holds in `own`, and not in `other`.
    """
    is_end = own.start + own.stop < other.start + other.stop
    span = range(min(own.start, other.start), max(own.stop, other.stop))
    x, y = pair.reference(fit.track, span) * np.complex64(fit.gain), pair.output(fit.track, span)
    errors, powers = np.abs(y - x) ** 2, np.abs(x) ** 2 + np.abs(y) ** 2
    beyond = slice(other.start - span.start, other.stop - span.start)
    ratio = errors[beyond].sum() / (powers[beyond].sum() or 1)
    limit = math.sqrt(max(fit.error / 2, 1e-4 * ratio) * ratio)
    excess = errors - limit * powers
    count = int(np.argmin(np.cumsum(excess if is_end else excess[::-1], dtype=float)))
    count -= pair.edge + round(8 / pair.width)
    return span.start + count if is_end else span.stop - count


def _middles(stretches: list[list[Fit]]) -> Iterator[int]:
    for before, after in pairwise(stretches):
        yield round((before[-1].middle + after[0].middle) / 2)


def followed(pair: Pair, seed: Fit) -> Course:
    def extent(fits: list[Fit]) -> float:
        return fits[-1].middle - fits[0].middle

    stretches = _stretches(pair, seed)
    clock = line_through(max(stretches, key=extent), seed, 0)[0].clock
    stretches = _without_wander(stretches, clock)
    index = max(range(len(stretches)), key=lambda n: extent(stretches[n]))
    probes, is_cut = stretches[index], (index > 0, index + 1 < len(stretches))
    # A probe beside a loss may lie across it.
    most = 2 * float(np.median([probe.error for probe in probes]))
    first, last = (
        cut and probes[end].error > most for cut, end in zip(is_cut, (0, -1), strict=True)
    )
    probes = probes[first : len(probes) - last]

    spans = [probe.spans[0] for probe in probes]
    track = line_through(probes, seed, 0)[0] if pair.has_delay else seed.track
    fit = _plainest_fit(pair, _with_frequency(pair, track, spans), _joined(spans))
    overlap = pair.overlap(fit.track)
    start, stop, places = overlap.start, overlap.stop, list(_middles(stretches))
    if is_cut[0]:
        other = stretches[index - 1][-2:][0].spans[0]
        places[index - 1] = start = max(start, _break_within(pair, fit, spans[0], other))
    if is_cut[1]:
        other = stretches[index + 1][:2][-1].spans[0]
        places[index] = stop = min(stop, _break_within(pair, fit, spans[-1], other))
    counts = [round(_jump(*both, fit.track.clock)[0]) for both in pairwise(stretches)]
    jumps = list(zip(places, counts, strict=True))
    return Course(fit.track, range(start, stop), jumps, _wanders(pair, fit, probes))
