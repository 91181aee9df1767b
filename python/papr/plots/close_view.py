"""Power against time around the peak."""

from collections.abc import Sequence
from typing import Any

from ..measurements.excerpts.close_view import time_unit
from ..measurements.reports.report import Report
from .figure import add_legend, as_label, as_text
from .measured import Measured, units


def _place(report: Report) -> str:
    index, rate = report.peak_index or 0, report.sample_rate
    return f"sample {index:,}" + (f" ({index / rate:.7g} s)" if rate else "")


def draw_close_views(axes: Any, signals: Sequence[Measured]) -> None:
    in_seconds = all(signal.report.sample_rate for signal in signals)
    rates = [(in_seconds and signal.report.sample_rate) or 1.0 for signal in signals]
    times = [signal.close_view.offsets / rate for signal, rate in zip(signals, rates, strict=True)]
    unit, size = time_unit(max(abs(each).max() for each in times)) if in_seconds else ("samples", 1)
    for index, (signal, x) in enumerate(zip(signals, times, strict=True)):
        report, color = signal.report, f"C{index}"
        name = f"{as_label(signal.name)}: " * (len(signals) > 1)
        axes.plot(x / size, signal.close_view.powers_db, color, linewidth=0.7)
        label = f"{name}{report.peak_db:.2f} {as_text(report.unit)} at {_place(report)}"
        axes.plot(0, report.peak_db, f"{color}v", label=label)
        style = {"linestyle": "--", "linewidth": 0.8, "color": "k" if len(signals) == 1 else color}
        axes.axhline(report.average_db, label="average" if len(signals) == 1 else None, **style)
    lows, highs = zip(*(signal.close_view.range_db for signal in signals), strict=True)
    axes.set(ylim=(min(lows), max(highs)), xmargin=0, title="Around the peak")
    axes.set(xlabel=f"time from the peak ({unit})", ylabel=f"power ({units(signals)})")
    add_legend(axes, "lower right")
