"""Assertions on a signal's power, for flowgraph unit tests under pytest or `gr_unittest`.

Each takes a `Report`, or an array of samples, and raises `AssertionError` with the whole report.
"""

import threading
from typing import Any

from numpy.typing import ArrayLike

from .inputs import options
from .measurements.reports.report import Report, percent
from .measurements.statistics import arrays

__all__ = [
    "assert_level",
    "assert_level_below",
    "assert_no_clipping",
    "assert_papr",
    "assert_papr_below",
    "measure",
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
        settings: any of `papr.measure`'s gate_db, remove_dc, oversample, clip_level, offset_db
            and backend; or is_complex=False for vectors of floats.
    """
    from .blocks.capture import Capture

    if not chain:
        raise ValueError("chain must have at least a source block")
    wanted = None if samples is None else options.whole("samples", samples, 1)
    timeout = options.number("timeout", timeout, 1e-3, threading.TIMEOUT_MAX)
    capture = Capture(chain, wanted, options.whole("skip", skip, 0), settings)
    finished = capture.run(timeout, _STOP_SECONDS)
    report = capture.report()
    if not finished:
        hint = "" if wanted else " (an endless source needs samples=...)"
        raise _failure(f"the flowgraph did not finish in {timeout:g} s{hint}", report)
    if wanted and report.total_samples < wanted:
        raise _failure(f"the stream ended after {report.total_samples} of {wanted} samples", report)
    return report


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
