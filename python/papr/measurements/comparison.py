"""An amplifier's output against its input: delay, gain, phase, EVM and both reports."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..inputs.band import BandLike
from ..inputs.options import GateLevel
from ..inputs.samples import (
    INVALID_IN_STATISTICS,
    TOO_FEW_FOR_BAND,
    as_samples,
    as_stream,
    warn,
)
from ..inputs.statistics_options import StatisticsOptions
from ..kernels.constants import SILENCE, Samples
from ..kernels.python.power import valid_power
from .alignment import Alignment, Signal, align, energy, fast_size
from .conditioning.band_taps import band_taps
from .reports.report import Report
from .statistics.arrays import measure_stream

MAX_LENGTH = 1 << 24
"""Of each signal. Both are transformed whole, which then takes about 3.5 GB."""
_LEAST_LENGTH = 16

_DRIFT_PARTS = 8
_LEAST_DRIFT_EVM = 1e-3


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """What `compare` returns. `print` it for a table."""

    delay: float
    """In samples, and positive if the output is late."""
    gain_db: float
    phase: float
    """In radians."""
    evm: float
    """As a fraction."""
    reference: Report
    output: Report
    """Both cover just the stretch that the two signals share."""

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain values, each report as a dictionary."""
        return vars(self) | {"reference": self.reference.to_dict(), "output": self.output.to_dict()}

    def __str__(self) -> str:
        def figure(value: float | None, digits: int = 2) -> str:
            return f"{'-' if value is None else f'{round(value, digits) + 0:.{digits}f}':>11}"

        rate, reports = self.reference.sample_rate, (self.reference, self.output)
        time = f"  ({round(self.delay, 3) / rate + 0:.4g} s)" if rate else ""
        units = " and ".join(dict.fromkeys(report.unit for report in reports))
        rows = [
            ("PAPR", [report.papr_db for report in reports], "dB"),
            ("peak", [report.peak_db for report in reports], units),
            ("average", [report.average_db for report in reports], units),
            ("level at 1 %", [report.level_db(1e-2) for report in reports], "dB"),
            ("level at 0.01 %", [report.level_db(1e-4) for report in reports], "dB"),
            ("cubic metric", [report.raw_cubic_metric_db for report in reports], "dB  (raw)"),
        ]
        return "\n".join(
            [
                f"{'delay':<15}{figure(self.delay, 3)} samples{time}",
                f"{'gain':<15}{figure(self.gain_db)} dB",
                f"{'phase':<15}{figure(math.degrees(self.phase))} degrees",
                f"{'EVM':<15}{figure(100 * self.evm)} %",
                f"{'samples':<15}{self.reference.total_samples:>11,}",
                "",
                f"{'reference':>26}{'output':>11}",
                *(f"{name:<15}{''.join(map(figure, pair))} {unit}" for name, pair, unit in rows),
            ]
        )


@dataclass(frozen=True)
class Match:
    """A comparison, with what it was drawn from."""

    comparison: Comparison
    alignment: Alignment
    shared: tuple[Samples, Samples]
    """The stretches that the reports cover, as they came in."""
    warnings: list[str]


def _prepared(
    name: str, x: Samples, is_complex: bool, options: StatisticsOptions
) -> tuple[Signal, NDArray[np.bool_]]:
    """Return the samples within the band, and which are valid. The others are zero."""
    invalid = valid_power(x)[1]
    if invalid is None:
        invalid = np.zeros(len(x), bool)
    if len(x) - np.count_nonzero(invalid) < _LEAST_LENGTH:
        raise ValueError(f"the {name} must have at least {_LEAST_LENGTH} valid samples")
    signal: Signal = np.where(invalid, 0, x).astype(np.complex128 if is_complex else np.float64)
    if options.remove_dc is not False:
        dc = np.mean(signal[~invalid]) if options.remove_dc is True else options.remove_dc
        signal[~invalid] -= dc if is_complex else dc.real
    if options.band and options.sample_rate:
        taps = band_taps(options.band, options.sample_rate, is_complex)
        half, size = len(taps) // 2, fast_size(len(x) + len(taps))
        so_far = np.cumsum(np.pad(invalid, (half + 1, half), constant_values=True))
        invalid = so_far[len(taps) :] > so_far[: -len(taps)]
        if len(x) - np.count_nonzero(invalid) < _LEAST_LENGTH:
            raise ValueError(f"in the {name}, {TOO_FEW_FOR_BAND}")
        inside = np.fft.ifft(np.fft.fft(signal, size) * np.fft.fft(taps, size))[half:][: len(x)]
        signal = np.where(invalid, 0, inside if is_complex else inside.real)
    if energy(signal) < SILENCE * len(x):
        raise ValueError(f"the {name} is silent")
    return signal, ~invalid


def _drifts(found: Alignment, evm: float) -> bool:
    """Whether most of the error goes once each part of the record has a phase of its own."""
    if evm < _LEAST_DRIFT_EVM or len(found.output) < 32 * _DRIFT_PARTS:
        return False
    parts = (np.array_split(x, _DRIFT_PARTS) for x in (found.reference, found.output))
    along = sum(abs(np.vdot(x, y)) for x, y in zip(*parts, strict=True))
    return bool(energy(found.output) - along**2 / energy(found.reference) < energy(found.error) / 2)


def match(
    reference: NDArray[Any],
    output: NDArray[Any],
    both_options: tuple[StatisticsOptions, ...],
    first: int = 0,
) -> Match:
    """`compare`, with options for each report. Their band and rate must be the same.

    `first` is the number that the reports give to the first sample of each.
    """
    if (longer := max(len(reference), len(output))) > MAX_LENGTH:
        raise ValueError(
            f"a signal may have at most {MAX_LENGTH:,} samples, not {longer:,}: compare a part"
        )
    x, y = as_samples(reference), as_samples(output)
    is_complex = "c" in (x.dtype.kind, y.dtype.kind)
    signals, valid = zip(
        _prepared("reference", x, is_complex, both_options[0]),
        _prepared("output", y, is_complex, both_options[0]),
        strict=True,
    )
    found = align(signals[0], signals[1], (valid[0], valid[1]))
    start, late = found.overlap.start, found.overlap.start + round(found.delay)
    shared = x[found.overlap], y[late:][: found.overlap.stop - start]
    comparison = Comparison(
        delay=found.delay,
        gain_db=20 * math.log10(abs(found.gain))
        + both_options[1].offset_db
        - both_options[0].offset_db,
        phase=cmath.phase(found.gain),
        evm=math.sqrt(energy(found.error) / energy(found.reference)) / abs(found.gain),
        reference=measure_stream(shared[0], both_options[0], first + start),
        output=measure_stream(shared[1], both_options[1], first + late),
    )
    warnings = {
        INVALID_IN_STATISTICS: comparison.reference.invalid or comparison.output.invalid,
        "a single tone has no delay of its own: 0 is given, and the phase holds it": (
            not found.has_delay
        ),
        "the phase drifts, and causes most of the EVM: lock the two recordings' frequencies": (
            _drifts(found, comparison.evm)
        ),
    }
    return Match(comparison, found, shared, [text for text, holds in warnings.items() if holds])


def compare(
    reference: ArrayLike,
    output: ArrayLike,
    band: BandLike | None = None,
    sample_rate: float | None = None,
    *,
    gate_db: GateLevel = None,
    remove_dc: bool = False,
    oversample: int = 1,
    backend: str = "auto",
) -> Comparison:
    """Align an amplifier's output with its input, and return what it did to it.

    With g the least-squares gain from the delayed reference to the output, the EVM is the RMS of
    `output / g - reference` over that of `reference`. Signals that do not match raise `ValueError`.

    Args:
        reference: real or complex samples, up to 2^24.
        output: likewise, at the same rate. Either may be longer, and start earlier.
        band: (center, width) in Hz, to compare just that band. It needs `sample_rate`.
        sample_rate: in Hz.
        gate_db: leaves idle time out of the reports, as in `measure`.
        remove_dc: subtract each signal's mean first.
        oversample: 2, 4 or 8 gives the reports the true peak.
        backend: "auto", "python" or "native", for the reports.

    Returns:
        `delay`, `gain_db`, `phase`, `evm`, and the reports `reference` and `output`.
    """
    options = StatisticsOptions.from_arguments(locals())
    found = match(as_stream(reference), as_stream(output), (options, options))
    for text in found.warnings:
        warn(text)
    return found.comparison
