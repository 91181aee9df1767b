"""The figure of `gr_papr analyze --plot`."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import theory
from ...measurements.conditioning.band.taps import SKIRT
from ...measurements.reports.distribution import decibels
from ...measurements.reports.report import is_real
from ...recordings.writing.whole_files import save_figure
from .measuring import Result
from .spectrum_output import ExtraFigures

if TYPE_CHECKING:
    from ...measurements.spectrum.two_tone import TwoTone

_THEORY = {"color": "0.45", "linestyle": "--", "linewidth": 1}
_MAX_NAMED = 12
_MAX_SPECTRUM_DB = 130
_REACH = "reach of the band's filter"
_SHADES = {
    "band": {"color": "tab:green", "alpha": 0.15},
    _REACH: {"color": "tab:orange", "alpha": 0.3},
    "adjacent bands": {"color": "tab:gray", "alpha": 0.15},
}


def _legend(axes: Any, entries: list[tuple[Any, str]], place: str) -> None:
    """Names go in afterwards and escaped: matplotlib drops "_name", and typesets "$name$"."""
    entries = entries if len(entries) <= _MAX_NAMED else entries[: _MAX_NAMED - 1] + entries[-1:]
    legend = axes.legend([line for line, _ in entries], ["x"] * len(entries), loc=place, fontsize=8)
    for text, (_, name) in zip(legend.get_texts(), entries, strict=True):
        text.set_text((name if len(name) <= 60 else "..." + name[-57:]).replace("$", r"\$"))


def _units(results: Sequence[Result], ending: str = "") -> str:
    return ", ".join(dict.fromkeys(r.report.unit + ending for r in results)).replace("$", r"\$")


def _draw_curve(axes: Any, levels: Any, fractions: Any, **style: Any) -> Any:
    # Where the curve ends it drops to the axis, which marks the peak.
    return axes.semilogy(levels, np.maximum(fractions, 1e-20), **style)[0]


def _draw_ccdf(axes: Any, results: Sequence[Result]) -> None:
    reports = [result.report for result in results]
    levels = np.linspace(0, max(13, *((r.papr_db or 0) + 1 for r in reports)), 800)
    entries = []
    for index, result in enumerate(results):
        line = _draw_curve(axes, levels, result.report.ccdf(levels), color=f"C{index}")
        entries.append((line, f"{result.selection.name}: PAPR {result.report.papr_db:.2f} dB"))
    for real in sorted({is_real(report) for report in reports}):
        line = _draw_curve(axes, levels, theory.gaussian_ccdf(levels, real=real), **_THEORY)
        line.set_linestyle(":" if real else "--")
        entries.append((line, "real Gaussian noise" if real else "Gaussian noise"))
    lowest = min(0.01, 0.5 / max(report.samples for report in reports))
    axes.set(xlim=(0, levels[-1]), ylim=(lowest, 1), title="CCDF")
    axes.set(xlabel="dB above the average power", ylabel="fraction of samples above")
    _legend(axes, entries, "lower left")


def _draw_frames(axes: Any, results: Sequence[Result]) -> None:
    found = [(i, r.frames) for i, r in enumerate(results) if r.frames and r.frames.frames]
    levels = np.linspace(0, max(13, *(decibels(f.distribution().peak) + 1 for _, f in found)), 800)
    for index, frames in found:
        _draw_curve(axes, levels, frames.distribution().ccdf(levels), color=f"C{index}")
    ofdm = theory.ofdm_ccdf(levels, frames.window, oversampled=frames.is_oversampled)
    line = _draw_curve(axes, levels, ofdm, **_THEORY)
    lowest = min(0.01, 0.5 / max(f.frames for _, f in found))
    axes.set(xlim=(0, levels[-1]), ylim=(lowest, 1.2), title="PAPR of each frame")
    axes.set(xlabel="PAPR (dB)", ylabel="fraction of frames above")
    _legend(axes, [(line, f"OFDM, {frames.window} carriers (approximation)")], "lower left")


def _measured_trace(result: Result) -> Sequence[Any]:
    """Leave out the points at the ends, where the filter was not full."""
    assert result.over_time
    trace, report = result.over_time.trace(), result.report
    if not (ends := result.left_out):
        return trace
    stops = np.append(trace[0][1:], report.total_samples)
    return [row[(trace[0] >= ends) & (stops <= report.total_samples - ends)] for row in trace]


def _draw_time(axes: Any, results: Sequence[Result]) -> None:
    in_seconds = all(result.report.sample_rate for result in results)
    entries = []
    for index, result in enumerate(results):
        starts, peaks, averages = _measured_trace(result)
        report = result.report
        x = (starts + report.sample_offset) / ((in_seconds and report.sample_rate) or 1)
        for name, powers, alpha in (("peak", peaks, 0.45), ("average", averages, 1)):
            (line,) = axes.plot(
                x, powers + report.offset_db, f"C{index}", linewidth=0.8, alpha=alpha
            )
            entries.append((line, name))
    # Digital silence, at -300 dB, would flatten everything else.
    top = max(result.report.peak_db or 0 for result in results)
    bottom = min(result.report.average_db or 0 for result in results) - 70
    if axes.dataLim.y0 < bottom:
        axes.set_ylim(bottom, top + 5)
    axes.set(xlabel="time (s)" if in_seconds else "sample", ylabel=f"power ({_units(results)})")
    axes.set(title="Power over time", xmargin=0)
    _legend(axes, entries[:2], "lower right")


def _mark_two_tone(axes: Any, found: "TwoTone", curve: Sequence[Any], color: str) -> None:
    """`curve` is the frequencies from 0 Hz of the samples, the same as drawn, and the levels."""
    frequencies, x, density_db = curve
    marks = list(zip(("f1", "f2"), found.frequencies, strict=True))
    for product in found._products:
        figure = "not found" if product.imd_db is None else f"{product.imd_db:.1f} dB"
        marks.append((f"{product.name.split()[0]}\n{figure}", product.frequency))
    for text, hz in marks:
        if frequencies[0] <= hz <= frequencies[-1]:
            near = int(np.abs(frequencies - hz).argmin())
            place = x[near], density_db[max(0, near - 1) : near + 2].max()
            axes.plot(*place, "v", color=color, markersize=5)
            axes.annotate(text, place, (0, 6), textcoords="offset points", ha="center", fontsize=8)


def _draw_spectrum(axes: Any, results: Sequence[Result], extras: Sequence[ExtraFigures]) -> None:
    drawn = [(i, results[i].report, f, f.curve) for i, f in enumerate(extras) if f.curve]
    is_tuned = all(report.frequency is not None for _, report, _, _ in drawn)
    origins = [(is_tuned and result.report.frequency) or 0.0 for result in results]
    furthest = max(np.abs(curve[0] + origins[index]).max() for index, _, _, curve in drawn)
    power = min(2, max(0, int(np.log10(furthest / 2) // 3)))
    scale, entries = 1000**power, []
    spans: dict[tuple[float, float], str] = {}
    for index, report, found, (frequencies, density_db) in drawn:
        x = (frequencies + origins[index]) / scale
        (line,) = axes.plot(x, density_db, f"C{index}", linewidth=0.9)
        if found.aclr_db:
            text = "{}: ACLR {:.2f} and {:.2f} dB"
            entries.append((line, text.format(results[index].selection.name, *found.aclr_db)))
        if found.two_tone:
            _mark_two_tone(axes, found.two_tone, (frequencies, x, density_db), f"C{index}")
        if not (width := report.band_width):
            continue
        center = report.band_center or 0.0
        center = origins[index] + (center if report.is_complex else abs(center))
        spans[center, width] = "band"
        for side in (-1, 1):
            spans[center + side * (1 + SKIRT) * width / 2, SKIRT * width] = _REACH
            if found.aclr_db:
                spans[center + side * (found.requested.spacing or 0), width] = "adjacent bands"
    axes.set(xmargin=0)
    axes.set_xlim(axes.get_xlim())
    shaded = {}
    for (center, width), name in spans.items():
        edges = (center - width / 2) / scale, (center + width / 2) / scale
        shaded[name] = axes.axvspan(*edges, linewidth=0, **_SHADES[name])
    top, bottom = axes.dataLim.y1, max(axes.dataLim.y0, axes.dataLim.y1 - _MAX_SPECTRUM_DB)
    rows = len(shaded) + len(entries) + any(found.two_tone for found in extras)
    room_for_legend = (top - bottom) / 8 * min(rows, 5)
    axes.set_ylim(bottom - 3, top + 3 + room_for_legend)
    axes.ticklabel_format(axis="x", useOffset=False)
    has_rate = all(report.sample_rate for _, report, _, _ in drawn)
    unit = ("Hz", "kHz", "MHz")[power] if has_rate else "cycles a sample"
    axes.set(xlabel=f"frequency ({unit})", title="Spectrum")
    axes.set(ylabel=f"power density ({_units(results, '/Hz' * has_rate)})")
    if entries := [*((patch, name) for name, patch in shaded.items()), *entries]:
        _legend(axes, entries, "upper left")


def save_plot(measured: Sequence[tuple[Result, ExtraFigures]], path: str) -> None:
    """Each result must have samples."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    results, extras = zip(*measured, strict=True)
    panels: list[Callable[[Any, Sequence[Result]], None]] = [_draw_ccdf, _draw_time]
    if any(result.frames and result.frames.frames for result in results):
        panels.insert(1, _draw_frames)
    if any(found.curve for found in extras):
        panels.insert(0, partial(_draw_spectrum, extras=extras))
    with rc_context({"svg.fonttype": "none", "text.usetex": False}), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # Of letters that the font lacks.
        figure = Figure(figsize=(8, 3.7 * len(panels)), dpi=120, constrained_layout=True)
        for draw, axes in zip(panels, figure.subplots(len(panels)), strict=True):
            draw(axes, results)
            axes.grid(alpha=0.3)
        save_figure(figure, path)
