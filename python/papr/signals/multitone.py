"""A sum of tones whose phases never drift."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..inputs import options
from .optimized_phases import optimized_phases

MAX_TONES = 4096
PHASE_RULES = ("in_step", "random", "newman", "rudin_shapiro", "optimized")

_ROW = 256


def _numbers(name: str, values: ArrayLike, count: int | None = None) -> NDArray[np.float64]:
    """With `count`, a single number stands for that many."""
    rule = f"{name} must be {count or f'1 to {MAX_TONES}'} finite numbers, one for each tone"
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(rule) from None
    if count and not array.ndim:
        array = np.full(count, array)
    if array.dtype.kind not in "iuf" or array.ndim != 1 or not np.isfinite(array).all():
        raise ValueError(f"{rule}, not {values!r}")
    if not (len(array) == count if count else 1 <= len(array) <= MAX_TONES):
        raise ValueError(f"{rule}, not {len(array)}")
    return array.astype(np.float64)


def _phases(
    phases: str | ArrayLike, cycles: list[Fraction], sizes: NDArray[np.float64], seed: int
) -> NDArray[np.float64]:
    count = len(cycles)
    if not isinstance(phases, str):
        return _numbers("phases", phases, count)
    rule = options.choice("phases", phases, PHASE_RULES)
    k = np.arange(count)
    if rule == "random":
        return np.random.default_rng(seed).uniform(0, 2 * np.pi, count)
    if rule == "newman":
        return np.pi * k**2 / count
    if rule == "rudin_shapiro":
        return np.pi * np.array([(n & n >> 1).bit_count() % 2 for n in range(count)])
    if rule == "optimized":
        return optimized_phases(cycles, sizes)
    return np.zeros(count)


class Multitone:
    """Each phase is worked out from the sample's number in exact fractions, never accumulated."""

    def __init__(
        self,
        sample_rate: float,
        tones: int,
        spacing: float | str | None,
        frequencies: ArrayLike | None,
        amplitudes: ArrayLike,
        phases: str | ArrayLike,
        seed: int,
    ) -> None:
        rate = Fraction(options.positive("sample_rate", sample_rate))
        if frequencies is None:
            count = options.whole("tones", tones, 1, MAX_TONES)
            is_auto = isinstance(spacing, str) and spacing == "auto"
            step = Fraction(1, max(32 if is_auto else 1024, 1 << (4 * count - 1).bit_length()))
            if spacing is not None and not is_auto:
                step = Fraction(options.positive("spacing", spacing)) / rate
            self._cycles = [step * k for k in range(1, count + 1)]
        else:
            self._cycles = [Fraction(f) / rate for f in _numbers("frequencies", frequencies)]
        self.tones = count = len(self._cycles)
        if max(map(abs, self._cycles)) > Fraction(1, 2):
            name = "tones * spacing" if frequencies is None else "frequencies"
            raise ValueError(f"{name} must be within half the sample rate, {float(rate) / 2:g} Hz")
        sizes = _numbers("amplitudes", amplitudes, count)
        if np.abs(sizes).sum() > 1e15:
            raise ValueError("amplitudes must add up to at most 1e15")
        angles = _phases(phases, self._cycles, sizes, options.whole("seed", seed, 0))
        self._weights = sizes * np.exp(1j * angles)
        self._row = self._turned(1, np.arange(_ROW)).T

    def samples(self, start: int, count: int) -> NDArray[np.complex128]:
        """Return `count` samples from sample number `start`."""
        first = self._weights * self._turned(start, np.ones(1))
        row_starts = first * self._turned(_ROW, np.arange(-(-count // _ROW)))
        rows: NDArray[np.complex128] = row_starts @ self._row
        return rows.ravel()[:count]

    def _turned(self, samples: int, times: NDArray[Any]) -> NDArray[np.complex128]:
        """Each tone's phasor, along a row, after each of `times` lots of `samples`."""
        turns = [c.numerator * samples % c.denominator / c.denominator for c in self._cycles]
        return np.exp(2j * np.pi * np.outer(times, turns))
