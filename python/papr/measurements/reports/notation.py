"""How reports write their numbers."""

import math

import numpy as np

PROBABILITIES = {key: float(key) for key in (f"{10.0**-n:.{n}f}" for n in range(1, 7))}
"""The rows of an analyzer's table, 10 % to 0.0001 %, by their keys under "level_db"."""


def percent(p: float) -> str:
    return f"{np.format_float_positional(100 * p, precision=6, fractional=False, trim='-')} %"


def factor_text(gain_db: float) -> str:
    """Return the gain for Multiply Const: in three digits, and never too high."""
    factor = 10 ** (gain_db / 20) * (1 + 1e-6)
    step = 10.0 ** (math.floor(math.log10(factor)) - 2)
    return f"{math.floor(factor / step) * step:.3g}"


def with_prefix(value: float, unit: str, digits: int = 9) -> str:
    power = min(3, max(0, int(math.log10(abs(value) or 1) // 3)))
    return f"{value / 1000**power:.{digits}g} {' kMG'[power].strip()}{unit}"


def seconds_text(seconds: float) -> str:
    """In two digits, and never too short."""
    step = 10.0 ** (math.floor(math.log10(seconds)) - 1)
    seconds = math.ceil(seconds / step - 1e-6) * step
    return f"{seconds:,.6g} s" if seconds > 0.999 else f"{1e3 * seconds:.6g} ms"


def band_text(center: float, width: float, frequency: float | None = None) -> str:
    """`frequency` is that of 0 Hz of the samples."""
    text = f"{with_prefix(width, 'Hz')} at {with_prefix(center, 'Hz')}"
    return text if frequency is None else f"{text}  ({with_prefix(frequency + center, 'Hz')})"
