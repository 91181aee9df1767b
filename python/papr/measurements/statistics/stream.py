"""The one way that samples take to a report, on arrays, in blocks and on the command line."""

import copy
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from numpy.typing import NDArray

from ...inputs.samples import are_codes, chunks, from_rows
from ...inputs.threads import LEAST_SHARE, ahead, in_parallel, shares
from ...kernels.constants import Codes, Samples
from ..conditioning.chain import Conditioning, Foresight
from ..conditioning.piece import Piece
from ..reports.report import Place, Report
from .figures import make_report
from .options import StatisticsOptions
from .power_counts import PowerCounts
from .timeline import Timeline

Follower = Callable[[Piece], None]
Chooser = Callable[[], Follower | None]
"""Says who, if anyone, is to see the next samples."""


class StreamStatistics:
    """Conditions a stream, counts it and reports on the whole, or on what came since `split`.

    Not thread-safe. Tell `timeline` of each tag just before pushing the sample that bears it.
    """

    def __init__(
        self,
        options: StatisticsOptions,
        timeline: Timeline | None = None,
        start: int = 0,
        foresight: Foresight | None = None,
        is_eager: bool = False,
    ) -> None:
        """`start` is the place of the first sample. The last two are those of `Conditioning`."""
        self.options = options
        self.timeline = timeline or Timeline(options.sample_rate)
        self.start = self.position = start
        self.followers: list[Follower] = []
        """Each is given each piece once it is counted: the bursts and the frames are found so."""
        self._conditioning = Conditioning(options, foresight, is_eager)
        self._earlier = PowerCounts(options)
        self._latest = PowerCounts(options)
        self._first: Place | None = None
        self._lost_before = self.timeline.lost

    @property
    def delay(self) -> int:
        """How far `split` lags behind the samples that have come in."""
        return self._conditioning.delay

    @property
    def invalid(self) -> int:
        """Invalid samples that have been counted; those still held back are not among them."""
        return self._earlier.invalid + self._latest.invalid

    def push(self, x: Samples) -> None:
        self._advance(len(x))
        step = self.options.chunk
        for at in range(0, len(x), step):
            self._count(self._conditioning.push(x[at : at + step]))

    @property
    def takes_shares(self) -> bool:
        return not (self._conditioning.has_memory or self.followers)

    def push_shares(
        self, shares: Sequence[Iterable[Samples | Codes]], choose: Chooser = lambda: None
    ) -> None:
        """Take consecutive stretches of the stream, each read and counted in its own thread.

        Those threads call `choose` and the follower that it names, in no order.
        """
        for counts in in_parallel(partial(self._counts_of, choose=choose), shares):
            self._advance(counts.length)
            self._latest.join(counts)

    def push_array(self, stream: NDArray[Any]) -> None:
        """Take a user's one-dimensional array, with as many threads as serve."""
        read = partial(chunks, size=self.options.chunk, backend=self.options.backend)
        parts = shares(len(stream), LEAST_SHARE, self.options.python_threads(stream))
        if len(parts) > 1 and self.takes_shares:
            self.push_shares([read(stream[part.start : part.stop]) for part in parts])
            return
        self._advance(len(stream))
        pieces = self._pieces_of(read(stream))
        # These can only be made in turn, but meanwhile the last ones can be counted.
        self._count(ahead(pieces) if len(parts) > 1 else pieces)

    def finish(self) -> None:
        """Count all that is held back. Any samples after this are another stream."""
        self._count(self._conditioning.finish())

    def report(self) -> Report:
        """Report on all samples so far. More may follow."""
        done = self._finished_copy() if self._conditioning.holds_samples else self
        counts = done._latest
        if done._earlier.length:
            counts = done._earlier.copy()
            counts.join(done._latest)
        first = self._first or self.timeline.place(self.start)
        place = self.timeline.up_to_now(first, self._lost_before)
        return make_report(counts, self.options, done._conditioning.gate_db, place)

    def split(self, place: Place) -> Report:
        """Report on the samples since the last split."""
        self._count(self._conditioning.flush())
        report = make_report(self._latest, self.options, self._conditioning.gate_db, place)
        self._earlier.join(self._latest)
        self._latest = PowerCounts(self.options)
        return report

    def append(self, other: "StreamStatistics") -> None:
        """Take the samples that `other` has seen as the next ones here."""
        self.options.require_same(other.options)
        later = other._finished_copy()
        self.finish()
        # Either may have seen nothing but the other's idle time.
        taught = later._conditioning.copy()
        for piece in taught.learn_from(self._conditioning):
            later._latest.heed(piece)
        for piece in self._conditioning.learn_from(later._conditioning):
            self._latest.heed(piece)
        self._latest.join(later._latest)
        self.position += other.position - other.start

    def _advance(self, samples: int) -> None:
        if samples:
            self._first = self._first or self.timeline.place(self.start)
        self.position += samples

    def _pieces_of(self, stream: Iterable[Samples]) -> Iterator[Piece]:
        for x in stream:
            yield from self._conditioning.push(x)

    def _counts_of(self, stream: Iterable[Samples | Codes], choose: Chooser) -> PowerCounts:
        counts = PowerCounts(self.options)
        for x in stream:
            self._add_to(counts, x, choose())
        return counts

    def _add_to(self, counts: PowerCounts, x: Samples | Codes, follower: Follower | None) -> None:
        """No piece outlives this, or the heap would grow and shrink by one each time."""
        if self.options.is_plain and not follower:
            counts.add_plain(x)
            return
        samples = from_rows(x, self.options.backend) if are_codes(x) else x
        for piece in self._conditioning.push(samples):
            counts.add(piece)
            if follower:
                follower(piece)

    def _finished_copy(self) -> "StreamStatistics":
        twin = copy.copy(self)
        twin.followers = []
        twin._conditioning = self._conditioning.copy()
        twin._earlier, twin._latest = self._earlier.copy(), self._latest.copy()
        twin.finish()
        return twin

    def _count(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            self._earlier.heed(piece)
            self._latest.add(piece)
            for follower in self.followers:
                follower(piece)
