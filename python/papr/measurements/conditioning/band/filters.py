"""The filter of a band or an envelope, as stages of overlap-save. None of them keeps a state.

A wide band takes one stage. A narrow one takes two: a loose filter lowers the rate, and the sharp
filter then goes from that rate to the output's. One stage would need an FFT that outgrows the
cache. Bands share the first stage's forward FFT, which is all the work at the full rate.

Places are counted from the start of the stream, to which the lower rates are locked.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....inputs.band import Band
from ....kernels.backends import kernels
from ....kernels.constants import Samples
from ....kernels.interface import FilterBank
from .envelope import envelope_taps
from .filter_design import FilterDesign, fft_size
from .taps import (
    LOOSE_REACH,
    band_taps,
    coarse_step,
    loose_taps,
    stands_clear_of_its_mirror,
)

_LOOSE_SIZE, _SHARP_SIZE = 64, 1024
"""Of the frames: at the rate between the two stages, and at the coarse rate."""
_AT_ONCE = 1 << 15
"""Bins that stay in the cache between the two FFTs."""
_MOST_FACTOR = 64
"""The first stage lowers the rate by no more, so its FFT stays in the first cache."""


def _steps(length: int, step: int) -> int:
    return -(-length // step)


@dataclass(frozen=True)
class _Frames:
    size: int
    reach: int
    out_size: int
    backend: str

    @property
    def hop(self) -> int:
        return self.size - 2 * self.reach


@lru_cache(maxsize=8)
def _bank(frames: _Frames) -> FilterBank:
    return kernels(frames.backend).FilterBank(frames.size, 2 * frames.reach, frames.out_size)


class _Stage:
    def __init__(self, frames: _Frames, gains: NDArray[Any], center: float = 0.0) -> None:
        """`gains` is an FFT of the taps, with the bins of the frames. `center` is in cycles a
        sample, and tells which of that FFT's periods is meant.
        """
        self.frames, self._bank = frames, _bank(frames)
        self._first_bin = round(center * frames.size) - len(gains) // 2
        self._response = np.roll(gains / frames.size, -self._first_bin).astype(np.complex64)

    def run(self, source: "Source", first: int, stop: int, kind: "np.dtype[Any]") -> Samples:
        """Return the results from the place `first` on, at the stage's own output rate."""
        frames = self.frames
        out = np.empty(_steps((stop - first) * frames.out_size, frames.size), kind)
        for start, spectra in source.spectra(frames, first, stop):
            part = out[(start - first) * frames.out_size // frames.size :]
            count = len(spectra) * frames.hop * frames.out_size // frames.size
            self._bank.run(spectra, self._response, self._first_bin, part[:count])
        return out


class Source:
    """Valid samples from the place `start` on, with zeros around them."""

    def __init__(self, x: Samples, start: int, is_shared: bool = False) -> None:
        """If it `is_shared`, it keeps the latest spectra for the next filter."""
        self.x, self.start, self.stop = x, start, start + len(x)
        self._is_shared = is_shared
        self._latest: dict[tuple[_Frames, int, int], list[tuple[int, Samples]]] = {}

    def spectra(self, frames: _Frames, first: int, stop: int) -> Iterable[tuple[int, Samples]]:
        """Give what a filter needs for these places: runs of frames, each with its first place."""
        if not self._is_shared:
            return self._transformed(frames, first, stop, max(1, _AT_ONCE // frames.size))
        if (key := (frames, first, stop)) not in self._latest:
            self._latest = {key: list(self._transformed(*key, stop - first))}
        return self._latest[key]

    def _transformed(
        self, frames: _Frames, first: int, stop: int, most: int
    ) -> Iterator[tuple[int, Samples]]:
        for start in range(first, stop, most * frames.hop):
            rows = np.empty(
                (min(most, _steps(stop - start, frames.hop)), frames.size), np.complex64
            )
            _bank(frames).transform(self.x, start - self.start - frames.reach, rows)
            yield start, rows


class _OneStage:
    grid = 1

    def __init__(self, backend: str, *in_series: NDArray[Any]) -> None:
        reach = sum(len(taps) // 2 for taps in in_series)
        size = fft_size(2 * reach + 1)
        gains = np.prod([np.fft.fft(taps, size) for taps in in_series], axis=0)
        self._stage = _Stage(_Frames(size, reach, size, backend), gains)
        self.block = self._stage.frames.hop

    def run(self, source: Source, first: int, stop: int, kind: "np.dtype[Any]") -> Samples:
        return self._stage.run(source, first, stop, kind)


class _TwoStages:
    def __init__(self, band: Band, rate: float, gain: float, step: int, backend: str) -> None:
        self.grid = coarse = factor = coarse_step(band, rate)
        while factor > _MOST_FACTOR:
            factor //= 2
        self._factor, self._step, center = factor, step, band.center / rate
        frames = _Frames(_LOOSE_SIZE * factor, LOOSE_REACH * factor, _LOOSE_SIZE, backend)
        gains = np.fft.fft(loose_taps(center * factor), 2 * _LOOSE_SIZE)
        self._loose = _Stage(frames, gains, center)
        taps, rest = gain * band_taps(band, rate / coarse, True), coarse // factor
        out_size = _SHARP_SIZE * coarse // step
        frames = _Frames(_SHARP_SIZE * rest, len(taps) // 2 * rest, out_size, backend)
        self._sharp = _Stage(frames, np.fft.fft(taps, _SHARP_SIZE), center * factor)
        self.block = frames.hop * factor

    def run(self, source: Source, first: int, stop: int, kind: "np.dtype[Any]") -> Samples:
        factor, start = self._factor, first - first % self.grid
        origin = source.start // factor
        low = self._loose.run(source, origin * factor, source.stop, np.dtype(np.complex64))
        out = self._sharp.run(Source(low, origin), start // factor, _steps(stop, factor), kind)
        return out[_steps(first - start, self._step) : _steps(stop - start, self._step)]


Filter = _OneStage | _TwoStages
"""`run` gives the output at each multiple of the step from `first` up to `stop`. It wastes nothing
on a multiple of `block` samples that starts at a multiple of `grid`."""


@lru_cache(maxsize=4)
def band_filter(design: FilterDesign, is_complex: bool, backend: str) -> Filter:
    band, rate = design.band, design.sample_rate
    if design.hilbert_reach or not band:
        stages = [band_taps(band, rate, False)] if band else []
        return _OneStage(backend, envelope_taps(design.hilbert_reach), *stages)
    gain = math.sqrt(2) if design.envelope else 1.0
    gives_complex = is_complex or design.envelope
    if coarse_step(band, rate) > 1 and (is_complex or stands_clear_of_its_mirror(band, rate)):
        # Twice the real part adds the mirror image.
        return _TwoStages(band, rate, gain if gives_complex else 2.0, design.step, backend)
    return _OneStage(backend, gain * band_taps(band, rate, gives_complex))
