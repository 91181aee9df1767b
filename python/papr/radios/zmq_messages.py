"""The messages of GNU Radio's ZMQ sinks: a key if there is one, the tags if passed, the samples."""

import struct
from typing import Any

import numpy as np
import pmt

from .iterator_source import Tagged
from .settings import SettingError

_MAGIC = struct.pack("=HB", 0x5FF0, 1)
_HEADER = struct.Struct("=3xQQ")
"""The magic, the first sample's place in the sender's stream, and the number of tags."""
_OFFSET = struct.Struct("=Q")
_SAMPLE_BYTES = 8
_MAX_KEY_BYTES = 255
_SHORT_PMT_BYTES = 256


def key_of(parts: list[bytes]) -> str | None:
    """A message may also be several parts of samples, which are never short and all text."""
    if len(parts) < 2 or len(parts[0]) > _MAX_KEY_BYTES:
        return None
    text = parts[0].decode(errors="surrogateescape")
    return text if text and (text.isprintable() or len(parts[0]) % _SAMPLE_BYTES) else None


def decode(data: bytes, has_tags: bool) -> Tagged:
    header = _header(data)
    if has_tags and not header:
        raise SettingError("the sender passes no tags: leave out --zmq-tags")
    # Once in a while, samples start with the magic. They do not go on like a header.
    if not has_tags and header and (len(data) - header[0]) % _SAMPLE_BYTES == 0:
        raise SettingError("the sender passes tags: add --zmq-tags")
    start, tags = header if header and has_tags else (0, [])
    if (len(data) - start) % _SAMPLE_BYTES:
        raise SettingError(
            f"{len(data) - start} bytes are not whole samples: the sender's type must be complex"
        )
    return Tagged(np.frombuffer(data, np.complex64, offset=start), tags)


def _header(data: bytes) -> tuple[int, list[tuple[int, Any, Any]]] | None:
    """Return its length and its tags, or None if the data do not start with one."""
    if not data.startswith(_MAGIC) or len(data) < _HEADER.size:
        return None
    first, count = _HEADER.unpack_from(data)
    if count * _OFFSET.size > len(data):
        return None
    at, tags = _HEADER.size, []
    try:
        for _ in range(count):
            (offset,) = _OFFSET.unpack_from(data, at)
            key, at = _pmt_at(data, at + _OFFSET.size)
            value, at = _pmt_at(data, at)
            _, at = _pmt_at(data, at)
            tags.append((offset - first, key, value))
    except (struct.error, ValueError, RuntimeError):
        return None
    return at, tags


def _pmt_at(data: bytes, at: int) -> tuple[Any, int]:
    """Return the PMT and its end, which only writing it out again tells."""
    for stop in (at + _SHORT_PMT_BYTES, len(data)):  # The first spares copying all the samples.
        try:
            value = pmt.deserialize_str(data[at:stop])
            if (end := at + len(pmt.serialize_str(value))) <= min(stop, len(data)):
                return value, end
        except (ValueError, RuntimeError):
            continue
    raise ValueError("not a PMT")
