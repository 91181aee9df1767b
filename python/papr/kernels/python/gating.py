"""The per-sample work of the gate."""

import numpy as np
from numpy.typing import NDArray

from ..constants import GATE_CELLS, RINGING, SILENCE, Counts, Floats, Samples
from .power import valid_power


def _power(x: Samples, dc: complex) -> Floats:
    if not dc:
        return valid_power(x)[0]
    with np.errstate(all="ignore"):
        power = valid_power(x - x.dtype.type(dc if x.dtype.kind == "c" else dc.real))[0]
    power *= x != 0
    return power


def cell_powers(x: Samples, dc: complex, cell: int, out: Floats) -> None:
    whole, weights = len(x) // cell, np.full(cell, 1 / cell, np.float32)
    step = max(1, (1 << 16) // cell)
    with np.errstate(under="ignore"):
        for first in range(0, whole, step):
            stop = min(whole, first + step)
            power = _power(x[first * cell : stop * cell], dc).reshape(-1, cell)
            np.einsum("ij,j->i", power, weights, out=out[first:stop])
        if len(rest := x[whole * cell :]):
            out[whole] = _power(rest, dc).sum(dtype=np.float64) / cell


def smooth(cells: Floats, out: Floats) -> None:
    pairs = cells[:-1] + cells[1:]
    np.add(pairs[:-2], pairs[2:], out=out)
    with np.errstate(under="ignore"):
        out *= np.float32(1 / GATE_CELLS)
    if not cells.min():
        least = np.minimum(cells[:-1], cells[1:])
        np.negative(out, out=out, where=np.minimum(least[:-2], least[2:]) == 0)


def to_levels(smoothed: Floats, out: NDArray[np.int16]) -> None:
    decibels = np.log10(np.maximum(np.abs(smoothed), np.float32(SILENCE)))
    decibels *= np.float32(10)
    decibels += np.float32(0.5 - 10 * np.log10(SILENCE))
    out[:] = np.copysign(decibels, smoothed, out=decibels)


def gate_edges(
    x: Samples,
    dc: complex,
    smoothed: Floats,
    start: int,
    cell: int,
    opening: float,
    ringing: int,
    is_open: bool,
    out: Counts,
) -> int:
    level = np.abs(smoothed)
    high = level > np.float32(opening)
    decisive = np.flatnonzero(high | (level < np.float32(opening / 2)))
    states = high[decisive]
    changes = np.flatnonzero(np.diff(states, prepend=is_open))
    if not len(changes):
        return 0
    opens, length = states[changes], (GATE_CELLS + ringing) * cell
    first = start + (decisive[changes] - (1 + ringing) * ~opens) * cell
    places = first[:, None] + np.arange(length)
    power = _power(x.take(places, mode="clip"), dc) * ((places >= 0) & (places < len(x)))

    # The running sum of (power - level) falls in idle time and climbs in a burst. Taken from the
    # idle side, it is least at the edge.
    passing = np.where(opens, opening, opening / 2)
    if ringing:
        passing = np.maximum(passing, RINGING * power.max(axis=1))
    excess = power - passing[:, None]
    inwards = np.where(opens[:, None], excess, excess[:, ::-1])
    sums = np.zeros((len(first), length + 1))
    np.cumsum(inwards, axis=1, out=sums[:, 1:])
    idle = sums.argmin(axis=1)
    out[: len(first)] = first + np.where(opens, idle, length - idle)
    return len(first)
