"""Where an excerpt lies in a signal: roughly by correlation, and then to a part of a sample."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...kernels.constants import Samples
from .filtering import cell_energies, filtered, stretch_of
from .offset_fit import ALL, DELAY, Fit, refined
from .pair import Pair, Track

MOST_FREQUENCY = 0.055
"""In cycles a sample."""
NOTABLE_ERROR = 1e-3
"""A fit with a smaller share of error lies neither across a loss nor on a wrong lobe."""
CELL = 64
"""Of so many lags, only the best is kept."""

_AS_GOOD = 0.4
"""Of the best place's share. The rounds of a loop differ so much, as they lie between samples."""
_LOBES = 1024
"""Lags on either side of the best that are looked at closely."""
_FINER = 16
_SILENT = 0.05
"""Of the average power."""

Rank = Callable[[NDArray[np.intp]], NDArray[np.float64]]
"""Of places that are equally good, as a signal in a loop has, the lowest ranked is wanted."""


def active(x: Samples, backend: str) -> range:
    """Return it without the silence at its ends."""
    energies = cell_energies(x, CELL, backend)
    first, last = map(int, np.flatnonzero(energies >= _SILENT * energies.mean())[[0, -1]])
    return range(first * CELL, min(len(x), (last + 1) * CELL))


def places_of(excerpt: Samples, signal: Samples, rank: Rank, backend: str) -> list[int]:
    """Return where in the signal the excerpt may start: the wanted place first, and the best."""
    length, cell = len(excerpt), min(CELL, max(1, len(excerpt) // 128))
    cells = -(-(len(signal) + length - 1) // cell)
    taps = (excerpt - excerpt.mean())[::-1].conj()
    heights = np.abs(filtered(signal, taps, 0, cells * cell, backend)).reshape(cells, cell)
    lags = np.arange(cells, dtype=np.int64) * cell + heights.argmax(axis=1) + 1 - length
    sums = np.cumsum(np.append(0, cell_energies(signal, cell, backend)))
    firsts, stops = np.clip([lags // cell, -(-(lags + length) // cell)], 0, len(sums) - 1)
    within = sums[stops] - sums[firsts]
    # The floor is over the FFT's rounding errors.
    explained = heights.ravel()[lags + length - 1].astype(float) ** 2
    explained /= np.maximum(within, 1e-10 * sums[-1] + 1e-30)
    is_top = explained >= np.maximum(np.roll(explained, 1), np.roll(explained, -1))
    good = lags[is_top & (explained >= _AS_GOOD * explained.max())]
    return list(dict.fromkeys([int(good[np.argmin(rank(good))]), int(lags[np.argmax(explained)])]))


def _best_lobe(pair: Pair, track: Track, span: range) -> float:
    """Return the lag, in this span, of the best lobe nearby.

    Carriers that lie far apart give many. Of equally good ones, as a signal that repeats has, it is
    the nearest.
    """
    lag = round(span.start - track.time(span.start))
    x = stretch_of(pair.x, span.start - lag, len(span))
    around = range(max(0, span.start - 2 * _LOBES), min(len(pair.y), span.stop + 2 * _LOBES))
    y = pair.output(track, around)
    starts = span.start - around.start + np.arange(-2 * _LOBES, 2 * _LOBES)
    correlation = filtered(y, x[::-1].conj(), starts[0] + len(x) - 1, len(starts), pair.backend)

    def energies(z: Samples, firsts: NDArray[np.intp], count: int) -> NDArray[np.float64]:
        sums = np.append(0, np.cumsum(np.abs(z) ** 2, dtype=float))
        return sums.take(firsts + count, mode="clip") - sums.take(firsts, mode="clip")

    scale = np.sqrt(energies(x, -starts, len(y)) * energies(y, starts, len(x)))
    likeness = correlation / np.maximum(scale, 0.8 * scale[2 * _LOBES] + 1e-30)
    fade = np.sin(np.pi / 2 * np.minimum(1, 2 - np.abs(np.linspace(-2, 2, len(starts))))) ** 2
    bins = np.fft.fft(likeness * fade)
    fine = np.abs(np.fft.ifft(np.insert(bins, 2 * _LOBES, np.zeros((_FINER - 1) * len(bins)))))
    fine *= _FINER
    up, down = fine[1:-1] - fine[:-2], fine[1:-1] - fine[2:]
    tops = np.flatnonzero((up >= 0) & (down >= 0))
    offsets = (up - down)[tops] / np.maximum(2 * (up + down)[tops], 1e-30)
    missing = 1 - fine[tops + 1] - offsets * (up - down)[tops] / 4
    delays = lag - 2 * _LOBES + (tops + 1 + offsets) / _FINER
    delays = delays[missing <= missing.min() + 0.1 * abs(missing.min()) + 1e-5 + 0.25 / len(x)]
    wanted = lag if abs(lag) > 4 * CELL else 0  # Within a cell, the lag was found by chance.
    return float(delays[np.argmin(np.abs(delays - wanted))])


def strongest_frequency(pair: Pair, track: Track, span: range) -> float:
    """Return that of the strongest line in the output times the reference's conjugate."""
    product = pair.output(replace(track, frequency=0), span) * pair.reference(track, span).conj()
    size = 4 << len(product).bit_length()
    reach = math.ceil(MOST_FREQUENCY * size)
    heights = np.abs(np.fft.fft(product, size)[np.arange(-reach, reach + 1)])
    return (int(np.argmax(heights)) - reach) / size


def _shared(pair: Pair, track: Track, span: range) -> range:
    inner = pair.inner(track)
    return range(max(span.start, inner.start), min(span.stop, inner.stop))


def settled(pair: Pair, track: Track, span: range, has_offsets: bool = True) -> Fit | None:
    """Fit the output's samples in `span`, from a delay that is about right."""
    if len(span := _shared(pair, track, span)) < 8:
        return None
    if pair.is_complex and has_offsets:
        track = replace(track, frequency=strongest_frequency(pair, track, span))
    if pair.has_delay:
        middle = (span.start + span.stop) / 2
        track = track.through(middle, middle - _best_lobe(pair, track, span), track.clock)
    if len(span := _shared(pair, track, span)) < 8:
        return None
    return refined(pair, track, [span], ALL if has_offsets else [DELAY], 1e-3)
