"""Writing samples as raw numbers or SigMF. A file appears only once it is whole."""

import json
import os
import sys
import tarfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ... import __version__
from ...kernels.constants import Samples
from ...recordings.names import format_by_name, unpacked_name
from ...recordings.raw import RawFormat
from ...recordings.recording import Recording
from ..console import CommandError, cause

_META, _DATA, _ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"


def _encoded(x: Samples, format: RawFormat) -> bytes:
    """The inverse of `RawFormat.decode`, which is asked where zero and full scale lie."""
    numbers = np.asarray(x, np.complex64 if format.is_complex else np.float32).view(np.float32)
    if format.number.kind == "f":
        return numbers.astype(format.number).tobytes()
    kind = np.iinfo(format.number)
    zero, top = format.decode(np.array([0, kind.max], format.number).tobytes()).view(np.float32)
    step = 2.0 ** round(np.log2((float(top) - float(zero)) / kind.max))
    codes = np.rint((numbers.astype(np.float64) - float(zero)) / step)
    # A sample at full scale itself, which has no code, loses a step.
    if np.abs(numbers).max(initial=0) > 1 + step:
        raise CommandError(
            f"the samples pass full scale, and {format} would clip them: "
            "give --ceiling 0, or write floats"
        )
    highest = (kind.max + 1) // format.gain - 1
    return np.clip(codes, kind.min, highest).astype(format.number).tobytes()


def _sigmf_metadata(recording: Recording, format: RawFormat, description: str) -> str:
    number = format.number
    order = "" if number.itemsize == 1 else "_be" if number.str[0] == ">" else "_le"
    datatype = f"{'c' if format.is_complex else 'r'}{number.kind}{8 * number.itemsize}{order}"

    def core(**entries: Any) -> dict[str, Any]:
        return {f"core:{key}": value for key, value in entries.items() if value is not None}

    tunings = dict([(0, recording.frequency), *recording.retunes])
    annotations = sorted(recording.annotations, key=lambda annotation: annotation.start)
    metadata = {
        "global": core(
            datatype=datatype,
            version="1.2.0",
            sample_rate=recording.sample_rate,
            description=description,
            recorder=f"gr-papr {__version__}",
        ),
        "captures": [core(sample_start=at, frequency=hz) for at, hz in tunings.items()],
        "annotations": [
            core(sample_start=a.start, sample_count=a.count, label=a.label) for a in annotations
        ],
    }
    return json.dumps(metadata, indent=2) + "\n"


class OutputFile:
    """Takes its form from its name, or is standard output for "-"."""

    def __init__(self, name: str, format: RawFormat | None, is_complex: bool) -> None:
        self.name = "standard output" if name == "-" else name
        path = Path("/dev/stdout" if name == "-" else name)
        self._ending = path.suffix.lower()
        self._is_standard_output = name == "-"
        self._is_stream = name == "-" or (path.exists() and not path.is_file())
        self.paths = [path]
        if self._ending in (_META, _DATA):
            self.paths = [path.with_suffix(_DATA), path.with_suffix(_META)]
        if any(map(Path.is_dir, self.paths)):
            raise CommandError(f"{name} is a folder")

        is_sigmf, named = self._ending in (_META, _DATA, _ARCHIVE), format_by_name(path)
        if unpacked_name(path) != path or (isinstance(named, str) and not is_sigmf):
            raise CommandError(f"{name}: only raw samples and SigMF are written, uncompressed")
        if isinstance(named, RawFormat) and format and named != format:
            raise CommandError(f"{name}: its name says {named}, and --output-format {format}")
        if not (format or named or self._is_stream):
            raise CommandError(
                f"{name}: its ending does not say the format: use .cf32, .cs16 or {_META}, "
                "or give --output-format"
            )
        floats = RawFormat(np.dtype("<f4"), is_complex)
        self.format = format or (named if isinstance(named, RawFormat) else floats)
        if self.format.is_complex != is_complex or (is_sigmf and self.format.gain != 1):
            kind = "SigMF" if self.format.is_complex == is_complex else "these samples"
            raise CommandError(f"{name}: {self.format} does not suit {kind}, as {floats} does")

    @contextmanager
    def writing(self, like: Recording, description: str) -> Iterator[Callable[[Samples], object]]:
        """Give a function that writes samples. An exception leaves any older file as it was."""
        try:
            with ExitStack() as stack:
                targets = [path.resolve() for path in self.paths]
                data = self.paths[0]
                if not self._is_stream:
                    folder = TemporaryDirectory(prefix=".gr_papr-", dir=targets[0].parent)
                    data = Path(stack.enter_context(folder), "data")
                place = os.dup(sys.stdout.fileno()) if self._is_standard_output else data
                with open(place, "wb") as file:
                    yield lambda x: file.write(_encoded(x, self.format))
                if not self._is_stream:
                    made = self._completed(data, _sigmf_metadata(like, self.format, description))
                    for source, target in zip(made, targets, strict=True):
                        source.replace(target)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise CommandError(f"{self.name}: {cause(error)}") from None

    def _completed(self, data: Path, metadata: str) -> list[Path]:
        """Return a file for each of `paths`."""
        if self._ending not in (_META, _DATA, _ARCHIVE):
            return [data]
        (meta := data.with_name("meta")).write_text(metadata)
        if self._ending != _ARCHIVE:
            return [data, meta]
        stem = self.paths[0].stem
        with tarfile.open(archive := data.with_name("tar"), "w", format=tarfile.PAX_FORMAT) as tar:
            tar.add(data, f"{stem}/{stem}{_DATA}")
            tar.add(meta, f"{stem}/{stem}{_META}")
        return [archive]
