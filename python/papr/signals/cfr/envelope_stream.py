"""Real samples as their envelope and back, for the reducer, which must lose none of them."""

import math
from collections.abc import Sequence

import numpy as np

from ...inputs.band import Band
from ...kernels.backends import kernels
from ...kernels.constants import Samples
from ...kernels.python.power import valid_power
from ...measurements.conditioning.band.envelope import Balance, envelope_taps, hilbert_reach
from ...measurements.conditioning.band.filter_design import fft_size

GAIN_DB = 10 * math.log10(2)
"""Of what the stream gives over the envelope. So the samples come back bit for bit."""
_GAP = 4
"""So many zeros in a row are silence."""


def moved_bands(bands: Sequence[Band], sample_rate: float) -> list[Band]:
    """Return where the bands of real samples lie in an `EnvelopeStream`."""
    parts = (band.positive_part for band in bands)
    return [Band(part.center - sample_rate / 4, part.width) for part in parts]


def _turns(position: int, count: int) -> Samples:
    quarters = np.roll(np.array([1, 1j, -1, -1j], np.complex64), -position % 4)
    return np.resize(quarters, count)


class EnvelopeStream:
    """Gives the analytic signal, moved down by a quarter of the rate to lie around 0 Hz.

    There is silence before and after the samples. Silence among them stays silent.
    """

    def __init__(self, bands: Sequence[Band], sample_rate: float, backend: str) -> None:
        self._reach = hilbert_reach(max(band.positive_part.high for band in bands), sample_rate)
        taps = math.sqrt(2) * envelope_taps(self._reach)
        response = np.fft.fft(taps, fft_size(len(taps))).astype(np.complex64)
        self._filter = kernels(backend).Filter(response, len(taps))
        self._block = len(response) - 2 * self._reach
        self._held: Samples = np.zeros(self._reach, np.float32)
        self._given = self._returned = 0
        self.balance = Balance()

    def push(self, x: Samples) -> Samples:
        """It works in whole blocks, so that no rounding depends on how the stream is cut."""
        self._held = np.concatenate((self._held, x))
        return self._take(max(0, len(self._held) - 2 * self._reach) // self._block * self._block)

    def finish(self) -> Samples:
        self._held = np.pad(self._held, (0, self._reach))
        z = self._take(len(self._held) - 2 * self._reach)
        self._held = np.zeros(self._reach, np.float32)
        return z

    def real_samples(self, z: Samples) -> Samples:
        """Take back what was given, in order."""
        self._returned += len(z)
        return (z * _turns(self._returned - len(z), len(z))).real.copy()

    def _take(self, count: int) -> Samples:
        z, reach = np.empty(count, np.complex64), self._reach
        if not count:
            return z
        x, self._held = self._held[: count + 2 * reach], self._held[count:]
        invalid = valid_power(x)[1]
        clean = x if invalid is None else np.where(invalid, np.float32(0), x)
        self._filter.run(clean.astype(np.complex64), z)
        z.real = clean[reach:-reach]
        self.balance += Balance.of(z)
        is_zero = clean[reach - _GAP + 1 : reach + count + _GAP - 1] == 0
        if is_zero.any():
            starts = np.logical_and.reduce([is_zero[k:][: count + _GAP - 1] for k in range(_GAP)])
            z[np.logical_or.reduce([starts[k:][:count] for k in range(_GAP)])] = 0
        z *= _turns(self._given, count).conj()
        if invalid is not None:  # The reducer counts them.
            z[invalid[reach:-reach]] = np.nan
        self._given += count
        return z
