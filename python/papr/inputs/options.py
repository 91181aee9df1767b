"""Checks of users' arguments. Each returns the value in the form that the code uses."""

import cmath
import math
from collections.abc import Sequence
from numbers import Complex, Integral, Real
from typing import Literal, TypeVar

import numpy as np

from ..kernels.constants import OUTPUTS

T = TypeVar("T")

GateLevel = float | Literal["auto"] | None

MAX_COUNT = 1 << 48
MAX_DB = 300
_MAX_UNIT = 16
_MAX_BUFFER = 1 << 26


def _real(name: str, value: object, rule: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be {rule}, not {value!r}")
    if isinstance(value, Integral) and abs(int(value)) > 1e308:
        raise ValueError(f"{name} must be {rule}")
    return float(value)


def whole(name: str, value: object, low: int, high: int = MAX_COUNT) -> int:
    """Floats such as 1e6 or 44100 * 0.07 pass, since that is how counts are typed in GRC."""
    rule = f"a whole number from {low} to {high}"
    real = _real(name, value, rule)
    if math.isfinite(real) and abs(real - round(real)) <= min(1e-3, 1e-14 * abs(real)):
        real = float(round(real))
    if not (low <= real <= high and real.is_integer()):
        raise ValueError(f"{name} must be {rule}, not {value!r}")
    return int(real)


def number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    rule = "a finite number" + (f" of at least {low:g}" if math.isfinite(low) else "")
    if math.isfinite(high):
        rule = f"a number from {low:g} to {high:g}"
    real = _real(name, value, rule)
    if not (low <= real <= high and math.isfinite(real)):
        raise ValueError(f"{name} must be {rule}, not {value!r}")
    return real


def positive(name: str, value: object) -> float:
    real = _real(name, value, "a finite number above 0")
    if not 0 < real < math.inf:
        raise ValueError(f"{name} must be a finite number above 0, not {value!r}")
    return real


def probability(name: str, value: object) -> float:
    real = _real(name, value, "a fraction above 0 and below 1")
    if not 0 < real < 1:
        raise ValueError(f"{name} must be a fraction above 0 and below 1, not {value!r}")
    return real


def flag(name: str, value: object) -> bool:
    if not isinstance(value, Integral | np.bool_) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def choice(name: str, value: object, allowed: Sequence[T]) -> T:
    if isinstance(value, str | Real) and not isinstance(value, bool):
        for candidate in allowed:
            if value == candidate:
                return candidate
    raise ValueError(f"{name} must be one of {', '.join(map(repr, allowed))}, not {value!r}")


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{name} must be a string, not {value!r}")
    return value


def offset_db(value: object) -> float:
    return number("offset_db", value, -MAX_DB, MAX_DB)


def sample_rate(value: object) -> float | None:
    return None if value is None else positive("sample_rate", value)


def buffer_size(value: object, default: int) -> int:
    return default if value is None else whole("buffer_size", value, 0, _MAX_BUFFER)


def clip_level(value: object) -> float | None:
    return None if value is None else number("clip_level", value, 1e-30, 1e30)


def unit(value: object) -> str | None:
    if value is None or not (name := text("unit", value)):
        return None
    if len(name) > _MAX_UNIT or not name.isprintable():
        raise ValueError(f"unit must be up to {_MAX_UNIT} printable characters, not {value!r}")
    return name


def oversample(value: object) -> int:
    return choice("oversample", value, (1, 2, 4, 8))


def is_linear(units: object) -> bool:
    return choice("units", units, ("db", "linear")) == "linear"


def outputs(value: object) -> tuple[int, ...]:
    names = (value,) if isinstance(value, str) else value
    rule = "outputs must name one or more of 'papr', 'peak' and 'average', each once"
    if not isinstance(names, Sequence):
        raise TypeError(f"{rule}, not {value!r}")
    if not names or any(name not in OUTPUTS for name in names) or len(set(names)) < len(names):
        raise ValueError(f"{rule}, not {value!r}")
    return tuple(OUTPUTS.index(name) for name in names)


def gate_db(value: object) -> GateLevel:
    if value is None:
        return None
    if isinstance(value, str):
        if value != "auto":
            raise ValueError(f"gate_db must be a level in dBFS, 'auto' or None, not {value!r}")
        return "auto"
    return number("gate_db", value, -MAX_DB, MAX_DB)


def remove_dc(value: object) -> bool | complex:
    """True estimates the DC; a float or complex number is a DC that is already known."""
    if isinstance(value, Integral | np.bool_) and value in (0, 1):
        return bool(value)
    if isinstance(value, Integral) or not isinstance(value, Complex):
        raise TypeError(f"remove_dc must be True, False or the DC as a float, not {value!r}")
    if not (cmath.isfinite(complex(value)) and abs(complex(value)) <= 1e15):
        raise ValueError(f"remove_dc must be a DC of at most 1e15, not {value!r}")
    return complex(value)
