"""Keeps the input samples around each sample that is, or may yet prove to be, a report's peak."""

import copy
import time
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable, Iterable
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ...inputs import options
from ...kernels.constants import REACH, Samples
from ..conditioning.piece import Piece
from ..reports.report import Report
from ..reports.timeline import Timeline
from .excerpt import YEAR_2001, YEAR_2096, Excerpt

USUAL_SECONDS = 0.02
_MAX_LENGTH = 1 << 24
_ASSUMED_RATE = 1e6
_LEAST_BETWEEN_SWEEPS = 1 << 15

Deliver = Callable[[Excerpt], None]
_Chunk = tuple[int, Samples, complex, tuple[int, float]]
"""Its first sample's index, its samples, their DC offset, and the arrival that followed them."""
_START = itemgetter(0)


class _Stretch(NamedTuple):
    """What the tags say of the samples from `start` up to the next stretch."""

    start: int
    timeline: Timeline
    stream_start: int
    """No excerpt reaches across the end of a stream, or across a change of the rate."""


def checked_seconds(name: str, value: object, sample_rate: float | None) -> float:
    """Check the length of an excerpt."""
    seconds, most = options.positive(name, value), _MAX_LENGTH / (sample_rate or _ASSUMED_RATE)
    if seconds > most:
        raise ValueError(
            f"{name} must be at most {_MAX_LENGTH:,} samples, which is {most:.4g} s at this sample "
            f"rate, not {seconds:g} s"
        )
    return seconds


class ExcerptKeeper:
    """It copies each piece, and now and then sweeps out the copies that are near no peak.

    So it holds a few excerpts, however long the interval is. Places are indices of the stream.
    """

    def __init__(self, seconds: float, least: int = 1, deliver: Deliver | None = None) -> None:
        """`deliver` gets an excerpt of so many `seconds` for each interval that has a peak, once
        its last sample has come. Those of `excerpt` have at `least` so many samples.
        """
        self._seconds, self._least, self._deliver = seconds, least, deliver
        self._chunks: list[_Chunk] = []
        self._stretches: list[_Stretch] = []
        self._waiting: deque[tuple[Report, int]] = deque()
        """Reports on intervals, each with its peak."""
        self._end = self._next_sweep = self._next_delivery = 0
        self._arrival = 0, 0.0
        """The samples before this index had come by this time."""
        self._has_ended = True

    def announce(self, start: int, count: int, timeline: Timeline) -> None:
        """These samples have come. The filter or the gate may hold them back for a while."""
        self._arrival = start + count, time.time()
        stream_start = start
        if self._has_ended:
            self._has_ended, self._end = False, start
        elif (last := self._stretches[-1]).timeline == timeline:
            return
        elif last.timeline.sample_rate == timeline.sample_rate:
            stream_start = last.stream_start
        self._stretches.append(_Stretch(start, copy.copy(timeline), stream_start))

    def add(self, piece: Piece, possible_peaks: Callable[[], Iterable[int]]) -> None:
        """Take the next piece, once it has been counted."""
        if not piece.length:
            return
        start = self._end
        self._end = end = start + piece.length
        if end < self._next_sweep:
            self._chunks.append((start, np.concatenate(piece.parts), piece.dc, self._arrival))
        else:
            for low, high in self._sweep(possible_peaks(), REACH * piece.step):
                if (low := max(low, start)) < high:
                    part = np.concatenate(piece.cut(low - start, high - start).parts)
                    self._chunks.append((low, part, piece.dc, self._arrival))
        if self._waiting and end >= self._next_delivery:
            self._deliver_whole()

    def end_interval(self, report: Report) -> None:
        if self._deliver and report.peak_index is not None:
            self._waiting.append((report, report.peak_index))
            self._deliver_whole()

    def end_stream(self) -> None:
        """No samples will follow those that have been added."""
        self._has_ended = True
        self._deliver_whole()

    def excerpt(self, report: Report) -> Excerpt | None:
        """Return all that has come around the peak of a report on the whole stream.

        It is None if there is no peak, or if the filter or the gate still holds it back.
        """
        if (peak := report.peak_index) is None or peak >= self._end:
            return None
        return self._cut(report, peak, self._least)

    def _deliver_whole(self) -> None:
        while self._deliver and self._waiting:
            report, peak = self._waiting[0]
            self._next_delivery = self._around(peak, 1)[1]
            if self._end < self._next_delivery and not self._has_ended:
                return
            self._waiting.popleft()
            self._deliver(self._cut(report, peak, 1))

    def _stretch_at(self, place: int) -> int:
        return bisect_right(self._stretches, place, key=_START) - 1

    def _around(self, peak: int, least: int) -> tuple[int, int]:
        rate = self._stretches[self._stretch_at(peak)].timeline.sample_rate
        length = min(_MAX_LENGTH, max(least, round(self._seconds * (rate or _ASSUMED_RATE))))
        return peak - length // 2, peak - length // 2 + length

    def _sweep(self, peaks: Iterable[int], margin: int) -> list[tuple[int, int]]:
        """Drop what no excerpt can need. Return the ranges that are needed, in order."""
        ranges: list[tuple[int, int]] = []
        places = {self._end, *peaks, *(peak for _, peak in self._waiting)}
        for low, high in sorted(self._around(place, self._least) for place in places):
            # True peak judges a point only when its neighbours have come.
            low, high = low - margin, min(high + margin, self._end)
            if ranges and low <= ranges[-1][1]:
                low, before = ranges.pop()
                high = max(high, before)
            ranges.append((low, high))
        chunks = {c[0]: c for low, high in ranges for c in self._chunks_in(low, high)}
        self._chunks = list(chunks.values())
        if len(self._stretches) > 1:
            held_back = self._end, options.MAX_COUNT
            found = (s for each in (*ranges, held_back) for s in self._stretches_in(*each))
            self._stretches = list({stretch.start: stretch for stretch in found}.values())
        recent = self._end - self._around(self._end, self._least)[0]
        self._next_sweep = self._end + max(_LEAST_BETWEEN_SWEEPS, recent // 2)
        return ranges

    def _chunks_in(self, low: int, high: int) -> list[_Chunk]:
        first = bisect_right(self._chunks, low, key=lambda chunk: chunk[0] + len(chunk[1]))
        return self._chunks[first : bisect_left(self._chunks, high, key=_START)]

    def _stretches_in(self, low: int, high: int) -> list[_Stretch]:
        return self._stretches[max(0, self._stretch_at(low)) : self._stretch_at(high - 1) + 1]

    def _cut(self, report: Report, peak: int, least: int) -> Excerpt:
        low, high = self._around(peak, least)
        _, timeline, stream_start = self._stretches[self._stretch_at(peak)]
        low, stretches = max(low, stream_start), []
        for stretch in self._stretches_in(low, min(high, self._end)):
            if stretch.stream_start != stream_start:
                high = stretch.start
                break
            stretches.append(stretch)
        changes = [
            (new.start - low, old.timeline, new.timeline) for old, new in pairwise(stretches)
        ]
        _, _, dc, (arrived, peak_at) = self._chunks_in(peak, peak + 1)[0]
        if YEAR_2001 < (tagged := timeline.info_at(peak).time or 0) < YEAR_2096:
            peak_at = tagged
        elif timeline.sample_rate:
            peak_at -= (arrived - peak) / timeline.sample_rate
        return Excerpt(
            report,
            [x[max(0, low - start) : high - start] for start, x, *_ in self._chunks_in(low, high)],
            peak - low,
            peak_at,
            dc,
            timeline.sample_rate,
            [(0, stretches[0].timeline.frequency)]
            + [(at, new.frequency) for at, old, new in changes if new.frequency != old.frequency],
            [(at, new.lost - old.lost) for at, old, new in changes if new.lost > old.lost],
        )
