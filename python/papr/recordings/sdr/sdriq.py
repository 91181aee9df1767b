"""SDRangel's .sdriq: a header of 32 bytes, then I and Q."""

import struct

import numpy as np

from ..detection.signatures import container_of
from ..raw import RawFormat, raw_recording
from ..recording import Recording, RecordingError, number_or_none
from ..storage.source import Source

_HEADER = struct.Struct("<IQ8xI8x")
_FORMATS = {16: RawFormat(np.dtype("<i2"), True), 24: RawFormat(np.dtype("<i4"), True, 256.0)}


def open_sdriq(source: Source) -> list[Recording]:
    header = source.read(0, _HEADER.size)
    if container_of(header) != "sdriq":
        raise RecordingError(
            "the SDRangel header does not match its checksum: SDRangel's rescuesdriq mends that"
        )
    rate, frequency, bits = _HEADER.unpack(header)
    if bits not in _FORMATS:
        raise RecordingError(f"the SDRangel header gives samples of {bits} bits, not 16 or 24")
    stretch = [(_HEADER.size, source.size - _HEADER.size)]
    recording = raw_recording(source, lambda: stretch, _FORMATS[bits])
    recording.format = f"SDRangel {bits}-bit"
    recording.sample_rate = number_or_none(rate, 0)
    recording.frequency = number_or_none(frequency, 0)
    return [recording]
