"""From the fit of an excerpt to one that also agrees with the envelope of the whole."""

from dataclasses import replace

from .correlation import settled, strongest_frequency
from .envelope_search import placement
from .filtering import cell_energies, independent_values
from .offset_fit import ALL, CURVE, USUAL_CLOCK, Fit, refined, step
from .pair import Pair, Track, strongest_start

_SPAN = 1 << 15
_STEADY_VALUES = 128
_STEADY_RANGE = 4
"""Of the powers of stretches with so many independent values: 6 dB."""
_MOST_ERROR = 0.25
_AS_GOOD, _NO_MATTER = 2, 0.01
"""Times the excerpt's share of error, and so much more."""


def _is_steady(pair: Pair) -> bool:
    cell = round(_STEADY_VALUES / pair.width)
    energies = cell_energies(pair.x, cell, pair.backend)[:-1]
    if pair.invalid[0] is not None:
        energies = energies[~pair.invalid[0][: len(energies) * cell].reshape(-1, cell).any(axis=1)]
    return len(energies) >= 8 and bool(energies.max() <= _STEADY_RANGE * energies.min())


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


def placed(pair: Pair, seed: Fit | None) -> tuple[Fit | None, bool]:
    """Return the better fit, and whether its delay is ambiguous. It may give the pair a curve."""
    is_modulated, wanted = _is_modulated(pair), seed.middle - seed.time if seed else 0.0
    # On steady modulation, compression averages out, and the envelope tells nothing more.
    if not pair.has_delay or (is_modulated and _is_steady(pair)):
        return seed, False
    if not (found := placement(pair, wanted)):
        return seed, False
    pair.curve = found.curve
    if seed and is_modulated and abs(found.delay - wanted) < 2 + USUAL_CLOCK * len(pair.y):
        return seed, found.is_ambiguous
    # A tone fits at any delay, so only the fit of a modulated excerpt is evidence.
    most = _AS_GOOD * _error(pair, seed) + _NO_MATTER if seed and is_modulated else _MOST_ERROR
    for is_inverted in (False, True)[: 1 + pair.is_complex]:
        fit = _fit_at(pair, Track(found.delay, is_inverted=is_inverted))
        if fit and _error(pair, fit) < most:
            return fit, found.is_ambiguous or (found.is_ramp and not is_modulated)
    pair.curve = None
    return seed, False
