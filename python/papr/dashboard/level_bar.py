"""The bar of the compact view, and the scale above it."""

import math
from collections.abc import Sequence

from pyqtgraph.Qt.QtCore import QRectF, Qt
from pyqtgraph.Qt.QtGui import QColor, QPainter, QPaintEvent
from pyqtgraph.Qt.QtWidgets import QSizePolicy, QWidget

from ..kernels.constants import SILENCE
from ..measurements.reports.distribution import decibels
from ..measurements.reports.report import Report
from .themes import THEMES

_LEAST_SPAN_DB, _MOST_SPAN_DB = 60, 160
_MARGIN, _TICK_ROOM, _MARKER_WIDTH = 14, 36, 3
"""In pixels."""


def span_for(totals: Sequence[Report]) -> tuple[float, float]:
    """Return the ends of the scale in dBFS. To be steady, it goes by the totals."""
    peaks = [t.peak_db - t.offset_db for t in totals if t.peak_db is not None]
    averages = [t.average_db - t.offset_db for t in totals if t.average_db is not None]
    top = 10 * math.ceil(max([0, *peaks]) / 10 - 0.001)
    lowest = min((each for each in averages if each > decibels(SILENCE) + 1), default=top)
    span = 20 * math.ceil((top - lowest) / 20 + 0.5)
    return top - min(max(span, _LEAST_SPAN_DB), _MOST_SPAN_DB), top


class _OnScale(QWidget):  # type: ignore[misc]
    """Its levels are calibrated."""

    def __init__(self, height: int) -> None:
        super().__init__()
        self.theme = THEMES["light"]
        self.span = (-60.0, 0.0)
        self.setMinimumWidth(120)
        self.setFixedHeight(height)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def x_of(self, level_db: float) -> float:
        bottom, top = self.span
        share = min(max((level_db - bottom) / (top - bottom), 0), 1)
        return float(_MARGIN + share * (self.width() - 2 * _MARGIN))

    def _ticks(self) -> range:
        bottom, top = self.span
        pixels_per_db = (self.x_of(top) - self.x_of(bottom)) / (top - bottom)
        step = next((s for s in (5, 10, 20, 40) if s * pixels_per_db >= _TICK_ROOM), 80)
        return range(step * math.ceil(bottom / step), math.floor(top) + 1, step)


class Scale(_OnScale):
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setPen(QColor(self.theme.muted))
            for level in self._ticks():
                place = QRectF(self.x_of(level) - _TICK_ROOM / 2, 0, _TICK_ROOM, self.height())
                painter.drawText(place, Qt.AlignmentFlag.AlignCenter, str(level))


class LevelBar(_OnScale):
    def __init__(self, input: int, height: int) -> None:
        super().__init__(height)
        self.average_db = self.marker_db = -math.inf
        self._input = input
        self.setToolTip("The bar is the average power. The marker holds the peak, and then decays")

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, (left, right) = self.theme, map(self.x_of, self.span)
        with QPainter(self) as painter:

            def fill(start: float, end: float, colour: str) -> None:
                painter.fillRect(QRectF(start, 0, end - start, self.height()), QColor(colour))

            fill(left, right, theme.face)
            fill(left, self.x_of(self.average_db), theme.traces[self._input])
            for x in map(self.x_of, self._ticks()):
                fill(x, x + 1, theme.line)
            if self.marker_db > self.span[0]:
                fill((x := self.x_of(self.marker_db)) - _MARKER_WIDTH, x, theme.text)
            painter.setPen(QColor(theme.line))
            painter.drawRect(QRectF(left, 0, right - left, self.height() - 1))
