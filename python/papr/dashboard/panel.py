"""The dashboard's widget: its layout, its buttons and its timer."""

import time
from collections.abc import Callable, Sequence

from PyQt5.QtCore import QBuffer, QIODevice, QSaveFile, QSize, Qt, QTimer
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import (
    QApplication,
    QFileDialog,
    QHBoxLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ..measurements.reports.report import percent
from .export import csv_text
from .plots import CcdfPlot, HistoryPlot
from .readouts import Figures, LevelTable, plain_label, short
from .snapshot import Theory, Trace
from .themes import THEMES

_NOTICE_SECONDS = 6.0


class Panel(QWidget):  # type: ignore[misc]
    """Fetches the state on a timer, so the samples never wait for the drawing."""

    def __init__(
        self,
        title: str,
        labels: Sequence[str],
        theory: Theory,
        fetch: Callable[[], list[Trace]],
        reset: Callable[[], None],
    ) -> None:
        super().__init__()
        self.setWindowTitle(f"PAPR: {title}" if title else "PAPR")
        self.setAttribute(Qt.WA_StyledBackground)
        self._theory, self._fetch, self._reset = theory, fetch, reset
        self._traces: list[Trace] = []
        self._held: list[Trace] = []
        self._notice = ("", 0.0)
        self._timer = QTimer(self, timeout=self._tick)

        self._figures = Figures(labels)
        self._ccdf = CcdfPlot(len(labels), theory)
        self._ccdf.cursor_moved.connect(self._show_cursor)
        self._table = LevelTable(labels, theory)
        self._powers = HistoryPlot(len(labels), (1, 2), "peak and average")
        self._ratios = HistoryPlot(len(labels), (3,), "PAPR")
        self._cursor = plain_label("Point at the curve to read it", "muted")
        self._status = plain_label(name="muted", align=Qt.AlignRight)
        self._buttons = {
            "Reset": self._button("Start the statistics again", self._on_reset),
            "Pause": self._button("Freeze the display; measuring goes on", self._tick, True),
            "Hold": self._button("Keep the curves as a reference", self._on_hold, True),
            "Dark": self._button("Switch the theme", self._apply_theme, True),
            "PNG\u2026": self._button("Save a picture", self._on_png),
            "CSV\u2026": self._button("Save the figures and curves", self._on_csv),
        }
        self._lay_out(title)

    def start(self, theme: str, update_time: float) -> None:
        desktop_is_dark = QApplication.palette().window().color().lightness() < 128
        self._buttons["Dark"].setChecked(desktop_is_dark if theme == "auto" else theme == "dark")
        self._apply_theme()
        self._refresh()
        self._timer.start(round(1000 * update_time))

    def sizeHint(self) -> QSize:
        return QSize(980, 660).expandedTo(self.minimumSizeHint())

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not event.spontaneous():
            QTimer.singleShot(0, self._make_room)

    def _make_room(self) -> None:
        """GRC puts widgets in a scroll area, which opens too small to show this one."""
        window = self.window()
        for area in window.findChildren(QScrollArea):
            if area.isAncestorOf(self) and not window.isMaximized():
                lack = area.widget().minimumSizeHint() - area.maximumViewportSize()
                if lack.width() > 0 or lack.height() > 0:
                    lack += self.sizeHint() - self.minimumSizeHint()
                    wanted = window.size() + lack.expandedTo(QSize(0, 0))
                    window.resize(wanted.boundedTo(window.screen().availableSize()))

    def _button(self, tip: str, action: Callable[[], None], toggles: bool = False) -> QPushButton:
        button = QPushButton(toolTip=tip, checkable=toggles, focusPolicy=Qt.TabFocus)
        button.clicked.connect(lambda: action())
        return button

    def _lay_out(self, title: str) -> None:
        top, middle, bottom, footer = (QHBoxLayout() for _ in range(4))
        heading = plain_label(title, "title")
        top.addWidget(heading, 1)
        for text, button in self._buttons.items():
            button.setText(text)
            top.addWidget(button)
        middle.addWidget(self._ccdf, 1)
        middle.addWidget(self._table)
        bottom.addWidget(self._powers, 1)
        bottom.addWidget(self._ratios, 1)
        footer.addWidget(self._cursor, 1)
        footer.addWidget(self._status)
        for label in (heading, self._cursor):  # Long text must not widen the window.
            label.setSizePolicy(QSizePolicy.Ignored, QSizePolicy.Preferred)
        self.setSizePolicy(QSizePolicy.Expanding, QSizePolicy.Expanding)
        rows = QVBoxLayout(self)
        rows.addLayout(top)
        rows.addWidget(self._figures)
        rows.addLayout(middle, 3)
        rows.addLayout(bottom, 2)
        rows.addLayout(footer)

    def _apply_theme(self) -> None:
        theme = THEMES["dark" if self._buttons["Dark"].isChecked() else "light"]
        self.setStyleSheet(theme.style_sheet())
        for part in (self._figures, self._table, self._ccdf, self._powers, self._ratios):
            part.set_theme(theme)

    def _tick(self) -> None:
        if self.isVisible() and not self._buttons["Pause"].isChecked():
            self._refresh()
        else:
            self._show_status()

    def _refresh(self) -> None:
        self._traces = self._fetch()
        self._ccdf.show_traces(self._traces, self._held)
        for part in (self._figures, self._table, self._powers, self._ratios):
            part.show_traces(self._traces)
        self._show_cursor()
        self._show_status()

    def _show_cursor(self) -> None:
        if (level := self._ccdf.cursor_db) is None:
            return
        fractions = [(short(t.label), t.distribution.ccdf(level)) for t in self._traces]
        fractions.append((self._theory.name, self._theory.ccdf(level)))
        known = [(name, float(f"{p:.3g}")) for name, p in fractions if p is not None]
        parts = [f"{name} {percent(p if p > 1e-12 else 0)}" for name, p in known]
        self._cursor.setText(f"Above {level:.2f} dB: {', '.join(parts)}")

    def _show_status(self) -> None:
        trace = self._traces[0]
        total = trace.total
        parts = [f"{total.total_samples:,} samples"]
        if self._theory.symbol_length:
            parts.append(f"{trace.distribution.samples:,} symbols")
        if total.frequency is not None:
            parts.append(f"{total.frequency / 1e6:.9g} MHz")
        if total.gate_db is not None and total.duty_cycle is not None:
            parts.append(f"gate {total.gate_db:g} dBFS, duty {100 * total.duty_cycle:.3g} %")
        for name in ("lost", "invalid"):
            if count := max(getattr(t.total, name) for t in self._traces):
                parts.append(f"{count:,} {name}")
        if self._buttons["Pause"].isChecked():
            parts.append("paused")
        notice, until = self._notice
        notice = self._status.fontMetrics().elidedText(
            notice, Qt.ElideMiddle, self.width() * 2 // 3
        )
        self._status.setText(notice if time.monotonic() < until else ", ".join(parts))

    def _on_reset(self) -> None:
        self._reset()
        self._refresh()

    def _on_hold(self) -> None:
        self._held = self._traces if self._buttons["Hold"].isChecked() else []
        self._table.show_held(self._held)
        self._ccdf.show_traces(self._traces, self._held)

    def _on_png(self) -> None:
        picture = QBuffer()
        self.grab().save(picture, "PNG")
        self._save("png", bytes(picture.data()))

    def _on_csv(self) -> None:
        text = csv_text(self._traces, self._held, self._theory, self._ccdf.levels)
        self._save("csv", text.encode(errors="backslashreplace"))

    def _save(self, ending: str, data: bytes) -> None:
        kind = f"{ending.upper()} (*.{ending})"
        dialog = QFileDialog(self.window(), f"Save as {ending.upper()}", f"papr.{ending}", kind)
        dialog.setAcceptMode(QFileDialog.AcceptSave)
        dialog.setDefaultSuffix(ending)
        paths = dialog.selectedFiles() if dialog.exec_() else []
        dialog.deleteLater()
        for path in paths:
            file = QSaveFile(path)  # It replaces an old file only with a whole new one.
            saved = (
                file.open(QIODevice.WriteOnly) and file.write(data) == len(data) and file.commit()
            )
            notice = f"Saved {path}" if saved else f"Not saved ({file.errorString()}): {path}"
            self._notice = notice, time.monotonic() + _NOTICE_SECONDS
            self._show_status()
