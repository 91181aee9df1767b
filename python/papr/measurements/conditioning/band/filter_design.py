"""The two ways to run the filter of a band or an envelope: at the stream's rate, and at a lower.

Each writes a result for each run of `2 * reach + 1` valid samples, and keeps no state.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....inputs.band import Band
from ....inputs.statistics_options import StatisticsOptions
from ....kernels.backends import kernels
from ....kernels.constants import Samples
from .envelope import envelope_taps, hilbert_reach
from .taps import band_taps, decimation, rate_change_taps, reach, stands_clear_of_its_mirror

TURN = 64
_TRUE_PEAK_EDGE = 0.4
"""Of the sample rate. True peak holds within this of 0 Hz, so a band beyond it is moved there."""


@dataclass(frozen=True)
class FilterDesign:
    """It has a band, or takes the envelope of real samples, or both."""

    band: Band | None
    sample_rate: float
    envelope: bool
    hilbert_reach: int
    """0 where there is no Hilbert filter."""
    is_oversampled: bool

    @classmethod
    def of(cls, options: StatisticsOptions) -> "FilterDesign":
        band, rate, hilbert = options.band, options.sample_rate or 1.0, 0
        if options.envelope:
            band = band and Band(abs(band.center), band.width)
            # Otherwise the band's own filter can pass just the positive frequencies.
            if not (band and stands_clear_of_its_mirror(band, rate)):
                hilbert = hilbert_reach(band.width if band else rate, rate)
        return cls(band, rate, options.envelope, hilbert, options.oversample > 1)

    @property
    def reach(self) -> int:
        return self.hilbert_reach + (reach(self.band, self.sample_rate) if self.band else 0)

    @property
    def decimation(self) -> int:
        return decimation(self.band, self.sample_rate) if self.band else 1

    @property
    def shift(self) -> int:
        """By which a complex result is moved down, in cycles over `TURN` samples."""
        band = self.band or Band(0, self.sample_rate)
        center, width = band.positive_part if self.envelope else band
        is_far_out = abs(center) + 0.55 * width > _TRUE_PEAK_EDGE * self.sample_rate
        return round(TURN * center / self.sample_rate) * (is_far_out and self.is_oversampled)


def fft_size(taps: int) -> int:
    """Several times the taps, while that stays in the cache."""
    return 1 << ((4 if taps < 1 << 14 else 2) * taps).bit_length()


class AtFullRate:
    def __init__(self, backend: str, *stages: NDArray[Any]) -> None:
        self.taps = 1 + sum(len(taps) - 1 for taps in stages)
        response = np.prod([np.fft.fft(taps, fft_size(self.taps)) for taps in stages], axis=0)
        self._filter = kernels(backend).Filter(response.astype(np.complex64), self.taps)

    def run(self, x: Samples, out: Samples, position: int = 0) -> None:
        self._filter.run(x.astype(out.dtype, copy=False), out)


class _AtLowerRate:
    """Its cost does not grow as the band narrows, where an FFT would outgrow the cache."""

    def __init__(self, band: Band, sample_rate: float, gain: float, backend: str) -> None:
        taps = rate_change_taps(band, sample_rate)
        self._factor = taps.shape[1]
        self._down = taps.conj().astype(np.complex64)
        self._up = (gain * self._factor * taps[::-1]).astype(np.complex64)
        self._sharp = AtFullRate(backend, band_taps(band, sample_rate / self._factor, True))
        self._kernels = kernels(backend)

    def run(self, x: Samples, out: Samples, position: int) -> None:
        """`position` is that of `out` in the stream, to which the lower rate is locked."""
        before, after = position % self._factor, -(position + len(out)) % self._factor
        fits = not (before or after) and x.dtype.kind == "c"
        if not fits:
            x = np.pad(x.astype(np.complex64, copy=False), (before, after))
        low = np.empty(len(x) // self._factor - len(self._down) + 1, np.complex64)
        self._kernels.decimate(x, self._down, low)
        self._sharp.run(low, sharp := np.empty(len(low) - self._sharp.taps + 1, np.complex64))
        high = out if fits else np.empty(before + len(out) + after, np.complex64)
        self._kernels.interpolate(sharp[1:-1], self._up, high)
        if not fits:
            wanted = high[before : before + len(out)]
            out[:] = wanted if out.dtype.kind == "c" else 2 * wanted.real


Filter = AtFullRate | _AtLowerRate


@lru_cache(maxsize=4)
def band_filter(design: FilterDesign, is_complex: bool, backend: str) -> Filter:
    band, rate = design.band, design.sample_rate
    if design.hilbert_reach or not band:
        stages = [band_taps(band, rate, False)] if band else []
        return AtFullRate(backend, envelope_taps(design.hilbert_reach), *stages)
    gain = math.sqrt(2) if design.envelope else 1.0
    if design.decimation > 1 and (is_complex or stands_clear_of_its_mirror(band, rate)):
        return _AtLowerRate(band, rate, gain, backend)
    return AtFullRate(backend, gain * band_taps(band, rate, is_complex or design.envelope))
