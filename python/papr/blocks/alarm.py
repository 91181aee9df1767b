"""A limit on one field of the reports."""

import threading
from time import monotonic
from typing import Any

import pmt

from ..inputs import options
from ..measurements.reports.rows import FIELDS, flatten
from .common.messages import read_report, to_pmt
from .runtime.base import Block
from .runtime.inbox import ReceivesMessages
from .runtime.locking import locked
from .runtime.outlet import SendsMessages

_ALARM, _STATE, _VALUE = map(pmt.intern, ("alarm", "state", "value"))
_NUMBERS = tuple(name for name in FIELDS if name != "unit")
_MAX_TIMEOUT = 1e9


def _clock(report: dict[str, Any]) -> tuple[str, float]:
    """Seconds of signal where the report tells them, so that a replay acts as the live run did."""
    offset, length, rate = map(report.get, ("sample_offset", "total_samples", "sample_rate"))
    if isinstance(offset, int) and isinstance(length, int) and isinstance(rate, float) and rate > 0:
        return f"signal at {rate}", (offset + length) / rate
    return "wall", monotonic()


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
            `limit`, `label`, `sample_offset`, `time` and `timed_out`.
        state: output of a pair for GNU Radio's LED Indicator, when the alarm turns on or off.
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
        self._field = options.choice("field", field, _NUMBERS)
        self._kind = options.choice("kind", kind, ("upper", "lower"))
        self._label = options.text("label", label)
        self._whole_numbers = options.flag("whole_numbers", whole_numbers)
        self.set_limit(limit)
        self.set_hysteresis(hysteresis)
        self.set_hold(hold)
        self._is_beyond = self._has_timed_out = False
        self._watchdog: threading.Event | None = None
        self.set_timeout(timeout)
        self._last_beyond = ("", 0.0)

    def active(self) -> bool:
        """Return True if the alarm is on, because of the limit or because of the timeout."""
        self._catch_up()
        return self._is_beyond or self._has_timed_out

    def limit(self) -> float:
        """Return the limit, in the unit of the field."""
        return self._limit

    def set_limit(self, limit: float) -> None:
        """Set the limit, in the unit of the field. It applies from the next report."""
        self._limit = options.number("limit", limit)

    def hysteresis(self) -> float:
        """Return the hysteresis, in the unit of the field."""
        return self._hysteresis

    def set_hysteresis(self, hysteresis: float) -> None:
        """Set the hysteresis, in the unit of the field."""
        self._hysteresis = options.number("hysteresis", hysteresis, 0)

    def hold(self) -> float:
        """Return the hold time in seconds."""
        return self._hold

    def set_hold(self, hold: float) -> None:
        """Set the hold time in seconds."""
        self._hold = options.number("hold", hold, 0)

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
        report = flatten(read_report(message))
        if self._label and report.get("label") != self._label:
            return
        if self._field not in report:
            raise ValueError(f"the report has no {self._field}")
        value, is_beyond = None, self._is_beyond
        if (reading := report[self._field]) is not None:
            value = options.number(self._field, int(reading) if reading in (0, 1) else reading)
            shown = to_pmt(round(value) if self._whole_numbers else value)
            self.message_port_pub(_VALUE, pmt.cons(pmt.intern(self._field), shown))
            is_beyond = self._judge(value, *_clock(report))
        if self._watchdog:
            self._watchdog.set()
        self._change(is_beyond, False, value, report)

    def _change(
        self, is_beyond: bool, has_timed_out: bool, value: float | None, report: dict[str, Any]
    ) -> None:
        if (is_beyond, has_timed_out) == (self._is_beyond, self._has_timed_out):
            return
        was_active, active = self._is_beyond or self._has_timed_out, is_beyond or has_timed_out
        self._is_beyond, self._has_timed_out = is_beyond, has_timed_out
        if active != was_active:
            self.message_port_pub(_STATE, pmt.cons(_STATE, pmt.from_bool(active)))
        change = {"active": active, "field": self._field, "value": value, "limit": self._limit}
        change |= {key: report.get(key) for key in ("label", "sample_offset", "time")}
        self.message_port_pub(_ALARM, to_pmt(change | {"timed_out": has_timed_out}))

    def _judge(self, value: float, clock: str, now: float) -> bool:
        excess = value - self._limit if self._kind == "upper" else self._limit - value
        last_clock, then = self._last_beyond
        if excess > 0 or clock != last_clock or now < then:
            self._last_beyond = clock, now
        if excess > 0 or not self._is_beyond:
            return excess > 0
        return excess > -self._hysteresis or now - self._last_beyond[1] < self._hold
