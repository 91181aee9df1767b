"""The numbers of the dashboard: the large figures, the clipping light and the table of levels."""

from collections.abc import Sequence
from itertools import chain

from pyqtgraph.Qt.QtCore import Qt
from pyqtgraph.Qt.QtWidgets import QFrame, QGridLayout, QLabel, QSizePolicy

from ..measurements.reports.notation import PROBABILITIES, factor_text, percent
from ..measurements.reports.report import Report, gain_to_clip_db, has_full_scale, record_needed
from ..measurements.reports.table import FEW_INDEPENDENT
from . import themes
from .snapshot import Theory, Trace
from .themes import Theme

_FIGURES = {"PAPR": "papr_db", "Peak": "peak_db", "Average": "average_db"}
_OF_ENVELOPE = {"PAPR": "PAPR of the envelope", "Peak": "Peak envelope power (PEP)"}
_GAIN_TIP = (
    "Headroom: the gain that puts the peak at the full scale of the DAC or ADC. "
    "Use the factor in a Multiply Const block."
)
_RIGHT = Qt.AlignmentFlag.AlignRight
_MAX_LABEL = 24
_ROOMY_INPUTS = 2
"""With more, a small screen has room only for a tighter layout."""


def plain_label(
    text: str = "", name: str = "", align: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft
) -> QLabel:
    """Qt would otherwise take text that looks like HTML for HTML."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setText(text)
    label.setObjectName(name)
    label.setAlignment(align | Qt.AlignmentFlag.AlignVCenter)
    return label


def short(name: str, length: int = _MAX_LABEL) -> str:
    return name if len(name) <= length else name[: length - 1] + "\u2026"


def decibel_text(value: float | None, unit: str = "") -> str:
    return "\u2013" if value is None else f"{round(value, 2) + 0:.2f} {unit}".rstrip()


class ClippingLight(QLabel):  # type: ignore[misc]
    def __init__(self, width: int, height: int) -> None:
        super().__init__(alignment=Qt.AlignmentFlag.AlignCenter, textFormat=Qt.TextFormat.PlainText)
        self.setFixedSize(width, height)

    def show_state(self, total: Report, clipped_lately: bool) -> None:
        text, colour = "no clipping", themes.CLEAR
        if not has_full_scale(total):
            text, colour = "no full scale", themes.UNCHECKED
        elif clipped_lately:
            text, colour = "CLIPPING", themes.CLIPPING
        elif total.clipped:
            text, colour = f"{total.clipped:.6g} clipped", themes.HAS_CLIPPED
            if self.fontMetrics().horizontalAdvance(text) > self.width() - 8:
                text = "has clipped"
        if text != self.text():
            self.setText(text)
            self.setStyleSheet(
                f"background: {colour}; color: white; font-weight: bold; "
                f"border-radius: {self.height() // 2}px;"
            )


class _Face(QFrame):  # type: ignore[misc]
    """A framed grid, in which some labels take the colour of their input."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("face")
        self._grid = QGridLayout(self)
        self._coloured: list[tuple[QLabel, int]] = []

    def set_theme(self, theme: Theme) -> None:
        for label, index in self._coloured:
            label.setStyleSheet(f"color: {theme.traces[index]};")

    def _add(self, label: QLabel, row: int, column: int, input: int | None = None) -> QLabel:
        self._grid.addWidget(label, row, column)
        if input is not None:
            self._coloured.append((label, input))
        return label


class Figures(_Face):
    """For each input the figures since the reset, and those of the last interval."""

    def __init__(self, labels: Sequence[str], envelope: bool) -> None:
        super().__init__()
        self._grid.setVerticalSpacing(0)
        self._grid.setHorizontalSpacing(16)
        self.totals: list[dict[str, QLabel]] = [{} for _ in labels]
        self.lights = [ClippingLight(130, 28) for _ in labels]
        self._latest: list[dict[str, QLabel]] = [{} for _ in labels]
        beside = len(labels) > _ROOMY_INPUTS
        for number, (heading, field) in enumerate(_FIGURES.items()):
            column = 1 + 2 * number
            heading = _OF_ENVELOPE.get(heading, heading) if envelope else heading
            self._add(plain_label(heading, "muted"), 0, column)
            self._grid.setColumnStretch(column + beside, 1)
            for index in range(len(labels)):
                figure = self._add(plain_label(name="figure"), 1 + 2 * index, column, index)
                figure.setProperty("compact", len(labels) > 1)
                figure.setMinimumWidth(150 if beside else 175 if len(labels) > 1 else 240)
                self.totals[index][field] = figure
                self._latest[index][field] = self._add(
                    plain_label(name="muted"), 2 + 2 * index - beside, column + beside
                )
        for index, name in enumerate(labels):
            if len(labels) > 1:
                self._add(plain_label(short(name), "title"), 1 + 2 * index, 0, index)
            self._add(self.lights[index], 1 + 2 * index, 2 * len(_FIGURES) + 1)

    def show_traces(self, traces: Sequence[Trace]) -> None:
        for trace, totals, latest, light in zip(
            traces, self.totals, self._latest, self.lights, strict=True
        ):
            for field, label in totals.items():
                unit = "dB" if field == "papr_db" else trace.total.unit
                label.setText(decibel_text(getattr(trace.total, field), unit))
                now = getattr(trace.latest, field, None)
                latest[field].setText(f"now {decibel_text(now, unit)}")
            light.show_state(trace.total, trace.clipped_lately)


class LevelTable(_Face):
    """The level at each probability, for each input, the held reference and the theory.

    Below those is the gain that puts each input's peak at full scale.
    """

    def __init__(self, labels: Sequence[str], theory: Theory) -> None:
        super().__init__()
        self._grid.setHorizontalSpacing(14 if len(labels) <= _ROOMY_INPUTS else 6)
        self._add(plain_label("Exceeded by", "muted", _RIGHT), 0, 0)
        for row, p in enumerate(PROBABILITIES.values(), 1):
            self._add(plain_label(percent(p), "muted", _RIGHT), row, 0)
        headings = [short(name, max(9, _MAX_LABEL // len(labels) + 2)) for name in labels]
        self.columns = [self._column(1 + i, heading, i) for i, heading in enumerate(headings)]
        self.held = [self._column(1 + len(labels) + i, "held", i) for i in range(len(labels))]
        expected = self._column(1 + 2 * len(labels), theory.name, None)
        for label, p in zip(expected[1:], PROBABILITIES.values(), strict=True):
            label.setText(decibel_text(theory.level_db(p), "dB"))
        self.gains: list[list[QLabel]] = [[] for _ in labels]
        self._gain_names: list[QLabel] = []
        for row, name in enumerate(("Gain to clip", "as a factor"), 1 + len(PROBABILITIES)):
            self._gain_names.append(self._add(plain_label(name, "muted", _RIGHT), row, 0))
            self._gain_names[-1].setToolTip(_GAIN_TIP)
            for index, cells in enumerate(self.gains):
                cells.append(self._add(plain_label(align=_RIGHT), row, 1 + index, index))
        self.note = plain_label(name="muted", align=_RIGHT)
        self.note.setToolTip(FEW_INDEPENDENT)
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._grid.addWidget(self.note, 1 + len(PROBABILITIES), 0, 2, -1)
        self._is_of_symbols = bool(theory.symbol_length)
        self.show_held([])

    def show_traces(self, traces: Sequence[Trace]) -> None:
        for column, trace in zip(self.columns, traces, strict=True):
            self._fill(column, trace)
        for (in_db, factor), trace in zip(self.gains, traces, strict=True):
            gain = gain_to_clip_db(trace.total)
            in_db.setText(decibel_text(gain, "dB"))
            factor.setText(decibel_text(None) if gain is None else factor_text(gain))
        self._show_note(traces)

    def _show_note(self, traces: Sequence[Trace]) -> None:
        """It takes the place of the gains, which a band or an envelope does not have."""
        needs = ((p, self._record_needed(t, p)) for p in PROBABILITIES.values() for t in traces)
        notes = (f"* few independent samples:\n{percent(p)} needs {n}" for p, n in needs if n)
        self.note.setText(note := next(notes, ""))
        for label in chain(self._gain_names, *self.gains):
            label.setVisible(not note)

    def show_held(self, traces: Sequence[Trace]) -> None:
        for index, column in enumerate(self.held):
            for label in column:
                label.setVisible(bool(traces))
            if traces:
                self._fill(column, traces[index])

    def _column(self, column: int, heading: str, input: int | None) -> list[QLabel]:
        """Return the heading and the cells."""
        name = "muted" if input is None else ""
        texts = [heading, *[""] * len(PROBABILITIES)]
        labels = [plain_label(text, name, _RIGHT) for text in texts]
        labels[1].setMinimumWidth(62)
        return [self._add(label, row, column, input) for row, label in enumerate(labels)]

    def _fill(self, column: list[QLabel], trace: Trace) -> None:
        for label, p in zip(column[1:], PROBABILITIES.values(), strict=True):
            needed = self._record_needed(trace, p)
            label.setText("*" * bool(needed) + decibel_text(trace.distribution.level_db(p), "dB"))
            label.setToolTip(f"{FEW_INDEPENDENT}. It needs {needed}." if needed else "")

    def _record_needed(self, trace: Trace, p: float) -> str | None:
        return None if self._is_of_symbols else record_needed(trace.total, p)
