"""The flags that say how to read a recording, and opening one by them."""

import argparse

from ..recordings.names import CONTAINERS, format_named
from ..recordings.opening import open_recording
from ..recordings.raw import FORMAT_HELP, RawFormat
from ..recordings.recording import Recording, RecordingError
from .arguments import count, positive, quantity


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
    add("--channel", type=count(0), metavar="N", help="of a file with several, from 0")
    add("--rate", type=positive, metavar="HZ", help="sample rate, such as 2.4M")
    add("--freq", type=quantity, metavar="HZ", help="centre frequency, such as 433.92M")


def open_input(file: str, arguments: argparse.Namespace) -> Recording:
    """Open a recording as the input flags say."""
    recording = open_recording(file, arguments.format, arguments.columns)
    recording.sample_rate = arguments.rate or recording.sample_rate
    if arguments.freq is not None:
        recording.frequency = arguments.freq
    if (arguments.channel or 0) >= recording.channels:
        raise RecordingError(
            f"it has no channel {arguments.channel}: the last is {recording.channels - 1}"
        )
    return recording
