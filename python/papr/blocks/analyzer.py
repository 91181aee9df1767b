"""The analyzer: a sink that keeps a signal analyzer's power statistics."""

from collections.abc import Callable
from time import monotonic
from typing import Any

import pmt

from ..inputs import options
from ..inputs.options import GateLevel
from ..inputs.samples import INVALID_IN_STATISTICS
from ..kernels.backends import native_extension
from ..kernels.constants import Samples
from ..measurements.reports.report import Report
from ..measurements.statistics.options import StatisticsOptions
from ..measurements.statistics.stream import Analysis
from .runtime.base import Block, Buffers, sample_type
from .runtime.messages import REPORT_PORT, to_pmt
from .runtime.radio_tags import RadioTags, split_at_radio_tags
from .runtime.variants import variant

_BATCH_SECONDS = 0.05
_DEFAULT_BATCH = 1 << 17
_MAX_BATCH = 1 << 20


class Analyzer(Block):
    """Keeps an analysis of each input. The dashboard is the one with more than one."""

    def __init__(
        self,
        name: str,
        is_complex: bool,
        setup: StatisticsOptions,
        sample_rate: float | None,
        interval: int,
        cumulative: bool,
        reset_on_retune: bool,
        inputs: int = 1,
    ) -> None:
        rate = None if sample_rate is None else options.positive("sample_rate", sample_rate)
        interval = options.whole("interval", interval, 0)
        cumulative = options.flag("cumulative", cumulative)
        self._reset_on_retune = options.flag("reset_on_retune", reset_on_retune)
        # As much as cannot make a source late that waits to fill it: see BATCH.
        batch = min(interval or _DEFAULT_BATCH, _DEFAULT_BATCH)
        if rate:
            batch = int(min(max(rate * _BATCH_SECONDS, 1), _MAX_BATCH))
        super().__init__(name, [sample_type(is_complex)] * inputs, None, batch)
        self._analyses = [Analysis(setup, rate, interval, cumulative) for _ in range(inputs)]
        self._settled_at: float | None = None
        self._listeners: list[Callable[[int, Report], None]] = []
        """Called in the block's thread with each report and its input."""
        self.message_port_register_out(REPORT_PORT)
        self._accept_commands(
            offset_db=self.set_offset_db, interval=self.set_interval, frequency=self.set_frequency
        )

    def report(self, input: int = 0) -> Report:
        """Report on all samples since the start or the last reset, during the run or after it."""
        analysis = self._analyses[options.whole("input", input, 0, len(self._analyses) - 1)]
        with self._lock:
            report = analysis.report()
        self._note_invalid(report.invalid, INVALID_IN_STATISTICS)
        return report

    def reset(self, settle: float = 0.0) -> None:
        """Start again now, and once more after `settle` seconds.

        After a change of gain, say, samples from before it are still on their way here.
        """
        settle = options.number("settle", settle, 0)
        with self._lock:
            self._settled_at = monotonic() + settle if settle else None
            for port in range(len(self._analyses)):
                self._restart(port)

    def backend(self) -> str:
        return (
            "native" if native_extension("_kernels", self._analyses[0].setup.backend) else "python"
        )

    def offset_db(self) -> float:
        return self._analyses[0].setup.offset_db

    def set_offset_db(self, offset_db: float) -> None:
        checked = options.offset_db(offset_db)
        with self._lock:
            for analysis in self._analyses:
                analysis.set_offset_db(checked)

    def interval(self) -> int:
        return self._analyses[0].interval

    def set_interval(self, interval: int) -> None:
        checked = options.whole("interval", interval, 0)
        with self._lock:
            for analysis in self._analyses:
                analysis.interval = checked

    def set_sample_rate(self, sample_rate: float | None) -> None:
        """Act as on an `rx_rate` tag."""
        if sample_rate is not None:
            self._tell_all(RadioTags(rate=options.positive("sample_rate", sample_rate)))

    def set_frequency(self, frequency: float | None) -> None:
        """Act as on an `rx_freq` tag, for sources that add none."""
        if frequency is not None:
            self._tell_all(RadioTags(frequency=options.number("frequency", frequency)))

    def _tell_all(self, tags: RadioTags) -> None:
        with self._lock:
            for port in range(len(self._analyses)):
                self._tell(port, tags)

    def _tell(self, port: int, tags: RadioTags) -> None:
        analysis = self._analyses[port]
        if self._reset_on_retune and tags.retunes(analysis.timeline):
            self._close_interval(port)
            self._restart(port)
        tags.apply(analysis.timeline, analysis.position)

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        if self._settled_at is not None and monotonic() >= self._settled_at:
            self.reset()
        count = min(map(len, inputs))
        for port, analysis in enumerate(self._analyses):
            for tags, start, stop in split_at_radio_tags(self, port, 0, count):
                self._tell(port, tags)
                self._push(port, inputs[port][start:stop])
            self._note_invalid(analysis.invalid, INVALID_IN_STATISTICS)
        self.consume_each(count)
        return 0

    def _push(self, port: int, x: Samples) -> None:
        for report in self._analyses[port].push(x):
            self._publish(port, report)

    def _close_interval(self, port: int) -> None:
        if self._analyses[port].interval:
            for report in self._analyses[port].close_interval():
                self._publish(port, report)

    def _restart(self, port: int) -> None:
        self._analyses[port].reset()

    def _publish(self, port: int, report: Report) -> None:
        for listener in self._listeners:
            listener(port, report)
        if not pmt.is_null(self.message_subscribers(REPORT_PORT)):
            self.message_port_pub(REPORT_PORT, to_pmt(self._message(port, report)))

    def _message(self, port: int, report: Report) -> dict[str, Any]:
        return report.to_dict()


def _analyzer(
    name: str,
    is_complex: bool,
    /,
    sample_rate: float | None = None,
    interval: int = 1_000_000,
    gate_db: GateLevel = None,
    remove_dc: bool | complex = False,
    clip_level: float = 0.99,
    *,
    cumulative: bool = True,
    reset_on_retune: bool = False,
    offset_db: float = 0.0,
    oversample: int = 1,
    backend: str = "auto",
) -> Analyzer:
    """A sink with the statistics of `papr.Statistics`. `report()` gives them at any time.

    Args:
        sample_rate: in Hz, for times and lost samples. An `rx_rate` tag replaces it.
        interval: samples between messages on the `report` port. 0 sends none.
        cumulative: a message covers all samples so far, or else its interval alone.
        reset_on_retune: start again when the frequency or the sample rate changes.

    The other arguments are those of `papr.measure`.
    """
    setup = StatisticsOptions.checked(
        gate_db, remove_dc, oversample, clip_level, offset_db, backend
    )
    return Analyzer(name, is_complex, setup, sample_rate, interval, cumulative, reset_on_retune)


analyzer_c = variant("analyzer_c", _analyzer)
analyzer_f = variant("analyzer_f", _analyzer)
