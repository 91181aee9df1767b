""".iqw: float32 volts with no header, either all I and then all Q, or I and Q by turns."""

from dataclasses import replace

import numpy as np

from ..detection.raw_format_guess import alternates, contradiction, probe
from ..iq import joined
from ..messages import Message, Setting
from ..raw import RawFormat, raw_recording
from ..recording import Recording, RecordingError, Scale
from ..storage.source import Source

_FLOAT = np.dtype("<f4")


def _finished(recording: Recording, source: Source, order: str) -> list[Recording]:
    warnings = contradiction(probe(source), RawFormat(_FLOAT, True))
    warnings += recording.warnings
    return [replace(recording, format=f"R&S iqw {order}", scale=Scale.RMS_VOLTS, warnings=warnings)]


def open_pairs(source: Source) -> list[Recording]:
    recording = raw_recording(source, lambda: [(0, source.size)], RawFormat(_FLOAT, True))
    return _finished(recording, source, "as I,Q pairs")


def open_blocks(source: Source) -> list[Recording]:
    half = source.size // 2
    if source.size % 8:
        raise RecordingError("the .iqw file is cut short, so where its Q starts is not known")

    def block(start: int) -> Recording:
        return raw_recording(source, lambda: [(start, half)], RawFormat(_FLOAT, False))

    return _finished(joined(block(0), block(half)), source, "as all I then all Q")


def open_iqw(source: Source) -> list[Recording]:
    is_pairs = alternates(probe(source), _FLOAT)
    recordings = open_pairs(source) if is_pairs else open_blocks(source)
    if is_pairs is None:
        recordings[0].warnings.append(
            Message(
                "the content does not show its order, so all I then all Q is assumed: "
                "if I and Q alternate, give ",
                Setting("format", "iqw-pairs"),
            )
        )
    return recordings
