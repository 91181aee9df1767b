"""Lines, cells and numbers, out of text as scopes, MATLAB and spreadsheets write it."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from ..messages import FORMAT, Message
from ..recording import RecordingError
from ..storage.source import Source

NEWLINE = ord("\n")
MAX_LINE = 1 << 19

_FIRST_BLOCK, _BLOCK = 1 << 11, 1 << 17
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN = str.maketrans({"\u2212": "-", "\ufeff": None, "\x1a": None})
_COMMENT = re.compile(r"%|//|#(?!N/A|[A-Z/0]+[!?])")
"""Not a spreadsheet's error, such as #DIV/0!."""
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = r"(?:[\d.]+(?:e[+-]?\d+)?|nan|inf)"
_PAIR = re.compile(rf"\((?<!\w\() ?([+-]?{_NUMBER}), ?(?:\+|(-))?({_NUMBER}) ?\)", re.IGNORECASE)
"""Not a name such as V(1,2)."""


def without_pairs(text: str) -> str:
    """Spell the "(1,-2)" of Octave and C++ as "1-2j", which has no comma to split it."""
    return _PAIR.sub(lambda pair: f"{pair[1]}{pair[2] or '+'}{pair[3]}j", text)


def octets_of(text: str) -> NDArray[np.uint8]:
    """NumPy counts and finds characters many times as fast as `str` does."""
    return np.frombuffer(text.encode(errors="replace"), np.uint8)


class LongLineError(RecordingError):
    """A line is too long to be taken whole."""


@contextmanager
def opened(source: Source) -> Iterator[TextIO]:
    head = source.read(0, 256)
    encoding = next((name for mark, name in _MARKS if head.startswith(mark)), "utf-8")
    if encoding == "utf-8" and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    # Numbers are the same in every code page, so a legacy one can only blur the header.
    with source.open() as raw, io.TextIOWrapper(raw, encoding, errors="replace") as file:
        yield file


def blocks_of(source: Source) -> Iterator[tuple[int, str]]:
    """Yield whole lines a block at a time: the first one's number, and their text."""
    with opened(source) as file:
        number, size = 1, _FIRST_BLOCK
        while text := file.read(size):
            rest = "" if text.endswith("\n") else file.readline(MAX_LINE)
            text = (text + rest).removesuffix("\n")
            last = number + int(np.count_nonzero(octets_of(text) == NEWLINE))
            if "\0" in text:
                number += text.count("\n", 0, text.index("\0"))
                raise RecordingError(
                    Message(f"line {number} is not text: give the file's ", FORMAT)
                )
            if len(rest) == MAX_LINE:
                raise LongLineError(
                    f"line {last} has over {MAX_LINE:,} characters: save one sample a line"
                )
            yield number, without_pairs(text)
            number, size = last + 1, min(4 * size, _BLOCK)


def tidied(first: int, text: str) -> Iterator[tuple[int, str]]:
    """Yield the lines that are not blank, with their numbers."""
    for number, line in enumerate(text.split("\n"), first):
        if not line.isascii() or "\x1a" in line:
            line = unicodedata.normalize("NFKC", line).translate(_PLAIN)
        if line := line.rstrip():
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


def is_comment(cells: list[str]) -> bool:
    return bool(cells and _COMMENT.match(cells[0]))


def numeric(cells: list[str]) -> tuple[int, ...]:
    """Return the places of the cells that are numbers."""
    if is_comment(cells):
        return ()
    return tuple(i for i, cell in enumerate(cells) if value_of(cell) is not None)


class Separators:
    """Watches for numbers whose points and commas could be read in two ways."""

    def __init__(self, row_name: str) -> None:
        self._row_name = row_name
        self._first: dict[str, tuple[int, str]] = {}
        self._has_fraction = False
        self._columns: dict[str, set[int]] = {"": set(), ".": set(), ",": set()}

    def see(self, line: int, column: int, cell: str) -> None:
        mark = "," if "," in cell else "." if "." in cell else ""
        self._columns[mark].add(column)
        if mark:
            self._first.setdefault(mark, (line, cell))
            self._has_fraction = self._has_fraction or not _GROUPED.fullmatch(cell)

    def are_settled(self, marks: set[str]) -> bool:
        """Whether more numbers with these marks could change nothing that `check` finds."""
        return self._has_fraction and marks <= self._first.keys()

    def check(self) -> None:
        if len(self._first) > 1:
            (one, a), (other, b) = self._first.values()
            raise RecordingError(
                f"{self._row_name} {one} has {a!r} and {self._row_name} {other} has {b!r}: "
                "save the numbers with one decimal mark and no thousands separators"
            )
        for mark, (number, cell) in self._first.items():
            could_group = mark == "," or self._columns[mark] & self._columns[""]
            if could_group and not self._has_fraction:
                raise RecordingError(
                    f"{self._row_name} {number}: {cell!r} may be a fraction or thousands: "
                    "save the numbers with a decimal point and no thousands separators"
                )
