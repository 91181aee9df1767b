"""Samples from codes, their power, and which of them are invalid."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..constants import MAX_POWER, Floats, Samples

SURELY_VALID = 7e14
"""A sample is valid if both its parts are under this."""


def raw_power(x: Samples) -> Floats:
    """Return |x|^2, NaN and infinity included."""
    with np.errstate(all="ignore"):
        power: Floats = np.square(x.real)
        if x.dtype.kind == "c":
            power += np.square(x.imag)
    return power


def valid_power(x: Samples) -> tuple[Floats, NDArray[np.bool_] | None]:
    """Return |x|^2 with zero for invalid samples, and a mask of those if there are any."""
    power = raw_power(x)
    limit = np.float32(MAX_POWER)
    if power.max(initial=0) <= limit:
        return power, None
    invalid = ~(power <= limit)
    power[invalid] = 0
    return power, invalid


def largest_part(x: Samples) -> float:
    """Return the highest |I| or |Q|, or NaN. It is much cheaper than the powers."""
    parts = x.view(np.float32)
    return float(np.maximum(parts.max(initial=0), -parts.min(initial=0)))


def count_invalid(x: Samples) -> int:
    invalid = None if largest_part(x) < SURELY_VALID else valid_power(x)[1]
    return 0 if invalid is None else int(np.count_nonzero(invalid))


def with_invalid_as(x: Samples, value: float) -> Samples:
    """Return x itself if all of it is valid."""
    invalid = valid_power(x)[1]
    return x if invalid is None else np.where(invalid, x.dtype.type(value), x)


def decode(codes: NDArray[Any], centre: float, out: Floats) -> None:
    out[...] = codes
    if centre:
        out -= np.float32(centre)
    out *= np.float32(0.5 ** (8 * codes.itemsize - 1))
