"""A check of the reducer's output by the meter.

Between the samples, the reducer follows only what lies within its bands. The meter sees the rest.
"""

from collections.abc import Sequence

import numpy as np

from ..inputs.band import Band
from ..inputs.framing import Framing
from ..kernels.constants import OUTPUTS, REACH, Samples
from ..measurements.meters import MeterOptions

OVERSAMPLE = 4

_FRAME = 256
_PEAKS = MeterOptions((OUTPUTS.index("peak"),), True, 0.0, OVERSAMPLE, False)
_NOTHING = np.full(_FRAME + REACH, np.nan, np.complex64)
"""Completes the last frame, with no step to ring at."""

_MARGIN_DB = 0.1
_EXACT_UP_TO, _OUTER_MARGIN_DB = 0.4, 0.5
"""Beyond so many cycles a sample, the meter may read high by that much."""


def margin_for(bands: Sequence[Band], sample_rate: float) -> float:
    """Return how many times its limit a peak must read, to be clearly over it."""
    highest = max(max(-band.low, band.high) for band in bands) / sample_rate
    return 10 ** ((_MARGIN_DB if highest <= _EXACT_UP_TO else _OUTER_MARGIN_DB) / 10)


class TruePeakCheck:
    def __init__(self, bands: Sequence[Band], sample_rate: float, backend: str, most: int) -> None:
        """It looks at no more than the `most` first samples of each stretch."""
        self._margin = margin_for(bands, sample_rate)
        self._meter = _PEAKS.make(True, Framing(_FRAME, (_FRAME,)), backend)
        self._most = most
        self._peak = 0.0
        self._position = 0

    def push(self, y: Samples) -> None:
        self._measure(y[max(0, -self._position) : max(0, self._most - self._position)])
        self._position += len(y)

    def end_stretch(self, limit: float, skip: int) -> float:
        """Return how many times `limit` the true peak was, or 1 if it was not clearly over it.

        The next stretch begins `skip` samples on.
        """
        if self._position > 0:
            self._measure(_NOTHING)
        peak, self._peak, self._position = self._peak, 0.0, -skip
        return peak / limit if limit and peak > limit * self._margin else 1.0

    def _measure(self, y: Samples) -> None:
        if len(y):
            peaks = np.empty(len(y) // _FRAME + 1, np.float32)
            count = self._meter.process(y, [peaks])
            self._peak = max(self._peak, float(peaks[:count].max(initial=0)))
