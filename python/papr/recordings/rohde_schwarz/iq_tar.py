""".iq.tar: an XML description, and a file of samples in volts."""

from dataclasses import replace
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

import numpy as np

from ..iq import channel_of, from_polar
from ..raw import RawFormat, raw_recording, require_channels
from ..recording import Recording, RecordingError, Scale, failing_as, number_or_none
from ..storage.archives import Members
from ..storage.source import Source

_MAX_XML_BYTES = 4 << 20
_WRITES_CHANNELS_IN_TURN = "Python iq.tar Writer"
"""RsWaveform. The specification interleaves the channels sample by sample."""
_NUMBERS = {"int8": "i1", "int16": "<i2", "int32": "<i4", "float32": "<f4", "float64": "<f8"}


def _parsed(source: Source) -> Element:
    def refuse(*_: object) -> None:
        raise ValueError("it has a DOCTYPE, whose entities are not expanded")

    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, refuse
    with failing_as("the archive's XML is not valid"):
        parser.Parse(source.whole("the archive's XML", _MAX_XML_BYTES), True)
        return builder.close()


def _text(root: Element, tag: str) -> str:
    return (root.findtext(tag) or "").strip()


def _number(root: Element, tag: str, default: float) -> float:
    with failing_as(f"the .iq.tar's {tag.lstrip('./')} is not a number"):
        if (number := number_or_none(float(_text(root, tag) or default))) is None:
            raise ValueError(_text(root, tag))
        return number


def _channels_in_turn(data: Source, size: int, format: RawFormat, channels: int) -> Recording:
    """`size` is the bytes of one."""
    if data.size != size * channels:
        raise RecordingError(
            "RsWaveform has written channels of different lengths: save each alone"
        )
    parts = [
        raw_recording(data.part(n * size, size), lambda: [(0, size)], format)
        for n in range(channels)
    ]
    return replace(parts[0], channels=channels, reader=lambda n, start: parts[n].reader(0, start))


def open_iq_tar(members: Members) -> list[Recording]:
    described = ((p, _parsed(members[p])) for p in members if p.suffix.lower() == ".xml")
    found = next(((p, root) for p, root in described if root.tag == "RS_IQ_TAR_FileFormat"), None)
    if not found:
        raise RecordingError("the archive lacks the XML description of an .iq.tar")
    path, root = found
    kind, number, name = (_text(root, tag) for tag in ("Format", "DataType", "DataFilename"))
    kind, number = kind.lower(), number.lower()
    if kind not in ("complex", "real", "polar") or number not in _NUMBERS:
        raise RecordingError(f"an .iq.tar of {kind[:20]!r} {number[:20]!r} cannot be read")
    if kind == "polar" and number.startswith("int"):
        raise RecordingError("a polar .iq.tar must hold floats")
    if not (data := members.get(path.parent / name)):
        raise RecordingError(f"the archive lacks its DataFilename, {name[:80]!r}")

    dtype, volts = np.dtype(_NUMBERS[number]), _number(root, "ScalingFactor", 1)
    if volts <= 0:
        raise RecordingError(f"the .iq.tar's ScalingFactor must be over 0, not {volts:g}")
    # The factor is the volts of one step, and decoding has divided by the full scale.
    gain = volts * (2.0 ** (8 * dtype.itemsize - 1) if dtype.kind == "i" else 1)
    format = RawFormat(dtype, kind != "real", 1.0 if kind == "polar" else gain)
    channels = require_channels(int(_number(root, "NumberOfChannels", 1)))
    frame_bytes = format.sample_bytes * channels
    size = int(_number(root, "Samples", data.size // frame_bytes)) * frame_bytes
    data.require(size, "the .iq.tar's XML")

    plain = raw_recording(data, lambda: [(0, size)], format, channels)
    if channels > 1 and _text(root, "Name") == _WRITES_CHANNELS_IN_TURN:
        plain = _channels_in_turn(data, size // channels, format, channels)
    recording = replace(
        plain,
        format=f"R&S iq.tar {kind} {number}",
        sample_rate=number_or_none(_number(root, "Clock", 0), 0),
        frequency=_number(root, ".//CenterFrequency", 0) or None,
        scale=Scale.RMS_VOLTS if format.is_complex else Scale.VOLTS,
    )
    if kind == "polar":
        recording = from_polar(recording, volts)
    names = [(entry.text or "").strip() for entry in root.iterfind(".//ChannelNames/ChannelName")]
    if channels == 1 or not len(names) == len(set(filter(None, names))) == channels:
        return [recording]
    return [replace(channel_of(recording, n), name=name) for n, name in enumerate(names)]
