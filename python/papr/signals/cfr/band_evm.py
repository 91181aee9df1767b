"""The EVM of each carrier. That of all hides a weak one, which gets as much error as the others."""

import math
import warnings
from collections.abc import Sequence

import numpy as np

from ...inputs.band import Band
from ...kernels.constants import SILENCE, Samples
from ...kernels.python.power import with_invalid_as
from ...measurements.spectrum.running import RunningSpectrum, resolution_for


class BandEvm:
    """It takes the spectra of the input, of the output and of their difference."""

    def __init__(self, bands: Sequence[Band], sample_rate: float, backend: str) -> None:
        self._bands = bands
        step = resolution_for(min(band.width for band in bands), sample_rate)
        self._spectra = [RunningSpectrum(sample_rate, step, backend) for _ in range(3)]
        self._waiting: Samples = np.empty(0, np.float32)

    def push(self, x: Samples, y: Samples) -> None:
        """Take the next samples of the input, and those of the output, which may lag behind."""
        waiting = np.concatenate((self._waiting, with_invalid_as(x, 0)))
        x, self._waiting = waiting[: len(y)], waiting[len(y) :]
        for spectrum, samples in zip(self._spectra, (x, y, y - x), strict=True):
            spectrum.push(samples)

    def evms(self) -> list[float | None]:
        """It is None for a band that is silent."""
        spectra = [running.spectrum() for running in self._spectra]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # A short record blurs all three alike.
            return [
                _evm(*(10 ** (each.band_power_db(band) / 10) if each else 0.0 for each in spectra))
                for band in self._bands
            ]


def _evm(before: float, after: float, error: float) -> float | None:
    """From the three powers. The part of the error that lies along the input is a gain."""
    along = (after - before - error) / 2
    if before + along <= 10 * SILENCE:
        return None
    return math.sqrt(max(0.0, error * before - along**2)) / (before + along)
