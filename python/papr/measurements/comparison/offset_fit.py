"""Least squares for the delay, the clock offset and the frequency offset, under a free gain."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from .filtering import energy
from .gain_curve import CurveFitter, GainCurve
from .pair import Pair, Track

DELAY, CLOCK, FREQUENCY = ALL = range(3)
CURVE = 3
"""With it, the gain is free at each amplitude."""

USUAL_CLOCK = 1e-4
_MOST_CLOCK = 1e-3
_MAX_STEPS = 12
_ALIKE = 0.999
_NO_EFFECT = 2e-9
"""Of the energy. A delay of a sample changes less of a steady tone, and that only by rounding."""
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Fit:
    """One step of Gauss and Newton."""

    spans: Sequence[range]
    track: Track
    """Where the step leads."""
    gain: complex
    """Before the step."""
    energy: float
    """Of the output."""
    error_before: float
    error: float
    """Shares of that energy, which the reference does not explain before and after the step."""
    middle: float
    """The output's sample with as much energy on either side."""
    deviations: NDArray[np.float64]
    """Standard deviations of the time at `middle`, the clock and the frequency."""
    curve: GainCurve | None = None
    """Through which the reference has passed."""

    @property
    def time(self) -> float:
        return self.track.time(self.middle)


def _gathered(pair: Pair, track: Track, spans: Sequence[range]) -> list[NDArray[np.complex128]]:
    """Return the reference, its slope and the output."""
    rows = []
    for span in spans:
        values = pair.reference(track, span), pair.reference(track, span, True)
        rows.append(np.array([*values, pair.output(track, span)], np.complex128))
        if (unusable := pair.unusable(track, span)) is not None:
            rows[-1][:, unusable] = 0
    return list(np.concatenate(rows, axis=1))


def step(pair: Pair, track: Track, spans: Sequence[range], free: Sequence[int]) -> Fit:
    """Only those in `free` may change, and only as far as the signal can show them."""
    x, slope, y = _gathered(pair, track, spans)
    fitter = CurveFitter(x) if CURVE in free else None
    if curve := fitter.curve(y) if fitter else pair.curve:
        x, slope = curve(x), curve.slope(x, slope)
    free = [n for n in ALL if n in free and (pair.is_complex if n == FREQUENCY else pair.has_delay)]
    samples = np.concatenate([np.arange(span.start, span.stop, dtype=float) for span in spans])
    own, theirs, deviations = energy(x), energy(y), np.zeros(3)
    gain = complex(np.vdot(x, y)) / own if own else 0j
    if not gain:
        return Fit(spans, track, 0j, theirs, 1.0, 1.0, spans[0].start, deviations)
    middle = float(np.vdot(x, x * samples).real) / own
    since, rest = samples - middle, y / gain - x
    error, to_share = energy(rest), abs(gain) ** 2 / theirs

    change, better = np.zeros(3), 0.0
    if free:
        effects = np.array([(slope, -slope * since, 2j * np.pi * since * x)[n] for n in free])
        effects -= np.outer(effects @ x.conj() / own, x)
        if fitter:
            effects -= [fitter.explained(effect) for effect in effects]
        if free[0] == DELAY and energy(effects[0]) < _NO_EFFECT * own:
            effects[np.array(free) != FREQUENCY] = 0
        rails = effects.view(np.float64)
        gram, pull = rails @ rails.T, rails @ rest.view(np.float64)
        # Of a sweep, a delay and a frequency offset are the same thing. The delay takes it.
        is_both = (free[0], free[-1]) == (DELAY, FREQUENCY)
        if is_both and gram[0, -1] ** 2 > _ALIKE * gram[0, 0] * gram[-1, -1]:
            free, gram, pull = free[:-1], gram[:-1, :-1], pull[:-1]
        noise = max(error, _ROUNDING * own) / max(2.0, len(x) * pair.width)
        # What is known beforehand keeps a short stretch, or a steady tone, from leading astray.
        known = noise / np.array([8 / pair.width, 3 * USUAL_CLOCK, 1.0])[free] ** 2
        scales = np.outer(roots := np.sqrt(np.diag(gram) + known), roots)
        inverse = np.linalg.pinv((gram + np.diag(known)) / scales, hermitian=True) / scales
        change[free] = moved = inverse @ (pull - known * np.array([0, track.clock, 0])[free])
        deviations[free] = np.sqrt(noise * np.abs(np.diag(inverse)))
        better = float(2 * moved @ pull - moved @ gram @ moved)

    clock = min(_MOST_CLOCK, max(-_MOST_CLOCK, track.clock + change[CLOCK]))
    time, frequency = track.time(middle) + change[DELAY], track.frequency + change[FREQUENCY]
    if free:
        track = replace(track.through(middle, time, clock), frequency=frequency)
    shares = error * to_share, max(0.0, error - better) * to_share
    return Fit(spans, track, gain, theirs, *shares, middle, deviations, curve)


def refined(
    pair: Pair, track: Track, spans: Sequence[range], free: Sequence[int], enough: float = 1e-5
) -> Fit:
    """Take steps until one gains less than `enough` of the error."""
    for _ in range(_MAX_STEPS):
        fit = step(pair, track, spans, free)
        track = fit.track
        if fit.error_before - fit.error <= enough * fit.error + _ROUNDING:
            break
    return fit


def line_through(fits: Sequence[Fit], usual: Fit, sample: float) -> tuple[Track, float]:
    """Return the track through their times, and the deviation of its time at a sample.

    `usual` gives the rest of the track, and what is known of the clock beforehand.
    """
    weights = np.array([max(fit.deviations[DELAY], 1e-4) ** -2 for fit in fits])
    samples = np.array([fit.middle for fit in fits])
    lags = np.array([fit.time - usual.track.time(fit.middle) for fit in fits])
    middle, lag = (float(np.average(values, weights=weights)) for values in (samples, lags))
    certainty = weights @ (samples - middle) ** 2 + max(usual.deviations[CLOCK], 1e-9) ** -2
    slope = float(weights @ ((samples - middle) * (lags - lag)) / certainty)
    clock = 1 / (1 / (1 + usual.track.clock) + max(-_MOST_CLOCK, min(_MOST_CLOCK, slope))) - 1
    deviation = math.sqrt(1 / weights.sum() + (sample - middle) ** 2 / certainty)
    return usual.track.through(middle, usual.track.time(middle) + lag, clock), deviation
