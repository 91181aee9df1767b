"""The NumPy meter where results do not keep step with samples: on frames, and for true peak."""

from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...inputs.samples import INVALID_IN_WINDOWS
from ..common.awaited import AwaitedTags
from ..runtime.base import Block, Buffers, sample_type
from ..runtime.stream_end import EndSensor
from .block_options import MeterBlockOptions
from .numpy_meter import NumpyMeter


class GeneralMeter(NumpyMeter, Block):
    def _set_up(self, checked: MeterBlockOptions, sensor: EndSensor | None = None) -> None:
        super()._set_up(checked, sensor)
        self._sync_key = pmt.intern(checked.sync_tag) if checked.sync_tag else None
        self._awaited = AwaitedTags(checked.sync_tag)
        self._tags_ahead: deque[tuple[int, Any]] = deque()
        """Tags on samples that are not measured yet, each with the sample's position."""
        self._tags_due: list[Any] = []
        """Tags for the next frame."""
        if checked.framing.hops:
            self.set_tag_propagation_policy(gr.TPP_DONT)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._meter.held and self._sensor and self._sensor.has_ended() else 1]

    def _stream_starts(self, is_new_stream: bool) -> None:
        super()._stream_starts(is_new_stream)
        if is_new_stream:
            self._tags_ahead.clear()
            self._tags_due.clear()

    def _stream_stops(self) -> None:
        super()._stream_stops()
        self._warn_once(self._awaited.stop())

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        self._follow_ports(outputs)
        room = len(outputs[0]) * self._framing.closest_results
        items = inputs[0][: room // self._options.vlen]
        ending = not len(items) and self._sensor and self._sensor.is_last(self.nitems_read(0))
        if self._framing.hops:
            self._collect_tags(len(items))
        to_flush = min(room, self._meter.held) if ending else 0
        written = self._measure(items.ravel(), to_flush, outputs)
        self.consume_each(len(items))
        self._note_invalid(self._meter.invalid, INVALID_IN_WINDOWS)
        return written

    def _collect_tags(self, items: int) -> None:
        self._warn_once(self._awaited.look(self, items))
        first, arrived = self.nitems_read(0), self._meter.position + self._meter.held
        for tag in sorted(self.get_tags_in_window(0, 0, items), key=lambda tag: tag.offset):
            self._tags_ahead.append((arrived + (tag.offset - first) * self._options.vlen, tag))

    def _measure(self, x: Any, to_flush: int, outputs: Buffers) -> int:
        """Take `x`, or else flush, stopping at each tag. A tag goes to the next frame to end."""
        meter, written = self._meter, 0
        while len(x) or to_flush:
            while self._tags_ahead and self._tags_ahead[0][0] <= meter.position:
                self._reach_tag(self._tags_ahead.popleft()[1])
            to_tag = self._tags_ahead[0][0] - meter.position if self._tags_ahead else 1 << 62
            outs = [out[written:] for out in outputs]
            if to_flush:
                count = min(to_flush, to_tag)
                results, to_flush = meter.flush(count, outs), to_flush - count
            else:
                count = min(len(x), to_tag + meter.delay - meter.held)
                results, x = meter.process(x[:count], outs), x[count:]
            if results and self._tags_due:
                self._write_tags(self.nitems_written(0) + written, len(outputs))
            written += results
        return written

    def _reach_tag(self, tag: Any) -> None:
        if self._sync_key is not None and pmt.eq(tag.key, self._sync_key):
            self._meter.restart()
            self._tags_due = [due for due in self._tags_due if not pmt.eq(due.key, tag.key)]
        self._tags_due.append(tag)

    def _write_tags(self, offset: int, ports: int) -> None:
        for tag in self._tags_due:
            for port in range(ports):
                self.add_item_tag(port, offset, tag.key, tag.value, tag.srcid)
        self._tags_due.clear()


class TruePeakMeter(GeneralMeter):
    """Holds samples back, and sends their results once its sensor sees the end of the stream."""

    def __init__(self, checked: MeterBlockOptions) -> None:
        item_size = np.dtype(sample_type(checked.is_complex)).itemsize * checked.vlen
        self._set_up(checked, EndSensor(item_size))
