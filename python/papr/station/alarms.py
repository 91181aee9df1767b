"""The limits of a live run, applied to each band."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..measurements.reports.limit import Limit, change_message
from ..measurements.reports.report import Report
from ..measurements.reports.rows import flatten


def name_of(limit: Limit) -> str:
    return f"{limit.field}{'>' if limit.kind == 'upper' else '<'}{limit.limit:.10g}"


def source_change(is_lost: bool) -> dict[str, Any]:
    """Return the message of a source that is lost or back, in the form of an alarm's."""
    return change_message(is_lost, "source", None, None, {}, is_lost)


class Change(NamedTuple):
    name: str
    message: dict[str, Any]


class BandAlarms:
    def __init__(self, limits: Sequence[Limit], label: str) -> None:
        self.has_been_on = False
        self._limits = {name_of(limit): replace(limit) for limit in limits}
        self._label = label

    @property
    def states(self) -> dict[str, bool]:
        return {name: limit.is_passed for name, limit in self._limits.items()}

    @property
    def on(self) -> tuple[str, ...]:
        return tuple(name for name, limit in self._limits.items() if limit.is_passed)

    def check(self, report: Report) -> list[Change]:
        fields = flatten(report.to_dict()) | {"label": self._label or None} if self._limits else {}
        changes = []
        for name, limit in self._limits.items():
            was_on, value = limit.is_passed, limit.check(fields)
            if limit.is_passed != was_on:
                self.has_been_on = True
                message = change_message(not was_on, limit.field, value, limit.limit, fields, False)
                changes.append(Change(name, message))
        return changes
