"""Lowering and raising the rate with polyphase filters."""

import numpy as np

from ..constants import Samples

_AT_ONCE = 1 << 16


def decimate(x: Samples, taps: Samples, out: Samples) -> None:
    rows, step = x.reshape(-1, taps.shape[1]), max(64, _AT_ONCE // taps.shape[1])
    for start in range(0, len(out), step):
        part = out[start : start + step]
        products = taps @ rows[start : start + len(part) + len(taps) - 1].T
        part[:] = sum(row[k : k + len(part)] for k, row in enumerate(products))


def interpolate(x: Samples, taps: Samples, out: Samples) -> None:
    runs = np.lib.stride_tricks.sliding_window_view(x, len(taps))
    np.matmul(np.ascontiguousarray(runs), taps, out=out.reshape(-1, taps.shape[1]))
