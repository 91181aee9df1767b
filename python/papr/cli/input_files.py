"""The flags that say how to read a recording, and opening one by them."""

import argparse
import math
from dataclasses import replace

from ..inputs.statistics_options import StatisticsOptions
from ..recordings.names import CONTAINERS, format_named
from ..recordings.opening import one_signal, open_signals, require_channel, signal_named
from ..recordings.raw import FORMAT_HELP, RawFormat
from ..recordings.recording import Recording, RecordingError, Scale
from .arguments import count, positive, quantity

_SQUARED_RMS_VOLTS = {Scale.PEAK_VOLTS: 0.5, Scale.MILLIVOLTS: 1e-6}
"""Of a sample of 1, where that is not 1."""


def _format(text: str) -> RawFormat | str:
    if not (format := format_named(text)):
        raise argparse.ArgumentTypeError(
            f"{text!r} is none of {', '.join(CONTAINERS)}, {FORMAT_HELP}"
        )
    return format


def _columns(text: str) -> list[str]:
    if len(names := [name.strip() for name in text.split(",")]) > 2:
        raise argparse.ArgumentTypeError("give one column, or two for I and Q")
    return names


def add_input_flags(group: argparse._ArgumentGroup) -> None:
    add = group.add_argument
    add("--format", type=_format, help=f"{', '.join(CONTAINERS)}, or raw: {FORMAT_HELP}")
    add(
        "--columns",
        type=_columns,
        default=[],
        metavar="I[,Q]",
        help="of a text file, by name or from 1",
    )
    add("--signal", metavar="NAME", help="of a file with several, such as a variable or CH2")
    add("--channel", type=count(0), metavar="N", help="of a file with several, from 0")
    add("--rate", type=positive, metavar="HZ", help="sample rate, such as 2.4M")
    add("--freq", type=quantity, metavar="HZ", help="centre frequency, such as 433.92M")
    add("--ohms", type=positive, metavar="R", help="take the samples for volts into R; show dBm")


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


def open_inputs(file: str, arguments: argparse.Namespace) -> list[Recording]:
    """Open each signal of a file that the input flags ask for."""
    recordings = open_signals(file, arguments.format, arguments.columns)
    if arguments.signal is not None:
        recordings = [signal_named(recordings, arguments.signal)]
    return [_as_flagged(recording, arguments) for recording in recordings]


def open_input(file: str, arguments: argparse.Namespace) -> Recording:
    """Open one signal of a file: the first, unless the input flags pick another."""
    recordings = open_signals(file, arguments.format, arguments.columns)
    return _as_flagged(one_signal(recordings, arguments.signal), arguments)


def options_for(
    recording: Recording, options: StatisticsOptions, arguments: argparse.Namespace
) -> StatisticsOptions:
    """Fit the options to what a recording's samples stand for. `--unit` and `--clip-level` hold."""
    if recording.scale.has_full_scale and not arguments.ohms:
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
