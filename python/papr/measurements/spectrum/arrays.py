"""The spectrum of an array."""

from functools import partial

from numpy.typing import ArrayLike

from ...inputs.options import GateLevel
from ...inputs.samples import INVALID_IN_STATISTICS, as_stream, chunks, warn
from ...inputs.statistics_options import StatisticsOptions
from ..conditioning.chain import Conditioning
from ..conditioning.kept_samples import GATE_NEVER_OPENED
from ..conditioning.prescan import prescan
from .power_spectrum import Spectrum
from .running import ConditionedSpectrum


def spectrum(
    x: ArrayLike,
    sample_rate: float,
    *,
    resolution: float | None = None,
    gate_db: GateLevel = None,
    remove_dc: bool | complex = False,
    backend: str = "auto",
) -> Spectrum:
    """Compute the power spectrum of an array, for measurements of channel power and distortion.

    All samples have the same weight, so a short burst counts wherever it lies.

    Args:
        x: real or complex samples. Integers of 8 to 32 bits are scaled to a full scale of 1.
        sample_rate: the sample rate in Hz.
        resolution: the largest width in Hz of the FFT bins used to measure bands. None is
            `sample_rate / 262144`. A short signal gets wider bins, above all in `power_db`.
        gate_db: a threshold in dBFS that leaves out the idle time between bursts. "auto" sets it
            from the noise floor. None measures all samples.
        remove_dc: True subtracts the DC offset, which is estimated as the mean of the samples. A
            float or complex number is a known DC offset (an amplitude) to subtract.
        backend: "python" (NumPy), "native" (C++), or "auto" for C++ where it is installed.

    Returns:
        A `Spectrum` with the arrays `frequencies` (Hz) and `power_db` (dBFS). `help(papr.Spectrum)`
        explains its fields, and these methods:

        - `band_power_db`: the channel power in dBFS.
        - `occupied_band`: the center and the occupied bandwidth (OBW) in Hz.
        - `aclr_db`: the adjacent channel leakage ratio (ACLR, also called ACPR) in dB.
        - `two_tone`: the intermodulation distortion (IMD) of a two-tone test in dB.
        - `density_db`: the power spectral density in dBFS/Hz.

    Example:
        The tone in the upper adjacent channel has 1/1000 of the amplitude, which is 60 dB less.

        >>> import numpy as np
        >>> from gnuradio import papr
        >>> t = np.arange(50_000) / 1e6
        >>> x = np.exp(2j * np.pi * 10e3 * t) + 0.001 * np.exp(2j * np.pi * 110e3 * t)
        >>> lower, upper = papr.spectrum(x, 1e6).aclr_db(band=(0, 80e3), spacing=100e3)
        >>> round(upper, 1)
        60.0
    """
    options = StatisticsOptions.checked(gate_db=gate_db, remove_dc=remove_dc, backend=backend)
    running = ConditionedSpectrum(sample_rate, resolution, options)
    read = partial(chunks, as_stream(x), backend=backend)
    for piece in Conditioning(options, prescan(options, read)).all_of(read()):
        running.follow(piece)
    if (result := running.spectrum()) is None:
        raise ValueError(
            GATE_NEVER_OPENED if running.has_valid_samples else "x has no valid samples"
        )
    if result.invalid:
        warn(INVALID_IN_STATISTICS)
    return result
