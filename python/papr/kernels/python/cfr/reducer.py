"""Peak reduction of a stream, a frame at a time. `...cfr_interface` says what each name does."""

import math

import numpy as np
from numpy.typing import NDArray

from ...cfr_interface import LEVEL_BINS, Plan, Totals
from ...constants import Floats, Samples
from ..power import valid_power
from . import burst_edges
from .peak_cancellation import MARGIN, Peaks, peaks_near, powers_of, spaced, subtract_pulses
from .power_steps import Cell
from .reference_power import Levels

_MAX_PASSES = 24
_TRIGGER = np.float32(1.002)
"""A peak's amplitude must pass the threshold's by this factor, so that the passes end."""

_LEAST_KEPT = 0.5
"""The threshold follows the power that cancelling takes only this far, or nothing would be left."""
_KEPT_MEMORY = 1024
"""In cells."""
_UNCERTAINTY, _UNCERTAINTY_CELLS = 1.5, 32
"""More of the power is reckoned lost while that is known from few cells."""
_MAX_THRESHOLD = 1e36


def _no_totals() -> Totals:
    return Totals(0.0, 0.0, 0j, 0.0, 0.0, 0, np.zeros((2, LEVEL_BINS + 1)))


class Reducer:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._points = len(plan.taps) + 1
        self._totals = _no_totals()
        self.set_target(math.inf, math.inf)
        self._restart()

    def set_target(self, ratio: float, ceiling: float) -> None:
        self._ratio, self._ceiling = ratio, min(ceiling, _MAX_THRESHOLD)
        self._before = self._after = 0.0

    def take_totals(self) -> Totals:
        totals, self._totals = self._totals, _no_totals()
        return totals

    def process(self, x: Samples, out: Samples) -> int:
        plan, written = self._plan, 0
        while len(x):
            wanted = (self._done + plan.frame + plan.look_ahead) * plan.cell - self._length
            self._take(x[:wanted])
            if len(x) >= wanted:
                self._measure_cells(self._length // plan.cell)
                written += self._reduce_frame(plan.frame, out[written:])
            x = x[wanted:]
        return written

    def finish(self, out: Samples) -> int:
        if not self._length:
            return 0
        plan, written = self._plan, 0
        cells = -(-self._length // plan.cell)
        self._make_room((plan.reach + 2) * plan.cell)
        end = self._length - self._origin
        self._input[end:] = 0
        self._measure_cells(cells)
        self._levels.bursts.close()
        self._input[end : end + plan.cell] = self._input[end - 1]
        while self._done < cells:
            written += self._reduce_frame(min(plan.frame, cells - self._done), out[written:])
        written += self._emit(self._length, out[written:])
        self._restart()
        return written

    def _restart(self) -> None:
        plan = self._plan
        self._levels = Levels(plan)
        self._recent_levels: NDArray[np.float64] = np.zeros(0)
        self._before = self._after = 0.0
        # Places in the stream: in samples, and then in cells.
        self._length = self._emitted = 0
        self._measured = self._done = self._interpolated = 0
        self._origin = -plan.cell
        self._input: Samples = np.zeros(2 * plan.cell, np.complex64)
        self._fine: Floats = np.zeros((2, 2 * plan.reach * plan.cell * self._points), np.float32)

    def _make_room(self, count: int) -> None:
        if self._length + count - self._origin > len(self._input):
            origin = self._emitted - self._plan.cell
            held = self._input[origin - self._origin : self._length - self._origin]
            self._input = np.pad(held, (0, len(held) + count))
            self._origin = origin

    def _take(self, x: Samples) -> None:
        invalid = valid_power(x)[1]
        if invalid is not None:
            x = np.where(invalid, 0, x)
            self._totals = self._totals._replace(invalid=self._totals.invalid + int(invalid.sum()))
        self._make_room(len(x))
        self._input[self._length - self._origin :][: len(x)] = x
        if not self._length:  # A step from zero would ring, and look like a peak.
            self._input[: self._plan.cell] = x[0]
        self._length += len(x)

    def _parts(self, start: int, stop: int) -> Floats:
        x = self._input[start - self._origin : stop - self._origin]
        return np.stack((x.real, x.imag))

    def _measure_cells(self, stop: int) -> None:
        cell, turn = self._plan.cell, np.complex64(self._plan.correlation)
        lag = cell // 8
        parts = self._parts(self._measured * cell - lag, stop * cell)
        now, (real, imag), early = parts[:, lag:], parts[:, lag - 1 : -1], parts[:, :-lag]
        expected = np.stack(
            (real * turn.real - imag * turn.imag, imag * turn.real + real * turn.imag)
        )
        powers = powers_of(now)
        self._levels.bursts.push(powers)
        terms = (
            powers,
            *map(powers_of, (now - expected, early)),
            now[0] * early[0] + now[1] * early[1],
            now[1] * early[0] - now[0] * early[1],
        )
        sums = (term.reshape(-1, cell).sum(axis=1, dtype=np.float64).tolist() for term in terms)
        peaks = powers.reshape(-1, cell).max(axis=1).tolist()
        for peak, energy, surprise, before, along, across in zip(peaks, *sums, strict=True):
            coherent = (along * along + across * across) / before if before else 0.0
            filled = min(cell, self._length - self._measured * cell)
            self._levels.push(Cell(energy, surprise, coherent, peak), filled)
            self._measured += 1

    def _interpolate(self, stop: int) -> None:
        cell, taps = self._plan.cell, self._plan.taps
        count, half = (stop - self._interpolated) * cell, taps.shape[1] // 2
        parts = self._parts(self._interpolated * cell - half, stop * cell + half)
        fine = np.empty((2, count, self._points), np.float32)
        fine[:, :, 0] = parts[:, half : half + count]
        for point, row in enumerate(taps, 1):
            total = np.zeros((2, count), np.float32)
            for k in range(half):
                early, late = parts[:, k + 1 :][:, :count], parts[:, 2 * half - k :][:, :count]
                if 2 * point == self._points:  # Half way, where the taps mirror each other.
                    total += (early + late) * row[k]
                else:
                    total += early * row[k] + late * row[~k]
            fine[:, :, point] = total
        self._fine = np.concatenate((self._fine, fine.reshape(2, -1)), axis=1)
        if not self._interpolated:
            self._fine[:, : -count * self._points] = fine[:, :1, 0]
        self._interpolated = stop

    def _reduce_frame(self, cells: int, out: Samples) -> int:
        """`_fine` starts two reaches before the frame. The nearer is searched again."""
        plan = self._plan
        self._interpolate(self._done + cells + plan.reach)
        levels = np.append(self._recent_levels, self._levels.take(cells))
        again = len(levels) - cells
        count = min(len(levels) * plan.cell, self._length - (self._done - again) * plan.cell)
        self._cancel(levels, again, count * self._points)
        self._recent_levels = levels[-plan.reach :]
        written = self._emit((self._done + cells - 2 * plan.reach) * plan.cell, out)
        self._done += cells
        self._fine = self._fine[:, cells * plan.cell * self._points :]
        return written

    def _cancel(self, levels: NDArray[np.float64], again: int, count: int) -> None:
        plan = self._plan
        width = plan.cell * self._points
        start = (2 * plan.reach - again) * width
        searched = self._fine[:, start - MARGIN : start + len(levels) * width + MARGIN]
        before = 0.0
        for done in range(_MAX_PASSES + 1):
            powers = powers_of(searched)
            sums = powers[MARGIN:-MARGIN].reshape(-1, width)[again:].sum(axis=1, dtype=np.float64)
            after = float((sums / levels[again:]).sum()) / width
            before = before if done else after
            kept = 1.0
            if self._before + before > 0:
                kept = min(1.0, (self._after + after) / (self._before + before))
            uncertainty = _UNCERTAINTY / math.sqrt(_UNCERTAINTY_CELLS + self._before + before)
            reckoned = max(_LEAST_KEPT, kept - (1 - kept) * uncertainty)
            thresholds = self._thresholds(levels, reckoned)
            triggers = thresholds * _TRIGGER
            near = peaks_near(searched, powers, triggers, count, plan.half_way)
            peaks = near.only(near.height > triggers[near.point // width])
            # What other frames and bursts lost is no reason to touch one that meets the target.
            if not done:
                lossless = self._thresholds(levels, 1.0) * _TRIGGER
                over = peaks.only(peaks.height > lossless[peaks.point // width])
                if not len(over.point):
                    kept = 1.0
                    break
                for burst in self._bursts_of(over, again):
                    burst.is_cut = True
            if len(peaks.point):
                peaks = peaks.only(np.array([b.is_cut for b in self._bursts_of(peaks, again)]))
            if not len(peaks.point) or done == _MAX_PASSES:
                break
            peaks = spaced(peaks, plan.apart)
            cuts = peaks.height - thresholds[peaks.point // width]
            subtract_pulses(self._fine, start, peaks, cuts, plan.pulses)
        fade = _KEPT_MEMORY / max(_KEPT_MEMORY, self._before + before)
        self._before, self._after = (self._before + before) * fade, (self._after + after) * fade
        peak = float(near.height.max(initial=0)) ** 2
        limit = float(self._thresholds(levels, kept).max()) ** 2
        totals = self._totals
        self._totals = totals._replace(peak=max(totals.peak, peak), limit=max(totals.limit, limit))

    def _bursts_of(self, peaks: Peaks, again: int) -> list[burst_edges.Burst]:
        first = (self._done - again) * self._plan.cell
        return self._levels.bursts.nearest(first + peaks.point // self._points)

    def _thresholds(self, levels: NDArray[np.float64], kept: float) -> Floats:
        return np.sqrt(np.minimum(levels * (self._ratio * kept), self._ceiling)).astype(np.float32)

    def _emit(self, stop: int, out: Samples) -> int:
        plan, count = self._plan, stop - self._emitted
        if count <= 0:
            return 0
        first = (self._emitted - (self._done - 2 * plan.reach) * plan.cell) * self._points
        y = out[:count]
        y.real, y.imag = self._fine[:, first :: self._points][:, :count]
        x = self._input[self._emitted - self._origin :][:count]
        for burst in self._levels.bursts.within(
            self._emitted - burst_edges.MARGIN, stop + burst_edges.MARGIN
        ):
            if not burst.is_cut:  # It may hold the tails of its neighbour's pulses.
                start = max(0, burst.start - burst_edges.MARGIN - self._emitted)
                own = slice(start, burst.stop + burst_edges.MARGIN - self._emitted)
                y[own] = x[own]
        self._levels.count(stop, self._totals.counts)
        x = x.astype(np.complex128)
        error, totals = y - x, self._totals
        self._totals = totals._replace(
            energy=totals.energy + float(np.vdot(x, x).real),
            error_energy=totals.error_energy + float(np.vdot(error, error).real),
            error_along_input=totals.error_along_input + complex(np.vdot(x, error)),
        )
        self._emitted = stop
        return count
