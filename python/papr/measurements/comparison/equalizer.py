"""The least-squares linear filter from the reference to the output."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...inputs.samples import CHUNK
from ...kernels.runs import runs_at
from .alignment import Alignment
from .filtering import cell_energies, energy, filtered, strongest_of_each

_REACH_VALUES = 24
_LEAST_REACH, _MOST_REACH = 64, 256
LEAST_SAMPLES = 128
"""For each tap. With fewer, the filter would take out over 0.4 % of an EVM that is not linear."""
_EXCERPTS, _EXCERPT = 512, 512
_RIDGE = 1e-8
"""Keeps the filter at the one gain where the reference has no power."""
_SLOPE_HALF = 32
_PICKED = 1 << 17
_EVIDENCE, _LEAST_GAIN = 30, 0.01


def _excerpt_starts(found: Alignment, reach: int, length: int, backend: str) -> NDArray[np.intp]:
    """Return the strongest of each part, so that a sweep or a hop is seen at all its places."""
    inner = found.reference[reach:-reach]
    energies = cell_energies(inner, length, backend)[: len(inner) // length]
    picks = strongest_of_each(energies, _EXCERPTS)
    return np.unique([0, *(np.array(picks) * length), len(inner) - length])


def _taps(found: Alignment, gain: complex, reach: int, backend: str) -> NDArray[np.complex128]:
    count, inner = 2 * reach + 1, len(found.reference) - 2 * reach
    length = inner // -(-inner // _EXCERPT)
    starts = _excerpt_starts(found, reach, length, backend)
    x = runs_at(found.reference, length + 2 * reach, starts).astype(np.complex128)
    y = runs_at(found.output, length, starts + reach).astype(np.complex128)
    if found.unusable is not None:
        unusable = runs_at(found.unusable, length, starts + reach)
        y = np.where(unusable, gain * x[:, reach:-reach], y)

    size = 1 << (length + 2 * reach - 1).bit_length()
    bins = np.fft.fft(x, size)
    first_row, pull = (
        np.fft.ifft(np.sum(bins * np.fft.fft(z, size).conj(), axis=0))[:count]
        for z in (x[:, :length], y)
    )
    # Each row of the normal equations is the one before, less a sample and with a sample more.
    changes = (
        x[:, length:].conj().T @ x[:, length:] - x[:, : count - 1].conj().T @ x[:, : count - 1]
    )
    gram = np.empty((count, count), np.complex128)
    gram[0], gram[:, 0] = first_row, first_row.conj()
    for row in range(1, count):
        gram[row, 1:] = gram[row - 1, :-1] + changes[row - 1]
    ridge = _RIDGE * gram[reach, reach].real * np.eye(count)
    return np.asarray(np.linalg.solve(gram + ridge, pull.conj() / gain + ridge[reach])[::-1])


def _with_finer_offsets(
    found: Alignment, gain: complex, is_complex: bool, backend: str
) -> Alignment:
    """The linear response hid what is left of them, which is little. The reference is changed."""
    x, count = found.reference, len(found.reference)
    times = np.arange(-_SLOPE_HALF, _SLOPE_HALF + 1)
    taps = (-1.0) ** times / np.where(times, times, np.inf) * np.kaiser(len(times), 6)
    slope = filtered(x, taps, _SLOPE_HALF, count, backend)
    picked = np.arange(0, count, -(-count // _PICKED))[_SLOPE_HALF:-_SLOPE_HALF]
    if found.unusable is not None:
        picked = picked[~found.unusable[picked]]
    ramp, rest = picked / count - 0.5, found.output[picked] / gain - x[picked].astype(complex)
    effects = np.array([ramp * slope[picked] * found.has_delay, 1j * ramp * x[picked] * is_complex])
    rails, error = effects.view(np.float64), energy(rest)
    pull = rails @ rest.view(np.float64)
    change = np.linalg.lstsq(rails @ rails.T, pull, rcond=1e-6)[0]
    values = max(1.0, min(len(picked), count * found.width))
    if change @ pull <= error * max(_LEAST_GAIN, _EVIDENCE / values):
        return found

    drift, turn = change.tolist()
    for at in range(0, count, CHUNK):
        part = slice(at, at + CHUNK)
        ramp = (np.arange(at, at + len(x[part])) / count - 0.5).astype(np.float32)
        x[part] += ramp * (drift * slope[part] + 1j * turn * x[part])
    track, middle = found.course.track, found.first + count / 2
    track = track.through(middle, track.time(middle), track.clock - drift / count)
    track = replace(track, frequency=track.frequency + turn / (2 * np.pi * count))
    return replace(found, course=replace(found.course, track=track))


def through_filter(found: Alignment, gain: complex, backend: str) -> Alignment:
    """Return it with the reference through that filter, less the gain, and without its ends."""
    reach = min(_MOST_REACH, max(_LEAST_REACH, round(_REACH_VALUES / found.width)))
    reach = max(1, min(reach, len(found.reference) // (2 * LEAST_SAMPLES)))
    taps, inner = _taps(found, gain, reach, backend), slice(reach, -reach)
    output = found.output[inner]
    return replace(
        found,
        first=found.first + reach,
        reference=filtered(found.reference, taps, 2 * reach, len(output), backend),
        output=output,
        unusable=None if found.unusable is None else found.unusable[inner],
    )


def equalized(found: Alignment, gain: complex, is_complex: bool, backend: str) -> Alignment:
    """Return it with the linear response put on the reference, and the offsets found again."""
    unusable = 0 if found.unusable is None else np.count_nonzero(found.unusable)
    if len(found.output) - unusable < LEAST_SAMPLES:
        raise ValueError(f"to equalize, the signals must share at least {LEAST_SAMPLES} samples")
    found = through_filter(found, gain, backend)
    finer = _with_finer_offsets(found, gain, is_complex, backend)
    return found if finer is found else through_filter(finer, gain, backend)
