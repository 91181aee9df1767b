"""One pass of `gr_papr analyze` over a stretch of a recording."""

import itertools
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from ...inputs.samples import CHUNK
from ...kernels.constants import Samples
from ...measurements.conditioning.chain import foresee
from ...measurements.conditioning.piece import Piece
from ...measurements.reports.report import Report
from ...measurements.statistics.frames import FrameStatistics
from ...measurements.statistics.options import StatisticsOptions
from ...measurements.statistics.power_over_time import PowerOverTime
from ...measurements.statistics.stream import Follower, StreamStatistics
from ...measurements.statistics.timeline import Timeline
from ..advice import advice
from ..bands import band_in
from ..console import Interrupt
from .passes import Passes
from .subject import Subject

_AFTER_INTERRUPT = 1 << 24
"""The most samples that are measured after Ctrl-C has broken off a first pass."""
_SURVEYED = 1 << 24
"""About so many samples of a longer file are enough for the advice on idle time."""
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Result:
    subject: Subject
    report: Report
    warnings: list[str]
    overview: PowerOverTime
    frames: FrameStatistics | None


class _Surveyor:
    """Shows a share of the pieces, by a step that no rhythm of bursts keeps time with."""

    def __init__(self, overview: PowerOverTime, share: float) -> None:
        self._overview, self._share = overview, share
        self._numbers, self._lock = itertools.count(), threading.Lock()

    def choose(self) -> Follower | None:
        return self._show if next(self._numbers) * _GOLDEN % 1 < self._share else None

    def follow(self, piece: Piece) -> None:
        if show := self.choose():
            show(piece)

    def _show(self, piece: Piece) -> None:
        with self._lock:
            self._overview.follow(piece)


def _each_burst(statistics: StreamStatistics, stream: Iterable[Samples]) -> Iterator[Report]:
    from ...measurements.statistics.bursts import GatedBursts

    bursts = GatedBursts(statistics)
    for x in stream:
        yield from bursts.push(x)
    yield from bursts.finish()


def measure_subject(
    subject: Subject,
    options: StatisticsOptions,
    frames: FrameStatistics | None,
    on_burst: Callable[[Report], None] | None,
    interrupt: Interrupt,
    is_plotted: bool,
) -> Result:
    if options.band:
        rate, frequency = subject.recording.sample_rate, subject.recording.frequency
        options = replace(options, band=band_in(options.band, rate, frequency), sample_rate=rate)
    recording, foresight = subject.recording, None
    read = Passes(subject, interrupt, options.threads)
    if recording.length is not None:
        foresight = foresee(options, read)
        if interrupt.happened:  # Nothing has been counted yet.
            count = min(max(read.furthest, CHUNK), _AFTER_INTERRUPT, subject.count or 0)
            foresight = foresee(options, read := Passes(replace(subject, count=count), None, 1))

    timeline = Timeline(recording.sample_rate, recording.frequency)
    statistics = StreamStatistics(options, timeline, subject.start, foresight)
    overview = PowerOverTime(recording.is_complex, subject.count, options.backend)

    statistics.followers += [frames.follow] if frames else []
    gets_advice = options.gate_db is None and not options.band
    share = 1 if is_plotted else _SURVEYED / max(1, subject.count or 0) * gets_advice
    surveyor = _Surveyor(overview, share)
    # Asked first, since any follower rules out shares. Those go by `choose` instead.
    is_shared = read.can_share and statistics.takes_shares and not is_plotted
    statistics.followers.append(surveyor.follow)
    if on_burst:
        for burst in _each_burst(statistics, read()):
            on_burst(burst)
    elif is_shared:
        for stretches in read.rounds():
            statistics.push_shares(stretches, surveyor.choose)
    else:
        for x in read():
            statistics.push(x)
        statistics.finish()
    if frames:
        frames.finish()

    report = statistics.report()
    idle = overview.idle_time.share() if gets_advice else 0.0
    warnings = recording.warnings + advice(report, options, idle)
    if options.gate_db == "auto" and report.gate_db is None and report.samples:
        warnings.append("--gate auto found no idle time, and kept every sample")
    if interrupt.happened and recording.length and report.total_samples != subject.count:
        warnings.append("interrupted: this covers only the start of the file")
    return Result(subject, report, warnings, overview, frames)
