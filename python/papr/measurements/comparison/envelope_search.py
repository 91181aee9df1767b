"""The delay at which the envelopes of all of both signals agree, under any compression.

An excerpt of a sweep or of a pulse train fits at many delays, and best where the amplifier is most
linear. Only the whole tells which step is which. Envelopes know nothing of a frequency offset, an
inversion or AM/PM.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...kernels.constants import Samples
from ...kernels.runs import runs_at
from .correlation import CELL, active
from .filtering import cell_energies, envelope
from .gain_curve import CurveFitter, GainCurve
from .pair import Mask, Pair

Values = NDArray[np.float64]

_MOST_CELLS, _FEWEST_CELLS = 1 << 14, 64
_SMOOTHING = np.blackman(17)[1:-1] / np.blackman(17).sum()
"""What is left changes so slowly that a parabola finds the best score between two lags."""
_SATURATIONS, _SMOOTHNESSES = 2.0 ** np.arange(-3.5, 1.6, 1 / 3), (1, 2.5, 10)
"""Of the amplifiers that are tried, over the reference's highest amplitude. With a free curve,
silence could pass for the weakest step of a sweep."""
_WORTH = 0.006
"""Of a cell of overlap and of the output in it, against the error."""
_ROW, _REACH = 64, 32
"""In cells: the stretches in which the delay is then sought to a sample, and how far."""
_MOST_SAMPLES = 1 << 18
_ROUNDS = 2
_ALIKE, _OTHER_STEP = 0.02, 0.08
"""Shares by which the reference's energy differs, between two overlaps."""
_RIVAL = 0.97
"""Of the best score."""
_LEAST_SEEN = 0.3
"""Of what a delay does, the share that no gain curve may be able to do."""
_ONE = np.ones(1)


@dataclass(frozen=True)
class Placement:
    delay: int
    curve: GainCurve
    """AM/AM alone."""
    is_ambiguous: bool
    """Whether the output could as well be another part of the reference, at another level."""
    is_ramp: bool
    """Whether another gain curve would do as much to the envelope as another delay."""


class _Cells:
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
        """Whether all eighths have the same power, as those of two tones or of many pulses do."""
        powers = [
            part.mean()
            for part in np.array_split(self.amplitudes[self.is_valid] ** 2, 8)
            if len(part)
        ]
        return bool(max(powers) < 1.25 * min(powers))


def _roots(amplitudes: Values) -> Values:
    """In the roots of amplitudes, the weak steps of a sweep count too."""
    return np.asarray(np.convolve(amplitudes**2, _SMOOTHING, "same") ** 0.25)


class _Overlaps:
    """Sums over the cells that both signals have, for each lag."""

    def __init__(self, x: _Cells, y: _Cells) -> None:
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


def _peaks(scores: Values) -> Values:
    """Return the height of each along the first axis, by a parabola. Between them, it is -inf."""
    padded = np.concatenate((scores[1:2], scores, scores[-2:-1]))
    up, down = scores - padded[:-2], scores - padded[2:]
    heights = scores + (up - down) ** 2 / (8 * np.maximum(up + down, 1e-30))
    return np.where((up >= 0) & (down >= 0), heights, -np.inf)


def _errors(overlaps: _Overlaps, x: _Cells, roots: Values) -> Values:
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
            explained, _peaks(along**2 / (np.abs(spreads) + 1e-9 * len(roots))).max(0)
        )
    return np.asarray(overlaps.sums(_ONE, roots**2) - counts * means**2 - explained)


def _to_a_cell(x: _Cells, y: _Cells, wanted: float) -> tuple[int, bool]:
    """Return the lag, and whether it is ambiguous. A longer overlap is worth some error."""
    overlaps, roots = _Overlaps(x, y), _roots(y.amplitudes)
    errors = _errors(overlaps, x, roots)
    counts, energies = overlaps.sums(np.array([np.ones_like(x.amplitudes), x.amplitudes**2]), _ONE)
    noise = float(np.min((errors / np.maximum(counts, 1))[counts >= counts.max() / 2]))
    worth = 2 * max(0.0, noise) + _WORTH * (np.mean(roots**2) + roots**2)
    scores = _peaks(overlaps.sums(_ONE, worth) - errors)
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
    return int(min(as_good, key=lambda lag: abs(lag - wanted), default=lags[best])), bool(
        is_ambiguous
    )


def _is_ramp(x: _Cells) -> bool:
    amplitudes = x.amplitudes[x.is_valid]
    shift = len(amplitudes) // 1024 + 1
    changes = amplitudes[shift:] - amplitudes[:-shift]
    rest = changes - CurveFitter(amplitudes[:-shift]).explained(changes)
    is_slow = changes.std() < np.ptp(amplitudes) / 100
    return bool(is_slow and not x.is_steady and rest @ rest < _LEAST_SEEN * changes @ changes)


def _curve_at(x: _Cells, y: _Cells, lag: int) -> GainCurve:
    ours = np.arange(max(0, -lag), min(len(x.amplitudes), len(y.amplitudes) - lag))
    ours = ours[x.is_valid[ours] & y.is_valid[ours + lag]]
    return CurveFitter(x.amplitudes[ours]).curve(y.amplitudes[ours + lag])


def _cover_most(x: Samples, y: Samples, delays: NDArray[np.intp], backend: str) -> Mask:
    """Tell at which of the delays the reference's signal leaves out the least of the output."""
    if len(delays) == 1:
        return np.ones(1, bool)
    signal, so_far = active(x, backend), np.cumsum(np.append(0, cell_energies(y, CELL, backend)))
    before, up_to = (
        np.interp((delays + end) / CELL, np.arange(len(so_far)), so_far)
        for end in (signal.start, signal.stop)
    )
    half_a_period = np.diff(delays).min() / 2 * so_far[-1] / len(y)
    return np.asarray(up_to - before >= np.max(up_to - before) - half_a_period)


def _to_a_sample(
    x: Samples,
    y: Samples,
    cells: tuple[_Cells, _Cells],
    cell: int,
    lag: int,
    wanted: float,
    backend: str,
) -> tuple[int, GainCurve]:
    """Look closely at the stretches in which the envelope changes most."""
    ours, theirs = cells
    curve = _curve_at(ours, theirs, lag)
    wanted = wanted if ours.is_steady else lag * cell
    first, stop = max(0, _REACH - lag), min(len(ours.is_valid), len(theirs.is_valid) - lag - _REACH)
    starts = np.arange(first, stop - _ROW + 1, _ROW // 2)
    if len(starts):
        is_whole = runs_at(ours.is_valid, _ROW, starts).all(axis=1)
        is_whole &= runs_at(theirs.is_valid, _ROW + 2 * _REACH, starts + lag - _REACH).all(axis=1)
        starts = starts[is_whole]
    if not len(starts):
        return lag * cell, curve
    changes = np.ptp(runs_at(curve(ours.amplitudes), _ROW, starts), axis=1)
    starts = cell * starts[np.argsort(-changes)[: max(8, _MOST_SAMPLES // (_ROW * cell))]]
    length, reach = _ROW * cell, _REACH * cell
    inputs = np.abs(runs_at(x, length, starts)).astype(float)
    outputs = np.abs(runs_at(y, length + 2 * reach, starts + lag * cell - reach)).astype(float)
    size = 1 << (length + 2 * reach - 1).bit_length()
    spectra, so_far = (
        np.fft.rfft(outputs, size),
        np.cumsum(np.append(0, np.sum(outputs**2, axis=0))),
    )
    fitter, shift = CurveFitter(inputs.ravel()), reach
    for _ in range(_ROUNDS):
        shaped = curve(inputs)
        products = np.fft.irfft(np.sum(spectra * np.fft.rfft(shaped, size).conj(), axis=0))
        errors = (
            so_far[length:] - so_far[:-length] + np.sum(shaped**2) - 2 * products[: 2 * reach + 1]
        )
        # The rounds of a steady signal are alike, but for noise and where they meet the samples.
        scores, chance = _peaks(-errors), 4 * abs(errors.min()) / np.sqrt(inputs.size)
        chance += 0.02 * ours.is_steady * np.abs(np.diff(errors, 2)).max()
        as_good = np.flatnonzero(scores >= scores.max() - chance)
        as_good = as_good[_cover_most(x, y, lag * cell + as_good - reach, backend)]
        shift = int(as_good[np.abs(lag * cell + as_good - reach - wanted).argmin()])
        curve = fitter.curve(outputs[:, shift : shift + length].ravel())
    return lag * cell + shift - reach, curve


def placement(pair: Pair, wanted: float) -> Placement | None:
    """Of delays that are equally good, it has the nearest to the wanted one."""
    cell = -(-max(len(pair.x), len(pair.y)) // _MOST_CELLS)
    if min(len(pair.x), len(pair.y)) - 2 * pair.edge < _FEWEST_CELLS * cell:
        return None
    x, y = (envelope(z, pair.is_complex, pair.backend) for z in (pair.x, pair.y))
    ours, theirs = (
        _Cells(z, invalid, pair.edge, cell, pair.backend)
        for z, invalid in zip((x, y), pair.invalid, strict=True)
    )
    if not (ours.amplitudes.any() and ours.is_valid.any() and theirs.is_valid.any()):
        return None
    lag, is_ambiguous = _to_a_cell(ours, theirs, wanted / cell)
    return Placement(
        *_to_a_sample(x, y, (ours, theirs), cell, lag, wanted, pair.backend),
        is_ambiguous,
        _is_ramp(ours),
    )
