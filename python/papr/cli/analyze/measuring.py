"""The pass of `gr_papr analyze` that makes the reports on a selection, one for each band."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from ...inputs.samples import CHUNK
from ...inputs.statistics_options import StatisticsOptions
from ...measurements.conditioning.chain import PrescanResult
from ...measurements.conditioning.prescan import prescan_bands
from ...measurements.reports.report import Report
from ...measurements.statistics.bursts import GatedBursts
from ...measurements.statistics.frames import FrameStatistics
from ...measurements.statistics.power_over_time import PowerOverTime
from ...measurements.statistics.stream import Follower, StreamStatistics
from ...measurements.statistics.timeline import Timeline
from ...recordings.converter_codes import check_rails_at
from ..console import Interrupt
from ..report_warnings import advice
from .idle_time import IdleTime
from .reading import SelectionReader
from .selection import Selection

_AFTER_INTERRUPT = 1 << 24
"""The most samples that are measured after Ctrl-C has broken off a prescan."""


@dataclass(frozen=True)
class Request:
    """For one report."""

    selection: Selection
    options: StatisticsOptions
    frames: FrameStatistics | None = None
    over_time: PowerOverTime | None = None
    on_burst: Callable[[Report], None] | None = None
    followers: list[Follower] = field(default_factory=list)
    wants_advice: bool = True


@dataclass(frozen=True)
class Result:
    selection: Selection
    report: Report
    warnings: list[str]
    prescan: PrescanResult | None
    """None for a pipe."""
    frames: FrameStatistics | None
    over_time: PowerOverTime | None
    left_out: int
    """The samples at each end for which the filter was not full."""


def _prescanned(
    selection: Selection, each: list[StatisticsOptions], interrupt: Interrupt
) -> tuple[SelectionReader, Sequence[PrescanResult | None]]:
    reader = SelectionReader(selection, interrupt, each[0].threads)
    if selection.recording.length is None:
        return reader, [None] * len(each)
    found = prescan_bands(each, reader.in_turn)
    if interrupt.happened:  # Nothing has been counted yet.
        count = min(
            max(reader.furthest, CHUNK), _AFTER_INTERRUPT // len(each), selection.count or 0
        )
        reader = SelectionReader(replace(selection, count=count), None, 1)
        found = prescan_bands(each, reader.in_turn)
    return reader, found


class _Measurement:
    def __init__(self, request: Request, found: PrescanResult | None) -> None:
        self._request, self._found = request, found
        selection, options, recording = (
            request.selection,
            request.options,
            request.selection.recording,
        )
        timeline = Timeline(recording.sample_rate, recording.frequency)
        self.statistics = StreamStatistics(options, timeline, selection.start, found)
        self._bursts = GatedBursts(self.statistics, request.on_burst) if request.on_burst else None
        self._idle = self._reach = None
        if request.wants_advice and options.band:
            from ...measurements.spectrum.filter_reach import FilterReach

            self._reach = FilterReach(options, recording.is_complex)
        elif request.wants_advice and options.gate_db is None:
            self._idle = IdleTime(selection, options)
        parts = request.frames, request.over_time, self._reach
        self.statistics.followers += [each.follow for each in parts if each]
        self.statistics.followers += request.followers + (
            self._idle.followers if self._idle else []
        )

    def finish(self, interrupt: Interrupt) -> Result:
        request, selection, options = self._request, self._request.selection, self._request.options
        (self._bursts or self.statistics).finish()
        if request.frames:
            request.frames.finish()
        report, recording = self.statistics.report(), selection.recording
        idle_share = self._idle.share(report, interrupt) if self._idle else 0.0
        check_rails_at(recording, selection.channel, report.peak_index)
        warnings = recording.warnings + advice(report, options, idle_share)
        warnings += self._reach.warnings() if self._reach else []
        gaps = recording.gaps_in(selection.start, report.total_samples)
        report = replace(report, lost=sum(size for _, size in gaps))
        if options.gate_db == "auto" and report.gate_db is None and report.samples:
            warnings.append("--gate auto found no idle time, and kept every sample")
        if interrupt.happened and recording.length and report.total_samples != selection.count:
            warnings.append("interrupted: this covers only the start of the file")
        return Result(
            selection,
            report,
            warnings,
            self._found,
            request.frames,
            request.over_time,
            self.statistics.delay,
        )


def measure_selection(
    selection: Selection, requests: Sequence[Request], interrupt: Interrupt
) -> list[Result]:
    """The requests differ only in their band, and share each pass over the samples."""
    reader, found = _prescanned(selection, [request.options for request in requests], interrupt)
    measurements = [_Measurement(*both) for both in zip(requests, found, strict=True)]
    first = measurements[0].statistics
    if len(measurements) == 1 and reader.can_run_parallel and first.can_run_parallel:
        for stretches in reader.in_parallel(takes_codes=first.is_plain):
            first.push_parallel(stretches)
    else:
        for x in reader.in_turn():
            for measurement in measurements:
                measurement.statistics.push(x)
    return [measurement.finish(interrupt) for measurement in measurements]
