"""Assertions on a signal's power, for flowgraph unit tests under pytest or `gr_unittest`.

Each takes a `Report`, or an array of samples, and raises `AssertionError` with the whole report.
Those on ACLR and IMD take a spectrum in place of a report.
"""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from .inputs import options
from .measurements import spectra
from .measurements.reports.notation import percent
from .measurements.reports.report import Report
from .measurements.statistics import arrays

__all__ = [
    "assert_aclr_above",
    "assert_imd3_above",
    "assert_level",
    "assert_level_below",
    "assert_no_clipping",
    "assert_papr",
    "assert_papr_below",
    "measure",
    "spectrum",
]

__unittest = True  # With __tracebackhide__ below: a failure points at the user's line.
__tracebackhide__ = True

_STOP_SECONDS = 2.0


def measure(
    *chain: Any, samples: int | None = None, skip: int = 0, timeout: float = 10.0, **settings: Any
) -> Report:
    """Run a source, or a chain of blocks from a source on, and report on what comes out.

    Args:
        chain: blocks or (block, port) pairs, as for `connect`. The last gives complex or floats.
        samples: how many to measure. None takes a finite stream to its end.
        skip: samples to leave out first, such as a filter's start-up.
        timeout: seconds after which a graph that has not finished fails the test.
        settings: any of `papr.measure`'s gate_db, remove_dc, oversample, envelope, band,
            sample_rate, clip_level, offset_db and backend; or is_complex=False for vectors of
            floats.
    """
    from .blocks.analyzer import analyzer_c, analyzer_f
    from .blocks.capture import BUFFER_SIZE

    def make(is_complex: bool) -> Any:
        return (analyzer_c if is_complex else analyzer_f)(
            interval=0, buffer_size=BUFFER_SIZE, **settings
        )

    run = _Run(chain, samples, skip, timeout, settings.pop("is_complex", None), make)
    report: Report = run.sink.report()
    if fault := run.fault(report.total_samples):
        raise _failure(fault, report)
    return report


def spectrum(
    *chain: Any,
    sample_rate: float,
    samples: int | None = None,
    skip: int = 0,
    timeout: float = 10.0,
    is_complex: bool | None = None,
) -> spectra.Spectrum:
    """Run a chain of blocks as `measure` does, and return what `papr.spectrum` would."""
    from .blocks.capture import SpectrumSink

    make = partial(SpectrumSink, spectra.RunningSpectrum(sample_rate))
    run = _Run(chain, samples, skip, timeout, is_complex, make)
    found: spectra.Spectrum | None = run.sink.spectrum()
    if (fault := run.fault(found.samples + found.invalid if found else 0)) or not found:
        raise AssertionError(fault or "there were no valid samples to judge")
    return found


class _Run:
    def __init__(
        self,
        chain: Sequence[Any],
        samples: int | None,
        skip: int,
        timeout: float,
        is_complex: bool | None,
        make_sink: Callable[[bool], Any],
    ) -> None:
        from .blocks.capture import Capture

        if not chain:
            raise ValueError("chain must have at least a source block")
        self._wanted = None if samples is None else options.whole("samples", samples, 1)
        self._timeout = options.number("timeout", timeout, 1e-3, threading.TIMEOUT_MAX)
        capture = Capture(
            chain, self._wanted, options.whole("skip", skip, 0), is_complex, make_sink
        )
        self._finished = capture.run(self._timeout, _STOP_SECONDS)
        self.sink = capture.sink()

    def fault(self, arrived: int) -> str | None:
        if not self._finished:
            hint = "" if self._wanted else " (an endless source needs samples=...)"
            return f"the flowgraph did not finish in {self._timeout:g} s{hint}"
        if self._wanted and arrived < self._wanted:
            return f"the stream ended after {arrived} of {self._wanted} samples"
        return None


def assert_papr(signal: Report | ArrayLike, expected_db: float, tolerance_db: float = 0.01) -> None:
    """Assert that the PAPR is within `tolerance_db` of `expected_db`."""
    report = _measured(signal)
    _assert_near("PAPR", report.papr_db, expected_db, tolerance_db, report)


def assert_papr_below(signal: Report | ArrayLike, limit_db: float) -> None:
    """Assert that the PAPR is at most `limit_db`."""
    report = _measured(signal)
    _assert_below("PAPR", report.papr_db, limit_db, report)


def assert_level(
    signal: Report | ArrayLike, p: float, expected_db: float, tolerance_db: float = 0.1
) -> None:
    """Assert that the level exceeded by a fraction p of the samples is near `expected_db`."""
    report = _measured(signal)
    _assert_near(*_level(report, p), expected_db, tolerance_db, report)


def assert_level_below(signal: Report | ArrayLike, p: float, limit_db: float) -> None:
    """Assert that the level exceeded by a fraction p of the samples is at most `limit_db`."""
    report = _measured(signal)
    _assert_below(*_level(report, p), limit_db, report)


def assert_no_clipping(signal: Report | ArrayLike) -> None:
    """Assert that no sample reached the clip level."""
    report = _measured(signal)
    if report.clipped:
        raise _failure(f"{report.clipped} of {report.total_samples} samples clipped", report)


def assert_aclr_above(
    signal: spectra.Spectrum | ArrayLike,
    band: tuple[float, float],
    spacing: float,
    limit_db: float,
    *,
    sample_rate: float | None = None,
) -> None:
    """Assert that the ACLR on both sides of a band (center, width) is at least `limit_db`.

    `signal` is a spectrum, or an array of samples with its `sample_rate`.
    """
    limit = options.number("limit_db", limit_db)
    lower, upper = _spectrum_of(signal, sample_rate, "ACLR").aclr_db(band, spacing)
    if min(lower, upper) < limit:
        raise AssertionError(
            f"the ACLR is {lower:.2f} dB below the band and {upper:.2f} dB above it, "
            f"and must be at least {limit:g} dB on both sides"
        )


def assert_imd3_above(
    signal: spectra.Spectrum | ArrayLike, limit_db: float, *, sample_rate: float = 1.0
) -> None:
    """Assert that the signal is two tones, and that its IMD3 is at least `limit_db` on both sides.

    `signal` is a spectrum, or an array of samples. A product that is lost in the noise passes if
    the noise is low enough to show that it meets the limit.
    """
    limit = options.number("limit_db", limit_db, 0)
    spectrum = _spectrum_of(signal, sample_rate, "IMD")
    try:
        found = spectrum._two_tone(None)
    except ValueError as error:
        raise AssertionError(str(error)) from None
    for product in found._products[:2]:
        if product.imd_db is not None and product.imd_db < limit:
            claim = f"is {product.imd_db:.2f} dB, and must be at least {limit:g} dB"
        elif product.imd_db is None and (product.least_db or -1) < limit:
            claim = f"cannot be shown to be at least {limit:g} dB"
        else:
            continue
        raise AssertionError(f"{product.name} {claim}\n\n{found}")


def _spectrum_of(
    signal: spectra.Spectrum | ArrayLike, sample_rate: float | None, figure: str
) -> spectra.Spectrum:
    if isinstance(signal, Report):
        raise TypeError(
            f"a report has no {figure}: use testing.spectrum in place of testing.measure"
        )
    if isinstance(signal, spectra.Spectrum):
        found: spectra.Spectrum | None = signal
    else:
        running = spectra.RunningSpectrum(options.positive("sample_rate", sample_rate))
        running.push(signal)
        found = running.spectrum()
    if not found:
        raise AssertionError("there were no valid samples to judge")
    if found.invalid:
        raise AssertionError(f"{found.invalid} samples are NaN, infinite or too large")
    return found


def _failure(claim: str, report: Report) -> AssertionError:
    where = "" if report.peak_index is None else f"; the peak is at sample {report.peak_index}"
    return AssertionError(f"{claim}{where}\n\n{report}")


def _measured(signal: Report | ArrayLike) -> Report:
    """No assertion passes on no samples, or on a signal with NaN in it."""
    report = signal if isinstance(signal, Report) else arrays.measure(signal)
    if not report.samples:
        raise _failure("there were no samples to judge", report)
    if report.invalid:
        raise _failure(f"{report.invalid} samples are NaN, infinite or too large", report)
    return report


def _level(report: Report, p: float) -> tuple[str, float]:
    level, name = report.level_db(p), f"the level at {percent(p)}"
    if level is None:
        raise _failure(f"{name} needs {10 / p:.0f} samples, not {report.samples}", report)
    return name, level


def _assert_near(
    name: str, value: float | None, expected_db: float, tolerance_db: float, report: Report
) -> None:
    expected = options.number("expected_db", expected_db)
    if value is None or abs(value - expected) > options.number("tolerance_db", tolerance_db, 0):
        raise _failure(
            f"{name} is {value:.4f} dB, not {expected:g} +/- {tolerance_db:g} dB", report
        )


def _assert_below(name: str, value: float | None, limit_db: float, report: Report) -> None:
    if value is None or value > options.number("limit_db", limit_db):
        raise _failure(f"{name} is {value:.4f} dB, over the limit of {limit_db:g} dB", report)
