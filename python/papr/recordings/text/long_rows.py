"""A few very long rows, as MATLAB writes [I; Q]. Each is read in pieces, as if it were a column."""

from collections.abc import Iterator
from typing import TextIO

import numpy as np

from ..recording import RecordingError
from ..storage.source import Source
from .cells import MAX_LINE, is_comment, opened, value_of, without_pairs
from .layout import Layout, delimiter_of, refuse_split_decimals
from .rows import RowParser
from .table import Table

MAX_SIGNAL_ROWS = 8

_PIECE = 1 << 17
_SAMPLE = 2000


class _Row:
    """The rest of a line whose start has been read."""

    def __init__(self, file: TextIO, start: str, number: int) -> None:
        self._file, self._number, self._cells = file, number, 0
        start = without_pairs(start)
        self._delimiter = delimiter_of([start[:_SAMPLE]])
        first, _, rest = start.lstrip(" ").partition(self._delimiter)
        self.label = first.strip("\"' ") if value_of(first.strip("\"' ")) is None else None
        self._start = start if self.label is None else rest
        self._is_whole = start.endswith("\n")
        if self._delimiter == ",":
            refuse_split_decimals([(number, self._start[:_SAMPLE].split(",")[:-1][:100])], [])

    def _pieces(self) -> Iterator[tuple[int, str]]:
        """Yield one cell a line, with the first one's number."""
        rest, is_last = self._start, False
        while not is_last:
            more = "" if self._is_whole else self._file.readline(_PIECE)
            text = without_pairs(rest + more)
            if is_last := not more or more.endswith("\n"):
                text = text.rstrip(f"{self._delimiter} \n")
            else:
                text, _, rest = text.rpartition(self._delimiter)
                if len(rest) > _SAMPLE:
                    raise RecordingError("it is not a row of numbers")
            if "\0" in text or (self._delimiter == "," and '"' in text):
                raise RecordingError("it is not a row of plain numbers")
            cells = text.split(None if self._delimiter == " " else self._delimiter)
            if text.strip():
                yield self._cells + 1, "\n".join(cells)
                self._cells += len(cells)

    def table(self) -> Table:
        try:
            table = Table(RowParser(Layout.of_columns(1, []), "cell").blocks(self._pieces()), 1)
            if table.length != self._cells:
                raise RecordingError("a cell is empty, or not a number")
        except RecordingError as error:
            raise RecordingError(f"line {self._number}: {error}") from None
        return table


def read_long_rows(source: Source) -> tuple[Layout, Table]:
    """Return a table with a column for each row."""
    rows, labels, number = list[Table](), list[str](), 0
    with opened(source) as file:
        while start := file.readline(_PIECE):
            number += 1
            if len(start) < _PIECE and (not start.strip(",;\t \n") or is_comment([start.strip()])):
                continue
            row = _Row(file, start.lstrip("\ufeff"), number)
            rows.append(row.table())
            labels += [row.label] if row.label else []
            if len(rows) > MAX_SIGNAL_ROWS or rows[-1].length != rows[0].length:
                raise RecordingError(
                    f"line {number}: with lines of over {MAX_LINE:,} characters, it must be up to "
                    f"{MAX_SIGNAL_ROWS} rows of one length: save one sample a line"
                )
    pages = zip(*(row.column(0) for row in rows), strict=True)
    names = labels if len(labels) == len(rows) else []
    return Layout.of_columns(len(rows), names), Table(map(np.column_stack, pages), len(rows))
