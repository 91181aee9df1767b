"""Lists of words, as `$readmemh`, `$fwrite` and Xilinx's .mif files have them.

A list is a table, or else one signal whose words follow each other, however many a line has.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from ..detection.file_names import WORD_FORMATS, unpacked_name
from ..messages import COLUMNS, Message, Setting
from ..read_options import ReadOptions
from ..recording import MAX_CHANNELS, RecordingError
from ..storage.source import Source
from ..text.columns import Columns, Pick
from ..text.layout import Layout
from ..text.table import Table
from ..time_axis import is_rising
from .radix import MEMORY_ENDINGS, digits_by_column, digits_of, radixes_of
from .splitting import rows_of
from .vector import Digits, Rows, Vector, one_column, scanned
from .words import UNDEFINED

_WORD = re.compile(r"[\da-fxzu][\da-fxzu_]*|-\d+")
_FEW_ROWS = 8
_USUAL_COLUMNS = 3
"""An index, I and Q."""

_TWO_WORDS = Message(
    "its lines have two words, which are read as two columns, though $readmemh takes them for one "
    "signal. If they are columns, give ",
    Setting("columns", "1,2"),
    "; if not, save one word a line",
)
_MANY_WORDS = Message(
    "the words of its lines are read in turn, as one signal. If they are columns, pick them with ",
    COLUMNS,
    "; if not, name the file .mem",
)


def _head(source: Source) -> Rows:
    """Return the first rows. If they are silence, add later ones that show the radix."""
    head, count = Rows(), 0
    with suppress(RecordingError):  # It may be other text. If not, the error comes again.
        for rows in rows_of(source):
            telling = [row for row in rows if set(row[1]) != {"0"}]
            head += telling if head else rows
            if (count := count + len(telling)) > _FEW_ROWS:
                break
    return head


def _has_header(head: Rows) -> bool:
    """A name such as "c1" or "adc" is spelled like a word, but is unlike the words under it."""
    if len(head) < 2 or any(word[0] in "0123456789+-." for word in head[0][1]):
        return False
    if not all(map(_WORD.fullmatch, first := head[0][1])):
        return True
    rest = digits_of([word for _, words in head[1:] for word in words])
    if rest.are_hex or rest.has_leading_zero:
        return not rest.lengths & set(map(len, first)) and max(map(len, first)) < 5
    return len(head) > _FEW_ROWS and first != head[1][1]


def _unsigned(word: str, radix: int) -> float:
    try:
        return float(word if radix == 10 else int(word, radix))
    except (ValueError, OverflowError):
        return math.nan


def _without_time(head: Rows) -> list[str]:
    """Return the words, but for a first column that rises. That may have fractions."""
    has_time = is_rising(np.array([_unsigned(words[0], 10) for _, words in head]))
    return [word for _, words in head for word in words[has_time and len(words) > 1 :]]


class _WordList:
    def __init__(self, source: Source, options: ReadOptions) -> None:
        self._source, self._options = source, options
        self._ending = unpacked_name(source.path).suffix.lower()
        self._is_memory = self._ending in MEMORY_ENDINGS
        self._stated = WORD_FORMATS.get(str(options.format))
        self._head = head = _head(source)
        self._skipped, names = head.pop(0) if _has_header(head) else (0, [])
        self._width = min(len(head[0][1]), MAX_CHANNELS) if head else 1
        self._names = names if len(names) == self._width else []

    def vector(self) -> Vector | None:
        is_named_so = self._stated or self._is_memory or self._ending == ".mif"
        seen = _without_time(self._head)
        if not (is_named_so or (seen and all(map(_WORD.fullmatch, seen)))):
            return None
        is_needed = is_named_so or self._options.packed or any(map(UNDEFINED.fullmatch, seen))
        digits, first = Digits(seen), digits_by_column(self._head, self._width)
        has_words = is_needed or digits.are_hex or first[-1].are_binary
        if not (has_words or digits.digits <= set("01")):
            return None
        is_plain = all(len(words) == 1 for _, words in self._head)
        try:
            vector = self._one_signal([]) if is_plain else self._as_laid_out(first)
        except RecordingError:
            if has_words:
                raise
            return None
        return vector if is_needed or any(c.radix != 10 for c in vector.columns) else None

    def _rows(self) -> Iterator[Rows]:
        return ([row for row in rows if row[0] > self._skipped] for rows in rows_of(self._source))

    def _radixes(self, columns: list[Digits]) -> list[int]:
        return [self._stated or radix for radix in radixes_of(columns, self._ending)]

    def _first_two_columns(self, radixes: list[int]) -> tuple[Table, set[int]]:
        """They are unsigned, as an index is. Also return the numbers of words that lines have."""
        widths: set[int] = set()
        one, other = radixes[0], radixes[:2][-1]

        def numbers(rows: Rows) -> NDArray[np.float64]:
            widths.update(len(words) for _, words in rows)
            pairs = [(_unsigned(w[0], one), _unsigned(w[:2][-1], other)) for _, w in rows]
            return np.array(pairs).reshape(-1, 2)

        return Table(map(numbers, self._rows()), 2), widths

    def _as_laid_out(self, first: list[Digits]) -> Vector:
        table, widths = self._first_two_columns(radixes := self._radixes(first))
        has_index = table.rises(0) and not table.rises(1)  # In a ramp, all columns rise.
        if self._names or self._options.columns or has_index:
            return self._table(first, table, [])
        if self._is_memory:
            is_pair = widths == {2}
            return self._table(first, table, [_TWO_WORDS]) if is_pair else self._one_signal([])
        is_even = len(widths) == 1 and table.length > self._width
        are_unlike = self._options.packed or len(set(radixes)) > 1
        if max(widths) <= _USUAL_COLUMNS or (is_even and are_unlike):
            return self._table(first, table, [])
        is_one_line = self._head[0][0] == self._head[-1][0]
        return self._one_signal([] if is_one_line else [_MANY_WORDS])

    def _table(self, first: list[Digits], first_two: Table, warnings: list[str]) -> Vector:
        found = scanned(self._rows(), [digits.prefix for digits in first])
        names = self._names or [f"column{n + 1}" for n in range(self._width)]
        columns = list(map(Digits.column, found, names, self._radixes(found)))
        text = Columns(layout := Layout.of_columns(2, self._names[:2]), first_two)
        left = sorted(set(range(self._width)) - set(text.axes()))
        signals = [n for n in left if columns[n].radix != 10] or left
        if signals and columns[0].radix == columns[signals[0]].radix:
            warnings += layout.warnings  # A decimal index beside other words is no guess.
        for n in [n for n in left if n not in signals][:1]:
            warnings.append(Message(f"column {n + 1} is decimal, and is left out: see ", COLUMNS))
        rate = None if 0 in left else text.sample_rate(Pick((1,)))
        warnings = [] if self._options.columns else warnings
        return Vector("text", columns, signals, self._rows, sample_rate=rate, warnings=warnings)

    def _one_signal(self, warnings: list[str]) -> Vector:
        def blocks() -> Iterator[Rows]:
            return map(one_column, self._rows())

        first = digits_of([word for _, words in self._head for word in words])
        found = scanned(blocks(), [first.prefix])
        column = found[0].column((self._names or ["column1"])[0], self._radixes(found)[0])
        return Vector("text", [column], [0], blocks, warnings=warnings)


def word_list(source: Source, options: ReadOptions) -> Vector | None:
    """None for other text and for decimal numbers, which the reader of text takes."""
    return _WordList(source, options).vector()
