"""The flags of `gr_papr compare`, and its run."""

import argparse
import math
import sys
from dataclasses import replace

import numpy as np

from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import Samples
from ...measurements.comparison import MAX_LENGTH, Match, match
from ...measurements.reports.rows import json_line
from ...recordings.codes import recheck_rails
from .. import arguments as flags
from ..advice import advice
from ..bands import band_in
from ..console import CommandError, Status, complain, printable, refuse_to_overwrite
from ..input_files import add_input_flags, options_for
from ..one_input import PICKING_FLAGS, OneInput
from .plot import save_plot


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit status: 0 fine, 1 an error or no match, 2 wrong usage."
    parser.add_argument("reference", metavar="REFERENCE", help="what went in, or - for a pipe")
    parser.add_argument("output", metavar="OUTPUT", help="what came out, at the same sample rate")

    group = parser.add_argument_group("input, for both")
    add_input_flags(group)
    shared = {action.dest: action for action in group._group_actions}
    add = group.add_argument
    add("--start", type=flags.Extent.parse, metavar="N", help="in samples, or a time such as 20ms")
    add("--length", type=flags.Extent.parse, metavar="N", help="likewise")

    add = parser.add_argument_group("input, where OUTPUT differs").add_argument
    for name in PICKING_FLAGS:
        kind, metavar = shared[name].type or str, shared[name].metavar or name.upper()
        add(f"--output-{name}", type=kind, metavar=metavar, help=f"in place of --{name}")
    add("--output-swap-iq", action="store_true", default=None, help="--swap-iq is REFERENCE's")
    add("--output-q-file", metavar="FILE", help="--q-file is REFERENCE's")

    flags.add_measurement_flags(parser)
    add = parser.add_argument_group("results").add_argument
    add("--json", action="store_true", help="one JSON object, with both whole reports")
    add(
        "--plot",
        type=flags.plot_path,
        metavar="FILE",
        help="CCDFs, spectra, AM/AM and AM/PM, as PNG, SVG or PDF",
    )


def _common_rate(reference: OneInput, output: OneInput) -> float | None:
    ours, theirs = reference.recording.sample_rate, output.recording.sample_rate
    if ours and theirs and not math.isclose(ours, theirs, rel_tol=1e-6):
        raise CommandError(
            f"the sample rates differ, {ours:.10g} and {theirs:.10g} S/s: resample one of the two"
        )
    return ours or theirs


def _samples(source: OneInput, rate: float | None, arguments: argparse.Namespace) -> Samples:
    start = arguments.start.samples(rate) if arguments.start else 0
    count = min(arguments.length.samples(rate) if arguments.length else math.inf, MAX_LENGTH + 1)
    x = np.concatenate([np.zeros(0, np.float32), *source.read(start, int(count))])
    recheck_rails(source.recording, x)
    if len(x) > MAX_LENGTH:
        source.recording.warnings.append(
            f"only {MAX_LENGTH:,} samples are compared: --start and --length pick others"
        )
    return x[:MAX_LENGTH]


def _options_of(
    sources: list[OneInput], rate: float | None, arguments: argparse.Namespace
) -> tuple[StatisticsOptions, ...]:
    options = replace(flags.statistics_options(arguments), sample_rate=rate)
    if options.band:
        known = (s.recording.frequency for s in sources if s.recording.frequency is not None)
        options = replace(options, band=band_in(options.band, rate, next(known, None)))
    return tuple(options_for(source.recording, options, arguments) for source in sources)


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


def run(arguments: argparse.Namespace) -> int:
    if arguments.reference == arguments.output == "-":
        raise CommandError("only one of the two can come from standard input")
    sources = [
        OneInput(arguments.reference, arguments),
        OneInput(arguments.output, arguments, "output-"),
    ]
    if arguments.plot:
        refuse_to_overwrite(arguments.plot, sources[0].paths + sources[1].paths)
    rate = _common_rate(*sources)
    both_options = _options_of(sources, rate, arguments)
    x, y = (_samples(source, rate, arguments) for source in sources)
    warnings = sources[0].warnings + sources[1].warnings
    try:
        found = match(x, y, both_options, arguments.start.samples(rate) if arguments.start else 0)
    except ValueError as error:
        for text in warnings:  # They may hold the cause.
            complain(f"warning: {text}")
        raise CommandError(str(error)) from None

    reports = found.comparison.reference, found.comparison.output
    for source, report, options in zip(sources, reports, both_options, strict=True):
        warnings += [f"{source.name}: {text}" for text in advice(report, options)]
    _print(found, sources, warnings + found.warnings, arguments.json)
    if arguments.plot:
        save_plot(found, arguments.plot)
    return Status.OK
