"""The analyzer: a sink that keeps a signal analyzer's power statistics."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import zip_longest
from time import monotonic
from typing import Any

from ..inputs import options
from ..inputs.band import Band, BandLike
from ..inputs.options import GateLevel
from ..inputs.samples import INEXACT_ENVELOPE, INVALID_IN_STATISTICS
from ..inputs.statistics_options import StatisticsOptions
from ..kernels.constants import Samples
from ..measurements.conditioning.chain import cell_length, for_each_band
from ..measurements.excerpts.keeper import Deliver, ExcerptKeeper
from ..measurements.reports.report import Report, has_inexact_envelope, true_peak_warning
from ..measurements.reports.timeline import Timeline
from ..measurements.statistics.intervals import IntervalReports
from ..measurements.statistics.stream import StreamStatistics
from .common.listeners import Listeners
from .common.messages import REPORT_PORT, to_pmt
from .common.radio_tags import RadioTags, split_at_radio_tags
from .common.statistics_block import StatisticsBlock
from .runtime.base import Buffers, sample_type
from .runtime.locking import locked, outside_main_thread


class Analyzer(StatisticsBlock):
    """Keeps the statistics of each input. The dashboard is the one with more than one."""

    _inputs = 1
    _excerpt_seconds: float | None = None
    """If it is set, so much of the input is kept around the peaks."""
    _delivers: Sequence[Deliver] = ()
    """One for each band."""
    _bands: Sequence[Band] = ()
    """Several, in place of the one in the options."""
    _checks_gates_at_stop = True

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
        """Make an analyzer.

        Args:
            sample_rate: the sample rate in Hz, or None if unknown. An `rx_rate` tag replaces it.
            interval: the number of samples between messages on the `report` port. 0 sends none.
            gate_db: a threshold in dBFS that leaves out the idle time between bursts. "auto" sets
                it from the noise floor. None measures all samples.
            remove_dc: True subtracts the DC offset, which is estimated as the mean of the samples.
                A float or complex number is a known DC offset (an amplitude) to subtract.
            clip_level: the amplitude at which I or Q counts as clipped. Use None for samples that
                have no full scale, such as volts.
            envelope: True measures the envelope of real samples, so that the peak is the peak
                envelope power (PEP). It has no effect on complex samples.
            band: (center, width) in Hz, to measure only this band. It needs `sample_rate`.
            label: a name that goes into each message, and so into each row of a log.
            cumulative: True makes each message cover all samples so far. False makes it cover only
                its own interval.
            reset_on_retune: True restarts the statistics when the frequency or sample rate changes.
            settle: the settling time in seconds. Samples in this time after each start are
                discarded. It is signal time if the sample rate is known, and otherwise clock time.
            time_tags: False ignores `rx_time` tags. Use it for a radio whose time stamps are wrong.
            offset_db: calibration in dB, such as from dBFS to dBm. It is added to absolute powers.
            unit: the name of the unit of the calibrated powers, such as "dBm". None gives "dBFS",
                or "dB" if `offset_db` is not 0 or `clip_level` is None.
            oversample: 1, 2, 4 or 8. Above 1, the peaks between the samples (true peak) count too.
            backend: "python" (NumPy), "native" (C++), or "auto" for C++ where it is installed.
            buffer_size: the least input buffer in samples. A larger one is faster, but adds
                latency. None is 5 ms at `sample_rate`. It is never smaller than GNU Radio's
                default.
        """
        checked = StatisticsOptions.checked(
            gate_db=gate_db,
            remove_dc=remove_dc,
            oversample=oversample,
            envelope=envelope,
            band=band,
            sample_rate=sample_rate,
            clip_level=clip_level,
            offset_db=offset_db,
            unit=unit,
            backend=backend,
        )
        rate = checked.sample_rate
        self._interval = options.whole("interval", interval, 0)
        self._cumulative = options.flag("cumulative", cumulative)
        self._reset_on_retune = options.flag("reset_on_retune", reset_on_retune)
        self._settle = options.number("settle", settle, 0, 1e6)
        self._time_tags = options.flag("time_tags", time_tags)
        in_sig = [sample_type(self._is_complex)] * self._inputs
        self._set_up(checked, in_sig, buffer_size, label)

        self._streams = [self._new_stream(port, Timeline(rate), 0) for port in range(self._inputs)]
        self._settling_from: dict[int, int] = {}
        """For each input that is still settling, its first sample since the start."""
        self._first_arrival: float | None = None
        self._reset_at: float | None = None
        self._listeners = Listeners()
        self._commands = (*self._commands, "interval", "frequency")

    @locked
    def report(self, input: int = 0) -> Report:
        """Return a `Report` on all samples since the start or the last reset.

        It works during the run and after it. `input` is the number of the input port, from 0.
        """
        port = options.whole("input", input, 0, self._inputs - 1)
        report = self._streams[port].statistics.report()
        self._note_invalid(report.invalid, INVALID_IN_STATISTICS)
        self._note_inaccuracy(report)
        return report

    def on_report(self, listener: Callable[[Report], object]) -> None:
        """Call the function `listener` with each `Report` that is sent.

        It runs in the block's thread, so the stream waits for it. It may use the getters and
        setters of any block. If it raises an exception, that is logged, and the stream goes on.
        """
        if not callable(listener):
            raise TypeError(f"listener must be a function, not {listener!r}")
        self._listeners.functions.append(listener)

    @locked
    def reset(self, settle: float = 0.0) -> None:
        """Restart the statistics now, and again after the settling time `settle`, in seconds.

        Use a settling time after a change of gain, because older samples are still in the buffers.
        """
        settle = options.number("settle", settle, 0)
        self._reset_at = monotonic() + settle if settle else None
        self._start_again()

    def interval(self) -> int:
        """Return the number of samples between messages on the `report` port."""
        return self._interval

    @locked
    def set_interval(self, interval: float) -> None:
        """Set the number of samples between messages on the `report` port. 0 sends none."""
        self._interval = options.whole("interval", interval, 0)
        for stream in self._streams:
            stream.interval = self._interval

    def frequency(self) -> float | None:
        """Return the center frequency in Hz, as last set or tagged on input 0. None if unknown."""
        return self._streams[0].statistics.timeline.frequency

    def set_frequency(self, frequency: float | None) -> None:
        """Set the center frequency in Hz, as an `rx_freq` tag does. None changes nothing."""
        if frequency is not None:
            self._retune(RadioTags(frequency=options.number("frequency", frequency)))

    def general_work(self, inputs: Buffers, outputs: Buffers) -> int:
        done = super().general_work(inputs, outputs)
        self._tell_listeners(waits=True)
        return done

    def _retune(self, tags: RadioTags) -> None:
        super()._retune(tags)
        self._tell_listeners(waits=False)

    def _tell_listeners(self, waits: bool) -> None:
        if self._listeners.due:
            outside_main_thread(lambda: self._listeners.deliver(self.alias(), waits))

    def _new_stream(self, port: int, timeline: Timeline, start: int) -> IntervalReports:
        statistics = StreamStatistics(
            self._options, timeline, start, bands=self._bands, full_rate=self._needs_full_rate()
        )
        if self._excerpt_seconds:
            least = self._least_excerpt(statistics)
            for band, deliver in zip_longest(statistics.bands, self._delivers):
                band.excerpts = ExcerptKeeper(self._excerpt_seconds, least, deliver)
        return IntervalReports(statistics, self._interval, self._cumulative)

    def _needs_full_rate(self) -> bool:
        """An interval that is short for a narrow band would have too few of its points."""
        longest_cell = max(map(cell_length, for_each_band(self._options, self._bands)))
        return not self._cumulative and 0 < self._interval < 2 * longest_cell

    def _least_excerpt(self, statistics: StreamStatistics) -> int:
        return 1

    def _restart(self, port: int) -> None:
        old = self._streams[port].statistics
        for band in old.bands:
            band.end_stream()
        self._streams[port] = self._new_stream(port, old.timeline, old.position)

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
                timeline = self._streams[port].statistics.timeline
                lost = timeline.lost
                self._apply_tags(port, tags)
                if port in self._settling_from and (early := self._unsettled(port, stop - start)):
                    self._skip(port, early)
                    start, timeline.lost = start + early, lost  # A loss in this time is none.
                self._push(port, x[start:stop])
            self._note_invalid(self._streams[port].statistics.invalid, INVALID_IN_STATISTICS)
        if self._gate_patience:
            self._check_gates(has_stopped=False)
        self.consume_each(count)
        return 0

    def _unsettled(self, port: int, count: int) -> int:
        """Return how many of the next samples come within the settling time."""
        statistics = self._streams[port].statistics
        self._first_arrival = self._first_arrival or monotonic()
        if rate := statistics.timeline.sample_rate:
            passed = statistics.position - self._settling_from[port]
            early = min(count, max(0, round(self._settle * rate) - passed))
        else:
            early = count if monotonic() - self._first_arrival < self._settle else 0
        if early < count:
            del self._settling_from[port]
        return early

    def _skip(self, port: int, count: int) -> None:
        self._streams[port].statistics.skip(count)

    def _push(self, port: int, x: Samples) -> None:
        for report in self._streams[port].push(x):
            self._publish(port, report)

    def _stream_starts(self, is_new_stream: bool) -> None:
        if not is_new_stream:
            return
        self._first_arrival = None
        for port, stream in enumerate(self._streams):
            stream.statistics.timeline.forget_time()
            if self._settle:
                self._settling_from[port] = stream.statistics.position

    def _stream_stops(self) -> None:
        for port in range(self._inputs):
            self._end_stream(port)

    @locked
    def _check_gates(self, has_stopped: bool) -> None:
        self._watch_gates([stream.statistics for stream in self._streams], has_stopped)

    def _stream_has_stopped(self) -> None:
        if self._checks_gates_at_stop:
            self._check_gates(has_stopped=True)
        self._tell_listeners(waits=True)

    def _end_stream(self, port: int) -> None:
        for report in self._streams[port].finish():
            self._publish(port, report)

    def _publish(self, port: int, report: Report) -> None:
        self._note_inaccuracy(report)
        if self._listeners.functions:
            self._listeners.due.append(report)
        if self._has_subscribers(REPORT_PORT):
            self.message_port_pub(REPORT_PORT, to_pmt(self._message(port, report)))

    def _note_inaccuracy(self, report: Report) -> None:
        self._warn_once(true_peak_warning(report))
        if has_inexact_envelope(report):
            self._warn_once(INEXACT_ENVELOPE)

    def _message(self, port: int, report: Report) -> dict[str, Any]:
        return self._entries(report)


def end_interval(sink: Analyzer) -> None:
    """Have a sink report now, as at the end of a stream, since its samples have stopped coming."""
    locked(type(sink)._stream_stops)(sink)
    sink._tell_listeners(waits=False)


def band_reports(sink: Analyzer, up_to_interval: bool) -> list[Report]:
    """Return what `report` gives for each band, or the same up to the last interval's end."""
    return locked(lambda block: block._streams[0].statistics.reports(up_to_interval))(sink)


def leave_final_warnings(sink: Analyzer) -> None:
    """The caller judges the last report itself, and the flowgraph may stop at each failure."""
    sink._checks_gates_at_stop = False


def deliver_excerpts(sink: Analyzer, seconds: float, delivers: Sequence[Deliver]) -> None:
    """Have a new sink pass on an excerpt of each interval and band. That runs under its lock."""
    sink._excerpt_seconds, sink._delivers = seconds, delivers
    sink.reset()


class analyzer_c(Analyzer):
    """Keep the power statistics of a stream of complex samples, as a signal analyzer does.

    `report()` returns a `Report` at any time, with the peak power, the average power, their ratio
    (PAPR) and the complementary cumulative distribution function (CCDF). The arguments are
    described under `__init__`.

    Input:
        One stream of complex samples. The tags `rx_time`, `rx_rate` and `rx_freq` give the reports
        their time, sample rate and frequency.

    Output:
        There is no output stream.

    Message ports:
        report: output of `Report.to_dict()` after each `interval`, and at the end of the stream.
        cmd: input for the commands `reset`, `offset_db` (dB), `band` (Hz), `interval` (samples) and
            `frequency` (Hz).

    Example:
        Two complex tones of equal amplitude have a PAPR of 3.01 dB.

        >>> from gnuradio import blocks, gr, papr
        >>> graph, analyzer = gr.top_block(), papr.analyzer_c()
        >>> tones, head = papr.multitone_source_c(tones=2), blocks.head(gr.sizeof_gr_complex, 1024)
        >>> graph.connect(tones, head, analyzer)
        >>> graph.run()
        >>> round(analyzer.report().papr_db, 2)
        3.01
    """

    _is_complex = True


class analyzer_f(Analyzer):
    """Keep the power statistics of a stream of real samples, as a signal analyzer does.

    `report()` returns a `Report` at any time, with the peak power, the average power, their ratio
    (PAPR) and the complementary cumulative distribution function (CCDF). The arguments are
    described under `__init__`.

    Input:
        One stream of real (float) samples. The tags `rx_time`, `rx_rate` and `rx_freq` give the
        reports their time, sample rate and frequency.

    Output:
        There is no output stream.

    Message ports:
        report: output of `Report.to_dict()` after each `interval`, and at the end of the stream.
        cmd: input for the commands `reset`, `offset_db` (dB), `band` (Hz), `interval` (samples) and
            `frequency` (Hz).

    Example:
        Two real tones of equal amplitude have a PAPR of 6.02 dB.

        >>> from gnuradio import blocks, gr, papr
        >>> graph, analyzer = gr.top_block(), papr.analyzer_f()
        >>> tones, head = papr.multitone_source_f(tones=2), blocks.head(gr.sizeof_float, 1024)
        >>> graph.connect(tones, head, analyzer)
        >>> graph.run()
        >>> round(analyzer.report().papr_db, 2)
        6.02
    """

    _is_complex = False
