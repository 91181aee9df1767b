"""Whether samples arrive at the rate that a source states."""

from collections import deque
from typing import NamedTuple

_WINDOW_SECONDS = 1.0
_LEAST_ARRIVALS = 3
_SLACK_SECONDS = 0.25
_SLACK_SHARE = 0.01


class _Arrival(NamedTuple):
    time: float
    total: int


class Pace:
    """Samples come in lumps, and late when the machine is busy, but never early.

    So the promptest arrival near the start is held against the promptest of late.
    """

    def __init__(self, rate: float, time: float, count: int = 0) -> None:
        """At `time`, the source had made no more than `count` samples."""
        self.rate = rate
        self._origin = _Arrival(time, count)
        self._early: list[_Arrival] = []
        self._late: deque[_Arrival] = deque()

    def add(self, time: float, count: int) -> None:
        """Note that `count` samples have arrived in all."""
        early, late = self._early, self._late
        if len(early) < _LEAST_ARRIVALS or time - early[0].time <= _WINDOW_SECONDS:
            early.append(_Arrival(time, count))
        late.append(_Arrival(time, count))
        while len(late) > _LEAST_ARRIVALS and time - late[0].time > _WINDOW_SECONDS:
            late.popleft()

    @property
    def is_mature(self) -> bool:
        """Whether the two windows are whole and apart. A short run has to do with less."""
        return bool(self._late) and self._late[0].time > self._early[-1].time

    def warning(self, is_overloaded: bool = False) -> str | None:
        """Return a warning if the rate has been clearly off. An overload is then the cause."""
        if not self._late:
            return None
        start, end = self._early[0].time, self._late[-1].time
        reach = (end - start) / 3
        early = [
            a for n, a in enumerate(self._early) if n < _LEAST_ARRIVALS or a.time <= start + reach
        ]
        late = [
            a
            for n, a in enumerate(reversed(self._late))
            if n < _LEAST_ARRIVALS or a.time >= end - reach
        ]
        first, last = min(early, key=self._lag), min(late, key=self._lag)
        seconds, behind = last.time - first.time, self._lag(last) - self._lag(first)
        slack = _SLACK_SECONDS + _SLACK_SHARE * seconds
        if seconds <= 0 or abs(behind) <= slack:
            return None
        measured = (last.total - first.total) / seconds
        if behind > 0 and is_overloaded:
            return (
                f"this computer cannot keep up: over {seconds:.1f} s, it measures "
                f"{measured / 1e6:.3g} of {self.rate / 1e6:.7g} MS/s. Lower --rate or "
                "--oversample, give fewer bands, or raise --interval"
            )
        found = (
            f"over {seconds:.1f} s, samples arrive at {measured / 1e6:.3g} MS/s, "
            f"not {self.rate / 1e6:.7g} MS/s"
        )
        if behind > 0:
            return f"{found}: some are lost or held up on the way, or the source runs slower"
        if self._lag(self._origin) - self._lag(last) <= slack:
            return None  # It has only caught up after a late start.
        return f"{found}: unless the source is a replay, times and bands are wrong"

    def _lag(self, arrival: _Arrival) -> float:
        return arrival.time - arrival.total / self.rate
