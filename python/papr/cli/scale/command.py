"""The flags of `gr_papr scale`, and its run."""

import argparse
from collections.abc import Iterator
from contextlib import ExitStack, closing

from ...kernels.constants import Samples
from ...measurements.reports.report import filter_warning, true_peak_warning
from ...measurements.reports.timeline import Timeline
from ...measurements.statistics.idle_time import IdleTime, idle_time
from ...measurements.statistics.stream import measure_record
from ...recordings.spool import Spool
from ...recordings.writing.output_file import OutputFile
from ...signals.scaling import write_scaled
from .. import arguments as flags
from ..console import INTERRUPTED, Interrupt, Status, complain
from ..input_files import add_input_flags, options_for
from ..one_input import OneInput
from ..writing.level_flags import add_level_flags, gain_to_level_db, level_of, require_valid_samples
from ..writing.output_flags import add_file_arguments, add_output_flags, open_output
from ..writing.passes import all_of, all_of_input
from ..writing.summary import Summary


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


def _idle_warning(idle: IdleTime | None) -> list[str]:
    if not idle:
        return []
    return [
        f"the signal is idle {idle.share:.0%} of the time, so its bursts are {idle.rise_db:.1f} dB "
        "over --average: with --gate auto, the level is that of the bursts"
    ]


def _scale(source: OneInput, out: OutputFile, arguments: argparse.Namespace) -> Summary:
    recording, level = source.recording, level_of(arguments)
    given = {name: getattr(arguments, name) for name in ("gate_db", "envelope", "backend")}
    options = options_for(recording, flags.checked_options(oversample=8, **given), arguments)
    with (
        Interrupt() as interrupt,
        out.writing(lambda: f"Scaled to {level}") as write,
        ExitStack() as stack,
    ):
        spool = None
        if recording.length is None:
            spool = stack.enter_context(closing(Spool(recording.is_complex)))
            for x in all_of_input(source, interrupt):
                spool.write(x)

        def read() -> Iterator[Samples]:
            if spool:
                return all_of(spool.read(), spool.length, interrupt)
            return all_of_input(source, interrupt)

        before = measure_record(read, options, Timeline(recording.sample_rate, recording.frequency))
        require_valid_samples(before, source.name)
        source.check_rails_at(before.peak_index)
        gain_db, warnings = gain_to_level_db(level, before, source.name), []
        if level.average_db is not None and options.gate_db is None:
            warnings = _idle_warning(idle_time(read, options, before))
        if level.average_db is None:
            warnings += filter(None, [true_peak_warning(before)])
        warnings += filter(None, [filter_warning(before)])
        return Summary(before, write_scaled(read(), gain_db, before, write), gain_db, warnings)


def run(arguments: argparse.Namespace) -> int:
    source = OneInput(arguments.input, arguments)
    out = open_output(source, arguments)
    try:
        summary = _scale(source, out, arguments)
    except KeyboardInterrupt:
        complain(f"interrupted: {out.name} is not written")
        return INTERRUPTED
    summary.show(source, out, arguments)
    return Status.OK
