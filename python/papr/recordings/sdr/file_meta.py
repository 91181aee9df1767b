"""GNU Radio's File Meta Sink: segments of samples, each behind a serialized PMT dictionary.

The few entries that matter are picked out by their bytes, so GNU Radio need not be installed.
"""

import struct
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from ..raw import RawFormat, raw_recording
from ..recording import Recording, RecordingError, number_or_none
from ..sidecars import detached_header
from ..signatures import container_of
from ..storage.source import Source

_HEADER_BYTES = 149
_MAX_EXTRA_BYTES = 1 << 16
_NUMBERS = ("i1", "<i2", "<i4", "<i8", "<i8", "<f4", "<f8")
"""By the header's "type"."""
_PMT_NUMBERS = {3: ">i", 4: ">d", 11: ">Q", 13: ">q"}
_PMT_BOOLS = {0: True, 1: False}


def _entry(header: bytes, key: str) -> Any:
    """Return a number or a bool, or None."""
    symbol = b"\x02" + len(key).to_bytes(2, "big") + key.encode()
    value = header.partition(symbol)[2]
    if value and value[0] in _PMT_NUMBERS and len(value) > struct.calcsize(_PMT_NUMBERS[value[0]]):
        return struct.unpack_from(_PMT_NUMBERS[value[0]], value, 1)[0]
    return _PMT_BOOLS.get(value[0]) if value else None


def _header_at(file: IO[bytes], at: int) -> bytes | None:
    file.seek(at)
    header = file.read(_HEADER_BYTES)
    return header if container_of(header) == "meta" else None


def _count(header: bytes, key: str, low: int, high: float = float("inf")) -> int:
    value = _entry(header, key)
    if type(value) is not int or not low <= value <= high:
        raise RecordingError(f"a File Meta header is damaged: its {key!r} is {value!r}")
    return value


def _format(header: bytes) -> RawFormat:
    number = _NUMBERS[_count(header, "type", 0, len(_NUMBERS) - 1)]
    format = RawFormat(np.dtype(number), _entry(header, "cplx") is True)
    if (size := _count(header, "size", 1)) % format.sample_bytes:
        raise RecordingError(f"a File Meta header gives items of {size} bytes as {format}")
    return format


def open_file_meta(source: Source) -> list[Recording]:
    path = source.path
    if path.suffix == ".hdr" and detached_header(path.with_suffix("")):
        source = Source.of(path := path.with_suffix(""))
    size = source.size
    detached = detached_header(path)
    with (Source.of(detached) if detached else source).open() as file:
        if not (first := _header_at(file, 0)):
            raise RecordingError("it does not start with a File Meta header")
        extra = file.read(
            min(_count(first, "strt", _HEADER_BYTES) - _HEADER_BYTES, _MAX_EXTRA_BYTES)
        )
    format = _format(first)
    warnings = set()

    def inline_segments() -> Iterator[tuple[int, int]]:
        with source.open() as file:
            at = 0
            while at < size:
                if not (header := _header_at(file, at)):
                    raise RecordingError(
                        f"there is no File Meta header at byte {at}, where one is due"
                    )
                if size - at < _HEADER_BYTES:
                    warnings.add("the file ends within a File Meta header")
                    return
                if _format(header) != format:
                    raise RecordingError(f"the sample type changes at byte {at}")
                at = min(size, at + _count(header, "strt", _HEADER_BYTES))
                length = _count(header, "bytes", 0)
                # The sink writes a segment's length only when it closes the segment.
                if at + length > size or (not length and at < size and not _header_at(file, at)):
                    warnings.add("the last segment's length is wrong: the file is read to its end")
                    length = size - at
                yield at, length
                at += length

    stretches = (lambda: [(0, size)]) if detached else inline_segments
    recording = raw_recording(source, stretches, format, container="File Meta")
    recording.seeks_freely = False  # Each reader walks the headers from the first on.
    recording.sample_rate = number_or_none(_entry(first, "rx_rate"), 0)
    recording.frequency = number_or_none(_entry(extra, "rx_freq"))
    recording.warnings += sorted(warnings)
    recording.other_files = [path, detached] if detached else []
    return [recording]
