"""Dates and times as a log has them, or as a spreadsheet has written them again."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import datetime, timezone
from functools import cached_property

import numpy as np

from ..rows import clock_time
from .lines import LogError
from .numbers import Floats

_TIME = re.compile(
    r"(?P<a>\d{4}|\d\d?)(?P<mark>[-/.])(?P<b>\d\d?)(?P=mark)(?P<c>\d{4}|\d\d?)[T,\s]+"
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?)?\s*"
    r"(?P<half>[AP]M)?\s*(?:Z|UTC|(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?",
    re.IGNORECASE,
)
_YEAR_LAST = re.compile(r"(?<![\d/-])(\d\d?)[/-](\d\d?)[/-](?:\d\d){1,2}[,\s]+\d\d?:")
_SERIAL = re.compile(r"([4-7]\d{4})[.,](\d{3,})")
"""A spreadsheet's own count of days."""
_SERIAL_OF_1970, _DAY = 25569, 86400
_OURS = "2030-01-01T00:00:00.000+00:00"
_UNKNOWN = math.nan, 0.0


def time_text(seconds: float) -> str | None:
    """To the nearest millisecond."""
    return clock_time(max(0.0, round(float(seconds), 3)))


def _of_match(match: re.Match[str], year: int, month: int, day: int) -> tuple[float, float]:
    hour, fraction = int(match["hour"]), match["fraction"] or ""
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"].upper() == "PM")
    clock = hour, int(match["minute"]), int(match["second"] or 0)
    try:
        seconds = datetime(year, month, day, *clock, tzinfo=timezone.utc).timestamp()
    except ValueError:
        return _UNKNOWN
    zone = 3600 * int(match["hours"] or 0) + 60 * int(match["minutes"] or 0)
    seconds += float(f"0.{fraction}") + (zone if match["sign"] == "-" else -zone)
    return seconds, 10.0 ** -len(fraction) if match["second"] else 60.0


def typed_time(text: str) -> float:
    """Return seconds since 1970, or NaN. The year comes first, and a date alone is midnight."""
    match = _TIME.fullmatch(text) or _TIME.fullmatch(f"{text} 00:00")
    if not match or len(match["a"]) < 4:
        return math.nan
    return _of_match(match, *map(int, match.group("a", "b", "c")))[0]


class TimeReader:
    """Reads the times of one file. `texts` gives the whole file again, if that is needed."""

    def __init__(self, texts: Callable[[], Iterable[str]]) -> None:
        self._texts = texts

    def read(self, cells: Sequence[str]) -> tuple[Floats, Floats]:
        """Return seconds since 1970, or NaN, and the step to which each is rounded."""
        text = "".join(cells)
        if len(text) == len(_OURS) * text.count("+00:00"):
            with suppress(ValueError):  # NumPy is ten times as fast.
                times = np.array([cell[:23] for cell in cells], "datetime64[ms]")
                seconds = (times - np.datetime64(0, "ms")) / np.timedelta64(1, "s")
                return seconds, np.zeros(len(cells))
        seconds, steps = np.array([self._one(cell.strip()) for cell in cells]).T
        return seconds, steps

    def _one(self, cell: str) -> tuple[float, float]:
        if serial := _SERIAL.fullmatch(cell):
            days = float(f"{serial[1]}.{serial[2]}") - _SERIAL_OF_1970
            return days * _DAY, _DAY * 10.0 ** -len(serial[2])
        if not (match := _TIME.fullmatch(cell)):
            return _UNKNOWN
        a, b, c = map(int, match.group("a", "b", "c"))
        if len(match["a"]) == 4:
            return _of_match(match, a, b, c)
        day, month = (a, b) if match["mark"] == "." or a == b or self._is_day_first else (b, a)
        return _of_match(match, c if c > 99 else 2000 + c, month, day)

    @cached_property
    def _is_day_first(self) -> bool:
        for text in self._texts():
            for match in _YEAR_LAST.finditer(text):
                if max(first := int(match[1]), int(match[2])) > 12:
                    return first > 12
        raise LogError(
            "its dates do not show whether the day or the month comes first: "
            "save them as YYYY-MM-DD hh:mm:ss"
        )
