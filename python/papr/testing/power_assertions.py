"""The assertions on the power statistics. Each takes a report or samples."""

from ..inputs import options
from ..inputs.samples import warn
from ..measurements.reports.notation import percent
from ..measurements.reports.report import Report, has_full_scale
from .given_samples import SamplesLike
from .measured import Measured

__unittest = True  # With __tracebackhide__ below: a failure points at the user's line.
__tracebackhide__ = True


def assert_average(
    signal: Report | SamplesLike, expected_db: float, tolerance_db: float = 0.1
) -> None:
    """Assert that the average power is close to an expected value.

    Args:
        signal: a `Report`, an array of real or complex samples, or a vector sink.
        expected_db: the expected power in dBFS, or in the `unit` of a calibrated report.
        tolerance_db: the largest allowed difference in dB.

    Returns:
        None, if the assertion holds.

    Raises:
        AssertionError: if the difference is larger, if the signal is empty or silent, or if a
            sample is invalid (NaN, infinite or too large).

    Example:
        An amplitude of 0.1 is a power of -20 dBFS.

        >>> from gnuradio import papr
        >>> papr.testing.assert_average([0.1, 0.1j, -0.1, -0.1j], -20)
    """
    measured = Measured.of(signal).not_silent("power")
    average, unit = measured.report.average_db, measured.report.unit
    _assert_near(measured, "the average power", average, expected_db, tolerance_db, unit)


def assert_peak_below(signal: Report | SamplesLike, limit_db: float) -> None:
    """Assert that the peak power does not exceed a limit.

    Args:
        signal: a `Report`, an array of real or complex samples, or a vector sink.
        limit_db: the highest allowed power in dBFS, or in the `unit` of a calibrated report.

    Returns:
        None, if the assertion holds.

    Raises:
        AssertionError: if the peak is higher, if the signal is empty or silent, or if a sample is
            invalid (NaN, infinite or too large).

    Example:
        An amplitude of 0.5 is a power of -6.02 dBFS.

        >>> from gnuradio import papr
        >>> papr.testing.assert_peak_below([0.1, -0.5, 0.2], -6)
    """
    measured = Measured.of(signal).not_silent("peak")
    report = measured.report
    _assert_below(measured, "the peak power", report.peak_db, limit_db, report.unit)


def assert_papr(
    signal: Report | SamplesLike, expected_db: float, tolerance_db: float = 0.01
) -> None:
    """Assert that the peak-to-average power ratio (PAPR) is close to an expected value.

    Args:
        signal: a `Report`, an array of real or complex samples, or a vector sink.
        expected_db: the expected PAPR in dB.
        tolerance_db: the largest allowed difference in dB.

    Returns:
        None, if the assertion holds.

    Raises:
        AssertionError: if the difference is larger, if the signal is empty or silent, or if a
            sample is invalid (NaN, infinite or too large).

    Example:
        >>> from gnuradio import papr
        >>> papr.testing.assert_papr([1.0, 0.0, 0.0, 0.0], 6.02)
    """
    measured = Measured.of(signal).not_silent("PAPR")
    _assert_near(measured, "PAPR", measured.report.papr_db, expected_db, tolerance_db)


def assert_papr_below(signal: Report | SamplesLike, limit_db: float) -> None:
    """Assert that the peak-to-average power ratio (PAPR) does not exceed a limit.

    Args:
        signal: a `Report`, an array of real or complex samples, or a vector sink.
        limit_db: the highest allowed PAPR in dB.

    Returns:
        None, if the assertion holds.

    Raises:
        AssertionError: if the PAPR is higher, if the signal is empty or silent, or if a sample is
            invalid (NaN, infinite or too large).

    Example:
        One pulse in four samples has a PAPR of 6.02 dB.

        >>> from gnuradio import papr
        >>> papr.testing.assert_papr_below([1.0, 0.0, 0.0, 0.0], 6.1)
    """
    measured = Measured.of(signal).not_silent("PAPR")
    _assert_below(measured, "PAPR", measured.report.papr_db, limit_db)


def assert_level(
    signal: Report | SamplesLike, p: float, expected_db: float, tolerance_db: float = 0.1
) -> None:
    """Assert that the level that a fraction of the samples exceeds is close to an expected value.

    Args:
        signal: a `Report`, an array of real or complex samples, or a vector sink.
        p: the fraction of the samples, between 0 and 1. For example, 0.001 is 0.1 %.
        expected_db: the expected level in dB above the average power.
        tolerance_db: the largest allowed difference in dB.

    Returns:
        None, if the assertion holds.

    Raises:
        AssertionError: if the difference is larger, if there are fewer than 10/p samples, if the
            signal is silent, or if a sample is invalid (NaN, infinite or too large).

    Example:
        Of complex Gaussian noise, 10 % of the samples are more than 3.62 dB above the average.

        >>> import numpy as np
        >>> from gnuradio import papr
        >>> noise = np.random.default_rng(1).standard_normal((100_000, 2)) @ [1, 1j]
        >>> papr.testing.assert_level(noise, 0.1, 3.62)
    """
    measured = Measured.of(signal).not_silent("level")
    _assert_near(measured, *_level(measured, p), expected_db, tolerance_db)


def assert_level_below(signal: Report | SamplesLike, p: float, limit_db: float) -> None:
    """Assert that the level that a fraction of the samples exceeds is not above a limit.

    Args:
        signal: a `Report`, an array of real or complex samples, or a vector sink.
        p: the fraction of the samples, between 0 and 1. For example, 0.001 is 0.1 %.
        limit_db: the highest allowed level in dB above the average power.

    Returns:
        None, if the assertion holds.

    Raises:
        AssertionError: if the level is higher, if there are fewer than 10/p samples, if the signal
            is silent, or if a sample is invalid (NaN, infinite or too large).

    Example:
        Of complex Gaussian noise, 10 % of the samples are more than 3.62 dB above the average.

        >>> import numpy as np
        >>> from gnuradio import papr
        >>> noise = np.random.default_rng(1).standard_normal((100_000, 2)) @ [1, 1j]
        >>> papr.testing.assert_level_below(noise, 0.1, 3.7)
    """
    measured = Measured.of(signal).not_silent("level")
    _assert_below(measured, *_level(measured, p), limit_db)


def assert_no_clipping(signal: Report | SamplesLike) -> None:
    """Assert that neither I nor Q of any sample reached the clip level.

    Args:
        signal: a `Report`, an array of samples, or a vector sink. For the last two, the clip level
            is an amplitude of 0.99. For another level, pass a report that was measured with
            `clip_level`. Silence, and a report with `clip_level=None`, pass with a warning.

    Returns:
        None, if the assertion holds.

    Raises:
        AssertionError: if a sample is clipped, if there are no samples, or if a sample is invalid
            (NaN, infinite or too large).

    Example:
        >>> from gnuradio import papr
        >>> papr.testing.assert_no_clipping([0.5, -0.9, 0.9 + 0.9j])
    """
    measured = Measured.of(signal)
    report = measured.report
    if not has_full_scale(report):
        warn("the report has clip_level=None and counts no clipping, so this assertion cannot fail")
    if report.clipped:
        raise measured.failure(f"{report.clipped} of {report.total_samples} samples clipped")
    if measured.is_silent:
        warn("the signal is silent, so it cannot clip: check its power with assert_average too")


def _level(measured: Measured, p: float) -> tuple[str, float]:
    level, name = measured.report.level_db(p), f"the level at {percent(p)}"
    if level is None:
        raise measured.failure(f"{name} needs {10 / p:.0f} samples, not {measured.report.samples}")
    return name, level


def _assert_near(
    measured: Measured,
    name: str,
    value: float | None,
    expected_db: float,
    tolerance_db: float,
    unit: str = "dB",
) -> None:
    expected = options.number("expected_db", expected_db)
    tolerance = options.number("tolerance_db", tolerance_db, 0)
    assert value is not None
    if abs(error := value - expected) > tolerance:
        raise measured.failure(
            f"{name} is {value:.4f} {unit}, not {expected:g} +/- {tolerance:g} dB "
            f"({abs(error):.3g} dB too {'high' if error > 0 else 'low'})"
        )


def _assert_below(
    measured: Measured, name: str, value: float | None, limit_db: float, unit: str = "dB"
) -> None:
    limit = options.number("limit_db", limit_db)
    assert value is not None
    if value > limit:
        raise measured.failure(f"{name} is {value:.4f} {unit}, over the limit of {limit:g} {unit}")
