"""Putting a file of raw samples into SigMF or WAV."""

import shutil
import struct
import tarfile
from pathlib import Path
from typing import Any

from ... import __version__
from ...measurements.reports.report import FORMAT_VERSION
from ..raw import RawFormat
from ..recording import Recording

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"

_EXTENSION = {"name": "papr", "version": f"{FORMAT_VERSION}.0.0", "optional": True}

WAV_NUMBERS = ("|u1", "<i2", "<i4", "<f4", "<f8")
_MOST_WAV_BYTES = (1 << 32) - 1024
_WAV_PCM, _WAV_FLOAT = 1, 3
_RF64_HEADER, _NO_SIZE = 80, 0xFFFF_FFFF


def core(**entries: Any) -> dict[str, Any]:
    """Name them as SigMF does, and leave out those that are None."""
    return {f"core:{key}": value for key, value in entries.items() if value is not None}


def own_fields(**entries: Any) -> dict[str, Any]:
    """Return global fields of our extension, with its declaration."""
    return core(extensions=[_EXTENSION]) | {f"papr:{key}": value for key, value in entries.items()}


def sigmf_metadata(recording: Recording, format: RawFormat, description: str) -> dict[str, Any]:
    number = format.number
    order = "" if number.itemsize == 1 else "_be" if number.str[0] == ">" else "_le"
    datatype = f"{'c' if format.is_complex else 'r'}{number.kind}{8 * number.itemsize}{order}"
    frequencies, gaps = dict(recording.retunes), dict(recording.gaps)
    captures, frequency, lost = [], recording.frequency, 0
    for at in sorted({0, *frequencies, *gaps}):
        frequency, lost = frequencies.get(at, frequency), lost + gaps.get(at, 0)
        index = at + lost if gaps else None
        captures.append(core(sample_start=at, frequency=frequency, global_index=index))
    annotations = sorted(recording.annotations, key=lambda annotation: annotation.start)
    return {
        "global": core(
            datatype=datatype,
            version="1.2.0",
            sample_rate=recording.sample_rate,
            description=description,
            recorder=f"gr-papr {__version__}",
        ),
        "captures": captures,
        "annotations": [
            core(sample_start=a.start, sample_count=a.count, label=a.label) for a in annotations
        ],
    }


def sigmf_archive(data: Path, meta: Path, stem: str) -> Path:
    with tarfile.open(archive := data.with_name("tar"), "w", format=tarfile.PAX_FORMAT) as tar:
        tar.add(data, f"{stem}/{stem}{DATA}")
        tar.add(meta, f"{stem}/{stem}{META}")
    return archive


def _chunk(name: bytes, content: bytes, size: int | None = None) -> bytes:
    return name + struct.pack("<I", len(content) if size is None else size) + content


def _wav_header(size: int, format: RawFormat, sample_rate: int) -> bytes:
    """SDR++ takes the samples from byte 44. libsndfile would put more chunks before floats."""
    frame, tag = format.sample_bytes, _WAV_FLOAT if format.number.kind == "f" else _WAV_PCM
    per_second, bits = min(sample_rate * frame, _NO_SIZE), 8 * format.number.itemsize
    fields = struct.pack(
        "<HHIIHH", tag, 1 + format.is_complex, sample_rate, per_second, frame, bits
    )
    if size <= _MOST_WAV_BYTES:
        rest = b"WAVE" + _chunk(b"fmt ", fields) + _chunk(b"data", b"", size)
        return _chunk(b"RIFF", rest, len(rest) + size + size % 2)
    sizes = struct.pack("<QQQI", _RF64_HEADER - 8 + size + size % 2, size, size // frame, 0)
    rest = (
        b"WAVE" + _chunk(b"ds64", sizes) + _chunk(b"fmt ", fields) + _chunk(b"data", b"", _NO_SIZE)
    )
    return _chunk(b"RF64", rest, _NO_SIZE)


def wav_file(data: Path, format: RawFormat, sample_rate: int) -> Path:
    """I and Q are the left and the right channel. A file too long for WAV is RF64."""
    wav, size = data.with_name("wav"), data.stat().st_size
    with data.open("rb") as source, wav.open("wb") as out:
        out.write(_wav_header(size, format, sample_rate))
        shutil.copyfileobj(source, out)
        out.write(bytes(size % 2))
    return wav
