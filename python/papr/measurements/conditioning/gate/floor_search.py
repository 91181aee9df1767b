"""Finding a noise floor in a run of levels, and telling it from the bottom of a fade."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....kernels.constants import Counts
from .excursions import NO_COUNTS, Backlog
from .noise_floor import ONE_GAP, Floor, Levels, histogram, lowest_population, may_have_bursts

SURE = 16
"""The fewest levels that overrule a floor, or end the wait for one early."""
SHORT = 32
"""The fewest levels in which a floor and bursts over it are sought."""
WHITE_SPREAD = 1.5
"""A floor that spreads further is narrow in frequency, or drifts."""

_ABRUPT = 32
"""A passage from floor to burst of up to so many cells is an edge, however short the gaps."""
_BEGINNING = 1024
"""Drift blurs a floor, and the valley over it. It is then taken from so many first levels."""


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


def first_floor(backlog: Backlog, least: int) -> Floor | None:
    """Return a floor of at least so many levels, with bursts over it."""
    levels = backlog.levels

    def floor_of(counts: Counts, edges: int) -> Floor | None:
        floor = lowest_population(counts, ONE_GAP) if may_have_bursts(counts) else None
        is_likely = floor and floor.size >= least and floor.has_bursts(counts)
        return floor if floor and is_likely and edges_over(floor, levels) >= edges else None

    floor = floor_of(backlog.older + histogram(levels), 1)
    if floor and floor.spread <= WHITE_SPREAD:
        return floor
    return floor_of(histogram(levels[:_BEGINNING]), 4) or floor


def floor_under(floor: Floor, levels: Levels) -> tuple[Floor | None, int]:
    """Return a lower floor if there is one, and how many of the levels lie before it."""
    under = (levels < floor.bottom) & (levels > 0)
    if under.any() and len(places := lasting(under)):
        rest = levels[places[0] :]
        # Noise in a narrow band has deep fades of its own.
        least = ONE_GAP if floor.spread < WHITE_SPREAD else 4 * SURE
        lower = lowest_population(histogram(rest), least)
        if lower and lower.spread > WHITE_SPREAD:
            lower = lowest_population(histogram(rest[:_BEGINNING]), least) or lower
        if lower and lower.median < floor.bottom:
            return lower, int(places[0])
    return None, len(levels)


class OwnFloor(NamedTuple):
    """A floor within an excursion from another."""

    floor: Floor
    edges: float
    """Between it and bursts. They are endless where it needs none to be the new floor."""
    start: int


def floor_within(
    excursion: Backlog,
    floor: Floor,
    needed: float,
    earlier: Floor | None = None,
    is_open: bool = False,
) -> OwnFloor | None:
    """Return the first floor over `floor` that has the edges `needed`, or else the lowest.

    `earlier` is the floor from before a dropout.
    """
    levels, older, base = excursion.levels, excursion.older, excursion.base
    counts = older + histogram(levels)
    if not (found := lowest_population(counts, SURE)):
        return None
    has_bursts = found.has_bursts(counts)
    has_drifted = found.median < floor.clear
    is_back = earlier and earlier.bottom <= found.median <= earlier.top
    edges = 0.0
    if has_drifted or (is_back and (has_bursts or is_open)):
        edges = np.inf
    elif has_bursts:
        # If the older levels reach the other side, there was an edge among them too.
        other_side = older[: found.top + 1] if levels[0] > found.gate else older[found.gate + 1 :]
        edges = edges_over(found, levels) + (other_side.sum() >= ONE_GAP)
    first, stop = extent_of(found, levels)

    # The lowest levels may be a later floor, or a burst on the far side of a step.
    parts = [Backlog(excursion.start, base + first, levels[:first], older)]
    if stop and edges < needed:
        parts.append(Backlog(base + stop, excursion.stop, levels[stop:], NO_COUNTS))
    for part in parts:
        other = floor_within(part, floor, needed) if len(part.levels) >= SHORT else None
        if other and other.edges >= needed:
            return other
    is_older = older[: found.top + 1].sum() >= SURE
    return OwnFloor(found, edges, excursion.start if is_older else base + first)
