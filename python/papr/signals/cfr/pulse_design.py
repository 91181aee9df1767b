"""The pulse, the interpolation and the sizes that suit a set of bands.

Frequencies here are in cycles a sample. Lengths go with the inverse of the bands' total width,
which is the time between two independent values of the signal.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...inputs.band import Band
from ...kernels.cfr_interface import Plan
from ...kernels.constants import Floats, Samples

CELL_VALUES = 32
"""Independent values, whose mean power is known to 0.8 dB."""
_FRAME_CELLS = 32
_LOOK_AHEAD_CELLS = 256
"""Gives the power at the start of a burst to 0.05 dB."""
_LEAST_FRAME = 1 << 12
_MOST_FRAME = 1 << 20
_MOST_LOOK_AHEAD = 1 << 22

_PULSE = 64
"""On either side. Its edges then take 3 % of a band each, and cost 2 % more EVM than none."""
_SHORTEST_PULSE = 12
_BETA = 6.5
_EDGE = 2.2
"""The width of the pulse's edges, in cycles over half its length."""

_COARSEST_GRID = 0.3
"""Of the inverse of the signal's span. The kernels then find a peak to 0.02 dB."""
_FINE_GRID = 0.05
_PLACES = 5
_MOST_PULSE_POINTS = 1 << 20


def _covering(first: Band, second: Band) -> Band:
    low, high = min(first.low, second.low), max(first.high, second.high)
    return Band((low + high) / 2, high - low)


def _joined(bands: Sequence[Band]) -> list[Band]:
    """Join those that overlap."""
    joined: list[Band] = []
    for band in sorted(bands, key=lambda band: band.low):
        if joined and band.low <= joined[-1].high:
            band = _covering(joined.pop(), band)
        joined.append(band)
    return joined


def _span(bands: Sequence[Band]) -> float:
    """Return the width of the one band whose envelope bends as sharply as that of these."""
    total = sum(band.width for band in bands)
    middle = sum(band.center * band.width for band in bands) / total
    moment = sum((band.high - middle) ** 5 - (band.low - middle) ** 5 for band in bands) / 5
    return float((80 * moment / total) ** 0.25)


def _pulse(
    bands: Sequence[Band], half: float, times: NDArray[np.float64]
) -> NDArray[np.complex128]:
    """Flat over the bands, which costs the least EVM, and 70 dB down from their edges on."""
    widths = [band.width - _EDGE / half for band in bands]
    shape = np.zeros(len(times), np.complex128)
    for band, width in zip(bands, widths, strict=True):
        shape += width * np.sinc(width * times) * np.exp(2j * np.pi * band.center * times)
    inside = np.maximum(0, 1 - (times / half) ** 2)
    shape *= np.i0(_BETA * np.sqrt(inside)) * (inside > 0) / (np.i0(_BETA) * sum(widths))
    return shape


def _pulses(bands: Sequence[Band], half: int, points: int, places: int) -> Floats:
    length = 16 * (half * points // 8)
    rows = np.empty((places, 2, length), np.float32)
    for place, row in enumerate(rows):
        offset = (place + 0.5) / places - 0.5
        pulse = _pulse(
            bands, (length / 2 - 1) / points, (np.arange(length) - length // 2 - offset) / points
        )
        # The kernel takes a peak's phase from the nearest point.
        pulse *= np.exp(-1j * np.angle(pulse[length // 2]))
        row[:] = pulse.real, pulse.imag
    return rows


def _delays(half: int, covered: float, delays: ArrayLike) -> NDArray[np.float64]:
    """Return a row for each fractional delay, the best over a share of the band around 0 Hz."""
    positions = np.arange(1 - half, half + 1)[:, None]
    gram = np.sinc(covered * (positions - positions.T))
    return np.linalg.solve(gram, np.sinc(covered * (positions - np.asarray(delays)))).T


def _taps(whole: Band, points: int, cell: int) -> Floats:
    """They are as long as the highest frequency needs."""
    covered = min(0.96, max(0.7, -2 * whole.low, 2 * whole.high))
    half = min(cell, math.ceil(1.75 / (1 - covered)))
    return np.ascontiguousarray(_delays(half, covered, np.arange(1, points) / points), np.float32)


def _half_way(whole: Band, points: int) -> Samples:
    turns = np.exp(2j * np.pi * whole.center / points * np.array([0.5, 1.5, 2.5]))
    taps = _delays(3, 1.2 * _COARSEST_GRID, [0.5])[0, 3:]
    return (taps * turns).astype(np.complex64)


def plan_for(bands: Sequence[Band], sample_rate: float) -> Plan:
    bands = _joined([Band(band.center / sample_rate, band.width / sample_rate) for band in bands])
    total, widest = sum(band.width for band in bands), max(band.width for band in bands)
    # A sliver beside a wide band would make the pulse long, and take next to none of it.
    used = [band for band in bands if band.width >= widest / 32]
    half = math.ceil(max(_PULSE / widest, _SHORTEST_PULSE / min(band.width for band in used)))
    cell = 16 * math.ceil(CELL_VALUES / total / 16 - 0.25)
    reach = -(-half // cell)

    whole = _covering(bands[0], bands[-1])
    span = max(whole.width, _span(bands))
    points = next((n for n in (1, 2, 4) if span / n <= _COARSEST_GRID), 8)
    is_coarse = span / points > _FINE_GRID and half * points <= _MOST_PULSE_POINTS
    correlation = (
        sum(band.width * np.sinc(band.width) * np.exp(2j * np.pi * band.center) for band in bands)
        / total
    )
    return Plan(
        cell=cell,
        frame=max(reach, _LEAST_FRAME // cell, min(_FRAME_CELLS, _MOST_FRAME // cell)),
        look_ahead=max(reach + 1, min(_LOOK_AHEAD_CELLS, _MOST_LOOK_AHEAD // cell)),
        reach=reach,
        apart=max(2, round(points / widest)),
        # A weak one would tell noise from signal no better than chance.
        correlation=complex(correlation) if abs(correlation) > 0.3 else 0j,
        taps=_taps(whole, points, cell),
        half_way=_half_way(whole, points),
        pulses=_pulses(used, half, points, _PLACES if is_coarse else 1),
    )
