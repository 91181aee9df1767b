"""From counts to the figures of a report."""

from typing import Any

from ..reports.distribution import decibels
from ..reports.report import Place, Report
from .options import StatisticsOptions
from .power_counts import PowerCounts


def make_report(
    counts: PowerCounts, options: StatisticsOptions, gate_db: float | None, place: Place
) -> Report:
    powers, offset_db = counts.powers(), options.offset_db
    distribution = powers.distribution()
    figures: dict[str, Any] = {}
    if valid := counts.length - counts.invalid:
        figures["dc_db"] = decibels(abs(counts.sample_sum / valid) ** 2) + offset_db
        figures["duty_cycle"] = powers.samples / valid
    if powers.samples:
        average, is_flat = distribution.reference, distribution.is_flat
        papr_db = 0.0 if is_flat else decibels(powers.peak / average)
        cubic = 1.0 if is_flat else max(1.0, powers.cube_sum / powers.samples / average**3)
        figures.update(
            average_db=decibels(average) + offset_db,
            peak_db=decibels(average if is_flat else powers.peak) + offset_db,
            papr_db=papr_db,
            crest_factor=10 ** (papr_db / 20),
            passband_papr_db=papr_db + decibels(2) if counts.is_complex else None,
            peak_index=place.sample_offset + powers.peak_index,
            raw_cubic_metric_db=decibels(cubic),
        )
    return Report(
        samples=powers.samples,
        total_samples=counts.length,
        invalid=counts.invalid,
        clipped=counts.clipped,
        gate_db=gate_db,
        offset_db=offset_db,
        oversample=options.oversample,
        is_complex=counts.is_complex,
        unit=options.unit_name,
        _has_full_scale=options.clip_level is not None,
        _distribution=distribution,
        **vars(place),
        **figures,
    )
