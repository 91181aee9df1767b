"""A signal's values between its samples."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..constants import Floats, Samples

_AT_ONCE = 1 << 13


def resample(x: Samples, start: float, step: float, taps: Floats, out: Samples) -> None:
    runs, slopes = sliding_window_view(x, taps.shape[1]), np.diff(taps, axis=0)
    for first in range(0, len(out), _AT_ONCE):
        part = out[first : first + _AT_ONCE]
        places = start + step * np.arange(first, first + len(part))
        whole = places.astype(np.intp)
        phases = (places - whole) * len(slopes)
        row = phases.astype(np.intp)
        weights = slopes.take(row, axis=0)
        weights *= (phases - row).astype(np.float32)[:, None]
        weights += taps.take(row, axis=0)
        np.einsum("ij,ij->i", runs[whole], weights, out=part)
