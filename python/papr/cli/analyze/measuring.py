"""The pass of `gr_papr analyze` that makes the reports on a selection, one for each band."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from ...inputs.samples import CHUNK
from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import Samples
from ...measurements.conditioning.chain import PrescanResult
from ...measurements.conditioning.prescan import prescan_bands
from ...measurements.excerpts.close_view import CloseView, close_view, samples_for_view
from ...measurements.excerpts.keeper import ExcerptKeeper
from ...measurements.reports.report import Report
from ...measurements.reports.timeline import Timeline
from ...measurements.statistics import idle_time
from ...measurements.statistics.bursts import GatedBursts
from ...measurements.statistics.frames import FrameStatistics
from ...measurements.statistics.idle_time import IdleTime, TrialGate
from ...measurements.statistics.power_over_time import PowerOverTime
from ...measurements.statistics.stream import Follower, StreamStatistics
from ...recordings.converter_codes import check_rails_at
from ..console import Interrupt
from ..report_warnings import advice, gate_advice, idle_advice
from .reading import SelectionReader
from .selection import Selection
from .transient_search import TransientSearch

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
    close_view: CloseView | None
    """Of the peak, for a request that has `over_time`."""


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
        self._with_rate = replace(options, sample_rate=recording.sample_rate)
        if request.over_time:
            length = samples_for_view(self._with_rate, self.statistics.delay)
            self.statistics.excerpts = ExcerptKeeper(0, length)
        self._gate = self._reach = None
        self._seeks_idle_time = (
            request.wants_advice and not options.band and options.gate_db is None
        )
        self._is_long = (selection.count or 0) > idle_time.LONG
        if request.wants_advice and options.band:
            from ...measurements.spectrum.filter_reach import FilterReach

            self._reach = FilterReach(options, recording.is_complex)
        is_read_once = recording.length is None or (self._is_long and not recording.seeks_freely)
        if self._seeks_idle_time and is_read_once:
            self._gate = TrialGate(options)
        parts = request.frames, request.over_time, self._reach, self._gate
        self.statistics.followers += [each.follow for each in parts if each]
        self.statistics.followers += request.followers

    def _idle_time(self, report: Report, interrupt: Interrupt) -> IdleTime | None:
        selection, options = self._request.selection, self._request.options
        if self._gate:
            return self._gate.idle_time(report)

        def read_part(start: int, count: int) -> Iterator[Samples]:
            return interrupt.until(selection.recording.read(selection.channel, start, count))

        if self._is_long:
            found = idle_time.idle_time_from_excerpts(read_part, options, report)
        else:
            found = idle_time.idle_time(lambda: interrupt.until(selection.read()), options, report)
        return None if interrupt.happened else found

    def finish(self, interrupt: Interrupt, search: TransientSearch) -> Result:
        request, selection, options = self._request, self._request.selection, self._request.options
        (self._bursts or self.statistics).finish()
        if request.frames:
            request.frames.finish()
        report, recording = self.statistics.report(), selection.recording
        idle = self._idle_time(report, interrupt) if self._seeks_idle_time else None
        check_rails_at(recording, selection.channel, report.peak_index)
        warnings = recording.warnings + advice(report, options) + idle_advice(idle)
        warnings += search.advice(report) if request.wants_advice else []
        warnings += self._reach.warnings() if self._reach else []
        gaps = recording.gaps_in(selection.start, report.total_samples)
        report = replace(report, lost=sum(size for _, size in gaps))
        warnings += gate_advice(report, options)
        if interrupt.happened and recording.length and report.total_samples != selection.count:
            warnings.append("interrupted: this covers only the start of the file")
        excerpt = keeper.excerpt(report) if (keeper := self.statistics.excerpts) else None
        return Result(
            selection,
            report,
            warnings,
            self._found,
            request.frames,
            request.over_time,
            self.statistics.delay,
            close_view(excerpt, self._with_rate) if excerpt else None,
        )


def measure_selection(
    selection: Selection, requests: Sequence[Request], interrupt: Interrupt
) -> list[Result]:
    """The requests differ only in their band, and share each pass over the samples."""
    reader, found = _prescanned(selection, [request.options for request in requests], interrupt)
    measurements = [_Measurement(*both) for both in zip(requests, found, strict=True)]
    first = measurements[0].statistics
    search = TransientSearch(selection, first.options.backend, interrupt)
    if len(measurements) == 1 and reader.can_run_parallel and first.can_run_parallel:
        for stretches in reader.in_parallel(takes_codes=first.is_plain):
            first.push_parallel(stretches)
    else:
        for x in reader.in_turn():
            search.follow(x)
            for measurement in measurements:
                measurement.statistics.push(x)
    return [measurement.finish(interrupt, search) for measurement in measurements]
