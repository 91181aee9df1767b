"""The pass of `gr_papr analyze` that makes the report on a selection."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from ...inputs.samples import CHUNK
from ...inputs.statistics_options import StatisticsOptions
from ...measurements.conditioning.chain import PrescanResult
from ...measurements.conditioning.prescan import prescan
from ...measurements.reports.report import Report
from ...measurements.statistics.bursts import GatedBursts
from ...measurements.statistics.frames import FrameStatistics
from ...measurements.statistics.power_over_time import PowerOverTime
from ...measurements.statistics.stream import Follower, StreamStatistics
from ...measurements.statistics.timeline import Timeline
from ...recordings.codes import check_rails_at
from ..advice import advice
from ..console import Interrupt
from .idle_time import IdleTime
from .reading import SelectionReader
from .selection import Selection

_AFTER_INTERRUPT = 1 << 24
"""The most samples that are measured after Ctrl-C has broken off a prescan."""


@dataclass(frozen=True)
class Result:
    selection: Selection
    report: Report
    warnings: list[str]
    prescan: PrescanResult | None
    """None for a pipe."""
    frames: FrameStatistics | None
    over_time: PowerOverTime | None


def _prescanned(
    selection: Selection, options: StatisticsOptions, interrupt: Interrupt
) -> tuple[SelectionReader, PrescanResult | None]:
    reader = SelectionReader(selection, interrupt, options.threads)
    if selection.recording.length is None:
        return reader, None
    found = prescan(options, reader.in_turn)
    if interrupt.happened:  # Nothing has been counted yet.
        count = min(max(reader.furthest, CHUNK), _AFTER_INTERRUPT, selection.count or 0)
        reader = SelectionReader(replace(selection, count=count), None, 1)
        found = prescan(options, reader.in_turn)
    return reader, found


def measure_selection(
    selection: Selection,
    options: StatisticsOptions,
    interrupt: Interrupt,
    *,
    frames: FrameStatistics | None,
    over_time: PowerOverTime | None,
    on_burst: Callable[[Report], None] | None,
    followers: Sequence[Follower],
) -> Result:
    recording = selection.recording
    reader, found = _prescanned(selection, options, interrupt)
    timeline = Timeline(recording.sample_rate, recording.frequency)
    statistics = StreamStatistics(options, timeline, selection.start, found)
    bursts = GatedBursts(statistics, on_burst) if on_burst else None
    idle = IdleTime(selection, options) if options.gate_db is None and not options.band else None
    statistics.followers += [each.follow for each in (frames, over_time) if each]
    statistics.followers += [*followers, *(idle.followers if idle else [])]

    if reader.can_run_parallel and statistics.can_run_parallel:
        for stretches in reader.in_parallel(takes_codes=statistics.is_plain):
            statistics.push_parallel(stretches)
    else:
        for x in reader.in_turn():
            statistics.push(x)
    (bursts or statistics).finish()
    if frames:
        frames.finish()

    report = statistics.report()
    idle_share = idle.share(report, interrupt) if idle else 0.0
    check_rails_at(recording, selection.channel, report.peak_index)
    warnings = recording.warnings + advice(report, options, idle_share)
    if options.gate_db == "auto" and report.gate_db is None and report.samples:
        warnings.append("--gate auto found no idle time, and kept every sample")
    if interrupt.happened and recording.length and report.total_samples != selection.count:
        warnings.append("interrupted: this covers only the start of the file")
    return Result(selection, report, warnings, found, frames, over_time)
