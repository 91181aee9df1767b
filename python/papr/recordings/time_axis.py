"""Telling a time or an index from a signal."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

SECONDS = {"s": 1.0, "sec": 1.0, "second": 1.0, "seconds": 1.0}
SECONDS |= {"ms": 1e-3, "us": 1e-6, "\u03bcs": 1e-6, "ns": 1e-9, "ps": 1e-12}


def never_falls(values: NDArray[Any]) -> bool:
    return not values.imag.any() and bool((values.real[1:] >= values.real[:-1]).all())


def climbs_evenly(pieces: Iterable[NDArray[Any]], first: float, last: float, count: int) -> bool:
    """Whether the values go from `first` to `last` in a line, give or take their printed digits."""
    if count < 8 or not -1e300 < first < last < 1e300:
        return False
    step, at = (last - first) / (count - 1), 0
    for piece in pieces:
        line = first + step * np.arange(at, at := at + len(piece))
        with np.errstate(all="ignore"):
            if not np.abs(piece - line).max() < (last - first) * 0.01:
                return False
    return True
