"""The result of a measurement."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import theory
from ...inputs import options
from ...kernels.constants import SILENCE
from .distribution import Distribution, decibels

FORMAT_VERSION = 1
"""Marks reports that are stored. It rises only if a key changes its meaning or goes."""

PROBABILITIES = {key: float(key) for key in (f"{10.0**-n:.{n}f}" for n in range(1, 7))}
"""The rows of an analyzer's table, 10 % to 0.0001 %, by their keys under "level_db"."""


def percent(p: float) -> str:
    return f"{np.format_float_positional(100 * p, precision=6, fractional=False, trim='-')} %"


def factor_text(gain_db: float) -> str:
    """Return the gain for Multiply Const: in three digits, and never too high."""
    factor = 10 ** (gain_db / 20) * (1 + 1e-6)
    step = 10.0 ** (math.floor(math.log10(factor)) - 2)
    return f"{math.floor(factor / step) * step:.3g}"


def with_prefix(value: float, unit: str) -> str:
    power = min(3, max(0, int(math.log10(abs(value) or 1) // 3)))
    return f"{value / 1000**power:.9g} {' kMG'[power].strip()}{unit}"


@dataclass(frozen=True, kw_only=True)
class Report:
    """Power statistics of a stretch of samples. `print` it for an analyzer's table.

    A figure that was not measured is None. With no samples, that is all of them.
    """

    samples: int
    """Samples in the statistics: the valid ones, and under a gate those in bursts."""
    total_samples: int
    """Samples that came in."""
    invalid: int
    clipped: int
    average_db: float | None = None
    peak_db: float | None = None
    papr_db: float | None = None
    crest_factor: float | None = None
    """Peak over RMS amplitude, as a plain ratio."""
    passband_papr_db: float | None = None
    """Of a complex envelope once on a carrier. None for real samples."""
    peak_index: int | None = None
    """The first sample at the peak, counted from the start of the stream."""
    dc_db: float | None = None
    """The power of the mean of the samples as they came in."""
    duty_cycle: float | None = None
    """The share of the valid samples that the gate kept."""
    gate_db: float | None = None
    """The gate's level in dBFS. None without one, or where "auto" found no idle time."""
    offset_db: float
    oversample: int
    is_complex: bool
    sample_offset: int = 0
    """The first sample that the report covers, counted from the start of the stream."""
    sample_rate: float | None = None
    time: float | None = None
    """Of that first sample, in seconds on the clock of the `rx_time` tags."""
    frequency: float | None = None
    lost: int = 0
    """Samples that never arrived, by the `rx_time` tags."""
    band_center: float | None = None
    band_width: float | None = None
    """In Hz, of the band that was measured. None for the whole signal."""
    raw_cubic_metric_db: float | None = None
    """10 log10(mean(p^3) / mean(p)^3) of the powers p."""
    unit: str = "dBFS"
    """Of `average_db`, `peak_db` and `dc_db`."""
    _has_full_scale: bool = field(default=True, repr=False, compare=False)
    _full_scale: float | None = field(default=1.0, repr=False, compare=False)
    """The amplitude that a gain to clip refers to. None where no converter could be meant."""
    _distribution: Distribution = field(repr=False, compare=False)

    @overload
    def level_db(self, p: float) -> float | None: ...

    @overload
    def level_db(self, p: Sequence[float] | NDArray[Any]) -> list[float | None]: ...

    def level_db(self, p: Any) -> Any:
        """Return the dB above the average that a fraction p of the samples exceeds.

        It is None until there are 10/p samples. A list of fractions gives a list.
        """
        return self._distribution.levels_db(p)

    def ccdf(self, levels_db: ArrayLike) -> NDArray[np.float64] | None:
        """Return the fraction of the samples that is more than each level above the average."""
        return self._distribution.ccdf(levels_db)

    def gain_db(self, p: float, full_scale: float = 1.0) -> float | None:
        """Return the gain after which a fraction p of the samples has `|x|` over `full_scale`.

        A negative gain is a back-off. It is None where `level_db(p)` is, and for silence.
        """
        headroom = 20 * math.log10(options.positive("full_scale", full_scale))
        level = self.level_db(p)
        average = decibels(self._distribution.reference)
        if level is None or average + level <= decibels(0):
            return None
        return headroom - average - level

    def _gain_to_clip_db(self, p: float | None = None) -> float | None:
        """Of a fraction p of the samples, or of the peak."""
        # A converter clips the whole signal, of which a band says nothing.
        if self._full_scale is None or self.band_width is not None:
            return None
        if p is not None:
            return self.gain_db(p, self._full_scale)
        if not self.samples or self._distribution.reference < SILENCE:
            return None
        return 20 * math.log10(self._full_scale) - decibels(self._distribution.peak)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain values, with the table's levels under "level_db"."""
        plain = {f.name: getattr(self, f.name) for f in fields(self) if f.name[0] != "_"}
        plain["level_db"] = {key: self.level_db(p) for key, p in PROBABILITIES.items()}
        return plain

    def __str__(self) -> str:
        summary = [f"{name:<14}{value}" for name, value in self._summary()]
        if not self.samples:
            return "\n".join(["nothing measured", *summary])
        has_gains = self._gain_to_clip_db() is not None
        heading = f"{'exceeded by':>11}{'level':>12}{'Gaussian':>12}"
        table = [heading + f"{'gain to clip':>15}{'factor':>10}" * has_gains]
        for p in PROBABILITIES.values():
            level, gain = self.level_db(p), self._gain_to_clip_db(p)
            gains = (
                ("-", "-") if gain is None else (f"{round(gain, 2) + 0:+.2f} dB", factor_text(gain))
            )
            table.append(
                f"{percent(p):>11}{'-' if level is None else f'{round(level, 2) + 0:.2f} dB':>12}"
                f"{theory.gaussian_level_db(p, real=not self.is_complex):>9.2f} dB"
                + "{:>15}{:>10}".format(*gains)
                * has_gains
            )
        return "\n".join([*summary, "", *table])

    def _summary(self) -> list[tuple[str, str]]:
        def figure(value: float | None, unit: str) -> str:
            return f"{round(value or 0.0, 2) + 0:7.2f} {unit}"

        rows, scale = [], "dBFS" if self._has_full_scale else "dB"
        if self.samples:
            unit = self.unit
            kind = f"true peak ({self.oversample}x), " if self.oversample > 1 else ""
            rows += [
                ("PAPR", figure(self.papr_db, "dB")),
                ("peak", f"{figure(self.peak_db, unit)}  ({kind}at sample {self.peak_index:,})"),
                ("average", figure(self.average_db, unit)),
                ("crest factor", figure(self.crest_factor, "").rstrip()),
            ]
            if self.passband_papr_db is not None:
                rows.append(("passband PAPR", figure(self.passband_papr_db, "dB")))
            rows.append(("cubic metric", figure(self.raw_cubic_metric_db, "dB  (raw)")))
            rows.append(("DC", figure(self.dc_db, unit)))
        if (gain := self._gain_to_clip_db()) is not None:
            factor = f"a factor of {factor_text(gain)} puts the peak at full scale"
            rows.append(("gain to clip", f"{round(gain, 2) + 0:+7.2f} dB  ({factor})"))
        if self.band_center is not None and self.band_width is not None:
            where = f"{with_prefix(self.band_width, 'Hz')} at {with_prefix(self.band_center, 'Hz')}"
            if self.frequency is not None:
                where += f"  ({with_prefix(self.frequency + self.band_center, 'Hz')})"
            rows.append(("band", f"{where:>7}"))
        if self.offset_db:
            rows.append(
                ("offset", figure(self.offset_db, "dB from dBFS" if self._has_full_scale else "dB"))
            )
        if self.gate_db is not None:
            duty = f"  (duty cycle {100 * self.duty_cycle:.3g} %)" if self.duty_cycle else ""
            rows.append(("gate", figure(self.gate_db, scale) + duty))
        left_out = f" of {self.total_samples:,}" if self.samples != self.total_samples else ""
        rows.append(("samples", f"{self.samples:>7,}{left_out}"))
        if self._has_full_scale:
            rows.append(("clipped", f"{self.clipped:>7,}"))
        counts = (("invalid", self.invalid), ("lost", self.lost))
        return rows + [(name, f"{count:>7,}") for name, count in counts if count]


@dataclass(frozen=True)
class StreamInfo:
    """Where in a stream a report lies. The names are those of `Report`."""

    sample_offset: int = 0
    sample_rate: float | None = None
    time: float | None = None
    frequency: float | None = None
    lost: int = 0
