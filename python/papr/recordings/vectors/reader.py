"""The signals in a test vector."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..iq import joined, pairs_among
from ..messages import COLUMNS, PACKED, Message, Setting
from ..read_options import ReadOptions
from ..recording import MAX_CHANNELS, Recording, RecordingError, Scale, listed
from ..text.column_warnings import by_turns_warning, decimal_word_warning
from ..text.columns import Pick
from ..text.table import Table
from .vector import Vector
from .words import Decoder

_ROWS_AT_ONCE = 1 << 12
_STROBE = re.compile(r"(?i)valid|vld")


def _asked_for(vector: Vector, names: Sequence[str]) -> Pick:
    known = {column.name.lower().rpartition("/")[2]: n for n, column in enumerate(vector.columns)}
    known |= {column.name.lower(): n for n, column in enumerate(vector.columns)}
    known |= {str(n + 1): n for n in range(len(vector.columns))}
    keys = [re.sub(r"\[\d+:\d+\]$", "", name.lower()) for name in names]
    if missing := [name for name, key in zip(names, keys, strict=True) if key not in known]:
        has = listed([column.name for column in vector.columns])
        raise RecordingError(f"it has no column {missing[0]!r}: it has {has}")
    return Pick(tuple(known[key] for key in keys))


def _picks(vector: Vector, options: ReadOptions) -> list[Pick]:
    if options.columns:
        if options.packed and len(options.columns) > 1:
            raise RecordingError(Message(PACKED, " takes I and Q from one column, and not two"))
        return [_asked_for(vector, options.columns)]
    places, names = vector.signals, [vector.columns[n].name for n in vector.signals]
    pairs = [] if options.packed else pairs_among(names)
    picks = [Pick((places[i], places[q]), name or None) for i, q, name in pairs]
    if vector.has_probes or options.packed or len(places) == 1:
        paired = {place for pick in picks for place in pick.columns}
        picks += [Pick((n,), vector.columns[n].name) for n in places if n not in paired]
    elif len(places) == 2 and not picks:
        picks = [Pick(tuple(places))]
    if not 0 < len(picks) <= MAX_CHANNELS:
        text = f"it has {len(vector.columns)} columns of words: pick the samples with "
        raise RecordingError(Message(text, Setting("columns", "I,Q")))
    return picks if len(picks) > 1 or vector.has_probes else [Pick(picks[0].columns)]


def _decoded(vector: Vector, decoders: dict[int, Decoder]) -> Iterator[NDArray[Any]]:
    """Of the columns that have a decoder."""
    waiting: list[tuple[int, list[str]]] = []
    for rows in vector.blocks():
        waiting += rows
        if len(waiting) >= _ROWS_AT_ONCE:
            yield _block(waiting, decoders)
            waiting = []
    if waiting:
        yield _block(waiting, decoders)


def _block(rows: list[tuple[int, list[str]]], decoders: dict[int, Decoder]) -> NDArray[Any]:
    try:
        return np.column_stack([d.decode([w[n] for _, w in rows]) for n, d in decoders.items()])
    except ValueError as error:
        number = next(number for number, words in rows if error.args[0] in words)
        raise RecordingError(f"line {number}: {error.args[0][:40]!r} is not a word") from None


def _strobe_warnings(vector: Vector) -> list[str]:
    strobes = [n for n, c in enumerate(vector.columns) if c.width == 1 and _STROBE.search(c.name)]
    for rows in vector.blocks() if strobes else ():
        for place in strobes:
            if any(words[place] == "0" for _, words in rows):
                name = vector.columns[place].name[:60]
                return [f"every row is counted, also those in which {name} is 0"]
    return []


def open_vector(vector: Vector, options: ReadOptions) -> list[Recording]:
    picks = _picks(vector, options)
    places = list(dict.fromkeys(place for pick in picks for place in pick.columns))
    decoders = {place: Decoder(vector.columns[place], options) for place in places}
    table, warnings = Table(_decoded(vector, decoders), len(places)), _strobe_warnings(vector)
    if not table.length:
        raise RecordingError("it holds no word")
    recordings = []
    for pick in picks:
        first, *_ = used = [decoders[place] for place in pick.columns]
        if len({decoder.coding for decoder in used}) > 1:
            raise RecordingError(Message("its words for I and Q differ in width: see ", COLUMNS))
        parts = [table.recording(places.index(n), bool(options.packed)) for n in pick.columns]
        recording = joined(*parts) if len(parts) == 2 else parts[0]
        recording.format = f"{vector.format}{' I/Q' * recording.is_complex}, {first}"
        recording.name, recording.coding = pick.name, first.coding
        recording.scale = Scale.CODES if first.coding else Scale.NONE
        excerpt = table.excerpt(places.index(pick.columns[0]))
        recording.warnings = warnings + first.warnings(excerpt)
        if len(vector.columns) == 1:
            recording.warnings += by_turns_warning(recording)
        if not first.coding:
            recording.warnings += decimal_word_warning(excerpt, len(vector.columns) == 1)
        recordings.append(recording)
    return recordings
