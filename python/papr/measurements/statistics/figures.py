"""From counts to the figures of a report."""

from typing import Any

from ..reports.distribution import Distribution, decibels
from ..reports.report import Place, Report
from .power_counts import PowerCounts


def make_report(
    tally: PowerCounts, offset_db: float, gate_db: float | None, place: Place
) -> Report:
    tally = tally.closed()
    average = tally.power_sum / max(tally.samples, 1)
    distribution = Distribution.of_counts(tally.counts, average, tally.peak, tally.samples)
    figures: dict[str, Any] = {}
    if valid := tally.length - tally.invalid:
        figures["dc_db"] = decibels(abs(tally.sample_sum / valid) ** 2) + offset_db
        figures["duty_cycle"] = tally.samples / valid
    if tally.samples:
        papr_db = 0.0 if distribution.is_flat else decibels(tally.peak / average)
        figures.update(
            average_db=decibels(average) + offset_db,
            peak_db=decibels(average if distribution.is_flat else tally.peak) + offset_db,
            papr_db=papr_db,
            crest_factor=10 ** (papr_db / 20),
            passband_papr_db=papr_db + decibels(2) if tally.is_complex else None,
            peak_index=place.sample_offset + tally.peak_index,
        )
    return Report(
        samples=tally.samples,
        total_samples=tally.length,
        invalid=tally.invalid,
        clipped=tally.clipped,
        gate_db=gate_db,
        offset_db=offset_db,
        oversample=tally.oversample,
        is_complex=tally.is_complex,
        _distribution=distribution,
        **vars(place),
        **figures,
    )
