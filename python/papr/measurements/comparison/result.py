"""The result of a comparison, and its table."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ...kernels.constants import Samples
from ..reports.notation import percent
from ..reports.report import Report, record_needed


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The result of `papr.compare`. `print(result)` shows it as a table.

    Attributes:
        delay: the delay of the output, in samples of the output. It is positive if the output is
            later than the reference.
        gain_db: the gain from the reference to the output in dB, from a least-squares fit.
        phase: the phase of that gain in radians, at the first sample of the output.
        evm: the error vector magnitude (EVM) as a fraction: 0.01 is 1 %.
        reference: a `Report` on the part of the reference that both signals share.
        output: a `Report` on the same part of the output.
        frequency_offset: the frequency offset in Hz, or in cycles per sample if there is no sample
            rate. It is positive if the output is higher, after any swap of I and Q is undone.
        clock_offset_ppm: the sample clock offset in parts per million. It is positive if the output
            has more samples for the same signal than the two sample rates predict.
        is_inverted: True if the output has I and Q swapped, which inverts its spectrum.
        p1db_db: the output power at 1 dB of gain compression (P1dB), in `output.unit`. None if the
            signal does not reach it, or has no weak samples that show the small-signal gain.
        gated_evm: the EVM within the bursts that the gate finds in the reference. None without a
            gate, or if it never opens.

    Example:
        >>> import numpy as np
        >>> from gnuradio import papr
        >>> x = np.random.default_rng(1).standard_normal(10_000)
        >>> result = papr.compare(x, 10 * x)
        >>> isinstance(result, papr.Comparison), round(result.gain_db, 2)
        (True, 20.0)
    """

    delay: float
    gain_db: float
    phase: float
    evm: float
    reference: Report
    output: Report
    frequency_offset: float = 0.0
    clock_offset_ppm: float = 0.0
    is_inverted: bool = False
    p1db_db: float | None = None
    gated_evm: float | None = None
    _arrays: Callable[[], tuple[Samples, Samples]] | None = field(
        default=None, repr=False, compare=False
    )

    def aligned(self) -> tuple[Samples, Samples]:
        """Return the reference and the output as they were compared, sample for sample.

        Use them to fit a model of the amplifier. Both are at the output's sample rate, and keep
        their own levels. The delay and the offsets are taken out, but not the gain and its phase.
        `band` and `remove_dc` have been applied to both, and `equalize` to the reference. Where
        either signal had an invalid sample, both have NaN.
        """
        if not self._arrays:
            raise ValueError("only a result of papr.compare has the aligned samples")
        return self._arrays()

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as a dictionary of plain values. Each report becomes a dictionary."""
        plain = {name: value for name, value in vars(self).items() if name != "_arrays"}
        return plain | {"reference": self.reference.to_dict(), "output": self.output.to_dict()}

    def __str__(self) -> str:
        def figure(value: float | None, digits: int = 2) -> str:
            return f"{'-' if value is None else f'{round(value, digits) + 0:.{digits}f}':>11}"

        def level(p: float) -> tuple[str, str, str]:
            needs = [record_needed(report, p) for report in reports]
            cells = (
                f"{'*' * bool(needed) + figure(report.level_db(p)).strip():>11}"
                for report, needed in zip(reports, needs, strict=True)
            )
            note = next((f"   * uncertain: needs {needed}" for needed in needs if needed), "")
            return f"level at {percent(p)}", "".join(cells), f"dB{note}"

        def both(name: str) -> str:
            return "".join(figure(getattr(report, name)) for report in reports)

        rate, reports = self.output.sample_rate, (self.reference, self.output)
        time = f"  ({round(self.delay, 3) / rate + 0:.4g} s)" if rate else ""
        units = self.output.unit
        if self.reference.unit != units:
            units = f"{self.reference.unit} (reference), {units} (output)"
        frequency = f"{self.frequency_offset:>11.6g} {'Hz' if rate else 'cycles a sample'}"
        compression = f"{figure(self.p1db_db)} {self.output.unit}  (output at 1 dB of compression)"
        rows = [
            ("PAPR", both("papr_db"), "dB" + "  (of the envelope)" * self.output.envelope),
            ("peak", both("peak_db"), units),
            ("average", both("average_db"), units),
            level(1e-2),
            level(1e-4),
            ("cubic metric", both("raw_cubic_metric_db"), "dB  (raw)"),
        ]
        return "\n".join(
            [
                f"{'delay':<15}{figure(self.delay, 3)} samples{time}",
                f"{'gain':<15}{figure(self.gain_db)} dB",
                f"{'phase':<15}{figure(math.degrees(self.phase))} degrees",
                f"{'EVM':<15}{figure(100 * self.evm)} %",
                *[f"{'gated EVM':<15}{figure(100 * (self.gated_evm or 0))} %  (within the bursts)"]
                * (self.gated_evm is not None),
                *[f"{'P1dB':<15}{compression}"] * (self.p1db_db is not None),
                f"{'frequency':<15}{frequency} offset",
                f"{'clock':<15}{figure(self.clock_offset_ppm)} ppm offset",
                *[f"{'I and Q':<15}{'swapped':>11}"] * self.is_inverted,
                f"{'samples':<15}{self.reference.total_samples:>11,}",
                "",
                f"{'reference':>26}{'output':>11}",
                *(f"{name:<15}{cells} {unit}" for name, cells, unit in rows),
            ]
        )
