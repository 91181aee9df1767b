"""What the start of a text file shows: its delimiter, its preamble, its header and its columns."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import zip_longest

from ..instrument_settings import Settings, Value
from ..recording import RecordingError
from ..storage.source import Source
from .cells import blocks_of, cells_of, is_comment, numeric, tidied, value_of

LONG_ROW = 16
"""More numbers than this in a line may be a signal, and are no setting."""

_MAX_PREAMBLE = 1000
_MAX_HEAD_CHARACTERS = 1 << 22
_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 2000
_DELIMITERS = ("\t", ";", "|", ",", " ")
_NUMBERED_HEADERS = ("sequence", "x-axis")
"""Rigol's and Keysight's oscilloscopes have numbers in the rows of names that start so."""
_UNITS = re.compile(
    r"[(\[]?(|[mun\u03bc]?(s|v|a)|sec(ond)?s?|volts?|ampere|sequence|value|-|a\.u\.)[)\]]?", re.I
)
_SETTING_UNIT = r"(?i:[kmg]?(?:hz|sa?/s|sps))|[mun\u03bcp]?s"

Row = tuple[int, list[str]]
"""A line's number and its cells."""


@dataclass
class Layout:
    delimiter: str
    first_line: int
    used: tuple[int, ...]
    """Where the columns of numbers stand among all the text's columns, from 0."""
    header: list[str]
    """All that stands over each of those."""
    names: list[str]
    """The same without a row of units."""
    is_header_a_comment: bool
    """If so, it may be just words."""
    settings: Settings
    is_of_pairs: bool
    """Whether it has the mark of Analog Devices' waveforms, whose columns are I,Q pairs."""
    is_of_scope: bool
    """Whether its preamble is an oscilloscope's, or its name: Rohde & Schwarz's write no header."""
    row_labels: list[str]
    """The words that the first rows of numbers start with."""
    warnings: list[str]
    worded_column: int | None = None
    """The first column that has words beside the numbers, from 1."""
    empty_columns: list[str] = field(default_factory=list)
    """The names in the header that have no cells under them."""

    @classmethod
    def of_columns(cls, count: int, names: list[str]) -> "Layout":
        """Return that of a table with nothing around it. It may have no names."""
        return cls(
            ";", 1, tuple(range(count)), names, names, False, Settings(), False, False, [], []
        )


def _head(source: Source) -> list[tuple[int, str]]:
    head, size = list[tuple[int, str]](), 0
    for first, text in blocks_of(source):
        head += tidied(first, text)
        size += len(text)
        if len(head) >= _MAX_PREAMBLE or (head and size > _MAX_HEAD_CHARACTERS):
            break
    return head[:_MAX_PREAMBLE]


def delimiter_of(lines: list[str]) -> str:
    """Choose the one under which most lines are rows of numbers.

    A comma beside another delimiter is a decimal comma, so on a tie that one comes first.
    """

    def score(delimiter: str) -> tuple[int, ...]:
        rows = [cells_of(line, delimiter) for line in lines]
        counts = [(len(numeric(row)), len(row)) for row in rows]
        pure = [found for found, cells in counts if found == cells]
        return (
            sum(found > 1 for found in pure),
            len(pure),
            sum(found > 1 for found, _ in counts),
            sum(found > 0 for found, _ in counts),
        )

    # All that are absent cut the lines alike, so the first stands for the rest.
    absent = [d for d in _DELIMITERS[:-1] if not any(d in line for line in lines)]
    return max((d for d in _DELIMITERS if d not in absent[1:]), key=score)


def _header_rows(above: list[Row], used: tuple[int, ...]) -> tuple[list[list[str]], int | None]:
    """Return the rows of names, for scopes put units under them, and the preamble's last line."""
    rows: list[list[str]] = []
    preamble = None
    for number, cells in reversed(above):
        if cells and cells[0].endswith(":") and len(cells) > used[-1]:
            preamble = preamble or (number if numeric(cells) else None)
            continue  # A setting, with a value for each channel.
        if (found := numeric(cells)) and cells[0].lower() not in _NUMBERED_HEADERS:
            is_long_row = len(found) > max(LONG_ROW, len(used) / 2)
            if (found[0] == used[0] and len(cells) > 1) or is_long_row:
                raise RecordingError(f"line {number} lacks a number: {', '.join(cells)[:40]!r}")
            preamble = preamble or number
            # A scope may start with times at which it has no values yet.
            if rows or len(cells) > 1:
                break
        cells = cells[1:] if cells[:1] in (["#"], ["%"]) and len(cells) > used[-1] + 1 else cells
        if len(cells) > used[-1]:
            rows.insert(0, [cells[i].lstrip("#%/ ") for i in used])
    return rows, preamble


def _setting(name: str, text: str) -> tuple[str, Value]:
    if with_unit := re.fullmatch(rf"([\d.,eE+-]+) ?({_SETTING_UNIT})", text):
        name, text = f"{re.sub('(?i)hz', '', name)} {with_unit[2]}", with_unit[1]
    # A thousands separator would pass for a decimal comma.
    value = None if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text) else value_of(text)
    return name, value if isinstance(value, float) else text


def _settings(rows: list[Row], start: int) -> Iterator[tuple[str, Value]]:
    # Older Tektronix scopes put theirs beside the first rows of samples.
    for index, (_, cells) in enumerate(rows[: start + 20]):
        if not cells or value_of(cells[0]) is not None:
            continue
        stated = re.fullmatch(r"([^=:]{1,80})[=:] *(\S.{0,80})", " ".join(cells[:5]))
        if stated and not cells[0].endswith(":"):
            yield _setting(stated[1], stated[2])
        if len(cells) > 1:
            has_unit = len(cells) > 2 and re.fullmatch(_SETTING_UNIT, cells[2])
            yield _setting(cells[0][:80], " ".join(cells[1 : 3 if has_unit else 2])[:80])
        if step := re.fullmatch(r"tInc *= *(\S{1,80})", cells[-1]):  # After a Rigol's names.
            yield _setting("tInc", step[1])
        if index and cells[0].lower() == "sequence":  # Rigol's stand under their names.
            yield from map(_setting, rows[index - 1][1][:20], cells[:20])


def _names(header_rows: list[list[str]], above: list[Row], used: tuple[int, ...]) -> list[str]:
    for _, cells in above:
        if cells[:1] == ["Channel Data"] and len(cells) > used[-1]:  # Of Rigol's Ultrascope.
            return [cells[i] for i in used]
    named = [row for row in header_rows if not all(map(_UNITS.fullmatch, row))]
    return (named or header_rows or [[]])[-1]


def refuse_split_decimals(rows: list[Row], header: list[str]) -> None:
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


def _may_be_numbered(rows: list[Row]) -> bool:
    """Whether they start as pandas writes columns that have no names: "0,1", then fractions."""
    first, *rest = (cells for _, cells in rows)
    is_count = all(cell == str(n) for n, cell in enumerate(first)) and len(first) > 1
    return is_count and len(rest) > 8 and all("." in cell for cells in rest for cell in cells)


def read_layout(source: Source) -> Layout:
    head = _head(source)
    delimiter = delimiter_of([line[:_SAMPLE_CHARACTERS] for _, line in head[-_SAMPLE_LINES:]])
    rows = [(n, cells_of(line, delimiter)) for n, line in head]
    patterns = [numeric(cells) for _, cells in rows]
    last = [pattern for pattern in patterns[-_SAMPLE_LINES:] if pattern]
    if not last:
        example = f": line {head[-1][0]} is {head[-1][1][:40]!r}" if head else ""
        raise RecordingError(f"it has no row of numbers{example}")
    if last[-1][0] == 0:  # A preamble's rows start with a name, and may outnumber the samples.
        last = last[next(i for i, pattern in enumerate(last) if pattern[0] == 0) :]
    used = Counter(reversed(last)).most_common(1)[0][0]
    start = next(i for i, pattern in enumerate(patterns) if set(used) <= set(pattern))

    settings = Settings(_settings(rows, start))
    header_rows, preamble = _header_rows(rows[:start], used)
    if settings.is_vector_analyzer:  # Its columns have no names, so these are settings too.
        header_rows = []
    header = [" ".join(cells) for cells in zip(*header_rows, strict=True)]
    if delimiter == ",":
        refuse_split_decimals(
            [row for row, p in zip(rows, patterns, strict=True) if p == used], header
        )
    warnings = []
    if preamble and not settings.sample_rate():
        warnings.append(f"line {preamble} and any above it are taken for a preamble, not samples")
    if _may_be_numbered(rows[start : start + 20]) and not header:
        warnings.append(
            f"line {rows[start][0]} is taken for a sample: if it numbers the columns, remove it"
        )
    known = set(used)
    worded = (i + 1 for i, cell in enumerate(rows[start][1]) if cell and i not in known)
    names = _names(header_rows, rows[:start], used)
    is_of_pairs = head[0][1].split()[0] in ("TEXT", "TEXTU")
    is_of_scope = ".wfm.csv" in source.path.name.lower() or settings.is_oscilloscope
    row_labels = [
        cells[0]
        for (_, cells), found in zip(rows[start:], patterns[start:], strict=True)
        if found and found[0]
    ]
    under_names = zip_longest(rows[start - 1][1], rows[start][1]) if names else ()
    return Layout(
        delimiter,
        rows[start][0],
        used,
        header,
        names,
        start > 0 and is_comment(rows[start - 1][1]),
        settings,
        is_of_pairs,
        is_of_scope,
        row_labels,
        warnings,
        next(worded, None),
        [name for name, cell in under_names if name and not cell],
    )
