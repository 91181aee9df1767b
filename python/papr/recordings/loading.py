"""A recording's samples as an array."""

import json
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..inputs import options
from ..kernels.constants import Samples
from .codes import recheck_rails
from .messages import Setting, spelled
from .names import CONTAINERS, format_named
from .opening import one_channel, one_signal, open_signals
from .raw import FORMAT_HELP
from .read_options import MAX_BITS, MAX_CODE, MIN_BITS, PACKINGS, ReadOptions
from .recording import MAX_CHANNELS, Recording, RecordingError


@dataclass(frozen=True, eq=False)
class Signal:
    """What `load` returns."""

    samples: Samples
    """complex64 or float32."""
    sample_rate: float | None
    """In samples a second, or None if the file does not say."""
    frequency: float | None
    """The centre frequency in Hz, or None if the file does not say."""
    unit: str
    """That of `10 log10 |x|^2`: "dBFS", "dBV", "dBmV", or "dB" for plain numbers."""
    name: str | None
    """What the file calls this signal."""
    names: tuple[str, ...]
    """Those of all its signals."""


def _as_keyword(setting: Setting) -> str:
    if setting.name == "clip_level":
        return "`clip_level` of `papr.measure`"
    return (
        f"`{setting.name}`"
        if setting.value is None
        else f"{setting.name}={json.dumps(setting.value)}"
    )


def _samples(recording: Recording, channel: int, start: int, count: int | None) -> Samples:
    dtype = np.complex64 if recording.is_complex else np.float32
    pieces = recording.read(channel, start, count)
    if recording.length is None:
        return np.concatenate([np.zeros(0, dtype), *pieces])
    if start >= recording.length:
        raise RecordingError(f"start is {start:,}, but it has only {recording.length:,} samples")
    left = recording.length - start
    samples, at = np.empty(min(left, count or left), dtype), 0
    for piece in pieces:
        samples[at : at + len(piece)] = piece
        at += len(piece)
    return samples[:at]


def load(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    signal: str | None = None,
    channel: int | None = None,
    columns: str | Sequence[str | int] = (),
    start: int = 0,
    count: int | None = None,
    bits: int | None = None,
    zero: float | None = None,
    channels: int | None = None,
    swap_iq: bool = False,
    q_file: str | os.PathLike[str] | None = None,
    packed: str | None = None,
) -> Signal:
    """Read a recording in any format that `gr_papr analyze` takes.

    What the command would warn of is a `UserWarning`. A file that cannot be read raises
    `ValueError`, or `OSError` if it cannot be opened.

    Args:
        path: the file.
        format: such as "cs16", where neither the content nor the name says it.
        signal: the name of one signal, of a file with several. By default the first.
        channel: of a signal with several, from 0. By default the first.
        columns: of a text file, one for real samples or two for I and Q; by name, or from 1.
        start: the first sample to read.
        count: the most samples to read. By default all, which must then fit in memory.
        bits: of the converter's codes, such as 12 for a Pluto. It puts full scale at 2^(bits-1).
        zero: the unsigned code that stands for 0, such as 128. For cu8 it is 127.4 by default.
        channels: how many a raw file holds, interleaved sample by sample.
        swap_iq: whether Q comes before I.
        q_file: a file with Q, if `path` holds I alone.
        packed: "iq" or "qi", if each word of a test vector holds both. The first is the upper half.

    Returns:
        `samples`, `sample_rate`, `frequency`, `unit`, `name` and `names`.
    """
    name = os.fsdecode(path)
    chosen = None if format is None else format_named(str(format))
    if format is not None and not chosen:
        raise ValueError(f"format must be {', '.join(CONTAINERS)}, {FORMAT_HELP}; not {format!r}")
    picked = columns.split(",") if isinstance(columns, str) else list(map(str, columns))
    if len(picked) > 2:
        raise ValueError(f"columns must be one, or two for I and Q, not {columns!r}")
    channel = None if channel is None else options.whole("channel", channel, 0)
    start = options.whole("start", start, 0, options.MAX_COUNT)
    count = None if count is None else options.whole("count", count, 1, options.MAX_COUNT)
    how = ReadOptions(
        format=chosen,
        columns=tuple(column.strip() for column in picked),
        signal=None if signal is None else str(signal),
        bits=None if bits is None else options.whole("bits", bits, MIN_BITS, MAX_BITS),
        zero=None if zero is None else options.number("zero", zero, 0, MAX_CODE),
        channels=None if channels is None else options.whole("channels", channels, 1, MAX_CHANNELS),
        swap_iq=options.flag("swap_iq", swap_iq),
        q_file=None if q_file is None else os.fsdecode(q_file),
        packed=None if packed is None else options.choice("packed", packed, PACKINGS),
    )
    try:
        recordings = open_signals(name, how)
        recording = one_signal(recordings, how.signal)
        samples = _samples(recording, one_channel(recording, channel), start, count)
    except RecordingError as error:
        raise ValueError(f"{name}: {spelled(error, _as_keyword)}") from None

    recheck_rails(recording, samples)
    for text in recording.warnings + recording.capture_warnings(start, len(samples)):
        warnings.warn(f"{name}: {spelled(text, _as_keyword)}", stacklevel=2)
    return Signal(
        samples,
        recording.sample_rate,
        recording.frequency_at(start),
        recording.scale.unit,
        recording.name,
        tuple(r.name for r in recordings if r.name),
    )
