"""The burst gate: which samples of a stream lie in bursts.

The power is averaged over `GATE_CELLS` cells, once a cell. The gate opens when that rises
over the level and closes when it falls to half of it. Each edge is then moved to the sample where
the power changed, so that the smoothing adds no idle time to a burst.
"""

import copy
from bisect import bisect_right
from dataclasses import replace

import numpy as np

from ....kernels.backends import kernels
from ....kernels.constants import GATE_CELLS, Counts, Floats
from ..piece import Piece, joined
from ..spans import NO_SPANS
from .floor_tracker import FloorTracker
from .noise_floor import NO_LEVELS, Changes, levels_of
from .provisional import Provisional
from .quantization import QuantizationStep
from .smoothing import Smoother


def _power(level_db: float | None) -> float:
    return 0.0 if level_db is None else float(10 ** (level_db / 10))


class Gate:
    """Holds back the samples in which an edge may yet turn up, or the level may yet change."""

    def __init__(
        self,
        levels: Changes | FloorTracker,
        cell: int,
        ringing: int,
        backend: str,
        must_copy: bool,
    ) -> None:
        """
        Args:
            levels: known ahead, or else found as the stream goes.
            ringing: the cells for which a filter rings before and after a burst.
            must_copy: whether samples may be overwritten once they have been pushed.
        """
        self.tracker = levels if isinstance(levels, FloorTracker) else None
        self._known = [] if isinstance(levels, FloorTracker) else levels
        self._quantization = QuantizationStep()
        self._cell = cell
        self.level_db = self._level_at(self._known, 0)
        """At the last sample that was judged."""
        self._ringing = ringing
        self._backend = backend
        self._must_copy = must_copy
        self._judged = 0
        """Cells, counted on through all streams, as the tracker counts them."""
        self._provisional: Provisional | None = None
        self._unjudged: Floats
        self._held: list[Piece]
        self._start_stream()

    @property
    def holds_samples(self) -> bool:
        return bool(self._held)

    def copy(self) -> "Gate":
        clone = copy.copy(self)
        clone.tracker = self.tracker and self.tracker.copy()
        clone._smoother, clone._held = copy.copy(self._smoother), list(self._held)
        return clone

    def push(self, piece: Piece, next_push: int, quantization: QuantizationStep) -> list[Piece]:
        """Return what is now decided. `next_push` is about how many samples will come next."""
        smoothed = self._take(piece)
        stop, changes = self._judged + len(self._unjudged), self._known
        if tracker := self.tracker:
            self._quantization = quantization
            levels = levels_of(quantization.with_silence(smoothed, self._cell), self._backend)
            stop = tracker.push(levels, next_push // self._cell)
            changes = tracker.changes
        done = self._judge(stop, changes, self.tracker)
        del changes[: max(0, bisect_right(changes, self._judged - 1, key=lambda c: c[0]) - 1)]
        if self._must_copy and np.may_share_memory(self._held[-1].samples, piece.samples):
            self._held[-1] = self._held[-1].kept()
        return done

    def flush(self) -> list[Piece]:
        """Return all that is held, as if the stream ended here. It may go on all the same."""
        done = []
        if self.tracker:
            ended = self.tracker.copy()
            done = self._judge(ended.push(NO_LEVELS, None), ended.changes, ended)
        clone = self.copy()
        clone._known = [] if self.level_db is None else [(0, self.level_db)]
        clone.tracker = None
        done += [replace(piece, provisional=self._provisional_start) for piece in clone.finish()]
        self._handed_on = sum(piece.length for piece in self._held)
        return done

    def finish(self) -> list[Piece]:
        """End the stream. What was learnt of the floor stays, for another."""
        if self.tracker:
            self.tracker.push(NO_LEVELS, None)
        changes = self.tracker.changes if self.tracker else self._known
        whole_cells = self._judged + len(self._unjudged)
        self._unjudged = np.concatenate((self._unjudged, self._smoother.rest()))
        done = self._judge(self._judged + len(self._unjudged), changes, self.tracker, last=True)
        self._judged = whole_cells
        self._start_stream()
        return done

    def merge(self, later: "Gate", quantization: QuantizationStep) -> Piece:
        """After `finish`, take up the floor of a stream that follows.

        Return an empty piece, which retracts what that floor shows to have been idle time.
        """
        retracts = None
        if self.tracker and later.tracker:
            self.tracker.merge(later.tracker)
            self._quantization = quantization
            changes = self.tracker.changes
            retracts = self._retraction(changes)
            self._judged = self.tracker.backlog.stop
            self.level_db = self._level_at(changes, self._judged)
            ours, theirs = (gate._provisional or Provisional(0) for gate in (self, later))
            self._provisional = None if changes else ours.joined(theirs)
            self._start_stream()
        return Piece((np.empty(0, np.float32),), NO_SPANS, retracts=retracts)

    def _start_stream(self) -> None:
        self._smoother = Smoother(self._cell, self._backend)
        self._unjudged = np.empty(0, np.float32)
        self._held = []
        self._cell_powers: Floats = np.empty(0, np.float32)
        """Of the held samples."""
        self._held_from = self._judged * self._cell
        """The place of the first held sample, with cell 0 starting at 0."""
        self._handed_on = 0
        """How many of the held samples a flush has already returned."""
        self._edges: Counts = np.empty(0, np.int64)
        """Starts and stops in turn among the held samples; an odd number while the gate is open."""

    def _take(self, piece: Piece) -> Floats:
        smoothed = self._smoother.push(piece)
        self._unjudged = (
            np.concatenate((self._unjudged, smoothed)) if len(self._unjudged) else smoothed
        )
        self._cell_powers = np.concatenate((self._cell_powers, self._smoother.cell_powers))
        self._held.append(piece)
        return smoothed

    @property
    def _provisional_start(self) -> int | None:
        return self._provisional.start if self._provisional else None

    def _level_at(self, changes: Changes, cell: int) -> float | None:
        if not (passed := bisect_right(changes, cell, key=lambda change: change[0])):
            return None
        return max(changes[passed - 1][1], self._quantization.lowest_gate_db(self._cell))

    def _retraction(self, changes: Changes) -> int | None:
        """Name the provisional stretch, if the level has since risen over it."""
        stretch, level = self._provisional, _power(self._level_at(changes, self._judged - 1))
        if not (stretch and stretch.was_idle(level / 2)):
            return None
        self._provisional = None
        return stretch.start

    def _judge(
        self, stop: int, changes: Changes, tracker: FloorTracker | None, last: bool = False
    ) -> list[Piece]:
        """Find the edges up to this cell, and return the samples that they decide."""
        if not last:
            stop = min(stop, self._judged + len(self._unjudged) - self._ringing)
        if stop <= self._judged or not self._held:
            return []
        retracts = self._retraction(changes)
        count, wanted = 0, (stop + self._ringing) * self._cell - self._held_from
        while count < len(self._held) and wanted > 0:
            count, wanted = count + 1, wanted - self._held[count].length
        self._held[:count] = [joined(self._held[:count])]

        # What is provisional is a piece of its own, and so is each stretch with one level.
        backlog = tracker.backlog if tracker else None
        sure = backlog.start if backlog and backlog.start < backlog.stop else stop
        cuts = {cell for cell in (sure, *(c[0] for c in changes)) if self._judged < cell < stop}
        done = []
        for cut in (*sorted(cuts), stop):
            self.level_db = self._level_at(changes, self._judged)
            self._note_provisional(sure, cut)
            done.append(self._release(cut, last and cut == stop, retracts))
            retracts = None
        return done

    def _note_provisional(self, start: int, stop: int) -> None:
        """The stretch from `start` on is provisional, and is about to be judged up to `stop`."""
        if self._judged < start:
            self._provisional = None
            return
        if not self._provisional or self._provisional.start != start:
            self._provisional = Provisional(start)
        smoothed = self._unjudged[: stop - self._judged]
        self._provisional = self._provisional.extended(smoothed, _power(self.level_db) / 2)

    def _release(self, stop: int, last: bool, retracts: int | None) -> Piece:
        held, count = self._held[0], stop - self._judged
        edges = np.concatenate((self._edges, self._find_edges(held, self._unjudged[:count])))
        edges = np.maximum.accumulate(np.maximum(edges, 0))
        self._unjudged, self._judged = self._unjudged[count:], stop
        decided = max(0, (stop - GATE_CELLS - self._ringing) * self._cell - self._held_from)
        decided = held.length if last else decided

        passed = int(np.searchsorted(edges, decided))
        runs_on = bool(passed % 2)
        spans = np.append(edges[:passed], [decided] * runs_on).astype(np.int64).reshape(-1, 2)
        skipped = min(self._handed_on, decided)
        piece = replace(
            replace(held, spans=spans).cut(skipped, decided),
            runs_on=runs_on and not last,
            gate_db=self.level_db,
            provisional=self._provisional_start,
            retracts=retracts,
            cell_powers=self._cell_powers[skipped // self._cell : decided // self._cell],
        )

        rest = held.cut(decided, held.length)
        self._held[0] = rest.kept() if rest.length < decided // 8 else rest
        self._cell_powers = self._cell_powers[decided // self._cell :]
        self._held_from += decided
        self._handed_on -= skipped
        self._edges = np.append([0] * runs_on, edges[passed:] - decided).astype(np.int64)
        return piece

    def _find_edges(self, held: Piece, smoothed: Floats) -> Counts:
        is_open = bool(len(self._edges) % 2)
        if self.level_db is None:
            return np.zeros(0 if is_open else 1, np.int64)
        edges = np.empty(len(smoothed), np.int64)
        start = (self._judged + 1 - GATE_CELLS) * self._cell - self._held_from
        (x, dc), step, level = held.signal_and_dc, held.step, _power(self.level_db)
        found = kernels(self._backend).gate_edges(
            x, dc, smoothed, start // step, self._cell // step, level, self._ringing, is_open, edges
        )
        # An edge lies between two points. One after the last is where the samples end.
        return step * edges[:found] - step // 2 * (edges[:found] < len(x))
