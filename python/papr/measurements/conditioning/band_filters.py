"""The two ways to run a band's filter: at the stream's rate, and at a lower one.

Each writes a result for each run of `2 * reach + 1` valid samples, and keeps no state.
"""

from functools import lru_cache

import numpy as np

from ...inputs.band import Band
from ...kernels.backends import kernels
from ...kernels.constants import Samples
from .band_taps import band_taps, decimation, rate_change_taps, stands_clear_of_its_mirror


def fft_size(taps: int) -> int:
    """Several times the taps, while that stays in the cache."""
    return 1 << ((4 if taps < 1 << 14 else 2) * taps).bit_length()


class _AtFullRate:
    def __init__(self, band: Band, sample_rate: float, is_complex: bool, backend: str) -> None:
        taps = band_taps(band, sample_rate, is_complex)
        response = np.fft.fft(taps, fft_size(len(taps))).astype(np.complex64)
        self._filter = kernels(backend).Filter(response, len(taps))
        self.taps = len(taps)

    def run(self, x: Samples, out: Samples, position: int = 0) -> None:
        self._filter.run(x, out)


class _AtLowerRate:
    """Its cost does not grow as the band narrows, where an FFT would outgrow the cache."""

    def __init__(self, band: Band, sample_rate: float, backend: str) -> None:
        taps = rate_change_taps(band, sample_rate)
        self._factor = taps.shape[1]
        self._down = taps.conj().astype(np.complex64)
        self._up = (self._factor * taps[::-1]).astype(np.complex64)
        self._sharp = _AtFullRate(band, sample_rate / self._factor, True, backend)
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


@lru_cache(maxsize=4)
def band_filter(
    band: Band, sample_rate: float, is_complex: bool, backend: str
) -> _AtFullRate | _AtLowerRate:
    is_one_sided = is_complex or stands_clear_of_its_mirror(band, sample_rate)
    if decimation(band, sample_rate) > 1 and is_one_sided:
        return _AtLowerRate(band, sample_rate, backend)
    return _AtFullRate(band, sample_rate, is_complex, backend)
