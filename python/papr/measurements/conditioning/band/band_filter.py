"""Takes the bands of a stream, or its envelope, with each point of the output in its place."""

import copy
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....inputs.statistics_options import StatisticsOptions
from ....kernels.backends import kernels
from ....kernels.constants import Samples
from ....kernels.python.power import valid_power
from ..piece import NO_SAMPLES, Inspected, Piece
from ..spans import NO_SPANS, whole_span
from .envelope import Balance
from .filter_design import TURN, FilterDesign
from .filters import Filter, Source, band_filter

_ROUNDING = 1e-12
"""Of the strongest power that goes into the filter. The gate would see bursts in less."""
_PIECE_POINTS = 1 << 17
"""Each piece costs much. So the filters wait for so many points, within their limit in samples."""


class _Stretch(Source):
    """What the filters are given at once, with all that is worked out once for all of them."""

    def __init__(self, held: Piece, start: int, backend: str, reaches: Sequence[int]) -> None:
        self.raw, self.dc, x = held.samples, held.dc, held.signal
        self._backend, self._shortest_reach = backend, min(reaches)
        self._invalid_before = None
        if kernels(backend).count_invalid(x):
            invalid = valid_power(x)[1]
            assert invalid is not None
            x = np.where(invalid, x.dtype.type(0), x)
            self._invalid_before = np.cumsum(np.append(False, invalid))
        super().__init__(x, start, len(reaches) > 1)
        self._has_input: dict[tuple[int, int, int], NDArray[np.bool_]] = {}

    def part(self, first: int, stop: int) -> Samples:
        return self.raw[first - self.start : stop - self.start]

    @cached_property
    def rounding(self) -> float:
        powers = np.empty(-(-len(self.x) // self._shortest_reach), np.float32)
        kernels(self._backend).cell_powers(self.x, 0j, self._shortest_reach, powers)
        return _ROUNDING * float(powers.max())

    def spoil(self, out: Samples, first: int, step: int, reach: int) -> None:
        """Write NaN where an invalid sample is in reach. The first point is at `first`."""
        if (before := self._invalid_before) is not None:
            early, late = (before[first - self.start + k :: step] for k in (-reach, reach + 1))
            out[late[: len(out)] > early[: len(out)]] = np.nan

    def has_input(self, first: int, count: int, cell: int) -> NDArray[np.bool_]:
        """Tell of each of so many cells whether it is other than digital silence."""
        if (key := (first, count, cell)) not in self._has_input:
            rows = self.part(first, first + count * cell).reshape(count, cell)
            found = rows[:, 0] != 0
            self._has_input[key] = found if found.all() else (rows != 0).any(axis=1)
        return self._has_input[key]


class BandFilters:
    """Works in whole blocks of its FFTs. All bands come out `delay` samples late.

    The ends of the stream, where a band's filter is not full, come as pieces that are left out.
    """

    def __init__(
        self,
        designs: Sequence[FilterDesign],
        options: StatisticsOptions,
        cells: Sequence[int] = (),
        must_copy: bool = True,
        most_waiting: int = 1,
    ) -> None:
        """
        Args:
            cells: the lengths of the gates' cells, if there are gates.
            must_copy: whether samples may be overwritten once they have been pushed.
            most_waiting: how many samples may wait, so that the pieces get longer.
        """
        self._must_copy, self._most_waiting = must_copy, most_waiting
        self._designs, self._options, self._cells = designs, options, cells
        self.reaches = [design.reach for design in designs]
        self.delay = max(self.reaches)
        self._order = sorted(range(len(designs)), key=self.reaches.__getitem__)
        """Bands of like widths come in turn, and can share their spectra."""
        self._is_complex: bool | None = None
        self._made: list[Filter] = []
        self.balances = [Balance()] * len(designs)
        self.inspected = NO_SAMPLES
        """Of the input that has been passed on. It may be taken, and set back."""
        self._least = 1
        self._start_stream()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_made": []}

    def copy(self) -> "BandFilters":
        clone = copy.copy(self)
        clone._waiting, clone.balances = list(self._waiting), list(self.balances)
        clone._made = self._made
        return clone

    def push(self, piece: Piece) -> Iterator[Piece]:
        if not piece.length:
            return
        self._fit_to(piece.samples)
        longest = self._filters[self._order[-1]]
        self._waiting.append(piece)
        self._arrived += piece.length
        first = max(self._passed, self.delay) // longest.grid * longest.grid
        ready = (self._arrived - self.delay - first) // longest.block * longest.block
        if ready >= self._least:
            yield from self._pass_on(first + ready)
        elif len(self._waiting) > 256:
            self._hold(self._joined(), self._held_from)
        elif self._must_copy:
            self._waiting[-1] = piece.kept()

    def flush(self) -> Iterator[Piece]:
        """Give all but the last `delay` samples."""
        return self._pass_on(self._arrived - self.delay)

    def finish(self) -> Iterator[Piece]:
        """Give the rest, and begin a new stream."""
        yield from self._pass_on(self._arrived)
        self._start_stream()

    def _start_stream(self) -> None:
        self._waiting: list[Piece] = []
        self._held_from = self._passed = self._arrived = 0

    def _fit_to(self, x: Samples) -> None:
        """The first samples set the rate of the output. After complex ones, all are complex."""
        if self._is_complex is None:
            self._designs = [design.fitted(x.dtype.kind == "c") for design in self._designs]
            step = min(design.step for design in self._designs)
            if step > 1 or len(self._designs) > 1:
                self._least = min(_PIECE_POINTS * step, self._most_waiting)
        if not self._is_complex and self._is_complex != (x.dtype.kind == "c"):
            self._is_complex, self._made = x.dtype.kind == "c", []

    @property
    def _filters(self) -> list[Filter]:
        if not self._made:
            kind = bool(self._is_complex), self._options.backend
            self._made = [band_filter(design, *kind) for design in self._designs]
        return self._made

    def _joined(self) -> Piece:
        """It shares no memory with the caller's. Each part has lost its own DC."""
        waiting, kind = self._waiting, np.complex64 if self._is_complex else np.float32
        raw = np.concatenate([piece.samples for piece in waiting], dtype=kind)
        dc = waiting[-1].dc
        clean = np.concatenate([piece.signal for piece in waiting], dtype=kind) if dc else None
        return Piece((raw,), NO_SPANS, dc, clean)

    def _hold(self, held: Piece, first: int) -> None:
        self._waiting = [held.cut(first - self._held_from, held.length)]
        self._held_from = first

    def _pass_on(self, stop: int) -> Iterator[Piece]:
        if stop <= (start := self._passed):
            return
        held, held_from, arrived = self._joined(), self._held_from, self._arrived
        self._hold(held, max(0, stop - self.delay))
        self._passed = stop
        needed = held.cut(0, min(arrived, stop + self.delay) - held_from)
        stretch = _Stretch(needed, held_from, self._options.backend, self.reaches)
        self.inspected = self.inspected.plus(Inspected.of(stretch.part(start, stop), self._options))
        for band in self._order:
            first = min(max(start, self.reaches[band]), stop)
            last = min(max(first, arrived - self.reaches[band]), stop)
            if start < first:
                yield self._left_out(stretch, band, start, first)
            if first < last:
                yield self._filtered(stretch, band, first, last)
            if last < stop:
                yield self._left_out(stretch, band, last, stop)

    def _left_out(self, stretch: _Stretch, band: int, first: int, stop: int) -> Piece:
        step = self._designs[band].step
        nothing = np.full(
            len(range(first + -first % step, stop, step)), np.nan, self._kind(stretch)
        )
        where: dict[str, Any] = {"band": band, "step": step, "first": -first % step}
        parts = (stretch.part(first, stop),)
        return Piece(parts, NO_SPANS, stretch.dc, nothing, is_left_out=True, **where)

    def _kind(self, stretch: _Stretch) -> "np.dtype[Any]":
        return np.dtype(np.complex64) if self._options.envelope else stretch.x.dtype

    def _filtered(self, stretch: _Stretch, band: int, first: int, stop: int) -> Piece:
        design, reach = self._designs[band], self.reaches[band]
        step, lead = design.step, -first % design.step
        out = self._filters[band].run(stretch, first, stop, self._kind(stretch))
        if design.hilbert_reach:
            self.balances[band] += Balance.of(out)
        if design.is_oversampled and out.dtype.kind == "c" and (shift := design.shift):
            turns = shift * ((first + lead) // step % TURN + np.arange(TURN)) % TURN / TURN
            out *= np.resize(np.exp(-2j * np.pi * turns).astype(np.complex64), len(out))
        stretch.spoil(out, first + lead, step, reach)
        has_input = None
        if self._cells:  # The gate's cells begin where the filter is full, and end at a point.
            cell, origin = self._cells[band], reach - step + 1
            before, after = ((place - origin) // cell for place in (first, stop))
            has_input = stretch.has_input(origin + before * cell, after - before, cell)
        return Piece(
            (stretch.part(first, stop),),
            whole_span(stop - first),
            stretch.dc,
            out,
            band=band,
            step=step,
            first=lead,
            rounding=stretch.rounding if self._options.gate_db == "auto" else 0.0,
            has_input=has_input,
        )
