"""Keeps a source open and measured, for one run or through any number of failures."""

from contextlib import AbstractContextManager, nullcontext
from time import monotonic
from typing import Protocol

from ..blocks.analyzer import Analyzer, end_interval
from ..blocks.runtime.base import failure_of
from ..radios.reception import Reception
from ..radios.settings import SettingError, Settings
from ..radios.source import Source
from .opening import Opening, deadline
from .rows import Rows
from .sample_clock import SampleClock
from .timekeeper import Row

_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 0.5, 30.0
_OPEN_SECONDS, _CLOSE_SECONDS = 120.0, 10.0
"""A USRP may have to load its firmware as it opens."""
_LEAST_STALL_SECONDS, _STALL_SHARE = 1.0, 0.2
"""With this share of the timeout, a silence ends the interval, since a gap may follow."""


class OpenError(Exception):
    """The source could not be opened. The text names it."""

    def __init__(self, text: str, is_wrong_setting: bool) -> None:
        super().__init__(text)
        self.is_wrong_setting = is_wrong_setting


class Owner(Protocol):
    labels: list[str]
    """One for each band."""

    def open_source(self) -> tuple[Settings, Source]:
        """It may run in another thread, and raises `OpenError`."""

    def sink_for(self, settings: Settings, source: Source) -> Analyzer:
        """Return the same one each time that the source is opened."""

    def on_rows(self, rows: list[Row]) -> None:
        """Take each band's row of one interval."""

    def on_up(self) -> None:
        """Samples are being measured, for the first time or again."""

    def on_down(self, failure: Exception, silence: float, will_retry: bool) -> None:
        """The source has failed after a silence of so many seconds, or a try to open it has."""


class Link:
    def __init__(
        self,
        owner: Owner,
        duration: float | None,
        timeout: float,
        reconnects: bool,
        has_reset: bool,
    ) -> None:
        """`has_reset` says that somebody may restart the sink's totals."""
        self.failure: Exception | None = None
        """Why the source is down."""
        self.has_been_up = self.has_failed = False
        self.rows: Rows | None = None
        self.reception: Reception | None = None
        self._owner, self._remaining, self._timeout = owner, duration, timeout
        self._reconnects, self._has_reset = reconnects, has_reset
        self._opening: Opening[tuple[Settings, Source]] | None = None
        self._rate: float | None = None
        self._offset_db: float | None = None
        self._pause, self._next_try = _FIRST_PAUSE_SECONDS, 0.0
        self._is_stalled = self._is_over = self._is_stuck = self._must_close = False

    @property
    def is_in_driver(self) -> bool:
        """Whether a thread is still in the source's code. Python could not exit cleanly."""
        return self._is_stuck or bool(self._opening and not self._opening.is_done)

    def begin(self, settings: Settings, source: Source) -> None:
        """Start to measure an open source. Otherwise `poll` opens it."""
        sink = self._owner.sink_for(settings, source)
        if not self.rows:
            self.rows = Rows(sink, len(self._owner.labels), self._reconnects, self._has_reset)
            self._rate, self._offset_db = source.sample_rate, source.offset_db
            sink.set_frequency(source.frequency)
        self._clock = SampleClock(source.sample_rate, source.opened_at)
        self.rows.begin_stream(self._clock)
        reception = Reception(source, sink, settings, self._remaining)
        with self._deadline(_OPEN_SECONDS):
            reception.start()
        self.reception, self._is_stalled = reception, False

    def poll(self) -> bool:
        """Return whether the run goes on. Call it many times a second."""
        if self._is_over:
            return False
        if self._must_close:  # Only now, so that the last rows are written if it never returns.
            self.close()
        elif self.reception:
            self._follow(self.reception)
        elif not self._opening and monotonic() >= self._next_try:
            self._opening = Opening(self._owner.open_source, _OPEN_SECONDS + 4 * self._timeout)
        elif self._opening and self._opening.is_done:
            opening, self._opening = self._opening, None
            self._take(opening.outcome())
        return not self._is_over

    def stop(self) -> None:
        """End the run, and pass on its last rows."""
        if self.reception and not (self._is_over or self._must_close):
            self._stop_stream(self.reception)
        self._is_over = True

    def close(self) -> None:
        """Free the source, after its stream has stopped."""
        reception, self.reception, self._must_close = self.reception, None, False
        if reception and not self._is_stuck:
            with self._deadline(_CLOSE_SECONDS):
                reception.close()

    def _take(self, opened: tuple[Settings, Source] | Exception) -> None:
        if isinstance(opened, OpenError):
            if opened.is_wrong_setting and not self.has_been_up:
                raise opened
            self._retry(opened)
        elif isinstance(opened, Exception):
            raise opened
        elif self.rows and (change := self._change_in(opened[1])):
            opened[1].close()
            self._retry(SettingError(change))
        else:
            self.begin(*opened)

    def _change_in(self, source: Source) -> str | None:
        """Name what the measurement has taken from the source, if that is now different."""
        if source.sample_rate != self._rate:
            return f"its sample rate is now {source.sample_rate:.10g}: give --rate"
        if source.offset_db != self._offset_db:
            return f"0 dBFS is now {source.offset_db:.2f} dBm: give --gain and --antenna"
        return None

    def _follow(self, reception: Reception) -> None:
        goes_on = reception.poll()
        self._clock.add(monotonic(), reception.arrived)
        if reception.has_settled and (self.failure or not self.has_been_up):
            self.has_been_up = True
            self.failure, self._pause = None, _FIRST_PAUSE_SECONDS
            self._owner.on_up()
        if not goes_on:
            self._stop_stream(reception)
            self._after_stream(reception)
            return
        is_stalled = reception.silence > max(_LEAST_STALL_SECONDS, _STALL_SHARE * self._timeout)
        if self._reconnects and is_stalled and not self._is_stalled and self.rows:
            end_interval(self.rows.sink)
        self._is_stalled = is_stalled
        self._pass_on_rows(reception)

    def _stop_stream(self, reception: Reception) -> None:
        assert self.rows
        self.rows.end_stream()
        self._is_stuck = not reception.stop()
        if not reception.failure:
            self._clock.add(monotonic(), reception.count_arrived())
            self._clock.cut_off(monotonic())
        self._pass_on_rows(reception)
        self.rows.stream_has_ended()

    def _pass_on_rows(self, reception: Reception) -> None:
        assert self.rows
        for rows in self.rows.take():
            reception.follow_rate(rows[0].report.sample_rate)
            self._owner.on_rows(rows)

    def _after_stream(self, reception: Reception) -> None:
        failure, self._is_over = reception.failure, True
        if not failure:
            return
        if self._remaining:
            self._remaining -= reception.seconds
        if self._reconnects and self._is_stuck:
            failure = RuntimeError(f"{failure}, and its driver is stuck and cannot be closed")
        if self._is_stuck or not self._may_retry(failure):
            self.failure, self.has_failed = failure, True
            self._owner.on_down(failure, reception.silence, will_retry=False)
            return
        self._is_over, self._must_close = False, True
        self._retry(failure, reception.silence)

    def _may_retry(self, failure: Exception) -> bool:
        """A setting that has worked is not wrong, whatever a source says as it comes back."""
        assert self.rows
        is_wrong_setting = isinstance(failure, SettingError) and not self.has_been_up
        has_time = self._remaining is None or self._remaining > 0
        is_ours = bool(failure_of(self.rows.sink))
        return self._reconnects and has_time and not (is_wrong_setting or is_ours)

    def _retry(self, failure: Exception, silence: float = 0.0) -> None:
        self.failure, self._next_try = failure, monotonic() + self._pause
        self._pause = min(2 * self._pause, _LONGEST_PAUSE_SECONDS)
        self._owner.on_down(failure, silence, will_retry=True)

    def _deadline(self, seconds: float) -> AbstractContextManager[None]:
        return deadline(seconds) if self._reconnects else nullcontext()
