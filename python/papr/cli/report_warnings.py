"""Warnings of what makes a PAPR reading wrong."""

from ..inputs.samples import INEXACT_ENVELOPE, TOO_FEW_FOR_ENVELOPE
from ..inputs.statistics_options import StatisticsOptions
from ..measurements.reports.report import Report, has_inexact_envelope, true_peak_warning
from ..measurements.statistics.idle_time import IdleTime
from ..measurements.statistics.transients import Transients

NEVER_OPENED = "the gate never opened: lower --gate"
NO_IDLE_TIME = "--gate auto found no idle time, and kept every sample"
_NOTABLE_SHARE = 0.05
"""Of the power for DC: from here on the average is 0.2 dB out."""


def advice(report: Report, options: StatisticsOptions) -> list[str]:
    found = []
    if report.clipped:
        found.append(
            f"{report.clipped:,} samples are clipped, so the real peak may be higher: "
            "lower the gain, or set --clip-level if full scale is not 1"
        )
    if report.invalid:
        found.append(
            f"{report.invalid:,} samples are invalid (NaN, infinite or huge) and left out: "
            "check --format"
        )
    if report.lost:
        found.append(f"{report.lost:,} samples were lost on the way: lower --rate")
    if report.total_samples > report.invalid and report.duty_cycle is None:
        text = "there are too few samples to fill the band's filter: widen --band"
        found.append(text if report.band_width else TOO_FEW_FOR_ENVELOPE)
    elif report.total_samples > report.invalid and not report.samples:
        found.append(NEVER_OPENED)
    if has_inexact_envelope(report):
        found.append(INEXACT_ENVELOPE)
    found += filter(None, [true_peak_warning(report)])
    has_dc = (
        options.remove_dc is False and abs(report.band_center or 0) <= (report.band_width or 0) / 2
    )
    if report.dc_db is not None and report.average_db is not None and has_dc:
        share = 10 ** ((report.dc_db - report.average_db) / 10)
        if share > _NOTABLE_SHARE and report.average_db - report.offset_db > -299:
            found.append(f"DC is {min(share, 1):.0%} of the power: --remove-dc takes it out")
    return found


def gate_advice(report: Report, options: StatisticsOptions) -> list[str]:
    if options.gate_db == "auto" and report.gate_db is None and report.samples:
        return [NO_IDLE_TIME]
    return []


def transient_advice(found: Transients | None, report: Report, has_length: bool) -> list[str]:
    """`has_length` says that the samples end where the user asked, and not with the file."""
    if not found or report.peak_index is None:
        return []
    if found.may_be_burst and report.gate_db is not None:  # The user expects bursts.
        return []
    if not found.hold(report.peak_index - report.sample_offset):
        return []
    flags = [f"--start {report.sample_offset + found.head}"] * bool(found.head)
    if found.tail or has_length:
        flags.append(f"--length {found.between}")
    return [f"{found}: {' '.join(flags)} leaves it out"]


def idle_advice(idle: IdleTime | None, figure: str = "the PAPR") -> list[str]:
    if not idle:
        return []
    return [
        f"the signal is idle {idle.share:.0%} of the time, which adds up to "
        f"{idle.most_rise_db:.1f} dB to {figure}: --gate auto leaves that out, "
        "but would cut the empty symbols of a continuous carrier, such as LTE's, too"
    ]
