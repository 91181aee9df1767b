"""The filter of a band: linear in phase, flat over the width, and closed a tenth of it beyond."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....inputs.band import Band
from ....kernels.constants import RATE_STEP

SKIRT = 0.1
"""Of the width: how far the filter reaches past each edge."""
_STOP_DB = 96
"""More than the 80 that are promised: at 80, a neighbour 40 dB up would move a peak by 0.09 dB."""

_SPARE_RATE = 8
"""A narrow band is filtered at a rate of at least so many times its width."""
_PHASE_TAPS = 8
_PHASE_BETA = 10.8
"""Together they keep what the change of rate would fold into the band 107 dB down."""


def decimation(band: Band, sample_rate: float) -> int:
    """Return the factor by which the rate can be lowered for the filter, or 1."""
    return int(sample_rate / band.width / _SPARE_RATE) // RATE_STEP * RATE_STEP or 1


def reach(band: Band, sample_rate: float) -> int:
    """Return how many samples the filter needs on either side of one, by Kaiser's estimate."""
    if (factor := decimation(band, sample_rate)) > 1:
        return factor * (reach(band, sample_rate / factor) + _PHASE_TAPS)
    skirt = SKIRT * band.width / sample_rate
    return math.ceil((_STOP_DB - 7.95) / (2.285 * 2 * math.pi * skirt) / 2)


def rate_change_taps(band: Band, sample_rate: float) -> NDArray[np.complex128]:
    """Return a wide band-pass around the band, in rows as long as the factor of decimation."""
    factor = decimation(band, sample_rate)
    times = np.arange(_PHASE_TAPS * factor)
    taps = np.sinc((times - times[-1] / 2) / factor) * np.kaiser(len(times), _PHASE_BETA)
    turns = np.exp(2j * np.pi * band.center / sample_rate * times)
    return (taps / taps.sum() * turns).reshape(_PHASE_TAPS, factor)


def stands_clear_of_its_mirror(band: Band, sample_rate: float) -> bool:
    margin = (0.5 + SKIRT) * band.width
    return margin < abs(band.center) < sample_rate / 2 - margin


def band_taps(band: Band, sample_rate: float, is_complex: bool) -> NDArray[Any]:
    """For real samples they are real, and pass the band's mirror image too."""
    half = reach(band, sample_rate)
    times = np.arange(-half, half + 1)
    center, width = band.center / sample_rate, band.width / sample_rate
    skirt = SKIRT * width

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
