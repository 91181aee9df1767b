"""The way from a stream's samples to those that count: DC removal, the band and the gate."""

import copy
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...inputs.band import Band
from ...inputs.options import GateLevel
from ...inputs.threads import ahead
from ...kernels.constants import Samples
from .dc import RunningMean
from .noise_floor import NO_LEVELS, Changes, levels_of
from .piece import Piece
from .spans import whole_span

if TYPE_CHECKING:  # Loaded when they are used, which a short `analyze` would feel.
    from .band import BandFilter
    from .gate import Gate

CELL = 16
"""Samples in a cell of the gate. In a band, as many times more as the band is narrower."""

_PATIENCE = 1 << 18
"""The most samples that wait for the first DC, or for the level of the automatic gate."""
_MAX_PATIENCE = 1 << 21
"""The same in a narrow band, whose cells are longer. `foresee` holds none, and needs no limit."""
_BLOCK = 1 << 17
_EAGER_BLOCK = 1 << 14
_STEPS_AT_ONCE = 8


@dataclass(frozen=True)
class ConditioningOptions:
    """The checked options that choose which samples count."""

    gate_db: GateLevel = None
    remove_dc: bool | complex = False
    backend: str = "auto"
    band: Band | None = None
    sample_rate: float | None = None
    threads: int = 1

    @property
    def cell(self) -> int:
        return CELL * (
            round(self.sample_rate / self.band.width) if self.band and self.sample_rate else 1
        )


@dataclass(frozen=True)
class Foresight:
    """What a record's first passes found, and a stream cannot know ahead."""

    dc: complex
    gate_levels: Changes


def _band_filter(options: ConditioningOptions) -> "BandFilter | None":
    if not (options.band and options.sample_rate):
        return None
    from .band import BandFilter

    is_gated = options.gate_db == "auto"
    return BandFilter(options.band, options.sample_rate, options.backend, is_gated)


def _gate(
    options: ConditioningOptions, foresight: Foresight | None, is_eager: bool, ringing: int
) -> "Gate | None":
    if options.gate_db is None:
        return None
    from .floor_tracker import FloorTracker
    from .gate import Gate

    levels: Changes | FloorTracker
    if isinstance(options.gate_db, float):
        levels = [(0, options.gate_db)]
    elif foresight:
        levels = list(foresight.gate_levels)
    else:
        levels = FloorTracker(min(_PATIENCE // CELL, _MAX_PATIENCE // options.cell), is_eager)
    if not levels:
        return None
    return Gate(levels, options.cell, ringing, options.backend, options.threads, not foresight)


class Conditioning:
    """Turns samples into pieces.

    A stream cannot know its mean or its noise floor ahead. Where one is needed, the samples wait
    in blocks, and each block is judged by all that has come up to its end. Blocks lie at fixed
    places, so the result does not depend on how the stream is cut.
    """

    def __init__(
        self,
        options: ConditioningOptions,
        foresight: Foresight | None = None,
        is_eager: bool = False,
    ) -> None:
        """`is_eager` keeps the blocks short, for reports that should not wait."""
        self._mean = None
        self._dc = 0j if isinstance(options.remove_dc, bool) else options.remove_dc
        if foresight:
            self._dc = foresight.dc
        elif options.remove_dc is True:
            self._mean = RunningMean(options.backend)
        self._band = _band_filter(options)
        self.delay = self._band.delay if self._band else 0
        """The samples that even a flush holds back."""
        self._gate = _gate(options, foresight, is_eager, -(-self.delay // options.cell))

        self._block = 0
        if self._mean or (self._gate and self._gate.tracker):
            self._block = _EAGER_BLOCK if is_eager else _BLOCK
        self._wanted = _PATIENCE if self._mean and not is_eager else self._block
        self._waiting: list[Samples] = []

    @property
    def holds_samples(self) -> bool:
        return bool(self._gate or self._band or self._waiting)

    @property
    def has_memory(self) -> bool:
        """Whether what becomes of a sample depends on those before it."""
        return bool(self._gate or self._band or self._mean)

    @property
    def gate_db(self) -> float | None:
        return self._gate.level_db if self._gate else None

    def copy(self) -> "Conditioning":
        twin = copy.copy(self)
        twin._mean, twin._waiting = copy.copy(self._mean), list(self._waiting)
        twin._band = self._band and self._band.copy()
        twin._gate = self._gate and self._gate.copy()
        return twin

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
        return self._hurry() + (self._gate.flush() if self._gate else [])

    def finish(self) -> list[Piece]:
        """End the stream. What was learnt of the DC and the floor stays, for another."""
        done = self._hurry() + (self._gate.finish() if self._gate else [])
        return done + (self._band.finish() if self._band else [])

    def learn_from(self, other: "Conditioning") -> list[Piece]:
        """Join what both have learnt. Return empty pieces, with any verdict on earlier ones."""
        if self._mean and other._mean:
            self._mean.join(other._mean)
        return [self._gate.adopt(other._gate)] if self._gate and other._gate else []

    def _pass_on_waiting(self) -> list[Piece]:
        if not self._waiting:
            return []
        waiting, self._waiting, self._wanted = self._waiting, [], self._block
        if self._gate and not self._band and len(waiting) > 1:
            waiting = [self._gate.joined_on(waiting)]
        return self._pass_on(np.concatenate(waiting) if len(waiting) > 1 else waiting[0])

    def _pass_on(self, x: Samples) -> list[Piece]:
        if self._mean:
            self._mean.add(x)
            self._dc = self._mean.mean
        piece = Piece(x, whole_span(len(x)), self._dc)
        return self._gated(self._band.push(piece) if self._band else [piece])

    def _hurry(self) -> list[Piece]:
        """Hand the gate all that waits for a block to fill."""
        done = self._pass_on_waiting()
        return done + self._gated(self._band.flush() if self._band else [])

    def _gated(self, pieces: list[Piece]) -> list[Piece]:
        if not (gate := self._gate):
            return pieces
        return [q for p in pieces for q in ([p] if p.is_left_out else gate.push(p, self._block))]


def foresee(
    options: ConditioningOptions, read: Callable[[], Iterable[Samples]], reads_ahead: bool = False
) -> Foresight:
    """Find the DC and the gate's levels of a whole record.

    `read` gives the record from its start, and is called once for each of the two that is needed.
    `reads_ahead` lets a second thread run it.
    """
    dc = 0j if isinstance(options.remove_dc, bool) else options.remove_dc
    if options.remove_dc is True:
        mean = RunningMean(options.backend)
        for x in read():
            mean.add(x)
        dc = mean.mean
    if options.gate_db != "auto":
        return Foresight(dc, [])

    from .floor_tracker import FloorTracker
    from .smoothing import Smoother

    ungated = Conditioning(options, Foresight(dc, []))  # With no levels, it keeps all.
    smoother = Smoother(options.cell, options.backend, options.threads)
    tracker = FloorTracker(_PATIENCE // CELL, False)
    pieces = (piece for piece in ungated.all_of(read()) if not piece.is_left_out)
    new_levels = (levels_of(smoother.push(piece), options.backend) for piece in pieces)
    # In the steps of a stream, so that both come to the same levels.
    step, levels = _BLOCK // CELL, NO_LEVELS
    for new in ahead(new_levels) if reads_ahead else new_levels:
        levels = np.concatenate((levels, new))
        if len(levels) >= _STEPS_AT_ONCE * step:
            tracker, levels = tracker.after_steps(levels, step)
    tracker, levels = tracker.after_steps(levels, step)
    tracker.push(levels, step)
    tracker.push(levels[:0], None)
    return Foresight(dc, tracker.changes)
