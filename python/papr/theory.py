"""Formulas for the peak-to-average power ratio (PAPR) of common signals.

The module also gives the complementary cumulative distribution function (CCDF) of noise and of
OFDM. Levels are in dB above the average power. Signals are complex envelopes, unless you pass
`real=True`.

Example:
    >>> from gnuradio import papr
    >>> round(papr.theory.tones_papr_db(2), 2)
    3.01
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
    """Return the peak-to-average power ratio (PAPR) of N equal tones that peak together.

    Args:
        tones: the number N of tones.
        real: True for a real signal, False for a complex envelope.

    Returns:
        The PAPR in dB. It is 10 log10(N), or 10 log10(2 N) for a real signal.

    Example:
        >>> from gnuradio import papr
        >>> round(papr.theory.tones_papr_db(10), 2)
        10.0
    """
    count = options.whole("tones", tones, 1)
    return _in_phase_papr_db(count, count, real)


def two_tone_papr_db(a: float = 1.0, b: float = 1.0, *, real: bool = False) -> float:
    """Return the peak-to-average power ratio (PAPR) of two tones that peak together.

    Args:
        a: the linear amplitude of the first tone.
        b: the linear amplitude of the second tone, in the same unit as `a`.
        real: True for a real signal, False for a complex envelope.

    Returns:
        The PAPR in dB. As a ratio it is (a + b)^2 / (a^2 + b^2), or twice that for a real signal.

    Example:
        >>> from gnuradio import papr
        >>> round(papr.theory.two_tone_papr_db(1, 1), 2)
        3.01
    """
    a, b = options.number("a", a, 0), options.number("b", b, 0)
    if not (largest := max(a, b)):
        raise ValueError("a and b must not both be 0")
    a, b = a / largest, b / largest
    return _in_phase_papr_db(a + b, a * a + b * b, real)


def qam_papr_db(order: int) -> float:
    """Return the peak-to-average power ratio (PAPR) of square QAM, before pulse shaping.

    Args:
        order: the number M of constellation points. It must be a square, such as 16 or 64.

    Returns:
        The PAPR in dB. As a ratio it is 3 (sqrt(M) - 1) / (sqrt(M) + 1).

    Example:
        >>> from gnuradio import papr
        >>> round(papr.theory.qam_papr_db(16), 2)
        2.55
    """
    side = math.isqrt(options.whole("order", order, 4))
    if side * side != order:
        raise ValueError(f"order must be a square number such as 16 or 64, not {order!r}")
    return 10 * math.log10(3 * (side - 1) / (side + 1))


def gaussian_ccdf(levels_db: ArrayLike, *, real: bool = False) -> NDArray[np.float64]:
    """Return the complementary cumulative distribution function (CCDF) of Gaussian noise power.

    Args:
        levels_db: one level or an array of levels, in dB above the average power.
        real: True for a real signal, False for a complex envelope.

    Returns:
        The fraction of the samples above each level. With the level as a power ratio g, it is
        exp(-g), or erfc(sqrt(g / 2)) for a real signal.

    Example:
        >>> from gnuradio import papr
        >>> papr.theory.gaussian_ccdf([0, 10]).round(6).tolist()
        [0.367879, 4.5e-05]
    """
    ratios = _ratios(levels_db)
    if real:
        return np.asarray(np.vectorize(math.erfc, otypes=[float])(np.sqrt(ratios / 2)))[()]
    return np.asarray(np.exp(-ratios))[()]


def gaussian_level_db(p: float, *, real: bool = False) -> float:
    """Return the level that a fraction of the samples of Gaussian noise exceeds.

    Args:
        p: the fraction of the samples, between 0 and 1. For example, 0.001 is 0.1 %.
        real: True for a real signal, False for a complex envelope.

    Returns:
        The level in dB above the average power. This is the inverse of `gaussian_ccdf`.

    Example:
        >>> from gnuradio import papr
        >>> round(papr.theory.gaussian_level_db(0.001), 2)
        8.39
    """
    p = options.probability("p", p)
    if not real:
        return 10 * math.log10(-math.log(p))
    from statistics import NormalDist  # Slow to load.

    return 20 * math.log10(-NormalDist().inv_cdf(p / 2))


def gaussian_mean_papr_db(samples: int) -> float:
    """Return the expected peak-to-average power ratio (PAPR) of complex Gaussian noise.

    Args:
        samples: the number N of independent samples.

    Returns:
        The mean of the linear PAPR, 1 + 1/2 + ... + 1/N, converted to dB.

    Example:
        >>> from gnuradio import papr
        >>> round(papr.theory.gaussian_mean_papr_db(1000), 2)
        8.74
    """
    count = options.whole("samples", samples, 1)
    if count > 10_000:
        return 10 * math.log10(math.log(count) + np.euler_gamma + 0.5 / count)
    return 10 * math.log10(math.fsum(1 / k for k in range(1, count + 1)))


def ofdm_ccdf(
    levels_db: ArrayLike, subcarriers: int, *, oversampled: bool = False
) -> NDArray[np.float64]:
    """Return how often the peak-to-average power ratio (PAPR) of an OFDM symbol exceeds a level.

    This is an approximation of its complementary cumulative distribution function (CCDF).

    Args:
        levels_db: one PAPR level or an array of levels, in dB.
        subcarriers: the number N of subcarriers.
        oversampled: True includes the peaks between the samples, by using 2.8 N in place of N.

    Returns:
        The fraction of the symbols above each level. With the level as a power ratio g, it is 1 -
        (1 - exp(-g))^N.

    Example:
        >>> from gnuradio import papr
        >>> round(float(papr.theory.ofdm_ccdf(10, subcarriers=256)), 4)
        0.0116
    """
    exponent = _independent_samples(subcarriers, oversampled)
    with np.errstate(divide="ignore"):
        return np.asarray(-np.expm1(exponent * np.log1p(-np.exp(-_ratios(levels_db)))))[()]


def ofdm_level_db(p: float, subcarriers: int, *, oversampled: bool = False) -> float:
    """Return the peak-to-average power ratio (PAPR) that a fraction of OFDM symbols exceeds.

    Args:
        p: the fraction of the symbols, between 0 and 1. For example, 0.001 is 0.1 %.
        subcarriers: the number N of subcarriers.
        oversampled: True includes the peaks between the samples, by using 2.8 N in place of N.

    Returns:
        The approximate PAPR in dB. This is the inverse of `ofdm_ccdf`.

    Example:
        >>> from gnuradio import papr
        >>> round(papr.theory.ofdm_level_db(0.001, subcarriers=256), 2)
        10.95
    """
    exponent = _independent_samples(subcarriers, oversampled)
    return gaussian_level_db(-math.expm1(math.log1p(-options.probability("p", p)) / exponent))
