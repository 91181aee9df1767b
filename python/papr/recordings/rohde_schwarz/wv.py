""".wv: tags in braces, of which one holds I and Q as 16-bit codes."""

import re
from itertools import accumulate

import numpy as np

from ..raw import RawFormat, raw_recording
from ..recording import Recording, RecordingError, failing_as, number_or_none
from ..storage.source import Source

_FORMAT = RawFormat(np.dtype("<i2"), True)
_MAX_TAGS = 10_000
_MAX_TAG_BYTES = 1 << 24
_BINARY_TAG = re.compile(rb"\s*\{([^:{}]{1,80})-(\d{1,18}): ?#")
_TEXT_TAG = re.compile(rb"\s*\{([^:{}]{1,80}):([^}]*)\}")


def _tags(source: Source) -> tuple[dict[bytes, bytes], tuple[int, int]]:
    """Return the tags of text, and the offset and size of the waveform."""
    texts, waveform, at = {}, None, 0
    with source.open() as file:
        for _ in range(_MAX_TAGS):
            file.seek(at)
            data = file.read(256)
            if binary := _BINARY_TAG.match(data):
                start, size = at + binary.end(), max(0, int(binary[2]) - 1)  # It counts the "#".
                source.require(start + size, "a tag")
                if binary[1] == b"WWAVEFORM":
                    raise RecordingError("the R&S waveform is encrypted, and cannot be read")
                waveform = waveform or ((start, size) if binary[1] == b"WAVEFORM" else None)
                at = start + size + 1
                continue
            while b"}" not in data and len(data) < _MAX_TAG_BYTES:
                if not (more := file.read(len(data))):
                    break
                data += more
            if not (text := _TEXT_TAG.match(data)):
                break
            if text[1] in (b"TYPE", b"CLOCK", b"SAMPLES") or text[1].startswith(b"MWV_SEGMENT_"):
                texts[text[1]] = text[2]
            at += text.end()
    if not waveform:
        raise RecordingError(f"the R&S waveform file has no WAVEFORM tag up to byte {at:,}")
    return texts, waveform


def open_wv(source: Source) -> list[Recording]:
    tags, (offset, size) = _tags(source)
    kind = tags.get(b"TYPE", b"").partition(b",")[0].strip().decode("latin-1")
    if not kind.endswith(("-WV", "-MWV")):
        # The AMIQ's and SMIQ's plain "WV" holds unsigned codes with marker bits among them.
        raise RecordingError(f"R&S waveforms of type {kind[:20]!r} cannot be read, only SMU-WV")

    def numbers(name: bytes) -> list[float]:
        with failing_as(f"the R&S waveform's {name.decode()} tag is not valid"):
            return [float(cell) for cell in tags.get(name, b"").split(b",") if cell.strip()]

    held = size // _FORMAT.sample_bytes
    lengths = numbers(b"MWV_SEGMENT_LENGTH") or [held]
    starts = numbers(b"MWV_SEGMENT_START") or list(accumulate(lengths[:-1], initial=0.0))
    clocks = numbers(b"MWV_SEGMENT_CLOCK")
    if len(clocks) != len(lengths):
        clocks = (numbers(b"CLOCK")[:1] or [0.0]) * len(lengths)
    if len(lengths) > _MAX_TAGS or len(starts) != len(lengths):
        raise RecordingError("the R&S waveform's list of segments is not valid")
    segments = list(zip(starts, lengths, clocks, strict=True))
    ends = [start + length for start, length, _ in segments] + numbers(b"SAMPLES")
    if not all(0 <= count <= held for count in (*starts, *lengths, *ends)):
        raise RecordingError(f"the R&S waveform's tags announce more than its {held:,} samples")

    def segment(number: int, start: float, length: float, clock: float) -> Recording:
        stretch = [(offset + int(start) * _FORMAT.sample_bytes, int(length) * _FORMAT.sample_bytes)]
        recording = raw_recording(source, lambda: stretch, _FORMAT)
        recording.format, recording.sample_rate = "R&S wv", number_or_none(clock, 0)
        recording.name = f"segment{number}" if len(segments) > 1 else None
        return recording

    return [segment(number, *entry) for number, entry in enumerate(segments)]
