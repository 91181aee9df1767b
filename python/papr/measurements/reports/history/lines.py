"""From the lines of a CSV or JSON log to columns of text."""

import csv
import json
from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple, TextIO

TIMES = ("logged_at", "started_at", "peak_at")
_NEEDED = ("samples", "total_samples", "average_db", "peak_db")
_BLOCK = 1 << 17
_DELIMITERS = ",;\t|"
_LAST_FILLED = "independent_samples"
"""All later columns can be empty, and Excel can leave out empty cells at the end of a row."""

Cells = Sequence[str]


class LogError(Exception):
    """A file cannot be read as a log. The message gives the cause, without the name."""


class Block(NamedTuple):
    columns: dict[str, Cells]
    """A cell is empty if the log has no such column."""
    damaged: int
    """The number of lines that are cut or damaged."""


def texts_of(file: TextIO) -> Iterator[str]:
    """Yield whole lines, many at a time. A power failure can leave zeros in a file."""
    while text := file.read(_BLOCK):
        yield (text + file.readline(_BLOCK)).replace("\0", "").replace("\ufeff", "")


def _split(line: str, delimiter: str) -> list[str]:
    """One line at a time, so that a quote in a cut line cannot swallow the next lines."""
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, strict=True))
    except csv.Error:
        return []


class _CsvLayout:
    def __init__(self, header: str, names: Sequence[str]) -> None:
        self._delimiter = max(_DELIMITERS, key=header.count)
        self._header = found = [name.strip() for name in _split(header, self._delimiter)]
        if missing := [name for name in _NEEDED if name not in found]:
            raise LogError(f"it has no column {missing[0]}")
        self._least = found.index(_LAST_FILLED) + 1 if _LAST_FILLED in found else len(found)
        self._places = [found.index(name) if name in found else -1 for name in names]
        self._pick = itemgetter(*self._places)

    def plain_columns(self, text: str) -> list[Cells] | None:
        """Split all lines at once, if each is a whole row. That is 1.3 times as fast in all."""
        lines, width = text.removesuffix("\n").split("\n"), len(self._header)
        if '"' in text or "total_samples" in text:
            return None
        if {line.count(self._delimiter) for line in lines} != {width - 1}:
            return None
        cells = self._delimiter.join(lines).split(self._delimiter)
        return [cells[at::width] if at >= 0 else [""] * len(lines) for at in self._places]

    def cells(self, line: str, is_ended: bool) -> Cells | None:
        cells = _split(line, self._delimiter)
        if missing := len(self._header) - len(cells):
            if not (is_ended and self._is_whole(cells)):
                return None
            cells += [""] * missing
        cells.append("")
        return self._pick(cells)

    def _is_whole(self, cells: Cells) -> bool:
        if len(cells) > len(self._header):
            return not any(cells[len(self._header) :])
        if len(cells) < self._least or not cells[-1]:
            return False
        return self._header[len(cells) - 1] not in TIMES or cells[-1].endswith("+00:00")


def _text(value: object) -> str:
    return "; ".join(map(str, value)) if isinstance(value, list) else str(value)


def _json_reader(names: Sequence[str]) -> Callable[[str], Cells | None]:
    # Numbers stay text, as in CSV. Most are never needed, and this is 1.3 times as fast.
    decode = json.JSONDecoder(parse_float=str, parse_int=str).decode

    def cells(line: str) -> Cells | None:
        try:
            values = map(decode(line).get, names)
        except (ValueError, RecursionError):
            return None
        return [each if type(each) is str else _text(each) if each else "" for each in values]

    return cells


def blocks_of(file: TextIO, names: Sequence[str]) -> Iterator[Block]:
    """Yield the columns `names`. The file may be several logs, one after the other."""
    layout: _CsvLayout | None = None
    json_cells, is_log = _json_reader(names), False
    for text in texts_of(file):
        if layout and (plain := layout.plain_columns(text)):
            yield Block(dict(zip(names, plain, strict=True)), 0)
            continue
        rows, lines = [], text.split("\n")
        for number, line in enumerate(lines, 1):
            if line.startswith("{"):
                rows.append(json_cells(line))
                is_log = is_log or "papr_db" in line or "format_version" in line
            elif "total_samples" in line and "_db" in line and ":" not in line:
                layout, is_log = _CsvLayout(line, names), True
            elif line and not line.startswith("sep="):
                rows.append(layout.cells(line, number < len(lines)) if layout else None)
        if rows and not is_log:
            raise LogError("it is not a log of reports, in CSV with a header or in JSON Lines")
        whole = list(filter(None, rows))
        columns = zip(*whole, strict=True) if whole else [()] * len(names)
        yield Block(dict(zip(names, columns, strict=True)), len(rows) - len(whole))
