"""A table of numbers, out of text as scopes, MATLAB and spreadsheets write it."""

import codecs
import csv
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .recording import RecordingError

_MAX_LINE = 1 << 24
_MAX_PREAMBLE = 1000
_DELIMITERS = ("\t", ";", "|", ",", " ")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = str.maketrans({"\u2212": "-", "\xa0": " ", "\u202f": " ", "\ufeff": None, "\x1a": None})
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")

Row = tuple[int, list[str]]
"""A line's number and its cells."""


@dataclass
class Table:
    columns: NDArray[np.complex128]
    """One row for each of the text's columns."""
    header: list[str] = field(default_factory=list)
    has_complex_cells: bool = False
    warnings: list[str] = field(default_factory=list)


def _lines(path: Path) -> Iterator[tuple[int, str]]:
    with path.open("rb") as raw:
        head = raw.read(256)
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), "utf-8")
    if encoding == "utf-8" and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    # Numbers are the same in every code page, so a legacy one can only blur the header.
    with path.open(encoding=encoding, errors="replace") as file:
        for number, line in enumerate(iter(lambda: file.readline(_MAX_LINE), ""), 1):
            if len(line) == _MAX_LINE or "\0" in line:
                raise RecordingError(f"line {number} is not text: give the file's --format")
            if (line := line.translate(_PLAIN).rstrip()).strip():
                yield number, line


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":  # MATLAB displays one complex number as "1 + 2i".
        cells = re.sub(r" ([+-]) +(?=\S+[ij]\b)", r"\1", line).split()
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:
        cells = line.split(delimiter)
    cells = [cell.strip().strip("\"'").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _value(cell: str) -> float | complex | None:
    if "_" in cell:  # Python would take it for a digit separator.
        return None
    cell = cell.replace(",", ".")
    try:
        return float(cell)
    except ValueError:
        pass
    if not re.search(r"[\d.fnN][ij]\)?$", cell):
        return None
    try:
        return complex(re.sub(r"i(\)?)$", r"j\1", cell.replace(" ", "")).replace("+-", "-"))
    except ValueError:
        return None


def _is_data(cells: list[str]) -> bool:
    return any(cells) and all(_value(cell) is not None for cell in cells if cell)


def _delimiter(lines: list[str]) -> str:
    """Choose the one under which most lines have most numbers."""

    def score(delimiter: str) -> tuple[int, int]:
        rows = [_cells(line, delimiter) for line in lines]
        # A comma beside another delimiter is a decimal comma, so that one wins by coming first.
        data = [row for row in rows if _is_data(row)]
        return sum(len(row) > 1 for row in data), len(data)

    return max(_DELIMITERS, key=score)


class _Separators:
    """Watches for numbers whose points and commas could be read in two ways."""

    def __init__(self, delimiter: str) -> None:
        self._delimiter = delimiter
        self._first: dict[str, tuple[int, str]] = {}
        self._has_fraction = False
        self._has_whole_number = False

    def see(self, number: int, cell: str) -> None:
        mark = "," if "," in cell else "." if "." in cell else ""
        if not mark:
            self._has_whole_number = True
            return
        self._first.setdefault(mark, (number, cell))
        self._has_fraction = self._has_fraction or not _GROUPED.fullmatch(cell)

    def check(self) -> None:
        if len(self._first) > 1:
            (one, a), (other, b) = self._first.values()
            raise RecordingError(
                f"line {one} has {a!r} and line {other} has {b!r}: "
                "save the numbers with one decimal mark and no thousands separators"
            )
        for mark, (number, cell) in self._first.items():
            could_group = mark == "," or (self._delimiter == ";" and self._has_whole_number)
            if could_group and not self._has_fraction:
                raise RecordingError(
                    f"line {number}: {cell!r} may be a fraction or thousands: "
                    "save the numbers with a decimal point and no thousands separators"
                )


def _refuse_split_decimals(rows: list[Row], header: list[str]) -> None:
    """Catch decimal commas among comma delimiters: "-0,25" would pass for two whole numbers."""
    cells = [row for _, row in rows]
    if len(header) == len(cells[0]) or any(len(row) % 2 for row in cells):
        return
    wholes = [cell for row in cells for cell in row[::2]]
    fractions = [cell for row in cells for cell in row[1::2]]
    if not all(re.fullmatch(r"-?\d+", c) for c in wholes) or not all(map(str.isdigit, fractions)):
        return
    negatives = sum(cell[0] == "-" for cell in wholes)
    if "-0" in wholes or negatives > 4 or any(c[0] == "0" and c != "0" for c in fractions):
        raise RecordingError(
            f"line {rows[0][0]}: the comma in {','.join(cells[0])!r} may be a decimal comma: "
            "save the numbers with a decimal point, or name the columns in a header"
        )


def read_table(path: Path) -> Table:
    head = list(islice(_lines(path), _MAX_PREAMBLE))
    delimiter = _delimiter([line[:10_000] for _, line in head[-200:]])
    rows = [(number, _cells(line, delimiter)) for number, line in head]
    start = next((i for i, (_, cells) in enumerate(rows) if _is_data(cells)), None)
    if start is None:
        example = f": line {head[-1][0]} is {head[-1][1][:40]!r}" if head else ""
        raise RecordingError(f"it has no row of numbers{example}")
    first_line, first = rows[start]
    used = [i for i, cell in enumerate(first) if cell]
    table = Table(np.empty((0, 0), np.complex128))

    above = [row for row in rows[:start] if any(row[1])]
    for number, cells in reversed(above):
        cells = _cells(head[rows.index((number, cells))][1].lstrip("#%/ "), delimiter)
        if any(_value(cell) is not None for cell in cells):
            table.warnings = [
                f"line {number} and any above it are taken for a preamble, not samples"
            ]
            break
        # Scopes put a row of units under the names.
        if len(cells) == len(first):
            names = [cells[i] for i in used]
            table.header = [f"{a} {b}" for a, b in zip(names, table.header, strict=False)] or names
    if delimiter == ",":
        _refuse_split_decimals([row for row in rows[start:] if _is_data(row[1])], table.header)

    values, separators = array("d"), _Separators(delimiter)
    for number, line in _lines(path):
        cells = _cells(line, delimiter)
        if number < first_line or not cells or line.lstrip().startswith(("#", "%", "//")):
            continue
        if [i for i, cell in enumerate(cells) if cell] != used:
            raise RecordingError(
                f"line {number} ({line[:40]!r}) does not have the columns of line {first_line}"
            )
        for cell in filter(None, cells):
            if (value := _value(cell)) is None:
                raise RecordingError(f"line {number}: {cell[:40]!r} is not a number")
            separators.see(number, cell)
            table.has_complex_cells |= isinstance(value, complex)
            values.extend((value.real, value.imag))
    separators.check()
    table.columns = np.frombuffer(values, np.complex128).reshape(-1, len(used)).T
    return table
