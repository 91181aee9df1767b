"""A limit on one field of the reports."""

import threading
from typing import Any

import pmt

from ..inputs import options
from ..measurements.reports.limit import NUMERIC_FIELDS, Limit, change_message
from ..measurements.reports.rows import flatten
from .common.awaited import AwaitedNames
from .common.messages import read_report, to_pmt
from .runtime.base import Block
from .runtime.inbox import ReceivesMessages
from .runtime.locking import locked
from .runtime.outlet import SendsMessages

_ALARM, _STATE, _VALUE = map(pmt.intern, ("alarm", "state", "value"))
_MAX_TIMEOUT = 1e9
_CUMULATIVE = (
    "the reports are cumulative, so one peak keeps this alarm on, and a change shows ever more "
    "slowly: set cumulative=False in the analyzer (in GRC, Reports Cover: One interval)"
)


class alarm(SendsMessages, ReceivesMessages, Block):
    """Raise an alarm when one field of the reports passes a limit.

    Args:
        field: the name of a numeric `Report` field, such as "papr_db" or "clipped", or of a level,
            such as "level_db(0.001)". A report in which it is None is not compared with the limit.
        limit: the limit, in the unit of the field.
        kind: "upper" turns the alarm on above the limit, and "lower" turns it on below the limit.
        hysteresis: how far the field must return inside the limit before the alarm turns off, in
            the unit of the field.
        hold: the time in seconds that the alarm stays on after the last report beyond the limit. It
            is signal time if the reports have a sample rate, and otherwise clock time.
        whole_numbers: True rounds the numbers on the `value` port. The Level Gauge of GNU Radio
            3.10.5 needs that.
        label: if it is not empty, only the reports with this label are checked.
        timeout: the alarm also turns on if no report arrives for this many seconds. 0 disables it.

    Input:
        There is no input stream.

    Output:
        There is no output stream. `active()` returns the state of the alarm.

    Message ports:
        report: input for the reports of an analyzer, a dashboard or a burst meter.
        alarm: output of a dictionary at each change of state. It has `active`, `field`, `value`,
            `limit`, `label`, `sample_offset`, `time` and `timed_out`. A report sink can log it.
        state: output of a pair for GNU Radio's LED Indicator, when the alarm turns on or off. Set
            the LED's On Color to red, and its Off Color to green.
        value: output of the field with each report, as a pair for GNU Radio's gauges.

    Example:
        One pulse in four samples has a peak-to-average power ratio (PAPR) of 6.02 dB.

        >>> from gnuradio import blocks, gr, papr
        >>> graph, analyzer, alarm = gr.top_block(), papr.analyzer_f(), papr.alarm("papr_db", 6.0)
        >>> graph.connect(blocks.vector_source_f([1, 0, 0, 0]), analyzer)
        >>> graph.msg_connect(analyzer, "report", alarm, "report")
        >>> graph.run()
        >>> alarm.active()
        True
    """

    def __init__(
        self,
        field: str = "papr_db",
        limit: float = 10.0,
        kind: str = "upper",
        *,
        hysteresis: float = 0.0,
        hold: float = 0.0,
        whole_numbers: bool = False,
        label: str = "",
        timeout: float = 0.0,
    ) -> None:
        super().__init__("alarm", None, None)
        self._send_on(_ALARM, _STATE, _VALUE)
        self._accept_messages("report")
        field = options.choice("field", field, NUMERIC_FIELDS)
        self._rule = Limit(field, 0.0, options.choice("kind", kind, ("upper", "lower")))
        self._label = options.text("label", label)
        self._awaited = AwaitedNames([self._label], "report", "label")
        self._extents: dict[str, tuple[object, object]] = {}
        """For each label, the first sample and the length of its last report."""
        self._whole_numbers = options.flag("whole_numbers", whole_numbers)
        self.set_limit(limit)
        self.set_hysteresis(hysteresis)
        self.set_hold(hold)
        self._is_beyond = self._has_timed_out = False
        self._watchdog: threading.Event | None = None
        self.set_timeout(timeout)

    def active(self) -> bool:
        """Return True if the alarm is on, because of the limit or because of the timeout."""
        self._catch_up()
        return self._is_beyond or self._has_timed_out

    def limit(self) -> float:
        """Return the limit, in the unit of the field."""
        return self._rule.limit

    def set_limit(self, limit: float) -> None:
        """Set the limit, in the unit of the field. It applies from the next report."""
        self._rule.limit = options.number("limit", limit)

    def hysteresis(self) -> float:
        """Return the hysteresis, in the unit of the field."""
        return self._rule.hysteresis

    def set_hysteresis(self, hysteresis: float) -> None:
        """Set the hysteresis, in the unit of the field."""
        self._rule.hysteresis = options.number("hysteresis", hysteresis, 0)

    def hold(self) -> float:
        """Return the hold time in seconds."""
        return self._rule.hold

    def set_hold(self, hold: float) -> None:
        """Set the hold time in seconds."""
        self._rule.hold = options.number("hold", hold, 0)

    def timeout(self) -> float:
        """Return the timeout in seconds. 0 means that there is none."""
        return self._timeout

    def set_timeout(self, timeout: float) -> None:
        """Set the timeout in seconds, and restart its timer. 0 disables it."""
        self._timeout = options.number("timeout", timeout, 0, _MAX_TIMEOUT)
        self._restart_watchdog()

    def _stream_starts(self, is_new_stream: bool) -> None:
        self._restart_watchdog()

    def _stream_stops(self) -> None:
        self._restart_watchdog()
        self._warn_once(self._awaited.stop())

    @locked
    def _restart_watchdog(self) -> None:
        """A thread keeps the time, since the block's own sleeps for as long as no message comes."""
        if self._watchdog:
            self._watchdog.set()
        self._watchdog = threading.Event() if self._timeout and self._is_running else None
        if self._watchdog:
            threading.Thread(target=self._watch, args=[self._watchdog], daemon=True).start()

    def _watch(self, woken: threading.Event) -> None:
        while True:
            woken.wait(self._timeout)
            with self._lock:
                if woken is not self._watchdog:
                    return
                if not (woken.is_set() or self._has_timed_out):
                    self._warn(f"no report for {self._timeout:g} s")
                    self._change(self._is_beyond, True, None, {"label": self._label or None})
                woken.clear()

    def _handle(self, message: Any) -> None:
        report, rule = flatten(read_report(message)), self._rule
        label = report.get("label")
        self._warn_once(self._awaited.see([str(label)] if label else []))
        if self._label and label != self._label:
            return
        if rule.field not in report:
            raise ValueError(f"the report has no {rule.field}")
        if (value := rule.check(report)) is not None:
            shown = to_pmt(round(value) if self._whole_numbers else value)
            self.message_port_pub(_VALUE, pmt.cons(pmt.intern(rule.field), shown))
        self._note_cumulative(report)
        is_gated = report.get("duty_cycle") not in (None, 1)  # A burst meter's reports are not.
        if is_gated and rule.misses_dead_signal:
            self._warn_once(
                f"behind a gate, {rule.field} has no value when the signal stops, so this alarm "
                "stays off: to detect that, add an alarm with a lower limit on duty_cycle"
            )
        if self._watchdog:
            self._watchdog.set()
        self._change(rule.is_passed, False, value, report)

    def _note_cumulative(self, report: dict[str, Any]) -> None:
        """No key says so, but such reports all start at the same sample."""
        label = str(report.get("label"))
        start, length = report.get("sample_offset"), report.get("total_samples")
        old_start, old_length = self._extents.get(label, (None, None))
        self._extents[label] = start, length
        if start is not None and start == old_start and length != old_length:
            self._warn_once(_CUMULATIVE)

    def _change(
        self, is_beyond: bool, has_timed_out: bool, value: float | None, report: dict[str, Any]
    ) -> None:
        if (is_beyond, has_timed_out) == (self._is_beyond, self._has_timed_out):
            return
        was_active, active = self._is_beyond or self._has_timed_out, is_beyond or has_timed_out
        self._is_beyond, self._has_timed_out = is_beyond, has_timed_out
        if active != was_active:
            self.message_port_pub(_STATE, pmt.cons(_STATE, pmt.from_bool(active)))
        rule = self._rule
        change = change_message(active, rule.field, value, rule.limit, report, has_timed_out)
        self.message_port_pub(_ALARM, to_pmt(change))
