"""The power of a signal whose level may step: the mean over each stretch that is steady.

A long average is exact but crushes the start of a burst, and a short one wanders. So two CUSUM
tests watch the powers of cells for a step, which is then placed where it is likeliest.
"""

import math
from collections import deque
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from ...constants import SILENCE

_SLACK = 0.12
"""The relative change of power that the tests ignore."""
_EVIDENCE = 8.0
_LEAST_WEIGHT = 0.01
_FADING = 0.8
"""More slack for a fall where cells hold few independent values, as their logarithms run low."""
_DEEPEST_FADE = 0.01
"""A cell under this share of the mean counts in full, or a tone's end would be found too late."""
_MEMORY = 4096
"""Cells, at which the past's weight is halved."""
_PART_FILLED = 0.6
_PULSE_CELLS = 3
"""A stretch of so few may be mostly idle time, so that its mean says nothing of the signal."""
_LEAST_PULSE = 20.0
"""A stretch of a cell or two is a peak of its neighbour, unless it is this much louder."""
_RAMP_CELLS = 32
"""A stretch of fewer may be a ramp or a preamble, and takes the level of a louder neighbour."""
_IDLE = 0.1
"""What is this much weaker than the signal, and not within the bands, is idle time."""
_ALLOWANCE = 1.034
"""Peaks may end 0.2 dB over the target, and each 0.1 dB saves 7 % of the EVM. This takes most."""
_UNCERTAINTY = 0.27
"""Less of it is taken where the mean is of few cells: by 1.5 of its standard deviations."""


class Cell(NamedTuple):
    """Mean powers, and the highest."""

    power: float
    surprise: float
    """The part that the bands do not predict."""
    coherent: float
    """The part that the samples an eighth of a cell before do predict."""
    peak: float


def allowance(cells: float) -> float:
    """Return how much higher than a mean of so many cells a level is set."""
    return max(1.0, _ALLOWANCE - _UNCERTAINTY / math.sqrt(cells))


def _weight(power: float, coherent: float) -> float:
    """Of a cell as evidence. A signal far narrower than its bands fades from cell to cell."""
    rest = max(0.0, 1 - coherent / power)
    return min(1.0, max(_LEAST_WEIGHT, 0.3 * math.sqrt(rest) + rest * rest))


@dataclass
class _Stretch:
    waiting: int
    """Its cells that have not been taken."""
    cells: float
    power: float
    surprise: float
    coherent: float
    peak: float
    first: float
    last: float

    def mean(self) -> float:
        """With its allowance, and without a cell at either end that it fills only in part."""
        power, cells = self.power, self.cells
        for edge in (self.first, self.last):
            if edge < _PART_FILLED * self.power / self.cells:
                power, cells = power - edge, cells - 1
        return power / cells * allowance(cells * _weight(self.power, self.coherent))

    def level(self, neighbours: "list[_Stretch | None]", signal: float) -> float:
        """`signal` is the level of the stretch before.

        Idle time keeps it, and so is left alone, but with a minus sign, so that it raises no
        neighbour. A pulse is left alone too: its level is its peak.
        """
        beside = max((n.mean() for n in neighbours if n and n.cells > _PULSE_CELLS), default=0.0)
        if self.cells < _PULSE_CELLS and self.power < _LEAST_PULSE * beside:
            return beside
        if self.cells <= _PULSE_CELLS:
            return max(self.peak, beside, SILENCE)
        mean = self.mean()
        if self.surprise > self.power and mean < _IDLE * abs(signal):
            return -abs(signal)
        return max(mean, beside) if self.cells < _RAMP_CELLS else mean


class Stretches:
    def __init__(self) -> None:
        self._waiting: deque[Cell] = deque()
        self._stretches: deque[_Stretch] = deque()
        self._earlier: _Stretch | None = None
        self._rise = self._fall = 0.0
        self._signal = 0.0

    def push(self, cell: Cell) -> None:
        """Its power must be at least SILENCE."""
        self._waiting.append(cell)
        if not self._stretches:
            self._stretches.append(_Stretch(1, 1, *cell, cell.power, cell.power))
            return
        now = self._stretches[-1]
        ratio, weight = cell.power * now.cells / now.power, _weight(now.power, now.coherent)
        self._rise = max(0.0, self._rise + weight * (ratio - 1 - _SLACK))
        if ratio < _DEEPEST_FADE:
            weight = 1.0
        fading = _FADING * (1 - weight) * (1 - weight)
        self._fall = max(0.0, self._fall - weight * (math.log(ratio) + _SLACK + fading))
        if self._rise > _EVIDENCE or self._fall > _EVIDENCE:
            self._split(now)
            return
        now.waiting += 1
        now.cells += 1
        now.power += cell.power
        now.surprise += cell.surprise
        now.coherent += cell.coherent
        now.peak = max(now.peak, cell.peak)
        now.last = cell.power
        if now.cells >= _MEMORY:
            now.cells, now.power, now.surprise = now.cells / 2, now.power / 2, now.surprise / 2
            now.coherent, now.first = now.coherent / 2, math.inf

    def take(self, count: int) -> list[float]:
        """Return the level of each cell that waits. The first `count` then wait no longer."""
        levels: list[float] = []
        left, signal = count, self._signal
        around = [self._earlier, *self._stretches, None]
        for index, stretch in enumerate(self._stretches):
            signal = stretch.level([around[index], around[index + 2]], signal)
            levels += [signal] * stretch.waiting
            taken = min(left, stretch.waiting)
            stretch.waiting -= taken
            left -= taken
            if not stretch.waiting and stretch is not self._stretches[-1]:
                self._signal = signal
        while len(self._stretches) > 1 and not self._stretches[0].waiting:
            self._earlier = self._stretches.popleft()
        for _ in range(count):
            self._waiting.popleft()
        return levels

    def _split(self, old: _Stretch) -> None:
        """Start a stretch with the newest cell, and those of the old one that are more like it."""
        newest, *earlier = islice(reversed(self._waiting), old.waiting + 1)
        moved, best = 0.0, (math.inf, 0)
        for count in range(min(old.waiting, int(old.cells) - 1) + 1):
            if count:
                moved += earlier[count - 1].power
            kept = old.cells - count
            cost = kept * math.log(max(SILENCE, (old.power - moved) / kept))
            cost += (count + 1) * math.log((newest.power + moved) / (count + 1))
            best = min(best, (cost, count))
        count = best[1]
        moved, surprise, coherent = (sum(cell[n] for cell in earlier[:count]) for n in range(3))
        old.waiting -= count
        old.cells -= count
        old.power = max(SILENCE, old.power - moved)
        old.surprise -= surprise
        old.coherent -= coherent
        if old.waiting:
            old.last = earlier[count].power
        cells = [newest, *earlier[:count]]
        sums = newest.power + moved, newest.surprise + surprise, newest.coherent + coherent
        peak = max(cell.peak for cell in cells)
        self._stretches.append(
            _Stretch(count + 1, count + 1, *sums, peak, cells[-1].power, newest.power)
        )
        self._rise = self._fall = 0.0
