"""Putting a file of raw samples into SigMF or WAV."""

import tarfile
from pathlib import Path
from typing import Any

import numpy as np

from ... import __version__
from ..libraries import library
from ..raw import RawFormat
from ..recording import Recording

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"

WAV_SUBTYPES = {"|u1": "PCM_U8", "<i2": "PCM_16", "<i4": "PCM_32", "<f4": "FLOAT", "<f8": "DOUBLE"}
_MOST_WAV_BYTES = (1 << 32) - 1024
_BLOCK_BYTES = 1 << 20


def core(**entries: Any) -> dict[str, Any]:
    """Name them as SigMF does, and leave out those that are None."""
    return {f"core:{key}": value for key, value in entries.items() if value is not None}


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


def wav_file(data: Path, format: RawFormat, sample_rate: int) -> Path:
    """I and Q are the left and the right channel. A file too long for WAV is RF64."""
    soundfile, wav, channels = library("soundfile"), data.with_name("wav"), 1 + format.is_complex
    kind = "WAV" if data.stat().st_size <= _MOST_WAV_BYTES else "RF64"
    subtype = WAV_SUBTYPES[format.number.str]
    try:
        with (
            data.open("rb") as source,
            soundfile.SoundFile(wav, "w", sample_rate, channels, subtype, format=kind) as out,
        ):
            while block := source.read(_BLOCK_BYTES):
                numbers = np.frombuffer(block, format.number)
                if format.number.kind == "u":  # The library takes no bytes.
                    numbers = (numbers.astype(np.int16) - 128) * np.int16(256)
                out.write(numbers.reshape(-1, channels))
    except (RuntimeError, AssertionError) as error:  # The second is how it tells of a full disk.
        raise OSError(f"the WAV file could not be written: {error or 'no space is left'}") from None
    return wav
