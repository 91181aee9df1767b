"""The figure of a grid of channels: their powers and duty cycles against frequency."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..measurements.reports.report import Report
from .figure import add_legend, as_label, as_text, frequency_unit, saved_figure

_DEPTH_DB = 130
"""Digital silence, at -300 dB, would flatten everything else."""


def _values(reports: Sequence[Report], name: str) -> NDArray[np.float64]:
    return np.array([getattr(report, name) for report in reports], np.float64)


def _draw_powers(
    axes: Any, x: NDArray[np.float64], reports: Sequence[Report], color: str, prefix: str
) -> None:
    averages, peaks = _values(reports, "average_db"), _values(reports, "peak_db")
    axes.vlines(x, averages, peaks, color, linewidth=0.8, alpha=0.45)
    axes.plot(
        x, peaks, "^", color=color, alpha=0.45, markersize=3.5, label=as_label(f"{prefix}peak")
    )
    axes.plot(x, averages, "o", color=color, markersize=3.5, label=as_label(f"{prefix}average"))


def _draw_duty_cycles(
    axes: Any, x: NDArray[np.float64], reports: Sequence[Report], color: str
) -> None:
    percents, is_gated = (
        100 * _values(reports, "duty_cycle"),
        ~np.isnan(_values(reports, "gate_db")),
    )
    axes.vlines(x[is_gated], 0, percents[is_gated], color, linewidth=0.8)
    axes.plot(x[is_gated], percents[is_gated], "o", color=color, markersize=3.5)
    if not is_gated.all():  # Their duty cycle of 100 % would say that an empty channel is busy.
        label = "no idle time found: empty, or always on" if color == "C0" else None
        axes.plot(
            x[~is_gated],
            np.full((~is_gated).sum(), -5),
            "x",
            color="gray",
            markersize=3,
            label=label,
        )


def save_channels(grids: Mapping[str, Sequence[Report]], has_gate: bool, path: str) -> None:
    """`grids` has the reports on the bands of each signal, by its name."""
    reports = [report for each in grids.values() for report in each]
    is_tuned = all(report.frequency is not None for report in reports)
    hertz = [
        _values(each, "band_center") + (_values(each, "frequency") if is_tuned else 0)
        for each in grids.values()
    ]
    unit, scale = frequency_unit(max(np.abs(each).max() for each in hertz))
    with saved_figure(path, (10, 4 + 2.5 * has_gate)) as figure:
        heights = {"height_ratios": [8, 5][: 1 + has_gate]}
        panels = figure.subplots(1 + has_gate, sharex=True, squeeze=False, gridspec_kw=heights)[
            :, 0
        ]
        for index, (name, each) in enumerate(grids.items()):
            x, color = hertz[index] / scale, f"C{index}"
            _draw_powers(panels[0], x, each, color, f"{name}: " * (len(grids) > 1))
            if has_gate:
                _draw_duty_cycles(panels[1], x, each, color)
        top, units = panels[0].dataLim.y1, ", ".join(dict.fromkeys(r.unit for r in reports))
        bottom = max(panels[0].dataLim.y0, top - _DEPTH_DB)
        panels[0].set_ylim(bottom - 3, top + 3 + (top - bottom) / 8 * min(len(grids), 4))
        title = next(iter(grids)) if len(grids) == 1 else "Channels"
        panels[0].set(title=as_label(title).strip(), ylabel=f"power ({as_text(units)})")
        add_legend(panels[0], "upper right")
        if has_gate:
            panels[1].set(ylabel="duty cycle (%)", ylim=(-10, 125), yticks=range(0, 101, 25))
            add_legend(panels[1], "upper right")
        panels[-1].ticklabel_format(axis="x", useOffset=False)
        panels[-1].set(xlabel=f"frequency ({unit})")
