"""When each sample of a live stream came, by the computer's clock."""

import time
from collections import deque
from typing import NamedTuple

_JUMP_SECONDS = 0.1
_PROOF_SECONDS = 1.0
_MEMORY_SECONDS = 30.0
"""In this time, a crystal that is 50 ppm off drifts by 1.5 ms."""
_LONGEST_LUMP_SECONDS = 0.6
"""That of an RTL-SDR at its lowest rate."""


class _Stretch(NamedTuple):
    """The samples from `first` to before `end`, the last of which had come by `arrival`."""

    first: int
    end: int
    arrival: float
    lag: float
    """The arrival less the seconds of signal up to it."""
    level: float
    since: float
    """From when the lag has not fallen far below `level`."""


class SampleClock:
    """Samples come in lumps, and late when a link or the machine is busy, but never early.

    So a sample is dated back from the promptest arrival after it. No earlier arrival is used, since
    samples may have been lost in between. Times are those of `time.monotonic`.
    """

    def __init__(self, rate: float | None, opened_at: float) -> None:
        self._rate = rate
        self._opened_at = opened_at
        self._stretches: deque[_Stretch] = deque()

    def set_rate(self, rate: float | None) -> None:
        if rate != self._rate:
            old, self._stretches, self._rate = self._stretches, deque(), rate
            for stretch in old:
                self.add(stretch.arrival, stretch.end)

    def add(self, now: float, count: int) -> None:
        """Note that `count` samples have arrived in all."""
        stretches, rate = self._stretches, self._rate
        if stretches and count <= stretches[-1].end:
            return
        lag, beaten = now - (count / rate if rate else 0), None
        while rate and stretches and lag <= stretches[-1].lag:
            if count - stretches[-1].first > _MEMORY_SECONDS * rate:
                break
            beaten = stretches.pop()
        if not stretches or lag - stretches[-1].lag < _JUMP_SECONDS:
            level, since = lag, stretches[-1].since if stretches else now - _PROOF_SECONDS
        elif beaten and beaten.level - lag < _JUMP_SECONDS:
            level, since = beaten.level, beaten.since
        else:
            level, since = lag, now
        first = beaten.first if beaten else stretches[-1].end if stretches else 0
        stretches.append(_Stretch(first, count, now, lag, level, since))

    def cut_off(self, now: float) -> None:
        """The run has ended within a lump, whose first part only seems to have come late."""
        proven = [each.lag for each in self._stretches if now - each.since >= _PROOF_SECONDS]
        if proven and self._rate and self._stretches[-1].lag - proven[-1] < _LONGEST_LUMP_SECONDS:
            self.add(proven[-1] + self._stretches[-1].end / self._rate, self._stretches[-1].end + 1)

    def is_sure(self, index: int, now: float) -> bool:
        """After a pause, only the next arrivals tell whether samples were held up or lost."""
        return not self._rate or now - self._stretch_of(index).since >= _PROOF_SECONDS

    def time_of(self, index: int) -> float:
        stretch = self._stretch_of(index)
        return max(self._opened_at, stretch.lag + (index / self._rate if self._rate else 0))

    def forget_before(self, index: int) -> None:
        """The stretch before that of `index` stays, for the next arrival to be held against."""
        while len(self._stretches) > 1 and self._stretches[1].end <= index:
            self._stretches.popleft()

    def _stretch_of(self, index: int) -> _Stretch:
        self.add(time.monotonic(), index + 1)  # It may have come since the last poll.
        return next(each for each in self._stretches if index < each.end)


def wall_time(moment: float) -> float:
    """Turn a time of `time.monotonic` into seconds since 1970, as the computer counts them now."""
    return moment + (time.time() - time.monotonic())
