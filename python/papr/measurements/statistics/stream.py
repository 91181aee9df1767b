"""The one way that samples take to a report, on arrays, in blocks and on the command line."""

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from numpy.typing import NDArray

from ...inputs.band import Band
from ...inputs.samples import CHUNK, Reader, are_codes, as_samples, chunks, is_ready
from ...inputs.statistics_options import StatisticsOptions
from ...inputs.threads import LEAST_PER_THREAD, divided, in_parallel
from ...kernels.backends import backend_name
from ...kernels.constants import Codes, Samples
from ..conditioning.chain import Conditioning, PrescanResult, for_each_band
from ..conditioning.piece import Piece
from ..conditioning.prescan import prescan
from ..reports.report import Report, StreamInfo
from ..reports.timeline import Timeline
from .band_statistics import BandStatistics
from .power_counts import PowerCounts
from .report_fields import make_report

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
        *,
        bands: Sequence[Band] = (),
        full_rate: bool = False,
    ) -> None:
        """`start` is the offset of the first sample. The rest are those of `Conditioning`."""
        each = for_each_band(options, bands)
        self.options = each[0]
        self.timeline = timeline or Timeline(options.sample_rate)
        self.start = self.position = start
        self._conditioning = Conditioning(
            options, prescan, low_latency, bands=bands, full_rate=full_rate
        )
        self.bands = list(map(BandStatistics, each, self._conditioning.reaches))
        """Without a band, there is one for the whole signal."""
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
        return self.bands[0].earlier.inspected.invalid + self.bands[0].latest.inspected.invalid

    @property
    def has_gate_level(self) -> bool:
        return any(self._conditioning.gate_db(band) is not None for band in range(len(self.bands)))

    @property
    def can_run_parallel(self) -> bool:
        whole = self.bands[0]
        return not (self._conditioning.has_memory or whole.followers or whole.excerpts)

    @property
    def is_plain(self) -> bool:
        """Whether all samples count as they are. `push_parallel` then takes codes too."""
        return self._conditioning.changes_nothing and self.options.oversample == 1

    def push(self, x: Samples) -> None:
        if self.bands[0].excerpts and len(x):
            for excerpts in filter(None, (band.excerpts for band in self.bands)):
                excerpts.announce(self.position, len(x), self.timeline)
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
            self.bands[0].latest.join(counts)

    def push_array(self, stream: NDArray[Any]) -> None:
        """Take a user's one-dimensional array, with as many threads as serve."""
        if 0 < len(stream) <= CHUNK and self.is_plain and not self.bands[0].followers:
            self._advance(len(stream))  # With no pieces, 64 samples go 1.5 times as fast.
            self.bands[0].latest.add_plain(as_samples(stream, self.options.backend))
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
        for band in self.bands:
            band.end_stream()

    def report(self) -> Report:
        """Report on all samples so far, in the first band. More may follow."""
        return self.reports()[0]

    def reports(self, up_to_split: bool = False) -> list[Report]:
        """Those on the samples up to the last `split` cost much less."""
        first = self._first or self.timeline.info_at(self.start)
        info = self.timeline.up_to_now(first, self._lost_before)
        if up_to_split:
            return [self._report_on(n, band.earlier, info) for n, band in enumerate(self.bands)]
        done = self._finished_copy() if self._conditioning.holds_samples else self
        return [done._report_on(n, band.total(), info) for n, band in enumerate(done.bands)]

    def split(self, info: StreamInfo) -> list[Report]:
        """Report on the samples since the last split, in each band."""
        self._count(self._conditioning.flush())
        reports = [self._report_on(n, band.latest, info) for n, band in enumerate(self.bands)]
        for band, report in zip(self.bands, reports, strict=True):
            band.split(self.options)
            if band.excerpts:
                band.excerpts.end_interval(report)
        return reports

    def append(self, other: "StreamStatistics") -> None:
        """Take the samples that `other` has seen, with the same options, as the next ones here."""
        later = other._finished_copy()
        theirs = later.bands[0].latest
        has_band_so_far = self.options.band and self.position > self.start
        if has_band_so_far and self._finished_copy().bands[0].latest.step != theirs.step:
            raise ValueError("in a narrow band, both must have real samples, or both complex")
        self.finish()
        ours = self.bands[0].latest
        # Either may have seen nothing but the other's idle time.
        for piece in later._conditioning.copy().merge(self._conditioning):
            theirs.retract(piece)
        for piece in self._conditioning.merge(later._conditioning):
            ours.retract(piece)
        ours.join(theirs)
        self.position += other.position - other.start

    def report_on(
        self, band: int, counts: PowerCounts, gate_db: float | None, info: StreamInfo
    ) -> Report:
        options = self.options
        if band:
            options = replace(options, band=self.bands[band].band)
        is_inexact = self._conditioning.has_inexact_envelope(band)
        return make_report(counts, options, gate_db, info, is_inexact)

    def _report_on(self, band: int, counts: PowerCounts, info: StreamInfo) -> Report:
        report = self.report_on(band, counts, self._conditioning.gate_db(band), info)
        if not self._skipped or (index := report.peak_index) is None:
            return report
        return replace(report, peak_index=self._past_skips(info.sample_offset, index))

    def _past_skips(self, first: int, index: int) -> int:
        """Add the samples skipped since `first` to an index. The counts know nothing of them."""
        for start, stop in self._skipped:
            if first < start <= index:
                index += stop - start
        return index

    def _in_stream(self, index: int) -> int:
        return self._past_skips(self.start, self.start + index)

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
        clone._conditioning = self._conditioning.copy()
        clone.bands = [band.counts_alone() for band in self.bands]
        clone.finish()
        return clone

    def _count(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            self.bands[piece.band].add(piece, self._in_stream)
        if found := self._conditioning.take_inspected():
            for band in self.bands:
                band.latest.inspect(found)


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
