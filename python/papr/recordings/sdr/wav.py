"""WAV and RF64.

libsndfile decodes the samples, but the chunks are walked here: it stops silently after the first
data chunk, of which a KiwiSDR writes hundreds, and it believes a length that is too short.
"""

import io
import re
from collections.abc import Iterator
from typing import IO, Literal

import numpy as np

from ...kernels.constants import Samples
from ..detection.signatures import container_of
from ..libraries import library
from ..messages import FORMAT, Message
from ..raw import blocks_of, left_over_warning, require_channels
from ..recording import Coding, Recording, RecordingError, Scale, number_or_none
from ..storage.source import Source
from .stereo_audio import as_audio

_MAX_FORMAT_BYTES = 1024
_MAX_AUXI_BYTES = 1 << 14
_ID3V1_BYTES = (128, 355)
_SAMPLE_BYTES = {"PCM_U8": 1, "ULAW": 1, "ALAW": 1, "PCM_16": 2, "PCM_24": 3, "PCM_32": 4}
_SAMPLE_BYTES |= {"FLOAT": 4, "DOUBLE": 8}


class _Riff:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._size = source.size
        head = source.read(0, 12)
        if container_of(head) != "wav":
            raise RecordingError(Message("it does not start as a WAV file does: give its ", FORMAT))
        self._order: Literal["little", "big"] = "big" if head[:4] == b"RIFX" else "little"
        self.format_chunk = self.auxi_chunk = b""
        self.has_wrong_length = self.is_of_radio = False

    def data_stretches(self) -> Iterator[tuple[int, int]]:
        """Walk the chunks, which also finds the two that are kept and sets the two flags."""
        long_size = None
        with self._source.open() as file:
            at = 12
            while at + 8 <= self._size and not self._is_tag(file, at):
                name, size = self._header(file, at)
                at += 8
                self.is_of_radio |= name in (b"auxi", b"kiwi")
                if name == b"fmt " and not self.format_chunk:
                    self.format_chunk = file.read(min(size, _MAX_FORMAT_BYTES))
                elif name == b"auxi":
                    self.auxi_chunk = file.read(min(size, _MAX_AUXI_BYTES))
                elif name == b"ds64":
                    long_size = int.from_bytes(file.read(16)[8:], "little")
                elif name == b"data":
                    size = long_size if size == 0xFFFFFFFF and long_size is not None else size
                    if not self._may_end_at(file, at + size, padding=size % 2):
                        self.has_wrong_length, size = True, self._size - at
                    yield at, size
                    if self._is_tag(file, at + size):
                        return
                elif not _is_name(name) or (at + size > self._size and not self.format_chunk):
                    raise RecordingError(f"the WAV chunk at byte {at - 8} is damaged")
                at += size + size % 2

    def wrapped(self, data: bytes) -> io.BytesIO:
        """Return a plain WAV file with this one's format and these samples."""
        body = b"WAVE" + self._chunk(b"fmt ", self.format_chunk) + self._chunk(b"data", data)
        return io.BytesIO(self._chunk(b"RIFX" if self._order == "big" else b"RIFF", body))

    def _chunk(self, name: bytes, body: bytes) -> bytes:
        return name + len(body).to_bytes(4, self._order) + body + b"\0" * (len(body) % 2)

    def _header(self, file: IO[bytes], at: int) -> tuple[bytes, int]:
        file.seek(at)
        header = file.read(8)
        return header[:4], int.from_bytes(header[4:], self._order)

    def _is_tag(self, file: IO[bytes], at: int) -> bool:
        """Whether a music library's tag starts there: they are appended outside any chunk."""
        file.seek(at)
        start = file.read(11)
        if start.startswith(b"TAG") and self._size - at in _ID3V1_BYTES:
            return True
        return bool(re.match(rb"ID3[\x02-\x04]\0|APETAGEX|LYRICSBEGIN", start))

    def _may_end_at(self, file: IO[bytes], end: int, padding: int) -> bool:
        """Whether the file's end or another chunk comes there, as opposed to more samples."""
        if end + padding >= self._size:
            return end <= self._size
        if self._is_tag(file, end) or self._is_tag(file, end + padding):
            return True
        name, size = self._header(file, end + padding)
        is_known = name in (b"data", b"kiwi", b"LIST")
        return is_known or (_is_name(name) and end + padding + 8 + size <= self._size)


def _is_name(name: bytes) -> bool:
    return bool(re.fullmatch(rb"\w[\w ]{3}", name))


def _frequency(auxi: bytes) -> float | None:
    """SpectraVue, HDSDR and SDRuno put it after two dates. SDR Console writes XML instead."""
    text = auxi.replace(b"\0", b"")
    if b"<?xml" in text[:8] or text.startswith(b"<"):
        match = re.search(rb'RadioCenterFreq="(\d{1,14})"', text)
        return float(match[1]) or None if match else None
    return float(int.from_bytes(auxi[32:36], "little")) or None if len(auxi) >= 36 else None


def open_wav(source: Source) -> list[Recording]:
    recording = _recording(source, riff := _Riff(source))
    if not recording.is_complex or riff.is_of_radio:
        return [recording]
    return [as_audio(recording, source.is_packed) or recording]


def open_iq_wav(source: Source) -> list[Recording]:
    if not (recording := _recording(source, _Riff(source))).is_complex:
        raise RecordingError(f"I and Q need two channels, and it has {recording.channels}")
    return [recording]


def _recording(source: Source, riff: _Riff) -> Recording:
    soundfile = library("soundfile")
    size = sum(size for _, size in riff.data_stretches())
    if not riff.format_chunk:
        raise RecordingError("the WAV file has no format chunk")
    try:
        info = soundfile.info(riff.wrapped(b""))
    except RuntimeError as error:
        cause = getattr(error, "error_string", error)
        raise RecordingError(f"the WAV format chunk is not valid: {cause}") from None
    if info.subtype not in _SAMPLE_BYTES:
        raise RecordingError(f"WAV files compressed as {info.subtype} are not supported")
    frame_bytes = _SAMPLE_BYTES[info.subtype] * require_channels(info.channels)
    is_complex = info.channels == 2

    def reader(channel: int, start: int) -> Iterator[Samples]:
        for block in blocks_of(source.open, riff.data_stretches, frame_bytes, start):
            frames, _ = soundfile.read(riff.wrapped(block), dtype="float32", always_2d=True)
            frames = frames[: len(block) // frame_bytes]
            if len(frames) * frame_bytes != len(block):
                raise RecordingError("the WAV format chunk contradicts itself")
            yield frames.view(np.complex64).ravel() if is_complex else frames[:, channel].copy()

    warnings = left_over_warning(size % frame_bytes)
    if riff.has_wrong_length:
        warnings.append("the length in the WAV header is wrong: the file is read to its end")
    recording = Recording(
        f"WAV {info.subtype}{' I/Q' if is_complex else ''}",
        is_complex,
        size // frame_bytes,
        reader,
        1 if is_complex else info.channels,
        number_or_none(info.samplerate, 0),
        _frequency(riff.auxi_chunk),
        warnings=warnings,
        scale=Scale.NOMINAL if info.subtype in ("FLOAT", "DOUBLE") else Scale.CODES,
    )
    if info.subtype.startswith("PCM"):
        is_signed = info.subtype != "PCM_U8"
        recording.coding = Coding(
            8 * _SAMPLE_BYTES[info.subtype], 0 if is_signed else 128, is_signed
        )
    return recording
