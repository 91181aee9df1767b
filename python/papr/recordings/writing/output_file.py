"""A recording that is being written. It appears only once it is whole."""

import json
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...kernels.constants import Samples
from ..detection.file_names import format_by_name, unpacked_name
from ..messages import WriteError, cause
from ..raw import RawFormat
from ..recording import Coding, Recording
from . import containers
from .containers import ARCHIVE, DATA, META, WAV_NUMBERS
from .encoding import Encoder
from .whole_files import folder_beside

_MOST_WAV_RATE = (1 << 31) - 1


@dataclass(frozen=True)
class WriteOptions:
    """How samples are stored, where the name of the file does not say it."""

    format: RawFormat | None = None
    bits: int | None = None
    zero: float | None = None
    input_zero: float | None = None
    """The code for zero, if the user gave one to read the recording."""


class OutputFile:
    """Takes its form from its name, or is standard output for "-".

    It gets the sample rate, the frequencies and the annotations of `recording`.
    """

    def __init__(
        self, name: str, recording: Recording, options: WriteOptions, clipping_advice: str
    ) -> None:
        self._recording = recording
        self.name = "standard output" if name == "-" else name
        path = Path(name)
        self._ending = path.suffix.lower()
        self._is_standard_output = name == "-"
        self._is_stream = name == "-" or (path.exists() and not path.is_file())
        self._is_sigmf = self._ending in (META, DATA, ARCHIVE)
        self._is_wav = format_by_name(path) == "wav"
        self.paths = [path]
        if self._ending in (META, DATA):
            self.paths = [path.with_suffix(DATA), path.with_suffix(META)]
        if not self._is_standard_output and any(map(Path.is_dir, self.paths)):
            raise WriteError(f"{name} is a folder")

        self._format = self._chosen_format(path, options.format)
        self.format = f"WAV {self._format}" if self._is_wav else str(self._format)
        self._wav_rate = self._checked_wav_rate() if self._is_wav else 0
        self._coding = self._chosen_coding(options)
        self._encoder = Encoder(self._format, self._coding, clipping_advice)

    @property
    def warnings(self) -> list[str]:
        is_rounded = self._is_wav and self._wav_rate != self._recording.sample_rate
        text = f"WAV holds only a whole sample rate, so it says {self._wav_rate:,} S/s"
        return [text] * is_rounded + self._encoder.warnings

    @contextmanager
    def writing(self, describe: Callable[[], str]) -> Iterator[Callable[[Samples], object]]:
        """Give a function that writes samples. An exception leaves any older file as it was.

        `describe` is called once they are written.
        """
        try:
            with ExitStack() as stack:
                data = self.paths[0]
                if not self._is_stream:
                    data = stack.enter_context(folder_beside(data)) / "data"
                place = os.dup(sys.stdout.fileno()) if self._is_standard_output else data
                with open(place, "wb") as file:
                    yield lambda x: file.write(self._encoder.encoded(x))
                if not self._is_stream:
                    made = self._completed(data, describe())
                    for source, target in zip(made, self.paths, strict=True):
                        source.replace(target.resolve())
        except BrokenPipeError:
            raise
        except OSError as error:
            raise WriteError(f"{self.name}: {cause(error)}") from None

    def _chosen_format(self, path: Path, given: RawFormat | None) -> RawFormat:
        name, named, is_complex = self.name, format_by_name(path), self._recording.is_complex
        is_container = self._is_sigmf or self._is_wav
        if unpacked_name(path) != path or (isinstance(named, str) and not is_container):
            raise WriteError(f"{name}: only raw samples, SigMF and WAV are written, uncompressed")
        if is_container and self._is_stream:
            raise WriteError(f"{name} is a pipe or a device, which takes only raw samples")
        if isinstance(named, RawFormat) and given and named != given:
            raise WriteError(f"{name}: its name says {named}, and --output-format {given}")
        if not (given or named or self._is_stream):
            raise WriteError(
                f"{name}: its ending does not say the format: use .cf32, .cs16, .wav or {META}, "
                "or give --output-format"
            )
        usual = RawFormat(np.dtype("<i2" if self._is_wav else "<f4"), is_complex)
        format = given or (named if isinstance(named, RawFormat) else usual)
        if format.is_complex != is_complex:
            raise WriteError(f"{name}: {format} does not suit these samples, as {usual} does")
        fits_wav = format.number.str in WAV_NUMBERS
        if (is_container and format.gain != 1) or (self._is_wav and not fits_wav):
            kind = "WAV" if self._is_wav else "SigMF"
            raise WriteError(f"{name}: {format} does not suit {kind}, as {usual} does")
        return format

    def _checked_wav_rate(self) -> int:
        if not (rate := self._recording.sample_rate):
            raise WriteError(f"{self.name}: WAV needs the sample rate: give --rate")
        if not 1 <= rate <= _MOST_WAV_RATE:
            raise WriteError(f"{self.name}: WAV holds rates from 1 to {_MOST_WAV_RATE:,} S/s")
        return round(rate)

    def _chosen_coding(self, options: WriteOptions) -> Coding | None:
        usual, bits, zero = self._format.coding, options.bits, options.zero
        is_raw = not (self._is_sigmf or self._is_wav)
        if bits is not None and not (usual and is_raw and bits <= 8 * self._format.number.itemsize):
            raise WriteError(
                f"{self.name}: --output-bits needs raw integers of {bits} bits or more"
            )
        if zero is not None and not (usual and not usual.is_signed):
            raise WriteError(f"{self.name}: --output-zero needs unsigned codes, such as cu8")
        if not usual:
            return None
        bits = bits or usual.bits
        if usual.is_signed:
            return Coding(bits, 0, True)
        read = self._recording.coding
        if zero is None and is_raw and read and read.bits == bits:
            zero = options.input_zero  # Or a file for a transmitter would gain a DC offset.
        middle = 2.0 ** (bits - 1)
        if zero is None:
            zero = usual.zero if bits == usual.bits and is_raw else middle
        if zero != middle and (self._is_wav or (self._is_sigmf and bits > 16)):
            raise WriteError(
                f"{self.name}: its zero is always {middle:.0f}: leave out --output-zero"
            )
        if abs(zero - middle) > 1:
            raise WriteError(f"{self.name}: give an --output-zero within 1 of {middle:g}")
        return Coding(bits, zero, False)

    def _completed(self, data: Path, description: str) -> list[Path]:
        """Return a file for each of `paths`."""
        if self._is_wav:
            return [containers.wav_file(data, self._format, self._wav_rate)]
        if not self._is_sigmf:
            return [data]
        meta = data.with_name("meta")
        metadata = containers.sigmf_metadata(self._recording, self._format, description)
        if self._coding and self._coding != self._format.coding:
            # Other readers put the zero of cu8 at 128. Without this field, ours is an RTL-SDR's.
            metadata["global"] |= containers.own_fields(zero=self._coding.zero)
        meta.write_text(json.dumps(metadata, indent=2) + "\n")
        if self._ending == ARCHIVE:
            return [containers.sigmf_archive(data, meta, self.paths[0].stem)]
        return [data, meta]
