"""From the words in one column of a test vector to samples."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..messages import BITS, PACKED, Message, Setting
from ..read_options import ReadOptions
from ..recording import Coding, RecordingError
from ..text.column_warnings import is_much_smoother

UNDEFINED = re.compile(r"[\da-f_]*[xzu][\da-fxzu_]*")
_RADIX_NAMES = {2: "binary", 8: "octal", 10: "decimal", 16: "hex"}
_MAX_WIDTH = 64
_USUAL_PACKED_WIDTH = 32
_OFTEN_PACKED = 24
"""Bits. A narrower word is thought packed only if its lower half looks like a signal."""


@dataclass(frozen=True)
class Column:
    name: str
    radix: int
    width: int | None
    """In bits. Decimal words do not show theirs."""
    bits: int | None = None
    """Those that the file says are used."""


class Decoder:
    """Words are two's complement, or with `zero` unsigned. A packed one gives I and Q."""

    def __init__(self, column: Column, options: ReadOptions) -> None:
        self._column, self._options = column, options
        bits, width = options.bits, column.width
        if not options.packed:
            bits = bits or column.bits
        else:
            width = column.bits or width or (2 * bits if bits else _USUAL_PACKED_WIDTH)
            if width % 2:
                raise RecordingError(Message(PACKED, f" needs an even width, not {width} bits"))
        self._word = width or bits
        self._is_stated = options.recodes or bool(column.bits)
        if (self._word or 0) > _MAX_WIDTH:
            raise RecordingError(f"its words have {self._word} bits, and the most is {_MAX_WIDTH}")
        self._lane = self._word // 2 if options.packed and self._word else self._word
        self.coding = None
        if self._lane:
            self.coding = Coding(bits or self._lane, options.zero or 0, options.zero is None)

    def __str__(self) -> str:
        text = f"{_RADIX_NAMES[self._column.radix]} words"
        if self._word:
            sign = "in two's complement" if self._options.zero is None else "with no sign"
            text = f"{self._word}-bit {text} {sign}"
        order = self._options.packed
        return f"{text}, {order[0].upper()} in the upper half" if order else text

    def decode(self, words: Sequence[str]) -> NDArray[np.float64] | NDArray[np.complex128]:
        """An undefined word is NaN. Raises `ValueError` with the first that is no word."""
        if not (self._word and self._lane):
            return np.array([self._plain_number(word) for word in words])
        try:
            numbers = [int(word, self._column.radix) for word in words]
            is_undefined: NDArray[np.bool_] = np.zeros(len(words), bool)
        except ValueError:
            parsed = [self._whole(word) for word in words]
            numbers, is_undefined = [n or 0 for n in parsed], np.array([n is None for n in parsed])
        if not -(1 << self._word - 1) <= min(numbers) <= max(numbers) < 1 << self._word:
            raise RecordingError(Message(f"it has words of over {self._word} bits: check ", BITS))
        codes = np.array([number & (1 << self._word) - 1 for number in numbers], np.uint64)
        values = self._values(codes & np.uint64((1 << self._lane) - 1), self._lane)
        if not self._options.packed:
            return np.where(is_undefined, np.nan, values)
        upper = self._values(codes >> np.uint64(self._lane), self._lane)
        i, q = (upper, values) if self._options.packed == "iq" else (values, upper)
        return np.where(is_undefined, np.nan, i + 1j * q)

    def _whole(self, word: str) -> int | None:
        try:
            return int(word, self._column.radix)
        except ValueError:
            if UNDEFINED.fullmatch(word):
                return None
            raise ValueError(word) from None

    def _plain_number(self, word: str) -> float:
        try:
            return math.nan if UNDEFINED.fullmatch(word) else float(word)
        except ValueError:
            raise ValueError(word) from None

    def _values(self, codes: NDArray[np.uint64], lane: int) -> NDArray[np.float64]:
        """Fewer bits than a word has may be filled up with zeros, or with their sign."""
        assert self.coding
        if not self.coding.is_signed:
            return (codes - self.coding.zero) / self.coding.full_scale
        bits = min(self.coding.bits, lane)
        values, whole = _signed(codes, bits), _signed(codes, lane)
        if bits < lane and np.any((values != whole) & (codes >> np.uint64(bits) != 0)):
            raise RecordingError(Message(f"it has words of over {bits} bits: check ", BITS))
        return values / self.coding.full_scale

    def warnings(self, x: NDArray[np.float64] | NDArray[np.complex128]) -> list[str]:
        """Say what else these decoded samples may mean, unless the options have settled it."""
        x = x[np.isfinite(x)]
        if self._is_stated or len(x) < 16 or not self.coding:
            return []
        bits, found = self.coding.bits, list[str]()
        parts = np.array([x.real, x.imag]) if self._options.packed else x.real[None]
        if bits == 1:
            text = "its 1-bit samples are read as 0 and -1. If each is a sign, give "
            return [Message(text, Setting("zero", 0.5))]
        if _may_be_packed(parts[0], bits):
            return [self._packing_warning(bits)]
        if parts.min() >= 0 and parts.max() > parts.min():
            used = round(parts.max() * self.coding.full_scale).bit_length()
            text = f"no word is negative. If they have only {used} bits, give "
            found.append(Message(text, Setting("bits", used)))
        as_offset = parts - np.where(parts < 0, -1, 1)
        if is_much_smoother(as_offset, parts):
            text = "the words look like offset binary, and not two's complement: try "
            found.append(Message(text, Setting("zero", 1 << bits - 1)))
        return found

    def _packing_warning(self, bits: int) -> str:
        if self._options.packed:
            text = (
                f"its {2 * bits}-bit words are read as I and Q of {bits} bits. If each holds "
                "several pairs, save one pair a word; if not, give "
            )
            return Message(text, Setting("bits", bits))
        text = f"its {bits}-bit words are read as real samples. If each holds I and Q, give "
        return Message(text, Setting("packed", "iq"), " or qi; if not, ", Setting("bits", bits))


def _signed(codes: NDArray[np.uint64], bits: int) -> NDArray[np.int64]:
    unused = _MAX_WIDTH - bits
    return (codes << np.uint64(unused)).view(np.int64) >> unused


def _may_be_packed(x: NDArray[np.float64], bits: int) -> bool:
    """The lower half of a real sample takes all its values alike. That of a packed one does not."""
    x = x[x != 0]
    if bits % 2 or bits < 16 or not len(x):
        return False
    upper = x * 2.0 ** (bits // 2 - 1)
    lower = np.abs(upper - np.rint(upper))
    is_rich = len(np.unique(x)) > 64 and np.abs(upper).mean() > 2
    return bits >= _OFTEN_PACKED or bool(is_rich and 0 < lower.mean() < 0.17)
