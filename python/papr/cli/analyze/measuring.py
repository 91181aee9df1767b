"""One pass of `gr_papr analyze` over a stretch of a recording."""

import itertools
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

from ...inputs.samples import CHUNK
from ...measurements.conditioning.chain import foresee
from ...measurements.conditioning.piece import Piece
from ...measurements.reports.report import Report
from ...measurements.statistics.frames import FrameStatistics
from ...measurements.statistics.options import StatisticsOptions
from ...measurements.statistics.power_over_time import PowerOverTime
from ...measurements.statistics.stream import StreamStatistics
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


def _surveyor(overview: PowerOverTime, share: float) -> Callable[[Piece], None]:
    """Show it a share of the pieces, by a step that no rhythm of bursts keeps time with."""
    numbers, lock = itertools.count(), threading.Lock()

    def survey(piece: Piece) -> None:
        if next(numbers) * _GOLDEN % 1 < share:
            with lock:
                overview.follow(piece)

    return survey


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
    survey = _surveyor(overview, share)
    if read.can_share and statistics.takes_shares and not (is_plotted or on_burst):
        for stretches in read.rounds():
            statistics.push_shares(stretches, survey)
    elif on_burst:
        from ...measurements.statistics.bursts import GatedBursts

        statistics.followers.append(survey)
        bursts = GatedBursts(statistics)
        for ended in itertools.chain(map(bursts.push, read()), map(GatedBursts.finish, [bursts])):
            for burst in ended:
                on_burst(burst)
    else:
        statistics.followers.append(survey)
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
