"""From counts to the figures of a report."""

from typing import Any

from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import SILENCE
from ..reports.distribution import decibels
from ..reports.report import Report, StreamInfo, new_report
from .power_counts import PowerCounts
from .powers import Powers

_CARRIER_DB = decibels(2)
_NEAR_ONE = 0.98
"""A clip level from here to 1 stands for a full scale of 1."""
_MOST_LOSS = 0.005
"""Of the power half way between the samples. Noise over 90 % of the rate loses twice as much."""


def _is_too_wide(powers: Powers, oversample: int) -> bool:
    """The filter loses what is near half the sample rate, and most of all half way.

    Over all points, it loses half as much. The ends of a record can differ by about a peak.
    """
    loss = 2 * (powers.sum - (powers.sum + powers.between_sum) / oversample)
    return oversample > 1 and loss > _MOST_LOSS * powers.sum + 2 * max(powers.peak, SILENCE)


def _full_scale(options: StatisticsOptions) -> float | None:
    """Plain numbers may yet go to a converter, as a transmitter's do. Volts do not."""
    if options.clip_level is None:
        return 1.0 if options.unit_name == "dB" and not options.offset_db else None
    return 1.0 if _NEAR_ONE <= options.clip_level <= 1 else options.clip_level


def make_report(
    counts: PowerCounts,
    options: StatisticsOptions,
    gate_db: float | None,
    info: StreamInfo,
    has_inexact_envelope: bool = False,
) -> Report:
    powers, inspected, offset_db = counts.powers(), counts.inspected, options.offset_db
    distribution = powers.distribution()
    figures: dict[str, Any] = {
        "samples": powers.samples,
        "total_samples": counts.length,
        "invalid": inspected.invalid,
        "clipped": inspected.clipped,
        "gate_db": gate_db,
        "offset_db": offset_db,
        "oversample": options.oversample,
        "is_complex": inspected.is_complex,
        "unit": options.unit_name,
        "envelope": options.envelope,
        **vars(info),
    }
    if valid := counts.length - inspected.invalid:
        figures["dc_db"] = decibels(abs(inspected.sample_sum / valid) ** 2) + offset_db
    if (usable := counts.length - counts.unusable) > 0:
        figures["duty_cycle"] = min(1.0, powers.samples / usable)
    if options.band:
        figures["band_center"], figures["band_width"] = options.band
    if powers.samples:
        average_db = decibels(average := distribution.reference)
        papr_db = cubic_db = 0.0
        if not distribution.is_flat:
            papr_db = decibels(powers.peak / average)
            points = powers.points * options.oversample
            mean = (powers.sum + powers.between_sum) / points
            cubic_db = max(0.0, decibels(powers.cube_sum / points / mean**3))
        figures["average_db"] = average_db + offset_db
        figures["peak_db"] = (decibels(powers.peak) if papr_db else average_db) + offset_db
        figures["papr_db"] = papr_db
        figures["crest_factor"] = 10 ** (papr_db / 20)
        if inspected.is_complex or options.envelope:
            figures["passband_papr_db"] = papr_db + _CARRIER_DB
        figures["peak_index"] = info.sample_offset + powers.peak_index
        figures["raw_cubic_metric_db"] = cubic_db
    if counts.noise.cells:
        figures |= counts.noise.figures(figures.get("average_db"), offset_db)
    return new_report(
        figures,
        distribution,
        has_inexact_envelope=has_inexact_envelope,
        is_too_wide=_is_too_wide(powers, options.oversample),
        has_full_scale=options.clip_level is not None,
        full_scale=_full_scale(options),
    )
