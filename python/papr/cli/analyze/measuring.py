"""One pass of `gr_papr analyze` over a stretch of a recording."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from ...inputs.samples import CHUNK
from ...inputs.threads import LEAST_SHARE, ahead
from ...kernels.constants import Samples
from ...measurements.conditioning.chain import foresee
from ...measurements.reports.report import Report
from ...measurements.statistics.frames import FrameStatistics
from ...measurements.statistics.options import StatisticsOptions
from ...measurements.statistics.power_over_time import PowerOverTime
from ...measurements.statistics.stream import StreamStatistics
from ...measurements.statistics.timeline import Timeline
from ..advice import advice
from ..bands import band_in
from ..console import Interrupt
from ..progress import with_progress
from .subject import Subject

_AFTER_INTERRUPT = 1 << 24
"""The most samples that are measured after Ctrl-C has broken off a first pass."""


@dataclass(frozen=True)
class Result:
    subject: Subject
    report: Report
    warnings: list[str]
    overview: PowerOverTime
    frames: FrameStatistics | None


def _shown_to(look: Callable[[Samples], None], pieces: Iterator[Samples]) -> Iterator[Samples]:
    for piece in pieces:
        look(piece)
        yield piece


class _Passes:
    """Reads a subject from its start, as often as needed."""

    def __init__(self, subject: Subject, interrupt: Interrupt | None, threads: int) -> None:
        self.reads_ahead = (
            threads > 1
            and subject.recording.length is not None
            and (subject.count or 0) > 4 * LEAST_SHARE
        )
        self._subject = subject
        self._interrupt = interrupt
        self.furthest = 0

    def __call__(self, look: Callable[[Samples], None] | None = None) -> Iterator[Samples]:
        """`look` is given each piece in the thread that reads, which has time to spare."""
        subject, done = self._subject, 0
        pieces = subject.recording.read(subject.channel, subject.start, subject.count)
        pieces = _shown_to(look, pieces) if look else pieces
        pieces = ahead(pieces) if self.reads_ahead else pieces
        pieces = self._interrupt.until(pieces) if self._interrupt else pieces
        for piece in with_progress(pieces, subject.name, subject.count):
            done += len(piece)
            self.furthest = max(self.furthest, done)
            yield piece


def measure_subject(
    subject: Subject,
    options: StatisticsOptions,
    frames: FrameStatistics | None,
    on_burst: Callable[[Report], None] | None,
    interrupt: Interrupt,
) -> Result:
    if options.band:
        rate, frequency = subject.recording.sample_rate, subject.recording.frequency
        options = replace(options, band=band_in(options.band, rate, frequency), sample_rate=rate)
    recording, read, foresight = (
        subject.recording,
        _Passes(subject, interrupt, options.threads),
        None,
    )
    if recording.length is not None:
        foresight = foresee(options, read)
        if interrupt.happened:  # Nothing has been counted yet.
            count = min(max(read.furthest, CHUNK), _AFTER_INTERRUPT, subject.count or 0)
            foresight = foresee(options, read := _Passes(replace(subject, count=count), None, 1))

    timeline = Timeline(recording.sample_rate, recording.frequency)
    statistics = StreamStatistics(options, timeline, subject.start, foresight)
    overview = PowerOverTime(recording.is_complex, subject.count, options.backend)

    statistics.followers += [frames.follow] if frames else []
    if options.remove_dc or options.band or not read.reads_ahead:
        statistics.followers.append(overview.follow)
        pieces = read()
    else:
        pieces = read(overview.push)
    if on_burst:
        from ...measurements.statistics.bursts import GatedBursts

        bursts = GatedBursts(statistics)
        for ended in itertools.chain(map(bursts.push, pieces), map(GatedBursts.finish, [bursts])):
            for burst in ended:
                on_burst(burst)
    else:
        for x in pieces:
            statistics.push(x)
        statistics.finish()
    if frames:
        frames.finish()

    report = statistics.report()
    idle = overview.idle_time.share() if options.gate_db is None and not options.band else 0.0
    warnings = recording.warnings + advice(report, options, idle)
    if options.gate_db == "auto" and report.gate_db is None and report.samples:
        warnings.append("--gate auto found no idle time, and kept every sample")
    if interrupt.happened and recording.length and report.total_samples != subject.count:
        warnings.append("interrupted: this covers only the start of the file")
    return Result(subject, report, warnings, overview, frames)
