"""Finding the reader for a file. Each is imported only when it is needed."""

import stat
import sys
from collections.abc import Sequence
from importlib import import_module
from io import FileIO
from pathlib import Path

from . import content, names, sidecars
from .full_scale import check_nominal_scale
from .messages import CHANNEL, FORMAT, SIGNAL, Message, Setting
from .name_tuning import rate_and_frequency
from .pipe import open_pipe
from .raw import FORMAT_HELP, RawFormat, raw_recording
from .recording import OUT_OF_MEMORY, Recording, RecordingError, Scale, listed
from .signatures import COMPRESSIONS, HEAD_BYTES, container_of, foreign_format_of
from .storage.source import Source

_READERS = {
    "wav": "sdr.wav:open_wav",
    "sigmf": "sdr.sigmf_files:open_sigmf",
    "meta": "sdr.file_meta:open_file_meta",
    "blue": "sdr.blue:open_blue",
    "sdriq": "sdr.sdriq:open_sdriq",
    "npy": "arrays.npy:open_npy",
    "mat": "arrays.mat:open_mat",
    "wv": "rohde_schwarz.wv:open_wv",
    "iqw": "rohde_schwarz.iqw:open_iqw",
    "iqw-blocks": "rohde_schwarz.iqw:open_blocks",
    "iqw-pairs": "rohde_schwarz.iqw:open_pairs",
    **dict.fromkeys(("tar", "zip", "npz", "iq.tar"), "archived:open_archive"),
}
_MAX_LAYERS = 2
"""Of compression: a download is sometimes packed a second time."""


def open_signals(
    name: str, format: RawFormat | str | None = None, columns: Sequence[str] = ()
) -> list[Recording]:
    """Open a file, or standard input for "-". Raises `RecordingError` or `OSError`."""
    path = Path(name)
    mode = stat.S_IFIFO if name == "-" else path.stat().st_mode
    if stat.S_ISDIR(mode):
        raise RecordingError("it is a folder")
    if stat.S_ISREG(mode):
        try:
            recordings = _open_file(path, format, columns)
        except MemoryError:
            raise RecordingError(OUT_OF_MEMORY) from None
    else:
        format = format or names.format_by_name(path)
        if not isinstance(format, RawFormat):
            raise RecordingError(Message("a pipe needs a raw ", FORMAT, f": {FORMAT_HELP}"))
        source = sys.stdin.fileno() if name == "-" else name
        recordings = [open_pipe(lambda: FileIO(source, closefd=name != "-"), format)]
    rate, frequency = rate_and_frequency(names.unpacked_name(path))
    for recording in recordings:
        recording.sample_rate = recording.sample_rate or rate
        if recording.frequency is None:
            recording.frequency = frequency
    return recordings


def signal_named(recordings: list[Recording], name: str) -> Recording:
    """Pick one by its name, in any letter case if only one fits."""
    found = [r for r in recordings if r.name == name]
    found = found or [r for r in recordings if (r.name or "").lower() == name.lower()]
    if len(found) != 1:
        known = listed([r.name for r in recordings if r.name]) or "one, without a name"
        raise RecordingError(f"it has no signal {name!r}: it has {known}")
    return found[0]


def one_signal(recordings: list[Recording], name: str | None) -> Recording:
    """Return the one that is named, or else the first, with a warning if there are others."""
    if name is not None:
        return signal_named(recordings, name)
    first = recordings[0]
    if len(recordings) > 1:
        known = listed([r.name or "" for r in recordings])
        first.warnings.append(
            _first_is_taken(f"it holds {len(recordings)} signals ({known})", SIGNAL)
        )
    return first


def _first_is_taken(choice: str, setting: Setting) -> str:
    return Message(f"{choice}, and the first is taken: ", setting, " picks another")


def one_channel(recording: Recording, channel: int | None) -> int:
    """Return the one that is named, or else the first, with a warning if there are others."""
    require_channel(recording, channel or 0)
    if channel is None and recording.channels > 1:
        recording.warnings.append(_first_is_taken(f"it has {recording.channels} channels", CHANNEL))
    return channel or 0


def require_channel(recording: Recording, channel: int) -> None:
    if channel >= recording.channels:
        text = f"it has no channel {channel}: the last is {recording.channels - 1}"
        hint = (f" of {recording.name}, and ", SIGNAL, " picks a signal") if recording.name else ()
        raise RecordingError(Message(text, *hint))


def _open_file(
    path: Path, format: RawFormat | str | None, columns: Sequence[str]
) -> list[Recording]:
    source, layers = Source.of(path), list[str]()
    while (method := container_of(source.read(0, HEAD_BYTES)) or "") in COMPRESSIONS:
        from .storage.compression import unpacked

        if len(layers) == _MAX_LAYERS:
            raise RecordingError("it is compressed over and over: unpack it first")
        source, layers = unpacked(source, method), [method, *layers]
    if not source.read(0, 1):
        raise RecordingError("it is empty")

    found = _read(source, format, columns)
    if not (recordings := [recording for recording in found if recording.length]):
        raise RecordingError("it holds no whole sample")
    if empty := [recording.name or "" for recording in found if not recording.length]:
        recordings[0].warnings.append(f"left out, with no whole sample: {listed(empty)}")
    for recording in recordings:
        recording.format = " in ".join([recording.format, *layers])
        if recording.scale is Scale.NOMINAL and not recording.may_be_misread:
            check_nominal_scale(recording, source.is_packed)
    return recordings


def _read(
    source: Source, format: RawFormat | str | None, columns: Sequence[str]
) -> list[Recording]:
    path, head = source.path, source.read(0, HEAD_BYTES)
    by_name = names.format_by_name(names.unpacked_name(path))
    # SigMF's data may be any other container, with its header declared.
    if not format and not names.unpacked_name(path).name.lower().endswith(".sigmf-data"):
        format = "meta" if sidecars.detached_header(path) else container_of(head)
        if not format and (meta := sidecars.sigmf_meta_naming(path)):
            source, format = Source.of(meta), "sigmf"
        if not format:
            _refuse_foreign(path, head, by_name)
    format = format or by_name

    if isinstance(format, RawFormat):
        recording = raw_recording(source, lambda: [(0, source.size)], format)
        warnings = content.contradiction(content.probe(source), format)
        if by_name == "iqw":
            text = f"it is read as {format}, but an .iqw file may hold all I and then all Q"
            warnings.append(Message(f"{text}: leave out ", FORMAT))
        recording.warnings += warnings
        recording.may_be_misread = bool(warnings)
        sidecars.read_portapack_notes(path, recording)
        return [recording]
    if format is None:
        likely = content.guess(content.probe(source))
        looks = f"the content looks like {likely}" if likely else "the content does not tell"
        remedy = (Setting("format", likely),) if likely else (FORMAT, f" {FORMAT_HELP}")
        raise RecordingError(
            Message(f"its ending does not say the format, and {looks}: give ", *remedy)
        )
    if format == "text":
        from .text.reader import open_text

        return open_text(source, columns)
    module, _, function = _READERS[format].partition(":")
    return getattr(import_module(f".{module}", __package__), function)(source)


def _refuse_foreign(path: Path, head: bytes, by_name: RawFormat | str | None) -> None:
    foreign = foreign_format_of(head)
    if not by_name:
        name, endings = names.unpacked_name(path).name.lower(), names.FOREIGN_ENDINGS
        foreign = foreign or next((endings[end] for end in endings if name.endswith(end)), None)
    if by_name != "text" and head.startswith(b"# Created by Octave"):
        foreign = "Octave's text format (save with -v7)"
    if foreign:
        raise RecordingError(f"it is {foreign}, which cannot be read")
