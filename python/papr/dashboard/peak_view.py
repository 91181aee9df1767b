"""Power against time around the highest peak since the reset, and when that was."""

import html
from collections.abc import Sequence
from datetime import datetime, timezone

import numpy as np
from pyqtgraph.Qt.QtCore import Qt
from pyqtgraph.Qt.QtWidgets import QComboBox, QFrame, QHBoxLayout, QSizePolicy, QVBoxLayout

from ..inputs.statistics_options import StatisticsOptions
from ..measurements.excerpts.close_view import close_view, time_unit
from ..measurements.excerpts.excerpt import Excerpt
from .plots import Plot, pen, round_ticks
from .readouts import plain_label, short
from .snapshot import Trace
from .themes import THEMES, Theme

_LONGEST_NAME = 10
_MOST_POINTS = 1024


def _when(excerpt: Excerpt) -> str:
    time = datetime.fromtimestamp(excerpt.peak_at, timezone.utc)
    if time.date() == datetime.now(timezone.utc).date():
        return f"Peak at {time:%H:%M:%S}.{time.microsecond // 100_000} UTC"
    return f"Peak at {time:%Y-%m-%d %H:%M:%S} UTC"


class _PeakPlot(Plot):
    def __init__(self) -> None:
        super().__init__()
        self.average, self.curve = self._curve(), self._curve()
        self.setMinimumHeight(100)
        self.getAxis("left").setWidth(58)

    def show_excerpt(self, excerpt: Excerpt, options: StatisticsOptions) -> None:
        view, rate = close_view(excerpt, options), excerpt.sample_rate
        reach = max(1.0, abs(view.offsets).max()) / (rate or 1)
        unit, size = time_unit(reach) if rate else ("samples", 1.0)
        # Each point stands for the highest of several, since Qt draws a dense curve slowly.
        starts = np.arange(0, len(view.offsets), len(view.offsets) // _MOST_POINTS + 1)
        powers = np.fmax.reduceat(view.powers_db, starts)
        self.curve.setData(view.offsets[starts] / (rate or 1) / size, powers)
        self.setRange(xRange=(-reach / size, reach / size), yRange=view.range_db, padding=0)
        self.getAxis("bottom").setTicks([round_ticks(-reach / size, reach / size, 7)])
        self.getAxis("left").setTicks([round_ticks(*view.range_db, 5)])
        self._name_axis("bottom", f"time from the peak ({unit})")
        self._name_axis("left", f"power ({html.escape(excerpt.report.unit)})")

    def show_average(self, average_db: float | None) -> None:
        ends = [] if average_db is None else self.viewRange()[0]
        self.average.setData(ends, [average_db] * len(ends))


class PeakView(QFrame):  # type: ignore[misc]
    """It shows one input at a time, since each has its peak at another time."""

    def __init__(self, labels: Sequence[str]) -> None:
        super().__init__()
        self.setObjectName("face")
        self.plot = _PeakPlot()
        self._theme = THEMES["light"]
        self._traces: Sequence[Trace] = []
        self._drawn: object = None
        self._caption = plain_label()
        self._caption.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._choice = QComboBox(toolTip="The input to show", focusPolicy=Qt.FocusPolicy.TabFocus)
        self._choice.addItems([short(label, _LONGEST_NAME) for label in labels])
        self._choice.currentIndexChanged.connect(lambda: self._on_choice())
        top, rows = QHBoxLayout(), QVBoxLayout(self)
        top.setContentsMargins(8, 2, 2, 0)
        top.addWidget(self._caption, 1)
        top.addWidget(self._choice)
        rows.setContentsMargins(1, 1, 1, 1)
        rows.setSpacing(0)
        rows.addLayout(top)
        rows.addWidget(self.plot, 1)
        self._choice.setVisible(len(labels) > 1)

    @property
    def trace(self) -> Trace:
        """That of the input which is shown."""
        return self._traces[int(self._choice.currentIndex())]

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.plot.set_theme(theme)
        self.plot.curve.setPen(pen(theme.traces[self._choice.currentIndex()]))
        self.plot.average.setPen(pen(theme.text, 1, Qt.PenStyle.DashLine))

    def show_traces(self, traces: Sequence[Trace]) -> None:
        self._traces = traces
        excerpt, options = self.trace.excerpt, self.trace.options
        self._caption.setText(_when(excerpt) if excerpt else "No peak yet")
        # The samples change seldom, and filtering them again would slow each redraw.
        state = excerpt and (self._choice.currentIndex(), excerpt.peak_at, excerpt.length, options)
        if not excerpt:
            self.plot.curve.setData([], [])
        elif state != self._drawn:
            self.plot.show_excerpt(excerpt, options)
        self._drawn = state
        self.plot.show_average(self.trace.total.average_db if excerpt else None)

    def _on_choice(self) -> None:
        self.set_theme(self._theme)
        self.show_traces(self._traces)
