"""The way from a stream's samples to those that count: DC removal, band or envelope, gate."""

import copy
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ...inputs.band import Band
from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import Samples
from .band.taps import decimation
from .dc import RunningMean
from .gate.noise_floor import CELL, Changes
from .gate.quantization import QuantizationStep
from .piece import NO_SAMPLES, Inspected, Piece

if TYPE_CHECKING:  # Loaded when they are used, which a short `analyze` would feel.
    from .band.band_filter import BandFilters
    from .gate.burst_gate import Gate

MAX_LOOKAHEAD = 1 << 18
"""The most samples that wait for the first DC, or for the level of the automatic gate."""
_MAX_LOOKAHEAD_IN_BAND = 1 << 21
"""The same in a narrow band, whose cells are longer. A prescan holds none, and needs no limit."""
BLOCK = 1 << 17
_LOW_LATENCY_BLOCK = 1 << 14
_SHARED_BLOCK = 1 << 20
"""For the filters of several bands."""


@dataclass(frozen=True)
class PrescanResult:
    dc: complex
    gate_levels: Sequence[Changes] = ()
    """Of each band, if the gate is automatic."""

    def of_band(self, band: int) -> "PrescanResult":
        return PrescanResult(self.dc, self.gate_levels[band : band + 1])


def cell_length(options: StatisticsOptions) -> int:
    """In samples. It is a whole number of the band's points."""
    band, rate = options.band, options.sample_rate
    if not (band and rate):
        return CELL
    step = decimation(band, rate)
    return step * round(CELL * round(rate / band.width) / step)


def for_each_band(options: StatisticsOptions, bands: Sequence[Band]) -> list[StatisticsOptions]:
    return [replace(options, band=band) for band in bands] or [options]


def _filters(
    each: Sequence[StatisticsOptions], full_rate: bool, must_copy: bool, low_latency: bool
) -> "BandFilters | None":
    if not each[0].has_filter:
        return None
    from .band.band_filter import BandFilters
    from .band.filter_design import FilterDesign

    cells = [] if each[0].gate_db is None else [cell_length(options) for options in each]
    designs = [FilterDesign.of(options, full_rate) for options in each]
    most_waiting = 1 if low_latency else BLOCK if len(each) == 1 else _SHARED_BLOCK
    return BandFilters(designs, each[0], cells, must_copy, most_waiting)


def _gate(
    options: StatisticsOptions, prescan: PrescanResult | None, low_latency: bool, reach: int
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
        levels = [change for changes in prescan.gate_levels for change in changes]
    else:
        lookahead = min(MAX_LOOKAHEAD // CELL, _MAX_LOOKAHEAD_IN_BAND // cell)
        levels = FloorTracker(lookahead, low_latency)
    if not levels:
        return None
    must_copy = not (prescan or options.has_filter)
    return Gate(levels, cell, -(-reach // cell), options.backend, must_copy)


class Conditioning:
    """Turns samples into pieces. Each method that gives them must be run to its end.

    A stream cannot know its mean or its noise floor ahead. Where one is needed, the samples wait
    in blocks, and each block is judged by all that has come up to its end. Blocks lie at fixed
    places, so the result does not depend on how the stream is cut.
    """

    def __init__(
        self,
        options: StatisticsOptions,
        prescan: PrescanResult | None = None,
        low_latency: bool = False,
        *,
        bands: Sequence[Band] = (),
        full_rate: bool = False,
    ) -> None:
        """
        Args:
            low_latency: keep the blocks short, for reports that should not wait.
            bands: several, in place of that of the options. Each has its own gate and pieces.
            full_rate: give a point for each sample, even in a narrow band.
        """
        self._mean = None
        self._dc = 0j if isinstance(options.remove_dc, bool) else options.remove_dc
        if prescan:
            self._dc = prescan.dc
        elif options.remove_dc is True:
            self._mean = RunningMean(options.backend)
        each = for_each_band(options, bands)
        self._filters = _filters(each, full_rate, not prescan, low_latency)
        self.reaches = self._filters.reaches if self._filters else [0]
        """For each band, the samples that are left out at either end of a stream."""
        self.delay = max(self.reaches)
        """The samples that even a flush holds back."""
        self._gates = [
            _gate(one, prescan and prescan.of_band(band), low_latency, self.reaches[band])
            for band, one in enumerate(each)
        ]
        self._quantization = QuantizationStep()
        self._tracks_floor = options.gate_db == "auto" and not prescan

        self._block = 0
        if self._mean or self._tracks_floor:
            self._block = _LOW_LATENCY_BLOCK if low_latency else BLOCK
        self._wanted = MAX_LOOKAHEAD if self._mean and not low_latency else self._block
        self._waiting: list[Samples] = []

    @property
    def holds_samples(self) -> bool:
        return bool(self._gates[0] or self._filters or self._waiting)

    @property
    def has_memory(self) -> bool:
        """Whether what becomes of a sample depends on those before it."""
        return bool(self._gates[0] or self._filters or self._mean)

    @property
    def changes_nothing(self) -> bool:
        return not (self.has_memory or self._dc)

    def gate_db(self, band: int) -> float | None:
        return gate.level_db if (gate := self._gates[band]) else None

    def has_inexact_envelope(self, band: int) -> bool:
        return bool(self._filters and self._filters.balances[band].is_off)

    def take_inspected(self) -> Inspected | None:
        """The filters inspect the input once for all bands. Return what they have found lately."""
        if not self._filters or self._filters.inspected == NO_SAMPLES:
            return None
        found, self._filters.inspected = self._filters.inspected, NO_SAMPLES
        return found

    def copy(self) -> "Conditioning":
        clone = copy.copy(self)
        clone._mean, clone._waiting = copy.copy(self._mean), list(self._waiting)
        clone._filters = self._filters and self._filters.copy()
        clone._gates = [gate and gate.copy() for gate in self._gates]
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

    def flush(self) -> Iterator[Piece]:
        """Give all that can be had without more samples. The stream may go on."""
        yield from self._pass_on_waiting()
        if self._filters:
            yield from self._gated(self._filters.flush())
        for gate in filter(None, self._gates):
            yield from gate.flush()

    def finish(self) -> Iterator[Piece]:
        """End the stream. What was learnt of the DC and the floor stays, for another."""
        yield from self._pass_on_waiting()
        if self._filters:
            yield from self._gated(self._filters.finish())
        elif gate := self._gates[0]:
            yield from gate.finish()

    def merge(self, later: "Conditioning") -> list[Piece]:
        """Join what both have learnt of one band. Return empty pieces, which may retract some."""
        if self._mean and later._mean:
            self._mean.join(later._mean)
        if self._filters and later._filters:
            self._filters.balances[0] += later._filters.balances[0]
        if later._quantization.sets_lowest_gate:
            self._quantization = later._quantization
        ours, theirs = self._gates[0], later._gates[0]
        return [ours.merge(theirs, self._quantization)] if ours and theirs else []

    def _pass_on_waiting(self) -> Iterable[Piece]:
        if not self._waiting:
            return []
        waiting, self._waiting, self._wanted = self._waiting, [], self._block
        return self._pass_on(np.concatenate(waiting) if len(waiting) > 1 else waiting[0])

    def _pass_on(self, x: Samples) -> Iterable[Piece]:
        if self._mean:
            self._mean.add(x)
            self._dc = self._mean.mean
        if self._tracks_floor:
            self._quantization = self._quantization.after(x)
        piece = Piece.of(x, self._dc)
        return self._gated(self._filters.push(piece) if self._filters else [piece])

    def _gated(self, pieces: Iterable[Piece]) -> Iterator[Piece]:
        for piece in pieces:
            gate = self._gates[piece.band]
            if gate and not piece.is_left_out:
                yield from gate.push(piece, self._block, self._quantization)
                continue
            if gate and gate.holds_samples:  # What is left out is the end of the stream.
                yield from gate.finish()
            yield piece
