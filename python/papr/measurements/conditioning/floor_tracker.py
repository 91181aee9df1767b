"""The level of the automatic gate, which follows the noise floor through time.

Between bursts the smoothed power keeps coming back to the floor. If it stays away for long, and
meanwhile has bursts over a floor of its own, the floor has stepped up; if it falls under the floor,
that has stepped down. The gate's level then changes from where the step was, not where it showed.

Places and lengths here are counted in the gate's cells.
"""

import copy

import numpy as np

from ...kernels.constants import GATE_CELLS, Counts
from .absences import Absences, edges_over, lasting, places_at
from .noise_floor import ONE_GAP, SILENCE_DB, Floor, Levels, histogram, lowest_population

Changes = list[tuple[int, float]]
"""In order, each cell from which a level in dBFS holds. Before the first, all is kept."""

_NO_LEVELS: Levels = np.empty(0, np.int16)
_NO_COUNTS = histogram(_NO_LEVELS)
_REMEMBERED = 1 << 15
"""Of an absence from the floor, the levels that are kept. Earlier ones are only counted."""
_SHORT, _LONG = 32, 1024
"""An absence under the second is a burst, unless the stream starts or ends in it."""
_SURE = 16
"""The fewest levels that overrule a floor, or end the wait for one early."""
_UNDER_BURSTS_DB = 40
"""Where the floor is digital silence, the gate lies this far under the weakest burst."""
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
        """Of those over the present floor."""
        self._weakest_burst: int | None = None
        """Of those over silence."""
        self._away = _NO_LEVELS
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

    def learn_from(self, later: "FloorTracker") -> None:
        """Take up the floor of a stream that comes after this one."""
        if later._floor:
            self._adopt(self.position if self._floor else 0, later._floor)
            self.changes[-1] = self.changes[-1][0], later.changes[-1][1]
            self._weakest_burst = later._weakest_burst
            self._away, self._forgotten, self.away_from = _NO_LEVELS, _NO_COUNTS, self.position
        elif not self._floor:
            self._forgotten = self._forgotten + later._forgotten + histogram(later._away)
            self._has_silence |= later._has_silence
            self.push(_NO_LEVELS, None)

    def _is_due(self, age: int) -> bool:
        """Whether an absence of this age cannot wait for more levels."""
        return self._next_push is None or age + self._next_push > self._patience

    def _change(self, start: int, level: int) -> None:
        while self.changes and self.changes[-1][0] >= start:
            self.changes.pop()
        self.changes.append((start, float(level + SILENCE_DB)))

    def _adopt(self, start: int, floor: Floor) -> None:
        self._change(start, floor.gate)
        self._floor, self._before_drop, self._since, self._longest_burst = floor, None, start, 0

    def _seek_first_floor(self, levels: Levels) -> None:
        self._has_silence |= not levels.all()
        if self._has_silence and (levels.any() or self._forgotten.any()):
            self._adopt(0, _SILENT)
        elif (is_due := self._is_due(self.position)) or self._is_eager:
            counts = self._forgotten + histogram(levels)
            floor = lowest_population(counts, ONE_GAP)
            if floor and (is_due or floor.size >= _SURE) and floor.has_bursts(counts):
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
            if found := self._own_floor(floor, stretch, earlier, needed):
                inside = places_at(found, stretch)[:1] - GATE_CELLS
                step = int(away.starts[index] + inside.max(initial=0))
                start = starts[index] if earlier[: found.top + 1].sum() >= _SURE else base + step
                if floor is _SILENT:
                    self._note_bursts_in_silence(starts[:index], away.highest[:index])
                    if self._weakest_burst is None or self._weakest_burst >= found.bottom:
                        start = 0  # What lay between earlier silences at this level was noise too.
                self._adopt(int(start), found)
                self._since = base + step
                return max(1, step)
            if is_burst[index] and not is_open[index]:
                longest = max(longest, away.lengths[index])

        self.away_from = self.position - age
        if floor is _SILENT:
            self._note_bursts_in_silence(starts[is_judged], away.highest[is_judged])
        elif longest:
            self._longest_burst, self._before_drop = int(longest), None
        if not drop:
            return 0
        # The higher level holds for as long as the smoothing has the old floor in it.
        last_seen = places_at(floor, part)[-1:].max(initial=-3) + 2
        step = min(len(levels), int(last_seen) + GATE_CELLS)
        self._adopt(base + step, drop[1])
        self._before_drop = floor
        return step

    def _edges_needed(self, length: int, longest_burst: int, at_an_end: bool) -> float:
        """How often the power must pass between an absence's own floor and bursts, for a step."""
        is_old = length >= self._patience // 2
        if self._floor is _SILENT or ((at_an_end or is_old) and length > 1.5 * longest_burst):
            return 2
        # Where the floor has no bursts but these, they are packets with levels of their own.
        return 5 if longest_burst or is_old else np.inf

    def _own_floor(
        self, floor: Floor, stretch: Levels, earlier: Counts, edges_needed: float
    ) -> Floor | None:
        """Return the floor of an absence, if it is a step and not a burst."""
        counts = earlier + histogram(stretch)
        if not (found := lowest_population(counts, _SURE)) or found.median <= floor.top:
            return None
        if found.median < floor.clear:
            return found
        has_bursts, before = found.has_bursts(counts), self._before_drop
        if before and before.bottom <= found.median <= before.top and found.size >= _LONG:
            return found
        return found if has_bursts and edges_over(found, stretch, earlier) >= edges_needed else None

    def _find_drop(self, floor: Floor, levels: Levels) -> tuple[int, Floor] | None:
        """Return the first of some levels under the floor, and the floor that those are."""
        under = (levels < floor.bottom) & (levels > 0)
        if not (under.any() and len(places := lasting(under))):
            return None
        # Noise in a narrow band has deep fades of its own.
        least = ONE_GAP if floor.spread < 1.5 else 4 * _SURE
        lower = lowest_population(histogram(levels[places[0] :]), least)
        return (int(places[0]), lower) if lower and lower.median < floor.bottom else None

    def _note_bursts_in_silence(self, starts: Counts, highest: Levels) -> None:
        if len(starts) and (weakest := int(highest.min())) < (self._weakest_burst or np.inf):
            start = int(starts[0]) if self._weakest_burst else 0
            self._change(start, max(_SILENT.gate, weakest - _UNDER_BURSTS_DB))
            self._weakest_burst = weakest
