"""A reference and an output at one nominal rate, and the way in which one lies on the other."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...inputs.samples import CHUNK
from ...kernels.constants import Samples
from .filtering import Interpolated, cell_energies, energy
from .gain_curve import GainCurve

Mask = NDArray[np.bool_]

_EDGE = 32
"""Samples at each end of the reference that cannot be interpolated well."""
_NEAR_INVALID = 8


@dataclass(frozen=True)
class Track:
    """Output sample n holds the reference's time `(n - delay) / (1 + clock)`."""

    delay: float
    clock: float = 0.0
    frequency: float = 0.0
    """In cycles a sample, once any inversion is undone."""
    is_inverted: bool = False

    def time(self, sample: float) -> float:
        return (sample - self.delay) / (1 + self.clock)

    def sample(self, time: float) -> float:
        return self.delay + time * (1 + self.clock)

    def through(self, sample: float, time: float, clock: float) -> "Track":
        return Track(sample - time * (1 + clock), clock, self.frequency, self.is_inverted)


def strongest_start(x: Samples, count: int, backend: str) -> int:
    """Return about where the strongest stretch of so many samples starts."""
    cell = max(1, count // 8)
    sums = np.cumsum(np.append(0, cell_energies(x, cell, backend)))
    return (
        max(0, min(len(x) - count, cell * int(np.argmax(sums[8:] - sums[:-8]))))
        if len(x) > count
        else 0
    )


def _width(x: Samples) -> float:
    """Return that of flat noise which changes as much from one sample to the next."""
    z = x.astype(np.complex128) - x.mean()
    own = (energy(z[1:]) + energy(z[:-1])) / 2
    likeness = abs(complex(np.vdot(z[:-1], z[1:]))) / own if own else 0.0
    return min(1.0, max(1e-4, math.sqrt(6 * max(0.0, 1 - likeness)) / math.pi))


def _is_one_tone(x: Samples, is_complex: bool) -> bool:
    """Whether each sample follows from those before it, as a tone's does."""
    x = x[np.argmax(x != 0) :]
    now, known = (x[1:], x[:-1]) if is_complex else (x[2:] + x[:-2], x[1:-1])
    head = known[:CHUNK].astype(np.complex128)
    turn = np.vdot(head, now[:CHUNK]) / (energy(head) or 1)
    parts = (slice(at, at + CHUNK) for at in range(0, len(now), CHUNK))
    return all(energy(now[p] - turn * known[p]) <= 1e-11 * energy(known[p]) for p in parts)


def _widened(mask: Mask, count: int) -> Mask:
    wide = mask.copy()
    for distance in range(1, count + 1):
        wide[distance:] |= mask[:-distance]
        wide[:-distance] |= mask[distance:]
    return wide


class Pair:
    """Both are complex64 of about unit power, with zero for invalid samples. It keeps them."""

    def __init__(
        self,
        x: Samples,
        y: Samples,
        invalid: tuple[Mask | None, Mask | None],
        is_complex: bool,
        backend: str,
    ) -> None:
        self.x, self.y, self.is_complex, self.backend = x, y, is_complex, backend
        self.edge = min(_EDGE, min(len(x), len(y)) // 8)
        self.has_delay = not _is_one_tone(x if invalid[0] is None else x[~invalid[0]], is_complex)
        """False for a single tone, whose delay is the same thing as its phase."""
        self.width = _width(x[strongest_start(x, CHUNK, backend) :][:CHUNK])
        """In cycles a sample. It is about the number of independent values in a sample."""
        self.curve: GainCurve | None = None
        """Where it is known, the fits pass the reference through it."""
        self.invalid = invalid
        self._invalid_x = None if invalid[0] is None else _widened(invalid[0], _NEAR_INVALID)
        self._reference = Interpolated(x, self.edge, backend)

    def overlap(self, track: Track) -> range:
        """Return the output's samples that have a reference."""
        stop = min(len(self.y), round(track.sample(len(self.x))))
        return range(max(0, round(track.delay)), stop)

    def inner(self, track: Track) -> range:
        """The output's ends go too: they may hold the ringing of whatever delayed it."""
        whole = self.overlap(track)
        return range(whole.start + self.edge, whole.stop - self.edge)

    def reference(self, track: Track, span: range, of_slope: bool = False) -> Samples:
        step = 1 / (1 + track.clock)
        return self._reference.values(track.time(span.start), step, len(span), of_slope)

    def output(self, track: Track, span: range) -> Samples:
        """Return a copy, without the inversion and the frequency offset."""
        y = self.y[span.start : span.stop]
        y = np.complex64(1j) * y.conj() if track.is_inverted else y.copy()
        if track.frequency:
            side = math.isqrt(len(y)) + 1
            fine = np.exp(-2j * np.pi * track.frequency * np.arange(side)).astype(np.complex64)
            coarse = np.exp(-2j * np.pi * track.frequency * (span.start + side * np.arange(side)))
            y *= np.outer(coarse.astype(np.complex64), fine).ravel()[: len(y)]
        return y

    def unusable(self, track: Track, span: range) -> Mask | None:
        of_output = self.invalid[1]
        if self._invalid_x is None:
            return None if of_output is None else of_output[span.start : span.stop]
        found = np.empty(len(span), bool)
        for at in range(0, len(span), CHUNK):
            part = span[at : at + CHUNK]
            times = (np.arange(part.start, part.stop) - track.delay) / (1 + track.clock)
            found[at : at + CHUNK] = self._invalid_x.take(np.rint(times).astype(int), mode="clip")
        return found if of_output is None else found | of_output[span.start : span.stop]
