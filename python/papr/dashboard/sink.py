"""The dashboard's block: an analyzer that also keeps what the display needs."""

import time
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pyqtgraph.Qt import QT_LIB, QtWidgets, isQObjectAlive

from ..blocks.analyzer import Analyzer
from ..blocks.common.radio_tags import RadioTags
from ..blocks.runtime.base import sample_type
from ..blocks.runtime.locking import locked
from ..inputs import options
from ..inputs.band import BandLike
from ..inputs.framing import Lengths, checked_lengths
from ..inputs.options import GateLevel
from ..inputs.statistics_options import StatisticsOptions
from ..kernels.constants import MAX_WINDOW, Samples
from ..measurements.excerpts.close_view import samples_for_view
from ..measurements.excerpts.excerpt import Excerpt
from ..measurements.excerpts.keeper import USUAL_SECONDS
from ..measurements.reports.report import Report, distribution_of
from ..measurements.reports.timeline import Timeline
from ..measurements.statistics.frames import FrameStatistics
from ..measurements.statistics.intervals import IntervalReports
from ..measurements.statistics.stream import StreamStatistics
from .compact_panel import CompactPanel
from .live_spectrum import FrameSampler, LiveSpectrum, frame_size
from .panel import Panel
from .peak_hold import MeterState, Part, PeakHold
from .snapshot import Theory, Trace
from .themes import THEMES

_MAX_INPUTS = 4
_HISTORY_POINTS = 600
_CLIP_LIGHT_SECONDS = 1.0
_LONGEST_HOLD = 600


class _Input:
    def __init__(self, label: str, symbols: FrameStatistics | None, hold: PeakHold) -> None:
        self.label = label
        self.symbols = symbols
        self.hold = hold
        self.clear()

    def clear(self) -> None:
        self.history: deque[tuple[float | None, ...]] = deque(maxlen=_HISTORY_POINTS)
        self.latest: Report | None = None
        self.excerpt: Excerpt | None = None
        self.clipped = 0
        self.clipped_at = -np.inf
        self.hold.clear()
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

    def add_to_meter(self, report: Report) -> None:
        counted = distribution_of(report)
        self.hold.add(Part(report.samples, counted.reference * report.samples, counted.peak))

    def meter_state(self, total: Report, statistics: StreamStatistics) -> MeterState:
        powers = statistics.bands[0].latest.powers()
        part = Part(powers.samples, powers.average * powers.samples, powers.peak)
        shown = self.hold.update(time.monotonic(), part)
        return MeterState(*shown, total, self._has_clipped_lately(total))

    def trace(self, total: Report, statistics: StreamStatistics) -> Trace:
        self._follow_peak(total, statistics)
        history = np.array(self.history, np.float64).reshape(-1, 4)
        history[:, 0] = (history[:, 0] - total.sample_offset) / (total.sample_rate or 1)
        history[:, 1:3] += total.offset_db
        distribution = self.symbols.distribution() if self.symbols else distribution_of(total)
        lately = self._has_clipped_lately(total)
        measured = replace(statistics.options, sample_rate=total.sample_rate)
        return Trace(
            self.label, total, self.latest, distribution, history, lately, self.excerpt, measured
        )

    def _has_clipped_lately(self, total: Report) -> bool:
        if total.clipped > self.clipped:
            self.clipped_at = time.monotonic()
        self.clipped = total.clipped
        return time.monotonic() - self.clipped_at < _CLIP_LIGHT_SECONDS

    def _follow_peak(self, total: Report, statistics: StreamStatistics) -> None:
        """The last peak stays until enough has come after a new one to fill the filter."""
        excerpt = keeper.excerpt(total) if (keeper := statistics.bands[0].excerpts) else None
        if not total.samples or (excerpt and excerpt.length - excerpt.peak > statistics.delay):
            self.excerpt = excerpt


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
        view: str = "full",
        peak_hold: float = 1.0,
        peak_decay: float = 20.0,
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
        """Make a dashboard.

        Args:
            sample_rate: the sample rate in Hz, or None if unknown. An `rx_rate` tag replaces it.
            interval: the number of samples in each point of the plots over time, in each step of
                the compact view's bar, and in each message on the `report` port.
            gate_db: a threshold in dBFS that leaves out the idle time between bursts. "auto" sets
                it from the noise floor. None measures all samples.
            remove_dc: True subtracts the DC offset, which is estimated as the mean of the samples.
                A float or complex number is a known DC offset (an amplitude) to subtract.
            clip_level: the amplitude at which I or Q counts as clipped. Use None for samples that
                have no full scale, such as volts.
            envelope: True measures the envelope of real samples, so that the peak is the peak
                envelope power (PEP). It has no effect on complex samples.
            band: the (center, width) in Hz that is measured at first. It needs `sample_rate`. The
                user can select another band by dragging on the spectrum.
            labels: a name for each of up to four inputs. All inputs must have the same sample rate.
            title: the title of the display.
            view: "full", or "compact" for only a bar, three numbers and the clipping light for each
                input. That fits 600 by 130 pixels, and has no spectrum and no CCDF.
            peak_hold: the time in seconds for which the compact view holds a peak. Its numbers are
                those of the samples in this time.
            peak_decay: how fast the peak marker of the compact view then falls, in dB per second.
            theme: "light", "dark", or "auto" to follow the desktop.
            update_time: the time between redraws in seconds.
            symbol_length: the length of an OFDM symbol in samples, without its prefix. If it is not
                0, the display shows the CCDF of the symbols' PAPR.
            cyclic_prefix: the number of samples before each symbol, which are left out of that
                CCDF. A list repeats. The stream must start with a prefix.
            reset_on_retune: True restarts the statistics when the frequency or sample rate changes.
            settle: the settling time in seconds. Samples in this time after each start are
                discarded. It is signal time if the sample rate is known, and otherwise clock time.
            time_tags: False ignores `rx_time` tags. Use it for a radio whose time stamps are wrong.
            offset_db: calibration in dB, such as from dBFS to dBm. It is added to absolute powers.
            unit: the name of the unit of the calibrated powers, such as "dBm". None gives "dBFS",
                or "dB" if `offset_db` is not 0 or `clip_level` is None.
            oversample: 1, 2, 4 or 8. Above 1, the peaks between the samples (true peak) count too.
            backend: "python" (NumPy), "native" (C++), or "auto" for C++ where it is installed.
            buffer_size: the least input buffer in samples. A larger one is faster, but adds
                latency. None is 5 ms at `sample_rate`. It is never smaller than GNU Radio's
                default.
        """
        checked = StatisticsOptions.checked(
            gate_db=gate_db,
            remove_dc=remove_dc,
            oversample=oversample,
            envelope=envelope,
            band=band,
            sample_rate=sample_rate,
            clip_level=clip_level,
            offset_db=offset_db,
            unit=unit,
            backend=backend,
        ).fitted(self._is_complex)
        names = (labels,) if isinstance(labels, str) else labels
        if not isinstance(names, Sequence) or not 1 <= len(names) <= _MAX_INPUTS:
            raise ValueError(f"labels must name 1 to {_MAX_INPUTS} inputs, not {labels!r}")
        self._title = options.text("title", title)
        self._is_compact = options.choice("view", view, ("full", "compact")) == "compact"
        self._excerpt_seconds = None if self._is_compact else USUAL_SECONDS
        hold = options.number("peak_hold", peak_hold, 0, _LONGEST_HOLD)
        decay = options.number("peak_decay", peak_decay, 0)
        self._theme = options.choice("theme", theme, ("auto", *THEMES))
        self._update_time = options.number("update_time", update_time, 0.02, 3600)
        length = options.whole("symbol_length", symbol_length, 0, MAX_WINDOW)
        prefixes = checked_lengths("cyclic_prefix", cyclic_prefix, 0)
        if length and self._is_compact:
            raise ValueError("symbol_length must be 0 in the compact view, which has no CCDF")
        self._inputs = len(names)

        def symbols() -> FrameStatistics:
            settings: dict[str, Any] = {"oversample": oversample, "backend": backend}
            return FrameStatistics(length, None, prefixes, cyclic=True, **settings)

        self._displayed = [
            _Input(options.text("labels", n), symbols() if length else None, PeakHold(hold, decay))
            for n in names
        ]
        self._theory = Theory(self._is_complex, length, oversample > 1, checked.envelope)
        self._panel: Panel | CompactPanel | None = None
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

    def widget(self) -> Panel | CompactPanel:
        """Return the display as a `QWidget`. Call it in the GUI thread, with a `QApplication`."""
        if not isinstance(QtWidgets.QApplication.instance(), QtWidgets.QApplication):
            raise RuntimeError(
                f"the dashboard's widget needs a QApplication of {QT_LIB}: make one first. For "
                "another Qt binding, import it before pyqtgraph and before the dashboard is used"
            )
        if self._panel is None or not isQObjectAlive(self._panel):
            labels = [entry.label for entry in self._displayed]
            if self._is_compact:
                self._panel = CompactPanel(self._title, labels, self._meter_states, self.reset)
            else:
                self._panel = Panel(
                    self._title, labels, self._theory, self._traces, self.reset, self.set_band
                )
            self._panel.start(self._theme, self._update_time)
        return self._panel

    @locked
    def reset(self, settle: float = 0.0) -> None:
        """Restart the statistics and the spectrum now, and again after `settle` seconds."""
        super().reset(settle)
        self._clear_spectra()

    @locked
    def _meter_states(self) -> list[MeterState]:
        return [
            entry.meter_state(self.report(port), self._streams[port].statistics)
            for port, entry in enumerate(self._displayed)
        ]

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
            (
                entry.trace(self.report(port), self._streams[port].statistics),
                entry.spectrum,
                entry.frames.take(size),
            )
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
        if not self._is_compact:
            self._displayed[port].frames.push(x)
        super()._push(port, x)

    def _new_stream(self, port: int, timeline: Timeline, start: int) -> IntervalReports:
        stream, entry = super()._new_stream(port, timeline, start), self._displayed[port]
        self._keep_symbols_in_step(port, start)
        if entry.symbols:
            stream.statistics.bands[0].followers.append(entry.symbols.follow)
        entry.clear()
        return stream

    def _needs_full_rate(self) -> bool:
        return bool(self._displayed[0].symbols) or super()._needs_full_rate()

    def _least_excerpt(self, statistics: StreamStatistics) -> int:
        return samples_for_view(statistics.options, statistics.delay)

    def _skip(self, port: int, count: int) -> None:
        super()._skip(port, count)
        self._keep_symbols_in_step(port, self._streams[port].statistics.position)

    def _keep_symbols_in_step(self, port: int, position: int) -> None:
        """Pass over the samples up to here, which were dropped."""
        if symbols := self._displayed[port].symbols:
            kind = sample_type(not self._theory.is_real)
            symbols.pass_over(np.zeros(position - symbols.position, kind))

    def _stream_starts(self, is_new_stream: bool) -> None:
        super()._stream_starts(is_new_stream)
        for entry in self._displayed if is_new_stream else []:
            if entry.symbols:
                entry.symbols.finish()

    def _publish(self, port: int, report: Report) -> None:
        if self._is_compact:
            self._displayed[port].add_to_meter(report)
        else:
            self._displayed[port].add(report)
        super()._publish(port, report)

    def _message(self, port: int, report: Report) -> dict[str, Any]:
        return {"label": self._displayed[port].label, **report.to_dict()}


class dashboard_c(Dashboard):
    """Show the power statistics and the spectrum of complex samples in a Qt display.

    The display has the peak power, the average power, their ratio (PAPR) and the complementary
    cumulative distribution function (CCDF). `widget()` returns it as a `QWidget`, and `report()`
    returns the numbers as a `Report`. The arguments are described under `__init__`.

    Input:
        One stream of complex samples for each name in `labels`. The tags `rx_time`, `rx_rate` and
        `rx_freq` give the reports their time, sample rate and frequency.

    Output:
        There is no output stream.

    Message ports:
        report: output of `Report.to_dict()` for each `interval` of each input, with its `label`.
        cmd: input for the commands `reset`, `offset_db` (dB), `band` (Hz), `interval` (samples) and
            `frequency` (Hz).

    Example:
        Two complex tones of equal amplitude have a PAPR of 3.01 dB. For a live display, leave out
        `head`, and call `graph.start()` and then `app.exec()` in place of `graph.run()`.

        >>> from gnuradio import blocks, gr, papr
        >>> from PyQt5.QtWidgets import QApplication
        >>> app = QApplication.instance() or QApplication([])
        >>> graph, dashboard = gr.top_block(), papr.dashboard_c()
        >>> tones, head = papr.multitone_source_c(tones=2), blocks.head(gr.sizeof_gr_complex, 1024)
        >>> graph.connect(tones, head, dashboard)
        >>> dashboard.widget().show()
        >>> graph.run()
        >>> round(dashboard.report().papr_db, 2)
        3.01
    """

    _is_complex = True


class dashboard_f(Dashboard):
    """Show the power statistics and the spectrum of real samples in a Qt display.

    The display has the peak power, the average power, their ratio (PAPR) and the complementary
    cumulative distribution function (CCDF). `widget()` returns it as a `QWidget`, and `report()`
    returns the numbers as a `Report`. The arguments are described under `__init__`.

    Input:
        One stream of real (float) samples for each name in `labels`. The tags `rx_time`, `rx_rate`
        and `rx_freq` give the reports their time, sample rate and frequency.

    Output:
        There is no output stream.

    Message ports:
        report: output of `Report.to_dict()` for each `interval` of each input, with its `label`.
        cmd: input for the commands `reset`, `offset_db` (dB), `band` (Hz), `interval` (samples) and
            `frequency` (Hz).

    Example:
        Two real tones of equal amplitude have a PAPR of 6.02 dB. For a live display, leave out
        `head`, and call `graph.start()` and then `app.exec()` in place of `graph.run()`.

        >>> from gnuradio import blocks, gr, papr
        >>> from PyQt5.QtWidgets import QApplication
        >>> app = QApplication.instance() or QApplication([])
        >>> graph, dashboard = gr.top_block(), papr.dashboard_f()
        >>> tones, head = papr.multitone_source_f(tones=2), blocks.head(gr.sizeof_float, 1024)
        >>> graph.connect(tones, head, dashboard)
        >>> dashboard.widget().show()
        >>> graph.run()
        >>> round(dashboard.report().papr_db, 2)
        6.02
    """

    _is_complex = False
