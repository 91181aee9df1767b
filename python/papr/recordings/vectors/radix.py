"""The radix of a list of words, which only their digits show."""

import re
from collections.abc import Sequence

from .vector import Digits, Rows

MEMORY_ENDINGS = (".hex", ".mem")
_PREFIXED = {"0x": re.compile(r"0x[\da-fxzu_]+"), "0b": re.compile(r"0b[01xzu_]+")}


def digits_of(words: Sequence[str]) -> Digits:
    """Most must have a prefix for it to count: "0b10" may be hex, and "0x12" partly undefined."""
    told = [word for word in words if word.strip("0")]
    for prefix, pattern in _PREFIXED.items():
        if 2 * sum(map(bool, map(pattern.fullmatch, told))) > len(told):
            return Digits(words, prefix)
    return Digits(words)


def digits_by_column(rows: Rows, count: int) -> list[Digits]:
    return [digits_of([words[n] for _, words in rows if n < len(words)]) for n in range(count)]


def radixes_of(columns: Sequence[Digits], ending: str) -> list[int]:
    """Words with no letter are hex in a memory's file, and beside hex words of their length."""
    of_hex = [digits.lengths for digits in columns if digits.are_hex and not digits.prefix]

    def radix(digits: Digits) -> int:
        if digits.prefix:
            return 16 if digits.prefix == "0x" else 2
        is_like_hex = digits.lengths in of_hex
        if digits.are_binary and (min(digits.lengths) > 8 or not (is_like_hex or ending == ".hex")):
            return 2
        return 16 if (is_like_hex or ending in MEMORY_ENDINGS) and not digits.are_decimal else 10

    return list(map(radix, columns))
