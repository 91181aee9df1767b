"""The filter of a band or an envelope, as stages of overlap-save. None of them keeps a state.

A wide band takes one stage. A narrow one takes two: a loose filter lowers the rate to about four
times the width, and the sharp filter works at that rate and raises it to that of the output. One
stage would need an FFT that outgrows the cache. Bands share the first stage's forward FFT, which is
all the work that is done at the full rate.

Places are counted from the start of the stream, to which the lower rates are locked.
"""

import math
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
"""Of the frames, at the rate between the two stages."""


@dataclass(frozen=True)
class _Frames:
    size: int
    reach: int
    out_size: int
    backend: str

    @property
    def hop(self) -> int:
        return self.size - 2 * self.reach

    def spectra(self, x: Samples, first: int, count: int) -> Samples:
        """Return what a filter needs for its results on so many of x, from `first` on."""
        rows = np.empty((-(-count // self.hop), self.size), np.complex64)
        _bank(self).transform(x, first - self.reach, rows)
        return rows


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

    def run(self, spectra: Samples, count: int, kind: "np.dtype[Any]") -> Samples:
        self._bank.run(spectra, self._response, self._first_bin, out := np.empty(count, kind))
        return out


class SharedInput:
    """Valid samples from the place `start` on. Filters that come in turn share their spectra."""

    def __init__(self, x: Samples, start: int) -> None:
        self.x, self.start, self.stop = x, start, start + len(x)
        self._latest: dict[tuple[_Frames, int, int], Samples] = {}

    def spectra(self, frames: _Frames, first: int, stop: int) -> Samples:
        if (key := (frames, first, stop)) not in self._latest:
            self._latest = {key: frames.spectra(self.x, first - self.start, stop - first)}
        return self._latest[key]


class _OneStage:
    grid = 1

    def __init__(self, backend: str, *in_series: NDArray[Any]) -> None:
        reach = sum(len(taps) // 2 for taps in in_series)
        size = fft_size(2 * reach + 1)
        gains = np.prod([np.fft.fft(taps, size) for taps in in_series], axis=0)
        self._stage = _Stage(_Frames(size, reach, size, backend), gains)
        self.block = self._stage.frames.hop

    def run(self, shared: SharedInput, first: int, stop: int, kind: "np.dtype[Any]") -> Samples:
        return self._stage.run(shared.spectra(self._stage.frames, first, stop), stop - first, kind)


class _TwoStages:
    def __init__(self, band: Band, rate: float, gain: float, step: int, backend: str) -> None:
        self.grid = coarse = coarse_step(band, rate)
        self._step, center = step, band.center / rate
        frames = _Frames(_LOOSE_SIZE * coarse, LOOSE_REACH * coarse, _LOOSE_SIZE, backend)
        self._loose = _Stage(frames, np.fft.fft(loose_taps(band, rate), 2 * _LOOSE_SIZE), center)
        taps = gain * band_taps(band, rate / coarse, True)
        frames = _Frames(_SHARP_SIZE, len(taps) // 2, _SHARP_SIZE * coarse // step, backend)
        self._sharp = _Stage(frames, np.fft.fft(taps, _SHARP_SIZE), center * coarse)
        self.block = frames.hop * coarse

    def run(self, shared: SharedInput, first: int, stop: int, kind: "np.dtype[Any]") -> Samples:
        coarse, step = self.grid, self._step
        origin, start = shared.start - shared.start % coarse, first - first % coarse
        spectra = shared.spectra(self._loose.frames, origin, shared.stop)
        low = self._loose.run(spectra, -((origin - shared.stop) // coarse), spectra.dtype)
        count = -((start - stop) // coarse)
        spectra = self._sharp.frames.spectra(low, (start - origin) // coarse, count)
        return self._sharp.run(spectra, -((start - stop) // step), kind)[
            -((start - first) // step) :
        ]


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
