"""What is counted of one band of a stream, or of the whole signal."""

import copy
from collections.abc import Callable, Iterable

from ...inputs.statistics_options import StatisticsOptions
from ..conditioning.chain import cell_length
from ..conditioning.gate.idle_cells import IdleCells, IdleFinder
from ..conditioning.piece import Piece
from ..excerpts.keeper import ExcerptKeeper
from .noise import Noise
from .power_counts import PowerCounts

Follower = Callable[[Piece], None]


class BandStatistics:
    def __init__(self, options: StatisticsOptions, reach: int) -> None:
        self.band = options.band
        self.reach = reach
        """The samples at each end of a stream for which its filter is not full."""
        self.followers: list[Follower] = []
        """Each is given each piece once it is counted: the bursts and the frames are found so."""
        self.excerpts: ExcerptKeeper | None = None
        """Set it before the first samples, to keep those around the peaks."""
        self.idle: IdleCells | None = None
        """For the followers: what the piece that they are given has shown to be noise."""
        self.idle_finder = None
        if options.gate_db is not None:
            self.idle_finder = IdleFinder(cell_length(options), reach)
        self.earlier = PowerCounts(options)
        self.latest = PowerCounts(options)
        """Since the last split."""

    def add(self, piece: Piece, in_stream: Callable[[int], int]) -> None:
        """`in_stream` turns an index of the counts into one of the stream."""
        self.earlier.retract(piece)
        counts, self.idle = self.latest, None
        unusable = counts.unusable
        counts.add(piece)
        if self.idle_finder and piece.cell_powers is not None:
            self.idle = self.idle_finder.push(piece, counts.unusable > unusable)
            counts.noise += Noise.of(self.idle)
        for follower in self.followers:
            follower(piece)
        if self.excerpts:
            self.excerpts.add(piece, lambda: map(in_stream, self._possible_peaks()))

    def end_stream(self) -> None:
        if self.idle_finder:
            self.idle_finder.start_stream()
        if self.excerpts:
            self.excerpts.end_stream()

    def total(self) -> PowerCounts:
        """For reading only."""
        if not self.earlier.length:
            return self.latest
        counts = self.earlier.copy()
        counts.join(self.latest)
        return counts

    def split(self, options: StatisticsOptions) -> None:
        self.earlier.join(self.latest)
        self.latest = PowerCounts(options)

    def counts_alone(self) -> "BandStatistics":
        """Return a copy that nothing follows."""
        clone = copy.copy(self)
        clone.followers, clone.excerpts = [], None
        clone.idle_finder = copy.copy(self.idle_finder)
        clone.earlier, clone.latest = self.earlier.copy(), self.latest.copy()
        return clone

    def _possible_peaks(self) -> Iterable[int]:
        latest = (self.earlier.length + index for index in self.latest.possible_peaks())
        return *self.earlier.possible_peaks(), *latest
