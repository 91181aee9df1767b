"""The filter of a band: linear in phase, flat over the width, and closed a tenth of it beyond."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...inputs.band import Band

_SKIRT = 0.1
_STOP_DB = 96
"""More than the 80 that are promised: at 80, a neighbour 40 dB up would move a peak by 0.09 dB."""


def reach(band: Band, sample_rate: float) -> int:
    """Return how many samples the filter needs on either side of one, by Kaiser's estimate."""
    skirt = _SKIRT * band.width / sample_rate
    return math.ceil((_STOP_DB - 7.95) / (2.285 * 2 * math.pi * skirt) / 2)


def band_taps(band: Band, sample_rate: float, is_complex: bool) -> NDArray[Any]:
    """For real samples they are real, and pass the band's mirror image too."""
    half = reach(band, sample_rate)
    times = np.arange(-half, half + 1)
    center, width = band.center / sample_rate, band.width / sample_rate
    skirt = _SKIRT * width

    def low_pass(cutoff: float) -> NDArray[np.float64]:
        # An edge with no room for its skirt has nothing beyond it to keep out.
        cutoff = 0.5 if cutoff + skirt / 2 > 0.5 else 0.0 if cutoff < skirt / 2 else cutoff
        return 2 * cutoff * np.sinc(2 * cutoff * times)

    edge = (width + skirt) / 2
    if is_complex:
        ideal = low_pass(edge) * np.exp(2j * np.pi * center * times)
    else:
        ideal = low_pass(abs(center) + edge) - low_pass(abs(center) - edge)
    return ideal * np.kaiser(len(times), 0.1102 * (_STOP_DB - 8.7))
