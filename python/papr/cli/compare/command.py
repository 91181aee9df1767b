"""The flags of `gr_papr compare`, and its run."""

import argparse
import math
import sys
from dataclasses import replace

import numpy as np

from ...inputs.band import checked_band
from ...kernels.constants import Samples
from ...measurements.comparison.compare import (
    MAX_LENGTH,
    Match,
    Side,
    checked_delay,
    match,
    rate_ratio,
)
from ...measurements.reports.rows import json_line
from ...plots.comparison import save_comparison
from ...recordings.converter_codes import recheck_rails
from ...recordings.read_options import PACKINGS
from .. import arguments as flags
from ..bands import band_in, one_band
from ..console import CommandError, Status, complain, printable, refuse_to_overwrite
from ..input_files import add_input_flags, options_for
from ..one_input import PICKING_FLAGS, OneInput
from ..report_warnings import advice


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit status: 0 success, 1 error or the signals do not match, 2 wrong usage."
    parser.add_argument(
        "reference",
        metavar="REFERENCE",
        help="recording of the PA's input, or - for standard input",
    )
    parser.add_argument(
        "output", metavar="OUTPUT", help="recording of the PA's output, or - for standard input"
    )

    group = parser.add_argument_group(
        "input",
        "These flags apply to both files, but --swap-iq, --q-file and --packed apply only "
        "to REFERENCE.",
    )
    add_input_flags(group)
    shared = {action.dest: action for action in group._group_actions}
    add = group.add_argument
    add(
        "--start",
        type=flags.Extent.parse,
        metavar="N",
        help="where to start, in samples of REFERENCE or as a time such as 20ms (default: 0)",
    )
    add(
        "--length",
        type=flags.Extent.parse,
        metavar="N",
        help="how much to compare, in samples of REFERENCE or as a time (default: to the end, "
        "but at most 2^24 samples)",
    )

    add = parser.add_argument_group("input, for OUTPUT only").add_argument
    for name in PICKING_FLAGS:
        kind, metavar = shared[name].type or str, shared[name].metavar or name.upper()
        add(f"--output-{name}", type=kind, metavar=metavar, help=f"replaces --{name} for OUTPUT")
    add(
        "--output-rate",
        type=flags.positive,
        metavar="HZ",
        help="sample rate of OUTPUT in Hz, if it differs from that of REFERENCE",
    )
    add("--output-swap-iq", action="store_true", default=None, help="like --swap-iq, for OUTPUT")
    add("--output-packed", choices=PACKINGS, help="like --packed, for OUTPUT")
    add("--output-q-file", metavar="FILE", help="like --q-file, for OUTPUT")

    group = flags.add_measurement_flags(parser)
    group.description = (
        "--gate and --oversample affect the power statistics, but not the EVM. --gate adds the "
        "EVM within the bursts."
    )
    add = group.add_argument
    add(
        "--equalize",
        action="store_true",
        help="remove the linear frequency response, such as that of cables and filters, before "
        "the EVM, P1dB, AM/AM and AM/PM are measured",
    )
    add(
        "--delay",
        type=flags.checked(checked_delay),
        metavar="N",
        help="known delay of OUTPUT, in its samples. The two signals must be on one clock: no "
        "delay or offset is searched for (default: find them)",
    )
    add = parser.add_argument_group("results").add_argument
    add(
        "--json",
        action="store_true",
        help="print one JSON object, which includes the full report of each signal",
    )
    add(
        "--plot",
        type=flags.plot_path,
        metavar="FILE",
        help="save a plot as PNG, SVG or PDF. It shows AM/AM, AM/PM, and each signal's spectrum "
        "and complementary cumulative distribution function (CCDF)",
    )


def _rates(sources: list[OneInput], arguments: argparse.Namespace) -> list[float | None]:
    """One that has no rate takes the other's."""
    ours, theirs = (source.recording.sample_rate for source in sources)
    if arguments.output_rate and not ours:
        raise CommandError("--output-rate needs the reference's sample rate too: give --rate")
    theirs = arguments.output_rate or theirs
    return [ours or theirs, theirs or ours]


def _samples(source: OneInput, start: int, count: float, most: int) -> Samples:
    recording, wanted = source.recording, int(min(count, most + 1))
    room = wanted if recording.length is None else min(wanted, max(0, recording.length - start))
    x, length = np.empty(room, np.complex64 if recording.is_complex else np.float32), 0
    for piece in source.read(start, wanted):
        x[length : length + len(piece)] = piece
        length += len(piece)
    recheck_rails(recording, x[:length])
    if length > most:
        text = f"only {most:,} samples are compared: --start and --length pick others"
        recording.warnings.append(text)
    return x[: min(length, most)]


def _sides(sources: list[OneInput], arguments: argparse.Namespace) -> list[Side]:
    """--start and --length count the reference's samples, and the same time of the output."""
    rates, options = _rates(sources, arguments), flags.statistics_options(arguments)
    ratio = rate_ratio(*rates)
    start = arguments.start.samples(rates[0]) if arguments.start else 0
    count = arguments.length.samples(rates[0]) if arguments.length else math.inf
    if typed := one_band(arguments, "compare"):
        known = (s.recording.frequency for s in sources if s.recording.frequency is not None)
        band = band_in(typed, rates[0], next(known, None))
        options = replace(options, band=checked_band(band, rates[1], "--band"))
    limits = int(MAX_LENGTH / max(1, ratio)), MAX_LENGTH
    return [
        Side(
            _samples(source, round(start * scale), count * scale, most),
            options_for(source.recording, replace(options, sample_rate=rate), arguments),
            round(start * scale),
        )
        for source, rate, scale, most in zip(sources, rates, (1, ratio), limits, strict=True)
    ]


def _print(found: Match, sources: list[OneInput], warnings: list[str], as_json: bool) -> None:
    if as_json:
        files = {"reference_file": sources[0].file, "output_file": sources[1].file}
        sys.stdout.write(json_line(files | found.comparison.to_dict() | {"warnings": warnings}))
        for text in warnings:
            complain(f"warning: {text}")
        return
    print(printable(f"{sources[1].name} against {sources[0].name}"), found.comparison, sep="\n\n")
    if warnings:
        print("", *(f"warning: {printable(text)}" for text in warnings), sep="\n")


def _compare(arguments: argparse.Namespace) -> None:
    if arguments.reference == arguments.output == "-":
        raise CommandError("only one of the two can come from standard input")
    sources = [
        OneInput(arguments.reference, arguments),
        OneInput(arguments.output, arguments, "output-"),
    ]
    if arguments.plot:
        refuse_to_overwrite(arguments.plot, sources[0].paths + sources[1].paths)
    try:
        sides = _sides(sources, arguments)
        found = match(sides[0], sides[1], arguments.equalize, arguments.delay)
    except ValueError as error:
        for text in sources[0].warnings + sources[1].warnings:  # They may hold the cause.
            complain(f"warning: {text}")
        raise CommandError(str(error)) from None

    warnings = sources[0].warnings + sources[1].warnings
    reports = found.comparison.reference, found.comparison.output
    for source, report, side in zip(sources, reports, sides, strict=True):
        warnings += [f"{source.name}: {text}" for text in advice(report, side.options)]
    _print(found, sources, warnings + found.warnings + found.advice, arguments.json)
    if arguments.plot:
        save_comparison(found, arguments.plot)


def run(arguments: argparse.Namespace) -> int:
    try:
        _compare(arguments)
    except MemoryError:
        raise CommandError(
            "there is not enough memory for so many samples: compare fewer, with --length"
        ) from None
    return Status.OK
