"""The one way that samples take to a report, on arrays, in blocks and on the command line."""

import copy
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from numpy.typing import NDArray

from ...inputs.samples import CHUNK, Reader, are_codes, as_samples, chunks, is_ready
from ...inputs.statistics_options import StatisticsOptions
from ...inputs.threads import LEAST_PER_THREAD, divided, in_parallel
from ...kernels.backends import backend_name
from ...kernels.constants import Codes, Samples
from ..conditioning.chain import Conditioning, PrescanResult, cell_length
from ..conditioning.gate.idle_cells import IdleCells, IdleFinder
from ..conditioning.piece import Piece
from ..conditioning.prescan import prescan
from ..excerpts.keeper import ExcerptKeeper
from ..reports.report import Report, StreamInfo
from ..reports.timeline import Timeline
from .noise import Noise
from .power_counts import PowerCounts
from .powers import Powers
from .report_fields import make_report

Follower = Callable[[Piece], None]

_LONG_CHUNK = 64 * CHUNK
"""The C++ divides one among threads of its own: 1.4 times as fast as `push_parallel`."""


def chunk_length(options: StatisticsOptions) -> int:
    """Samples to take at once. Several passes over them should stay in the cache."""
    if backend_name(options.backend) == "python":
        return CHUNK
    has_stages = options.remove_dc or options.has_filter or options.gate_db is not None
    return 4 * CHUNK if has_stages else _LONG_CHUNK


class StreamStatistics:
    """Conditions a stream, counts it and reports on the whole, or on what came since `split`.

    Not thread-safe. Tell `timeline` of each tag just before pushing the sample that bears it.
    """

    def __init__(
        self,
        options: StatisticsOptions,
        timeline: Timeline | None = None,
        start: int = 0,
        prescan: PrescanResult | None = None,
        low_latency: bool = False,
    ) -> None:
        """`start` is the offset of the first sample. The last two are those of `Conditioning`."""
        self.options = options
        self.timeline = timeline or Timeline(options.sample_rate)
        self.start = self.position = start
        self.followers: list[Follower] = []
        """Each is given each piece once it is counted: the bursts and the frames are found so."""
        self.excerpts: ExcerptKeeper | None = None
        """Set it before the first `push`, to keep the samples around the peaks."""
        self._conditioning = Conditioning(options, prescan, low_latency)
        self.idle: IdleCells | None = None
        """For the followers: what the piece that they are given has shown to be noise."""
        self.idle_finder = None
        if options.gate_db is not None:
            self.idle_finder = IdleFinder(cell_length(options), self.delay)
        self._earlier = PowerCounts(options)
        self._latest = PowerCounts(options)
        self._first: StreamInfo | None = None
        self._lost_before = self.timeline.lost
        self._skipped: list[tuple[int, int]] = []

    @property
    def delay(self) -> int:
        """How far `split` lags behind the samples that have come in."""
        return self._conditioning.delay

    @property
    def invalid(self) -> int:
        """Invalid samples that have been counted; those still held back are not among them."""
        return self._earlier.invalid + self._latest.invalid

    @property
    def has_inexact_envelope(self) -> bool:
        return self._conditioning.has_inexact_envelope

    @property
    def gate_db(self) -> float | None:
        return self._conditioning.gate_db

    @property
    def can_run_parallel(self) -> bool:
        return not (self._conditioning.has_memory or self.followers or self.excerpts)

    @property
    def is_plain(self) -> bool:
        """Whether all samples count as they are. `push_parallel` then takes codes too."""
        return self._conditioning.changes_nothing and self.options.oversample == 1

    def push(self, x: Samples) -> None:
        if self.excerpts and len(x):
            self.excerpts.announce(self.position, len(x), self.timeline)
        self._advance(len(x))
        step = chunk_length(self.options)
        for at in range(0, len(x), step):
            self._count(self._conditioning.push(x[at : at + step]))

    def push_parallel(self, stretches: Sequence[Iterable[Samples | Codes]]) -> None:
        """Take consecutive stretches of the stream, each read and counted in its own thread.

        On two cores, that is 1.4 times as fast on complex128, and 1.3 times on a file of cu8.
        """
        for counts in in_parallel(self._counts_of, stretches):
            self._advance(counts.length)
            self._latest.join(counts)

    def push_array(self, stream: NDArray[Any]) -> None:
        """Take a user's one-dimensional array, with as many threads as serve."""
        if 0 < len(stream) <= CHUNK and self.is_plain and not self.followers:
            self._advance(len(stream))  # With no pieces, 64 samples go 1.5 times as fast.
            self._latest.add_plain(as_samples(stream, self.options.backend))
            return
        size = chunk_length(self.options)
        read = partial(chunks, size=size, backend=self.options.backend)
        threads = 1 if size == _LONG_CHUNK and is_ready(stream) else self.options.threads
        if (
            self.can_run_parallel
            and len(parts := divided(len(stream), LEAST_PER_THREAD, threads)) > 1
        ):
            self.push_parallel([read(stream[part.start : part.stop]) for part in parts])
        else:
            for x in read(stream):
                self.push(x)

    def skip(self, count: int) -> None:
        """Pass over samples, which keep their numbers. Call it before any, or after `finish`."""
        start = self.position
        self.position += count
        if start == self.start:
            self.start = self.position
            return
        if self._skipped and self._skipped[-1][1] == start:
            start = self._skipped.pop()[0]
        self._skipped.append((start, self.position))

    def finish(self) -> None:
        """Count all that is held back. Any samples after this are another stream."""
        self._count(self._conditioning.finish())
        if self.idle_finder:
            self.idle_finder.start_stream()
        if self.excerpts:
            self.excerpts.end_stream()

    def report(self) -> Report:
        """Report on all samples so far. More may follow."""
        done = self._finished_copy() if self._conditioning.holds_samples else self
        counts = done._latest
        if done._earlier.length:
            counts = done._earlier.copy()
            counts.join(done._latest)
        first = self._first or self.timeline.info_at(self.start)
        info = self.timeline.up_to_now(first, self._lost_before)
        return done._report_on(counts, info)

    def split(self, info: StreamInfo) -> Report:
        """Report on the samples since the last split."""
        self._count(self._conditioning.flush())
        report = self._report_on(self._latest, info)
        self._earlier.join(self._latest)
        self._latest = PowerCounts(self.options)
        if self.excerpts:
            self.excerpts.end_interval(report)
        return report

    def since_split(self) -> Powers:
        """Return, for reading only, the powers that the next `split` has so far."""
        return self._latest.powers()

    def append(self, other: "StreamStatistics") -> None:
        """Take the samples that `other` has seen, with the same options, as the next ones here."""
        later = other._finished_copy()
        self.finish()
        # Either may have seen nothing but the other's idle time.
        for piece in later._conditioning.copy().merge(self._conditioning):
            later._latest.retract(piece)
        for piece in self._conditioning.merge(later._conditioning):
            self._latest.retract(piece)
        self._latest.join(later._latest)
        self.position += other.position - other.start

    def _report_on(self, counts: PowerCounts, info: StreamInfo) -> Report:
        report = make_report(counts, self.options, self.gate_db, info, self.has_inexact_envelope)
        if not self._skipped or (index := report.peak_index) is None:
            return report
        return replace(report, peak_index=self._past_skips(info.sample_offset, index))

    def _past_skips(self, first: int, index: int) -> int:
        """Add the samples skipped since `first` to an index. The counts know nothing of them."""
        for start, stop in self._skipped:
            if first < start <= index:
                index += stop - start
        return index

    def _possible_peaks(self) -> list[int]:
        latest = (self._earlier.length + index for index in self._latest.possible_peaks())
        counted = *self._earlier.possible_peaks(), *latest
        return [self._past_skips(self.start, self.start + index) for index in counted]

    def _advance(self, samples: int) -> None:
        if samples:
            self._first = self._first or self.timeline.info_at(self.start)
        self.position += samples

    def _counts_of(self, stream: Iterable[Samples | Codes]) -> PowerCounts:
        counts = PowerCounts(self.options)
        for x in stream:
            if are_codes(x):
                counts.add_plain(x)
            else:
                for piece in self._conditioning.push(x):
                    counts.add(piece)
        return counts

    def _finished_copy(self) -> "StreamStatistics":
        clone = copy.copy(self)
        clone.followers, clone.excerpts = [], None
        clone._conditioning = self._conditioning.copy()
        clone.idle_finder = copy.copy(self.idle_finder)
        clone._earlier, clone._latest = self._earlier.copy(), self._latest.copy()
        clone.finish()
        return clone

    def _count(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            self._earlier.retract(piece)
            self._add(piece)
            for follower in self.followers:
                follower(piece)
            if self.excerpts:
                self.excerpts.add(piece, self._possible_peaks)

    def _add(self, piece: Piece) -> None:
        counts, self.idle = self._latest, None
        unusable = counts.invalid + counts.unfiltered
        counts.add(piece)
        if self.idle_finder and piece.cell_powers is not None:
            self.idle = self.idle_finder.push(piece, counts.invalid + counts.unfiltered > unusable)
            counts.noise += Noise.of(self.idle)


def measure_record(
    read: Reader,
    options: StatisticsOptions,
    timeline: Timeline | None = None,
    found: PrescanResult | None = None,
) -> Report:
    """Report on samples that can be read more than once."""
    statistics = StreamStatistics(options, timeline, prescan=found or prescan(options, read))
    for x in read():
        statistics.push(x)
    return statistics.report()
