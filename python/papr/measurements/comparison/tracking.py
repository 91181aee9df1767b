"""One track for the longest stretch of the output in which no sample was lost."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from .filtering import explained_share
from .offset_fit import ALL, CLOCK, CURVE, FREQUENCY, Fit, line_through, refined, step
from .pair import Pair, Track
from .probing import extent, jump_between, whole_stretches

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
    is_ambiguous: bool = False
    """Whether other delays fit as well, and would give other figures."""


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
    free = [*ALL, CURVE] if pair.curve else [*ALL]
    fit = refined(pair, track, spans, free)
    values = max(2.0, sum(map(len, spans)) * pair.width)
    least = max(_SIGNIFICANT, math.sqrt(_LEAST_GAIN * values))
    for name in (CLOCK, FREQUENCY):
        track = fit.track
        offset = track.clock if name == CLOCK else track.frequency
        # One with no deviation could not be told from the delay, as in a sweep.
        if not offset or abs(offset) >= least * fit.deviations[name] > 0:
            continue
        plainer, rest = replace(track, frequency=0.0), [n for n in free if n != name]
        if name == CLOCK:
            plainer = track.through(fit.middle, fit.time, 0.0)
        tried = refined(pair, plainer, spans, rest)
        if fit.deviations[name] or tried.error <= fit.error * (1 + least**2 / values):
            fit, free = tried, rest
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
    if len(probes) <= 3 or wander <= max(_LEAST_WANDER, fit.error / 2):
        return False
    if not fit.curve:
        return True
    x, y = (
        np.concatenate([of(fit.track, span) for span in fit.spans])
        for of in (pair.reference, pair.output)
    )
    return wander > (1 - explained_share(x, y)) / 2


def _break_within(pair: Pair, fit: Fit, own: range, other: range) -> int:
    """Return the sample at which the track stops holding, or starts to, less a margin.

    It holds in `own`, and not in `other`.
    """
    is_end = own.start + own.stop < other.start + other.stop
    span = range(min(own.start, other.start), max(own.stop, other.stop))
    x, y = pair.reference(fit.track, span).astype(complex), pair.output(fit.track, span)
    x = fit.gain * (fit.curve(x) if fit.curve else x)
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
    stretches = whole_stretches(pair, seed)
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
    pair.curve = fit.curve
    overlap = pair.overlap(fit.track)
    start, stop, places = overlap.start, overlap.stop, list(_middles(stretches))
    if is_cut[0]:
        other = stretches[index - 1][-2:][0].spans[0]
        places[index - 1] = start = max(start, _break_within(pair, fit, spans[0], other))
    if is_cut[1]:
        other = stretches[index + 1][:2][-1].spans[0]
        places[index] = stop = min(stop, _break_within(pair, fit, spans[-1], other))
    counts = [round(jump_between(*both, fit.track.clock)[0]) for both in pairwise(stretches)]
    jumps = list(zip(places, counts, strict=True))
    return Course(fit.track, range(start, stop), jumps, _wanders(pair, fit, probes))
