"""The assertions. Each takes a report, a spectrum or an array."""

from numpy.typing import ArrayLike

from ..inputs import options
from ..inputs.samples import warn
from ..measurements.reports.notation import percent
from ..measurements.reports.report import Report, has_full_scale
from ..measurements.spectrum.power_spectrum import Spectrum
from ..measurements.spectrum.running import RunningSpectrum
from ..measurements.spectrum.two_tone import products_of
from ..measurements.statistics import arrays

__unittest = True  # With __tracebackhide__ below: a failure points at the user's line.
__tracebackhide__ = True


def assert_papr(signal: Report | ArrayLike, expected_db: float, tolerance_db: float = 0.01) -> None:
    """Assert that the peak-to-average power ratio (PAPR) is close to an expected value.

    Args:
        signal: a `Report`, or an array of real or complex samples.
        expected_db: the expected PAPR in dB.
        tolerance_db: the largest allowed difference in dB.

    Returns:
        None, if the assertion holds.

    Raises:
        AssertionError: if the difference is larger, if there are no samples, or if a sample is
            invalid (NaN, infinite or too large).

    Example:
        >>> from gnuradio import papr
        >>> papr.testing.assert_papr([1.0, 0.0, 0.0, 0.0], 6.02)
    """
    report = _measured(signal)
    _assert_near("PAPR", report.papr_db, expected_db, tolerance_db, report)


def assert_papr_below(signal: Report | ArrayLike, limit_db: float) -> None:
    """Assert that the peak-to-average power ratio (PAPR) does not exceed a limit.

    Args:
        signal: a `Report`, or an array of real or complex samples.
        limit_db: the highest allowed PAPR in dB.

    Returns:
        None, if the assertion holds.

    Raises:
        AssertionError: if the PAPR is higher, if there are no samples, or if a sample is invalid
            (NaN, infinite or too large).

    Example:
        One pulse in four samples has a PAPR of 6.02 dB.

        >>> from gnuradio import papr
        >>> papr.testing.assert_papr_below([1.0, 0.0, 0.0, 0.0], 6.1)
    """
    report = _measured(signal)
    _assert_below("PAPR", report.papr_db, limit_db, report)


def assert_level(
    signal: Report | ArrayLike, p: float, expected_db: float, tolerance_db: float = 0.1
) -> None:
    """Assert that the level that a fraction of the samples exceeds is close to an expected value.

    Args:
        signal: a `Report`, or an array of real or complex samples.
        p: the fraction of the samples, between 0 and 1. For example, 0.001 is 0.1 %.
        expected_db: the expected level in dB above the average power.
        tolerance_db: the largest allowed difference in dB.

    Returns:
        None, if the assertion holds.

    Raises:
        AssertionError: if the difference is larger, if there are fewer than 10/p samples, or if a
            sample is invalid (NaN, infinite or too large).

    Example:
        Of complex Gaussian noise, 10 % of the samples are more than 3.62 dB above the average.

        >>> import numpy as np
        >>> from gnuradio import papr
        >>> noise = np.random.default_rng(1).standard_normal((100_000, 2)) @ [1, 1j]
        >>> papr.testing.assert_level(noise, 0.1, 3.62)
    """
    report = _measured(signal)
    _assert_near(*_level(report, p), expected_db, tolerance_db, report)


def assert_level_below(signal: Report | ArrayLike, p: float, limit_db: float) -> None:
    """Assert that the level that a fraction of the samples exceeds is not above a limit.

    Args:
        signal: a `Report`, or an array of real or complex samples.
        p: the fraction of the samples, between 0 and 1. For example, 0.001 is 0.1 %.
        limit_db: the highest allowed level in dB above the average power.

    Returns:
        None, if the assertion holds.

    Raises:
        AssertionError: if the level is higher, if there are fewer than 10/p samples, or if a sample
            is invalid (NaN, infinite or too large).

    Example:
        Of complex Gaussian noise, 10 % of the samples are more than 3.62 dB above the average.

        >>> import numpy as np
        >>> from gnuradio import papr
        >>> noise = np.random.default_rng(1).standard_normal((100_000, 2)) @ [1, 1j]
        >>> papr.testing.assert_level_below(noise, 0.1, 3.7)
    """
    report = _measured(signal)
    _assert_below(*_level(report, p), limit_db, report)


def assert_no_clipping(signal: Report | ArrayLike) -> None:
    """Assert that neither I nor Q of any sample reached the clip level.

    Args:
        signal: a `Report`, or an array of samples. For an array, the clip level is an amplitude of
            0.99. For another level, pass a report that was measured with `clip_level`. A report
            with `clip_level=None` counts no clipping, and gives a warning.

    Returns:
        None, if the assertion holds.

    Raises:
        AssertionError: if a sample is clipped, if there are no samples, or if a sample is invalid
            (NaN, infinite or too large).

    Example:
        >>> from gnuradio import papr
        >>> papr.testing.assert_no_clipping([0.5, -0.9, 0.9 + 0.9j])
    """
    report = _measured(signal)
    if not has_full_scale(report):
        warn("the report has clip_level=None and counts no clipping, so this assertion cannot fail")
    if report.clipped:
        raise failure(f"{report.clipped} of {report.total_samples} samples clipped", report)


def assert_aclr_above(
    signal: Spectrum | ArrayLike,
    band: tuple[float, float],
    spacing: float,
    limit_db: float,
    *,
    sample_rate: float | None = None,
) -> None:
    """Assert that the adjacent channel leakage ratio (ACLR, also called ACPR) meets a limit.

    Args:
        signal: a spectrum from `papr.spectrum` or `papr.testing.spectrum`, or an array of samples.
        band: the (center, width) of the main channel in Hz. The adjacent channels have this width.
        spacing: the distance in Hz from its center to the center of each adjacent channel.
        limit_db: the lowest allowed ACLR in dB, on both sides.
        sample_rate: the sample rate in Hz. It is needed only for an array.

    Returns:
        None, if the assertion holds.

    Raises:
        AssertionError: if the ACLR is lower on either side, if there are no samples, or if a sample
            is invalid (NaN, infinite or too large).

    Example:
        The tone in the upper adjacent channel is 60 dB weaker than the one in the main channel.

        >>> import numpy as np
        >>> from gnuradio import papr
        >>> t = np.arange(50_000) / 1e6
        >>> x = np.exp(2j * np.pi * 10e3 * t) + 0.001 * np.exp(2j * np.pi * 110e3 * t)
        >>> papr.testing.assert_aclr_above(x, (0, 80e3), 100e3, 59.9, sample_rate=1e6)
    """
    limit = options.number("limit_db", limit_db)
    lower, upper = _spectrum_of(signal, sample_rate, "ACLR").aclr_db(band, spacing)
    if min(lower, upper) < limit:
        raise AssertionError(
            f"the ACLR is {lower:.2f} dB below the band and {upper:.2f} dB above it, "
            f"and must be at least {limit:g} dB on both sides"
        )


def assert_imd3_above(
    signal: Spectrum | ArrayLike, limit_db: float, *, sample_rate: float = 1.0
) -> None:
    """Assert that the third-order intermodulation distortion (IMD3) of two tones meets a limit.

    The IMD3 is the power of a tone over that of the product next to it, so higher is better. A
    product that is hidden in the noise passes if the noise is low enough to prove the limit.

    Args:
        signal: a spectrum from `papr.spectrum` or `papr.testing.spectrum`, or an array of samples.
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
    spectrum = _spectrum_of(signal, sample_rate, "IMD")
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
        raise AssertionError(f"{product.name} {claim}\n\n{found}")


def _spectrum_of(signal: Spectrum | ArrayLike, sample_rate: float | None, figure: str) -> Spectrum:
    if isinstance(signal, Report):
        raise TypeError(
            f"a report has no {figure}: use testing.spectrum in place of testing.measure"
        )
    if isinstance(signal, Spectrum):
        found: Spectrum | None = signal
    else:
        running = RunningSpectrum(options.positive("sample_rate", sample_rate))
        running.push(signal)
        found = running.spectrum()
    if not found:
        raise AssertionError("there were no valid samples to judge")
    if found.invalid:
        raise AssertionError(f"{found.invalid} samples are NaN, infinite or too large")
    return found


def failure(claim: str, report: Report) -> AssertionError:
    where = "" if report.peak_index is None else f"; the peak is at sample {report.peak_index}"
    return AssertionError(f"{claim}{where}\n\n{report}")


def _measured(signal: Report | ArrayLike) -> Report:
    """No assertion passes on no samples, or on a signal with NaN in it."""
    report = signal if isinstance(signal, Report) else arrays.measure(signal)
    if not report.samples:
        raise failure("there were no samples to judge", report)
    if report.invalid:
        raise failure(f"{report.invalid} samples are NaN, infinite or too large", report)
    return report


def _level(report: Report, p: float) -> tuple[str, float]:
    level, name = report.level_db(p), f"the level at {percent(p)}"
    if level is None:
        raise failure(f"{name} needs {10 / p:.0f} samples, not {report.samples}", report)
    return name, level


def _assert_near(
    name: str, value: float | None, expected_db: float, tolerance_db: float, report: Report
) -> None:
    expected = options.number("expected_db", expected_db)
    if value is None or abs(value - expected) > options.number("tolerance_db", tolerance_db, 0):
        raise failure(f"{name} is {value:.4f} dB, not {expected:g} +/- {tolerance_db:g} dB", report)


def _assert_below(name: str, value: float | None, limit_db: float, report: Report) -> None:
    if value is None or value > options.number("limit_db", limit_db):
        raise failure(f"{name} is {value:.4f} dB, over the limit of {limit_db:g} dB", report)
