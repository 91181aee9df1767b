"""X-Midas BLUE and Platinum files, of types 1000 and 2000."""

import re
import struct
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..detection.sidecars import beside
from ..raw import RawFormat, raw_recording
from ..recording import Recording, RecordingError, Scale, number_or_none, rate_of
from ..storage.source import Source

_BLOCK = 512
_MAX_KEYWORD_BYTES = 1 << 20
_ORDERS = {b"EEEI": "<", b"IEEE": ">"}
_NUMBERS = {"B": "i1", "I": "i2", "L": "i4", "X": "i8", "F": "f4", "D": "f8", "U": "u2", "V": "u4"}
_SECONDS, _HERTZ = 1, 3


def _keywords(header: bytes, extended: bytes, order: str) -> Iterator[tuple[bytes, bytes | float]]:
    yield from re.findall(rb"(\w+)=([^\0]*)", header[164:256])
    at = 0
    while at + 8 <= len(extended):
        length, overhead, name_length, kind = struct.unpack_from(order + "ihBc", extended, at)
        if not 8 <= overhead <= length:
            return
        end = at + 8 + length - overhead
        name, value = extended[end : end + name_length], extended[at + 8 : end]
        if kind == b"A":
            yield name, value.rstrip(b"\0")
        elif (number := _NUMBERS.get(kind.decode("latin-1"))) and len(value) == int(number[1]):
            yield name, float(np.frombuffer(value, order + number)[0])
        at += length


def _frequency(keywords: dict[bytes, bytes | float]) -> float | None:
    with suppress(KeyError, ValueError):
        return number_or_none(float(keywords[b"RF_FREQ"]))
    return None


def open_blue(source: Source) -> list[Recording]:
    header = source.read(0, _BLOCK)
    order, data_order = _ORDERS.get(header[4:8]), _ORDERS.get(header[8:12])
    if len(header) < _BLOCK or header[:4] != b"BLUE" or not order or not data_order:
        raise RecordingError("it does not start with a whole BLUE header of IEEE numbers")
    is_detached, keywords_block, keywords_size, start, size, kind = struct.unpack_from(
        order + "i8xIIddi", header, 12
    )
    step, unit = struct.unpack_from(order + "di", header, 264)
    code = header[52:54].decode("latin-1")
    if kind // 1000 not in (1, 2):
        raise RecordingError(f"BLUE files of type {kind} cannot be read, only 1000 and 2000")
    if code[0] not in "SC" or code[1] not in _NUMBERS:
        raise RecordingError(f"BLUE files of format {code!r} cannot be read")
    if unit == _HERTZ:
        raise RecordingError("the BLUE file holds a spectrum, and not samples over time")
    if not (start >= 0 and size >= 0):
        raise RecordingError("the BLUE header's data_start or data_size is not a count")

    data = source
    if is_detached:
        if not (path := beside(source.path, name := source.path.stem + ".det")):
            raise RecordingError(f"{name} belongs beside it, and is missing")
        data = Source.of(path)
    data.require(start + size, "the BLUE header")
    format = RawFormat(np.dtype(data_order + _NUMBERS[code[1]]), code[0] == "C")
    recording = raw_recording(data, lambda: [(int(start), int(size))], format, 1, "BLUE")
    recording.sample_rate = rate_of(step) if unit == _SECONDS else None
    extended = source.read(keywords_block * _BLOCK, min(keywords_size, _MAX_KEYWORD_BYTES))
    recording.frequency = _frequency(dict(_keywords(header, extended, order)))
    recording.other_files = [data.path] if is_detached else []
    if format.number.kind == "f":
        recording.scale = Scale.NONE
    if kind // 1000 == 2:
        recording.warnings.append("the frames of this type 2000 file are read as one run")
    return [recording]
