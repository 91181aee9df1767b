"""The flags of `gr_papr reduce`, and its run."""

import argparse
from collections.abc import Callable
from contextlib import closing

from ...inputs import options
from ...kernels.constants import Samples
from ...measurements.reports.report import Report
from ...measurements.reports.timeline import Timeline
from ...recordings.spool import Spool
from ...signals.cfr.peak_reduction import PeakReducer
from ...signals.cfr.reports import EnvelopeFigures, SignalFigures
from ...signals.cfr.target_check import Cost
from ...signals.scaling import Level, write_scaled
from .. import arguments as flags
from ..bands import band_in
from ..console import INTERRUPTED, CommandError, Interrupt, Status, complain
from ..input_files import add_input_flags, options_for
from ..one_input import OneInput
from ..writing.level_flags import add_level_flags, gain_to_level_db, level_of, require_valid_samples
from ..writing.output_flags import add_file_arguments, add_output_flags, open_output
from ..writing.passes import all_of, all_of_input
from ..writing.summary import Summary


def _decibels(low: float) -> Callable[[str], float]:
    return flags.checked(lambda value: options.number("it", value, low, options.MAX_DB))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Exit status: 0 success, 1 error, 2 wrong usage, 3 the file was written, but its "
        "peaks are above the target."
    )
    parser.set_defaults(clip_level=None)
    add_file_arguments(parser)

    group = parser.add_argument_group("target")
    add = group.add_argument
    add(
        "--papr",
        type=_decibels(0),
        metavar="DB",
        help="target PAPR in dB: the true peak, which may lie between samples, relative to the "
        "average power",
    )
    add(
        "--ceiling",
        type=_decibels(-options.MAX_DB),
        metavar="DBFS",
        help="limit for the true peak in dBFS. It applies before --peak or --average scales the "
        "signal",
    )
    add(
        "--band",
        type=flags.typed_band,
        action="append",
        required=True,
        metavar="CENTER:WIDTH",
        help="the band that the signal occupies, in Hz, such as 0:18M. CENTER is an offset from "
        "the center frequency; above half the sample rate, it is an absolute frequency. "
        "Repeat the flag for each carrier",
    )
    flags.add_envelope_flag(group)
    flags.add_backend_flag(group)
    level = parser.add_argument_group(
        "level after CFR",
        "0 dBFS is the full scale of a digital-to-analog converter (DAC). Without these "
        "flags, the signal is not scaled.",
    )
    add_level_flags(level, required=False)
    add_input_flags(parser.add_argument_group("input"))
    add_output_flags(parser)


def _reduce(
    source: OneInput,
    arguments: argparse.Namespace,
    interrupt: Interrupt,
    write: Callable[[Samples], object],
) -> tuple[Report, Report, Cost, list[str]]:
    """Return the reports of the input and the output, the cost, and the warnings."""
    recording, rate = source.recording, source.recording.sample_rate
    bands = [band_in(band, rate, recording.frequency) for band in arguments.band]
    papr_db, ceiling_db, backend = arguments.papr, arguments.ceiling, arguments.backend
    assert rate
    try:
        reducer = PeakReducer(
            papr_db,
            bands,
            rate,
            backend,
            ceiling_db,
            recording.is_complex,
            envelope=arguments.envelope,
        )
    except (ValueError, RuntimeError) as error:
        raise CommandError(str(error)) from None
    given = flags.checked_options(oversample=8, backend=backend, envelope=arguments.envelope)
    fitted, timeline = options_for(recording, given, arguments), Timeline(rate, recording.frequency)
    before, after = (
        EnvelopeFigures(fitted, timeline, bands)
        if fitted.envelope
        else SignalFigures(fitted, timeline)
        for _ in range(2)
    )

    for x in all_of_input(source, interrupt):
        before.push(x)
        after.push(y := reducer.push(x))
        write(y)
    after.push(y := reducer.finish())
    write(y)
    cost = reducer.take_cost()
    require_valid_samples(report := before.report(cost), source.name)
    source.check_rails_at(report.peak_index)
    warnings = list(filter(None, [cost.shortfall, reducer.envelope_warning]))
    if cost.ceiling_warning:
        warnings.append(f"{cost.ceiling_warning}, with --peak or --average")
    return report, after.report(cost), cost, warnings


def _description(arguments: argparse.Namespace, level: Level) -> str:
    limits = {"a PAPR of {:g} dB": arguments.papr, "a ceiling of {:g} dBFS": arguments.ceiling}
    target = " and ".join(text.format(db) for text, db in limits.items() if db is not None)
    target += " of the envelope" * arguments.envelope
    return f"Peaks reduced to {target}" + (f", and scaled to {level}" if level else "")


def run(arguments: argparse.Namespace) -> int:
    if arguments.papr is None and arguments.ceiling is None:
        raise CommandError(
            "there must be a target: give --papr, --ceiling or both. "
            "To change only the level, use gr_papr scale"
        )
    source, level, gain_db = OneInput(arguments.input, arguments), level_of(arguments), None
    out = open_output(source, arguments)
    try:
        with Interrupt() as interrupt, out.writing(_description(arguments, level)) as write:
            if not level:
                before, after, cost, warnings = _reduce(source, arguments, interrupt, write)
            else:
                with closing(Spool(source.recording.is_complex)) as spool:
                    before, after, cost, warnings = _reduce(
                        source, arguments, interrupt, spool.write
                    )
                    gain_db = gain_to_level_db(level, after, source.name)
                    reduced = all_of(spool.read(), spool.length, interrupt)
                    after = write_scaled(reduced, gain_db, after, write)
    except KeyboardInterrupt:
        complain(f"interrupted: {out.name} is not written")
        return INTERRUPTED

    fields = {"evm": cost.evm, "excess_db": cost.excess_db}
    Summary(before, after, gain_db, warnings, cost.evm or 0.0, fields).show(source, out, arguments)
    return Status.OVER_LIMIT if cost.excess_db else Status.OK
