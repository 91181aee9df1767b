"""How much of a signal `--gate auto` would leave out, for advice. The gate itself is asked."""

from collections.abc import Iterator
from dataclasses import replace

from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import Samples
from ...measurements.conditioning.prescan import prescan
from ...measurements.statistics.stream import Follower, StreamStatistics
from ..console import Interrupt
from .selection import Selection

_EXCERPTS, _EXCERPT = 64, 1 << 16
"""Of a long file, the gate is given so many excerpts of so many samples."""
_LONG = 1 << 24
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

    def share(self, interrupt: Interrupt) -> float:
        """Return the share of the time. Call it once the selection has been measured."""
        statistics = self._stream
        if not statistics:
            found = prescan(self._options, lambda: interrupt.until(self._read()))
            if not found.gate_levels:
                return 0.0
            statistics = StreamStatistics(self._options, prescan=found)
            for x in interrupt.until(self._read()):
                statistics.push(x)
            if interrupt.happened:
                return 0.0
        return 1 - (statistics.report().duty_cycle or 1)

    def _read(self) -> Iterator[Samples]:
        selection = self._selection
        if not self._is_long:
            yield from selection.read()
            return
        step = (selection.count or 0) // _EXCERPTS
        for number in range(_EXCERPTS):
            # At uneven places, with which no rhythm of bursts keeps time.
            start = selection.start + number * step + int(number * _GOLDEN % 1 * (step - _EXCERPT))
            yield from selection.recording.read(selection.channel, start, _EXCERPT)
