"""The dashboard's full view: its layout and its buttons."""

import time
from collections.abc import Callable, Sequence
from pathlib import Path

from pyqtgraph.Qt.QtCore import QBuffer, QIODevice, QSaveFile, QSize, Qt
from pyqtgraph.Qt.QtWidgets import (
    QFileDialog,
    QGridLayout,
    QHBoxLayout,
    QPushButton,
    QSizePolicy,
    QVBoxLayout,
)

from ..inputs.band import Band
from ..measurements.reports.notation import percent
from ..recordings.messages import cause
from ..recordings.writing.containers import META
from ..recordings.writing.excerpt_files import metadata_of, name_of, write_excerpt
from .base_panel import BasePanel
from .export import csv_text
from .peak_view import PeakView
from .plots import CcdfPlot, HistoryPlot
from .readouts import Figures, LevelTable, plain_label, short
from .snapshot import Theory, Trace
from .spectrum_view import SpectrumView
from .themes import THEMES

_NOTICE_SECONDS = 6.0


class Panel(BasePanel):
    def __init__(
        self,
        title: str,
        labels: Sequence[str],
        theory: Theory,
        fetch: Callable[[float], list[Trace]],
        reset: Callable[[], None],
        set_band: Callable[[Band | None], None],
    ) -> None:
        """`fetch` is told how far the spectrum is zoomed in."""
        super().__init__(title)
        self._theory, self._fetch, self._reset = theory, fetch, reset
        self._set_band = set_band
        self._traces: list[Trace] = []
        self._held: list[Trace] = []
        self._notice = ("", 0.0)

        self._figures = Figures(labels, theory.envelope)
        self._spectrum = SpectrumView(len(labels), theory.is_complex)
        self._spectrum.whole_band.clicked.connect(self._on_whole_band)
        self._spectrum.plot.dragged.connect(self._resume)
        self._spectrum.plot.dropped.connect(lambda: self._measure(self._spectrum.plot.band))
        self._spectrum.plot.cursor_moved.connect(lambda: self._read(self._spectrum.reading))
        self._ccdf = CcdfPlot(len(labels), theory)
        self._ccdf.cursor_moved.connect(lambda: self._read(self._ccdf_reading))
        self._reading: Callable[[], str] = str
        self._table = LevelTable(labels, theory)
        self._powers = HistoryPlot(len(labels), (1, 2), "power", has_time_axis=False)
        self._powers.setToolTip("The average power of each interval, and its peak (fainter)")
        self._ratios = HistoryPlot(len(labels), (3,), "PAPR")
        self._peak = PeakView(labels)
        self._over_time = self._powers, self._ratios, self._peak
        self._parts = self._figures, self._spectrum, self._table, *self._over_time
        self._problem = plain_label(name="problem")
        self._problem.setWordWrap(True)
        self._cursor = plain_label(name="muted")
        self._status = plain_label(name="muted", align=Qt.AlignmentFlag.AlignRight)
        self._buttons = {
            "Reset": self._button("Restart the statistics", self._on_reset),
            "Pause": self._button(
                "Freeze the display; the measurement continues", self._tick, True
            ),
            "Hold": self._button("Keep the CCDF as a reference", self._on_hold, True),
            "Dark": self._button("Switch the theme", self._apply_theme, True),
            "PNG\u2026": self._button("Save a picture", self._on_png),
            "CSV\u2026": self._button("Save the figures and curves", self._on_csv),
            "Peak\u2026": self._button("Save the samples around the peak as SigMF", self._on_peak),
        }
        self._lay_out(title)

    def show_problem(self, text: str) -> None:
        """Say above the figures why they have stopped. An empty text takes that away."""
        self._problem.setText(text)
        self._problem.setVisible(bool(text))

    def sizeHint(self) -> QSize:
        return QSize(1180, 640).expandedTo(self.minimumSizeHint())

    def _button(self, tip: str, action: Callable[[], None], toggles: bool = False) -> QPushButton:
        button = QPushButton(toolTip=tip, checkable=toggles, focusPolicy=Qt.FocusPolicy.TabFocus)
        button.clicked.connect(lambda: action())
        return button

    def _lay_out(self, title: str) -> None:
        top, levels, footer, plots = QHBoxLayout(), QHBoxLayout(), QHBoxLayout(), QGridLayout()
        heading = plain_label(title, "title")
        top.addWidget(heading, 1)
        for text, button in self._buttons.items():
            button.setText(text)
            top.addWidget(button)
        levels.addWidget(self._ccdf, 1)
        levels.addWidget(self._table)
        plots.addWidget(self._spectrum, 0, 0)
        plots.addLayout(levels, 1, 0)
        plots.addLayout(side := QVBoxLayout(), 0, 1, 2, 1)
        for part, stretch in zip(self._over_time, (4, 5, 7), strict=True):
            side.addWidget(part, stretch)
        for row in range(2):
            plots.setRowStretch(row, 1)
        plots.setColumnStretch(0, 5)
        plots.setColumnStretch(1, 2)
        footer.addWidget(self._cursor, 1)
        footer.addWidget(self._status)
        for label in (heading, self._cursor):  # Long text must not widen the window.
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        rows = QVBoxLayout(self)
        rows.addLayout(top)
        rows.addWidget(self._problem)
        self.show_problem("")
        rows.addWidget(self._figures)
        rows.addLayout(plots, 1)
        rows.addLayout(footer)

    def _set_dark(self, is_dark: bool) -> None:
        self._buttons["Dark"].setChecked(is_dark)
        self._apply_theme()

    def _apply_theme(self) -> None:
        theme = THEMES["dark" if self._buttons["Dark"].isChecked() else "light"]
        self.setStyleSheet(theme.style_sheet())
        for part in (self._ccdf, *self._parts):
            part.set_theme(theme)

    def _tick(self) -> None:
        if self._buttons["Pause"].isChecked():
            self._show_status()
            return
        self._refresh()
        # Only now, so that the next redraw has the figures of the band that is being dragged.
        if self._spectrum.plot.is_dragging:
            self._choose(self._spectrum.plot.band)

    def _refresh(self) -> None:
        self._traces = self._fetch(self._spectrum.plot.zoom)
        self._ccdf.show_traces(self._traces, self._held)
        for part in self._parts:
            part.show_traces(self._traces)
        self._read(self._reading)
        self._show_status()

    def _read(self, reading: Callable[[], str]) -> None:
        self._reading = reading
        self._cursor.setText(reading() or "Point at the spectrum or the CCDF to read it")

    def _ccdf_reading(self) -> str:
        if (level := self._ccdf.cursor_db) is None:
            return ""
        fractions = [(short(t.label), t.distribution.ccdf(level)) for t in self._traces]
        fractions.append((self._theory.name, self._theory.ccdf(level)))
        known = [(name, float(f"{p:.3g}")) for name, p in fractions if p is not None]
        parts = [f"{name} {percent(p if p > 1e-12 else 0)}" for name, p in known]
        return f"Above {level:.2f} dB: {', '.join(parts)}"

    def _show_status(self) -> None:
        trace = self._traces[0]
        total = trace.total
        parts = [f"{total.total_samples:,} samples"]
        if self._theory.symbol_length:
            parts.append(f"{trace.distribution.samples:,} symbols")
        if total.frequency is not None:
            parts.append(f"{total.frequency / 1e6:.9g} MHz")
        if total.gate_db is not None and total.duty_cycle is not None:
            gate = f"{round(total.gate_db + total.offset_db, 2):g} {total.unit}"
            parts.append(f"gate {gate}, duty cycle {100 * total.duty_cycle:.3g} %")
        for name in ("lost", "invalid"):
            if count := max(getattr(t.total, name) for t in self._traces):
                parts.append(f"{count:,} {name}")
        if self._buttons["Pause"].isChecked():
            parts.append("paused")
        notice, until = self._notice
        notice = self._status.fontMetrics().elidedText(
            notice, Qt.TextElideMode.ElideMiddle, self.width() * 2 // 3
        )
        self._status.setText(notice if time.monotonic() < until else ", ".join(parts))

    def _notify(self, notice: str) -> None:
        self._notice = notice, time.monotonic() + _NOTICE_SECONDS
        self._show_status()

    def _resume(self) -> None:
        """Frozen figures would be taken for those of the new band."""
        self._buttons["Pause"].setChecked(False)

    def _choose(self, band: Band | None) -> None:
        try:
            self._set_band(band)
        except ValueError as error:  # The rate has changed since the last redraw.
            self._notify(str(error))

    def _measure(self, band: Band | None) -> None:
        self._resume()
        self._choose(band)
        self._refresh()

    def _on_whole_band(self) -> None:
        self._spectrum.plot.zoom_out()
        self._measure(None)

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

    def _on_peak(self) -> None:
        trace = self._peak.trace
        if not (excerpt := trace.excerpt):
            self._notify("There is no peak to save yet")
            return
        report = {"label": trace.label} | excerpt.report.to_dict() | excerpt.clock_times()
        name = name_of(excerpt, trace.label if len(self._traces) > 1 else None)
        for path in map(Path, self._ask_for_file("SigMF", name, META[1:], replaces=False)):
            name, metadata = path.name.removesuffix(META), metadata_of(excerpt, report)
            try:
                self._notify(f"Saved {write_excerpt(path.parent, name, excerpt, metadata)}")
            except OSError as error:
                self._notify(f"Not saved ({cause(error)}): {path}")

    def _ask_for_file(self, kind: str, name: str, ending: str, replaces: bool = True) -> list[str]:
        """Return the one that the user chose, or none."""
        kinds = f"{kind} (*.{ending})"
        dialog = QFileDialog(self.window(), f"Save as {kind}", f"{name}.{ending}", kinds)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite, not replaces)
        dialog.setDefaultSuffix(ending)
        paths = dialog.selectedFiles() if dialog.exec() else []
        dialog.deleteLater()
        return paths

    def _save(self, ending: str, data: bytes) -> None:
        for path in self._ask_for_file(ending.upper(), "papr", ending):
            file = QSaveFile(path)  # It replaces an old file only with a whole new one.
            saved = (
                file.open(QIODevice.OpenModeFlag.WriteOnly)
                and file.write(data) == len(data)
                and file.commit()
            )
            self._notify(f"Saved {path}" if saved else f"Not saved ({file.errorString()}): {path}")
