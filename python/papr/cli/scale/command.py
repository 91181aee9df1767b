"""The flags of `gr_papr scale`, and its run."""

import argparse
from collections.abc import Iterator
from contextlib import ExitStack, closing
from dataclasses import replace

from ...inputs.samples import Reader
from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import Samples
from ...measurements.conditioning.prescan import prescan
from ...measurements.reports.report import Report, filter_warning
from ...measurements.statistics.stream import StreamStatistics
from ...measurements.statistics.timeline import Timeline
from ...recordings.spool import Spool
from .. import arguments as flags
from ..console import INTERRUPTED, Interrupt, Status, complain
from ..input_files import add_input_flags, options_for
from ..one_input import OneInput
from ..writing.level import Level, add_level_flags, require_valid_samples, write_scaled
from ..writing.output_file import OutputFile, add_file_arguments, add_output_flags
from ..writing.passes import all_of, all_of_input
from ..writing.summary import Summary

_NOTABLE_DB = 0.2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit status: 0 success, 1 error, 2 wrong usage."
    parser.set_defaults(clip_level=None)
    add_file_arguments(parser)
    group = parser.add_argument_group(
        "level", "With --gate, the level is that of the bursts. The idle time is still written."
    )
    add_level_flags(group, required=True)
    flags.add_envelope_flag(group)
    flags.add_gate_flag(group)
    flags.add_backend_flag(group)
    add_input_flags(parser.add_argument_group("input"))
    add_output_flags(parser)


def _measured(read: Reader, options: StatisticsOptions, source: OneInput) -> Report:
    timeline = Timeline(source.recording.sample_rate, source.recording.frequency)
    statistics = StreamStatistics(options, timeline, prescan=prescan(options, read))
    for x in read():
        statistics.push(x)
    return statistics.report()


def _idle_warning(whole: Report, bursts: Report) -> list[str]:
    rise_db = (bursts.average_db or 0) - (whole.average_db or 0)
    duty = bursts.duty_cycle or 0.0
    # A gate that opens only on a few spikes leaves out most of the energy.
    if rise_db < _NOTABLE_DB or duty * 10 ** (rise_db / 10) < 0.5:
        return []
    return [
        f"the signal is idle {1 - duty:.0%} of the time, so its bursts are {rise_db:.1f} dB over "
        "--average: with --gate auto, the level is that of the bursts"
    ]


def _scale(source: OneInput, out: OutputFile, arguments: argparse.Namespace) -> Summary:
    recording, level = source.recording, Level.of(arguments)
    given = {name: getattr(arguments, name) for name in ("gate_db", "envelope", "backend")}
    options = options_for(recording, flags.checked_options(oversample=8, **given), arguments)
    with Interrupt() as interrupt, out.writing(f"Scaled to {level}") as write, ExitStack() as stack:
        spool = None
        if recording.length is None:
            spool = stack.enter_context(closing(Spool(recording.is_complex)))
            for x in all_of_input(source, interrupt):
                spool.write(x)

        def read() -> Iterator[Samples]:
            if spool:
                return all_of(spool.read(), spool.length, interrupt)
            return all_of_input(source, interrupt)

        before = _measured(read, options, source)
        require_valid_samples(before, source.name)
        source.check_rails_at(before.peak_index)
        gain_db, warnings = level.gain_db(before, source.name), []
        if level.average_db is not None and options.gate_db is None:
            gated = replace(options, gate_db="auto", oversample=1)
            warnings = _idle_warning(before, _measured(read, gated, source))
        warnings += filter(None, [filter_warning(before)])
        return Summary(before, write_scaled(read(), gain_db, before, write), gain_db, warnings)


def run(arguments: argparse.Namespace) -> int:
    source = OneInput(arguments.input, arguments)
    out = OutputFile(source, arguments, Level.of(arguments).clipping_advice)
    try:
        summary = _scale(source, out, arguments)
    except KeyboardInterrupt:
        complain(f"interrupted: {out.name} is not written")
        return INTERRUPTED
    summary.show(source, out, arguments)
    return Status.OK
