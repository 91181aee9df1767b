"""Taking the DC from samples, for either backend."""

import numpy as np

from .constants import Samples

_ROW = 2048


def less_dc(x: Samples, dc: complex) -> Samples:
    """NumPy subtracts complex numbers one at a time, and rows of floats a vector at a time."""
    if not dc:
        return x
    offset = x.dtype.type(dc if x.dtype.kind == "c" else dc.real)
    out, whole = np.empty_like(x), len(x) - len(x) % _ROW
    with np.errstate(all="ignore"):
        np.subtract(x[whole:], offset, out=out[whole:])
        if whole:
            row = np.full(_ROW, offset).view(np.float32)
            rows, out_rows = (a[:whole].view(np.float32).reshape(-1, len(row)) for a in (x, out))
            np.subtract(rows, row, out=out_rows)
    return out
