"""Finding the reader for a file. Each is imported only when it is needed."""

import stat
import sys
from dataclasses import replace
from functools import partial
from importlib import import_module
from io import FileIO
from pathlib import Path

from .converter_codes import rail_warning, recoded
from .detection import file_names, raw_format_guess, sidecars
from .detection.signatures import (
    COMPRESSIONS,
    HEAD_BYTES,
    container_of,
    foreign_format_of,
    is_report_log,
)
from .detection.tuning_in_name import rate_and_frequency
from .full_scale import check_nominal_scale, sampled_numbers
from .iq import joined, swapped
from .messages import CHANNEL, CHANNELS, FORMAT, PACKED, Q_FILE, SIGNAL, Message, Setting, prefixed
from .pipe import open_pipe
from .raw import FORMAT_HELP, RawFormat, raw_recording
from .read_options import ReadOptions
from .recording import OUT_OF_MEMORY, Recording, RecordingError, Scale, listed
from .storage.source import Source

_READERS = {
    "wav": "sdr.wav:open_wav",
    "wav-iq": "sdr.wav:open_iq_wav",
    "sigmf": "sdr.sigmf_files:open_sigmf",
    "meta": "sdr.file_meta:open_file_meta",
    "blue": "sdr.blue:open_blue",
    "sdriq": "sdr.sdriq:open_sdriq",
    "bb": "sdr.matlab_baseband:open_baseband",
    "npy": "arrays.npy:open_npy",
    "mat": "arrays.mat:open_mat",
    "hdf5": "arrays.hdf5:open_hdf5",
    "wv": "rohde_schwarz.wv:open_wv",
    "iqw": "rohde_schwarz.iqw:open_iqw",
    "iqw-blocks": "rohde_schwarz.iqw:open_blocks",
    "iqw-pairs": "rohde_schwarz.iqw:open_pairs",
    **dict.fromkeys(("tar", "zip", "npz", "iq.tar"), "detection.archive_contents:open_archive"),
}
_TEXT = ("text", *file_names.WORD_FORMATS)
_PACKED_IS_FOR_WORDS = Message(PACKED, " is for a text file of hex, binary or decimal words")
_MAX_LAYERS = 2
"""Of compression: a download is sometimes packed a second time."""


def open_signals(name: str, options: ReadOptions) -> list[Recording]:
    """Open a file, or standard input for "-". Raises `RecordingError` or `OSError`."""
    recordings = _open(name, options)
    if options.q_file is not None:
        recordings = [_with_q(name, recordings, options.q_file, options)]
    return list(map(swapped, recordings)) if options.swap_iq else recordings


def _with_q(name: str, found: list[Recording], q_name: str, options: ReadOptions) -> Recording:
    try:
        others = _open(q_name, options)
    except RecordingError as error:
        raise RecordingError(prefixed(f"Q in {q_name}: ", error)) from None
    except OSError as error:
        raise RecordingError(f"Q in {q_name}: {error.strerror or error}") from None
    i, q = found[0], others[0]
    if len(found + others) > 2 or i.is_complex or q.is_complex:
        text = " needs one real signal in each file, as with "
        raise RecordingError(Message(Q_FILE, text, Setting("format", "f32"), " or one column"))
    if i.length is None or q.length is None or Path(name).samefile(q_name):
        raise RecordingError(Message(Q_FILE, " needs two different files, and no pipe"))
    if (i.length, i.channels) != (q.length, q.channels):
        counts = (f"{r.length * r.channels:,}" for r in (i, q) if r.length)
        raise RecordingError(
            "it has {} samples, but Q in {name} has {}".format(*counts, name=q_name)
        )
    if i.coding != q.coding:
        raise RecordingError(f"it is {i.format}, but Q in {q_name} is {q.format}")
    warnings = [prefixed(f"Q in {q_name}: ", text) for text in q.warnings if text not in i.warnings]
    return replace(
        joined(i, q),
        format=f"{i.format}, I and Q in two files",
        warnings=i.warnings + warnings,
        other_files=[*i.other_files, Path(q_name), *q.other_files],
        scale=i.scale if i.scale is q.scale else Scale.NONE,
    )


def _open(name: str, options: ReadOptions) -> list[Recording]:
    path = Path(name)
    mode = stat.S_IFIFO if name == "-" else path.stat().st_mode
    if stat.S_ISDIR(mode):
        raise RecordingError("it is a folder")
    if stat.S_ISREG(mode):
        try:
            recordings = _open_file(path, options)
        except MemoryError:
            raise RecordingError(OUT_OF_MEMORY) from None
    else:
        recordings = [_open_pipe(name, options)]
    rate, frequency = rate_and_frequency(file_names.unpacked_name(path))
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


def _open_pipe(name: str, options: ReadOptions) -> Recording:
    format = options.format or file_names.format_by_name(Path(name))
    if not isinstance(format, RawFormat):
        raise RecordingError(Message("a pipe needs a raw ", FORMAT, f": {FORMAT_HELP}"))
    if options.packed:
        raise RecordingError(_PACKED_IS_FOR_WORDS)
    source = sys.stdin.fileno() if name == "-" else name
    opener = partial(FileIO, source, closefd=name != "-")
    pipe = open_pipe(opener, format, options.channels or 1, checks_rails=options.bits is None)
    return recoded(pipe, options, False) if options.recodes else pipe


def without_compression(source: Source) -> tuple[Source, list[str]]:
    """Return what a file holds, and the names of its compressions, the innermost first."""
    layers: list[str] = []
    while (method := container_of(source.read(0, HEAD_BYTES)) or "") in COMPRESSIONS:
        from .storage.compression import unpacked

        if len(layers) == _MAX_LAYERS:
            raise RecordingError("it is compressed over and over: unpack it first")
        source, layers = unpacked(source, method), [method, *layers]
    return source, layers


def _open_file(path: Path, options: ReadOptions) -> list[Recording]:
    source, layers = without_compression(Source.of(path))
    if not source.read(0, 1):
        raise RecordingError("it is empty")

    found = _read(source, options)
    if not (recordings := [recording for recording in found if recording.length]):
        raise RecordingError("it holds no whole sample")
    if empty := [recording.name or "" for recording in found if not recording.length]:
        recordings[0].warnings.append(f"left out, with no whole sample: {listed(empty)}")
    other_files = [file for recording in found for file in recording.other_files]
    for recording in recordings:
        recording.format = " in ".join([recording.format, *layers])
        recording.other_files = other_files
    if options.recodes:
        picked = None if options.signal is None else signal_named(recordings, options.signal)
        recordings = [
            r if picked and r is not picked else recoded(r, options, source.is_packed)
            for r in recordings
        ]
    for recording in recordings:
        if recording.scale is Scale.NOMINAL and not recording.may_be_misread:
            check_nominal_scale(recording, source.is_packed)
        elif recording.scale is Scale.CODES:
            numbers = sampled_numbers(recording, source.is_packed)
            recording.warnings += rail_warning(recording, numbers)
    return recordings


def _read(source: Source, options: ReadOptions) -> list[Recording]:
    format, channels = options.format, options.channels or 1
    path, head = source.path, source.read(0, HEAD_BYTES)
    by_name = file_names.format_by_name(file_names.unpacked_name(path))
    if is_report_log(head) and not options.columns:
        raise RecordingError("it is a log of reports, not samples: read it with gr_papr history")
    # SigMF's data may be any other container, with its header declared.
    if not format and not file_names.unpacked_name(path).name.lower().endswith(".sigmf-data"):
        format = "meta" if sidecars.detached_header(path) else container_of(head)
        if not format and (meta := sidecars.sigmf_meta_naming(path)):
            source, format = Source.of(meta), "sigmf"
        if not format:
            _refuse_foreign(path, head, by_name)
    format = format or by_name
    if options.packed and format is not None and format not in _TEXT:
        raise RecordingError(_PACKED_IS_FOR_WORDS)

    if isinstance(format, RawFormat):
        recording = raw_recording(source, lambda: [(0, source.size)], format, channels)
        warnings = raw_format_guess.contradiction(
            raw_format_guess.probe(source), format, channels > 1
        )
        if by_name == "iqw":
            text = f"it is read as {format}, but an .iqw file may hold all I and then all Q"
            warnings.append(Message(f"{text}: leave out ", FORMAT))
        recording.warnings += warnings
        recording.may_be_misread = bool(warnings)
        sidecars.read_portapack_notes(path, recording)
        return [recording]
    if format is None:
        raise RecordingError(raw_format_guess.advice(raw_format_guess.probe(source)))
    if options.channels:
        raise RecordingError(Message(CHANNELS, " is for raw files: this one says how many it has"))
    if format in _TEXT:
        return _read_text(source, options)
    module, _, function = _READERS[format].partition(":")
    return getattr(import_module(f".{module}", __package__), function)(source)


def _read_text(source: Source, options: ReadOptions) -> list[Recording]:
    from .vectors.kinds import vector_in

    if vector := vector_in(source, options):
        from .vectors.reader import open_vector

        return open_vector(vector, options)
    if options.packed:
        raise RecordingError(_PACKED_IS_FOR_WORDS)
    from .text.reader import open_text

    return open_text(source, options.columns)


def _refuse_foreign(path: Path, head: bytes, by_name: RawFormat | str | None) -> None:
    foreign = foreign_format_of(head)
    if not by_name:
        name, endings = file_names.unpacked_name(path).name.lower(), file_names.FOREIGN_ENDINGS
        foreign = foreign or next((endings[end] for end in endings if name.endswith(end)), None)
    if by_name != "text" and head.startswith(b"# Created by Octave"):
        foreign = "Octave's text format (save with -v7)"
    if foreign:
        raise RecordingError(f"it is {foreign}, which cannot be read")
