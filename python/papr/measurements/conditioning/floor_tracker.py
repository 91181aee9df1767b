"""The level of the automatic gate, which follows the noise floor through time.

Between bursts the smoothed power keeps coming back to the floor. If it stays away for long, and
meanwhile has bursts over a floor of its own, the floor has stepped up; if it falls under the floor,
that has stepped down. The gate's level then changes from where the step was, not where it showed.

Places and lengths here are counted in the gate's cells.
"""

import copy

import numpy as np
from numpy.typing import NDArray

from ...kernels.constants import GATE_CELLS, Counts
from .absences import Absences
from .floor_search import (
    SURE,
    WHITE_SPREAD,
    edges_over,
    extent_of,
    first_floor,
    floor_at_start,
    lasting,
    places_at,
)
from .noise_floor import (
    NO_LEVELS,
    ONE_GAP,
    SILENCE_DB,
    Changes,
    Floor,
    Levels,
    histogram,
    lowest_population,
)

_NO_COUNTS = histogram(NO_LEVELS)
_REMEMBERED = 1 << 15
"""Of an absence from the floor, the levels that are kept. Earlier ones are only counted."""
_SHORT, _LONG = 32, 1024
"""An absence under the second is a burst, unless the stream starts or ends in it."""
_MANY_EDGES = 5
_UNDER_BURSTS_DB = 45
"""The gate lies no further under the weakest burst, and so leaves out the tails of filters."""
_SILENT = Floor(-1, 0, 0)


class FloorTracker:
    def __init__(self, patience: int, is_eager: bool) -> None:
        """
        Args:
            patience: how long an absence from the floor may last before it is judged.
            is_eager: take the first floor as soon as it is sure, for a stream that should not wait.
        """
        self.changes: Changes = []
        self.position = 0
        self.away_from = 0
        """Where the floor was last seen. From there on the level may yet change."""
        self.is_waiting = False
        """Whether the gate should hold back what lies after `away_from`."""
        self._patience = patience
        self._is_eager = is_eager
        self._floor: Floor | None = None
        self._before_drop: Floor | None = None
        """The floor before the last step down, for as long as that may have been a dropout."""
        self._since = 0
        self._longest_burst = 0
        self._longest_packet = 0
        """A burst that has quiet parts of its own."""
        self._weakest_burst: int | None = None
        """All three of those over the present floor."""
        self._adopted_at = 0
        self._away = NO_LEVELS
        self._forgotten = _NO_COUNTS
        self._has_silence = False
        self._next_push: int | None = None

    def copy(self) -> "FloorTracker":
        twin = copy.copy(self)
        twin.changes = list(self.changes)
        return twin

    def push(self, new: Levels, next_push: int | None) -> None:
        """Take the next levels. `next_push` is how many will follow, or None at a stream's end."""
        self.position += len(new)
        self._next_push = next_push
        levels = np.concatenate((self._away, new))
        if not self._floor:
            self._seek_first_floor(levels)
        while self._floor and (step := self._follow(self._floor, levels)):
            levels = levels[step:]
            self._forgotten, self.away_from = _NO_COUNTS, self.position - len(levels)
        if (before := len(levels) - (self.position - self.away_from)) >= 0 and self._floor:
            levels, self._forgotten = levels[before:], _NO_COUNTS
        if len(levels) > _REMEMBERED:
            self._forgotten = self._forgotten + histogram(levels[:-_REMEMBERED])
        self._away = levels[-_REMEMBERED:].copy()
        self.is_waiting = not self._is_due(self.position - self.away_from)

    def after_steps(self, levels: Levels, step: int) -> tuple["FloorTracker", Levels]:
        """Return the tracker that has taken all the whole steps of these levels, and the rest.

        Steps in which nothing happens are taken at once.
        """
        whole = len(levels) - len(levels) % step
        for start in range(0, whole, step):
            if self._floor and start <= 2 * step and start + step < whole:
                (twin := self.copy()).push(levels[start:whole], step)
                if (
                    twin.changes == self.changes
                    and max(twin._longest_burst, len(twin._away)) < step
                ):
                    return twin, levels[whole:]
            self.push(levels[start : start + step], step)
        return self, levels[whole:]

    def learn_from(self, later: "FloorTracker") -> None:
        """Take up the floor of a stream that comes after this one."""
        if later._floor:
            self._adopt(self.position if self._floor else 0, later._floor)
            self.changes[-1] = self.changes[-1][0], later.changes[-1][1]
            self._weakest_burst = later._weakest_burst
            self._away, self._forgotten, self.away_from = NO_LEVELS, _NO_COUNTS, self.position
        elif not self._floor:
            self._forgotten = self._forgotten + later._forgotten + histogram(later._away)
            self._has_silence |= later._has_silence
            self.push(NO_LEVELS, None)

    def _is_due(self, age: int) -> bool:
        """Whether an absence of this age cannot wait for more levels."""
        return self._next_push is None or age + self._next_push > self._patience

    def _change(self, start: int, level: int) -> None:
        while self.changes and self.changes[-1][0] >= start:
            self.changes.pop()
        self.changes.append((start, float(level + SILENCE_DB)))

    def _adopt(self, start: int, floor: Floor) -> None:
        self._change(start, floor.gate)
        self._floor, self._before_drop, self._since, self._adopted_at = floor, None, start, start
        self._longest_burst, self._longest_packet, self._weakest_burst = 0, 0, None

    def _seek_first_floor(self, levels: Levels) -> None:
        self._has_silence |= not levels.all()
        if self._has_silence and (levels.any() or self._forgotten.any()):
            self._adopt(0, _SILENT)
        elif (is_due := self._is_due(self.position)) or self._is_eager:
            floor = first_floor(levels, self._forgotten, ONE_GAP if is_due else SURE)
            if floor:
                self._adopt(0, floor)

    def _follow(self, floor: Floor, levels: Levels) -> int:
        """Follow the last levels to the floor's next step, and return how many lay before it.

        Return 0 if there is no step.
        """
        base = self.position - len(levels)
        drop = self._find_drop(floor, levels)
        part = levels[: drop[0]] if drop else levels
        away = Absences.find(part, floor, base - self.away_from)
        is_open = away.stops == len(levels)
        age = int(away.lengths[is_open].sum())
        is_judged = ~is_open | self._is_due(age)
        is_burst = away.highest > floor.gate
        starts = base + away.stops - away.lengths
        at_an_end = (starts <= self._since + GATE_CELLS) | (is_open & (self._next_push is None))
        if floor is _SILENT:
            is_deep = (away.depths(part) >= 9) | (starts < base)
            suspects = (is_judged | self._is_eager) & is_deep & (away.lengths >= _SHORT)
        else:
            suspects = is_judged & (away.lengths >= np.where(at_an_end, _SHORT, _LONG))

        # A suspect becomes a burst only once it has proved to be no step.
        longest = max(
            self._longest_burst, away.lengths[is_burst & ~suspects & ~is_open].max(initial=0)
        )
        for index in np.flatnonzero(suspects):
            stretch = levels[away.starts[index] : away.stops[index]]
            earlier = self._forgotten if starts[index] < base else _NO_COUNTS
            needed = self._edges_needed(away.lengths[index], longest, at_an_end[index])
            found, edges, inside = self._own_floor(floor, stretch, earlier, needed, is_open[index])
            if found and edges >= needed:
                # The level rises before the floor does, unless that would cut a weaker burst short.
                before = stretch[max(0, inside - GATE_CELLS - 1)]
                lead = -1 if inside > 2 * GATE_CELLS and before < found.median else GATE_CELLS
                step = int(away.starts[index]) + max(0, inside - lead)
                start = starts[index] if earlier[: found.top + 1].sum() >= SURE else base + step
                self._note_bursts(floor, starts, away.highest, is_burst & (starts < starts[index]))
                if floor is _SILENT and (self._weakest_burst or np.inf) >= found.bottom:
                    start = 0  # What lay between earlier silences at this level was noise too.
                self._adopt(int(start), found)
                self._since = base + step
                return max(1, step)
            if is_burst[index] and not is_open[index]:
                longest = max(longest, away.lengths[index])
                if edges >= _MANY_EDGES:
                    self._longest_packet = max(self._longest_packet, int(away.lengths[index]))

        self.away_from = self.position - age
        self._note_bursts(floor, starts, away.highest, is_burst & is_judged)
        if longest:
            self._longest_burst, self._before_drop = int(longest), None
        if not drop:
            return 0
        # The higher level holds for as long as the smoothing has the old floor in it.
        last_seen = places_at(floor, part)[-1:].max(initial=-3) + 2
        step = min(len(levels), int(last_seen) + GATE_CELLS)
        was_proved = self._weakest_burst is not None
        self._adopt(base + step, drop[1])
        self._before_drop = floor if was_proved else None
        return step

    def _edges_needed(self, length: int, longest_burst: int, at_an_end: bool) -> float:
        """How often the power must pass between an absence's own floor and bursts, for a step."""
        is_old = length >= self._patience // 2
        if self._floor is _SILENT or ((at_an_end or is_old) and length > 1.5 * longest_burst):
            return 2
        # Where the floor has no bursts but these, they are packets with levels of their own.
        is_new = (longest_burst or is_old) and length > 1.5 * self._longest_packet
        return _MANY_EDGES if is_new else np.inf

    def _own_floor(
        self, floor: Floor, stretch: Levels, earlier: Counts, needed: float, is_open: bool = False
    ) -> tuple[Floor | None, float, int]:
        """Return an absence's first floor, its edges (endless for a sure step) and its start."""
        counts = earlier + histogram(stretch)
        if not (found := lowest_population(counts, SURE)) or found.median <= floor.top:
            return None, 0, 0
        has_bursts = found.has_bursts(counts)
        before = self._before_drop if has_bursts or is_open else None
        is_back = before and before.bottom <= found.median <= before.top and found.size >= _LONG
        edges = 0.0
        if is_back or found.median < floor.clear:
            edges = np.inf
        elif has_bursts:
            is_up = stretch[0] > found.gate
            other_side = earlier[: found.top + 1] if is_up else earlier[found.gate + 1 :]
            edges = edges_over(found, stretch) + (other_side.sum() >= ONE_GAP)
        first, stop = extent_of(found, stretch)

        # The lowest levels may be a later floor, or a burst on the far side of a step.
        parts = [(0, stretch[:first], earlier)]
        if stop and edges < needed:
            parts.append((stop, stretch[stop:], _NO_COUNTS))
        for start, part, its_earlier in parts:
            if len(part) >= _SHORT:
                other, its_edges, inside = self._own_floor(floor, part, its_earlier, needed)
                if other and its_edges >= needed:
                    return other, its_edges, start + inside
        return found, edges, first

    def _find_drop(self, floor: Floor, levels: Levels) -> tuple[int, Floor] | None:
        """Return the first of some levels under the floor, and the floor that those are."""
        under = (levels < floor.bottom) & (levels > 0)
        if not (under.any() and len(places := lasting(under))):
            return None
        # Noise in a narrow band has deep fades of its own.
        least = ONE_GAP if floor.spread < WHITE_SPREAD else 4 * SURE
        lower = floor_at_start(levels[places[0] :], least)
        return (int(places[0]), lower) if lower and lower.median < floor.bottom else None

    def _note_bursts(
        self, floor: Floor, starts: Counts, highest: Levels, which: NDArray[np.bool_]
    ) -> None:
        weakest = int(highest[which].min(initial=np.iinfo(np.int16).max))
        if which.any() and weakest < (self._weakest_burst or np.inf):
            start = int(starts[which][0]) if self._weakest_burst else self._adopted_at
            level = max(floor.gate, weakest - _UNDER_BURSTS_DB)
            if level + SILENCE_DB != self.changes[-1][1]:
                self._change(max(start, self._adopted_at), level)
            self._weakest_burst = weakest
