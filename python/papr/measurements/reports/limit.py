"""A limit on one field of the reports, as the alarm block and `gr_papr monitor` apply it."""

from collections.abc import Mapping
from dataclasses import dataclass
from time import monotonic
from typing import Any

from ...inputs import options
from .report import Report
from .rows import FIELDS

NUMERIC_FIELDS = tuple(name for name in FIELDS if name != "unit")
_NEED_SAMPLES = (
    *("average_db", "peak_db", "papr_db", "crest_factor", "passband_papr_db"),
    *("raw_cubic_metric_db", "snr_db", "level_db"),
)
"""Fields that are None if a gate keeps no sample."""


def _clock(report: Mapping[str, Any]) -> tuple[str, float]:
    """Seconds of signal where the report tells them, so that a replay acts as the live run did."""
    offset, length, rate = map(report.get, ("sample_offset", "total_samples", "sample_rate"))
    if isinstance(offset, int) and isinstance(length, int) and isinstance(rate, float) and rate > 0:
        return f"signal at {rate}", (offset + length) / rate
    return "wall", monotonic()


def is_above(report: Report, field: str, limit: float) -> bool:
    """It works out only this one of the `NUMERIC_FIELDS`. None is not above any limit."""
    name, _, p = field.rstrip(")").partition("(")
    value = report.level_db(float(p)) if p else getattr(report, name)
    return value is not None and value > limit


def change_message(
    active: bool,
    field: str,
    value: float | None,
    limit: float | None,
    report: Mapping[str, Any],
    timed_out: bool,
) -> dict[str, Any]:
    """Return the dictionary that tells of an alarm's change."""
    change = {"active": active, "field": field, "value": value, "limit": limit}
    change |= {key: report.get(key) for key in ("label", "sample_offset", "time")}
    return change | {"timed_out": timed_out}


@dataclass
class Limit:
    field: str
    limit: float
    kind: str
    """Either "upper" or "lower"."""
    hysteresis: float = 0.0
    hold: float = 0.0
    is_passed: bool = False
    _last_passed: tuple[str, float] = ("", 0.0)

    @property
    def misses_dead_signal(self) -> bool:
        """Whether, behind a gate, it has no value to compare just when it should be passed."""
        return self.kind == "lower" and self.field.startswith(_NEED_SAMPLES)

    def check(self, report: Mapping[str, Any]) -> float | None:
        """Bring `is_passed` up to date with a flattened report, and return the field's value."""
        if (reading := report[self.field]) is None:
            return None
        value = options.number(self.field, int(reading) if reading in (0, 1) else reading)
        excess = value - self.limit if self.kind == "upper" else self.limit - value
        (clock, now), (last_clock, then) = _clock(report), self._last_passed
        if excess > 0 or clock != last_clock or now < then:
            self._last_passed = clock, now
        is_held = excess > -self.hysteresis or now - self._last_passed[1] < self.hold
        self.is_passed = excess > 0 or (self.is_passed and is_held)
        return value
