"""Finding one signal in another, to a small part of a sample.

The correlation at every lag finds the place. Its neighbourhood, interpolated, settles which of
several near-equal lobes is right, as carriers that lie far apart give many. Least squares on the
samples then gives the delay, free of the pull that a record's ends have on a correlation.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[Any]
"""Float64 or complex128, with zero for invalid samples."""
Masks = tuple[NDArray[np.bool_], NDArray[np.bool_]]
"""Which samples of the reference are valid, and which of the output."""

_LOBES = 1024
"""Lags on either side of the best that are looked at closely."""
_FINER = 16
_EDGE = 32
"""Samples at each end of the reference that cannot be interpolated well."""
_MAX_STEPS = 12
_SMALLEST_STEP = 1e-5
_EXCERPT = 1 << 18
"""Samples that are enough to settle the delay."""

_LEAST_SHARE = 0.5
"""Of the output's power, that the reference must explain. It is an EVM of 100 %."""
_SURE_SHARE = 0.85
_EVIDENCE = 30.0
"""Unrelated signals seem this alike, at some lag, less than once in 10,000 times."""


@dataclass(frozen=True)
class Alignment:
    delay: float
    has_delay: bool
    """False for a single tone, whose delay is the same thing as its phase."""
    overlap: slice
    """Of the reference. That of the output is `round(delay)` later."""
    reference: Signal
    """Delayed, and without what `output` is without."""
    output: Signal
    """Without the ends and the invalid samples."""

    @cached_property
    def gain(self) -> complex:
        return complex(np.vdot(self.reference, self.output) / (energy(self.reference) or 1))

    @property
    def error(self) -> Signal:
        return self.output - self.gain * self.reference


def energy(x: Signal) -> float:
    return float(np.vdot(x, x).real)


def fast_size(least: int) -> int:
    return min(odd << (-(-least // odd) - 1).bit_length() for odd in (1, 3, 5, 9, 15))


def _energies(x: Signal, starts: NDArray[np.intp], length: int) -> NDArray[np.float64]:
    """Of x from each start on, as far as it goes. The floor is over the FFT's rounding errors."""
    sums = np.concatenate(([0], np.cumsum(np.abs(x) ** 2)))
    within = sums.take(starts + length, mode="clip") - sums.take(starts, mode="clip")
    return np.maximum(within, 1e-12 * sums[-1])


def _rough_delay(x: Signal, y: Signal) -> float:
    """Of equally good ones, as a signal that repeats has, return the nearest to zero."""
    size = fast_size(len(x) + len(y) + 4 * _LOBES)
    product = np.fft.fft(x, size).conj()
    product *= np.fft.fft(y, size)
    correlation = np.fft.ifft(product)
    del product
    lags = np.arange(1 - len(x), len(y))
    explained = np.abs(correlation[lags]) ** 2 / _energies(y, lags, len(x))
    good = lags[explained >= 0.999 * explained.max()]
    near = good[np.argmin(np.abs(good))] + np.arange(-2 * _LOBES, 2 * _LOBES)

    scale = np.sqrt(_energies(x, -near, len(y)) * _energies(y, near, len(x)))
    likeness = correlation.take(near, mode="wrap") / np.maximum(scale, 0.8 * scale[2 * _LOBES])
    fade = np.sin(np.pi / 2 * np.minimum(1, 2 - np.abs(np.linspace(-2, 2, len(near))))) ** 2
    bins = np.fft.fft(likeness * fade)
    fine = np.abs(np.fft.ifft(np.insert(bins, 2 * _LOBES, np.zeros((_FINER - 1) * len(bins)))))
    fine *= _FINER
    up, down = fine[1:-1] - fine[:-2], fine[1:-1] - fine[2:]
    tops = np.flatnonzero((up >= 0) & (down >= 0))
    offsets = (up - down)[tops] / np.maximum(2 * (up + down)[tops], 1e-30)
    missing = 1 - fine[tops + 1] - offsets * (up - down)[tops] / 4
    delays = near[0] + (tops + 1 + offsets) / _FINER
    delays = delays[missing <= missing.min() + 0.01 * abs(missing.min()) + 1e-5 + 0.5 / len(lags)]
    return float(delays[np.argmin(np.abs(delays))])


class _Fit:
    """The reference, ready to be delayed, and the samples of the output that it will lie on."""

    def __init__(self, x: Signal, y: Signal, valid: Masks, lag: int, most: int) -> None:
        """Of a longer overlap than `most`, the strongest stretch is taken."""
        start, stop = max(0, -lag), max(0, -lag, min(len(x), len(y) - lag))
        if stop - start > most:
            starts = range(start, stop - most + 1, most // 2)
            start = max(starts, key=lambda at: energy(x[at : at + most]))
            stop = start + most
        self.lag, self.overlap = lag, slice(start, stop)
        edge = min(_EDGE, (self.overlap.stop - self.overlap.start) // 8)
        # The output's ends go too: they may hold the ringing of whatever delayed it.
        places = np.arange(self.overlap.start + edge, self.overlap.stop - edge)
        usable = valid[0]
        if not usable.all():
            usable = np.convolve(~usable, np.ones(2 * min(edge, 8) + 1), "same") == 0
        places = places[usable[places] & valid[1][places + lag]]
        self.output = y[places + lag]

        first = max(0, self.overlap.start - 64 * _EDGE)
        part = x[first : self.overlap.stop + 64 * _EDGE].copy()
        fade = np.sin(np.pi / 2 * (np.arange(edge) + 0.5) / max(edge, 1)) ** 2
        part[:edge] *= fade
        part[::-1][:edge] *= fade
        self._places = places - first
        self._is_complex = x.dtype.kind == "c"
        self._bins = np.fft.fft(part, fast_size(len(part) + 2 * _EDGE))
        self._turns = -2j * np.pi * np.fft.fftfreq(len(self._bins), 1.0)

    def delayed(self, delay: float, derivative: bool = False) -> Signal:
        bins = self._bins * np.exp(self._turns * (delay - self.lag))
        x = np.fft.ifft(bins * self._turns if derivative else bins)[self._places]
        return x if self._is_complex else x.real

    def step(self, delay: float) -> float:
        """Return the change of delay that leaves the least error."""
        x, slope = self.delayed(delay), self.delayed(delay, derivative=True)
        if not (own := energy(x)):
            return 0.0
        slope -= x * (np.vdot(x, slope) / own)
        if not (gain := np.vdot(x, self.output) / own) or not energy(slope):
            return 0.0
        return float((np.vdot(slope, self.output) / gain).real / energy(slope))


def _independent_values(x: Signal) -> float:
    """Return the product of a signal's duration and its width."""
    power = np.abs(np.fft.fft(x, fast_size(len(x)))) ** 2
    power /= power.sum() or 1
    magnitudes = np.abs(x) ** 2 / (energy(x) or 1)
    busy = min(1.0, 2 / (len(x) * energy(magnitudes) or 1))
    return busy * len(x) / (len(power) * energy(power) or 1)


def _is_one_tone(x: Signal) -> bool:
    """Whether each sample follows from those before it, as a tone's does."""
    order = 1 if x.dtype.kind == "c" else 2
    x = x[np.argmax(x != 0) :]
    now, known = (x[1:], x[:-1]) if order == 1 else (x[2:] + x[:-2], x[1:-1])
    turn = np.vdot(known, now) / (energy(known) or 1)
    return energy(now - turn * known) <= 1e-11 * energy(known)


def _agree(x: Signal, y: Signal, is_whole: bool) -> bool:
    """A few tones give no evidence, however long they last. They must agree well throughout."""
    share = abs(complex(np.vdot(x, y))) ** 2 / (energy(x) or 1) / (energy(y) or 1)
    if share < _LEAST_SHARE or (is_whole and share >= _SURE_SHARE):
        return share >= _LEAST_SHARE
    return -math.log(max(1 - share, 1e-6)) * (_independent_values(x) - 1) >= _EVIDENCE


def align(x: Signal, y: Signal, valid: Masks) -> Alignment:
    """Find the reference x in the output y, or y in x. Raise ValueError if neither is there."""
    has_delay = not _is_one_tone(x)
    delay = 0.0
    if has_delay:
        delay = _rough_delay(x, y) if len(x) <= len(y) else -_rough_delay(y, x)
    fit = _Fit(x, y, valid, round(delay), _EXCERPT)
    for _ in range(_MAX_STEPS if has_delay else 0):
        step = fit.step(delay)
        delay += max(-_LOBES, min(_LOBES, step))
        if round(delay) != fit.lag:
            fit = _Fit(x, y, valid, round(delay), _EXCERPT)
        if abs(step) < _SMALLEST_STEP:
            break
    fit = _Fit(x, y, valid, round(delay), len(x))
    found = Alignment(delay, has_delay, fit.overlap, fit.delayed(delay), fit.output)

    is_whole = 2 * len(found.output) >= min(map(np.count_nonzero, valid))
    x, y = found.reference, found.output
    # A strong DC in both would make any two signals seem alike.
    if not _agree(x, y, is_whole) or (
        has_delay and not _agree(x - x.mean(), y - y.mean(), is_whole)
    ):
        raise ValueError(
            "the signals do not match at any delay. Check that they are the same signal, at the "
            "same sample rate and frequency, and with I and Q the same way round"
        )
    return found
