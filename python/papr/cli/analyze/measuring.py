"""One pass of `gr_papr analyze` over a stretch of a recording."""

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ...kernels.constants import Samples
from ...measurements.conditioning.dc import without_dc
from ...measurements.conditioning.gate import Piece
from ...measurements.reports.report import Place, Report
from ...measurements.statistics.arrays import settle
from ...measurements.statistics.bursts import GatedBursts
from ...measurements.statistics.frames import FrameStatistics
from ...measurements.statistics.options import Recorder, StatisticsOptions
from ...measurements.statistics.power_over_time import PowerOverTime
from ..advice import advice
from ..console import Interrupt
from .subject import Subject

_PROGRESS_DELAY = 0.5


@dataclass(frozen=True)
class Result:
    subject: Subject
    report: Report
    warnings: list[str]
    overview: PowerOverTime
    frames: FrameStatistics | None


def _with_progress(pieces: Iterator[Samples], subject: Subject) -> Iterator[Samples]:
    if not sys.stderr.isatty():
        yield from pieces
        return
    from tqdm import tqdm

    style = {"unit": "S", "unit_scale": True, "leave": False, "delay": _PROGRESS_DELAY}
    with tqdm(desc=subject.name[-30:], total=subject.count, file=sys.stderr, **style) as bar:
        for piece in pieces:
            yield piece
            bar.update(len(piece))


def measure_subject(
    subject: Subject,
    setup: StatisticsOptions,
    frames: FrameStatistics | None,
    on_burst: Callable[[Report], None] | None,
    interrupt: Interrupt,
) -> Result:
    recording = subject.recording

    def read() -> Iterator[Samples]:
        pieces = recording.read(subject.channel, subject.start, subject.count)
        return _with_progress(interrupt.until(pieces), subject)

    settled = setup if recording.length is None else settle(setup, read)
    recorder = Recorder(settled)
    overview = PowerOverTime(recording.is_complex, subject.count, setup.backend)
    bursts = None
    if on_burst and settled.gate_db is not None:
        bursts = GatedBursts(settled, recording.sample_rate, subject.start)
        bursts.timeline.frequency = recording.frequency

    def follow(pieces: list[Piece], ended: list[Report]) -> None:
        for piece in pieces:
            if len(signal := without_dc(piece.samples, piece.dc)):
                overview.push(signal)
                if frames:
                    frames.push(signal)
        for burst in ended:
            assert on_burst
            on_burst(burst)

    for x in read():
        follow(recorder.push(x), bursts.push(x) if bursts else [])
    follow(recorder.finish(), bursts.finish() if bursts else [])
    if frames:
        frames.finish()

    report = recorder.report(Place(subject.start, recording.sample_rate, None, recording.frequency))
    survey = overview.survey if setup.gate_db is None else None
    warnings = recording.warnings + advice(report, setup, survey)
    if setup.gate_db == "auto" and report.gate_db is None and report.samples:
        warnings.append("--gate auto found no idle time, and kept every sample")
    if interrupt.happened and recording.length is not None:
        warnings.append("interrupted: this covers only the start of the file")
    return Result(subject, report, warnings, overview, frames)
