"""The assertions on the spectrum. Each takes a spectrum or samples."""

from typing import Any

from numpy.typing import NDArray

from ..inputs import options
from ..kernels.constants import SILENCE
from ..measurements.reports.distribution import decibels
from ..measurements.reports.notation import band_text
from ..measurements.reports.report import Report
from ..measurements.spectrum.power_spectrum import Spectrum
from ..measurements.spectrum.running import RunningSpectrum
from ..measurements.spectrum.two_tone import products_of
from .failures import NO_VALID_SAMPLES, failure, invalid_text, silent_text
from .given_samples import SamplesLike, samples_of
from .hints import hints_on

__unittest = True  # With __tracebackhide__ below: a failure points at the user's line.
__tracebackhide__ = True


def assert_aclr_above(
    signal: Spectrum | SamplesLike,
    band: tuple[float, float],
    spacing: float,
    limit_db: float,
    *,
    sample_rate: float | None = None,
) -> None:
    """Assert that the adjacent channel leakage ratio (ACLR, also called ACPR) meets a limit.

    Args:
        signal: a spectrum from `papr.spectrum` or `papr.testing.spectrum`, an array of samples, or
            a vector sink.
        band: the (center, width) of the main channel in Hz. The adjacent channels have this width.
        spacing: the distance in Hz from its center to the center of each adjacent channel.
        limit_db: the lowest allowed ACLR in dB, on both sides.
        sample_rate: the sample rate in Hz. It is not needed for a spectrum.

    Returns:
        None, if the assertion holds.

    Raises:
        AssertionError: if the ACLR is lower on either side, if the signal is empty or silent, or
            if a sample is invalid (NaN, infinite or too large).

    Example:
        The tone in the upper adjacent channel is 60 dB weaker than the one in the main channel.

        >>> import numpy as np
        >>> from gnuradio import papr
        >>> t = np.arange(50_000) / 1e6
        >>> x = np.exp(2j * np.pi * 10e3 * t) + 0.001 * np.exp(2j * np.pi * 110e3 * t)
        >>> papr.testing.assert_aclr_above(x, (0, 80e3), 100e3, 59.9, sample_rate=1e6)
    """
    limit = options.number("limit_db", limit_db)
    spectrum, source = _spectrum_of(signal, sample_rate, "ACLR")
    lower, upper = spectrum.aclr_db(band, spacing)
    if min(lower, upper) < limit:
        center, width = (float(f"{hertz:.3g}") for hertz in spectrum.occupied_band())
        raise failure(
            f"the ACLR is {lower:.2f} dB below the band and {upper:.2f} dB above it, "
            f"and must be at least {limit:g} dB on both sides",
            hints_on(source),
            f"occupied bandwidth (99 %): {band_text(center, width)}",
        )


def assert_imd3_above(
    signal: Spectrum | SamplesLike, limit_db: float, *, sample_rate: float = 1.0
) -> None:
    """Assert that the third-order intermodulation distortion (IMD3) of two tones meets a limit.

    The IMD3 is the power of a tone over that of the product next to it, so higher is better. A
    product that is hidden in the noise passes if the noise is low enough to prove the limit.

    Args:
        signal: a spectrum from `papr.spectrum` or `papr.testing.spectrum`, an array of samples, or
            a vector sink.
        limit_db: the lowest allowed IMD3 in dB, on both sides.
        sample_rate: the sample rate of an array in Hz. It only sets the frequencies in the message.

    Returns:
        None, if the assertion holds.

    Raises:
        AssertionError: if the IMD3 is lower or cannot be measured, if the signal is not two tones,
            or if a sample is invalid (NaN, infinite or too large).

    Example:
        The cubic term gives products with an amplitude of 0.001, which is 60 dB below the tones.

        >>> import numpy as np
        >>> from gnuradio import papr
        >>> n = np.arange(10_000)
        >>> x = np.exp(0.3j * n) + np.exp(0.4j * n)
        >>> papr.testing.assert_imd3_above(x - 0.001 * x * abs(x) ** 2, 59.9)
    """
    limit = options.number("limit_db", limit_db, 0)
    spectrum, source = _spectrum_of(signal, sample_rate, "IMD")
    try:
        found = spectrum._two_tone(None)
    except ValueError as error:
        raise AssertionError(str(error)) from None
    for product in products_of(found)[:2]:
        if product.imd_db is not None and product.imd_db < limit:
            claim = f"is {product.imd_db:.2f} dB, and must be at least {limit:g} dB"
        elif product.imd_db is None and (product.least_db or -1) < limit:
            claim = f"cannot be shown to be at least {limit:g} dB"
        else:
            continue
        raise failure(f"{product.name} {claim}", hints_on(source), found)


def _spectrum_of(
    signal: Spectrum | SamplesLike, sample_rate: float | None, figure: str
) -> tuple[Spectrum, Spectrum | NDArray[Any]]:
    """Return it, and what the hints are drawn from."""
    if isinstance(signal, Report):
        raise TypeError(
            f"a report has no {figure}: use testing.spectrum in place of testing.measure"
        )
    source = signal if isinstance(signal, Spectrum) else samples_of(signal)
    if isinstance(source, Spectrum):
        found: Spectrum | None = source
    else:
        running = RunningSpectrum(options.positive("sample_rate", sample_rate))
        running.push(source)
        found = running.spectrum()
    if not found:
        raise AssertionError(NO_VALID_SAMPLES)
    if found.invalid:
        raise AssertionError(invalid_text(found.invalid))
    if found.band_power_db((0, found.sample_rate)) <= decibels(SILENCE):
        raise AssertionError(silent_text(figure))
    return found, source
