"""Statistics of a live stream, reported at intervals."""

from dataclasses import dataclass, replace

from ...inputs.samples import CHUNK
from ...kernels.constants import Samples
from ..reports.report import Place, Report
from .figures import make_report
from .options import Recorder, StatisticsOptions
from .timeline import Timeline


@dataclass(frozen=True)
class _Mark:
    """The start of a stretch: its place, and the samples that had been lost before it."""

    place: Place
    lost_before: int


class Analysis:
    """Not thread-safe. Tell `timeline` of each tag just before pushing the sample that bears it.

    With `interval` 0 nothing is reported unasked.
    """

    def __init__(
        self, setup: StatisticsOptions, sample_rate: float | None, interval: int, cumulative: bool
    ) -> None:
        self.setup = setup
        self.interval = interval
        self.timeline = Timeline(sample_rate)
        self.position = 0
        self._cumulative = cumulative
        self.reset()

    @property
    def invalid(self) -> int:
        """Invalid samples that have been counted; those still held back are not among them."""
        return self._earlier.invalid + self._recorder.tally.invalid

    def reset(self) -> None:
        self._recorder = Recorder(self.setup)
        self._earlier = self.setup.new_tally()
        """The intervals that have been reported one by one."""
        self._start: _Mark | None = None
        self._interval_start: _Mark | None = None
        self._unreported = 0
        self._lost_so_far = self.timeline.lost

    def set_offset_db(self, offset_db: float) -> None:
        self.setup = self._recorder.setup = replace(self.setup, offset_db=offset_db)

    def push(self, x: Samples) -> list[Report]:
        """Take the next samples, and return the reports that fall due in them."""
        reports = []
        while len(x):
            if not self._interval_start:
                self._interval_start = self._mark()
                self._start = self._start or self._interval_start
            room = max(1, self.interval - self._unreported) if self.interval else CHUNK
            piece, x = x[: min(room, CHUNK)], x[min(room, CHUNK) :]
            self._recorder.push(piece)
            self.position += len(piece)
            self._unreported += len(piece)
            self._lost_so_far = self.timeline.lost
            if self.interval and self._unreported >= self.interval:
                reports += self.close_interval()
        return reports

    def close_interval(self) -> list[Report]:
        """End the interval here, and return its report if it has samples."""
        if not self._unreported:
            return []
        if self._cumulative:
            report = self.report()
        else:
            recorder = self._recorder
            recorder.finish()
            place = self._place(self._interval_start)
            gate_db = recorder.conditioner.gate_db
            report = make_report(recorder.tally, self.setup.offset_db, gate_db, place)
            recorder.join(self._earlier, recorder.tally)
            recorder.tally = self.setup.new_tally()
        self._unreported = 0
        self._interval_start = None
        return [report]

    def report(self) -> Report:
        """Report on all samples since the start or the last reset."""
        recorder = self._recorder
        if self._earlier.length:
            recorder = recorder.finished_copy()
            recorder.join(self._earlier.copy(), recorder.tally)
        return recorder.report(self._place(self._start))

    def _mark(self) -> _Mark:
        return _Mark(self.timeline.place(self.position), self._lost_so_far)

    def _place(self, start: _Mark | None) -> Place:
        start = start or self._mark()
        return replace(
            start.place,
            sample_rate=self.timeline.sample_rate,
            frequency=self.timeline.frequency,
            lost=self.timeline.lost - start.lost_before,
        )
