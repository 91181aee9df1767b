"""Peak and average power against time."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .figure import add_legend
from .measured import Measured, units


def _measured_trace(signal: Measured) -> Sequence[Any]:
    """Leave out the points at the ends, where the filter was not full."""
    trace, report = signal.over_time.trace(), signal.report
    if not (ends := signal.left_out):
        return trace
    stops = np.append(trace[0][1:], report.total_samples)
    return [row[(trace[0] >= ends) & (stops <= report.total_samples - ends)] for row in trace]


def draw_power_over_time(axes: Any, signals: Sequence[Measured]) -> None:
    in_seconds = all(signal.report.sample_rate for signal in signals)
    for index, signal in enumerate(signals):
        starts, peaks, averages = _measured_trace(signal)
        report = signal.report
        x = (starts + report.sample_offset) / ((in_seconds and report.sample_rate) or 1)
        for name, powers, alpha in (("peak", peaks, 0.45), ("average", averages, 1)):
            style = {"linewidth": 0.8, "alpha": alpha, "label": name}
            axes.plot(x, powers + report.offset_db, f"C{index}", **style)
    # Digital silence, at -300 dB, would flatten everything else.
    top = max(signal.report.peak_db or 0 for signal in signals)
    bottom = min(signal.report.average_db or 0 for signal in signals) - 70
    if axes.dataLim.y0 < bottom:
        axes.set_ylim(bottom, top + 5)
    axes.set(xlabel="time (s)" if in_seconds else "sample", ylabel=f"power ({units(signals)})")
    axes.set(title="Power over time", xmargin=0)
    add_legend(axes, "lower right", axes.get_lines()[:2])
