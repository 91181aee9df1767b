"""The plots of the dashboard.

Their items are made once and reused: Python may collect a discarded one in a flowgraph's thread,
where Qt must not be touched.
"""

import html
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from pyqtgraph.Qt.QtCore import Qt, Signal
from pyqtgraph.Qt.QtGui import QColor

from ..measurements.reports.distribution import decibels
from ..measurements.reports.notation import percent
from .snapshot import Array, Theory, Trace
from .themes import Theme

_MIN_SPAN_DB = 14
_CURVE_POINTS = 281
_DECADES = 6


def shade(colour: str, alpha: int) -> QColor:
    made = QColor(colour)
    made.setAlpha(alpha)
    return made


def pen(
    colour: str, width: int = 1, style: Qt.PenStyle = Qt.PenStyle.SolidLine, alpha: int = 255
) -> Any:
    return pg.mkPen(shade(colour, alpha), width=width, style=style)


def round_ticks(low: float, high: float, most: float) -> list[tuple[float, str]]:
    """Return round values from `low` to `high` with their texts, in at most so many steps."""
    least = (high - low) / max(most, 2)
    exponent = math.floor(math.log10(least))
    step = next(n * 10.0**exponent for n in (1, 2, 5, 10) if n * 10.0**exponent >= least)
    digits = max(0, -math.floor(math.log10(step) + 1e-9))
    counts = range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
    return [(n * step, f"{n * step:.{digits}f}") for n in counts]


class Plot(pg.PlotWidget):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(enableMenu=False)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.showGrid(True, True, 0.15)
        self.getPlotItem().setContentsMargins(4, 10, 12, 4)
        self.setMinimumSize(220, 130)
        for side in ("left", "bottom"):
            self.getAxis(side).enableAutoSIPrefix(False)
            self.getAxis(side).setStyle(maxTickLevel=1, maxTextLevel=1)

    def set_theme(self, theme: Theme) -> None:
        self.setBackground(theme.face)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(theme.muted)
            self.getAxis(side).setTextPen(theme.muted)

    def _curve(self) -> Any:
        curve = pg.PlotCurveItem(connect="finite")
        self.addItem(curve)
        return curve

    def _name_axis(self, side: str, text: str) -> None:
        if self.getAxis(side).labelText != text:
            self.setLabel(side, text)


class CcdfPlot(Plot):
    cursor_moved = Signal()

    def __init__(self, inputs: int, theory: Theory) -> None:
        super().__init__()
        self._theory = theory
        self.levels: Array = np.empty(0)
        self.cursor_db: float | None = None
        self._expected = self._curve()
        self.held = [self._curve() for _ in range(inputs)]
        self.curves = [self._curve() for _ in range(inputs)]
        self._cursor = pg.InfiniteLine(angle=90)
        self._cursor.hide()
        self.addItem(self._cursor, ignoreBounds=True)
        self.scene().sigMouseMoved.connect(self._follow_mouse)

        # The curves are drawn as logarithms, on an axis that is labelled by hand.
        self.getAxis("left").setTicks([[(-n, percent(10.0**-n)) for n in range(_DECADES + 1)]])
        self.setYRange(-_DECADES - 0.35, 0.35, padding=0)
        self.setMinimumSize(300, 200)
        self._name_axis(
            "left", "CCDF (symbols above)" if theory.symbol_length else "CCDF (samples above)"
        )
        self._name_axis(
            "bottom",
            "PAPR of a symbol (dB)" if theory.symbol_length else "power above the average (dB)",
        )

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        self._expected.setPen(pen(theme.muted, 1, Qt.PenStyle.DashLine))
        self._cursor.setPen(pen(theme.text, 1, Qt.PenStyle.DotLine))
        for curve, held, colour in zip(self.curves, self.held, theme.traces, strict=False):
            curve.setPen(pen(colour, 2))
            held.setPen(pen(colour, 2, Qt.PenStyle.DotLine, 170))

    def show_traces(self, traces: Sequence[Trace], held: Sequence[Trace]) -> None:
        found = [trace.distribution for trace in (*traces, *held)]
        peaks = [decibels(d.peak) - decibels(d.reference) for d in found if d.samples]
        span = max(_MIN_SPAN_DB, 2 * math.ceil(max(peaks, default=0) / 2 + 0.25))
        if not len(self.levels) or span != self.levels[-1]:
            self.levels = np.linspace(0, span, _CURVE_POINTS, dtype=np.float64)
            self.setXRange(0, span, padding=0.02)
            step = 2 * math.ceil(span / 24)
            self.getAxis("bottom").setTicks([[(n, str(n)) for n in range(0, span + 1, step)]])
            self._draw(self._expected, self._theory.ccdf(self.levels))
        for index, trace in enumerate(traces):
            self._draw(self.curves[index], trace.distribution.ccdf(self.levels))
            self._draw(
                self.held[index], held[index].distribution.ccdf(self.levels) if held else None
            )

    def _draw(self, curve: Any, fractions: Array | None) -> None:
        if fractions is None:
            curve.setData([], [])
            return
        # Past the peak the curve drops out of the plot.
        curve.setData(self.levels, np.log10(np.maximum(fractions, 10.0 ** -(_DECADES + 1))))

    def _follow_mouse(self, position: Any) -> None:
        view = self.getViewBox()
        if view.sceneBoundingRect().contains(position):
            self.cursor_db = round(view.mapSceneToView(position).x(), 2)
            self._cursor.setPos(self.cursor_db)
            self._cursor.show()
            self.cursor_moved.emit()


class HistoryPlot(Plot):
    """Columns of the traces' history over time. Of two, the first is drawn lighter."""

    def __init__(
        self, inputs: int, columns: Sequence[int], name: str, has_time_axis: bool = True
    ) -> None:
        """Without a time axis, it shares that of the plot under it."""
        super().__init__()
        self._has_time_axis = has_time_axis
        self.getAxis("bottom").setStyle(showValues=has_time_axis)
        self._columns = columns
        self._name = name
        self.curves = [[self._curve() for _ in columns] for _ in range(inputs)]
        self.getAxis("left").setWidth(58)
        self.setMinimumHeight(100)

    def set_theme(self, theme: Theme) -> None:
        super().set_theme(theme)
        for curves, colour in zip(self.curves, theme.traces, strict=False):
            for curve in curves:
                curve.setPen(pen(colour, alpha=255 if curve is curves[-1] else 150))

    def show_traces(self, traces: Sequence[Trace]) -> None:
        total = traces[0].total
        unit = "dB" if len(self._columns) == 1 else html.escape(total.unit)
        self._name_axis("left", f"{self._name} ({unit})")
        if self._has_time_axis:
            self._name_axis("bottom", "time (s)" if total.sample_rate else "time (samples)")
        for curves, trace in zip(self.curves, traces, strict=True):
            for curve, column in zip(curves, self._columns, strict=True):
                curve.setData(trace.history[:, 0], trace.history[:, column])

        history = np.concatenate([trace.history for trace in traces])
        values = history[:, self._columns]
        if len(values := values[np.isfinite(values)]):
            # Whole steps keep the axis still, and silence at -300 dB stays off the plot.
            top = 2 * math.ceil(values.max() / 2 + 0.25)
            bottom = max(top - 100, 2 * math.floor(values.min() / 2 - 0.25))
            self.setYRange(bottom, top, padding=0.17)
            ticks = (bottom, (bottom + top) // 2, top)
            self.getAxis("left").setTicks([[(n, str(n)) for n in ticks]])
            if history[-1, 0] > history[0, 0]:
                self._show_times(history[0, 0], history[-1, 0], bool(total.sample_rate))

    def _show_times(self, first: float, last: float, in_seconds: bool) -> None:
        self.setXRange(first, last, padding=0)
        power = 0 if in_seconds else min(3, int(math.log10(max(last, 1)) // 3))
        scale, prefix = 1000**power, ("", "k", "M", "G")[power]
        ticks = round_ticks(first / scale, last / scale, self.getViewBox().width() / 60)
        self.getAxis("bottom").setTicks([[(at * scale, text + prefix) for at, text in ticks]])
