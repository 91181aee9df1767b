"""The table of numbers in a text file: its delimiter, its header and its rows."""

import re
from array import array
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .recording import RecordingError
from .text_cells import Separators, cells_of, lines_of, value_of

_MAX_PREAMBLE = 1000
_SAMPLE_LINES = 200
_DELIMITERS = ("\t", ";", "|", ",", " ")
_COMMENT = re.compile(r"%|//|#(?!N/A|[A-Z/0]+[!?])")
"""Not a spreadsheet's error, such as #DIV/0!."""

Row = tuple[int, list[str]]
"""A line's number and its cells."""


@dataclass
class Table:
    columns: NDArray[np.complex128]
    """One row for each of the text's columns of numbers."""
    places: list[int]
    """Where each of those stands among all the text's columns, from 1."""
    header: list[str]
    has_complex_cells: bool
    warnings: list[str]


def _numeric(cells: list[str]) -> tuple[int, ...]:
    if cells and _COMMENT.match(cells[0]):
        return ()
    return tuple(i for i, cell in enumerate(cells) if value_of(cell) is not None)


def _delimiter(lines: list[str]) -> str:
    """Choose the one under which most lines are rows of numbers.

    A comma beside another delimiter is a decimal comma, so on a tie that one comes first.
    """

    def score(delimiter: str) -> tuple[int, ...]:
        rows = [cells_of(line, delimiter) for line in lines]
        counts = [(len(_numeric(row)), len(row)) for row in rows]
        pure = [found for found, cells in counts if found == cells]
        return (
            sum(found > 1 for found in pure),
            len(pure),
            sum(found > 1 for found, _ in counts),
            sum(found > 0 for found, _ in counts),
        )

    return max(_DELIMITERS, key=score)


def _header(above: list[Row], used: tuple[int, ...], warnings: list[str]) -> list[str]:
    """Join the rows of names, for scopes put units under them, up to any row with numbers."""
    header: list[str] = []
    for number, cells in reversed(above):
        if numeric := _numeric(cells):
            if numeric[0] == used[0] and len(cells) > 1:
                raise RecordingError(f"line {number} lacks a number: {', '.join(cells)[:40]!r}")
            warnings.append(f"line {number} and any above it are taken for a preamble, not samples")
            break
        cells = cells[1:] if cells[:1] in (["#"], ["%"]) and len(cells) > used[-1] + 1 else cells
        if len(cells) > used[-1]:
            names = [cells[i].lstrip("#%/ ") for i in used]
            header = [f"{a} {b}" for a, b in zip(names, header, strict=False)] or names
    return header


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
    head = list(islice(lines_of(path), _MAX_PREAMBLE))
    delimiter = _delimiter([line[:10_000] for _, line in head[-_SAMPLE_LINES:]])
    rows = [(n, cells_of(line, delimiter)) for n, line in head]
    patterns = [_numeric(cells) for _, cells in rows]
    commonest = Counter(filter(None, reversed(patterns[-_SAMPLE_LINES:]))).most_common(1)
    if not commonest:
        example = f": line {head[-1][0]} is {head[-1][1][:40]!r}" if head else ""
        raise RecordingError(f"it has no row of numbers{example}")
    used = commonest[0][0]
    start = next(i for i, pattern in enumerate(patterns) if set(used) <= set(pattern))
    first_line = rows[start][0]

    warnings: list[str] = []
    header = _header(rows[:start], used, warnings)
    if delimiter == ",":
        _refuse_split_decimals(
            [row for row, p in zip(rows, patterns, strict=True) if p == used], header
        )
    if worded := [i + 1 for i, cell in enumerate(rows[start][1]) if cell and i not in used]:
        warnings.append(f"column {worded[0]} is not numbers, and is left out")

    values, separators, has_complex_cells = array("d"), Separators(), False
    for number, line in lines_of(path):
        cells = cells_of(line, delimiter)
        if number < first_line or not cells or _COMMENT.match(cells[0]):
            continue
        if len(cells) <= used[-1] or _numeric(cells[used[-1] + 1 :]):
            raise RecordingError(
                f"line {number} ({line[:40]!r}) does not have the columns of line {first_line}"
            )
        for column in used:
            if (value := value_of(cells[column])) is None:
                raise RecordingError(f"line {number}: {cells[column][:40]!r} is not a number")
            separators.see(number, column, cells[column])
            has_complex_cells |= isinstance(value, complex)
            values.extend((value.real, value.imag))
    separators.check()
    columns = np.frombuffer(values, np.complex128).reshape(-1, len(used)).T
    return Table(columns, [i + 1 for i in used], header, has_complex_cells, warnings)
