"""The result of a measurement."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...inputs import options
from ...inputs.samples import INEXACT_ENVELOPE, TOO_FEW_FOR_BAND, TOO_FEW_FOR_ENVELOPE
from ...kernels.constants import SILENCE
from .distribution import Distribution, decibels
from .notation import PROBABILITIES, seconds_text
from .table import report_text

FORMAT_VERSION = 1
"""Marks reports that are stored. It rises only if a key changes its meaning or goes."""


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
    """Of a complex envelope once on a carrier. None for real samples, without `envelope`."""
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
    envelope: bool = False
    """Whether the figures are of the envelope of real samples. `peak_db` is then the PEP."""
    _has_inexact_envelope: bool = field(default=False, repr=False, compare=False)
    _has_full_scale: bool = field(default=True, repr=False, compare=False)
    _full_scale: float | None = field(default=1.0, repr=False, compare=False)
    """The amplitude that a gain to clip refers to. None where no converter could be meant."""
    _distribution: Distribution = field(repr=False, compare=False)

    @property
    def independent_samples(self) -> int:
        """How many of the `samples` are independent, at the most. A narrow band has few."""
        return math.floor(self.samples * self._independent_share)

    @property
    def _independent_share(self) -> float:
        share = 0.5 if self.envelope else 1.0
        if not (self.band_width and self.sample_rate):
            return share
        width = self.band_width
        if not self.is_complex:  # With its mirror image.
            width += min(width, 2 * abs(self.band_center or 0))
        return share * min(1.0, width / self.sample_rate)

    @property
    def _is_real(self) -> bool:
        """Of the signal whose powers were counted."""
        return not (self.is_complex or self.envelope)

    @property
    def _filter_warning(self) -> str | None:
        if self.total_samples > self.invalid and self.duty_cycle is None:
            return TOO_FEW_FOR_BAND if self.band_width else TOO_FEW_FOR_ENVELOPE
        return INEXACT_ENVELOPE if self._has_inexact_envelope else None

    def _record_needed(self, p: float) -> str | None:
        """Say how long a record the level at p needs, if it is given and rests on a shorter one."""
        needed = round(10 / p / self._independent_share)
        if self.samples >= needed or self.level_db(p) is None:
            return None
        if not self.sample_rate:
            return f"{needed:,} samples"
        return (
            f"{seconds_text(needed / self.sample_rate)}{' of bursts' * (self.gate_db is not None)}"
        )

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
        # A converter clips the samples, and not their band or their envelope.
        if self._full_scale is None or self.band_width is not None or self.envelope:
            return None
        if p is not None:
            return self.gain_db(p, self._full_scale)
        if not self.samples or self._distribution.reference < SILENCE:
            return None
        return 20 * math.log10(self._full_scale) - decibels(self._distribution.peak)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain values, with the table's levels under "level_db"."""
        plain = {f.name: getattr(self, f.name) for f in fields(self) if f.name[0] != "_"}
        plain["independent_samples"] = self.independent_samples
        plain["level_db"] = {key: self.level_db(p) for key, p in PROBABILITIES.items()}
        return plain

    def __str__(self) -> str:
        return report_text(self)


@dataclass(frozen=True)
class StreamInfo:
    """Where in a stream a report lies. The names are those of `Report`."""

    sample_offset: int = 0
    sample_rate: float | None = None
    time: float | None = None
    frequency: float | None = None
    lost: int = 0
