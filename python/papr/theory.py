"""Closed forms for PAPR and the CCDF. Levels are in dB above the average power.

Signals are complex envelopes unless `real=True`.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .inputs import options

__all__ = [
    "gaussian_ccdf",
    "gaussian_level_db",
    "gaussian_mean_papr_db",
    "ofdm_ccdf",
    "ofdm_level_db",
    "qam_papr_db",
    "tones_papr_db",
    "two_tone_papr_db",
]

_OVERSAMPLED_EXPONENT = 2.8
"""An oversampled symbol of N carriers peaks about as 2.8 N independent samples would."""


def _in_phase_papr_db(amplitude_sum: float, power_sum: float, real: bool) -> float:
    return 10 * math.log10((2 if real else 1) * amplitude_sum**2 / power_sum)


def _ratios(levels_db: ArrayLike) -> NDArray[np.float64]:
    with np.errstate(over="ignore"):
        return np.asarray(10 ** (np.asarray(levels_db, np.float64) / 10))


def _independent_samples(subcarriers: int, oversampled: bool) -> float:
    count = options.whole("subcarriers", subcarriers, 1)
    return count * _OVERSAMPLED_EXPONENT if oversampled else count


def tones_papr_db(tones: int = 1, *, real: bool = False) -> float:
    """PAPR of N equal tones in phase: 10 log N, or 10 log 2N if real."""
    count = options.whole("tones", tones, 1)
    return _in_phase_papr_db(count, count, real)


def two_tone_papr_db(a: float = 1.0, b: float = 1.0, *, real: bool = False) -> float:
    """PAPR of two tones of amplitudes a and b: (a + b)^2 / (a^2 + b^2), and twice that if real."""
    a, b = options.number("a", a, 0), options.number("b", b, 0)
    if not (largest := max(a, b)):
        raise ValueError("a and b must not both be 0")
    a, b = a / largest, b / largest
    return _in_phase_papr_db(a + b, a * a + b * b, real)


def qam_papr_db(order: int) -> float:
    """PAPR of the symbols of square M-QAM, before pulse shaping: 3 (sqrt M - 1) / (sqrt M + 1)."""
    side = math.isqrt(options.whole("order", order, 4))
    if side * side != order:
        raise ValueError(f"order must be a square number such as 16 or 64, not {order!r}")
    return 10 * math.log10(3 * (side - 1) / (side + 1))


def gaussian_ccdf(levels_db: ArrayLike, *, real: bool = False) -> NDArray[np.float64]:
    """Fraction of Gaussian noise over each level g: exp(-g), or erfc(sqrt(g / 2)) if real."""
    ratios = _ratios(levels_db)
    if real:
        return np.asarray(np.vectorize(math.erfc, otypes=[float])(np.sqrt(ratios / 2)))[()]
    return np.asarray(np.exp(-ratios))[()]


def gaussian_level_db(p: float, *, real: bool = False) -> float:
    """The level that a fraction p of Gaussian noise exceeds: the inverse of `gaussian_ccdf`."""
    p = options.probability("p", p)
    if not real:
        return 10 * math.log10(-math.log(p))
    from statistics import NormalDist  # Slow to load.

    return 20 * math.log10(-NormalDist().inv_cdf(p / 2))


def gaussian_mean_papr_db(samples: int) -> float:
    """Mean linear PAPR of N complex Gaussian samples, in dB: 1 + 1/2 + ... + 1/N."""
    count = options.whole("samples", samples, 1)
    if count > 10_000:
        return 10 * math.log10(math.log(count) + np.euler_gamma + 0.5 / count)
    return 10 * math.log10(math.fsum(1 / k for k in range(1, count + 1)))


def ofdm_ccdf(
    levels_db: ArrayLike, subcarriers: int, *, oversampled: bool = False
) -> NDArray[np.float64]:
    """Approximate fraction of OFDM symbols with a PAPR over each level g: 1 - (1 - exp(-g))^N.

    With `oversampled`, for the peaks between samples too, the exponent is 2.8 N.
    """
    exponent = _independent_samples(subcarriers, oversampled)
    with np.errstate(divide="ignore"):
        return np.asarray(-np.expm1(exponent * np.log1p(-np.exp(-_ratios(levels_db)))))[()]


def ofdm_level_db(p: float, subcarriers: int, *, oversampled: bool = False) -> float:
    """The PAPR that about a fraction p of OFDM symbols exceeds: the inverse of `ofdm_ccdf`."""
    exponent = _independent_samples(subcarriers, oversampled)
    return gaussian_level_db(-math.expm1(math.log1p(-options.probability("p", p)) / exponent))
