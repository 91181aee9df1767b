"""An amplifier's gain against its input power, and the point of 1 dB of compression."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...inputs.samples import CHUNK
from ...kernels.constants import Samples
from .alignment import Alignment
from .filtering import energy, envelope

_MOST_COMMON = 1 << 18
"""Samples of usual power that are looked at. All of the rare strong ones are."""
_RARE = 5
_BIN_SHIFT = 19
"""Of a power's float32 bits: 16 bins an octave."""
_LEAST_IN_A_GROUP = 8
_SMALL_SIGNAL = 1 / 6
"""Of the input power at the point. The gain below it is drawn on to no power at all."""
_IDLE = 1e-3
"""Of the highest input power. Between pulses, both signals hold only the ringing of the edges."""
_WIDEST_STEP = 4
"""Between the two powers around the point: 6 dB."""
_UNSURE = 0.015
"""An error of this share in the small-signal gain moves the point by about 0.3 dB."""
_NEAR = 0.15
_FEWEST_SMALL = 32
_ONE_DB = 10 ** (-1 / 20)


@dataclass(frozen=True)
class Point:
    """Powers of the envelope, at the scale of an `Alignment`."""

    input: float
    output: float


def _groups(x: Samples, y: Samples, found: Alignment) -> NDArray[np.complex128]:
    """Return rows of counts, and of sums of `|x|^2`, `y conj(x)` and `|y|^2`, by rising power."""
    rare, stride = np.float32(_RARE * energy(x) / len(x)), -(-len(x) // _MOST_COMMON)
    picked = []
    for at in range(0, len(x), CHUNK):
        is_taken = np.abs(x[at : at + CHUNK]) > np.sqrt(rare)
        is_taken[at // CHUNK % stride :: stride] = True
        if found.unusable is not None:
            is_taken &= ~found.unusable[at : at + CHUNK]
        picked.append(at + np.flatnonzero(is_taken))
    ours, theirs = (z[np.concatenate(picked)] for z in (x, y))
    powers, products = np.abs(ours) ** 2, theirs * ours.conj()
    bins = powers.view(np.int32) >> _BIN_SHIFT
    terms = None, powers, products.real, products.imag, np.abs(theirs) ** 2
    count, power, real, imag, other = (np.bincount(bins, term) for term in terms)
    sums = np.array([count, power, real + 1j * imag, other])[:, power > 0]
    # From the top down, bins with too few samples are joined.
    starts, held = [], 0.0
    for index in reversed(range(sums.shape[1])):
        if (held := held + sums[0, index].real) >= _LEAST_IN_A_GROUP:
            starts.append(index)
            held = 0.0
    return np.add.reduceat(sums, starts[::-1], axis=1) if starts else sums[:, :0]


def compression_point(found: Alignment, is_complex: bool, backend: str) -> Point | None:
    """None if the signal does not reach it, or has too few weak samples to show the linear gain."""
    x, y = (envelope(z, is_complex, backend) for z in (found.reference, found.output))
    sums = _groups(x, y, found)
    counts, energies, outputs = sums[[0, 1, 3]].real
    if len(counts) < 4:
        return None
    powers, gains = energies / counts, np.abs(sums[2]) / energies
    deviations = np.sqrt(np.maximum(0, outputs / energies - gains**2) / counts)

    # The first guess at the small signal is the weakest hundredth of the energy.
    limit = powers[np.searchsorted(np.cumsum(energies), 0.01 * energies.sum())]
    for _ in range(4):
        is_small = (powers <= limit) & (powers > _IDLE * powers[-1])
        if counts[is_small].sum() < _FEWEST_SMALL or np.count_nonzero(is_small) < 2:
            return None
        # Magnitudes of weak groups are high by their noise, so the phase is that of all.
        turn = np.exp(-1j * np.angle(sums[2, is_small].sum()))
        weights = np.sqrt(energies[is_small])
        rows = np.column_stack((weights, weights * powers[is_small] / limit))
        linear = np.linalg.lstsq(rows, (sums[2, is_small] * turn).real / weights, rcond=None)[0][0]
        if np.linalg.norm((deviations * energies)[is_small]) > _UNSURE * linear * weights @ weights:
            return None
        above = np.flatnonzero(gains > _ONE_DB * linear)
        if not len(above) or (last := above[-1]) + 1 == len(gains):
            return None
        if np.min((gains + 4 * deviations)[last + 1 :]) > linear:
            return None
        if powers[last + 1] > _WIDEST_STEP * powers[last]:
            return None
        both = slice(last + 1, last - 1 if last else None, -1)
        power = float(np.interp(_ONE_DB * linear, gains[both], powers[both]))
        # A line through the groups around it averages their noise.
        if np.count_nonzero(is_near := np.abs(np.log(powers / power)) < _NEAR) > 3:
            slope, level = np.polyfit(powers[is_near] / power - 1, gains[is_near], 1)
            power *= 1 + np.clip((_ONE_DB * linear - level) / min(slope, -1e-9), -_NEAR, _NEAR)
        limit = _SMALL_SIGNAL * power
    return Point(float(power), float(power * (_ONE_DB * linear) ** 2))
