"""What the analyzer and the burst meter share: their options, and the setters of those."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...inputs import options
from ...inputs.band import Band, BandLike, checked_band
from ...inputs.statistics_options import StatisticsOptions
from ...kernels.backends import backend_name
from ...measurements.reports.report import Report
from ...measurements.statistics.stream import StreamStatistics
from ..runtime.base import Block
from ..runtime.locking import locked
from ..runtime.outlet import SendsMessages
from .awaited import Patience
from .commands import TakesCommands
from .messages import REPORT_PORT
from .radio_tags import RadioTags

_BUFFER_SECONDS = 0.005
"""A fast stream needs large pieces, since each call costs much. A full buffer is all latency."""
_MOST_BUFFER = 1 << 21
_NO_IDLE_TIME = (
    "the automatic gate has found no idle time, and keeps every sample: if there are weak bursts, "
    "give the gate a threshold in dBFS"
)


class StatisticsBlock(TakesCommands, SendsMessages, Block):
    _is_complex: bool
    _output_ports: tuple[Any, ...] = (REPORT_PORT,)

    def _set_up(
        self, checked: StatisticsOptions, in_sig: Any, buffer_size: object, label: object
    ) -> None:
        self._label = options.text("label", label)
        usual = int(min((checked.sample_rate or 0) * _BUFFER_SECONDS, _MOST_BUFFER))
        size = options.buffer_size(buffer_size, usual)
        super().__init__(type(self).__name__, in_sig, None, buffer_size=size)
        self._send_on(*self._output_ports)
        self._options = checked.fitted(self._is_complex)
        self._wanted_band = checked.band
        self._gate_patience = Patience() if checked.gate_db == "auto" else None
        self._accept_commands("reset", "offset_db", "band")

    def reset(self) -> None:
        raise NotImplementedError

    def backend(self) -> str:
        """Return the backend that is in use: "python" or "native" (C++)."""
        return backend_name(self._options.backend)

    def offset_db(self) -> float:
        """Return the calibration in dB that is added to absolute powers."""
        return self._options.offset_db

    @locked
    def set_offset_db(self, offset_db: float) -> None:
        """Set the calibration in dB that is added to absolute powers. The statistics continue."""
        self._options = replace(self._options, offset_db=options.offset_db(offset_db))
        self._recalibrate()

    def band(self) -> Band | None:
        """Return the (center, width) in Hz that is measured, or None for the whole signal."""
        return self._options.band

    @locked
    def set_band(self, band: BandLike | None) -> None:
        """Set the (center, width) in Hz to measure, or None for the whole signal.

        A change of the band restarts the statistics.
        """
        checked = None if band is None else checked_band(band, self._options.sample_rate)
        self._wanted_band = checked
        if checked != self._options.band:
            self._options = replace(self._options, band=checked)
            self._start_again()

    def sample_rate(self) -> float | None:
        """Return the sample rate in Hz, as last set or tagged. None if it is unknown."""
        return self._options.sample_rate

    def set_sample_rate(self, sample_rate: float | None) -> None:
        """Set the sample rate in Hz, as an `rx_rate` tag does. None changes nothing."""
        if sample_rate is not None:
            self._retune(RadioTags(rate=options.positive("sample_rate", sample_rate)))

    @locked
    def _retune(self, tags: RadioTags) -> None:
        self._apply_tags_to_all(tags)

    def _entries(self, report: Report) -> dict[str, Any]:
        """Return those of its message."""
        return ({"label": self._label} if self._label else {}) | report.to_dict()

    def _watch_gates(self, inputs: Sequence[StreamStatistics], has_stopped: bool) -> None:
        """Until it has seen idle time, an automatic gate has no threshold."""
        if not self._gate_patience:
            return
        if all(statistics.has_gate_level for statistics in inputs):
            self._gate_patience = None
        elif self._gate_patience.has_run_out(has_stopped):
            self._gate_patience = None
            self._warn(_NO_IDLE_TIME)

    def _follow_rate(self, rate: float | None) -> bool:
        """Take a new sample rate, and return whether the band's filter changes with it."""
        if rate is None or rate == self._options.sample_rate:
            return False
        old, band = self._options.band, None
        try:
            band = self._wanted_band and checked_band(self._wanted_band, rate)
        except ValueError as error:
            self._warn(f"the whole signal is measured, since at the new rate {error}")
        self._options = replace(self._options, sample_rate=rate, band=band)
        return bool(old or band)

    def _recalibrate(self) -> None:
        """Hand the options to what is being counted."""
        raise NotImplementedError

    def _start_again(self) -> None:
        raise NotImplementedError

    def _apply_tags_to_all(self, tags: RadioTags) -> None:
        raise NotImplementedError
