"""The burst meter: a report on each burst."""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np
import pmt

from ..inputs import options
from ..inputs.options import GateLevel
from ..inputs.samples import INVALID_IN_STATISTICS
from ..kernels.constants import Samples
from ..measurements.reports.report import Report
from ..measurements.statistics.bursts import GatedBursts, MarkedBursts
from ..measurements.statistics.options import StatisticsOptions
from .runtime.base import Block, Buffers, MessageBlock, sample_type
from .runtime.messages import REPORT_PORT, scalar, to_pmt
from .runtime.radio_tags import split_at_radio_tags
from .runtime.stream_end import EndSensor, WithEndSensor
from .runtime.variants import variant

_REMEMBERED = 1000
_BATCH = 1 << 16
"""Only the end sensor sees this buffer, so its size delays no source."""
_START, _END = pmt.intern("tx_sob"), pmt.intern("tx_eob")


class _Reporter(Block):
    """What the burst meter offers, wherever its bursts come from."""

    def _report_on(self, bursts: GatedBursts | MarkedBursts) -> None:
        self._bursts = bursts
        self._reports: deque[Report] = deque(maxlen=_REMEMBERED)
        self.message_port_register_out(REPORT_PORT)
        self._accept_commands(offset_db=self.set_offset_db)

    def reports(self) -> list[Report]:
        """Return the reports of the last 1000 bursts, during the run or after it."""
        with self._lock:
            return list(self._reports)

    def reset(self) -> None:
        """Forget the reports so far, and what was learnt of the gate level and the DC."""
        with self._lock:
            self._reports.clear()
            self._bursts.reset()

    def offset_db(self) -> float:
        return self._bursts.setup.offset_db

    def set_offset_db(self, offset_db: float) -> None:
        with self._lock:
            self._bursts.setup = replace(self._bursts.setup, offset_db=options.offset_db(offset_db))

    def _publish(self, reports: list[Report]) -> None:
        for report in reports:
            self._reports.append(report)
            self._note_invalid(report.invalid, INVALID_IN_STATISTICS)
            self.message_port_pub(REPORT_PORT, to_pmt(report.to_dict()))


class _PduMeter(MessageBlock, _Reporter):
    def __init__(self, name: str, bursts: MarkedBursts) -> None:
        super().__init__(name, "pdus")
        self._marked = bursts
        self._report_on(bursts)

    def _handle(self, message: Any) -> None:
        vector = pmt.cdr(message) if pmt.is_pair(message) else pmt.PMT_NIL
        if pmt.is_c32vector(vector):
            x: Samples = np.array(pmt.c32vector_elements(vector), np.complex64)
        elif pmt.is_f32vector(vector):
            x = np.array(pmt.f32vector_elements(vector), np.float32)
        else:
            raise ValueError("a PDU must be a pair of metadata and a complex or float vector")
        self._marked.begin(len(x))
        self._publish(self._marked.push(x))


class _StreamMeter(_Reporter):
    """Leaves the last sample that it has read unconsumed.

    The scheduler ends a sink as soon as its input is done and empty. That sample earns one more
    call, in which the last burst's message can still be sent.
    """

    def __init__(
        self,
        name: str,
        is_complex: bool,
        bursts: GatedBursts | MarkedBursts,
        length_key: str | None,
        sensor: EndSensor,
    ) -> None:
        super().__init__(name, [sample_type(is_complex)], None, _BATCH)
        self._length_key = pmt.intern(length_key) if length_key else None
        self._sensor = sensor
        self._left_over = 0
        self._position = 0
        self._report_on(bursts)

    def start(self) -> bool:
        if not self.nitems_read(0):  # A new run, and unlock() too, starts with empty buffers.
            self._left_over = 0
        return super().start()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1 if self._sensor.has_ended() else self._left_over + 1]

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        x = inputs[0]
        for tags, start, stop in split_at_radio_tags(self, 0, self._left_over, len(x)):
            tags.apply(self._bursts.timeline, self._position)
            self._position += stop - start
            if isinstance(self._bursts, MarkedBursts):
                start = self._follow_marks(self._bursts, x, start, stop)
            self._publish(self._bursts.push(x[start:stop]))
        ended = self._sensor.is_last(self.nitems_read(0) + len(x))
        if ended:
            self._publish(self._bursts.finish())
        self._left_over = 0 if ended else 1
        self.consume_each(len(x) - self._left_over)
        return 0

    def _follow_marks(self, bursts: MarkedBursts, x: Samples, start: int, stop: int) -> int:
        """Push the samples up to the last mark in this range, and return where that is."""
        keys = (_START, _END) if self._length_key is None else (self._length_key,)
        marks = [tag for key in keys for tag in self.get_tags_in_window(0, start, stop, key)]
        for tag in sorted(marks, key=lambda tag: tag.offset):
            at = tag.offset - self.nitems_read(0)
            self._publish(bursts.push(x[start:at]))
            start = at
            if self._length_key is not None:
                try:
                    self._publish(bursts.begin(options.whole("a length", scalar(tag.value), 1)))
                except (TypeError, ValueError) as error:
                    self._warn(f"tag ignored: {error}")
            elif scalar(tag.value) is False:
                continue
            elif pmt.eq(tag.key, _START):
                self._publish(bursts.begin())
            else:
                bursts.end_after(1)
        return start


def _burst_meter(
    name: str,
    is_complex: bool,
    /,
    find: str = "power",
    gate_db: GateLevel = "auto",
    *,
    length_tag: str = "packet_len",
    sample_rate: float | None = None,
    remove_dc: bool | complex = False,
    clip_level: float = 0.99,
    offset_db: float = 0.0,
    oversample: int = 1,
    backend: str = "auto",
) -> Any:
    """Sends a message on its `report` port for each burst. `reports()` has the last 1000.

    Args:
        find: "power" finds bursts with the gate; "sob_eob" from `tx_sob` to `tx_eob`;
            "length_tag" by that tag; "pdu" takes them on the `pdus` port, and has no stream input.
        gate_db: for "power", a level in dBFS or "auto".
        length_tag: the key of the tag that holds a burst's length in samples.
        sample_rate: in Hz, for times. An `rx_rate` tag replaces it.

    The other arguments are those of `papr.measure`.
    """
    find = options.choice("find", find, ("power", "sob_eob", "length_tag", "pdu"))
    setup = StatisticsOptions.checked(
        gate_db, remove_dc, oversample, clip_level, offset_db, backend
    )
    rate = None if sample_rate is None else options.positive("sample_rate", sample_rate)
    if find == "power" and setup.gate_db is None:
        raise ValueError("gate_db must be a level in dBFS or 'auto' to find bursts by power")
    if find == "length_tag" and not options.text("length_tag", length_tag):
        raise ValueError("length_tag must be the key of a tag, not empty")
    marked = MarkedBursts(replace(setup, gate_db=None), rate)
    if find == "pdu":
        return _PduMeter(name, marked)
    sensor = EndSensor(np.dtype(sample_type(is_complex)).itemsize)
    bursts = GatedBursts(setup, rate) if find == "power" else marked
    key = length_tag if find == "length_tag" else None
    return WithEndSensor(_StreamMeter(name, is_complex, bursts, key, sensor), sensor, 0, "report")


burst_meter_c = variant("burst_meter_c", _burst_meter)
burst_meter_f = variant("burst_meter_f", _burst_meter)
