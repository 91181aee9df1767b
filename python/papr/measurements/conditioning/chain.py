"""The way from a stream's samples to those that count: DC removal, band or envelope, gate."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import Samples
from .dc import RunningMean
from .gate.noise_floor import CELL, Changes
from .piece import Piece
from .spans import whole_span

if TYPE_CHECKING:  # Loaded when they are used, which a short `analyze` would feel.
    from .band.band_filter import BandFilter
    from .gate.burst_gate import Gate

MAX_LOOKAHEAD = 1 << 18
"""The most samples that wait for the first DC, or for the level of the automatic gate."""
_MAX_LOOKAHEAD_IN_BAND = 1 << 21
"""The same in a narrow band, whose cells are longer. A prescan holds none, and needs no limit."""
BLOCK = 1 << 17
_LOW_LATENCY_BLOCK = 1 << 14


@dataclass(frozen=True)
class PrescanResult:
    dc: complex
    gate_levels: Changes


def cell_length(options: StatisticsOptions) -> int:
    band, rate = options.band, options.sample_rate
    return CELL * (round(rate / band.width) if band and rate else 1)


def _band_filter(options: StatisticsOptions) -> "BandFilter | None":
    if not options.has_filter:
        return None
    from .band.band_filter import BandFilter
    from .band.filter_design import FilterDesign

    return BandFilter(FilterDesign.of(options), options.backend, options.gate_db == "auto")


def _gate(
    options: StatisticsOptions, prescan: PrescanResult | None, low_latency: bool, delay: int
) -> "Gate | None":
    if options.gate_db is None:
        return None
    from .gate.burst_gate import Gate
    from .gate.floor_tracker import FloorTracker

    cell = cell_length(options)
    levels: Changes | FloorTracker
    if isinstance(options.gate_db, float):
        levels = [(0, options.gate_db)]
    elif prescan:
        levels = list(prescan.gate_levels)
    else:
        lookahead = min(MAX_LOOKAHEAD // CELL, _MAX_LOOKAHEAD_IN_BAND // cell)
        levels = FloorTracker(lookahead, low_latency)
    if not levels:
        return None
    return Gate(levels, cell, -(-delay // cell), options.backend, not prescan)


class Conditioning:
    """Turns samples into pieces.

    A stream cannot know its mean or its noise floor ahead. Where one is needed, the samples wait
    in blocks, and each block is judged by all that has come up to its end. Blocks lie at fixed
    places, so the result does not depend on how the stream is cut.
    """

    def __init__(
        self,
        options: StatisticsOptions,
        prescan: PrescanResult | None = None,
        low_latency: bool = False,
    ) -> None:
        """`low_latency` keeps the blocks short, for reports that should not wait."""
        self._mean = None
        self._dc = 0j if isinstance(options.remove_dc, bool) else options.remove_dc
        if prescan:
            self._dc = prescan.dc
        elif options.remove_dc is True:
            self._mean = RunningMean(options.backend)
        self._band = _band_filter(options)
        self.delay = self._band.delay if self._band else 0
        """The samples that even a flush holds back."""
        self._gate = _gate(options, prescan, low_latency, self.delay)

        self._block = 0
        if self._mean or (self._gate and self._gate.tracker):
            self._block = _LOW_LATENCY_BLOCK if low_latency else BLOCK
        self._wanted = MAX_LOOKAHEAD if self._mean and not low_latency else self._block
        self._waiting: list[Samples] = []

    @property
    def holds_samples(self) -> bool:
        return bool(self._gate or self._band or self._waiting)

    @property
    def has_memory(self) -> bool:
        """Whether what becomes of a sample depends on those before it."""
        return bool(self._gate or self._band or self._mean)

    @property
    def changes_nothing(self) -> bool:
        return not (self.has_memory or self._dc)

    @property
    def gate_db(self) -> float | None:
        return self._gate.level_db if self._gate else None

    @property
    def has_inexact_envelope(self) -> bool:
        return bool(self._band and self._band.balance.is_off)

    def copy(self) -> "Conditioning":
        clone = copy.copy(self)
        clone._mean, clone._waiting = copy.copy(self._mean), list(self._waiting)
        clone._band = self._band and self._band.copy()
        clone._gate = self._gate and self._gate.copy()
        return clone

    def push(self, x: Samples) -> Iterator[Piece]:
        if not self._block:
            yield from self._pass_on(x)
            return
        while len(x) >= self._wanted:
            self._waiting.append(x[: self._wanted])
            x = x[self._wanted :]
            yield from self._pass_on_waiting()
        if len(x):
            self._waiting.append(x.copy())
            self._wanted -= len(x)
            if len(self._waiting) > 256:
                self._waiting = [np.concatenate(self._waiting)]

    def all_of(self, stream: Iterable[Samples]) -> Iterator[Piece]:
        for x in stream:
            yield from self.push(x)
        yield from self.finish()

    def flush(self) -> list[Piece]:
        """Return all that can be had without more samples. The stream may go on."""
        return self._drain() + (self._gate.flush() if self._gate else [])

    def finish(self) -> list[Piece]:
        """End the stream. What was learnt of the DC and the floor stays, for another."""
        done = self._drain() + (self._gate.finish() if self._gate else [])
        return done + (self._band.finish() if self._band else [])

    def merge(self, later: "Conditioning") -> list[Piece]:
        """Join what both have learnt. Return empty pieces, which may retract earlier ones."""
        if self._mean and later._mean:
            self._mean.join(later._mean)
        if self._band and later._band:
            self._band.balance += later._band.balance
        return [self._gate.merge(later._gate)] if self._gate and later._gate else []

    def _pass_on_waiting(self) -> list[Piece]:
        if not self._waiting:
            return []
        waiting, self._waiting, self._wanted = self._waiting, [], self._block
        return self._pass_on(np.concatenate(waiting) if len(waiting) > 1 else waiting[0])

    def _pass_on(self, x: Samples) -> list[Piece]:
        if self._mean:
            self._mean.add(x)
            self._dc = self._mean.mean
        piece = Piece(x, whole_span(len(x)), self._dc)
        return self._gated(self._band.push(piece) if self._band else [piece])

    def _drain(self) -> list[Piece]:
        """Hand the gate all that waits for a block to fill."""
        done = self._pass_on_waiting()
        return done + self._gated(self._band.flush() if self._band else [])

    def _gated(self, pieces: list[Piece]) -> list[Piece]:
        if not (gate := self._gate):
            return pieces
        return [q for p in pieces for q in ([p] if p.is_left_out else gate.push(p, self._block))]
