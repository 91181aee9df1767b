"""MATLAB's baseband files (.bb). MathWorks does not publish the layout: it is inferred from files.

The start has the rate and the frequency. Any metadata follows, and then the samples' own header.
"""

import re
import struct

import numpy as np

from ..raw import RawFormat, raw_recording
from ..recording import Recording, RecordingError, number_or_none
from ..storage.source import Source

_START = struct.Struct("<20sdIIdI")
"""The version, the rate, the frequency with its shape, and a number that is 0 without metadata."""
_SAMPLES = struct.Struct("<BIII")
"""Their type, the bytes of one, their count and their channels."""
_NUMBERS = {(1, 16): "<f8", (2, 8): "<f4", (4, 4): "<i2"}
_MAX_METADATA_BYTES = 1 << 20


def open_baseband(source: Source) -> list[Recording]:
    source.require(_START.size + _SAMPLES.size, "a MATLAB baseband header")
    head = source.read(0, _MAX_METADATA_BYTES)
    version, rate, rows, columns, frequency, metadata = _START.unpack_from(head)
    if version.rstrip() != b"BasebandVer1.0.0":
        raise RecordingError("only MATLAB baseband files of version 1.0.0 can be read")
    if (rows, columns) != (1, 1):
        raise RecordingError("a MATLAB baseband file with several frequencies cannot be read")
    at = _samples_header(head, source.size) if metadata else _START.size
    kind, size, count, channels = _SAMPLES.unpack_from(head, at)
    if (kind, size) not in _NUMBERS or channels != 1:
        raise RecordingError(
            "a MATLAB baseband file must have one channel of complex double, single or int16, "
            f"not {channels} of type {kind} with {size} bytes: save it as a .mat file"
        )
    start = at + _SAMPLES.size
    if start + size * count != source.size:
        raise RecordingError(
            f"the MATLAB baseband header announces {size * count:,} bytes of samples, "
            f"and there are {source.size - start:,}"
        )
    format = RawFormat(np.dtype(_NUMBERS[kind, size]), True)
    recording = raw_recording(source, lambda: [(start, size * count)], format, 1, "MATLAB baseband")
    recording.sample_rate, recording.frequency = number_or_none(rate, 0), number_or_none(frequency)
    return [recording]


def _samples_header(head: bytes, file_size: int) -> int:
    """Behind metadata, it is the one whose samples end exactly with the file."""
    for match in re.finditer(rb"(?s)(?=..\0\0\0.....\0\0\0)", head):
        _, size, count, channels = _SAMPLES.unpack_from(head, at := match.start())
        if at > _START.size and count and at + _SAMPLES.size + size * count * channels == file_size:
            return at
    raise RecordingError("the MATLAB baseband header does not add up to the length of the file")
