"""Taking the DC out."""

import numpy as np

from ...kernels.constants import Samples


def without_dc(x: Samples, dc: complex) -> Samples:
    if not dc:
        return x
    with np.errstate(all="ignore"):
        return x - (np.complex64(dc) if x.dtype.kind == "c" else np.float32(dc.real))
