"""The figure of `gr_papr history --plot`: peak, average and PAPR against the time of day."""

from collections.abc import Sequence
from datetime import timezone
from typing import Any

import numpy as np

from ..kernels.constants import SILENCE
from ..measurements.reports.distribution import decibels
from ..measurements.reports.history.logs import Logs
from ..measurements.reports.history.numbers import Floats
from ..measurements.reports.history.summary import Summary
from ..measurements.reports.history.trace import Trace, span_of, traces_of
from .figure import as_label, saved_figure

MOST_LABELS = 16
_MOST_NAMED = 6
_COLORS = ("C0", "C2", "C4", "C1", "C5", "C9")
"""Red and gray are for the alarms and the gaps."""


def _days(seconds: Any) -> Any:
    from matplotlib.dates import date2num

    return date2num(np.datetime64(0, "s")) + np.asarray(seconds) / 86400


def _draw_line(axes: Any, trace: Trace, values: Floats, is_joined: bool, **style: Any) -> None:
    """The line goes on through a row that is longer than a step, and breaks where there is none."""
    shown = np.isfinite(values) | ~trace.has_rows
    times = _days(trace.edges[:-1] + np.diff(trace.edges) / 2)
    size = 1.5 if is_joined and np.count_nonzero(np.isfinite(values)) > 200 else 4
    style |= {"linestyle": "-" if is_joined else "", "marker": ".", "markersize": size}
    axes.plot(times[shown], values[shown], linewidth=0.8, **style)


def _shade(axes: Any, spans: Floats, color: str, heights: tuple[float, float], name: str) -> None:
    """The edge keeps a span visible that is shorter than a pixel."""
    if len(spans):
        bars = [(start, end - start) for start, end in _days(spans)]
        style = {"color": color, "linewidth": 0.8, "label": name, "zorder": 0.5}
        limits = axes.get_ylim()
        axes.broken_barh(bars, heights, transform=axes.get_xaxis_transform(), **style)
        axes.set_ylim(limits)


def _alarm_spans(traces: Sequence[Trace]) -> Floats:
    is_on = np.any([trace.has_alarm for trace in traces], axis=0)
    return (
        traces[0].edges[np.flatnonzero(np.diff(is_on, prepend=False, append=False))].reshape(-1, 2)
    )


def _fit_levels(axes: Any, summary: Summary) -> None:
    """Digital silence, at -300 dB, would flatten everything else."""
    offset_db = max(each.setting.offset_db for each in summary.in_order)
    levels = np.concatenate([line.get_ydata() for line in axes.get_lines()])
    if len(levels := levels[levels > decibels(SILENCE) + offset_db + 1]):
        room = max(1.0, 0.1 * np.ptp(levels))
        axes.set_ylim(levels.min() - room, levels.max() + 1.5 * room)


def _draw_label(power: Any, ratio: Any, summary: Summary, traces: dict[int, Trace]) -> None:
    is_joined = not summary.continuity.is_of_bursts
    has_all_peaks = is_joined and not summary.is_cumulative
    for index, (key, levels) in enumerate(summary.levels.items()):
        trace, color = traces[key], _COLORS[index % len(_COLORS)]
        names = ["peak", "average"]
        if len(traces) > 1:
            names = [""] * 2
            names[1] = as_label(str(levels.setting)) if index < _MOST_NAMED else ""
        _draw_line(power, trace, trace.peak_db, has_all_peaks, c=color, alpha=0.5, label=names[0])
        _draw_line(power, trace, trace.average_db, is_joined, c=color, label=names[1])
        _draw_line(ratio, trace, trace.papr_db, has_all_peaks, c=color)
        top = levels.peaks[:1]
        style = {"mfc": "none", "label": "highest peak" if index == len(traces) - 1 else ""}
        power.plot(_days(top["peak_at"]), top["peak_db"], "ko", clip_on=False, **style)
    _fit_levels(power, summary)
    for axes in (power, ratio):
        _shade(axes, summary.continuity.gaps.longest, "0.85", (0, 1), "gap")
    _shade(power, _alarm_spans(list(traces.values())), "C3", (0.96, 0.04), "alarm")

    units = ", ".join(dict.fromkeys(each.setting.unit for each in summary.in_order))
    about = str(summary.in_order[0].setting) if len(traces) == 1 else "several settings"
    title = [as_label(text).strip() for text in (summary.label, about) if text]
    power.set_title(": ".join(title), loc="left", fontsize=10)
    power.set_ylabel(f"power ({as_label(units)})")
    ratio.set_ylabel("PAPR (dB)")
    # Outside the axes, where it cannot hide a peak.
    power.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, frameon=False)


def save_history(logs: Logs, summaries: Sequence[Summary], path: str) -> None:
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    span, count = span_of(summaries), len(summaries)
    with saved_figure(path, (12, 1.6 + 3.4 * count)) as figure:
        panels = figure.subplots(2 * count, gridspec_kw={"height_ratios": [2, 1] * count})
        for summary, power, ratio in zip(summaries, panels[::2], panels[1::2], strict=True):
            _draw_label(power, ratio, summary, traces_of(logs, summary, span))
            power.tick_params(labelbottom=False)
        margin = 0.005 * (span.end - span.start)
        for index, axes in enumerate(panels):
            axes.set_xlim(_days([span.start - margin, span.end + margin]))
            axes.ticklabel_format(axis="y", useOffset=False)
            axes.xaxis.set_major_locator(ticks := AutoDateLocator(timezone.utc))
            if index % 2:
                axes.xaxis.set_major_formatter(ConciseDateFormatter(ticks, timezone.utc))
            else:
                axes.set_xticklabels([])
        panels[-1].set_xlabel("time (UTC)")
