"""The energy in each frequency bin of a stream, with every sample weighing alike.

Frames overlap by half, under a window whose squares add up to 1, so the bins add up to the energy
of the samples wherever a burst lies. The ends of a record are cuts that the signal never had, and
would splatter. They are faded, and the energy that the fade takes is given back in the shape that
the spectrum has there. Invalid samples are cuts too, and are held as NaN.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ..kernels.constants import Samples
from ..kernels.python.power import valid_power

Energies = NDArray[np.float64]
"""In the order of an FFT's bins."""

_BATCH = 1 << 15
"""Samples that are transformed in one call: they stay in the cache."""

_MAX_GIVEN_BACK = 8
"""Times what an end would lose at a steady power. More is a click, which has no narrow shape."""


@lru_cache(maxsize=2)
def _window(size: int) -> NDArray[np.float64]:
    return np.sin(np.pi / 2 * np.sin(np.pi * (np.arange(size) + 0.5) / size) ** 2)


def _bump(length: int, beta: float) -> NDArray[np.float64]:
    """Much like a Kaiser window, at a fraction of its cost."""
    position = (2 * np.arange(length) + 1) / max(length, 1) - 1
    return np.exp(beta * (np.sqrt(1 - position**2) - 1))


def _rise(length: int) -> NDArray[np.float64]:
    bump = _bump(length, 7)
    return (np.cumsum(bump) - bump / 2) / bump.sum()


def _energy(x: NDArray[Any]) -> float:
    return float(np.nansum(np.square(np.abs(x), dtype=np.float64)))


def _without_gaps(x: NDArray[Any]) -> NDArray[Any]:
    """Fade to zero around each run of NaN, and keep the energy."""
    is_gap = np.isnan(x)
    if not is_gap.any():
        return x
    runs = np.count_nonzero(is_gap[1:] != is_gap[:-1]) // 2 + 1
    rise = _rise(max(1, len(x) // max(32, 4 * runs)))
    index = np.arange(len(x))
    before = np.maximum.accumulate(np.where(is_gap, index, -len(x)))
    after = np.minimum.accumulate(np.where(is_gap, index, 2 * len(x))[::-1])[::-1]
    gains = np.concatenate(([0], rise, [1]))
    faded = np.where(is_gap, 0, x)
    for distance in (index - before, after - index):
        faded *= gains[np.minimum(distance, len(rise) + 1)]
    return faded * np.sqrt(_energy(x) / (_energy(faded) or 1))


def _transformed(rows: NDArray[Any], size: int) -> Energies:
    """Add up the periodograms of float64 or complex128 rows."""
    if np.isnan(rows.sum()):
        rows = np.array([_without_gaps(row) for row in rows])
    rails = np.ascontiguousarray(np.fft.fft(rows, size)).view(np.float64)
    squares = np.einsum("ij,ij->j", rails, rails)
    return (squares[::2] + squares[1::2]) / size


def _of_frames(x: Samples, size: int) -> Energies:
    """Take the frames that lie wholly in x."""
    frames = sliding_window_view(x, size)[:: size // 2]
    total, step = np.zeros(size), max(1, _BATCH // size)
    for first in range(0, len(frames), step):
        total += _transformed(frames[first : first + step] * _window(size), size)
    return total


def _given_back(end: Samples, rise: NDArray[np.float64], span: int, size: int) -> Energies:
    """Return what a fade takes from the start of `end`, shaped as its first `span` samples are."""
    taken = end[: len(rise)] * np.sqrt(1 - rise**2)
    bump = _bump(span, 11)
    shape = _transformed(end[None, :span] * bump, size)
    lost, seen = _energy(taken), shape.sum()
    steady = seen / np.sum(bump**2) * np.sum(1 - rise**2)
    shaped = min(lost, _MAX_GIVEN_BACK * steady)
    shape *= shaped / (seen or 1)
    if shaped < lost:
        shape += _transformed(taken[None], size) * (1 - shaped / lost)
    return shape


@dataclass(frozen=True)
class Record:
    """A stream so far. Its ends are still samples, since the best fade depends on the question."""

    length: int
    valid: int
    size: int
    """Of a frame."""
    head: Samples
    middle: Energies | None
    """Of the frames clear of both ends. Without any, `head` and `tail` are the whole record."""
    tail: Samples

    @property
    def bins(self) -> int:
        return min(self.size, max(256, 1 << (2 * self.length - 1).bit_length()))

    def energies(self, span: int) -> Energies:
        """Fade `span` samples at each end, or as many as there is room for."""
        span = max(1, min(span, self.length, self.size))
        rise = _rise(min(span, self.length // 4))
        total = _given_back(self.head, rise, span, self.bins)
        total += _given_back(self.tail[::-1].conj(), rise, span, self.bins)

        hop = self.size // 2
        head = np.pad(self.head, (hop, 0))
        head[hop : hop + len(rise)] *= rise
        if self.middle is not None:
            total += self.middle + _of_frames(head, self.size)
        tail = head if self.middle is None else self.tail.copy()
        tail[::-1][: len(rise)] *= rise
        if self.length <= hop:
            return total + _transformed(tail[None, hop:] * np.ones(self.length), self.bins)
        return total + _of_frames(np.pad(tail, (0, hop + -len(tail) % hop)), self.size)


class Periodogram:
    """Takes a stream in pieces, and holds at most four frames of it."""

    def __init__(self, size: int) -> None:
        self.invalid = 0
        self._size = size
        self._length = 0
        self._head: Samples | None = None
        self._middle = np.zeros(size)
        self._held: list[Samples] = []
        self._held_count = 0

    def push(self, x: Samples) -> None:
        invalid = valid_power(x)[1]
        if invalid is not None:
            self.invalid += int(np.count_nonzero(invalid))
        self._held.append(x.copy() if invalid is None else np.where(invalid, np.nan, x))
        self._held_count += len(x)
        self._length += len(x)
        size, hop = self._size, self._size // 2
        if self._held_count < (3 if self._head is None else 2) * size:
            if len(self._held) > 1024:
                self._held = [np.concatenate(self._held)]
            return
        held = np.concatenate(self._held)
        if self._head is None:
            self._head, held = held[: size + hop].copy(), held[size:]
        # The last frame's worth may yet turn out to be the end.
        done = (len(held) - size) // hop * hop
        self._middle += _of_frames(held[:done], size)
        self._held = [held[done - hop :].copy()]
        self._held_count = len(self._held[0])

    def record(self) -> Record | None:
        """None until there is a valid sample."""
        if not (valid := self._length - self.invalid):
            return None
        tail = np.concatenate(self._held)
        if self._head is None:
            return Record(self._length, valid, self._size, tail, None, tail)
        return Record(self._length, valid, self._size, self._head, self._middle.copy(), tail)
