"""Lines, cells and numbers, out of text as scopes, MATLAB and spreadsheets write it."""

import codecs
import csv
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from .recording import RecordingError

_MAX_LINE = 1 << 24
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = str.maketrans({"\u2212": "-", "\ufeff": None, "\x1a": None})
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def lines_of(path: Path) -> Iterator[tuple[int, str]]:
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
            if (line := unicodedata.normalize("NFKC", line).translate(_PLAIN).rstrip()).strip():
                yield number, line


def cells_of(line: str, delimiter: str) -> list[str]:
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


def value_of(cell: str) -> float | complex | None:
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


class Separators:
    """Watches for numbers whose points and commas could be read in two ways."""

    def __init__(self) -> None:
        self._first: dict[str, tuple[int, str]] = {}
        self._has_fraction = False
        self._columns: dict[str, set[int]] = {"": set(), ".": set(), ",": set()}

    def see(self, line: int, column: int, cell: str) -> None:
        mark = "," if "," in cell else "." if "." in cell else ""
        self._columns[mark].add(column)
        if mark:
            self._first.setdefault(mark, (line, cell))
            self._has_fraction = self._has_fraction or not _GROUPED.fullmatch(cell)

    def check(self) -> None:
        if len(self._first) > 1:
            (one, a), (other, b) = self._first.values()
            raise RecordingError(
                f"line {one} has {a!r} and line {other} has {b!r}: "
                "save the numbers with one decimal mark and no thousands separators"
            )
        for mark, (number, cell) in self._first.items():
            could_group = mark == "," or self._columns[mark] & self._columns[""]
            if could_group and not self._has_fraction:
                raise RecordingError(
                    f"line {number}: {cell!r} may be a fraction or thousands: "
                    "save the numbers with a decimal point and no thousands separators"
                )
