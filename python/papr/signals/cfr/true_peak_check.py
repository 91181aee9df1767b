"""The true peak of the reducer's output.

Between the samples, the reducer follows only what lies within its bands, and the meter only 80 % of
the rate. Unfiltered OFDM has more. So a long filter doubles the rate, and the meter does the rest.
"""

from functools import cache

import numpy as np

from ...inputs.framing import Framing
from ...kernels.backends import kernels
from ...kernels.constants import OUTPUTS, REACH, Samples
from ...kernels.interface import Meter
from ...measurements.meters.arrays import MeterOptions

OVERSAMPLE = 4
"""Of the meter, at the doubled rate."""

HALF_WAY_TAPS = 128

_HALF, _FFT_SIZE, _BETA = HALF_WAY_TAPS // 2, 1024, 6.0
_FRAME = 256
_NOTHING = np.full(_FRAME + REACH, np.nan, np.complex64)
"""Completes the last frame, with no step to ring at."""
_NO_SAMPLES = _NOTHING[:0]


@cache
def half_way_response() -> Samples:
    """Return the FFT of the taps that give the point half way between two samples."""
    taps = np.sinc(np.arange(-_HALF, _HALF) + 0.5) * np.kaiser(HALF_WAY_TAPS, _BETA)
    return np.fft.fft(taps / taps.sum(), _FFT_SIZE).astype(np.complex64)


class TruePeakCheck:
    """Beyond a burst's ends, its first and last sample are taken to go on."""

    def __init__(self, backend: str, most: int) -> None:
        """It looks between the `most` first samples of each stretch, and at all the others."""
        self._filter = kernels(backend).Filter(half_way_response(), HALF_WAY_TAPS)
        self._true_meter, self._plain_meter = (
            MeterOptions((OUTPUTS.index("peak"),), True, 0.0, oversample, False).make(
                True, Framing(_FRAME, (_FRAME,)), backend
            )
            for oversample in (OVERSAMPLE, 1)
        )
        self._most = most
        self._peak = 0.0
        self._position = 0
        self._recent = _NO_SAMPLES
        self._is_at_start = True

    def skip(self, count: int) -> None:
        """Begin the stretch so many samples on."""
        self._position = -count

    def push(self, y: Samples) -> None:
        """They must be valid, and complex."""
        start, stop = max(0, -self._position), max(0, self._most - self._position)
        self._position += len(y)
        if self._is_at_start and len(y):
            self._recent, self._is_at_start = np.full(_HALF - 1, y[0]), False
        self._measure_between(y[start:stop])
        self._measure(self._plain_meter, y[start:])

    def end_burst(self) -> None:
        if len(self._recent) and self._position <= self._most:
            self._measure_between(np.full(_HALF, self._recent[-1]))
        self._recent, self._is_at_start = _NO_SAMPLES, True
        self._measure(self._true_meter, _NOTHING)

    def end_stretch(self) -> float:
        """Return its highest power."""
        if self._position > 0:
            for meter in (self._true_meter, self._plain_meter):
                self._measure(meter, _NOTHING)
        peak, self._peak, self._position = self._peak, 0.0, min(0, self._position)
        self._recent = _NO_SAMPLES
        return peak

    def _measure_between(self, y: Samples) -> None:
        y = np.concatenate((self._recent, y))
        count = max(0, len(y) - (HALF_WAY_TAPS - 1))
        self._recent = y[count:].copy()
        if count:
            self._filter.run(y, between := np.empty(count, np.complex64))
            doubled = np.column_stack((y[_HALF - 1 :][:count], between))
            self._measure(self._true_meter, doubled.ravel())

    def _measure(self, meter: Meter, y: Samples) -> None:
        if len(y):
            peaks = np.empty(len(y) // _FRAME + 2, np.float32)
            count = meter.process(y, [peaks])
            self._peak = max(self._peak, float(peaks[:count].max(initial=0)))
