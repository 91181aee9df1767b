"""Two envelopes in cells, and the lag at which an amplifier best turns one into the other."""

import numpy as np
from numpy.typing import NDArray

from ...kernels.constants import Samples
from .filtering import cell_energies
from .gain_curve import CurveFitter
from .pair import Mask

Values = NDArray[np.float64]

_SMOOTHING = np.blackman(17)[1:-1] / np.blackman(17).sum()
"""What is left changes so slowly that a parabola finds the best score between two lags."""
_SATURATIONS, _SMOOTHNESSES = 2.0 ** np.arange(-3.5, 1.6, 1 / 3), (1, 2.5, 10)
"""Of the amplifiers that are tried, over the reference's highest amplitude. With a free curve,
silence could pass for the weakest step of a sweep."""
_WORTH = 0.006
"""Of a cell of overlap and of the output in it, against the error."""
_ALIKE, _OTHER_STEP = 0.02, 0.08
"""Shares by which the reference's energy differs, between two overlaps."""
_RIVAL = 0.97
"""Of the best score."""
_LEAST_SEEN = 0.3
"""Of what a delay does, the share that no gain curve may be able to do."""
_ONE = np.ones(1)


def has_equal_eighths(powers: Values) -> bool:
    """To within 1 dB."""
    means = [part.mean() for part in np.array_split(powers, 8) if len(part)]
    return bool(max(means) < 1.25 * min(means))


class Cells:
    def __init__(
        self, x: Samples, invalid: Mask | None, edge: int, cell: int, backend: str
    ) -> None:
        count = len(x) // cell
        self.amplitudes = np.sqrt(cell_energies(x, cell, backend)[:count] / cell)
        is_bad = np.zeros(count, bool)
        self.margin = edge // cell + len(_SMOOTHING)
        """More than the cells that are left out at each end."""
        is_bad[: edge // cell + 1] = is_bad[-(edge // cell + 1) :] = True
        if invalid is not None:
            is_bad |= invalid[: count * cell].reshape(count, cell).any(axis=1)
        self.is_valid = np.convolve(is_bad, _SMOOTHING, "same") == 0

    @property
    def is_steady(self) -> bool:
        """As two tones or many pulses are."""
        return has_equal_eighths(self.amplitudes[self.is_valid] ** 2)


def _roots(amplitudes: Values) -> Values:
    """In the roots of amplitudes, the weak steps of a sweep count too."""
    return np.asarray(np.convolve(amplitudes**2, _SMOOTHING, "same") ** 0.25)


class _Overlaps:
    """Sums over the cells that both signals have, for each lag."""

    def __init__(self, x: Cells, y: Cells) -> None:
        self._valid = x.is_valid, y.is_valid
        self.lags = np.arange(1 - len(x.amplitudes), len(y.amplitudes))
        self._size = 1 << len(self.lags).bit_length()

    def sums(self, ours: Values, theirs: Values) -> Values:
        """Of the products. Either may be one number, or have rows."""
        x, y = (
            np.fft.rfft(z * valid, self._size)
            for z, valid in zip((ours, theirs), self._valid, strict=True)
        )
        return np.asarray(np.fft.irfft(x.conj() * y)[..., self.lags])


def peaks(scores: Values) -> Values:
    """Return the height of each along the first axis, by a parabola. Between them, it is -inf."""
    padded = np.concatenate((scores[1:2], scores, scores[-2:-1]))
    up, down = scores - padded[:-2], scores - padded[2:]
    heights = scores + (up - down) ** 2 / (8 * np.maximum(up + down, 1e-30))
    return np.where((up >= 0) & (down >= 0), heights, -np.inf)


def _errors(overlaps: _Overlaps, x: Cells, roots: Values) -> Values:
    """Return what the best amplifier leaves of the output's roots, at each lag.

    Its gain is free, and so is the floor of noise.
    """
    counts = np.maximum(overlaps.sums(_ONE, _ONE), 0.5)
    means = overlaps.sums(_ONE, roots) / counts
    drives = x.amplitudes / x.amplitudes.max() / _SATURATIONS[:, None]
    explained = np.zeros(len(counts))
    for s in _SMOOTHNESSES:
        shapes = np.array([_roots(a / (1 + a ** (2 * s)) ** (0.5 / s)) for a in drives])
        sums = overlaps.sums(shapes, _ONE)
        spreads = overlaps.sums(shapes**2, _ONE) - sums**2 / counts
        along = np.maximum(overlaps.sums(shapes, roots) - sums * means, 0)
        explained = np.maximum(
            explained, peaks(along**2 / (np.abs(spreads) + 1e-9 * len(roots))).max(0)
        )
    return np.asarray(overlaps.sums(_ONE, roots**2) - counts * means**2 - explained)


def to_a_cell(x: Cells, y: Cells, wanted: float) -> tuple[int, bool]:
    """Return the lag, and whether it is ambiguous. A longer overlap is worth some error."""
    overlaps, roots = _Overlaps(x, y), _roots(y.amplitudes)
    errors = _errors(overlaps, x, roots)
    counts, energies = overlaps.sums(np.array([np.ones_like(x.amplitudes), x.amplitudes**2]), _ONE)
    noise = float(np.min((errors / np.maximum(counts, 1))[counts >= counts.max() / 2]))
    worth = 2 * max(0.0, noise) + _WORTH * (np.mean(roots**2) + roots**2)
    scores = peaks(overlaps.sums(_ONE, worth) - errors)
    best, lags = scores.argmax(), overlaps.lags

    # Lags that lie further apart share less of their noise.
    chance = 2 * abs(errors[best]) * np.minimum(1, np.abs(lags - lags[best]) / max(counts[best], 1))
    changes = np.abs(energies / (energies[best] or 1) - 1)
    as_good = lags[
        (counts > counts[best] - 2) & (changes < _ALIKE) & (scores >= scores[best] - chance)
    ]
    # An output that lies within a sweep shows neither end of it.
    covers_all = counts > np.count_nonzero(y.is_valid) - 2 * x.margin
    is_ambiguous = np.any(covers_all & (changes > _OTHER_STEP) & (scores >= _RIVAL * scores[best]))
    nearest = min(as_good, key=lambda lag: abs(lag - wanted), default=lags[best])
    return int(nearest), bool(is_ambiguous)


def is_ramp(x: Cells) -> bool:
    amplitudes = x.amplitudes[x.is_valid]
    shift = len(amplitudes) // 1024 + 1
    changes = amplitudes[shift:] - amplitudes[:-shift]
    rest = changes - CurveFitter(amplitudes[:-shift]).explained(changes)
    is_slow = changes.std() < np.ptp(amplitudes) / 100
    return bool(is_slow and not x.is_steady and rest @ rest < _LEAST_SEEN * changes @ changes)
