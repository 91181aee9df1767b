"""The flags of `gr_papr reduce`, and its run."""

import argparse
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ...inputs import options
from ...inputs.statistics_options import StatisticsOptions
from ...kernels.backends import BACKENDS
from ...measurements.reports.report import Report
from ...measurements.reports.rows import json_line
from ...measurements.statistics.stream import StreamStatistics
from ...measurements.statistics.timeline import Timeline
from ...recordings.names import format_named
from ...recordings.raw import FORMAT_HELP, RawFormat
from ...signals.peak_reduction import INVALID_BECOME_ZERO, Cost, PeakReducer
from .. import arguments as flags
from ..bands import band_in
from ..console import (
    INTERRUPTED,
    CommandError,
    Interrupt,
    Status,
    complain,
    printable,
    refuse_to_overwrite,
)
from ..input_files import add_input_flags, options_for
from ..one_input import OneInput
from ..progress import with_progress
from .output_file import OutputFile

_NOTABLE_DB = 0.3
"""Over the target: its 0.2 dB, and what the gate and the true peak may be off by."""


def _raw_format(text: str) -> RawFormat:
    if not isinstance(format := format_named(text), RawFormat):
        raise argparse.ArgumentTypeError(f"{text!r} is none of {FORMAT_HELP}")
    return format


def _decibels(low: float) -> Callable[[str], float]:
    return flags.checked(lambda value: options.number("it", value, low, options.MAX_DB))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Exit status: 0 fine, 1 an error, 2 wrong usage, 3 written, but over the target."
    )
    parser.set_defaults(clip_level=None)
    parser.add_argument("input", metavar="IN", help="a recording, or - for a pipe")
    parser.add_argument(
        "output", metavar="OUT", help="ending in .cf32, .cs16, ..., .sigmf-meta or .sigmf; or -"
    )

    add = parser.add_argument_group("target").add_argument
    add("--papr", type=_decibels(0), metavar="DB", help="true peak over the signal's average")
    add("--ceiling", type=_decibels(-options.MAX_DB), metavar="DBFS", help="of the true peak")
    add(
        "--band",
        type=flags.typed_band,
        action="append",
        required=True,
        metavar="CENTER:WIDTH",
        help="that the signal fills, such as 0:18M; once for each carrier",
    )
    add("--backend", choices=BACKENDS, default="auto", help="NumPy, C++, or C++ where it loads")
    add_input_flags(parser.add_argument_group("input"))

    add = parser.add_argument_group("output").add_argument
    add("--output-format", type=_raw_format, metavar="FORMAT", help="of SigMF or - (cf32)")
    add("--json", action="store_true", help="the summary as one JSON object")


@dataclass(frozen=True)
class _Summary:
    """The reports are of the true peak, without idle time."""

    before: Report
    after: Report
    cost: Cost

    def warnings(self, papr_db: float | None) -> list[str]:
        found = [f"{self.cost.invalid:,} {INVALID_BECOME_ZERO}"] if self.cost.invalid else []
        if self.cost.excess_db:
            found.append(self.cost.shortfall)
        elif papr_db is not None and (self.after.papr_db or 0) > papr_db + _NOTABLE_DB:
            found.append(
                "the PAPR of the whole is over the target, which holds for each stretch of steady "
                "power: --ceiling gives all one limit"
            )
        return found

    def __str__(self) -> str:
        lines = [f"{'before':>22}{'after':>9}"]
        for name, key, unit in (
            ("PAPR", "papr_db", "dB"),
            ("true peak", "peak_db", self.before.unit),
            ("average", "average_db", self.before.unit),
        ):
            before, after = (round(getattr(r, key) or 0, 2) + 0 for r in (self.before, self.after))
            lines.append(f"{name:<13}{before:>9.2f}{after:>9.2f} {unit}")
        if self.after.gate_db is not None and self.after.duty_cycle:
            lines[-1] += f"  (of the bursts: {100 * self.after.duty_cycle:.3g} % of the time)"
        lines.append(f"{'EVM':<22}{100 * (self.cost.evm or 0):>9.2f} %")
        return "\n".join([*lines, f"{'samples':<13}{self.cost.samples:>18,}"])


def _reduce(source: OneInput, out: OutputFile, arguments: argparse.Namespace) -> _Summary:
    recording, rate = source.recording, source.recording.sample_rate
    bands = [band_in(band, rate, recording.frequency) for band in arguments.band]
    papr_db, ceiling_db, backend = arguments.papr, arguments.ceiling, arguments.backend
    assert rate
    try:
        reducer = PeakReducer(papr_db, bands, rate, backend, ceiling_db, recording.is_complex)
    except (ValueError, RuntimeError) as error:
        raise CommandError(str(error)) from None
    checked = StatisticsOptions.checked(gate_db="auto", oversample=8, backend=backend)
    before, after = (
        StreamStatistics(
            options_for(recording, checked, arguments), Timeline(rate, recording.frequency)
        )
        for _ in range(2)
    )

    limits = {"a PAPR of {:g} dB": papr_db, "a ceiling of {:g} dBFS": ceiling_db}
    target = " and ".join(text.format(db) for text, db in limits.items() if db is not None)
    with Interrupt() as interrupt, out.writing(recording, f"Peaks reduced to {target}") as write:
        for x in interrupt.until(with_progress(source.read(), "", recording.length)):
            before.push(x)
            after.push(y := reducer.push(x))
            write(y)
        if interrupt.happened and recording.length is not None:  # It is how a pipe is ended.
            raise KeyboardInterrupt
        if not before.position:
            raise CommandError(f"{source.name}: no samples came")
        after.push(y := reducer.finish())
        write(y)
    return _Summary(before.report(), after.report(), reducer.take_cost())


def run(arguments: argparse.Namespace) -> int:
    if arguments.papr is None and arguments.ceiling is None:
        raise CommandError("there must be a target: give --papr, --ceiling or both")
    source = OneInput(arguments.input, arguments)
    out = OutputFile(arguments.output, arguments.output_format, source.recording.is_complex)
    for path in filter(Path.is_file, out.paths):
        refuse_to_overwrite(str(path), source.paths)
    try:
        summary = _reduce(source, out, arguments)
    except KeyboardInterrupt:
        complain(f"interrupted: {out.name} is not written")
        return INTERRUPTED

    stream = sys.stderr if arguments.output == "-" else sys.stdout
    warnings = source.warnings + summary.warnings(arguments.papr)
    if arguments.json:
        entry = {"input_file": arguments.input, "output_file": arguments.output}
        entry |= {"evm": summary.cost.evm, "excess_db": summary.cost.excess_db}
        entry |= {"before": summary.before.to_dict(), "after": summary.after.to_dict()}
        stream.write(json_line(entry | {"warnings": warnings}))
    else:
        title = printable(f"{source.name} to {out.name} ({out.format})")
        print(title, summary, sep="\n\n", file=stream)
    stream.flush()
    for text in warnings:
        complain(f"warning: {text}")
    return Status.OVER_LIMIT if summary.cost.excess_db else Status.OK
