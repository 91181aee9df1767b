"""GNU Radio's File Meta Sink: segments of samples, each behind a serialized PMT dictionary.

The few entries that matter are picked out by their bytes, so GNU Radio need not be installed.
"""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from ..detection.sidecars import detached_header
from ..detection.signatures import container_of
from ..raw import RawFormat, raw_recording
from ..recording import Recording, RecordingError, number_or_none
from ..storage.source import Source
from .captures import Capture, apply_captures

_HEADER_BYTES = 149
_MAX_EXTRA_BYTES = 1 << 16
_NUMBERS = ("i1", "<i2", "<i4", "<i8", "<i8", "<f4", "<f8")
"""By the header's "type"."""
_PMT_NUMBERS = {3: ">i", 4: ">d", 11: ">Q", 13: ">q"}
_PMT_BOOLS = {0: True, 1: False}
_TIME = struct.Struct(">6xQxd")
"""A tuple of whole and fractional seconds."""
_CLOCK_IS_SET = 1e8
"""Seconds. A longer jump is no gap: the first time tag has come late, with the date."""


def _after(header: bytes, key: str) -> bytes:
    return header.partition(b"\x02" + len(key).to_bytes(2, "big") + key.encode())[2]


def _entry(header: bytes, key: str) -> Any:
    """Return a number or a bool, or None."""
    value = _after(header, key)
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


@dataclass(frozen=True)
class _Segment:
    header: bytes
    extra: bytes
    start: int
    size: int
    """In bytes, as `start` is."""

    @property
    def time(self) -> tuple[int, float]:
        value = _after(self.header, "rx_time")
        whole, fraction = _TIME.unpack_from(value) if len(value) >= _TIME.size else (0, 0.0)
        return whole, number_or_none(fraction) or 0.0


def _extra(file: IO[bytes], header: bytes) -> bytes:
    return file.read(min(_count(header, "strt", _HEADER_BYTES) - _HEADER_BYTES, _MAX_EXTRA_BYTES))


def _inline_segments(source: Source, format: RawFormat, warnings: set[str]) -> Iterator[_Segment]:
    at, size = 0, source.size
    with source.open() as file:
        while at < size:
            if not (header := _header_at(file, at)):
                raise RecordingError(f"there is no File Meta header at byte {at}, where one is due")
            if size - at < _HEADER_BYTES:
                warnings.add("the file ends within a File Meta header")
                return
            if _format(header) != format:
                raise RecordingError(f"the sample type changes at byte {at}")
            extra = _extra(file, header)
            at = min(size, at + _count(header, "strt", _HEADER_BYTES))
            length = _count(header, "bytes", 0)
            # The sink writes a segment's length only when it closes the segment.
            if at + length > size or (not length and at < size and not _header_at(file, at)):
                warnings.add("the last segment's length is wrong: the file is read to its end")
                length = size - at
            yield _Segment(header, extra, at, length)
            at += length


def _detached_segments(headers: Source, size: int) -> Iterator[_Segment]:
    at = start = 0
    with headers.open() as file:
        while start < size and (header := _header_at(file, at)) and len(header) == _HEADER_BYTES:
            extra, length = _extra(file, header), _count(header, "bytes", 0)
            at += _count(header, "strt", _HEADER_BYTES)
            length = length if _header_at(file, at) else size - start
            yield _Segment(header, extra, start, length)
            start += length


def _captures(segments: Iterable[_Segment], format: RawFormat) -> Iterator[Capture]:
    """Yield those that differ from the one before.

    The sink gives a new segment the time of the last, or moves that on by the last's length. Its
    clock so falls behind. Only another time comes from the radio, and can show a gap.
    """
    start, last = 0, None
    stated: tuple[int, float] | None = None
    tagged, since, length = (0, 0.0), 0.0, 0.0

    def seconds(later: tuple[int, float], earlier: tuple[int, float]) -> float:
        return later[0] - earlier[0] + later[1] - earlier[1]

    for segment in filter(lambda segment: segment.size, segments):
        rate, lost = number_or_none(_entry(segment.header, "rx_rate"), 1e-9), 0
        step = seconds(segment.time, stated) if stated else None
        if step is None or (rate and min(abs(step), abs(step - length)) * rate > 0.5):
            if rate and stated and (gap := seconds(segment.time, tagged) - since) < _CLOCK_IS_SET:
                lost = max(0, round(gap * rate))
            tagged, since = segment.time, 0.0
        capture = Capture(start, rate, number_or_none(_entry(segment.extra, "rx_freq")), lost)
        if lost or last != (capture.sample_rate, capture.frequency):
            yield capture
        last, stated = (capture.sample_rate, capture.frequency), segment.time
        start += segment.size // format.sample_bytes
        length = segment.size // _count(segment.header, "size", 1) / (rate or 1)
        since += length


def open_file_meta(source: Source) -> list[Recording]:
    path = source.path
    if path.suffix == ".hdr" and detached_header(path.with_suffix("")):
        source = Source.of(path := path.with_suffix(""))
    detached = detached_header(path)
    with (Source.of(detached) if detached else source).open() as file:
        if not (first := _header_at(file, 0)):
            raise RecordingError("it does not start with a File Meta header")
    format, warnings = _format(first), set[str]()

    def segments() -> Iterator[_Segment]:
        if detached:
            return _detached_segments(Source.of(detached), source.size)
        return _inline_segments(source, format, warnings)

    def stretches() -> Iterable[tuple[int, int]]:
        return [(0, source.size)] if detached else ((s.start, s.size) for s in segments())

    recording = raw_recording(source, stretches, format, container="File Meta")
    recording.seeks_freely = False  # Each reader walks the headers from the first on.
    apply_captures(recording, list(_captures(segments(), format)))
    recording.warnings += sorted(warnings)
    recording.other_files = [path, detached] if detached else []
    return [recording]
