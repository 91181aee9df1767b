"""Finding the reader for a file."""

import stat
import sys
from collections.abc import Sequence
from io import FileIO
from pathlib import Path

from . import content, names
from .file_meta import detached_header, open_file_meta
from .npy import open_npy
from .pipe import open_pipe
from .raw import FORMAT_HELP, RawFormat, opener_of, raw_recording
from .recording import Recording, RecordingError
from .sigmf_files import open_sigmf
from .text import open_text
from .wav import open_wav


def open_recording(
    name: str, format: RawFormat | str | None = None, columns: Sequence[str] = ()
) -> Recording:
    """Open a file, or standard input for "-". Raises `RecordingError` or `OSError`."""
    path = Path(name)
    mode = stat.S_IFIFO if name == "-" else path.stat().st_mode
    if stat.S_ISDIR(mode):
        raise RecordingError("it is a folder")
    if stat.S_ISREG(mode):
        recording = _open_file(path, format, columns)
        if not recording.length:
            raise RecordingError("it holds no whole sample")
    else:
        format = format or names.format_by_ending(path)
        if not isinstance(format, RawFormat):
            raise RecordingError(f"a pipe needs a raw --format: {FORMAT_HELP}")
        source = sys.stdin.fileno() if name == "-" else name
        recording = open_pipe(lambda: FileIO(source, closefd=name != "-"), format)
    rate, frequency = names.rate_and_frequency(path)
    recording.sample_rate = recording.sample_rate or rate
    if recording.frequency is None:
        recording.frequency = frequency
    return recording


def _open_file(path: Path, format: RawFormat | str | None, columns: Sequence[str]) -> Recording:
    size = path.stat().st_size
    if not size:
        raise RecordingError("it is empty")
    with path.open("rb") as file:
        data = content.probe(file, size)
    by_ending = names.format_by_ending(path)
    if not format and by_ending != "sigmf":
        format = "meta" if detached_header(path) else content.container_of(data)
    format = format or by_ending

    if isinstance(format, RawFormat):
        recording = raw_recording(opener_of(path), lambda: [(0, size)], format)
        recording.warnings += content.contradiction(data, format)
        return recording
    if format is None:
        likely = content.guess(data)
        looks = f"the content looks like {likely}" if likely else "the content does not tell"
        raise RecordingError(
            f"its ending does not say the format, and {looks}: "
            f"give --format {likely or FORMAT_HELP}"
        )
    if format == "text":
        return open_text(path, columns)
    readers = {"wav": open_wav, "sigmf": open_sigmf, "npy": open_npy, "meta": open_file_meta}
    return readers[format](path)
