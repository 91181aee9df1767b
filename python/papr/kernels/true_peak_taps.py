"""The interpolation filter for true peak. Both backends take their taps from here.

The C++ library runs without Python, and has a twin of this in `gr-papr/library/taps.cc`.
"""

from functools import cache

import numpy as np

from .constants import LOOK_AHEAD, LOOK_BACK, Floats

_BAND = 0.81
"""The share of the band that the fit covers: a little over the 80 % that is promised."""


@cache
def interpolation_taps(oversample: int) -> Floats:
    """Return a row of taps for each point k/oversample between two samples, k = 1, 2, ...

    Each row is the least-squares fractional delay over the band, scaled to pass DC unchanged.
    """
    positions = np.arange(-LOOK_BACK, LOOK_AHEAD + 1)
    delays = np.arange(1, oversample) / oversample
    gram = np.sinc(_BAND * (positions[:, None] - positions))
    taps = np.linalg.solve(gram, np.sinc(_BAND * (positions[:, None] - delays))).T
    return np.ascontiguousarray(taps / taps.sum(axis=1, keepdims=True), dtype=np.float32)
