"""The spectrum on the display, made from a sample of the stream's frames.

The flowgraph's thread only copies frames, and few of them. The GUI's transforms those.
"""

import math
import random
import time
from functools import lru_cache

import numpy as np

from ..kernels.constants import SILENCE, Samples
from ..kernels.python.power import valid_power
from .snapshot import Array, Sweep

_SAMPLES_A_REDRAW = 1 << 16
_FRAME = 2048
"""Without zoom, which makes a bin about a pixel wide."""
_MIN_FRAME = 256
_MAX_FRAME = 1 << 16
_MAX_FRAME_SECONDS = 0.25
_AVERAGING_SECONDS = 0.5

_FLAT_TOP = (0.21557895, -0.41663158, 0.277263158, -0.083578947, 0.006947368)
"""The window's cosine terms. With a flat top, a tone reads its power wherever it lies in a bin."""
_TOP_BINS = 3


@lru_cache(maxsize=2)
def _window(size: int) -> Array:
    turns = 2 * np.pi * np.arange(size) / size
    return np.cos(np.outer(turns, range(len(_FLAT_TOP)))) @ _FLAT_TOP / (size * _FLAT_TOP[0])


def frame_size(sample_rate: float | None, zoom: float) -> int:
    """Return a length that resolves a view of 1 / `zoom` of the band, and does not take long."""
    wanted = min(_FRAME * zoom, _MAX_FRAME, (sample_rate or math.inf) * _MAX_FRAME_SECONDS)
    return max(_MIN_FRAME, 1 << max(0, int(wanted).bit_length() - 1))


class FrameSampler:
    """Keeps a bounded number of frames, each as likely as any other since the last `take`.

    Frames at even steps could stay in step with the gaps between periodic bursts. This is reservoir
    sampling by Li's algorithm L, which draws how many to skip, so those cost nothing.
    """

    def __init__(self, size: int) -> None:
        self._size = size
        self._random = random.Random(0)
        self._frame: Samples = np.empty(0, np.float32)
        self._filled = 0
        self._kept: list[Samples] = []
        self._skip = 0
        self._chance = 1.0

    def push(self, x: Samples) -> None:
        at = self._skip
        while at < len(x):
            if not self._filled:
                self._frame = np.empty(self._size, x.dtype)
            count = min(self._size - self._filled, len(x) - at)
            self._frame[self._filled : self._filled + count] = x[at : at + count]
            self._filled = (self._filled + count) % self._size
            at += count if self._filled else count + self._size * self._keep(self._frame)
        self._skip = at - len(x)

    def take(self, next_size: int) -> list[Samples]:
        frames, self._kept, self._skip, self._chance = self._kept, [], 0, 1.0
        if next_size != self._size:
            self._size, self._filled = next_size, 0
        return frames

    def _keep(self, frame: Samples) -> int:
        """Return how many frames to skip."""
        places = _SAMPLES_A_REDRAW // self._size
        if len(self._kept) < places:
            self._kept.append(frame)
        else:
            self._kept[self._random.randrange(places)] = frame
        if len(self._kept) < places:
            return 0
        self._chance *= self._random.uniform(1e-9, 1 - 1e-9) ** (1 / places)
        return int(self._random.expovariate(-math.log1p(-self._chance)))


class LiveSpectrum:
    """The average of the latest frames, and the highest of all. A new frame size starts anew."""

    def __init__(self, remove_dc: bool | complex) -> None:
        self._remove_dc = remove_dc
        self._size = 0
        self._is_complex = True
        self._sum: Array = np.empty(0)
        self._highest: Array = np.empty(0)
        self._weight = 0.0
        self._added_at = 0.0

    def add(self, frames: list[Samples]) -> None:
        if not (valid := [frame for frame in frames if valid_power(frame)[1] is None]):
            return
        rows = np.array(valid)
        self._is_complex = rows.dtype.kind == "c"
        powers, now = self._powers(rows), time.monotonic()
        if rows.shape[1] != self._size:
            self._size, self._weight = rows.shape[1], 0.0
            self._sum = self._highest = np.zeros(powers.shape[1])
        memory = math.exp((self._added_at - now) / _AVERAGING_SECONDS) if self._weight else 0
        self._sum = memory * self._sum + powers.sum(axis=0)
        self._weight = memory * self._weight + len(rows)
        self._highest = np.maximum(self._highest, powers.max(axis=0))
        self._added_at = now

    def sweep(self, sample_rate: float | None, offset_db: float) -> Sweep | None:
        """None until a frame without an invalid sample has come."""
        if not (size := self._size):
            return None
        rate = sample_rate or 1.0
        bins = np.arange(-size // 2 if self._is_complex else 0, size // 2 + 1)
        powers = np.array([self._sum / self._weight, self._highest])[:, bins]
        average, highest = 10 * np.log10(np.maximum(powers, SILENCE)) + offset_db
        resolution = rate * float(np.sum(_window(size) ** 2))
        return Sweep(bins * (rate / size), average, highest, resolution)

    def _powers(self, rows: Samples) -> Array:
        if dc := rows.mean() if self._remove_dc is True else self._remove_dc:
            rows = rows - (dc if self._is_complex else dc.real)
        transform = np.fft.fft if self._is_complex else np.fft.rfft
        bins = transform(rows * _window(rows.shape[1]))
        powers = np.square(bins.real) + np.square(bins.imag)
        if not self._is_complex:  # Add the mirror image, but not where the window already has.
            powers[:, _TOP_BINS:-_TOP_BINS] *= 2
        return powers
