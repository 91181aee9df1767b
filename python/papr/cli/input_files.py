"""The flags that say how to read a recording, and opening one by them."""

import argparse
import math
from dataclasses import fields, replace

from ..inputs.options import number
from ..inputs.statistics_options import StatisticsOptions
from ..recordings.detection.file_names import CONTAINERS, format_named
from ..recordings.opening import one_signal, open_signals, require_channel, signal_named
from ..recordings.raw import FORMAT_HELP, RawFormat
from ..recordings.read_options import MAX_BITS, MAX_CODE, MIN_BITS, PACKINGS, ReadOptions
from ..recordings.recording import MAX_CHANNELS, Recording, RecordingError, Scale
from .arguments import checked, count, positive, quantity

_SQUARED_RMS_VOLTS = {Scale.PEAK_VOLTS: 0.5, Scale.MILLIVOLTS: 1e-6}
"""Of a sample of 1, where that is not 1."""


def _format(text: str) -> RawFormat | str:
    if not (format := format_named(text)):
        raise argparse.ArgumentTypeError(
            f"{text!r} is none of {', '.join(CONTAINERS)}, {FORMAT_HELP}"
        )
    return format


bits_type = count(MIN_BITS, MAX_BITS)
zero_type = checked(lambda value: number("it", value, 0, MAX_CODE))


def _columns(text: str) -> tuple[str, ...]:
    if len(names := tuple(name.strip() for name in text.split(","))) > 2:
        raise argparse.ArgumentTypeError("give one column, or two for I and Q")
    return names


def add_input_flags(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add(
        "--format",
        type=_format,
        help="file format (default: detected from the content or the name). "
        f"One of {', '.join(CONTAINERS)}; or a raw format: {FORMAT_HELP}",
    )
    add(
        "--columns",
        type=_columns,
        default=(),
        metavar="I[,Q]",
        help="which columns of a text file to read, by name or by number from 1: one for real "
        "samples, or two for I and Q",
    )
    add(
        "--signal",
        metavar="NAME",
        help="which signal to read from a file that has several, such as a MATLAB variable or "
        "CH2 (default: the first; analyze reads all)",
    )
    add(
        "--channel",
        type=count(0),
        metavar="N",
        help="which channel to read, counted from 0 (default: 0; analyze reads all channels of a "
        "file)",
    )
    add(
        "--channels",
        type=count(1, MAX_CHANNELS),
        metavar="N",
        help="number of interleaved channels in a raw file (default: 1)",
    )
    add(
        "--bits",
        type=bits_type,
        metavar="N",
        help="number of bits of the analog-to-digital converter (ADC), such as 12. It sets the "
        "full scale of integer samples (default: from the file format)",
    )
    add(
        "--zero",
        type=zero_type,
        metavar="CODE",
        help="the value that means zero in unsigned integer samples (default: the middle of the "
        "range; 127.4 for cu8)",
    )
    add(
        "--swap-iq",
        action="store_true",
        default=None,
        help="swap I and Q, for a file in which Q comes first",
    )
    add("--q-file", metavar="FILE", help="read Q from this file, when the input file has only I")
    add(
        "--packed",
        choices=PACKINGS,
        help="each word of a text file (a test vector) contains both I and Q. With iq, I is in "
        "the upper half; with qi, Q is",
    )
    add(
        "--rate",
        type=positive,
        metavar="HZ",
        help="sample rate in Hz, such as 2.4M (default for a file: from its metadata or name)",
    )
    add(
        "--freq",
        type=quantity,
        metavar="HZ",
        help="center frequency in Hz, such as 433.92M (default for a file: from its metadata or "
        "name)",
    )
    add(
        "--ohms",
        type=positive,
        metavar="R",
        help="load resistance in ohms, such as 50. The samples are treated as volts, and powers "
        "are shown in dBm",
    )


def _as_flagged(recording: Recording, arguments: argparse.Namespace) -> Recording:
    recording.sample_rate = arguments.rate or recording.sample_rate
    if arguments.freq is not None:
        recording.frequency, recording.retunes = arguments.freq, []
    require_channel(recording, arguments.channel or 0)
    if arguments.ohms and recording.scale is Scale.CODES:
        raise RecordingError(
            "it holds a converter's codes, and --ohms is for volts: calibrate with --offset-db"
        )
    is_stated = recording.scale in (Scale.RMS_VOLTS, Scale.PEAK_VOLTS)
    if arguments.ohms and recording.is_complex and not is_stated:
        recording.warnings.append(
            "it does not say whether I and Q are RMS or peak volts, and --ohms takes them for RMS: "
            "for Keysight's or Tektronix's, add --offset-db -3.01"
        )
    return recording


def _read_options(arguments: argparse.Namespace) -> ReadOptions:
    given = {field.name: getattr(arguments, field.name) for field in fields(ReadOptions)}
    return ReadOptions(**{name: value for name, value in given.items() if value is not None})


def open_inputs(file: str, arguments: argparse.Namespace) -> list[Recording]:
    """Open each signal of a file that the input flags ask for."""
    recordings = open_signals(file, _read_options(arguments))
    if arguments.signal is not None:
        recordings = [signal_named(recordings, arguments.signal)]
    return [_as_flagged(recording, arguments) for recording in recordings]


def open_input(file: str, arguments: argparse.Namespace) -> Recording:
    """Open one signal of a file: the first, unless the input flags pick another."""
    recordings = open_signals(file, _read_options(arguments))
    return _as_flagged(one_signal(recordings, arguments.signal), arguments)


def options_for(
    recording: Recording, options: StatisticsOptions, arguments: argparse.Namespace
) -> StatisticsOptions:
    """Fit the options to what a recording's samples stand for. `--unit` and `--clip-level` hold."""
    options = options.fitted(recording.is_complex)
    if recording.scale.has_full_scale and not arguments.ohms:
        if recording.coding and options.clip_level and not arguments.clip_level:
            top_code = 1 - 1 / recording.coding.full_scale  # Of few bits, it is under 0.99.
            return replace(options, clip_level=min(options.clip_level, top_code) or None)
        return options
    unit, offset_db = recording.scale.unit, options.offset_db
    if arguments.ohms:
        milliwatts = 1e3 * _SQUARED_RMS_VOLTS.get(recording.scale, 1.0) / arguments.ohms
        unit, offset_db = "dBm", offset_db + 10 * math.log10(milliwatts)
    elif offset_db:
        unit = "dB"  # What the offset has made of it is not known.
    return replace(
        options, unit=options.unit or unit, offset_db=offset_db, clip_level=arguments.clip_level
    )
