"""The flags of `gr_papr reduce`, and its run."""

import argparse
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

from ...inputs import options
from ...kernels.constants import Samples
from ...measurements.reports.report import Report
from ...measurements.reports.timeline import Timeline
from ...recordings.spool import Spool
from ...signals.cfr.band_evm import BandEvm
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
) -> Summary:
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

    distinct = list(dict.fromkeys(bands))
    in_bands = BandEvm(distinct, rate, backend) if len(distinct) > 1 else None

    def take(x: Samples, y: Samples) -> None:
        before.push(x)
        after.push(y)
        write(y)
        if in_bands:
            in_bands.push(x, y)

    for x in all_of_input(source, interrupt):
        take(x, reducer.push(x))
    take((y := reducer.finish())[:0], y)
    cost = reducer.take_cost()
    require_valid_samples(report := before.report(cost), source.name)
    source.check_rails_at(report.peak_index)
    warnings = _warnings(cost, report, arguments.papr, bool(reducer.envelope))
    warnings += filter(None, [reducer.envelope_warning])
    evms = list(zip(distinct, in_bands.evms(), strict=True)) if in_bands else []
    listed = [{"center": band.center, "width": band.width, "evm": evm} for band, evm in evms]
    fields = {"evm": cost.evm, "excess_db": cost.excess_db, "bands": listed}
    return Summary(report, after.report(cost), None, warnings, cost.evm or 0.0, fields, evms)


def _warnings(cost: Cost, before: Report, papr_db: float | None, is_audio: bool) -> list[str]:
    found = [cost.shortfall] if cost.shortfall else []
    if cost.needs_ceiling and papr_db is not None and before.average_db is not None:
        ceiling_db = before.average_db - before.offset_db + papr_db
        found[0] += f". Try --ceiling {ceiling_db:.1f}, and lower that until the PAPR is low enough"
    if cost.ceiling_warning:
        unless = ", unless it is speech, which tolerates more" * is_audio
        found.append(f"{cost.ceiling_warning}, with --peak or --average{unless}")
    return found


def _description(after: Report, level: Level) -> str:
    """It states what was reached, which may not be the target."""
    reached = f"Peaks reduced to a PAPR of {after.papr_db or 0:.2f} dB"
    return (
        reached
        + " of the envelope" * after.envelope
        + (f", and scaled to {level}" if level else "")
    )


def run(arguments: argparse.Namespace) -> int:
    if arguments.papr is None and arguments.ceiling is None:
        raise CommandError(
            "there must be a target: give --papr, --ceiling or both. "
            "To change only the level, use gr_papr scale"
        )
    source, level = OneInput(arguments.input, arguments), level_of(arguments)
    out = open_output(source, arguments)
    summary: Summary
    try:
        with (
            Interrupt() as interrupt,
            out.writing(lambda: _description(summary.after, level)) as write,
        ):
            if not level:
                summary = _reduce(source, arguments, interrupt, write)
            else:
                with closing(Spool(source.recording.is_complex)) as spool:
                    summary = _reduce(source, arguments, interrupt, spool.write)
                    gain_db = gain_to_level_db(level, summary.after, source.name)
                    reduced = all_of(spool.read(), spool.length, interrupt)
                    after = write_scaled(reduced, gain_db, summary.after, write)
                    summary = replace(summary, after=after, gain_db=gain_db)
    except KeyboardInterrupt:
        complain(f"interrupted: {out.name} is not written")
        return INTERRUPTED

    summary.show(source, out, arguments)
    return Status.OVER_LIMIT if summary.more_fields["excess_db"] else Status.OK
