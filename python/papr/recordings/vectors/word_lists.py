"""Lists of words, as `$readmemh`, `$fwrite` and Xilinx's .mif files have them.

Only the digits show the radix. A column is hex if it has letters, and binary if its words have
only 0 and 1 and are all of one length.
"""

import re
from collections.abc import Iterator
from functools import partial

from ..detection.file_names import WORD_FORMATS, unpacked_name
from ..read_options import ReadOptions
from ..recording import MAX_CHANNELS, RecordingError
from ..storage.source import Source
from .vector import PREFIXES, Digits, Rows, Vector, lines_of, scanned, words_of
from .words import UNDEFINED

_WORD = re.compile(r"[\da-fxzu]+|-\d+")
_HEX_LITERAL = re.compile(r"\d's?h[\da-f]|\bx\"[\da-f]+\"")


def word_list(source: Source, head: str, options: ReadOptions) -> Vector | None:
    """None for decimal numbers, which the reader of text takes."""
    ending = unpacked_name(source.path).suffix.lower()
    stated = WORD_FORMATS.get(str(options.format))
    prefix = _prefix(head)
    split = partial(words_of, prefix=prefix)
    lines = [(n, words) for n, line in enumerate(head.split("\n"), 1) if (words := split(line))]
    names, skipped = list[str](), 0
    if len(lines) > 1 and _has_header(lines):
        skipped, names = lines.pop(0)
    seen = [word for _, words in lines for word in words]
    is_named_so = stated or ending in (".hex", ".mem", ".mif")
    if not seen or not (is_named_so or all(map(_WORD.fullmatch, seen))):
        return None
    is_marked = ending in (".hex", ".mem") or prefix == 16 or bool(_HEX_LITERAL.search(head))
    is_needed = is_named_so or is_marked or options.packed or any(map(UNDEFINED.fullmatch, seen))
    (first := Digits()).see(seen)
    if not (is_needed or first.are_hex or first.digits <= set("01") or _has_binary(lines)):
        return None
    # A memory's words follow each other, however many a line has.
    is_flat = len(lines[0][1]) > 2 and ending in (".hex", ".mem") and not options.columns
    width = 1 if is_flat else len(lines[0][1])

    def blocks() -> Iterator[Rows]:
        for each in lines_of(source):
            rows = [(n, words) for n, line in each if n > skipped and (words := split(line))]
            yield [(n, [word]) for n, words in rows for word in words] if is_flat else rows

    try:
        found = scanned(blocks(), min(width, MAX_CHANNELS))
    except RecordingError:
        if is_needed or first.are_hex:
            raise
        return None
    radixes = [stated or _radix(digits, found, is_marked, ending) for digits in found]
    if set(radixes) == {10} and not is_needed:
        return None
    names = names if len(names) == width else [f"column{n + 1}" for n in range(width)]
    columns = [d.column(name, r) for d, name, r in zip(found, names, radixes, strict=True)]
    signals = [n for n, radix in enumerate(radixes) if radix != 10] or list(range(width))
    return Vector("text", columns, signals, blocks)


def _prefix(head: str) -> int | None:
    """Return the radix of one that most lines have. C leaves it off a zero."""
    lines = [line for line in head.split("\n") if set("".join(words_of(line))) - {"0"}]
    for radix, pattern in PREFIXES.items():
        if 2 * sum(bool(pattern.search(line.replace("_", ""))) for line in lines) > len(lines):
            return radix
    return None


def _has_header(lines: Rows) -> bool:
    """A name such as "c1" or "adc" is spelled like a word, but is unlike the words under it."""
    first = lines[0][1]
    if any(word[0] in "0123456789+-." for word in first):
        return False
    if not all(map(_WORD.fullmatch, first)):
        return True
    (rest := Digits()).see([word for _, words in lines[1:] for word in words])
    if rest.are_hex or rest.has_leading_zero:
        return not rest.lengths & set(map(len, first)) and max(map(len, first)) < 5
    return len(lines) > 8 and first != lines[1][1]


def _has_binary(lines: Rows) -> bool:
    """Beside a column that counts the rows, say."""
    (last := Digits()).see([words[-1] for _, words in lines])
    return last.are_binary


def _radix(digits: Digits, all_columns: list[Digits], is_marked: bool, ending: str) -> int:
    if digits.are_hex and max(digits.lengths) > 1:
        return 16
    is_like_hex = any(other.are_hex and other.lengths == digits.lengths for other in all_columns)
    is_hex = (is_marked or is_like_hex) and "-" not in digits.digits
    is_short_hex = (
        is_hex and (ending != ".mem" or is_like_hex) and max(digits.lengths, default=0) < 9
    )
    return 2 if digits.are_binary and not is_short_hex else 16 if is_hex else 10
