"""Telling a time or an index from a signal."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

SECONDS = {"s": 1.0, "sec": 1.0, "second": 1.0, "seconds": 1.0}
SECONDS |= {"ms": 1e-3, "us": 1e-6, "\u03bcs": 1e-6, "ns": 1e-9, "ps": 1e-12}

UNEVEN = "its time steps are uneven, so the figures are those of its rows, and not over time"
_FEWEST_RISING = 16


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


def is_rising(values: NDArray[Any]) -> bool:
    """Whether they can only be a time or an index, be their steps even or not."""
    steps = np.count_nonzero(values.real[1:] > values.real[:-1])
    return len(values) >= _FEWEST_RISING and never_falls(values) and steps > len(values) / 2


def weighted_by_time(
    pieces: Iterable[tuple[NDArray[Any], NDArray[Any]]],
) -> tuple[float, float] | None:
    """From times and powers, return the PAPR in dB of the rows, and that over time.

    None if the time goes back, or there is no power.
    """
    rows = row_sum = seconds = energy = peak = 0.0
    held = np.zeros((2, 0))
    for times, powers in pieces:
        new = np.array([times, powers])[:, np.isfinite(times + powers)]
        rows, row_sum, peak = rows + new.shape[1], row_sum + new[1].sum(), new[1].max(initial=peak)
        both = np.concatenate((held, new), axis=1)
        if ((steps := np.diff(both[0])) < 0).any():
            return None
        energy += steps @ (both[1, 1:] + both[1, :-1]) / 2
        seconds, held = seconds + steps.sum(), both[:, -1:]
    if not 0 < energy < np.inf:
        return None
    return 10 * np.log10(peak * rows / row_sum), 10 * np.log10(peak * seconds / energy)


def strays(times: NDArray[Any]) -> bool:
    """Whether they lie further from even steps than rounding them to a few digits explains."""
    steps = np.diff(times)
    line = np.linspace(times[0], times[-1], len(times))
    return bool(np.abs(times - line).max() > steps[steps > 0].min(initial=np.inf))
