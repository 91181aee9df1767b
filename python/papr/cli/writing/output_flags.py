"""The flags for the file that `reduce` or `scale` writes."""

import argparse
import os

from ...recordings.detection.file_names import format_named
from ...recordings.raw import FORMAT_HELP, RawFormat
from ...recordings.writing.output_file import OutputFile, WriteOptions
from ..console import STANDARD_OUTPUT, refuse_to_overwrite
from ..input_files import bits_type, zero_type
from ..one_input import OneInput
from .level_flags import clipping_advice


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
        help="the value that means zero in unsigned output, such as 128 (default: the middle of "
        "the range. For raw output, that of --zero if the number of bits is the same, or else "
        "127.4 for cu8)",
    )
    add("--json", action="store_true", help="print the summary as one JSON object")


def open_output(source: OneInput, arguments: argparse.Namespace) -> OutputFile:
    options = WriteOptions(
        arguments.output_format, arguments.output_bits, arguments.output_zero, arguments.zero
    )
    out = OutputFile(arguments.output, source.recording, options, clipping_advice(arguments))
    for target in [STANDARD_OUTPUT] if arguments.output == "-" else out.paths:
        if os.path.isfile(target):
            refuse_to_overwrite(target, source.paths)
    return out
