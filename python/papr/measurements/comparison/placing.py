"""From the fit of an excerpt to one that also agrees with the envelope of the whole."""

from dataclasses import replace

from .correlation import settled, strongest_frequency
from .envelope_cells import has_equal_eighths
from .envelope_search import placement
from .filtering import cell_energies, energy, explained_share, independent_values
from .gain_curve import GainCurve
from .offset_fit import ALL, CURVE, USUAL_CLOCK, Fit, refined, step
from .pair import Pair, Track, strongest_start

_SPAN = 1 << 15
_STEADY_VALUES = 128
_STEADY_RANGE = 4
"""Of the powers of stretches with so many independent values: 6 dB."""
_MOST_ERROR = 0.25
_LESS, _LEAST_HARM = 0.85, 1e-4
_AS_GOOD, _NO_MATTER = 2, 0.01
"""Times the excerpt's share of error, and so much more."""


def _is_steady(pair: Pair) -> bool:
    cell = round(_STEADY_VALUES / pair.width)
    energies = cell_energies(pair.x, cell, pair.backend)[:-1]
    if pair.invalid[0] is not None:
        energies = energies[~pair.invalid[0][: len(energies) * cell].reshape(-1, cell).any(axis=1)]
    if len(energies) < 8 or energies.max() > _STEADY_RANGE * energies.min():
        return False
    return has_equal_eighths(energies)


def _is_modulated(pair: Pair) -> bool:
    """Whether the waveform of an excerpt tells its delay, apart from whole repeats."""
    start = strongest_start(pair.x, _SPAN, pair.backend)
    return independent_values(pair.x[start : start + _SPAN]) > _STEADY_VALUES


def _fit_at(pair: Pair, track: Track) -> Fit | None:
    """Of the strongest stretch. It leaves this delay only for one that is clearly better."""
    if len(inner := pair.inner(track)) < 8:
        return None
    span = inner[strongest_start(pair.y[inner.start : inner.stop], _SPAN, pair.backend) :][:_SPAN]
    if pair.is_complex:
        track = replace(track, frequency=strongest_frequency(pair, track, span))
    near, far = refined(pair, track, [span], ALL, 1e-3), settled(pair, track, span)
    return far if far and _error(pair, far) + _NO_MATTER < _error(pair, near) / _AS_GOOD else near


def _error(pair: Pair, fit: Fit) -> float:
    return step(pair, fit.track, fit.spans, [CURVE]).error


def _plainest_fit_at(pair: Pair, delay: int, most_error: float) -> Fit | None:
    inversions = (False, True)[: 1 + pair.is_complex]
    fits = (_fit_at(pair, Track(delay, is_inverted=each)) for each in inversions)
    return next((fit for fit in fits if fit and _error(pair, fit) < most_error), None)


def _leaves_out_signal(pair: Pair, track: Track, other: Track) -> bool:
    """After a loss of samples, the envelopes of a loop agree best on the part beyond the loss."""
    ours, theirs = (pair.y[span.start : span.stop] for span in map(pair.overlap, (track, other)))
    return len(ours) < _LESS * len(theirs) and energy(ours) < _LESS * energy(theirs)


def _helpful_curve(pair: Pair, fit: Fit, of_envelope: GainCurve) -> GainCurve | None:
    """That of the whole envelope has all levels. But a clock offset blurs it on steep edges."""
    x, y = pair.reference(fit.track, fit.spans[0]), pair.output(fit.track, fit.spans[0])
    if explained_share(of_envelope(x), y) > explained_share(x, y) - _LEAST_HARM:
        return of_envelope
    return step(pair, fit.track, fit.spans, [CURVE]).curve


def placed(pair: Pair, seed: Fit | None) -> tuple[Fit | None, bool]:
    """Return the better fit, and whether its delay is ambiguous. It may give the pair a curve."""
    is_modulated, wanted = _is_modulated(pair), seed.middle - seed.time if seed else 0.0
    # On steady modulation, compression averages out, and the envelope tells nothing more.
    if not pair.has_delay or (is_modulated and _is_steady(pair)):
        return seed, False
    found = placement(pair, wanted)
    if not found or (seed and _leaves_out_signal(pair, Track(found.delay), Track(wanted))):
        return seed, False
    is_ambiguous = found.is_ambiguous or (found.is_ramp and not is_modulated)
    agrees = abs(found.delay - wanted) < 2 + USUAL_CLOCK * len(pair.y)
    pair.curve = found.curve
    if not (seed and is_modulated and agrees):
        # A tone fits at any delay, so the fit of its excerpt is no evidence against another.
        most = _MOST_ERROR
        if seed and (is_modulated or agrees):
            most = _AS_GOOD * _error(pair, seed) + _NO_MATTER * (not agrees)
        if fit := _plainest_fit_at(pair, found.delay, most):
            seed, agrees = fit, True
    pair.curve = _helpful_curve(pair, seed, found.curve) if seed and agrees else None
    return seed, is_ambiguous and agrees
