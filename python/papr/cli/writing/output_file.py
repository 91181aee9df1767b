"""The file that `reduce` or `scale` writes. It appears only once it is whole."""

import argparse
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from ...kernels.constants import Samples
from ...recordings.detection.file_names import format_by_name, format_named, unpacked_name
from ...recordings.messages import cause
from ...recordings.raw import FORMAT_HELP, RawFormat
from ...recordings.recording import Coding
from ...recordings.writing import containers
from ...recordings.writing.containers import ARCHIVE, DATA, META, WAV_SUBTYPES
from ...recordings.writing.encoding import Encoder
from ...recordings.writing.whole_files import folder_beside
from ..console import STANDARD_OUTPUT, CommandError, refuse_to_overwrite
from ..input_files import bits_type, zero_type
from ..one_input import OneInput

_MOST_WAV_RATE = (1 << 31) - 1


def _raw_format(text: str) -> RawFormat:
    if not isinstance(format := format_named(text), RawFormat):
        raise argparse.ArgumentTypeError(f"{text!r} is none of {FORMAT_HELP}")
    return format


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", help="a recording, or - for standard input")
    parser.add_argument(
        "output",
        metavar="OUT",
        help="the file to write, or - for standard output. Its extension sets the format: raw "
        "(.cf32, .cs16, ...), .wav, .sigmf-meta or .sigmf",
    )


def add_output_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add(
        "--output-format",
        type=_raw_format,
        metavar="FORMAT",
        help="sample format, such as cs16, when the name of OUT does not give it (default: 32-bit "
        "floats for SigMF and standard output, 16-bit integers for WAV)",
    )
    add(
        "--output-bits",
        type=bits_type,
        metavar="N",
        help="number of bits of the DAC, such as 12, for raw integer output (default: all bits of "
        "the sample format)",
    )
    add(
        "--output-zero",
        type=zero_type,
        metavar="CODE",
        help="the value that means zero in raw unsigned output, such as 128 (default: that of "
        "--zero if the number of bits is the same, or else the middle of the range; 127.4 for cu8)",
    )
    add("--json", action="store_true", help="print the summary as one JSON object")


class OutputFile:
    """Takes its form from its name, or is standard output for "-"."""

    def __init__(
        self, source: OneInput, arguments: argparse.Namespace, clipping_advice: str
    ) -> None:
        name, self._recording = arguments.output, source.recording
        self.name = "standard output" if name == "-" else name
        path = Path(name)
        self._ending = path.suffix.lower()
        self._is_standard_output = name == "-"
        self._is_stream = name == "-" or (path.exists() and not path.is_file())
        self._is_sigmf = self._ending in (META, DATA, ARCHIVE)
        self._is_wav = format_by_name(path) == "wav"
        self._paths = [path]
        if self._ending in (META, DATA):
            self._paths = [path.with_suffix(DATA), path.with_suffix(META)]
        if not self._is_standard_output and any(map(Path.is_dir, self._paths)):
            raise CommandError(f"{name} is a folder")

        self._format = self._chosen_format(path, arguments.output_format)
        self.format = f"WAV {self._format}" if self._is_wav else str(self._format)
        self._wav_rate = self._checked_wav_rate() if self._is_wav else 0
        self._encoder = Encoder(self._format, self._chosen_coding(arguments), clipping_advice)
        for target in [STANDARD_OUTPUT] if self._is_standard_output else self._paths:
            if os.path.isfile(target):
                refuse_to_overwrite(target, source.paths)

    @property
    def warnings(self) -> list[str]:
        is_rounded = self._is_wav and self._wav_rate != self._recording.sample_rate
        text = f"WAV holds only a whole sample rate, so it says {self._wav_rate:,} S/s"
        return [text] * is_rounded + self._encoder.warnings

    @contextmanager
    def writing(self, description: str) -> Iterator[Callable[[Samples], object]]:
        """Give a function that writes samples. An exception leaves any older file as it was."""
        try:
            with ExitStack() as stack:
                data = self._paths[0]
                if not self._is_stream:
                    data = stack.enter_context(folder_beside(data)) / "data"
                place = os.dup(sys.stdout.fileno()) if self._is_standard_output else data
                with open(place, "wb") as file:
                    yield lambda x: file.write(self._encoder.encoded(x))
                if not self._is_stream:
                    made = self._completed(data, description)
                    for source, target in zip(made, self._paths, strict=True):
                        source.replace(target.resolve())
        except BrokenPipeError:
            raise
        except OSError as error:
            raise CommandError(f"{self.name}: {cause(error)}") from None

    def _chosen_format(self, path: Path, given: RawFormat | None) -> RawFormat:
        name, named, is_complex = self.name, format_by_name(path), self._recording.is_complex
        is_container = self._is_sigmf or self._is_wav
        if unpacked_name(path) != path or (isinstance(named, str) and not is_container):
            raise CommandError(f"{name}: only raw samples, SigMF and WAV are written, uncompressed")
        if is_container and self._is_stream:
            raise CommandError(f"{name} is a pipe or a device, which takes only raw samples")
        if isinstance(named, RawFormat) and given and named != given:
            raise CommandError(f"{name}: its name says {named}, and --output-format {given}")
        if not (given or named or self._is_stream):
            raise CommandError(
                f"{name}: its ending does not say the format: use .cf32, .cs16, .wav or {META}, "
                "or give --output-format"
            )
        usual = RawFormat(np.dtype("<i2" if self._is_wav else "<f4"), is_complex)
        format = given or (named if isinstance(named, RawFormat) else usual)
        if format.is_complex != is_complex:
            raise CommandError(f"{name}: {format} does not suit these samples, as {usual} does")
        fits_wav = format.number.str in WAV_SUBTYPES
        if (is_container and format.gain != 1) or (self._is_wav and not fits_wav):
            kind = "WAV" if self._is_wav else "SigMF"
            raise CommandError(f"{name}: {format} does not suit {kind}, as {usual} does")
        return format

    def _checked_wav_rate(self) -> int:
        if not (rate := self._recording.sample_rate):
            raise CommandError(f"{self.name}: WAV needs the sample rate: give --rate")
        if not 1 <= rate <= _MOST_WAV_RATE:
            raise CommandError(f"{self.name}: WAV holds rates from 1 to {_MOST_WAV_RATE:,} S/s")
        return round(rate)

    def _chosen_coding(self, arguments: argparse.Namespace) -> Coding | None:
        usual, bits, zero = self._format.coding, arguments.output_bits, arguments.output_zero
        is_raw = not (self._is_sigmf or self._is_wav)
        if bits is not None and not (usual and is_raw and bits <= 8 * self._format.number.itemsize):
            raise CommandError(
                f"{self.name}: --output-bits needs raw integers of {bits} bits or more"
            )
        if zero is not None and not (usual and is_raw and not usual.is_signed):
            raise CommandError(f"{self.name}: --output-zero needs raw unsigned codes, such as cu8")
        if not usual:
            return None
        bits = bits or usual.bits
        if usual.is_signed:
            return Coding(bits, 0, True)
        read = self._recording.coding
        if zero is None and is_raw and arguments.zero is not None and read and read.bits == bits:
            zero = arguments.zero  # Or a file for a transmitter would gain a DC offset.
        middle = 2.0 ** (bits - 1)
        if zero is None:
            zero = usual.zero if bits == usual.bits and not self._is_wav else middle
        if abs(zero - middle) > 1:
            raise CommandError(f"{self.name}: give an --output-zero within 1 of {middle:g}")
        return Coding(bits, zero, False)

    def _completed(self, data: Path, description: str) -> list[Path]:
        """Return a file for each of `_paths`."""
        if self._is_wav:
            return [containers.wav_file(data, self._format, self._wav_rate)]
        if not self._is_sigmf:
            return [data]
        meta = data.with_name("meta")
        meta.write_text(containers.sigmf_metadata(self._recording, self._format, description))
        if self._ending == ARCHIVE:
            return [containers.sigmf_archive(data, meta, self._paths[0].stem)]
        return [data, meta]
