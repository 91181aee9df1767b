"""A test vector's columns and rows, and what its digits show."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from ..recording import RecordingError
from .words import UNDEFINED, Column

Rows = list[tuple[int, list[str]]]
"""Each line's number and its words, in lower case."""

HEAD = 1 << 14
"""Characters from which the kind of a file is told."""


@dataclass(frozen=True)
class Vector:
    format: str
    columns: list[Column]
    signals: list[int]
    """The columns that may hold samples."""
    blocks: Callable[[], Iterator[Rows]]
    has_probes: bool = False
    """Whether columns that no name pairs are signals of their own, and not I and Q."""
    sample_rate: float | None = None
    warnings: list[str] = field(default_factory=list)


class Digits:
    """What the words of a column have in common."""

    def __init__(self, words: Sequence[str] = (), prefix: str = "") -> None:
        """`prefix` is "0x" or "0b" if the words have it. C leaves it off a zero."""
        self.prefix = prefix
        self.lengths: set[int] = set()
        self.digits: set[str] = set()
        self.has_leading_zero = False
        self.see(words)

    def see(self, words: Iterable[str]) -> None:
        start = len(self.prefix)
        bare = {word[start:].replace("_", "") for word in words if word.startswith(self.prefix)}
        if not set("".join(bare)).isdisjoint("xzu"):
            bare = {word for word in bare if not UNDEFINED.fullmatch(word)}
        self.lengths |= set(map(len, bare))
        self.digits |= set("".join(bare))
        self.has_leading_zero |= any(word[0] == "0" for word in bare if len(word) > 1)

    @property
    def are_binary(self) -> bool:
        is_fixed = len(self.lengths) == 1 and (self.has_leading_zero or min(self.lengths) >= 8)
        return is_fixed and self.digits <= set("01")

    @property
    def are_decimal(self) -> bool:
        return not self.digits.isdisjoint("-.")

    @property
    def are_hex(self) -> bool:
        """An "e" alone may be an exponent."""
        return not (self.digits.isdisjoint("abcdf") or self.are_decimal)

    def column(self, name: str, radix: int) -> Column:
        length = max(self.lengths, default=1)
        return Column(name, radix, None if radix == 10 else length * (radix.bit_length() - 1))


def one_column(rows: Rows) -> Rows:
    return [(number, [word]) for number, words in rows for word in words]


def scanned(blocks: Iterable[Rows], prefixes: Sequence[str]) -> list[Digits]:
    """There is a column for each of `prefixes`."""
    found = [Digits(prefix=prefix) for prefix in prefixes]
    for rows in blocks:
        for number, words in rows:
            if len(words) != len(found):
                raise RecordingError(f"line {number} has {len(words)} words, and not {len(found)}")
        for place, digits in enumerate(found):
            digits.see({words[place] for _, words in rows})
    return found
