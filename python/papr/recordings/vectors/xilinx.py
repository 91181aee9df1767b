"""Xilinx's .coe files, and the CSV export of Vivado's integrated logic analyzer (ILA)."""

import re
from collections.abc import Iterator
from itertools import chain

from ..recording import MAX_CHANNELS, RecordingError
from ..storage.source import Source
from ..text.cells import opened
from .vector import HEAD, Rows, Vector, lines_of, scanned, words_of
from .words import Column

_COE = re.compile(r"(?:memory_initialization_vector|coefdata)\s*=")
_ILA_RADIXES = {"hex": 16, "binary": 2, "octal": 8, "signed": 10, "unsigned": 10}
_ILA_OWN = ("sample in buffer", "sample in window", "trigger", "gap")


def xilinx_vector(source: Source, head: str) -> Vector | None:
    if head.lstrip('"\ufeff').startswith(_ILA_OWN[0]):
        return _ila(source)
    return _coe(source, plain) if _COE.search(plain := re.sub(r"(?m)^\s*;.*", "", head)) else None


def _coe(source: Source, head: str) -> Vector:
    """Its words are one list, however they are spread over the lines."""
    stated = re.search(r"radix\s*=\s*(\d{1,2})\b", head)
    if not stated or (radix := int(stated[1])) not in (2, 10, 16):
        raise RecordingError("a .coe file must start with its radix: 2, 10 or 16")

    def blocks() -> Iterator[Rows]:
        number, has_begun, rest = 1, False, ""
        with opened(source) as file:  # Its list may be one long line.
            while piece := file.readline(HEAD).lower():
                text, end, _ = (rest + piece).partition(";")
                is_cut = len(piece) == HEAD and not (end or piece.endswith("\n"))
                text, _, rest = text.replace(",", " ").rpartition(" ") if is_cut else (text, "", "")
                if not has_begun and (start := _COE.search(text)):
                    text, has_begun = text[start.end() :], True
                elif has_begun and "=" in text:  # Another setting follows the list.
                    return
                words = words_of(text) if has_begun else []
                yield [(number, [word]) for word in words]
                if end and words:  # Without words before it, it starts a comment.
                    return
                number += piece.endswith("\n")

    return Vector("COE", [scanned(blocks(), 1)[0].column("column1", radix)], [0], blocks)


def _cells(line: str) -> list[str]:
    """A spreadsheet may have saved the file again."""
    return [cell.strip(' "\r\n\ufeff') for cell in re.split("[,;\t]", line)]


def _ila(source: Source) -> Vector:
    lines = (line for _, line in chain.from_iterable(lines_of(source)))
    first, second = next(lines, ""), next(lines, "")
    with opened(source) as file:
        names = _cells(file.readline(len(first) + 1))
    if len(names) > 16 * MAX_CHANNELS:
        raise RecordingError(f"it has {len(names):,} probes: export fewer")
    radixes = _cells(second.replace("radix - ", "")) if "radix - " in second else []

    def blocks() -> Iterator[Rows]:
        for lines in lines_of(source):
            rows = ((n, line) for n, line in lines if n > 1 + bool(radixes) and line.strip())
            yield [(n, [word or "x" for word in _cells(line)]) for n, line in rows]

    columns = []
    for place, digits in enumerate(scanned(blocks(), len(names))):
        bus = re.fullmatch(r"(.*)\[(\d{1,4}):(\d{1,4})\]", names[place])
        width = abs(int(bus[2]) - int(bus[3])) + 1 if bus else 1
        radix = _ILA_RADIXES.get(radixes[place]) if place < len(radixes) else None
        if not radixes:  # Older versions do not state it. Only decimal words are not filled up.
            is_full = digits.lengths == {-(-width // 4)} and digits.has_leading_zero
            is_binary = digits.lengths == {width} and digits.digits <= set("01")
            radix = 2 if is_binary else 16 if is_full or digits.are_hex else 10
        columns.append(Column(bus[1] if bus else names[place], radix or 10, width if radix else 1))
    buses = [n for n, c in enumerate(columns) if c.width != 1 and c.name.lower() not in _ILA_OWN]
    return Vector("Vivado ILA", columns, buses, blocks, has_probes=True)
