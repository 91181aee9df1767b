"""Xilinx's .coe files, and the CSV export of Vivado's integrated logic analyzer (ILA)."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from ..recording import MAX_CHANNELS, RecordingError
from ..storage.source import Source
from ..text.cells import blocks_of, opened
from .splitting import COMMENTS, rows_of
from .vector import Rows, Vector, one_column, scanned
from .words import Column

_COE_LISTS = ("memory_initialization_vector", "coefdata")
_COE = re.compile(rf"(?m)^[^;\n]*?(?:{'|'.join(_COE_LISTS)})\s*=")
_COE_COMMENTS = re.compile(rf";[^\n]*|{COMMENTS.pattern}", COMMENTS.flags)
_ILA_RADIXES = {"hex": 16, "binary": 2, "octal": 8, "signed": 10, "unsigned": 10}
_ILA_OWN = ("sample in buffer", "sample in window", "trigger", "gap")


def xilinx_vector(source: Source, head: str) -> Vector | None:
    if head.lstrip('"\ufeff').startswith(_ILA_OWN[0]):
        return _ila(source)
    return _coe(source) if _COE.search(head) else None


def _coe(source: Source) -> Vector:
    """Its words are one list, up to the next setting. A semicolon starts a comment."""
    settings: dict[str, str] = {}

    def blocks() -> Iterator[Rows]:
        key = ""
        for rows in rows_of(source, _COE_COMMENTS):
            of_list = []
            for number, words in rows:
                if "=" in words:
                    key, words = words[0], words[words.index("=") + 1 :]
                if key in _COE_LISTS:
                    of_list.append((number, words))
                elif words:
                    settings[key] = words[0]
            yield one_column(of_list)

    (digits,) = scanned(blocks(), [""])
    stated = [value for key, value in settings.items() if key.endswith("radix")]
    if not stated or stated[0] not in ("2", "10", "16"):
        raise RecordingError("a .coe file must state its radix: 2, 10 or 16")
    column, bits = digits.column("column1", int(stated[0])), settings.get("coefficient_width", "")
    if re.fullmatch(r"[1-9]\d?", bits) and (column.radix != 10 or digits.digits.isdisjoint(".e")):
        column = replace(column, width=max(column.width or 0, int(bits)), bits=int(bits))
    return Vector("COE", [column], [0], blocks)


def _lines_of(source: Source) -> Iterator[Iterator[tuple[int, str]]]:
    return (enumerate(text.lower().split("\n"), first) for first, text in blocks_of(source))


def _cells(line: str) -> list[str]:
    """A spreadsheet may have saved the file again."""
    return [cell.strip(' "\r\n\ufeff') for cell in re.split("[,;\t]", line)]


def _ila(source: Source) -> Vector:
    lines = (line for _, line in chain.from_iterable(_lines_of(source)))
    first, second = next(lines, ""), next(lines, "")
    with opened(source) as file:
        names = _cells(file.readline(len(first) + 1))
    if len(names) > 16 * MAX_CHANNELS:
        raise RecordingError(f"it has {len(names):,} probes: export fewer")
    radixes = _cells(second.replace("radix - ", "")) if "radix - " in second else []

    def blocks() -> Iterator[Rows]:
        for lines in _lines_of(source):
            rows = ((n, line) for n, line in lines if n > 1 + bool(radixes) and line.strip())
            yield [(n, [word or "x" for word in _cells(line)]) for n, line in rows]

    columns = []
    for place, digits in enumerate(scanned(blocks(), [""] * len(names))):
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
