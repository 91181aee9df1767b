"""How much of a signal `--gate auto` would leave out, for advice. The gate itself is asked."""

from collections.abc import Iterator
from dataclasses import replace

from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import Samples
from ...measurements.conditioning.prescan import finds_idle_time, prescan
from ...measurements.reports.report import Report
from ...measurements.statistics.stream import Follower, StreamStatistics
from ..console import Interrupt
from .selection import Selection

_EXCERPTS, _EXCERPT = 64, 1 << 16
"""Of a long file, the gate is given so many excerpts of so many samples."""
_LONG = 1 << 24
_FEWEST_SAMPLES = 80
_GOLDEN = (5**0.5 - 1) / 2


class IdleTime:
    """Reads a file again. What cannot be read again cheaply is followed as it is measured."""

    def __init__(self, selection: Selection, options: StatisticsOptions) -> None:
        self._selection = selection
        self._options = replace(options, gate_db="auto", oversample=1)
        self._is_long = (selection.count or 0) > _LONG
        self._stream: StreamStatistics | None = None
        self.followers: list[Follower] = []
        recording = selection.recording
        if recording.length is None or (self._is_long and not recording.seeks_freely):
            self._stream = stream = StreamStatistics(self._options)
            self.followers.append(lambda piece: stream.push(piece.samples))

    def share(self, report: Report, interrupt: Interrupt) -> float:
        """Return the share of the time, once the selection has been measured."""
        statistics = self._stream or self._read_again(report.peak_index or 0, interrupt)
        if not statistics:
            return 0.0
        gated = statistics.report()
        duty, rise_db = gated.duty_cycle or 1, (gated.average_db or 0) - (report.average_db or 0)
        # Spikes in a steady signal open the gate too, but hold little of its energy.
        is_spikes = gated.samples < _FEWEST_SAMPLES and duty * 10 ** (rise_db / 10) < 0.5
        return 0.0 if is_spikes else 1 - duty

    def _read_again(self, peak_index: int, interrupt: Interrupt) -> StreamStatistics | None:
        def whole() -> Iterator[Samples]:
            return interrupt.until(self._selection.read())

        def excerpts() -> Iterator[Samples]:
            return interrupt.until(_excerpts(self._selection, peak_index))

        read = excerpts if self._is_long else whole
        found = prescan(self._options, read)
        if not found.gate_levels:
            return None
        # Excerpts hurry a slow decay, until it looks like the end of a burst.
        if self._is_long and not finds_idle_time(self._options, found.dc, whole):
            return None
        statistics = StreamStatistics(self._options, prescan=found)
        for x in read():
            statistics.push(x)
        return None if interrupt.happened else statistics


def _excerpts(selection: Selection, peak_index: int) -> Iterator[Samples]:
    """They lie at uneven places, with which no rhythm of bursts keeps time, and at the peak."""
    step = -(-(selection.count or 0) // _EXCERPTS)
    stop = selection.start + (selection.count or 0)
    for number, first in enumerate(range(selection.start, stop, step)):
        start = first + int(number * _GOLDEN % 1 * (step - _EXCERPT))
        if first <= peak_index < first + step:
            start = max(first, peak_index - _EXCERPT // 2)
        yield from selection.recording.read(selection.channel, start, min(_EXCERPT, stop - start))
