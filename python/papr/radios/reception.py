"""The flowgraph from a source to its analyzers, and the watch that is kept over its stream."""

import threading
from collections import deque
from collections.abc import Sequence
from time import monotonic

from gnuradio import blocks, gr

from ..blocks.analyzer import Analyzer
from ..blocks.runtime.base import failure_of
from ..inputs.options import MAX_COUNT
from ..measurements.reports.report import Report
from .iterator_source import IteratorSource
from .pace import Pace
from .settings import Settings
from .source import Source

_STOP_SECONDS = 3.0


class Reception:
    def __init__(
        self, source: Source, sinks: Sequence[Analyzer], settings: Settings, duration: float | None
    ) -> None:
        """The sinks leave out the settling time themselves. The `duration` begins after it."""
        self.failure: Exception | None = None
        self._source, self._sinks, self._settings = source, sinks, settings
        self._reports: list[deque[Report]] = [deque() for _ in sinks]
        for sink, reports in zip(sinks, self._reports, strict=True):
            sink.set_frequency(source.frequency)
            sink.on_report(reports.append)

        chain, rate = list(source.blocks), source.sample_rate
        self._unsettled = round(settings.settle * (rate or 0))
        self._wanted = MAX_COUNT
        self._wall_limit = duration + settings.settle if duration and not rate else None
        if duration and rate:
            self._wanted = min(MAX_COUNT, self._unsettled + max(1, round(duration * rate)))
            item_size = sinks[0].input_signature().sizeof_stream_item(0)
            chain.append(blocks.head(item_size, self._wanted))
        self._graph = gr.top_block()
        self._graph.connect(*chain, sinks[0])
        for sink in sinks[1:]:
            self._graph.connect(chain[-1], sink)
        self._arrived = 0
        self._pace = Pace(rate, source.opened_at) if rate and source.is_live else None

    def start(self) -> None:
        self._graph.start()
        self._waiter = threading.Thread(target=self._graph.wait, daemon=True)
        self._waiter.start()
        self._started = self._last_arrival = monotonic()

    def poll(self) -> bool:
        """Return whether the stream goes on. Call it many times a second."""
        has_ended = not self._waiter.is_alive()
        arrived, now = self._taken(), monotonic()
        if arrived >= self._wanted:
            return False
        if arrived != self._arrived:
            self._arrived, self._last_arrival = arrived, now
            if self._pace and arrived > self._unsettled:
                self._pace.add(now, arrived)
        if has_ended:
            self.failure = self._why_it_ended()
            return False
        is_over = self._wall_limit is not None and now - self._started > self._wall_limit
        silence = now - self._last_arrival
        if silence > self._settings.timeout or (is_over and not arrived):
            hint = "" if arrived else self._source.explain_silence()
            self.failure = TimeoutError(f"no samples for {silence:.1f} s{hint and f': {hint}'}")
        return not (is_over or self.failure)

    def stop(self) -> bool:
        """Return whether the graph stopped. A driver can be stuck for good."""
        self._graph.stop()
        self._waiter.join(_STOP_SECONDS)
        return not self._waiter.is_alive()

    def new_reports(self) -> list[list[Report]]:
        """Return, for each interval that all the sinks have ended, the report of each."""
        count = min(map(len, self._reports))
        reports = [[queue.popleft() for queue in self._reports] for _ in range(count)]
        rate = reports[-1][0].sample_rate if reports and self._source.is_live else None
        if rate and not (self._pace and self._pace.rate == rate):  # A tag has stated another.
            self._pace = Pace(rate, monotonic(), self._taken())
        return reports

    def rate_warning(self, is_final: bool) -> str | None:
        """Return a warning if samples have come at a clearly different rate from the stated one."""
        return self._pace.warning() if self._pace and (is_final or self._pace.is_mature) else None

    def _taken(self) -> int:
        return int(min(sink.nitems_read(0) for sink in self._sinks))

    def _why_it_ended(self) -> Exception | None:
        block = self._source.blocks[0]
        error = next(filter(None, map(failure_of, self._sinks)), None) or (
            block.error if isinstance(block, IteratorSource) else None
        )
        if error:
            return error
        if not (self._source.is_finite and self._arrived):
            return EOFError("the stream ended")
        if self._arrived <= self._unsettled:
            return EOFError("the stream ended before --settle had passed")
        return None
