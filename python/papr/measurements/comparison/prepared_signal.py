"""A signal as it is compared: through the DC removal and the band filter of the statistics."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...inputs.samples import CHUNK, TOO_FEW_FOR_BAND, chunks
from ...inputs.statistics_options import StatisticsOptions
from ...kernels.backends import kernels
from ...kernels.constants import SILENCE, Samples
from ...kernels.python.power import valid_power
from ..conditioning.chain import Conditioning
from ..conditioning.prescan import prescan
from .filtering import at_rate, cell_energies
from .pair import Mask

_LEAST_LENGTH = 16
_RINGING = 32
"""Samples around a cut or an invalid one that a change of rate spoils, at the lower rate."""


@dataclass(frozen=True)
class Prepared:
    samples: Samples
    """Complex64 of unit power, and zero where invalid."""
    invalid: Mask | None
    rms: float
    """By which they were divided."""

    def at_rate(self, ratio: float, backend: str) -> "Prepared":
        if ratio == 1:
            return self
        x = at_rate(self.samples, ratio, backend)
        invalid = np.zeros(len(x), bool)
        flags = np.zeros(len(self.samples), bool) if self.invalid is None else self.invalid
        runs = np.flatnonzero(
            np.diff(np.pad(flags, 1, constant_values=True), prepend=False, append=False)
        )
        reach = _RINGING * max(1.0, ratio)
        for start, stop in (runs.reshape(-1, 2) - 1).tolist():
            invalid[max(0, round(start * ratio - reach)) : round(stop * ratio + reach)] = True
        if len(x) - np.count_nonzero(invalid) < _LEAST_LENGTH:
            raise ValueError("the reference has too few valid samples for a change of its rate")
        return Prepared(x, invalid, self.rms)


def prepared(name: str, x: NDArray[Any], is_complex: bool, options: StatisticsOptions) -> Prepared:
    """With `is_complex`, real samples pass a complex band's filter."""
    options, backend = replace(options, gate_db=None, oversample=1, envelope=False), options.backend
    read = partial(chunks, x, 4 * CHUNK, backend)
    pieces = (chunk.astype(np.complex64, copy=False) if is_complex else chunk for chunk in read())
    signal, at, invalid, came_valid = np.empty(len(x), np.complex64), 0, None, 0
    for piece in Conditioning(options, prescan(options, read), full_rate=True).all_of(pieces):
        part = signal[at : at + piece.length]
        part[:] = piece.signal
        came_valid += len(part) - kernels(backend).count_invalid(piece.samples)
        if kernels(backend).count_invalid(part):
            invalid = np.zeros(len(x), bool) if invalid is None else invalid
            invalid[at : at + len(part)] = flags = valid_power(part)[1]
            part[flags] = 0
        at += len(part)
    if came_valid < _LEAST_LENGTH:
        raise ValueError(f"the {name} must have at least {_LEAST_LENGTH} valid samples")
    if invalid is not None and len(x) - np.count_nonzero(invalid) < _LEAST_LENGTH:
        raise ValueError(f"in the {name}, {TOO_FEW_FOR_BAND}")
    power = float(cell_energies(signal, 1024, backend).sum()) / len(x)
    if power < SILENCE:
        raise ValueError(f"the {name} is silent")
    scale = np.float32(power**-0.5)
    signal.view(np.float32)[:] *= scale
    return Prepared(signal, invalid, 1 / float(scale))
