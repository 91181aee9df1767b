"""The dashboard's block: an analyzer that also keeps what the display needs."""

import time
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from PyQt5 import QtWidgets, sip

from ..blocks.analyzer import Analyzer
from ..blocks.runtime.base import sample_type
from ..blocks.runtime.locking import locked
from ..blocks.runtime.radio_tags import RadioTags
from ..inputs import options
from ..inputs.band import BandLike
from ..inputs.framing import Lengths, checked_lengths
from ..inputs.options import GateLevel
from ..inputs.statistics_options import StatisticsOptions
from ..kernels.constants import MAX_WINDOW, Samples
from ..measurements.reports.report import Report
from ..measurements.statistics.frames import FrameStatistics
from ..measurements.statistics.intervals import IntervalReports
from ..measurements.statistics.timeline import Timeline
from .live_spectrum import FrameSampler, LiveSpectrum, frame_size
from .panel import Panel
from .snapshot import Theory, Trace
from .themes import THEMES

_MAX_INPUTS = 4
_HISTORY_POINTS = 600
_CLIP_LIGHT_SECONDS = 1.0


class _Input:
    def __init__(self, label: str, symbols: FrameStatistics | None) -> None:
        self.label = label
        self.symbols = symbols
        self.clear()

    def clear(self) -> None:
        self.history: deque[tuple[float | None, ...]] = deque(maxlen=_HISTORY_POINTS)
        self.latest: Report | None = None
        self.clipped = 0
        self.clipped_at = -np.inf
        if self.symbols:
            self.symbols.clear()

    def clear_spectrum(self, size: int, remove_dc: bool | complex) -> None:
        self.frames = FrameSampler(size)
        self.spectrum = LiveSpectrum(remove_dc)

    def add(self, report: Report) -> None:
        self.latest = report
        end = report.sample_offset + report.total_samples
        offset_db = report.offset_db
        powers = (None if p is None else p - offset_db for p in (report.peak_db, report.average_db))
        self.history.append((end, *powers, report.papr_db))

    def trace(self, total: Report) -> Trace:
        if total.clipped > self.clipped:
            self.clipped_at = time.monotonic()
        self.clipped = total.clipped
        history = np.array(self.history, np.float64).reshape(-1, 4)
        history[:, 0] = (history[:, 0] - total.sample_offset) / (total.sample_rate or 1)
        history[:, 1:3] += total.offset_db
        distribution = self.symbols.distribution() if self.symbols else total._distribution
        lately = time.monotonic() - self.clipped_at < _CLIP_LIGHT_SECONDS
        return Trace(self.label, total, self.latest, distribution, history, lately)


class Dashboard(Analyzer):
    def __init__(
        self,
        sample_rate: float | None = None,
        interval: float = 100_000,
        gate_db: GateLevel = None,
        remove_dc: bool | complex = False,
        clip_level: float | None = 0.99,
        *,
        envelope: bool = False,
        band: BandLike | None = None,
        labels: Sequence[str] = ("signal",),
        title: str = "",
        theme: str = "auto",
        update_time: float = 0.1,
        symbol_length: int = 0,
        cyclic_prefix: Lengths = 0,
        reset_on_retune: bool = True,
        settle: float = 0.0,
        time_tags: bool = True,
        offset_db: float = 0.0,
        unit: str | None = None,
        oversample: int = 1,
        backend: str = "auto",
        buffer_size: float | None = None,
    ) -> None:
        """
        Args:
            band: the one that is measured at first. The user can drag another on the spectrum.
            interval: samples in each point over time, and in each message on the `report` port.
            labels: a name for each input, up to four. The inputs run at one rate.
            theme: "light", "dark", or "auto" to follow the desktop.
            update_time: seconds between redraws.
            symbol_length: if not 0, the CCDF is that of the PAPR of symbols of this many samples.
            cyclic_prefix: samples before each such symbol, which are left out. A list repeats.

        The other arguments are those of `analyzer_c`.
        """
        checked = StatisticsOptions.from_arguments(locals()).fitted(self._is_complex)
        names = (labels,) if isinstance(labels, str) else labels
        if not isinstance(names, Sequence) or not 1 <= len(names) <= _MAX_INPUTS:
            raise ValueError(f"labels must name 1 to {_MAX_INPUTS} inputs, not {labels!r}")
        self._title = options.text("title", title)
        self._theme = options.choice("theme", theme, ("auto", *THEMES))
        self._update_time = options.number("update_time", update_time, 0.02, 3600)
        length = options.whole("symbol_length", symbol_length, 0, MAX_WINDOW)
        prefixes = checked_lengths("cyclic_prefix", cyclic_prefix, 0)
        self._inputs = len(names)

        def symbols() -> FrameStatistics:
            settings: dict[str, Any] = {"oversample": oversample, "backend": backend}
            return FrameStatistics(length, None, prefixes, cyclic=True, **settings)

        self._displayed = [
            _Input(options.text("labels", n), symbols() if length else None) for n in names
        ]
        self._theory = Theory(self._is_complex, length, oversample > 1, checked.envelope)
        self._panel: Panel | None = None
        self._zoom = 1.0
        super().__init__(
            interval=interval,
            cumulative=False,
            reset_on_retune=reset_on_retune,
            settle=settle,
            time_tags=time_tags,
            buffer_size=buffer_size,
            **checked.for_blocks(),
        )
        self._clear_spectra()

    def widget(self) -> Panel:
        """Return the display, a `QWidget`. Call it in the GUI thread."""
        if not isinstance(QtWidgets.QApplication.instance(), QtWidgets.QApplication):
            raise RuntimeError("the dashboard's widget needs a QApplication: make one first")
        if self._panel is None or sip.isdeleted(self._panel):
            labels = [entry.label for entry in self._displayed]
            self._panel = Panel(
                self._title, labels, self._theory, self._traces, self.reset, self.set_band
            )
            self._panel.start(self._theme, self._update_time)
        return self._panel

    @locked
    def reset(self, settle: float = 0.0) -> None:
        super().reset(settle)
        self._clear_spectra()

    def _traces(self, zoom: float | None = None) -> list[Trace]:
        """Call it in the GUI thread. The spectra are worked out while the samples go on."""
        traces = []
        for trace, spectrum, frames in self._take_snapshots(zoom):
            spectrum.add(frames)
            sweep = spectrum.sweep(trace.total.sample_rate, trace.total.offset_db)
            traces.append(replace(trace, spectrum=sweep))
        return traces

    @locked
    def _take_snapshots(self, zoom: float | None) -> list[tuple[Trace, LiveSpectrum, Any]]:
        self._zoom = zoom or self._zoom
        size = frame_size(self._options.sample_rate, self._zoom)
        return [
            (entry.trace(self.report(port)), entry.spectrum, entry.frames.take(size))
            for port, entry in enumerate(self._displayed)
        ]

    def _clear_spectra(self, *ports: int) -> None:
        """Not when the band changes: they are of the whole signal."""
        size = frame_size(self._options.sample_rate, self._zoom)
        for port in ports or range(self._inputs):
            self._displayed[port].clear_spectrum(size, self._options.remove_dc)

    def _apply_tags(self, port: int, tags: RadioTags) -> None:
        is_retuned = tags.retunes(self._streams[port].statistics.timeline)
        super()._apply_tags(port, tags)
        if is_retuned:
            self._clear_spectra(port)

    def _push(self, port: int, x: Samples) -> None:
        self._displayed[port].frames.push(x)
        super()._push(port, x)

    def _new_stream(self, port: int, timeline: Timeline, start: int) -> IntervalReports:
        stream, entry = super()._new_stream(port, timeline, start), self._displayed[port]
        if symbols := entry.symbols:  # They stay in step over the samples that were dropped.
            kind = sample_type(not self._theory.is_real)
            symbols.pass_over(np.zeros(start - symbols.position, kind))
            stream.statistics.followers.append(symbols.follow)
        entry.clear()
        return stream

    def _stream_starts(self, is_new_stream: bool) -> None:
        super()._stream_starts(is_new_stream)
        for entry in self._displayed if is_new_stream else []:
            if entry.symbols:
                entry.symbols.finish()

    def _publish(self, port: int, report: Report) -> None:
        self._displayed[port].add(report)
        super()._publish(port, report)

    def _message(self, port: int, report: Report) -> dict[str, Any]:
        return {"label": self._displayed[port].label, **report.to_dict()}


class dashboard_c(Dashboard):
    """An analyzer of complex samples with a display: `widget()` gives the `QWidget`."""

    _is_complex = True


class dashboard_f(Dashboard):
    """An analyzer of real samples with a display: `widget()` gives the `QWidget`."""

    _is_complex = False
