"""The result of a measurement."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...inputs import options
from ...inputs.samples import INEXACT_ENVELOPE, TOO_FEW_FOR_BAND, TOO_FEW_FOR_ENVELOPE, TOO_WIDE
from ...kernels.constants import SILENCE
from .distribution import Distribution, decibels
from .notation import PROBABILITIES, seconds_text
from .table import LevelRow, report_text

FORMAT_VERSION = 1
"""Marks reports that are stored. It rises only if a key changes its meaning or goes."""


@dataclass(frozen=True, kw_only=True)
class Report:
    """The power statistics of a signal. `print(report)` shows them as a table.

    `papr.measure`, `papr.Statistics` and the measuring blocks return reports. The methods `ccdf`
    and `level_db` give the complementary cumulative distribution function (CCDF) of the power. A
    field can be None only where this list says so.

    Attributes:
        samples: the number of samples in the statistics. It leaves out invalid samples, idle time
            under a gate, and the samples for which a band or envelope filter was not full.
        independent_samples: the largest number of `samples` that can be statistically independent.
            It is lower than `samples` for a narrow band or an envelope.
        total_samples: the number of samples that came in.
        invalid: the number of samples that were NaN, infinite, masked, or over 1e30 in power.
        clipped: the number of samples whose I or Q reached `clip_level`, as they came in.
        average_db: the average power, in `unit`. None if `samples` is 0.
        peak_db: the peak power, in `unit`. None if `samples` is 0.
        papr_db: the peak-to-average power ratio (PAPR) in dB. None if `samples` is 0.
        crest_factor: the peak amplitude over the RMS amplitude, as a plain ratio. None if `samples`
            is 0.
        passband_papr_db: the PAPR in dB of the signal on a carrier, which is `papr_db` plus 3.01.
            None if `samples` is 0, and for real samples without `envelope`.
        peak_index: the index of the first sample at the peak, counted from the start of the stream.
            None if `samples` is 0.
        dc_db: the power of the DC offset before any removal, in `unit`. None if no sample was
            valid.
        duty_cycle: the fraction of the valid samples that the gate kept, from 0 to 1. It is 1
            without a gate. None if no sample was valid, or if the filter was never full.
        gate_db: the latest threshold of the gate in dBFS, without `offset_db`. None if there is no
            gate, or if "auto" found no idle time.
        offset_db: the calibration in dB that is included in each absolute power but `gate_db`.
        oversample: the oversampling for the peak, the CCDF and the cubic metric: 1, 2, 4 or 8.
        is_complex: True if the samples were complex.
        sample_offset: the index of the first sample that the report covers, counted from the start
            of the stream.
        sample_rate: the sample rate in Hz. None if it is unknown.
        time: the time of the first sample in seconds, on the clock of the `rx_time` tags. None if
            it is unknown.
        frequency: the center frequency of the radio or the recording in Hz. None if it is unknown.
        lost: the number of samples that never arrived, found from jumps in the `rx_time` tags.
        band_center: the center of the measured band in Hz, counted from 0 Hz of the samples. None
            if the whole signal was measured.
        band_width: the width of the measured band in Hz. None if the whole signal was measured.
        raw_cubic_metric_db: the raw cubic metric in dB, 10 log10(mean(p^3) / mean(p)^3) of the
            powers p of the samples, and with `oversample` of the points between them. None if
            `samples` is 0.
        unit: the name of the unit of the absolute powers, such as "dBFS" or "dBm".
        envelope: True if the envelope of real samples was measured. `peak_db` is then the peak
            envelope power (PEP).
        noise_db: the average power of the idle samples that the gate left out, in `unit`. For one
            burst, it is that of the idle samples next to it. None without a gate, and with too
            little idle time (256 independent samples that are not close to a burst).
        snr_db: the signal-to-noise ratio (SNR) in dB, (average - noise) / noise. None if either
            power is None, if the noise is silence, or if the average is not above the noise.

    Example:
        One sample in four has an amplitude of 0.1, and the others are 0.

        >>> from gnuradio import papr
        >>> report = papr.measure([0.0, 0.1, 0.0, 0.0])
        >>> round(report.peak_db, 2), round(report.average_db, 2), round(report.papr_db, 2)
        (-20.0, -26.02, 6.02)
        >>> report.unit, report.peak_index, report.sample_rate
        ('dBFS', 1, None)
    """

    samples: int
    total_samples: int
    invalid: int
    clipped: int
    average_db: float | None = None
    peak_db: float | None = None
    papr_db: float | None = None
    crest_factor: float | None = None
    passband_papr_db: float | None = None
    peak_index: int | None = None
    dc_db: float | None = None
    duty_cycle: float | None = None
    gate_db: float | None = None
    offset_db: float
    oversample: int
    is_complex: bool
    sample_offset: int = 0
    sample_rate: float | None = None
    time: float | None = None
    frequency: float | None = None
    lost: int = 0
    band_center: float | None = None
    band_width: float | None = None
    raw_cubic_metric_db: float | None = None
    unit: str = "dBFS"
    envelope: bool = False
    noise_db: float | None = None
    snr_db: float | None = None
    _has_inexact_envelope: bool = field(default=False, repr=False, compare=False)
    _is_too_wide: bool = field(default=False, repr=False, compare=False)
    _has_full_scale: bool = field(default=True, repr=False, compare=False)
    _full_scale: float | None = field(default=1.0, repr=False, compare=False)
    """The amplitude that a gain to clip refers to. None where no converter could be meant."""
    _distribution: Distribution = field(repr=False, compare=False)

    @property
    def independent_samples(self) -> int:
        """The largest number of `samples` that can be statistically independent."""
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

    @overload
    def level_db(self, p: float) -> float | None: ...

    @overload
    def level_db(self, p: Sequence[float] | NDArray[Any]) -> list[float | None]: ...

    def level_db(self, p: Any) -> Any:
        """Return the level, in dB above the average, that a fraction `p` of the samples exceeds.

        The result is None if there are fewer than 10/p samples. A list of fractions gives a list.
        """
        return self._distribution.levels_db(p)

    def ccdf(self, levels_db: ArrayLike) -> NDArray[np.float64] | None:
        """Return the CCDF: the fraction of the samples whose power exceeds each level.

        `levels_db` are in dB above the average power. The result is None if `samples` is 0.
        """
        return self._distribution.ccdf(levels_db)

    def gain_db(self, p: float, full_scale: float = 1.0) -> float | None:
        """Return the gain in dB after which a fraction `p` of the samples exceeds full scale.

        `full_scale` is an amplitude `|x|`. A negative result means that the signal must be
        attenuated. The result is None for silence, and if there are fewer than 10/p samples.
        """
        headroom = 20 * math.log10(options.positive("full_scale", full_scale))
        level = self.level_db(p)
        average = decibels(self._distribution.reference)
        if level is None or average + level <= decibels(0):
            return None
        return headroom - average - level

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as a dictionary of plain values, which can be stored as JSON.

        The key "level_db" holds `level_db(p)` in dB for p = 0.1, 0.01, and so on to 0.000001.
        """
        plain = {f.name: getattr(self, f.name) for f in fields(self) if f.name[0] != "_"}
        plain["independent_samples"] = self.independent_samples
        plain["level_db"] = {key: self.level_db(p) for key, p in PROBABILITIES.items()}
        return plain

    def __str__(self) -> str:
        levels = [
            LevelRow(p, self.level_db(p), gain_to_clip_db(self, p), record_needed(self, p))
            for p in PROBABILITIES.values()
        ]
        return report_text(
            self.to_dict(), levels, gain_to_clip_db(self), is_real(self), self._has_full_scale
        )


@dataclass(frozen=True)
class StreamInfo:
    """Where in a stream a report lies. The names are those of `Report`."""

    sample_offset: int = 0
    sample_rate: float | None = None
    time: float | None = None
    frequency: float | None = None
    lost: int = 0


# The rest of the package reaches the private fields through these, which are not public either.


def new_report(
    fields: Mapping[str, Any],
    distribution: Distribution,
    *,
    has_inexact_envelope: bool,
    is_too_wide: bool,
    has_full_scale: bool,
    full_scale: float | None,
) -> Report:
    return Report(
        **fields,
        _distribution=distribution,
        _has_inexact_envelope=has_inexact_envelope,
        _is_too_wide=is_too_wide,
        _has_full_scale=has_full_scale,
        _full_scale=full_scale,
    )


def distribution_of(report: Report) -> Distribution:
    return report._distribution


def with_distribution(report: Report, distribution: Distribution) -> Report:
    return replace(report, _distribution=distribution)


def has_full_scale(report: Report) -> bool:
    return report._has_full_scale


def has_inexact_envelope(report: Report) -> bool:
    return report._has_inexact_envelope


def is_real(report: Report) -> bool:
    """Of the signal whose powers were counted."""
    return not (report.is_complex or report.envelope)


def filter_warning(report: Report) -> str | None:
    if report.total_samples > report.invalid and report.duty_cycle is None:
        return TOO_FEW_FOR_BAND if report.band_width else TOO_FEW_FOR_ENVELOPE
    return INEXACT_ENVELOPE if has_inexact_envelope(report) else None


def true_peak_warning(report: Report) -> str | None:
    return TOO_WIDE if report._is_too_wide else None


def record_needed(report: Report, p: float) -> str | None:
    """Say how long a record the level at p needs, if it is given and rests on a shorter one."""
    needed = round(10 / p / report._independent_share)
    if report.samples >= needed or report.level_db(p) is None:
        return None
    if not report.sample_rate:
        return f"{needed:,} samples"
    return (
        f"{seconds_text(needed / report.sample_rate)}{' of bursts' * (report.gate_db is not None)}"
    )


def gain_to_clip_db(report: Report, p: float | None = None) -> float | None:
    """Of a fraction p of the samples, or of the peak."""
    # A converter clips the samples, and not their band or their envelope.
    if report._full_scale is None or report.band_width is not None or report.envelope:
        return None
    if p is not None:
        return report.gain_db(p, report._full_scale)
    if not report.samples or report._distribution.reference < SILENCE:
        return None
    return 20 * math.log10(report._full_scale) - decibels(report._distribution.peak)
