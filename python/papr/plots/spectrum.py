"""The spectrum, with the band, its neighbours and the products of two tones."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..measurements.conditioning.band.taps import SKIRT
from ..measurements.spectrum.two_tone import TwoTone, products_of
from .figure import add_legend, as_label, frequency_unit
from .measured import Measured, units

_MAX_SPECTRUM_DB = 130
_REACH = "reach of the band's filter"
_SHADES = {
    "band": {"color": "tab:green", "alpha": 0.15},
    _REACH: {"color": "tab:orange", "alpha": 0.3},
    "adjacent bands": {"color": "tab:gray", "alpha": 0.15},
}


def _mark_two_tone(axes: Any, found: TwoTone, curve: Sequence[Any], color: str) -> None:
    """`curve` is the frequencies from 0 Hz of the samples, the same as drawn, and the levels."""
    frequencies, x, density_db = curve
    marks = list(zip(("f1", "f2"), found.frequencies, strict=True))
    for product in products_of(found):
        figure = "not found" if product.imd_db is None else f"{product.imd_db:.1f} dB"
        marks.append((f"{product.name.split()[0]}\n{figure}", product.frequency))
    for text, hz in marks:
        if frequencies[0] <= hz <= frequencies[-1]:
            near = int(np.abs(frequencies - hz).argmin())
            place = x[near], density_db[max(0, near - 1) : near + 2].max()
            axes.plot(*place, "v", color=color, markersize=5)
            axes.annotate(text, place, (0, 6), textcoords="offset points", ha="center", fontsize=8)


def _spans(signal: Measured, origin: float) -> dict[tuple[float, float], str]:
    """Name what is shaded, by its center and width."""
    report = signal.report
    if not (width := report.band_width):
        return {}
    center = report.band_center or 0.0
    center = origin + (center if report.is_complex else abs(center))
    spans = {(center, width): "band"}
    for side in (-1, 1):
        spans[center + side * (1 + SKIRT) * width / 2, SKIRT * width] = _REACH
        if signal.aclr_db:
            spans[center + side * (signal.spacing or 0), width] = "adjacent bands"
    return spans


def draw_spectra(axes: Any, signals: Sequence[Measured]) -> None:
    drawn = [(i, signal, signal.density) for i, signal in enumerate(signals) if signal.density]
    is_tuned = all(signal.report.frequency is not None for _, signal, _ in drawn)
    origins = [(is_tuned and signal.report.frequency) or 0.0 for signal in signals]
    furthest = max(np.abs(density[0] + origins[index]).max() for index, _, density in drawn)
    (unit, scale), named = frequency_unit(furthest), []
    spans: dict[tuple[float, float], str] = {}
    for index, signal, (frequencies, density_db) in drawn:
        x = (frequencies + origins[index]) / scale
        (line,) = axes.plot(x, density_db, f"C{index}", linewidth=0.9)
        if signal.aclr_db:
            text = "{}: ACLR {:.2f} and {:.2f} dB".format(signal.name, *signal.aclr_db)
            line.set_label(as_label(text))
            named.append(line)
        if signal.two_tone:
            _mark_two_tone(axes, signal.two_tone, (frequencies, x, density_db), f"C{index}")
        spans |= _spans(signal, origins[index])
    axes.set(xmargin=0)
    axes.set_xlim(axes.get_xlim())
    shaded = {}
    for (center, width), name in spans.items():
        edges = (center - width / 2) / scale, (center + width / 2) / scale
        shaded[name] = axes.axvspan(*edges, linewidth=0, label=name, **_SHADES[name])
    top, bottom = axes.dataLim.y1, max(axes.dataLim.y0, axes.dataLim.y1 - _MAX_SPECTRUM_DB)
    rows = len(shaded) + len(named) + any(signal.two_tone for signal in signals)
    room_for_legend = (top - bottom) / 8 * min(rows, 5)
    axes.set_ylim(bottom - 3, top + 3 + room_for_legend)
    axes.ticklabel_format(axis="x", useOffset=False)
    has_rate = all(signal.report.sample_rate for _, signal, _ in drawn)
    unit = unit if has_rate else "cycles a sample"
    axes.set(xlabel=f"frequency ({unit})", title="Spectrum")
    axes.set(ylabel=f"power density ({units(signals, '/Hz' * has_rate)})")
    add_legend(axes, "upper left", [*shaded.values(), *named])
