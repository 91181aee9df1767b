"""Phases that make the envelope of a set of tones nearly flat.

From a sweep like Newman's, a quasi-Newton descent lowers the p-norm of the envelope's power for a
growing p, which tends to its peak. No sum goes through BLAS, whose threads may round differently.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]

MAX_SPAN = 1 << 14
"""Grid steps from the lowest tone to the highest."""

_OFF_GRID = 1e-8
"""Steps that rounding may move a frequency by."""

_SQUARINGS = (3, 5, 7, 8)
"""p is 2 to the power of each in turn."""
_FINE_SPAN = 1 << 11
"""Up to here the envelope has 8 points a step, and beyond it 6, to save time."""
_MEMORY = 12
_EFFORT = 5 << 20
"""Steps for each p, times the points of the envelope."""
_MOST_STEPS = 300
_GOOD_ENOUGH = 10 ** (0.7 / 10)
_STRETCHES = (0, 1, -1, 2, -2, 3, -3, 4, -4, 5)
"""Of the first sweep, in steps, for each try."""


def _dot(a: Values, b: Values) -> float:
    return float(np.einsum("i,i", a, b))


def _envelope(
    places: NDArray[np.intp], tones: NDArray[np.complex128], points: int
) -> NDArray[np.complex128]:
    bins = np.zeros(points, np.complex128)
    np.add.at(bins, places, tones)
    return np.fft.fft(bins)


def _norm(
    places: NDArray[np.intp], sizes: Values, points: int, squarings: int, phases: Values
) -> tuple[float, Values]:
    """Return the logarithm of the norm, and its gradient."""
    tones = sizes * np.exp(1j * phases)
    envelope = _envelope(places, tones, points)
    power = envelope.real**2 + envelope.imag**2
    peak = power.max()
    power = np.maximum(power / peak, 1e-2 if squarings > 3 else 1e-30)  # Or it would underflow.
    raised = power
    for _ in range(squarings):
        raised = raised * raised
    total = raised.sum()
    pull = np.fft.ifft(envelope * (raised / power))[places]
    gradient = (pull * tones.conj()).imag * (2 * points / (total * peak))
    return float(np.log(peak) + np.log(total) / 2**squarings), gradient


def _descend(cost: Callable[[Values], tuple[float, Values]], at: Values, steps: int) -> Values:
    """L-BFGS, with a line search that only backs off."""
    history: deque[tuple[Values, Values, float]] = deque(maxlen=_MEMORY)
    value, gradient = cost(at)
    scale = 0.1 / max(np.abs(gradient).max(), 1e-12)
    for _ in range(steps):
        move, shares = -gradient, []
        for moved, change, curvature in reversed(history):
            shares.append(_dot(moved, move) / curvature)
            move -= shares[-1] * change
        move *= scale
        for moved, change, curvature in history:
            move += (shares.pop() - _dot(change, move) / curvature) * moved
        for _ in range(12):
            new_value, new_gradient = cost(at + move)
            if new_value < value + 1e-4 * _dot(gradient, move):
                break
            move /= 3
        else:
            break
        change = new_gradient - gradient
        if (curvature := _dot(move, change)) > 0:
            history.append((move, change, curvature))
            scale = curvature / _dot(change, change)
        at, value, gradient = at + move, new_value, new_gradient
    return at


@lru_cache(maxsize=8)
def _optimized(grid_places: tuple[int, ...], amplitudes: tuple[float, ...]) -> Values:
    places, sizes = np.array(grid_places), np.array(amplitudes)
    sizes /= np.sqrt(_dot(sizes, sizes))
    span = int(places.max()) + 1
    least = max(1024, span * (8 if span <= _FINE_SPAN else 6))
    points = min(n << (least // n).bit_length() for n in (4, 5, 6))
    steps = min(_MOST_STEPS, _EFFORT // points)
    # A sweep that stays on each tone for as long as its share of the power: Schroeder's rule.
    order = np.argsort(places, kind="stable")
    sweep = np.zeros(len(places))
    turns = np.cumsum(np.cumsum(sizes[order] ** 2)[:-1] * np.diff(places[order]))
    sweep[order[1:]] = 2 * np.pi * turns

    lowest = np.inf
    best: NDArray[np.float64] = sweep
    for start in range(min(len(_STRETCHES), max(1, 16384 // points))):
        # The sweep is symmetric, and so would be every step from it. A sweep that is a little
        # longer or shorter ends in another hollow.
        jitter = np.random.RandomState(start).uniform(-0.05, 0.05, len(sweep))
        phases = sweep * (1 + _STRETCHES[start] / span) + jitter
        for squarings in _SQUARINGS:
            phases = _descend(partial(_norm, places, sizes, points, squarings), phases, steps)
        peak = np.abs(_envelope(places, sizes * np.exp(1j * phases), 4 * points)).max() ** 2
        if peak < lowest:
            lowest, best = peak, phases
        if lowest < _GOOD_ENOUGH:
            break
    return best


def _grid_places(frequencies: Sequence[Fraction]) -> tuple[int, ...]:
    """Count steps from the lowest, on the coarsest grid that holds all."""
    lowest = min(frequencies)
    span = max(frequencies) - lowest or Fraction(1)
    shares = [(frequency - lowest) / span for frequency in frequencies]
    steps = 1
    for share in shares:
        steps = math.lcm(steps, share.limit_denominator(MAX_SPAN).denominator)
        if steps > MAX_SPAN or abs(share * steps - round(share * steps)) > _OFF_GRID:
            raise ValueError(
                "phases='optimized' needs frequencies on an even grid, with at most "
                f"{MAX_SPAN} steps from the lowest to the highest"
            )
    return tuple(round(share * steps) for share in shares)


def optimized_phases(frequencies: Sequence[Fraction], amplitudes: Values) -> Values:
    """Return radians. Tones on no grid drift through all phases, so that none are better."""
    if np.count_nonzero(amplitudes) < 3:
        return np.zeros(len(amplitudes))
    sizes = np.abs(amplitudes)
    phases = _optimized(_grid_places(frequencies), tuple(sizes / sizes.max()))
    return phases + np.pi * (amplitudes < 0)
