"""Filtering a whole record, and its values between the samples."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...inputs.samples import CHUNK
from ...kernels.backends import kernels
from ...kernels.constants import Floats, Samples
from ..conditioning.band.envelope import envelope_taps

_LONGEST_HALF = 4096
_LONGEST_EXACT = 1 << 17
"""The filter that doubles the rate spans all of a record up to the second. Beyond, it has the first
on either side, and leaves 1 % of EVM on noise that fills the rate."""
_TAPS, _PHASES = 16, 256
_PAD = 64
_LOW_PASS_HALF = 256
_HILBERT_HALF = 1023


def energy(x: NDArray[Any]) -> float:
    parts = (x[at : at + CHUNK] for at in range(0, len(x), CHUNK))
    return sum(float(np.vdot(part, part).real) for part in parts)


def explained_share(x: NDArray[Any], y: NDArray[Any]) -> float:
    """Return that of y's energy which one gain on x explains."""
    x, y = x.astype(np.complex128, copy=False), y.astype(np.complex128, copy=False)
    return abs(complex(np.vdot(x, y))) ** 2 / (energy(x) or 1) / (energy(y) or 1)


def independent_values(x: NDArray[Any]) -> float:
    """Return the product of a signal's duration and its width."""
    power = np.abs(np.fft.fft(x, 1 << (len(x) - 1).bit_length())) ** 2
    power /= power.sum() or 1
    magnitudes = np.abs(x) ** 2 / (energy(x) or 1)
    busy = min(1.0, 2 / (len(x) * energy(magnitudes) or 1))
    return busy * len(x) / (len(power) * energy(power) or 1)


def cell_energies(x: Samples, cell: int, backend: str) -> NDArray[np.float64]:
    kernels(backend).cell_powers(x, 0j, cell, powers := np.empty(-(-len(x) // cell), np.float32))
    return cell * powers.astype(np.float64)


def strongest_of_each(energies: NDArray[np.float64], parts: int) -> list[int]:
    """Return the index of the highest in each of up to so many equal parts."""
    stride = -(-len(energies) // parts)
    starts = range(0, len(energies), stride)
    return [at + int(np.argmax(energies[at : at + stride])) for at in starts]


def filtered(x: Samples, taps: NDArray[Any], first: int, count: int, backend: str) -> Samples:
    """Return so many values of the full convolution, from number `first` on."""
    size = 1 << (min(4 * len(taps), len(taps) + count) - 1).bit_length()
    size, overlap = max(size, 1024), len(taps) - 1
    kernel = kernels(backend).Filter(np.fft.fft(taps, size).astype(np.complex64), len(taps))
    out, step = np.empty(count, x.dtype), (size - overlap) * max(1, 4 * CHUNK // size)
    for at in range(0, count, step):
        part = out[at : at + step]
        kernel.run(stretch_of(x, first + at - overlap, len(part) + overlap), part)
    return out


def envelope(x: Samples, is_complex: bool, backend: str) -> Samples:
    """Of real samples, that is the analytic signal, at their power."""
    if is_complex:
        return x
    return filtered(x, envelope_taps(_HILBERT_HALF), _HILBERT_HALF, len(x), backend)


def stretch_of(x: Samples, start: int, count: int) -> Samples:
    """Zeros lie beyond its ends."""
    if start >= 0 and start + count <= len(x):
        return x[start : start + count]
    out, inside = np.zeros(count, x.dtype), x[max(0, start) : max(0, start + count)]
    out[max(0, -start) :][: len(inside)] = inside
    return out


def windowed_sinc(times: NDArray[np.float64], half: float, beta: float) -> NDArray[np.float64]:
    inside = np.sqrt(np.maximum(0, 1 - (times / half) ** 2))
    return np.asarray(np.sinc(times) * np.i0(beta * inside) / np.i0(beta))


@cache
def _tables() -> tuple[Floats, Floats]:
    """Return the taps for a value, and those for its slope, at the doubled rate."""
    times = np.linspace(0, 1, _PHASES + 1)[:, None] - np.arange(1 - _TAPS // 2, 1 + _TAPS // 2)
    early, now, late = (windowed_sinc(times + dt, _TAPS / 2, 11.5) for dt in (-1e-5, 0, 1e-5))
    return now.astype(np.float32), ((late - early) / 1e-5).astype(np.float32)


class Interpolated:
    """A complex signal as a function of time. A long filter doubles its rate, so that a short one
    is exact up to half the rate.
    """

    def __init__(self, x: Samples, edge: int, backend: str) -> None:
        """Its first and last `edge` samples are faded, in place, so that they do not ring."""
        fade = np.sin(np.pi / 2 * (np.arange(edge) + 0.5) / max(edge, 1)) ** 2
        x[:edge] *= fade
        x[::-1][:edge] *= fade
        half = len(x) + _PAD if len(x) <= _LONGEST_EXACT else _LONGEST_HALF
        times = np.arange(-half, half) + 0.5
        taps = np.sinc(times) if half > len(x) else windowed_sinc(times, half, 7)
        self._backend = backend
        self._doubled = np.zeros(2 * (len(x) + 2 * _PAD), np.complex64)
        self._doubled[2 * _PAD : -2 * _PAD : 2] = x
        self._doubled[1::2] = filtered(x, taps, half - _PAD, len(x) + 2 * _PAD, backend)

    def values(self, start: float, step: float, count: int, of_slope: bool = False) -> Samples:
        """Return those at the times `start + i * step`. Far beyond its ends they are zero."""
        place, out = 2 * (start + _PAD) + 1 - _TAPS // 2, np.zeros(count, np.complex64)
        first = max(0, int((1 - place) / (2 * step)) + 1)
        last = int((len(self._doubled) - _TAPS - 1 - place) / (2 * step))
        inside, taps = out[first : max(first, last)], _tables()[of_slope]
        at = place + 2 * step * first
        kernels(self._backend).resample(self._doubled, at, 2 * step, taps, inside)
        return out


def at_rate(x: Samples, ratio: float, backend: str) -> Samples:
    """Return it at `ratio` times its rate, without what that rate cannot hold."""
    if ratio < 1:
        half = round(_LOW_PASS_HALF / ratio)
        taps = ratio * windowed_sinc(ratio * np.arange(-half, half + 1), ratio * half, 9)
        x = filtered(x, taps, half, len(x), backend)
    return Interpolated(x, 0, backend).values(0, 1 / ratio, int((len(x) - 1) * ratio) + 1)
