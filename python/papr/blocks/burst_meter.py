"""The burst meter: a report on each burst."""

from collections import deque
from dataclasses import replace
from typing import Any

import pmt

from ..inputs import options
from ..inputs.band import BandLike, checked_band
from ..inputs.options import GateLevel
from ..inputs.samples import INVALID_IN_STATISTICS
from ..inputs.statistics_options import StatisticsOptions
from ..kernels.constants import Samples
from ..measurements.reports.report import Report, filter_warning, true_peak_warning
from ..measurements.reports.timeline import Timeline
from ..measurements.statistics.bursts import GatedBursts, MarkedBursts
from ..measurements.statistics.stream import StreamStatistics
from .common.awaited import AwaitedTags
from .common.messages import REPORT_PORT, read_pdu, scalar, to_pmt
from .common.radio_tags import RadioTags, split_at_radio_tags
from .common.statistics_block import StatisticsBlock
from .runtime.base import Buffers, sample_type
from .runtime.inbox import ReceivesMessages
from .runtime.locking import locked

_REMEMBERED = 1000
_GOES_ON = (
    "the signal goes on after the tagged length, so only a part of each burst is measured. After "
    "a resampler, correct the tags with a Tagged Stream Multiply Length Tag block"
)


def _key(name: str, value: object) -> Any:
    if not (text := options.text(name, value)):
        raise ValueError(f"{name} must be the key of a tag, not empty")
    return pmt.intern(text)


class _BurstMeter(ReceivesMessages, StatisticsBlock):
    def __init__(
        self,
        find: str = "power",
        gate_db: GateLevel = "auto",
        *,
        length_tag: str = "packet_len",
        start_tag: str = "tx_sob",
        end_tag: str = "tx_eob",
        envelope: bool = False,
        band: BandLike | None = None,
        label: str = "",
        sample_rate: float | None = None,
        remove_dc: bool | complex = False,
        clip_level: float | None = 0.99,
        offset_db: float = 0.0,
        unit: str | None = None,
        oversample: int = 1,
        backend: str = "auto",
        buffer_size: float | None = None,
    ) -> None:
        """Make a burst meter.

        Args:
            find: how bursts are found. "power" uses the threshold `gate_db`. "sob_eob" uses
                `start_tag` and `end_tag`. "length_tag" uses `length_tag`. "pdu" takes each burst as
                a message on the `pdus` port.
            gate_db: the threshold for "power" in dBFS, or "auto" to set it from the noise floor.
            length_tag: the key of the tag on a burst's first sample that has its length in samples.
            start_tag: the key of the tag on the first sample of a burst, such as "squelch_sob".
            end_tag: the key of the tag on the last sample of a burst, such as "squelch_eob".
            envelope: True measures the envelope of real samples, so that the peak is the peak
                envelope power (PEP). It has no effect on complex samples.
            band: (center, width) in Hz, to measure only this band. It needs `sample_rate`.
            label: a name that goes into each message, and so into each row of a log.
            sample_rate: the sample rate in Hz, or None if unknown. An `rx_rate` tag replaces it.
            remove_dc: True subtracts the DC offset, which is estimated as the mean of the samples.
                A float or complex number is a known DC offset (an amplitude) to subtract.
            clip_level: the amplitude at which I or Q counts as clipped. Use None for samples that
                have no full scale, such as volts.
            offset_db: calibration in dB, such as from dBFS to dBm. It is added to absolute powers.
            unit: the name of the unit of the calibrated powers, such as "dBm". None gives "dBFS",
                or "dB" if `offset_db` is not 0 or `clip_level` is None.
            oversample: 1, 2, 4 or 8. Above 1, the peaks between the samples (true peak) count too.
            backend: "python" (NumPy), "native" (C++), or "auto" for C++ where it is installed.
            buffer_size: the least input buffer in samples. A larger one is faster, but adds
                latency. None is 5 ms at `sample_rate`. It is never smaller than GNU Radio's
                default.
        """
        self._find = options.choice("find", find, ("power", "sob_eob", "length_tag", "pdu"))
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
        )
        if find != "power":
            checked = replace(checked, gate_db=None)
        elif checked.gate_db is None:
            raise ValueError("gate_db must be a level in dBFS or 'auto' to find bursts by power")
        self._keys = [_key("length_tag", length_tag)] if find == "length_tag" else []
        if find == "sob_eob":
            self._keys = [_key("start_tag", start_tag), _key("end_tag", end_tag)]
            if start_tag == end_tag:
                raise ValueError(f"end_tag must differ from start_tag, not be {end_tag!r} too")

        self._awaited = AwaitedTags(*map(pmt.symbol_to_string, self._keys))
        in_sig = None if find == "pdu" else [sample_type(self._is_complex)]
        self._set_up(checked, in_sig, buffer_size, label)
        self._timeline = Timeline(checked.sample_rate)
        self._position = 0
        self._reports: deque[Report] = deque(maxlen=_REMEMBERED)
        self._bursts = self._new_bursts()
        if find == "pdu":
            self._accept_messages("pdus")

    @locked
    def reports(self) -> list[Report]:
        """Return a `Report` for each of the last 1000 bursts, during the run or after it."""
        self._catch_up()
        return list(self._reports)

    @locked
    def reset(self) -> None:
        """Clear the list of reports, and restart the estimates of noise floor and DC offset."""
        self._start_again()
        self._reports.clear()

    def _recalibrate(self) -> None:
        bursts = self._bursts
        (bursts if isinstance(bursts, MarkedBursts) else bursts.statistics).options = self._options

    def _start_again(self) -> None:
        if isinstance(self._bursts, GatedBursts):
            self._publish(self._bursts.stop_waiting())
        self._bursts = self._new_bursts()

    def _new_bursts(self) -> GatedBursts | MarkedBursts:
        where = self._options, self._timeline, self._position
        if self._find == "power":
            return GatedBursts(StreamStatistics(*where, low_latency=True))
        return MarkedBursts(*where)

    def _apply_tags_to_all(self, tags: RadioTags) -> None:
        if self._follow_rate(tags.rate):
            self._stream_stops()
            self._start_again()
        tags.apply(self._timeline, self._position)

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        x = inputs[0]
        self._warn_once(self._awaited.look(self, len(x)))
        for tags, start, stop in split_at_radio_tags(self, 0, 0, len(x)):
            self._apply_tags_to_all(tags)
            self._position += stop - start
            if isinstance(self._bursts, MarkedBursts):
                start = self._follow_marks(self._bursts, x, start, stop)
            self._publish(self._bursts.push(x[start:stop]))
        if isinstance(self._bursts, GatedBursts):
            self._watch_gates([self._bursts.statistics], has_stopped=False)
        elif self._bursts.has_gone_on:
            self._warn_once(_GOES_ON)
        self.consume_each(len(x))
        return 0

    def _follow_marks(self, bursts: MarkedBursts, x: Samples, start: int, stop: int) -> int:
        """Push the samples up to the last mark in this range, and return where that is."""
        marks = [tag for key in self._keys for tag in self.get_tags_in_window(0, start, stop, key)]
        for tag in sorted(marks, key=lambda tag: tag.offset):
            at = tag.offset - self.nitems_read(0)
            self._publish(bursts.push(x[start:at]))
            start = at
            if self._find == "length_tag":
                try:
                    self._publish(bursts.begin(options.whole("a length", scalar(tag.value), 1)))
                except (TypeError, ValueError) as error:
                    self._warn(f"tag ignored: {error}")
            elif scalar(tag.value) is False:
                continue
            elif pmt.eq(tag.key, self._keys[0]):
                self._publish(bursts.begin())
            else:
                bursts.end_after(1)
        return start

    def _handle(self, message: Any) -> None:
        """A PDU is placed by its own metadata alone: PDUs need not follow on from each other."""
        metadata, x = read_pdu(message)
        timeline = Timeline(self._timeline.sample_rate)
        RadioTags.of_metadata(metadata, self._warn).apply(timeline, self._position)
        band = self._wanted_band and checked_band(self._wanted_band, timeline.sample_rate)
        checked = replace(self._options, band=band, sample_rate=timeline.sample_rate)
        checked = checked.fitted(x.dtype.kind == "c")
        bursts = MarkedBursts(checked, timeline, self._position)
        self._position += len(x)
        self._publish(bursts.begin(len(x)) + bursts.push(x), metadata)

    def _stream_starts(self, is_new_stream: bool) -> None:
        if is_new_stream:
            self._timeline.forget_time()

    def _stream_stops(self) -> None:
        self._publish(self._bursts.finish())

    @locked
    def _stream_has_stopped(self) -> None:
        self._warn_once(self._awaited.stop())
        if isinstance(self._bursts, GatedBursts):
            self._watch_gates([self._bursts.statistics], has_stopped=True)

    def _publish(self, reports: list[Report], metadata: dict[str, Any] | None = None) -> None:
        for report in reports:
            self._reports.append(report)
            self._note_invalid(report.invalid, INVALID_IN_STATISTICS)
            if text := filter_warning(report):
                self._warn_once(f"in a burst, {text}")
            self._warn_once(true_peak_warning(report))
            if self._has_subscribers(REPORT_PORT):
                entries = self._entries(report)
                entries |= {k: v for k, v in (metadata or {}).items() if k not in entries}
                self.message_port_pub(REPORT_PORT, to_pmt(entries))


class burst_meter_c(_BurstMeter):
    """Measure peak power, average power and their ratio (PAPR) of each burst of complex samples.

    `reports()` returns a `Report` for each of the last 1000 bursts. The arguments are described
    under `__init__`.

    Input:
        One stream of complex samples, or no stream with `find="pdu"`. The tags `rx_time`, `rx_rate`
        and `rx_freq` give the reports their time, sample rate and frequency.

    Output:
        There is no output stream.

    Message ports:
        report: output of `Report.to_dict()` for each burst.
        cmd: input for the commands `reset`, `offset_db` (dB) and `band` (Hz).
        pdus: input for bursts as protocol data units (PDUs). It exists only with `find="pdu"`.

    Example:
        Two bursts of 1000 samples have amplitudes of 0.1 and 0.5.

        >>> from gnuradio import blocks, gr, papr
        >>> idle = [0] * 1000
        >>> source = blocks.vector_source_c(idle + [0.1j] * 1000 + idle + [0.5j] * 1000 + idle)
        >>> graph, meter = gr.top_block(), papr.burst_meter_c(gate_db=-40)
        >>> graph.connect(source, meter)
        >>> graph.run()
        >>> [(report.samples, round(report.average_db, 2)) for report in meter.reports()]
        [(1000, -20.0), (1000, -6.02)]
    """

    _is_complex = True


class burst_meter_f(_BurstMeter):
    """Measure peak power, average power and their ratio (PAPR) of each burst of real samples.

    `reports()` returns a `Report` for each of the last 1000 bursts. The arguments are described
    under `__init__`.

    Input:
        One stream of real (float) samples, or no stream with `find="pdu"`. The tags `rx_time`,
        `rx_rate` and `rx_freq` give the reports their time, sample rate and frequency.

    Output:
        There is no output stream.

    Message ports:
        report: output of `Report.to_dict()` for each burst.
        cmd: input for the commands `reset`, `offset_db` (dB) and `band` (Hz).
        pdus: input for bursts as protocol data units (PDUs). It exists only with `find="pdu"`.

    Example:
        Two bursts of 1000 samples have amplitudes of 0.1 and 0.5.

        >>> from gnuradio import blocks, gr, papr
        >>> idle = [0] * 1000
        >>> source = blocks.vector_source_f(idle + [0.1] * 1000 + idle + [0.5] * 1000 + idle)
        >>> graph, meter = gr.top_block(), papr.burst_meter_f(gate_db=-40)
        >>> graph.connect(source, meter)
        >>> graph.run()
        >>> [(report.samples, round(report.average_db, 2)) for report in meter.reports()]
        [(1000, -20.0), (1000, -6.02)]
    """

    _is_complex = False
