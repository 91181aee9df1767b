"""The level of the automatic gate, which follows the noise floor through time.

Between bursts the smoothed power keeps coming back to the floor. If it stays over it for long, and
meanwhile has bursts over a floor of its own, the floor has stepped up; if it falls under the floor,
that has stepped down. The gate's level then changes from where the step was, not where it showed.

An excursion is a time in which the smoothed power is over the floor. These events change the state:

SEARCHING  silence: exact zeros lie next to a signal. To SILENCE.
           first floor: a group of low levels has few just over it, and an abrupt edge. To NOISE.
SILENCE    step up: an excursion has a floor of its own, with two edges of bursts. To NOISE.
NOISE      step up: the same, in an excursion longer than the bursts so far. Among other bursts, it
           needs five edges.
           drift: a long excursion has a floor under the gate's level.
           step down: the power stays under the floor.
           end of a dropout: after a step down, the old floor returns before any burst.

Places and lengths here are counted in the gate's cells. Each rule must have a test that fails
without it, in test_floor.py or test_gate_rules.py.
"""

import copy
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from ....kernels.constants import GATE_CELLS
from .excursions import Backlog, Excursions
from .floor_search import SHORT, SURE, first_floor, floor_under, floor_within, places_at
from .noise_floor import ONE_GAP, SILENCE_DB, Changes, Floor, Levels

_LONG = 1024
"""A shorter excursion is a burst, unless the stream or the floor starts or ends in it. That is 6
times as fast as to search each burst of 2,000 samples for a floor."""
_FEW_EDGES, _MANY_EDGES = 2, 5
"""Between a floor and bursts: those of one burst or one gap, and those of three bursts."""
_UNDER_BURSTS_DB = 45
"""The gate lies no further under the weakest burst, and so leaves out the tails of filters."""
_SILENCE = Floor(-1, 0, 0)


class State(Enum):
    SEARCHING = auto()
    """No floor has shown, and the gate keeps every sample."""
    SILENCE = auto()
    """The floor is exact zeros. The level is `_UNDER_BURSTS_DB` under the weakest burst."""
    NOISE = auto()
    """The level lies over the floor, or at that of SILENCE if that is higher."""


@dataclass
class _Period:
    """The time for which one floor holds, and what is known of the bursts over it."""

    floor: Floor
    start: int
    earlier_floor: Floor | None = None
    """After a step down that may have been a dropout, and until the first burst."""
    longest_burst: int = 0
    longest_packet: int = 0
    """A packet is a burst with quiet parts of its own."""
    weakest_burst: int | None = None


class FloorTracker:
    def __init__(self, max_lookahead: int, low_latency: bool) -> None:
        """
        Args:
            max_lookahead: how long an excursion from the floor may last before it is judged.
            low_latency: take the first floor as soon as it is sure.
        """
        self.changes: Changes = []
        self.backlog = Backlog.empty(0)
        """The gate's level may yet change for these."""
        self._period: _Period | None = None
        self._max_lookahead = max_lookahead
        self._low_latency = low_latency

    @property
    def state(self) -> State:
        if not self._period:
            return State.SEARCHING
        return State.SILENCE if self._period.floor == _SILENCE else State.NOISE

    def copy(self) -> "FloorTracker":
        clone = copy.copy(self)
        clone.changes, clone._period = list(self.changes), copy.copy(self._period)
        return clone

    def push(self, new: Levels, next_push: int | None) -> int:
        """Take the next levels, and return the cell up to which the gate is to go on.

        `next_push` is how many levels will follow, or None at a stream's end.
        """
        self.backlog = self.backlog.extended(new)
        if self.state is State.SEARCHING:
            self._search(next_push)
        while self._period and self._track(self._period, next_push):
            pass
        start, stop = self.backlog.start, self.backlog.stop
        return stop if self._is_due(stop - start, next_push) else start

    def merge(self, later: "FloorTracker") -> None:
        """Go on to the end of a stream that follows this one, and take up its floor."""
        ours, theirs = self.backlog, later.backlog
        stop = ours.stop + theirs.stop
        if later._period:
            start = ours.stop if self._period else 0
            self._period = replace(later._period, start=start)
            self._set_level(round(later.changes[-1][1]) - SILENCE_DB, start)
        if self._period:
            self.backlog = Backlog.empty(stop)
        else:
            older = ours.older + theirs.older
            self.backlog = Backlog(0, stop - len(theirs.levels), ours.levels, older)
            self.push(theirs.levels, None)

    def _is_due(self, age: int, next_push: int | None) -> bool:
        """Whether an excursion of this age cannot wait for more levels."""
        return next_push is None or age + next_push > self._max_lookahead

    def _adopt(self, floor: Floor, start: int, earlier_floor: Floor | None = None) -> None:
        self._period = _Period(floor, start, earlier_floor)
        self._set_level(floor.gate, start)

    def _set_level(self, level: int, start: int) -> None:
        while self.changes and self.changes[-1][0] >= start:
            self.changes.pop()
        self.changes.append((start, float(level + SILENCE_DB)))

    def _search(self, next_push: int | None) -> None:
        if self.backlog.levels.any() and not self.backlog.levels.all():
            self._adopt(_SILENCE, 0)
            return
        is_due = self._is_due(self.backlog.stop, next_push)
        least = ONE_GAP if is_due else SURE
        if (is_due or self._low_latency) and (floor := first_floor(self.backlog, least)):
            self._adopt(floor, 0)

    def _track(self, period: _Period, next_push: int | None) -> bool:
        """Work off the backlog up to the floor's next step, and return whether there was one."""
        lower, count = floor_under(period.floor, self.backlog.levels)
        found = Excursions.find(self.backlog, period.floor, count)
        age = int(found.lengths[found.is_open].sum())
        is_judged = ~found.is_open | self._is_due(age, next_push)
        if self._step_up(period, found, is_judged, next_push is None):
            return True
        self._note_weakest(period, found, is_judged)
        if lower:
            self._step_down(period, lower, count)
            return True
        self.backlog = self.backlog.since(self.backlog.stop - age)
        return False

    def _step_up(
        self, period: _Period, found: Excursions, is_judged: NDArray[np.bool_], is_last: bool
    ) -> bool:
        """Take the floor of the first excursion that has one. Those before it are bursts."""
        is_cut_off = (found.starts <= period.start + GATE_CELLS) | (found.is_open & is_last)
        if self.state is State.SILENCE:
            # Others cannot have a floor, and to skip them is 6 times as fast.
            is_uneven = found.depths() >= 9
            suspects = (is_judged | self._low_latency) & is_uneven & (found.lengths >= SHORT)
        else:
            suspects = is_judged & (found.lengths >= np.where(is_cut_off, SHORT, _LONG))
        is_burst = (found.highest > period.floor.gate) & ~found.is_open
        longest = max(period.longest_burst, found.lengths[is_burst & ~suspects].max(initial=0))

        for index in np.flatnonzero(suspects):
            excursion, length = found.one(index), int(found.lengths[index])
            needed = self._edges_needed(period, length, longest, is_cut_off[index])
            own = floor_within(
                excursion, period.floor, needed, period.earlier_floor, found.is_open[index]
            )
            if own and own.edges >= needed:
                self._note_weakest(period, found, found.starts < excursion.start)
                # What lay between earlier silences at this level was noise too.
                none_weaker = (period.weakest_burst or np.inf) >= own.floor.bottom
                was_there_before = self.state is State.SILENCE and none_weaker
                self._adopt(own.floor, 0 if was_there_before else own.start)
                self.backlog = self.backlog.since(max(own.start, self.backlog.base + 1))
                return True
            if is_burst[index]:
                longest = max(longest, length)
                if own and own.edges >= _MANY_EDGES:
                    period.longest_packet = max(period.longest_packet, length)
        if longest:
            period.longest_burst, period.earlier_floor = int(longest), None
        return False

    def _edges_needed(self, period: _Period, length: int, longest: int, is_cut_off: bool) -> float:
        """How many edges an excursion must have over its own floor, to be a step and no packet."""
        is_old = length >= self._max_lookahead // 2
        if self.state is State.SILENCE or ((is_cut_off or is_old) and length > 1.5 * longest):
            return _FEW_EDGES
        is_unlike_bursts = longest and length > 1.5 * period.longest_packet
        return _MANY_EDGES if is_unlike_bursts else np.inf

    def _step_down(self, period: _Period, lower: Floor, count: int) -> None:
        """The higher level holds for as long as the smoothing has the old floor in it."""
        backlog = self.backlog
        last_seen = int(places_at(period.floor, backlog.levels[:count])[-1:].max(initial=-3)) + 2
        start = min(backlog.stop, backlog.base + last_seen + GATE_CELLS)
        self._adopt(lower, start, period.floor)
        self.backlog = backlog.since(start)

    def _note_weakest(self, period: _Period, found: Excursions, which: NDArray[np.bool_]) -> None:
        """Keep the level within `_UNDER_BURSTS_DB` of the weakest burst among these."""
        peaks = found.highest[which & (found.highest > period.floor.gate)]
        if len(peaks) and peaks.min() < (period.weakest_burst or np.inf):
            period.weakest_burst = weakest = int(peaks.min())
            self._set_level(max(period.floor.gate, weakest - _UNDER_BURSTS_DB), period.start)
