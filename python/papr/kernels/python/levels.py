"""The power of a signal whose level may step: the mean over each stretch that is steady.

A long average is exact but crushes the start of a burst, and a short one wanders. So two CUSUM
tests watch the powers of cells for a step, which is then placed where it is likeliest.
"""

import math
from collections import deque
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..constants import SILENCE

_SLACK = 0.12
"""The relative change of power that the tests ignore."""
_EVIDENCE = 8.0
_LEAST_WEIGHT = 0.01
_FADING = 0.8
"""More slack for a fall where cells hold few independent values, as their logarithms run low."""
_MEMORY = 4096
"""Cells, at which the past's weight is halved."""
_PART_FILLED = 0.6
_LEAST_BURST = 100.0
"""A stretch of a cell or two is a peak of what went before, unless it is this much louder."""
_IDLE = 0.1
"""What is this much weaker than the signal, and not within the bands, is idle time."""
_TAILS = 0.1
_ALLOWANCE = 1.034
"""Peaks may end 0.2 dB over the target, and each 0.1 dB saves 7 % of the EVM. This takes most."""
_UNCERTAINTY = 0.27
"""Less of it is taken where the mean is of few cells: by 1.5 of its standard deviations."""


@dataclass
class _Stretch:
    waiting: int
    """Its cells that have not been taken."""
    cells: float
    power: float
    surprise: float
    coherent: float
    first: float
    last: float

    @property
    def weight(self) -> float:
        """Of a cell as evidence. A signal far narrower than its bands fades from cell to cell."""
        rest = max(0.0, 1 - self.coherent / self.power)
        return min(1.0, max(_LEAST_WEIGHT, 0.3 * math.sqrt(rest) + rest * rest))


def _level(stretch: _Stretch, signal: float) -> float:
    """`signal` is the level of the stretch before.

    Idle time keeps it, and so is left alone, but with a minus sign, so that it raises no neighbour.
    """
    power, cells = stretch.power, stretch.cells
    if cells <= 2 and signal:
        return power if power > _LEAST_BURST * abs(signal) else signal
    for edge in (stretch.first, stretch.last):
        if edge < _PART_FILLED * stretch.power / stretch.cells:
            power, cells = power - edge, cells - 1
    if stretch.surprise > stretch.power and power < _IDLE * abs(signal) * cells:
        return -abs(signal)
    return power / cells * max(1.0, _ALLOWANCE - _UNCERTAINTY / math.sqrt(cells * stretch.weight))


class Levels:
    """Takes each cell's power, and two parts of it: the surprise, which the bands do not predict,
    and the coherent power, which the samples an eighth of a cell before do.
    """

    def __init__(self, reach: int) -> None:
        self._behind: NDArray[np.float64] = np.zeros(reach + 1)
        self._waiting: deque[tuple[float, float, float]] = deque()
        self._stretches: deque[_Stretch] = deque()
        self._rise = self._fall = 0.0
        self._signal = 0.0

    def push(self, power: float, surprise: float, coherent: float) -> None:
        power = max(power, SILENCE)
        self._waiting.append((power, surprise, coherent))
        if not self._stretches:
            self._stretches.append(_Stretch(1, 1, power, surprise, coherent, power, power))
            return
        now = self._stretches[-1]
        ratio, weight = power * now.cells / now.power, now.weight
        fading = _FADING * (1 - weight) * (1 - weight)
        self._rise = max(0.0, self._rise + weight * (ratio - 1 - _SLACK))
        self._fall = max(0.0, self._fall - weight * (math.log(ratio) + _SLACK + fading))
        if self._rise > _EVIDENCE or self._fall > _EVIDENCE:
            self._split(now)
            return
        now.waiting += 1
        now.cells += 1
        now.power += power
        now.surprise += surprise
        now.coherent += coherent
        now.last = power
        if now.cells >= _MEMORY:
            now.cells, now.power, now.surprise = now.cells / 2, now.power / 2, now.surprise / 2
            now.coherent, now.first = now.coherent / 2, math.inf

    def take(self, count: int) -> NDArray[np.float64]:
        """Return the levels of the next cells.

        One beside a louder stretch may hold its edge, and those near it hold its pulses' tails.
        """
        ahead: list[float] = []
        left, signal = count, self._signal
        for stretch in self._stretches:
            signal = _level(stretch, signal)
            ahead += [signal] * stretch.waiting
            taken = min(left, stretch.waiting)
            stretch.waiting -= taken
            left -= taken
            if not stretch.waiting and stretch is not self._stretches[-1]:
                self._signal = signal
        while len(self._stretches) > 1 and not self._stretches[0].waiting:
            self._stretches.popleft()
        for _ in range(count):
            self._waiting.popleft()

        guard = len(self._behind)
        own = np.concatenate((self._behind, ahead[: count + guard], np.zeros(guard)))
        self._behind = own[count : count + guard]
        around = sliding_window_view(own, 2 * guard + 1)[:count]
        beside = np.maximum(around[:, guard - 1], around[:, guard + 1])
        return np.max([np.abs(around[:, guard]), beside, _TAILS * around.max(axis=1)], axis=0)

    def _split(self, old: _Stretch) -> None:
        """Start a stretch with the newest cell, and those of the old one that are more like it."""
        newest, *earlier = islice(reversed(self._waiting), old.waiting + 1)
        moved, best = 0.0, (math.inf, 0)
        for count in range(min(old.waiting, int(old.cells) - 1) + 1):
            if count:
                moved += earlier[count - 1][0]
            kept = old.cells - count
            cost = kept * math.log(max(SILENCE, (old.power - moved) / kept))
            cost += (count + 1) * math.log((newest[0] + moved) / (count + 1))
            best = min(best, (cost, count))
        count = best[1]
        moved, surprise, coherent = (sum(cell[n] for cell in earlier[:count]) for n in range(3))
        old.waiting -= count
        old.cells -= count
        old.power = max(SILENCE, old.power - moved)
        old.surprise -= surprise
        old.coherent -= coherent
        if old.waiting:
            old.last = earlier[count][0]
        first = earlier[count - 1][0] if count else newest[0]
        sums = newest[0] + moved, newest[1] + surprise, newest[2] + coherent
        self._stretches.append(_Stretch(count + 1, count + 1, *sums, first, newest[0]))
        self._rise = self._fall = 0.0
