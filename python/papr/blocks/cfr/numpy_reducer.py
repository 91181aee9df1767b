"""The peak reducer's block in Python. `gr-papr/blocks/reducer_block.cc` is its twin."""

from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...kernels.constants import Samples
from ...signals.cfr.peak_reduction import INVALID_BECOME_ZERO, PeakReducer, checked_target
from ..common.awaited import AwaitedTags
from ..common.commands import TakesCommands
from ..common.messages import REPORT_PORT, scalar, to_pmt
from ..runtime.base import Block, Buffers
from ..runtime.locking import locked
from ..runtime.outlet import SendsMessages
from ..runtime.stream_end import EndSensor

_END_OF_BURST = pmt.intern("tx_eob")
_VALUE_PORT, _EVM_PERCENT = pmt.intern("value"), pmt.intern("evm_percent")


class ReducerStream(TakesCommands, SendsMessages, Block):
    """Places in the stream are counted here, since GNU Radio's counts start again at `unlock()`."""

    _sensor: EndSensor

    def __init__(
        self, reducer: PeakReducer, interval: int, length_tag: str, buffer_size: int
    ) -> None:
        super().__init__(
            "peak_reducer_cc",
            [np.complex64],
            [np.complex64],
            buffer_size=buffer_size,
            sensor=EndSensor(gr.sizeof_gr_complex),
        )
        self._send_on(REPORT_PORT, _VALUE_PORT)
        self._reducer = reducer
        self._interval = interval
        self._length_key = pmt.intern(length_tag) if length_tag else None
        self._awaited = AwaitedTags(length_tag)
        self._forget_stream()
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._accept_commands("papr_db", "ceiling_db")

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        has_tail = self._taken > self._written and self._sensor.has_ended()
        return [0 if self._done or has_tail else 1]

    @locked
    def set_papr_db(self, papr_db: float | None) -> None:
        self.set_target(papr_db, self._reducer.ceiling_db)

    @locked
    def set_ceiling_db(self, ceiling_db: float | None) -> None:
        self.set_target(self._reducer.papr_db, ceiling_db)

    @locked
    def set_target(self, papr_db: float | None, ceiling_db: float | None) -> None:
        if checked_target(papr_db, ceiling_db) != (self._reducer.papr_db, self._reducer.ceiling_db):
            self._report(is_last=True)
            self._reducer.set_target(papr_db, ceiling_db)
            self._warned_of_target = self._warned_of_ceiling = False

    def _forget_stream(self) -> None:
        self._taken = self._reported = self._written = 0
        self._done: deque[Samples] = deque()
        self._tags: deque[tuple[int, Any]] = deque()
        self._burst_ends: set[int] = set()
        self._evm = self._excess_db = 0.0
        self._warned_of_target = self._warned_of_ceiling = False

    def _stream_starts(self, is_new_stream: bool) -> None:
        if is_new_stream:
            self._reducer.finish()
            self._reducer.take_cost()
            self._forget_stream()

    def _stream_stops(self) -> None:
        self._report(is_last=True)
        self._warn_once(self._awaited.stop())

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        if not self._done:
            x = inputs[0][: len(outputs[0])]
            is_last = self._sensor.is_last(self.nitems_read(0) + len(x))
            self._collect_tags(len(x))
            self._take(x)
            self.consume_each(len(x))
            if is_last:
                self._end_burst()
        return self._write(outputs[0])

    def _collect_tags(self, count: int) -> None:
        self._warn_once(self._awaited.look(self, count))
        shift = self._taken - self.nitems_read(0)
        for tag in sorted(self.get_tags_in_window(0, 0, count), key=lambda tag: tag.offset):
            position = tag.offset + shift
            self._tags.append((position, tag))
            if pmt.eq(tag.key, _END_OF_BURST) and scalar(tag.value) is not False:
                self._burst_ends.add(position + 1)
            elif self._length_key is not None and pmt.eq(tag.key, self._length_key):
                if type(length := scalar(tag.value)) is int and length > 0:
                    self._burst_ends.add(position + length)
                else:
                    self._warn(f"tag ignored: a burst's length cannot be {tag.value}")

    def _take(self, x: Samples) -> None:
        ends = sorted(self._burst_ends, reverse=True)
        while len(x):
            count = min(len(x), self._interval - self._taken % self._interval)
            if ends:
                count = min(count, ends[-1] - self._taken)
            self._keep(self._reducer.push(x[:count]))
            self._taken += count
            x = x[count:]
            if ends and ends[-1] == self._taken:
                self._burst_ends.remove(ends.pop())
                self._end_burst()
            elif not self._taken % self._interval:
                self._report()

    def _end_burst(self) -> None:
        self._keep(self._reducer.finish())
        self._report()

    def _keep(self, y: Samples) -> None:
        if len(y):
            self._done.append(y)

    def _write(self, out: Samples) -> int:
        count = 0
        while self._done and count < len(out):
            y = self._done.popleft()
            fits = min(len(y), len(out) - count)
            out[count : count + fits] = y[:fits]
            count += fits
            if fits < len(y):
                self._done.appendleft(y[fits:])
        while self._tags and self._tags[0][0] < self._written + count:
            position, tag = self._tags.popleft()
            offset = self.nitems_written(0) + position - self._written
            self.add_item_tag(0, offset, tag.key, tag.value, tag.srcid)
        self._written += count
        return count

    def _report(self, is_last: bool = False) -> None:
        """Report on the samples that have come out since the last report."""
        cost = self._reducer.take_cost(is_last)
        self._note_invalid(cost.invalid, INVALID_BECOME_ZERO)
        if not cost.samples:
            return
        self._evm, self._excess_db = cost.evm or 0.0, cost.excess_db
        if cost.shortfall and not self._warned_of_target:
            self._warned_of_target = True
            self._warn(cost.shortfall)
        if cost.ceiling_warning and not self._warned_of_ceiling:
            self._warned_of_ceiling = True
            self._warn(cost.ceiling_warning)
        message = {
            "evm": cost.evm,
            "excess_db": cost.excess_db,
            "target_papr_db": self._reducer.papr_db,
            "ceiling_db": self._reducer.ceiling_db,
            "sample_offset": self._reported,
            "samples": cost.samples,
        }
        self._reported += cost.samples
        if self._has_subscribers(REPORT_PORT):
            self.message_port_pub(REPORT_PORT, to_pmt(message))
        percent = pmt.from_double(round(100 * self._evm, 2))
        self.message_port_pub(_VALUE_PORT, pmt.cons(_EVM_PERCENT, percent))
