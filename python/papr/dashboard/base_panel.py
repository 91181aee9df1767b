"""What both views share: a timer that runs while they are shown, and room in GRC's window."""

from functools import partial

from pyqtgraph.Qt.QtCore import QSize, Qt, QTimer
from pyqtgraph.Qt.QtGui import QHideEvent, QShowEvent
from pyqtgraph.Qt.QtWidgets import QApplication, QScrollArea, QWidget

_WINDOW_FRAME = QSize(8, 32)
"""A guess: the desktop has not yet said how large it is when a window opens."""

_alive: dict[int, "BasePanel"] = {}
"""Panels, until Qt deletes them.

A panel and its block refer to each other, so only the garbage collector could free them. It runs
at any time, and crashes Qt if that is just then handing the panel an event.
"""


class BasePanel(QWidget):  # type: ignore[misc]
    """Fetches the state on a timer, so the samples never wait for the drawing."""

    def __init__(self, title: str) -> None:
        super().__init__()
        _alive[id(self)] = self
        self.destroyed.connect(partial(_alive.pop, id(self)))
        self.setWindowTitle(f"PAPR: {title}" if title else "PAPR")
        self.setAttribute(Qt.WidgetAttribute.WA_StyledBackground)
        self._timer = QTimer(self, timeout=self._tick)

    def start(self, theme: str, update_time: float) -> None:
        desktop_is_dark = QApplication.palette().window().color().lightness() < 128
        self._set_dark(desktop_is_dark if theme == "auto" else theme == "dark")
        self._tick()
        self._timer.setInterval(round(1000 * update_time))
        # As a window of its own, Qt would give it two thirds of the screen at most.
        self.resize(self.sizeHint().boundedTo(self.screen().availableSize() - _WINDOW_FRAME))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._timer.start()
        if not event.spontaneous():
            QTimer.singleShot(0, self._make_room)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._timer.stop()

    def _make_room(self) -> None:
        """GRC puts widgets in a scroll area, which opens too small to show this one."""
        window = self.window()
        for area in window.findChildren(QScrollArea):
            if area.isAncestorOf(self) and not window.isMaximized():
                lack = area.widget().minimumSizeHint() - area.maximumViewportSize()
                if lack.width() > 0 or lack.height() > 0:
                    lack += self.sizeHint() - self.minimumSizeHint()
                    # A variable of the flowgraph, such as `size`, hides the window's method.
                    wanted = QWidget.size(window) + lack.expandedTo(QSize(0, 0))
                    window.resize(wanted.boundedTo(self.screen().availableSize() - _WINDOW_FRAME))

    def _set_dark(self, is_dark: bool) -> None:
        raise NotImplementedError

    def _tick(self) -> None:
        raise NotImplementedError
