"""The filter of a band: linear in phase, flat over the width, and closed a tenth of it beyond."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....inputs.band import Band

SKIRT = 0.1
"""Of the width: how far the filter reaches past each edge."""
_STOP_DB = 96
"""More than the 80 that are promised: at 80, a neighbour 40 dB up would move a peak by 0.09 dB."""

_LEAST_POINTS = 16
"""In each 1 / width. Two tones at the band's edges then lose at most 0.04 dB of their peak."""
_ODD_FACTORS = 3, 7, 11
"""A step is a power of 2 times one of these that does not divide the sample rate. So it does not
divide the period of tones at round frequencies, and the points meet all of such a signal's levels.
"""

LOOSE_REACH = 5
_LOOSE_BETA = 11.0
"""Together they keep what the lower rate would fold into the band 107 dB down."""

_kaiser = lru_cache(maxsize=2)(np.kaiser)


def decimation(band: Band, sample_rate: float) -> int:
    """Return the samples from one counted point of a narrow band to the next, or else 1."""
    most = int(sample_rate / band.width / _LEAST_POINTS)
    factors = (odd for odd in _ODD_FACTORS if odd <= most and sample_rate % odd)
    return max((odd << ((most // odd).bit_length() - 1) for odd in factors), default=1)


def coarse_step(band: Band, sample_rate: float) -> int:
    """The same for the rate at which its sharp filter is designed: 4 to 8 times the width."""
    return 4 * step if (step := decimation(band, sample_rate)) > 1 else 1


def reach(band: Band, sample_rate: float) -> int:
    """Return how many samples the filter needs on either side of one, by Kaiser's estimate."""
    if (factor := coarse_step(band, sample_rate)) > 1:
        return factor * (reach(band, sample_rate / factor) + LOOSE_REACH)
    skirt = SKIRT * band.width / sample_rate
    return math.ceil((_STOP_DB - 7.95) / (2.285 * 2 * math.pi * skirt) / 2)


def loose_taps(center: float) -> NDArray[np.complex128]:
    """Return the band-pass before a lower rate, at twice that rate. `center` is a share of it."""
    times = np.arange(-2 * LOOSE_REACH, 2 * LOOSE_REACH + 1) / 2
    taps = np.sinc(times) * _kaiser(len(times), _LOOSE_BETA)
    return taps / taps.sum() * np.exp(2j * np.pi * center * times)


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
    return ideal * _kaiser(len(times), 0.1102 * (_STOP_DB - 8.7))
