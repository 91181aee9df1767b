"""The pass of `gr_papr analyze` that makes the reports on a selection, one for each band."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from ...inputs.samples import CHUNK, Reader
from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import Samples
from ...measurements.conditioning.chain import PrescanResult
from ...measurements.conditioning.prescan import prescan
from ...measurements.excerpts.close_view import CloseView, close_view, samples_for_view
from ...measurements.excerpts.keeper import ExcerptKeeper
from ...measurements.reports.report import Report
from ...measurements.reports.timeline import Timeline
from ...measurements.statistics import idle_time
from ...measurements.statistics.band_statistics import Follower
from ...measurements.statistics.bursts import GatedBursts
from ...measurements.statistics.frames import FrameStatistics
from ...measurements.statistics.idle_time import IdleTime, TrialGate
from ...measurements.statistics.power_over_time import PowerOverTime
from ...measurements.statistics.stream import StreamStatistics
from ...recordings.converter_codes import check_rails_at
from ..console import Interrupt
from ..report_warnings import advice, gate_advice, idle_advice
from .reading import SelectionReader
from .selection import Selection
from .transient_search import TransientSearch

T = TypeVar("T")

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
    checks_reach: bool = True
    """Whether to warn of what the band's filter lets in past its edges."""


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
    selection: Selection,
    scan: Callable[[Reader], T],
    threads: int,
    bands: int,
    interrupt: Interrupt,
) -> tuple[SelectionReader, T | None]:
    reader = SelectionReader(selection, interrupt, threads)
    if selection.recording.length is None:
        return reader, None
    found = scan(reader.in_turn)
    if interrupt.happened:  # Nothing has been counted yet.
        count = min(max(reader.furthest, CHUNK), _AFTER_INTERRUPT // bands, selection.count or 0)
        reader = SelectionReader(replace(selection, count=count), None, 1)
        found = scan(reader.in_turn)
    return reader, found


class _Measurement:
    """Of one band of the statistics."""

    def __init__(
        self, request: Request, statistics: StreamStatistics, band: int, found: PrescanResult | None
    ) -> None:
        self._request, self._found = request, found and found.of_band(band)
        selection, options, recording = (
            request.selection,
            request.options,
            request.selection.recording,
        )
        self._counted = counted = statistics.bands[band]
        self._bursts = GatedBursts(statistics, request.on_burst, band) if request.on_burst else None
        self._with_rate = replace(options, sample_rate=recording.sample_rate)
        if request.over_time:
            counted.excerpts = ExcerptKeeper(0, samples_for_view(self._with_rate, counted.reach))
        self._gate = self._reach = None
        self._seeks_idle_time = not options.band and options.gate_db is None
        self._is_long = (selection.count or 0) > idle_time.LONG
        if options.band and request.checks_reach:
            from ...measurements.spectrum.filter_reach import FilterReach

            self._reach = FilterReach(options, recording.is_complex, bool(request.frames))
        is_read_once = recording.length is None or (self._is_long and not recording.seeks_freely)
        if self._seeks_idle_time and is_read_once:
            self._gate = TrialGate(options)
        parts = request.frames, request.over_time, self._reach, self._gate
        counted.followers += [each.follow for each in parts if each]
        counted.followers += request.followers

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

    def finish(self, report: Report, interrupt: Interrupt, search: TransientSearch) -> Result:
        """Call it once the statistics have finished."""
        request, selection, options = self._request, self._request.selection, self._request.options
        if self._bursts:
            self._bursts.finish()
        if request.frames:
            request.frames.finish()
        recording = selection.recording
        idle = self._idle_time(report, interrupt) if self._seeks_idle_time else None
        check_rails_at(recording, selection.channel, report.peak_index)
        warnings = recording.warnings + advice(report, options) + idle_advice(idle)
        warnings += search.advice(report)
        warnings += self._reach.warnings() if self._reach else []
        gaps = recording.gaps_in(selection.start, report.total_samples)
        report = replace(report, lost=sum(size for _, size in gaps))
        warnings += gate_advice(report, options)
        if interrupt.happened and recording.length and report.total_samples != selection.count:
            warnings.append("interrupted: this covers only the start of the file")
        excerpt = keeper.excerpt(report) if (keeper := self._counted.excerpts) else None
        return Result(
            selection,
            report,
            warnings,
            self._found,
            request.frames,
            request.over_time,
            self._counted.reach,
            close_view(excerpt, self._with_rate) if excerpt else None,
        )


def measure_selection(
    selection: Selection,
    requests: Sequence[Request],
    interrupt: Interrupt,
    with_whole: bool = False,
) -> tuple[list[Result], Report | None]:
    """The requests differ only in their band, and share each pass over the samples.

    `with_whole` also returns a report on the signal without any band.
    """
    options, recording = requests[0].options, selection.recording
    bands = [request.options.band for request in requests if request.options.band]
    unfiltered = replace(options, band=None)

    def scan(read: Reader) -> tuple[PrescanResult, PrescanResult | None]:
        found = prescan(options, read, bands)
        with_dc = replace(unfiltered, remove_dc=found.dc)
        return found, prescan(with_dc, read) if with_whole else None

    reader, scanned = _prescanned(selection, scan, options.threads, len(requests), interrupt)
    found, found_in_whole = scanned or (None, None)
    timeline = Timeline(recording.sample_rate, recording.frequency)
    statistics = StreamStatistics(
        options, timeline, selection.start, found, bands=bands, full_rate=bool(requests[0].frames)
    )
    measurements = [_Measurement(one, statistics, n, found) for n, one in enumerate(requests)]
    search = TransientSearch(selection, options.backend, interrupt)
    whole = StreamStatistics(unfiltered, prescan=found_in_whole) if with_whole else None
    if reader.can_run_parallel and statistics.can_run_parallel:
        for stretches in reader.in_parallel(takes_codes=statistics.is_plain):
            statistics.push_parallel(stretches)
    else:
        for x in reader.in_turn():
            search.follow(x)
            statistics.push(x)
            if whole:
                whole.push(x)
    statistics.finish()
    pairs = zip(measurements, statistics.reports(), strict=True)
    results = [measurement.finish(report, interrupt, search) for measurement, report in pairs]
    return results, whole.report() if whole else None
