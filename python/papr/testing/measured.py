"""The report that an assertion judges, and the faults that no assertion may pass."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from ..kernels.constants import SILENCE
from ..measurements.conditioning.kept_samples import GATE_NEVER_OPENED
from ..measurements.reports.report import Report, distribution_of, filter_warning
from ..measurements.spectrum.power_spectrum import Spectrum
from ..measurements.statistics import arrays
from .failures import failure, invalid_text, silent_text
from .given_samples import SamplesLike, samples_of
from .hints import hints_on

__unittest = True  # With __tracebackhide__ below: a failure points at the user's line.
__tracebackhide__ = True

_ROUNDING_DB = 135
"""What is left so far under a removed DC offset is the rounding of 32-bit floats."""


@dataclass(frozen=True)
class Measured:
    report: Report
    source: Report | NDArray[Any]
    """What the hints are drawn from."""

    @classmethod
    def of(cls, signal: Report | SamplesLike, name: str = "signal") -> "Measured":
        """Fail on no samples, and on invalid ones."""
        if isinstance(signal, Spectrum):
            raise TypeError(
                "a spectrum has no power statistics: use testing.measure in place of "
                "testing.spectrum"
            )
        source = signal if isinstance(signal, Report) else samples_of(signal, name)
        report = source if isinstance(source, Report) else arrays.measure(source)
        measured = cls(report, source)
        if report.invalid:
            raise measured.failure(f"in the {name}, {invalid_text(report.invalid)}")
        if not report.samples:
            raise measured.failure(f"the {name} has no samples to judge: {_why_empty(report)}")
        return measured

    @property
    def is_silent(self) -> bool:
        return distribution_of(self.report).reference < SILENCE

    def not_silent(self, figure: str) -> "Measured":
        """A report gives silence a PAPR of 0 dB and powers of -300 dB, which pass most limits."""
        if self.is_silent:
            raise failure(silent_text(figure), hints_on(self.source), str(self.report))
        dc_db, average_db = self.report.dc_db, self.report.average_db
        if dc_db is not None and average_db is not None and dc_db - average_db > _ROUNDING_DB:
            raise self.failure(f"the signal is silent apart from its DC offset: it has no {figure}")
        return self

    def failure(self, claim: str) -> AssertionError:
        return failure(claim, hints_on(self.source), self.report)


def _why_empty(report: Report) -> str:
    if report.total_samples:
        return filter_warning(report) or GATE_NEVER_OPENED
    return "check that the flowgraph has run, and that an earlier run has not used up its source"
