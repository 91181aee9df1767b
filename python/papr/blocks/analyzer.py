"""The analyzer: a sink that keeps a signal analyzer's power statistics."""

from collections.abc import Callable
from dataclasses import replace
from time import monotonic
from typing import Any

from ..inputs import options
from ..inputs.band import BandLike
from ..inputs.options import GateLevel
from ..inputs.samples import INEXACT_ENVELOPE, INVALID_IN_STATISTICS
from ..inputs.statistics_options import StatisticsOptions
from ..kernels.constants import Samples
from ..measurements.reports.report import Report
from ..measurements.statistics.intervals import IntervalReports
from ..measurements.statistics.stream import StreamStatistics
from ..measurements.statistics.timeline import Timeline
from .runtime.base import Buffers, sample_type
from .runtime.locking import locked
from .runtime.messages import REPORT_PORT, to_pmt
from .runtime.radio_tags import RadioTags, split_at_radio_tags
from .runtime.statistics_block import StatisticsBlock


class Analyzer(StatisticsBlock):
    """Keeps the statistics of each input. The dashboard is the one with more than one."""

    _inputs = 1

    def __init__(
        self,
        sample_rate: float | None = None,
        interval: float = 1_000_000,
        gate_db: GateLevel = None,
        remove_dc: bool | complex = False,
        clip_level: float | None = 0.99,
        *,
        envelope: bool = False,
        band: BandLike | None = None,
        label: str = "",
        cumulative: bool = True,
        reset_on_retune: bool = False,
        settle: float = 0.0,
        time_tags: bool = True,
        offset_db: float = 0.0,
        unit: str | None = None,
        oversample: int = 1,
        backend: str = "auto",
        buffer_size: float | None = None,
    ) -> None:
        """
        Args:
            sample_rate: in Hz, for times and lost samples. An `rx_rate` tag replaces it.
            interval: samples between messages on the `report` port. 0 sends none.
            label: goes into each message, and so names its row in a log.
            cumulative: a message covers all samples so far, or else its interval alone.
            reset_on_retune: start again when the frequency or the sample rate changes.
            settle: seconds at the start that count nowhere, while a radio settles. They are
                seconds of signal, or with no rate known of the clock.
            time_tags: False ignores `rx_time`, for a radio whose clock is wrong.
            buffer_size: samples of input buffer. A larger one is faster, and adds latency. None
                is 5 ms at the `sample_rate`, and never less than GNU Radio's own size.

        The other arguments are those of `papr.measure`.
        """
        checked = StatisticsOptions.from_arguments(locals())
        rate = checked.sample_rate
        self._interval = options.whole("interval", interval, 0)
        self._cumulative = options.flag("cumulative", cumulative)
        self._reset_on_retune = options.flag("reset_on_retune", reset_on_retune)
        self._settle = options.number("settle", settle, 0, 1e6)
        self._time_tags = options.flag("time_tags", time_tags)
        in_sig = [sample_type(self._is_complex)] * self._inputs
        self._set_up(checked, in_sig, buffer_size, label)

        self._streams = [self._new_stream(port, Timeline(rate), 0) for port in range(self._inputs)]
        self._is_settling = [bool(self._settle)] * self._inputs
        self._first_arrival: float | None = None
        self._reset_at: float | None = None
        self._listeners: list[Callable[[Report], object]] = []
        self._commands = (*self._commands, "interval", "frequency")

    @locked
    def report(self, input: int = 0) -> Report:
        """Report on all samples since the start or the last reset, during the run or after it."""
        port = options.whole("input", input, 0, self._inputs - 1)
        report = self._streams[port].statistics.report()
        self._note_invalid(report.invalid, INVALID_IN_STATISTICS)
        self._note_envelope(report)
        return report

    def on_report(self, listener: Callable[[Report], object]) -> None:
        """Have `listener` called, in the block's thread, with each report that it sends."""
        self._listeners.append(listener)

    @locked
    def reset(self, settle: float = 0.0) -> None:
        """Start again now, and once more after `settle` seconds.

        After a change of gain, say, samples from before it are still on their way here.
        """
        settle = options.number("settle", settle, 0)
        self._reset_at = monotonic() + settle if settle else None
        self._start_again()

    def interval(self) -> int:
        return self._interval

    @locked
    def set_interval(self, interval: float) -> None:
        self._interval = options.whole("interval", interval, 0)
        for stream in self._streams:
            stream.interval = self._interval

    @locked
    def set_frequency(self, frequency: float | None) -> None:
        """Act as on an `rx_freq` tag, for sources that add none."""
        if frequency is not None:
            self._apply_tags_to_all(RadioTags(frequency=options.number("frequency", frequency)))

    def _new_stream(self, port: int, timeline: Timeline, start: int) -> IntervalReports:
        statistics = StreamStatistics(self._options, timeline, start)
        return IntervalReports(statistics, self._interval, self._cumulative)

    def _restart(self, port: int, skipped: int = 0) -> None:
        old = self._streams[port].statistics
        self._streams[port] = self._new_stream(port, old.timeline, old.position + skipped)

    def _recalibrate(self) -> None:
        for statistics in (stream.statistics for stream in self._streams):
            statistics.options = replace(statistics.options, offset_db=self._options.offset_db)

    def _start_again(self) -> None:
        for port in range(self._inputs):
            self._restart(port)

    def _apply_tags_to_all(self, tags: RadioTags) -> None:
        for port in range(self._inputs):
            self._apply_tags(port, tags)

    def _apply_tags(self, port: int, tags: RadioTags) -> None:
        if self._follow_rate(tags.rate):
            self._stream_stops()
            self._start_again()
        statistics = self._streams[port].statistics
        if self._reset_on_retune and tags.retunes(statistics.timeline):
            self._end_stream(port)
            self._restart(port)
        tags.apply(statistics.timeline, statistics.position, self._time_tags)

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        if self._reset_at is not None and monotonic() >= self._reset_at:
            self.reset()
        count = min(map(len, inputs))
        for port, x in enumerate(inputs):
            for tags, start, stop in split_at_radio_tags(self, port, 0, count):
                self._apply_tags(port, tags)
                if self._is_settling[port]:
                    start += self._skip_unsettled(port, stop - start)
                self._push(port, x[start:stop])
            self._note_invalid(self._streams[port].statistics.invalid, INVALID_IN_STATISTICS)
        self.consume_each(count)
        return 0

    def _skip_unsettled(self, port: int, count: int) -> int:
        """Pass over those of the next samples that come too early, and return how many."""
        statistics = self._streams[port].statistics
        self._first_arrival = self._first_arrival or monotonic()
        if rate := statistics.timeline.sample_rate:
            early = min(count, max(0, round(self._settle * rate) - statistics.position))
        else:
            early = count if monotonic() - self._first_arrival < self._settle else 0
        self._is_settling[port] = early == count
        if early:
            self._restart(port, early)
        return early

    def _push(self, port: int, x: Samples) -> None:
        for report in self._streams[port].push(x):
            self._publish(port, report)

    def _stream_starts(self, is_new_stream: bool) -> None:
        for stream in self._streams if is_new_stream else []:
            stream.statistics.timeline.forget_time()

    def _stream_stops(self) -> None:
        for port in range(self._inputs):
            self._end_stream(port)

    def _end_stream(self, port: int) -> None:
        for report in self._streams[port].finish():
            self._publish(port, report)

    def _publish(self, port: int, report: Report) -> None:
        self._note_envelope(report)
        for listener in self._listeners:
            listener(report)
        if self._has_subscribers(REPORT_PORT):
            self.message_port_pub(REPORT_PORT, to_pmt(self._message(port, report)))

    def _note_envelope(self, report: Report) -> None:
        if report._has_inexact_envelope:
            self._warn_once(INEXACT_ENVELOPE)

    def _message(self, port: int, report: Report) -> dict[str, Any]:
        return self._entries(report)


class analyzer_c(Analyzer):
    """A sink with the statistics of complex samples. `report()` gives them at any time."""

    _is_complex = True


class analyzer_f(Analyzer):
    """A sink with the statistics of real samples. `report()` gives them at any time."""

    _is_complex = False
