"""A transient at either end of a record: a short stretch whose peak is far over all the rest."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import SILENCE, Floats, Samples
from ...kernels.python.power import valid_power
from ..reports.distribution import decibels
from ..reports.report import Report, distribution_of
from .stream import StreamStatistics

_LONGEST = 1 << 17
"""Samples that are searched at each end. Of a short record, it is a third."""
_LATEST_END = 0.75
"""A share of these samples. What is still strong later is the level of the signal."""
_FEWEST = 256
"""A shorter record does not show what its usual peaks are."""
_GLITCH = 256
"""A strong stretch that ends within so many samples of an end is not taken for a burst."""
_LATEST_ONSET = 0.04
"""A share of the record. A spike that is further from the ends belongs to the signal."""
_LEAST_EXCESS_DB, _EXCESS_IN_NOISE_DB = 0.2, 6.0
"""Of a transient's peak over the others: on a constant envelope, and on a signal like noise."""
_SHORT = 0.01
"""A share of the record. A lone burst that is so near to an end can also be a transient."""
_BURST_EDGE = 128
_CLEARLY = 4.0
"""A ratio of powers."""


@dataclass(frozen=True)
class Transients:
    """`head` and `tail` are the numbers of samples to leave out. One of them may be 0."""

    head: int
    tail: int
    total: int
    excess_db: float
    """Of their peak over that of the samples between them."""
    may_be_burst: bool

    @property
    def between(self) -> int:
        return self.total - self.head - self.tail

    def hold(self, index: int) -> bool:
        return not self.head <= index < self.total - self.tail

    def __str__(self) -> str:
        places = ["the start"] * bool(self.head) + ["the end"] * bool(self.tail)
        name = "a transient or a burst" if self.may_be_burst else "a transient"
        return (
            f"{name} at {' and at '.join(places)} is {self.excess_db:.1f} dB over all other peaks"
        )


class TransientFinder:
    """Follows a stream in fixed memory: it keeps the two ends, and only counts what is between."""

    def __init__(self, backend: str = "auto") -> None:
        self._head: list[Samples] = []
        self._tail: deque[Samples] = deque()
        self._middle = StreamStatistics(StatisticsOptions(backend=backend))
        self._total = self._in_tail = 0

    def push(self, x: Samples) -> None:
        room = max(0, _LONGEST - self._total)
        self._total += len(x)
        if len(first := x[:room]):
            self._head.append(first.copy())
        if len(later := x[room:]):
            self._tail.append(later.copy())
            self._in_tail += len(later)
            while self._in_tail - len(self._tail[0]) >= _LONGEST:
                self._in_tail -= len(self._tail[0])
                self._middle.push(self._tail.popleft())

    def finish(self) -> Transients | None:
        """End the stream. None means that its peak is not in a transient."""
        if self._total < _FEWEST:
            return None
        kept, reach = np.concatenate([*self._head, *self._tail]), _reach(self._total)
        self._middle.push(kept[reach:-reach])
        middle = distribution_of(self._middle.report())
        if middle.reference < SILENCE:
            return None
        # Peaks differ by chance, and more so in a signal with a high PAPR.
        papr_db = decibels(middle.peak) - decibels(middle.reference)
        usual = middle.peak * 10 ** ((papr_db / 8 + 0.01) / 10)
        ends = valid_power(kept[:reach])[0], valid_power(kept[-reach:])[0][::-1]
        found = [_stretch(end, usual, middle.reference, self._total) for end in ends]
        (head, tail), are_bursts = zip(*found, strict=True)
        rest = max(middle.peak, ends[0][head:].max(initial=0), ends[1][tail:].max(initial=0))
        excess_db = decibels(float(max(map(np.max, ends)))) - decibels(float(rest))
        if excess_db < max(_LEAST_EXCESS_DB, min(papr_db, _EXCESS_IN_NOISE_DB)):
            return None
        return Transients(head, tail, self._total, excess_db, any(are_bursts))


def may_peak_in_transient(report: Report) -> bool:
    """If not, the samples need not be read again. A periodic signal reaches its peak too often."""
    shares = report.ccdf([(report.papr_db or 0) - _LEAST_EXCESS_DB])
    if report.peak_index is None or shares is None:
        return False
    longest = max(_GLITCH, min(_SHORT * report.total_samples, _LONGEST))
    if shares[0] * report.samples > 2 * longest:
        return False
    before = report.peak_index - report.sample_offset
    return min(before, report.total_samples - before) <= _LATEST_END * _reach(report.total_samples)


def _reach(total: int) -> int:
    return min(_LONGEST, total // 3)


def _stretch(powers: Floats, usual: float, average: float, total: int) -> tuple[int, bool]:
    """Return the samples to leave out, or 0, and whether they look like a burst.

    `powers` run from an end towards the middle.
    """
    strong = np.flatnonzero(powers > usual)
    if not len(strong) or strong[0] > max(_GLITCH, _LATEST_ONSET * total):
        return 0, False
    stop = int(strong[-1]) + 1
    is_burst = _is_burst(powers[:stop], usual, average)
    if stop > _LATEST_END * len(powers) or (is_burst and stop > _SHORT * total):
        return 0, False
    # Twice the length also covers the part that is hidden among the usual peaks.
    step = 10 ** (len(str(2 * stop)) - 1)
    return min(-(-2 * stop // step) * step, len(powers)), is_burst


def _is_burst(powers: Floats, usual: float, average: float) -> bool:
    """A burst ends suddenly, or keeps its level for long. A transient is spikes, or it decays."""
    if len(powers) <= _GLITCH:
        return False
    if np.quantile(powers[-_BURST_EDGE:], 0.75) > _CLEARLY * average:
        return True
    strong = powers[powers > usual]
    later_peak = strong[len(strong) // 2 :].max()
    return len(strong) > _GLITCH and later_peak > max(strong.max() / _CLEARLY, _CLEARLY * usual)
