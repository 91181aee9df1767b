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
from .envelope_cells import Cells, is_ramp, peaks, to_a_cell
from .filtering import cell_energies, envelope
from .gain_curve import CurveFitter, GainCurve
from .pair import Mask, Pair

_MOST_CELLS, _FEWEST_CELLS = 1 << 14, 64
_ROW, _REACH = 64, 32
"""In cells: the stretches in which the delay is then sought to a sample, and how far."""
_MOST_SAMPLES = 1 << 18
_ROUNDS = 2


@dataclass(frozen=True)
class Placement:
    delay: int
    curve: GainCurve
    """AM/AM alone."""
    is_ambiguous: bool
    """Whether the output could as well be another part of the reference, at another level."""
    is_ramp: bool
    """Whether another gain curve would do as much to the envelope as another delay."""


def _curve_at(x: Cells, y: Cells, lag: int) -> GainCurve:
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
    cells: tuple[Cells, Cells],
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
    starts: NDArray[np.intp] = np.arange(first, stop - _ROW + 1, _ROW // 2)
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
    spectra, so_far = np.fft.rfft(outputs, size), np.append(0, np.sum(outputs**2, 0).cumsum())
    fitter, shift = CurveFitter(inputs.ravel()), reach
    for _ in range(_ROUNDS):
        shaped = curve(inputs)
        products = np.fft.irfft(np.sum(spectra * np.fft.rfft(shaped, size).conj(), axis=0))
        errors = (
            so_far[length:] - so_far[:-length] + np.sum(shaped**2) - 2 * products[: 2 * reach + 1]
        )
        # The rounds of a steady signal are alike, but for noise and where they meet the samples.
        scores, chance = peaks(-errors), 4 * abs(errors.min()) / np.sqrt(inputs.size)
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
        Cells(z, invalid, pair.edge, cell, pair.backend)
        for z, invalid in zip((x, y), pair.invalid, strict=True)
    )
    if not (ours.amplitudes.any() and ours.is_valid.any() and theirs.is_valid.any()):
        return None
    lag, is_ambiguous = to_a_cell(ours, theirs, wanted / cell)
    return Placement(
        *_to_a_sample(x, y, (ours, theirs), cell, lag, wanted, pair.backend),
        is_ambiguous,
        is_ramp(ours),
    )
