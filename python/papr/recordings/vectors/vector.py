"""A test vector's columns and rows, and what its digits show."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..recording import RecordingError
from ..storage.source import Source
from ..text.cells import blocks_of
from .words import UNDEFINED, Column

Rows = list[tuple[int, list[str]]]
"""Each line's number and its words, in lower case."""

HEAD = 1 << 14
"""Characters from which the kind of a file is told."""
_COMMENT = re.compile(r"(?://|#|--|%).*|/\*.*?\*/|@[\da-f]+")
_MARKS = re.compile(r"\b\d*'s?[hb]|(?<=[\da-f])_(?=[\da-f])|\b[xb](?=\"\w)|[\"\ufeff]")
PREFIXES = {16: re.compile(r"\b0x(?=[\da-f]+\b)"), 2: re.compile(r"\b0b(?=[01]+\b)")}
"""By radix. Only a whole file shows them: "0x12" may have an undefined digit, and "0b10" be hex."""


@dataclass(frozen=True)
class Vector:
    format: str
    columns: list[Column]
    signals: list[int]
    """The columns that may hold samples."""
    blocks: Callable[[], Iterator[Rows]]
    has_probes: bool = False
    """Whether columns that no name pairs are signals of their own, and not I and Q."""


def lines_of(source: Source) -> Iterator[Iterator[tuple[int, str]]]:
    return (enumerate(text.lower().split("\n"), first) for first, text in blocks_of(source))


def words_of(text: str, prefix: int | None = None) -> list[str]:
    """`prefix` is the radix of the one that the words have."""
    text = _MARKS.sub("", _COMMENT.sub(" ", text)).replace(",", " ").replace(";", " ")
    return (PREFIXES[prefix].sub("", text) if prefix else text).split()


class Digits:
    """What the words of a column have in common."""

    def __init__(self) -> None:
        self.lengths: set[int] = set()
        self.digits: set[str] = set()
        self.has_leading_zero = False

    def see(self, words: list[str]) -> None:
        if set("xzu") & set("".join(words)):
            words = [word for word in words if not UNDEFINED.fullmatch(word)]
        self.lengths |= set(map(len, words))
        self.digits |= set("".join(words))
        self.has_leading_zero |= any(word[0] == "0" and len(word) > 1 for word in words)

    @property
    def are_binary(self) -> bool:
        is_fixed = len(self.lengths) == 1 and (self.has_leading_zero or min(self.lengths) >= 8)
        return is_fixed and self.digits <= set("01")

    @property
    def are_hex(self) -> bool:
        """An "e" alone may be an exponent."""
        return bool(self.digits & set("abcdf")) and self.digits.isdisjoint("-.")

    def column(self, name: str, radix: int) -> Column:
        length = max(self.lengths, default=1)
        return Column(name, radix, None if radix == 10 else length * (radix.bit_length() - 1))


def scanned(blocks: Iterator[Rows], width: int) -> list[Digits]:
    found = [Digits() for _ in range(width)]
    for rows in blocks:
        for number, words in rows:
            if len(words) != width:
                raise RecordingError(f"line {number} has {len(words)} words, and the first {width}")
        for place, digits in enumerate(found):
            digits.see([words[place] for _, words in rows])
    return found
