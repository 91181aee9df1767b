"""From columns of text to rows of numbers."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from ..report import FORMAT_VERSION
from .lines import TIMES, Cells, LogError
from .numbers import number, numbers
from .row import ROW, Mask, Rows
from .setting import SETTING_COLUMNS, Setting
from .times import TimeReader

_COUNTS = ("sample_offset", "total_samples", "samples", "lost")
_NUMBERS = (*_COUNTS, "peak_index", "average_db", "peak_db")
_SOURCE = ("label", "format_version", *SETTING_COLUMNS)
COLUMNS = (*TIMES, *_NUMBERS, *_SOURCE, "alarms", "recording", "final")

_GUARD = re.compile(r"^'(?=\s*[-=+@])")
"""The log puts this before text that a spreadsheet would take for a formula."""
_MOST_DB, _MOST_SAMPLES = 400, 2.0**64
_LAST_TIME = 2.0**33


def _is_sound(rows: Rows) -> Mask:
    """A spreadsheet that expects a decimal comma can read -19.616 as -19616."""
    average, peak = (rows[name] - rows["offset_db"] for name in ("average_db", "peak_db"))
    has_levels = (average > -_MOST_DB) & (average <= peak + 1) & (peak < _MOST_DB)
    is_sound = (has_levels | (rows["samples"] == 0)) & (rows["total_samples"] > 0)
    for name in _COUNTS:
        is_sound &= (rows[name] >= 0) & (rows[name] < _MOST_SAMPLES)
    return is_sound


class RowParser:
    """Numbers the settings, the alarms and the recordings of all logs, as `ROW` needs."""

    def __init__(self, add_text: Callable[[str], int]) -> None:
        self.sources: dict[tuple[str, Setting], int] = {}
        """The number of each label with its setting."""
        self.alarms = {"": 0}
        self.damaged = self.without_time = 0
        self._add_text = add_text
        self._known: dict[tuple[str, ...], tuple[int, float, float]] = {}

    def parse(self, columns: dict[str, Cells], times: TimeReader) -> Iterator[tuple[str, Rows]]:
        """Yield the rows of each label. Final reports and other messages are left out."""
        rows = self._rows(columns, times)
        is_report = np.array(list(map(bool, columns["total_samples"])), bool)
        is_report &= ~np.array(list(map(bool, columns["final"])), bool)
        is_sound, has_time = _is_sound(rows), (rows["at"] >= 0) & (rows["at"] < _LAST_TIME)
        self.damaged += np.count_nonzero(is_report & ~is_sound)
        self.without_time += np.count_nonzero(is_report & is_sound & ~has_time)
        rows = rows.compress(is_report & is_sound & has_time)
        is_empty = rows["samples"] == 0
        rows["average_db"][is_empty] = rows["peak_db"][is_empty] = np.nan
        powers = 10 ** ((rows["average_db"] - rows["offset_db"]) / 10)
        rows["energy"] = np.nan_to_num(powers) * rows["samples"]
        sources = list(self.sources)
        for setting in np.unique(rows["setting"]):
            yield sources[setting][0], rows.compress(rows["setting"] == setting)

    def _rows(self, columns: dict[str, Cells], times: TimeReader) -> Rows:
        rows: Rows = np.zeros(len(columns["samples"]), ROW)
        has_comma = "," in "".join(columns["average_db"])
        for name in _NUMBERS:
            rows[name] = numbers(columns[name], has_comma)
        for name in ("sample_offset", "lost"):
            rows[name] = np.nan_to_num(rows[name])
        keys = zip(*(columns[name] for name in _SOURCE), strict=True)
        found = [self._known.get(key) or self._source(key, has_comma) for key in keys]
        rows["setting"], rows["offset_db"], rows["sample_rate"] = np.array(found).T
        alarms = self.alarms
        rows["alarms"] = [alarms.setdefault(c.strip(), len(alarms)) for c in columns["alarms"]]
        rows["recording"] = [
            self._add_text(cell) if cell.endswith(".sigmf-meta") else 0  # Or the line is cut.
            for cell in map(str.strip, columns["recording"])
        ]
        (logged_at, step), (started_at, start_step) = (times.read(columns[n]) for n in TIMES[:2])
        end = started_at + np.nan_to_num(rows["total_samples"] / rows["sample_rate"])
        rows["at"] = np.where(np.isnan(logged_at), end, logged_at)
        rows["time_step"] = np.where(np.isnan(started_at), step, start_step)
        rows["started_at"], rows["peak_at"] = started_at, times.read(columns["peak_at"])[0]
        return rows

    def _source(self, key: tuple[str, ...], has_comma: bool) -> tuple[int, float, float]:
        cells = {n: _GUARD.sub("", cell.strip()) for n, cell in zip(_SOURCE, key, strict=True)}
        if number(cells["format_version"], has_comma) > FORMAT_VERSION:
            raise LogError(f"its format_version is {cells['format_version']}: update gr-papr")
        setting = Setting.of(cells, has_comma)
        index = self.sources.setdefault((cells["label"], setting), len(self.sources))
        self._known[key] = index, setting.offset_db, setting.sample_rate or np.nan
        return self._known[key]
