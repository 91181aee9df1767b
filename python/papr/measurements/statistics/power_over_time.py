"""Peak and average power over time, in fixed memory."""

import numpy as np
from numpy.typing import NDArray

from ...inputs.framing import Framing
from ...kernels.constants import OUTPUTS
from ...kernels.interface import Meter
from ..conditioning.piece import Piece
from ..meters.arrays import MeterOptions

_POINTS = 1024
_LONGEST_FRAME = 64
_POWERS = MeterOptions((OUTPUTS.index("peak"), OUTPUTS.index("average")), True, 0.0, 1, False)


class PowerOverTime:
    """Sorts short frames into points, and merges the points in pairs whenever they run out."""

    def __init__(self, length: int | None, backend: str) -> None:
        """`length` is that of the stream in samples, if it is known."""
        self._length, self._backend = length, backend
        self._meter: Meter | None = None
        self._frame = self._step = 1
        self._peaks: NDArray[np.float64] = np.zeros(_POINTS)
        self._sums: NDArray[np.float64] = np.zeros(_POINTS)
        self._frames = 0
        self._frames_per_point = 1

    def follow(self, piece: Piece) -> None:
        if not len(x := piece.signal):
            return
        if not self._meter:
            fitting = (
                _LONGEST_FRAME
                if self._length is None
                else self._length // piece.step // _POINTS + 1
            )
            self._frame, self._step = min(_LONGEST_FRAME, fitting), piece.step
            framing = Framing(self._frame, (self._frame,))
            self._meter = _POWERS.make(x.dtype.kind == "c", framing, self._backend)
        powers = np.empty((2, len(x) // self._frame + 1), np.float32)
        peaks, averages = powers[:, : self._meter.process(x, list(powers))]
        if not len(peaks):
            return

        while self._frames + len(peaks) > _POINTS * self._frames_per_point:
            self._frames_per_point *= 2
            self._peaks = np.pad(self._peaks.reshape(-1, 2).max(axis=1), (0, _POINTS // 2))
            self._sums = np.pad(self._sums.reshape(-1, 2).sum(axis=1), (0, _POINTS // 2))
        first, into = divmod(self._frames, self._frames_per_point)
        starts = np.arange(-into, len(peaks), self._frames_per_point).clip(0).astype(np.intp)
        points = slice(first, first + len(starts))
        self._peaks[points] = np.maximum(self._peaks[points], np.maximum.reduceat(peaks, starts))
        self._sums[points] += np.add.reduceat(averages, starts, dtype=np.float64)
        self._frames += len(peaks)

    def trace(self) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]:
        """Return each point's first sample, and its peak and average power in dBFS."""
        starts = np.arange(0, self._frames, self._frames_per_point, dtype=np.float64)
        frames = np.minimum(self._frames - starts, self._frames_per_point)
        peaks, sums = self._peaks[: len(starts)], self._sums[: len(starts)]
        return starts * self._frame * self._step, 10 * np.log10(peaks), 10 * np.log10(sums / frames)
