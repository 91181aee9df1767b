"""The peak recorder: an analyzer that saves the samples around a peak when a limit is passed."""

import os
from collections import deque
from functools import partial
from time import monotonic
from typing import Any

import pmt

from ..inputs import options
from ..inputs.band import BandLike
from ..inputs.options import GateLevel
from ..measurements.excerpts.excerpt import Excerpt
from ..measurements.excerpts.keeper import checked_seconds
from ..measurements.reports.limit import NUMERIC_FIELDS, is_above
from ..measurements.reports.report import Report
from ..recordings.writing.peak_folder import NO_PEAK, PeakFolder, Saved
from .analyzer import Analyzer
from .common.messages import REPORT_PORT, to_pmt
from .common.radio_tags import RadioTags
from .runtime.base import Buffers
from .runtime.locking import locked

_RECORDING_PORT = pmt.intern("recording")
_INTERVAL_SECONDS = 0.1
_PATIENCE_SECONDS, _LONGEST_WAIT_SECONDS = 3.0, 10.0
"""How long one file, and all of them, may hold up the end of the flowgraph."""


def _usual_interval(sample_rate: float) -> int:
    return max(1, round(_INTERVAL_SECONDS * sample_rate))


class PeakRecorder(Analyzer):
    _output_ports = REPORT_PORT, _RECORDING_PORT

    def __init__(
        self,
        folder: str | os.PathLike[str],
        sample_rate: float,
        field: str = "papr_db",
        limit: float = 15.0,
        *,
        length: float = 0.02,
        interval: float | None = None,
        max_bytes: float = 1e9,
        gate_db: GateLevel = None,
        remove_dc: bool | complex = False,
        clip_level: float | None = 0.99,
        envelope: bool = False,
        band: BandLike | None = None,
        label: str = "",
        reset_on_retune: bool = False,
        settle: float = 0.0,
        time_tags: bool = True,
        offset_db: float = 0.0,
        unit: str | None = None,
        oversample: int = 1,
        backend: str = "auto",
        buffer_size: float | None = None,
    ) -> None:
        """Make a peak recorder.

        Args:
            folder: the folder for the recordings. It is made if it does not exist.
            sample_rate: the sample rate in Hz. An `rx_rate` tag replaces it.
            field: the name of a numeric `Report` field, such as "papr_db", "peak_db" or "clipped",
                or of a level, such as "level_db(0.001)".
            limit: an interval is recorded if its field is above this, in the unit of the field.
            length: the length of each recording in seconds, with the peak in its middle.
            interval: the number of samples in each report. Each gives at most one recording. None
                is 0.1 s.
            max_bytes: the most bytes that all SigMF files in the folder may take, older ones too.
            gate_db: a threshold in dBFS that leaves out the idle time between bursts. "auto" sets
                it from the noise floor. None measures all samples.
            remove_dc: True subtracts the DC offset, which is estimated as the mean of the samples.
                A float or complex number is a known DC offset (an amplitude) to subtract.
            clip_level: the amplitude at which I or Q counts as clipped. Use None for samples that
                have no full scale, such as volts.
            envelope: True measures the envelope of real samples, so that the peak is the peak
                envelope power (PEP). It has no effect on complex samples.
            band: (center, width) in Hz, to measure only this band. The recording is not filtered.
            label: a name that goes into each message, and into the name of each file.
            reset_on_retune: True restarts the statistics when the frequency or sample rate changes.
            settle: the settling time in seconds. Samples in this time after each start are
                discarded.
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
        rate = options.positive("sample_rate", sample_rate)
        self._field = options.choice("field", field, NUMERIC_FIELDS)
        self._limit = options.number("limit", limit)
        most = options.whole("max_bytes", max_bytes, 1)
        self._excerpts: deque[Excerpt] = deque()
        self._excerpt_seconds = checked_seconds("length", length, rate)
        self._delivers = [self._excerpts.append]
        self._told = 0
        super().__init__(
            rate,
            gate_db=gate_db,
            remove_dc=remove_dc,
            clip_level=clip_level,
            envelope=envelope,
            band=band,
            label=label,
            cumulative=False,
            reset_on_retune=reset_on_retune,
            settle=settle,
            time_tags=time_tags,
            offset_db=offset_db,
            unit=unit,
            oversample=oversample,
            backend=backend,
            buffer_size=buffer_size,
        )
        self.set_interval(interval)
        self._folder = PeakFolder(folder, most, "max_bytes")  # Last: a wrong argument makes none.

    def limit(self) -> float:
        """Return the limit, in the unit of the field."""
        return self._limit

    def set_limit(self, limit: float) -> None:
        """Set the limit, in the unit of the field. It applies from the next interval."""
        self._limit = options.number("limit", limit)

    @locked
    def set_interval(self, interval: float | None) -> None:
        """Set the number of samples in each report. None is 0.1 s, at any sample rate."""
        usual = _usual_interval(self.sample_rate() or 1)
        super().set_interval(usual if interval is None else options.whole("interval", interval, 1))
        self._has_usual_interval = interval is None

    def recorded(self) -> int:
        """Return the number of recordings that have been written."""
        return self._folder.written

    def dropped(self) -> int:
        """Return the number that were not written, because of the disk or of `max_bytes`."""
        return self._folder.dropped

    def _apply_tags(self, port: int, tags: RadioTags) -> None:
        super()._apply_tags(port, tags)
        if tags.rate and self._has_usual_interval:
            self.set_interval(None)

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        done = super()._work(inputs, outputs)
        if self._excerpts:
            self._save_excerpts()
        return done

    def _publish(self, port: int, report: Report) -> None:
        super()._publish(port, report)
        if report.peak_index is None and is_above(report, self._field, self._limit):
            self._folder.note(NO_PEAK)
            self._warn_of_trouble()

    def _stream_stops(self) -> None:
        super()._stream_stops()
        self._save_excerpts()

    def _stream_has_stopped(self) -> None:
        super()._stream_has_stopped()
        end = monotonic() + _LONGEST_WAIT_SECONDS
        self._folder.finish(_PATIENCE_SECONDS, lambda: monotonic() > end)
        self._warn_of_trouble()
        if self.dropped() > self._told:
            self._told = self.dropped()
            self._warn(f"recordings dropped in all: {self._told:,}")

    def _save_excerpts(self) -> None:
        while self._excerpts:
            excerpt = self._excerpts.popleft()
            if is_above(excerpt.report, self._field, self._limit):
                report = self._entries(excerpt.report) | excerpt.clock_times()
                self._folder.save(excerpt, report).add_done_callback(partial(self._tell, report))
                self._warn_of_trouble()

    def _tell(self, report: dict[str, Any], saved: Saved) -> None:
        """It runs in the thread that writes."""
        if path := saved.result():
            self.message_port_pub(_RECORDING_PORT, to_pmt(report | {"recording": path}))
        self._warn_of_trouble()

    @locked
    def _warn_of_trouble(self) -> None:
        for text in self._folder.new_warnings():
            self._warn(text)


class peak_recorder_c(PeakRecorder):
    """Record the complex samples around the peak of each interval whose report passes a limit.

    It measures as the analyzer does. Each recording is a pair of SigMF files with the unchanged
    input samples, from before the peak to after it. The arguments are described under `__init__`.

    Input:
        One stream of complex samples. The tags `rx_time`, `rx_rate` and `rx_freq` give the
        recordings their time, sample rate and frequency.

    Output:
        There is no output stream. The recordings are files in `folder`.

    Message ports:
        recording: output of a report for each recording, once its files are complete. It also has
            `recording`, the path of the metadata, and the times `started_at` and `peak_at`.
        report: output of `Report.to_dict()` for each `interval`, and at the end of the stream.
        cmd: input for the commands `reset`, `offset_db` (dB), `band` (Hz), `interval` (samples) and
            `frequency` (Hz).

    Example:
        One pulse in 100 samples has a peak-to-average power ratio (PAPR) of 20 dB.

        >>> import pathlib, tempfile
        >>> from gnuradio import blocks, gr, papr
        >>> graph, pulse = gr.top_block(), blocks.vector_source_c([0] * 50 + [0.5j] + [0] * 49)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     graph.connect(pulse, papr.peak_recorder_c(folder, 1000, length=0.003))
        ...     graph.run()
        ...     for path in pathlib.Path(folder).glob("*.sigmf-meta"):
        ...         print(abs(papr.load(path).samples).tolist())
        ...
        [0.0, 0.5, 0.0]
    """

    _is_complex = True


class peak_recorder_f(PeakRecorder):
    """Record the real samples around the peak of each interval whose report passes a limit.

    It measures as the analyzer does. Each recording is a pair of SigMF files with the unchanged
    input samples, from before the peak to after it. The arguments are described under `__init__`.

    Input:
        One stream of real (float) samples. The tags `rx_time`, `rx_rate` and `rx_freq` give the
        recordings their time, sample rate and frequency.

    Output:
        There is no output stream. The recordings are files in `folder`.

    Message ports:
        recording: output of a report for each recording, once its files are complete. It also has
            `recording`, the path of the metadata, and the times `started_at` and `peak_at`.
        report: output of `Report.to_dict()` for each `interval`, and at the end of the stream.
        cmd: input for the commands `reset`, `offset_db` (dB), `band` (Hz), `interval` (samples) and
            `frequency` (Hz).

    Example:
        One pulse in 100 samples has a peak-to-average power ratio (PAPR) of 20 dB.

        >>> import pathlib, tempfile
        >>> from gnuradio import blocks, gr, papr
        >>> graph, pulse = gr.top_block(), blocks.vector_source_f([0] * 50 + [0.5] + [0] * 49)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     graph.connect(pulse, papr.peak_recorder_f(folder, 1000, length=0.003))
        ...     graph.run()
        ...     for path in pathlib.Path(folder).glob("*.sigmf-meta"):
        ...         print(papr.load(path).samples.tolist())
        ...
        [0.0, 0.5, 0.0]
    """

    _is_complex = False
