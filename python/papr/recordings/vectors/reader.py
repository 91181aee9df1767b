"""The signals in a test vector."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..iq import pairs_among
from ..messages import COLUMNS, PACKED, Message, Setting, prefixed
from ..read_options import ReadOptions
from ..recording import MAX_CHANNELS, Recording, RecordingError, Scale, listed
from ..text.column_warnings import by_turns_warning, decimal_word_warning
from ..text.columns import Pick
from ..text.table import Table
from .vector import Rows, Vector
from .words import Decoder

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


class _Signal:
    """One that was not asked for keeps its error, so that it does not stop the others."""

    def __init__(self, vector: Vector, pick: Pick, options: ReadOptions, is_needed: bool) -> None:
        self.name, self._is_needed = pick.name, is_needed
        self.is_complex = bool(options.packed) or len(pick.columns) == 2
        self.error: RecordingError | None = None
        with self._keeping_error():
            self._decoders = [(n, Decoder(vector.columns[n], options)) for n in pick.columns]
            self.decoder = self._decoders[0][1]
            if self.decoder.coding != self._decoders[-1][1].coding:
                text = "its words for I and Q differ in width: see "
                raise RecordingError(Message(text, COLUMNS))

    @contextmanager
    def _keeping_error(self) -> Iterator[None]:
        try:
            yield
        except RecordingError as error:
            if self._is_needed:
                raise
            self.error = error

    def decode(self, rows: Rows) -> NDArray[Any]:
        with self._keeping_error():
            if not self.error:
                parts = [_column(rows, place, decoder) for place, decoder in self._decoders]
                return parts[0] if len(parts) == 1 else np.column_stack(parts).view(complex)
        return np.zeros(len(rows))


def _column(rows: Rows, place: int, decoder: Decoder) -> NDArray[Any]:
    try:
        return decoder.decode([words[place] for _, words in rows])
    except ValueError as error:
        number = next(number for number, words in rows if words[place] == error.args[0])
        raise RecordingError(f"line {number}: {error.args[0][:40]!r} is not a word") from None


def _strobe_warnings(vector: Vector) -> list[str]:
    strobes = [n for n, c in enumerate(vector.columns) if c.width == 1 and _STROBE.search(c.name)]
    for rows in vector.blocks() if strobes else ():
        for place in strobes:
            if any(words[place] == "0" for _, words in rows):
                name = vector.columns[place].name[:60]
                return [f"every row is counted, also those in which {name} is 0"]
    return []


def _recording(vector: Vector, signal: _Signal, table: Table, place: int) -> Recording:
    recording, decoder = table.recording(place, signal.is_complex), signal.decoder
    recording.format = f"{vector.format}{' I/Q' * signal.is_complex}, {decoder}"
    recording.name, recording.coding = signal.name, decoder.coding
    recording.scale = Scale.CODES if decoder.coding else Scale.NONE
    recording.sample_rate = vector.sample_rate
    excerpt, is_alone = table.excerpt(place), len(vector.columns) == 1
    recording.warnings = decoder.warnings(excerpt) + (
        by_turns_warning(recording) if is_alone else []
    )
    if not decoder.coding:
        recording.warnings += decimal_word_warning(excerpt.real, is_alone)
    return recording


def open_vector(vector: Vector, options: ReadOptions) -> list[Recording]:
    picks, asked = _picks(vector, options), (options.signal or "").lower()
    are_all_needed = len(picks) == 1 or not vector.has_probes
    signals = [
        _Signal(vector, pick, options, are_all_needed or (pick.name or "").lower() == asked != "")
        for pick in picks
    ]
    blocks = (
        np.column_stack([s.decode(rows) for s in signals]) for rows in vector.blocks() if rows
    )
    if not (table := Table(blocks, len(signals))).length:
        raise RecordingError("it holds no word")
    recordings = [_recording(vector, s, table, n) for n, s in enumerate(signals) if not s.error]
    left_out = [prefixed(f"{s.name} is left out: ", s.error) for s in signals if s.error]
    if not recordings:
        raise RecordingError(left_out[0])
    warnings = vector.warnings + _strobe_warnings(vector)
    for recording in recordings:
        recording.warnings[:0] = warnings
    recordings[0].warnings += [] if asked else left_out[:3]
    return recordings
