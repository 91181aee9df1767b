"""The compact view: for each input a bar, three numbers and the clipping light."""

from collections.abc import Callable, Sequence

from pyqtgraph.Qt.QtCore import QSize, Qt
from pyqtgraph.Qt.QtWidgets import QGridLayout, QLabel, QPushButton, QSizePolicy

from .base_panel import BasePanel
from .level_bar import LevelBar, Scale, span_for
from .peak_hold import MeterState
from .readouts import ClippingLight, decibel_text, plain_label
from .themes import THEMES

_NAME_WIDTH, _LIGHT_WIDTH, _HEADING_HEIGHT = 90, 96, 20
_NUMBER_WIDTHS = 62, 82, 90
_TIP = "Of the samples in the hold time"


def _elide(label: QLabel, text: str, width: int) -> None:
    label.ensurePolished()
    label.setText(label.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, width))


class CompactPanel(BasePanel):
    """Its sizes are in pixels, so that the desktop's font size does not change them."""

    def __init__(
        self,
        title: str,
        labels: Sequence[str],
        fetch: Callable[[], list[MeterState]],
        reset: Callable[[], None],
    ) -> None:
        super().__init__(title)
        self._fetch, self._is_roomy = fetch, len(labels) <= 2
        height = 26 if self._is_roomy else 20
        self._grid = grid = QGridLayout(self)
        grid.setContentsMargins(8, 4, 8, 6)
        grid.setVerticalSpacing(4)
        grid.setHorizontalSpacing(8)
        grid.setColumnStretch(1, 1)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

        texts = ["", title] if len(labels) == 1 else [title, *labels]
        self._names = {self._add("title", row, 0): text for row, text in enumerate(texts) if text}
        self._scale = Scale(_HEADING_HEIGHT)
        grid.addWidget(self._scale, 0, 1)
        self._headings = self._add_numbers("muted", 0)
        button = QPushButton("Reset", focusPolicy=Qt.FocusPolicy.TabFocus)
        button.setToolTip("Restart the statistics, and the count of clipped samples")
        button.setFixedSize(_LIGHT_WIDTH, _HEADING_HEIGHT)
        button.clicked.connect(lambda: reset())
        grid.addWidget(button, 0, 5)

        self.bars = [LevelBar(index, height) for index in range(len(labels))]
        self.numbers = [self._add_numbers("number", 1 + index) for index in range(len(labels))]
        self.lights = [ClippingLight(_LIGHT_WIDTH, height) for _ in labels]
        for row, (bar, light) in enumerate(zip(self.bars, self.lights, strict=True), 1):
            grid.addWidget(bar, row, 1)
            grid.addWidget(light, row, 5)

    def sizeHint(self) -> QSize:
        return QSize(600, self.minimumSizeHint().height())

    def _add(self, name: str, row: int, column: int) -> QLabel:
        side = Qt.AlignmentFlag.AlignRight if column else Qt.AlignmentFlag.AlignLeft
        self._grid.addWidget(label := plain_label(name=name, align=side), row, column)
        return label

    def _add_numbers(self, name: str, row: int) -> list[QLabel]:
        labels = [self._add(name, row, column) for column in (2, 3, 4)]
        for label, width in zip(labels, _NUMBER_WIDTHS, strict=True):
            label.setFixedWidth(width)
            label.setToolTip(_TIP)
        return labels

    def _set_dark(self, is_dark: bool) -> None:
        theme = THEMES["dark" if is_dark else "light"]
        self.setStyleSheet(theme.style_sheet() + theme.compact_style_sheet(self._is_roomy))
        for widget in (self._scale, *self.bars):
            widget.theme = theme
        for index, labels in enumerate(self.numbers):
            for label in labels:
                label.setStyleSheet(f"color: {theme.traces[index]};")
        for label, text in self._names.items():
            _elide(label, text, _NAME_WIDTH)

    def _tick(self) -> None:
        states = self._fetch()
        offset_db, unit = states[0].total.offset_db, states[0].total.unit
        bottom, top = span_for([state.total for state in states])
        for widget in (self._scale, *self.bars):
            widget.span = bottom + offset_db, top + offset_db
            widget.update()
        headings = "PAPR dB", f"Peak {unit}", f"Average {unit}"
        for label, text, width in zip(self._headings, headings, _NUMBER_WIDTHS, strict=True):
            _elide(label, text, width)
        for state, bar, labels, light in zip(
            states, self.bars, self.numbers, self.lights, strict=True
        ):
            bar.average_db, bar.marker_db = state.bar_db + offset_db, state.marker_db + offset_db
            peak, average = state.recent.peak_db + offset_db, state.recent.average_db + offset_db
            for label, value in zip(labels, (peak - average, peak, average), strict=True):
                label.setText(decibel_text(value if state.recent.samples else None))
            light.show_state(state.total, state.clipped_lately)
