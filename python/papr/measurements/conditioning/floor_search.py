"""Finding a noise floor in a run of levels, and telling it from the bottom of a fade."""

import numpy as np
from numpy.typing import NDArray

from ...kernels.constants import Counts
from .noise_floor import ONE_GAP, Floor, Levels, histogram, lowest_population

SURE = 16
"""The fewest levels that overrule a floor, or end the wait for one early."""
WHITE_SPREAD = 1.5
"""A floor that spreads further is narrow in frequency, or drifts."""

_ABRUPT = 32
"""A passage from floor to burst of up to so many cells is an edge, however short the gaps."""
_BEGINNINGS = 1024, 4096


def lasting(mask: NDArray[np.bool_]) -> Counts:
    """Return where it is true three times in a row, which it is not as an edge passes."""
    return np.flatnonzero(mask[:-2] & mask[1:-1] & mask[2:])


def places_at(floor: Floor, levels: Levels, bottom: int | None = None) -> Counts:
    return lasting((levels >= max(1, bottom or floor.bottom)) & (levels <= floor.top))


def extent_of(floor: Floor, levels: Levels) -> tuple[int, int]:
    """Return the first cell that is well within this floor, and the one after the last."""
    places = places_at(floor, levels, round(2 * floor.median) - floor.top)
    return (int(places[0]), int(places[-1]) + 3) if len(places) else (0, 0)


def edges_over(floor: Floor, levels: Levels) -> int:
    """Count the passages between this floor and bursts that are too quick for a fade."""
    states = (levels > floor.gate).astype(np.int8)
    states[at_floor := places_at(floor, levels)] = -1
    places = np.flatnonzero(states)
    passages = np.diff(places)[np.diff(states[places]) != 0]
    slowest = max(_ABRUPT, len(at_floor) // (8 * len(passages) + 8))
    return int(np.count_nonzero(passages <= slowest))


def floor_at_start(levels: Levels, least: int) -> Floor | None:
    """Return the lowest population, as it is at first if it drifts."""
    whole = lowest_population(histogram(levels), least)
    if whole and whole.spread > WHITE_SPREAD:
        early = lowest_population(histogram(levels[: _BEGINNINGS[0]]), max(least, SURE))
        if early and early.spread < whole.spread - 0.5 and early.median < whole.clear:
            return early
    return whole


def first_floor(levels: Levels, earlier: Counts, least: int) -> Floor | None:
    """Return a floor of at least so many levels, with bursts over it.

    `earlier` counts levels before these.
    """
    counts = earlier + histogram(levels)
    floor = lowest_population(counts, ONE_GAP)
    if floor and not (floor.size >= least and floor.has_bursts(counts)):
        floor = None
    if floor and len(levels) and not edges_over(floor, levels):
        floor = None
    if earlier.any() or (floor and floor.spread <= WHITE_SPREAD):
        return floor
    # Drift blurs the valley over the floor.
    for part in (levels[:n] for n in _BEGINNINGS if n < len(levels)):
        other = lowest_population(counts := histogram(part), SURE)
        is_sharper = other and (not floor or other.spread < floor.spread - 0.5)
        if other and is_sharper and other.has_bursts(counts) and edges_over(other, levels) >= 4:
            return other
    return floor
