"""The flowgraph from a source to its analyzer, and the watch that is kept over its stream."""

import threading
from collections import deque
from time import monotonic

from gnuradio import blocks, gr

from ..blocks.analyzer import Analyzer
from ..blocks.runtime.base import failure_of
from ..inputs.options import MAX_COUNT
from .iterator_source import IteratorSource
from .pace import Pace
from .settings import Settings
from .source import Source

_STOP_SECONDS = 3.0
_LONGEST_POLL_SECONDS = 0.5
"""If polls are further apart, it is this process that was held up, and not the source."""
_POLLS_KEPT, _OVERLOAD_SHARE = 40, 0.8


class Reception:
    """One run of a source. Its counts begin at 0, though the sink may have had earlier runs."""

    def __init__(
        self, source: Source, sink: Analyzer, settings: Settings, duration: float | None
    ) -> None:
        """The sink leaves out the settling time itself. The `duration` begins after it."""
        self.failure: Exception | None = None
        self.arrived = 0
        """Samples that the source had given at the last poll."""
        self.silence = 0.0
        """Seconds for which the sink has had nothing to do."""
        self._source, self._sink, self._settings = source, sink, settings
        chain, rate = list(source.blocks), source.sample_rate
        self._unsettled = round(settings.settle * (rate or 0))
        self._wanted = MAX_COUNT
        self._wall_limit = duration + settings.settle if duration and not rate else None
        if duration and rate:
            self._wanted = min(MAX_COUNT, self._unsettled + max(1, round(duration * rate)))
            item_size = sink.input_signature().sizeof_stream_item(0)
            chain.append(blocks.head(item_size, self._wanted))
        self._graph = gr.top_block()
        self._graph.connect(*chain, sink)
        self._taken = 0
        self._backlogs: deque[bool] = deque(maxlen=_POLLS_KEPT)
        is_paced = source.is_live or not source.is_finite
        self._pace = Pace(rate, source.opened_at) if rate and is_paced else None

    @property
    def has_settled(self) -> bool:
        return self._taken > self._unsettled

    @property
    def seconds(self) -> float:
        """How much of the `duration` has passed."""
        if rate := self._source.sample_rate:
            return max(0, self._taken - self._unsettled) / rate
        return max(0.0, self._polled_at - self._started - self._settings.settle)

    def start(self) -> None:
        self._graph.start()
        self._waiter = threading.Thread(target=self._graph.wait, daemon=True)
        self._waiter.start()
        self._started = self._polled_at = monotonic()

    def poll(self) -> bool:
        """Return whether the stream goes on. Call it many times a second."""
        has_ended = not self._waiter.is_alive() or bool(failure_of(self._sink))
        self._count()
        if self._taken >= self._wanted:
            return False
        if has_ended:
            self.failure = self._why_it_ended()
            return False
        elapsed = self._polled_at - self._started
        is_over = self._wall_limit is not None and elapsed > self._wall_limit
        if self.silence > self._settings.timeout or (is_over and not self.arrived):
            explain = TimeoutError if self.arrived else self._source.explain_silence
            self.failure = explain(f"no samples for {self.silence:.1f} s")
        return not (is_over or self.failure)

    def stop(self) -> bool:
        """Return whether the graph stopped. A driver can be stuck for good."""
        self._graph.stop()
        self._waiter.join(_STOP_SECONDS)
        return not self._waiter.is_alive()

    def close(self) -> None:
        """After `stop`, free the source, so that it can be opened again."""
        self._graph.disconnect_all()
        self._source.close()
        self._source.blocks.clear()
        del self._graph, self._waiter

    def count_arrived(self) -> int:
        return int(self._source.blocks[0].nitems_written(0))

    def follow_rate(self, rate: float | None) -> None:
        """Take the rate of the latest report, which a tag may have stated."""
        if rate and self._source.is_live and not (self._pace and self._pace.rate == rate):
            self._pace = Pace(rate, monotonic(), self._taken)

    def rate_warning(self, is_final: bool) -> str | None:
        """Return a warning if samples have come at a clearly different rate from the stated one."""
        if not (self._pace and (is_final or self._pace.is_mature)):
            return None
        is_busy = sum(self._backlogs) > _OVERLOAD_SHARE * len(self._backlogs)
        return self._pace.warning(is_busy or not self._source.is_live)

    def _count(self) -> None:
        taken = int(self._sink.nitems_read(0))
        arrived = max(taken, self.count_arrived())
        now, has_backlog = monotonic(), arrived > taken
        self.silence += min(now - self._polled_at, _LONGEST_POLL_SECONDS)
        if has_backlog or arrived != self.arrived:
            self.silence = 0.0
        if self._pace and taken > max(self._taken, self._unsettled):
            self._pace.add(now, taken)
        self._backlogs.append(has_backlog)
        self.arrived, self._taken, self._polled_at = arrived, taken, now

    def _why_it_ended(self) -> Exception | None:
        block = self._source.blocks[0]
        error = failure_of(self._sink) or (
            block.error if isinstance(block, IteratorSource) else None
        )
        if error:
            return error.with_traceback(None)  # Its frames would keep the source's buffers.
        if not (self._source.is_finite and self.arrived):
            return EOFError("the stream ended")
        if not self.has_settled:
            return EOFError("the stream ended before --settle had passed")
        return None
