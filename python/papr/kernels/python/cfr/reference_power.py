"""The average power to which the target refers in each cell, and how much signal there is.

A burst that fits within the delay has its own average. A longer one has that of each stretch of
steady power.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...cfr_interface import IDLE_DB, LEVEL_BINS, LOWEST_BIN_DB, Plan
from ...constants import SILENCE
from .burst_edges import Burst, Bursts
from .power_steps import Cell, Stretches, allowance

Doubles = NDArray[np.float64]

_TAILS = 0.1
_OUT_OF_BAND = 0.03
"""A cell that is not within the bands is taken for this much weaker, in looking for idle time."""
_IDLE = 10 ** (-IDLE_DB / 10)
_MOST_IDLE = 0.05
_LEAST_STEADY = 0.25
"""A burst with more idle time than the first, or an average under the second times its loudest
cell, is no packet: its own average would crush what is loud in it."""
_EDGE = 0.1
"""Beside a cell that is this much weaker, a cell may hold a burst's edge."""


class Levels:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.bursts = Bursts(plan.cell)
        self._stretches = Stretches()
        self._behind: Doubles = np.zeros(plan.reach + 1)
        self._taken = 0
        # Each cell's energy, and the share that it is taken for, from the one before `_first` on.
        self._cells = [(0.0, 1.0)]
        self._first = 0

    def push(self, sums: Cell, filled: int) -> None:
        """Take a cell whose powers are still sums, over `filled` samples."""
        # A stream's last cell counts as if it were full, unless it holds too little to tell.
        size = self._plan.cell
        count = filled if 2 * filled >= size else size
        energy, surprise, coherent, peak = sums
        self._stretches.push(
            Cell(max(energy / count, SILENCE), surprise / count, coherent / count, peak)
        )
        self._cells.append((energy, _OUT_OF_BAND if surprise > energy else 1.0))

    def take(self, count: int) -> Doubles:
        """Return the levels of the next cells.

        One beside a louder one may hold its edge, and those near it hold its pulses' tails.
        """
        guard, cell = len(self._behind), self._plan.cell
        steady = np.array(self._stretches.take(count)[: count + guard])
        own = np.concatenate((self._behind, np.zeros(count + guard)))
        first, ahead = self._taken, own[guard:]
        for burst in self.bursts.within(first * cell, (first + len(steady)) * cell):
            if not (burst.is_open or burst.is_judged):
                self._judge(burst)
            start, stop = max(0, burst.start // cell - first), -(-burst.stop // cell) - first
            for index in range(start, min(stop, len(steady))):
                level = steady[index]
                if burst.is_packet or burst.average > abs(level):
                    level = burst.average
                ahead[index] = max(ahead[index], level, key=abs)
        self._taken += count
        self._behind = own[count : count + guard]
        around = sliding_window_view(own, 2 * guard + 1)[:count]
        beside = np.maximum(around[:, guard - 1], around[:, guard + 1])
        levels = np.max([np.abs(around[:, guard]), beside, _TAILS * around.max(axis=1)], axis=0)
        in_gaps = np.maximum(np.abs(around).max(axis=1), SILENCE)
        return np.where(around[:, guard] == 0, in_gaps, levels)

    def count(self, stop: int, counts: Doubles) -> None:
        """Add the samples up to `stop` to `Totals.counts`, and forget them."""
        cell = self._plan.cell
        start = self._first * cell
        for burst in self.bursts.within(start, stop):
            low, high = max(start, burst.start), min(stop, burst.stop)
            if burst.is_packet:
                share = (high - low) / (burst.stop - burst.start)
                counts[:, LEVEL_BINS] += high - low, share * burst.energy
                continue
            for index in range(low // cell, -(-high // cell)):
                samples = min(high, (index + 1) * cell) - max(low, index * cell)
                self._count_cell(index - self._first + 1, samples, counts)
        del self._cells[: stop // cell - self._first]
        self._first = stop // cell
        self.bursts.forget_before(stop)

    def _count_cell(self, index: int, samples: float, counts: Doubles) -> None:
        energy, share = self._cells[index]
        if samples == self._plan.cell and index + 1 < len(self._cells):
            weaker, louder = sorted((self._cells[index - 1][0], self._cells[index + 1][0]))
            if 0 < weaker < _EDGE * energy and energy < louder:
                samples *= energy / louder
        level_db = 10 * math.log10(max(SILENCE, share * energy / samples))
        counts[:, min(LEVEL_BINS - 1, int(level_db - LOWEST_BIN_DB))] += samples, energy

    def _judge(self, burst: Burst) -> None:
        burst.is_judged = True
        cell, length = self._plan.cell, burst.stop - burst.start
        if length > self._plan.delay:
            return
        mean = max(SILENCE, burst.energy / length)
        burst.average = mean * allowance(length / cell)
        first, stop = -(-burst.start // cell) - self._first, burst.stop // cell - self._first
        whole = self._cells[max(0, first) + 1 : max(0, stop) + 1]
        loudest = max((energy for energy, _ in whole), default=0.0) / cell
        apparent = [energy * share for energy, share in whole]
        limit = _IDLE * max(apparent, default=0.0)
        idle = sum(energy < limit for energy in apparent)
        burst.is_packet = idle <= _MOST_IDLE * len(whole) and mean >= _LEAST_STEADY * loudest
