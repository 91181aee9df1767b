"""A report as the table that `print` shows."""

from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

from ... import theory
from .notation import band_text, factor_text, percent

FEW_INDEPENDENT = "* uncertain: it rests on too few independent samples"


class LevelRow(NamedTuple):
    p: float
    level_db: float | None
    gain_to_clip_db: float | None
    record_needed: str | None


def report_text(
    fields: Mapping[str, Any],
    levels: Sequence[LevelRow],
    gain_to_clip_db: float | None,
    is_real: bool,
    has_full_scale: bool,
) -> str:
    """`fields` are those of `Report.to_dict`. The gain is that for the peak."""
    report = SimpleNamespace(**fields)
    rows = _figures(report, gain_to_clip_db) + _conditions(report, has_full_scale)
    summary = [f"{name:<14}{value}" for name, value in rows]
    if not report.samples:
        return "\n".join(["nothing measured", *summary])
    lines = _levels(levels, gain_to_clip_db is not None, is_real)
    if any(row.record_needed for row in levels):
        lines.append(f"{FEW_INDEPENDENT} ({report.independent_samples:,})")
    return "\n".join([*summary, "", *lines])


def _figure(value: float | None, unit: str) -> str:
    return f"{round(value or 0.0, 2) + 0:7.2f} {unit}"


def _figures(report: SimpleNamespace, gain: float | None) -> list[tuple[str, str]]:
    if not report.samples:
        return []
    unit, kind = report.unit, "PEP, " * report.envelope
    kind += f"true peak ({report.oversample}x), " if report.oversample > 1 else ""
    rows = [
        ("PAPR", _figure(report.papr_db, "dB") + "  (of the envelope)" * report.envelope),
        ("peak", f"{_figure(report.peak_db, unit)}  ({kind}at sample {report.peak_index:,})"),
        ("average", _figure(report.average_db, unit)),
        ("crest factor", _figure(report.crest_factor, "").rstrip()),
    ]
    if report.passband_papr_db is not None:
        rows.append(("passband PAPR", _figure(report.passband_papr_db, "dB")))
    rows.append(("cubic metric", _figure(report.raw_cubic_metric_db, "dB  (raw)")))
    rows.append(("DC", _figure(report.dc_db, unit)))
    if gain is not None:
        factor = f"a factor of {factor_text(gain)} puts the peak at full scale"
        rows.append(("gain to clip", f"{round(gain, 2) + 0:+7.2f} dB  ({factor})"))
    return rows


def _conditions(report: SimpleNamespace, has_full_scale: bool) -> list[tuple[str, str]]:
    rows = []
    if report.band_center is not None and report.band_width is not None:
        rows.append(("band", band_text(report.band_center, report.band_width, report.frequency)))
    if report.offset_db:
        rows.append(("offset", _figure(report.offset_db, "dB" + " from dBFS" * has_full_scale)))
    if report.gate_db is not None:
        duty = f"  (duty cycle {100 * report.duty_cycle:.3g} %)" if report.duty_cycle else ""
        rows.append(("gate", _figure(report.gate_db, "dBFS" if has_full_scale else "dB") + duty))
    if report.noise_db is not None:
        rows.append(("noise", _figure(report.noise_db, report.unit)))
    if report.snr_db is not None:
        rows.append(("SNR", _figure(report.snr_db, "dB")))
    left_out = f" of {report.total_samples:,}" if report.samples != report.total_samples else ""
    rows.append(("samples", f"{report.samples:>7,}{left_out}"))
    if has_full_scale:
        rows.append(("clipped", f"{report.clipped:>7,}"))
    counts = (("invalid", report.invalid), ("lost", report.lost))
    return rows + [(name, f"{count:>7,}") for name, count in counts if count]


def _levels(levels: Sequence[LevelRow], has_gains: bool, is_real: bool) -> list[str]:
    heading = f"{'exceeded by':>11}{'level':>12}{'Gaussian':>12}"
    lines = [heading + f"{'gain to clip':>15}{'factor':>10}" * has_gains]
    for p, level, gain, needed in levels:
        cell = "-" if level is None else f"{'*' * bool(needed)}{round(level, 2) + 0:.2f} dB"
        gaussian = theory.gaussian_level_db(p, real=is_real)
        line = f"{percent(p):>11}{cell:>12}{gaussian:>9.2f} dB"
        if gain is not None:
            line += f"{f'{round(gain, 2) + 0:+.2f} dB':>15}{factor_text(gain):>10}"
        elif has_gains:
            line += f"{'-':>15}{'-':>10}"
        lines.append(f"{line}   * needs {needed}" if needed else line)
    return lines
