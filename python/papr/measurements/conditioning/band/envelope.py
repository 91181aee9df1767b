"""The envelope of real samples: their analytic signal over the square root of 2.

It has the average power of the samples, and its peak is the peak envelope power (PEP).
"""

import math
from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import NDArray

from ....kernels.constants import Samples

_REACH = 512
_BETA = 6.5
"""Together they make the Hilbert filter flat to 0.14 %, from 0.2 % to 49.8 % of the rate."""
_NARROW = 0.1
"""Of the rate. In a narrower band, the filter is flat from 2 % of the width on."""

_INEXACT = 0.01
"""An imbalance of the two parts by this share moves the PAPR of a tone by 0.04 dB."""
_BY_CHANCE = 80
"""That of N samples of the slowest tone is at most this over N."""


def hilbert_reach(width: float, sample_rate: float) -> int:
    """Return the samples that the filter needs on either side, for a signal so many Hz wide."""
    return math.ceil(_REACH * max(1, _NARROW * sample_rate / width))


def envelope_taps(reach: int) -> NDArray[np.complex128]:
    times = np.arange(-reach, reach + 1)
    ideal = np.where(times % 2, 2j / (np.pi * (times + (times == 0))), times == 0)
    return ideal * np.kaiser(len(times), _BETA) / math.sqrt(2)


@dataclass(frozen=True)
class Balance:
    """The two parts of an exact envelope have the same power, so its squares add up to nothing."""

    samples: int = 0
    energy: float = 0.0
    square_sum: complex = 0j

    @classmethod
    def of(cls, z: Samples) -> "Balance":
        return cls(len(z), float(np.vdot(z, z).real), complex(np.dot(z, z)))

    def __add__(self, other: "Balance") -> "Balance":
        return Balance(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @property
    def is_off(self) -> bool:
        return abs(self.square_sum) > self.energy * (_INEXACT + _BY_CHANCE / max(1, self.samples))
