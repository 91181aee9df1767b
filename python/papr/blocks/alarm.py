"""A limit on one field of the reports."""

import threading
from time import monotonic
from typing import Any

import pmt

from ..inputs import options
from ..measurements.reports.rows import ADDED_FIELDS, FIELDS, flatten
from .runtime.base import Block
from .runtime.locking import locked
from .runtime.messages import read_report, to_pmt

_ALARM, _STATE, _VALUE = map(pmt.intern, ("alarm", "state", "value"))
_NUMBERS = (*FIELDS, *(name for name in ADDED_FIELDS if name != "unit"))
_MAX_TIMEOUT = 1e9


def _clock(report: dict[str, Any]) -> tuple[str, float]:
    """Seconds of signal where the report tells them, so that a replay acts as the live run did."""
    offset, length, rate = map(report.get, ("sample_offset", "total_samples", "sample_rate"))
    if isinstance(offset, int) and isinstance(length, int) and isinstance(rate, float) and rate > 0:
        return f"signal at {rate}", (offset + length) / rate
    return "wall", monotonic()


class alarm(Block):
    """Watches one field of the messages on its `report` port.

    Args:
        field: a report's field, such as "papr_db", "clipped" or "level_db(0.001)".
        limit: the alarm comes on when the field is beyond this.
        kind: "upper" or "lower".
        hysteresis: how far back inside the limit the field must come for the alarm to go off.
        hold: seconds that the alarm stays on after the last report beyond the limit.
        whole_numbers: round what `value` sends, since the stock Level Gauge fails on a float.
        label: watch only the dashboard input with this label. Empty watches all reports.
        timeout: the alarm also comes on after this many seconds with no report. 0 waits for ever.

    At each change of state, `alarm` sends a dictionary and `state` a pair for the stock LED.
    At each report, `value` sends the field as a pair for the stock gauges and number displays.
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
        super().__init__("alarm", None, None, message_ports=[_ALARM, _STATE, _VALUE])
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
        self._catch_up()
        return self._is_beyond or self._has_timed_out

    def limit(self) -> float:
        return self._limit

    def set_limit(self, limit: float) -> None:
        self._limit = options.number("limit", limit)

    def hysteresis(self) -> float:
        return self._hysteresis

    def set_hysteresis(self, hysteresis: float) -> None:
        self._hysteresis = options.number("hysteresis", hysteresis, 0)

    def hold(self) -> float:
        return self._hold

    def set_hold(self, hold: float) -> None:
        self._hold = options.number("hold", hold, 0)

    def timeout(self) -> float:
        return self._timeout

    def set_timeout(self, timeout: float) -> None:
        """The wait begins anew."""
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
