"""The peak reducer: crest factor reduction of a stream."""

from collections import deque
from typing import TYPE_CHECKING, Any

import numpy as np
import pmt
from gnuradio import gr

from ..inputs import options
from ..kernels.backends import backend_name
from ..kernels.constants import Samples
from ..signals.peak_reduction import INVALID_BECOME_ZERO, Bands, Cost, PeakReducer
from .runtime.base import BATCH, Block, Buffers
from .runtime.messages import REPORT_PORT, scalar, to_pmt
from .runtime.stream_end import EndSensor, WithEndSensor

if TYPE_CHECKING:  # `WithEndSensor` would let any name pass for a method.
    from .runtime.stock import basic_block as _Outer
else:
    _Outer = WithEndSensor

_END_OF_BURST = pmt.intern("tx_eob")
_VALUE_PORT, _EVM_PERCENT = pmt.intern("value"), pmt.intern("evm_percent")
_BATCH_SECONDS = 0.002
_MAX_BATCH = 1 << 16
_CHECKED = 1 << 17
"""Samples of each report whose true peak is measured. To measure all would slow the block."""


class _ReducerBlock(Block):
    """Places in the stream are counted here, since GNU Radio's counts start again with a graph."""

    def __init__(
        self, reducer: PeakReducer, sensor: EndSensor, batch: int, interval: int, length_tag: str
    ) -> None:
        self._reducer = reducer
        self._sensor = sensor
        super().__init__("peak_reducer_cc", [np.complex64], [np.complex64], batch)
        self._interval = interval
        self._length_key = pmt.intern(length_tag) if length_tag else None
        self._cost = Cost(0, 0, None, 0.0)
        self._warned_of_target = False
        self._start_stream()
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.set_min_output_buffer(0, 2 * batch)  # The form for all ports prints.
        self.message_port_register_out(REPORT_PORT)
        self.message_port_register_out(_VALUE_PORT)
        self._accept_commands(papr_db=self._set_papr_db, ceiling_db=self._set_ceiling_db)

    def start(self) -> bool:
        self._sensor.copy.set_relative_rate(1, 1)  # No block works until all have started.
        self.set_max_output_buffer(0, -1)  # Or the next run would get a small buffer, and say so.
        return super().start()

    def _ask_for_room(self) -> None:
        """Before the sensor too, and for the delay: a block that takes both our input and our
        output would otherwise stall the graph.
        """
        super()._ask_for_room()
        self._sensor.copy.set_relative_rate(1, max(self._batch, self._reducer.delay))

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        has_tail = self._taken > self._written and self._sensor.has_ended()
        return [0 if self._done or has_tail else 1]

    def _set_papr_db(self, papr_db: float | None) -> None:
        with self._lock:
            self._set_target(papr_db, self._reducer.ceiling_db)

    def _set_ceiling_db(self, ceiling_db: float | None) -> None:
        with self._lock:
            self._set_target(self._reducer.papr_db, ceiling_db)

    def _set_target(self, papr_db: float | None, ceiling_db: float | None) -> None:
        with self._lock:
            before = self._reducer.papr_db, self._reducer.ceiling_db
            if (papr_db, ceiling_db) != before:
                self._reducer.set_target(papr_db, ceiling_db)
                self._report(*before)
                self._warned_of_target = False

    def _start_stream(self) -> None:
        self._taken = self._reported = self._written = 0
        self._done: deque[Samples] = deque()
        self._tags: deque[tuple[int, Any]] = deque()
        self._burst_ends: set[int] = set()

    def _on_end(self) -> None:
        """If it was the reader that ended, what is held must not reach the next stream."""
        self._report_now()
        self._reducer.finish()
        self._reducer.take_cost()
        self._start_stream()

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        out = outputs[0]
        if sum(map(len, self._done)) < len(out):
            frame = self._reducer.frame
            is_in_place = not self._done and len(out) > 2 * frame
            x = inputs[0][: len(out) - frame * is_in_place]
            is_last = self._sensor.is_last(self.nitems_read(0) + len(x))
            self._collect_tags(len(x))
            self._take(x, out if is_in_place else None)
            self.consume_each(len(x))
            if is_last:
                self._end_burst()
        return self._write(out)

    def _collect_tags(self, count: int) -> None:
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

    def _take(self, x: Samples, room: Samples | None) -> None:
        """The first part's samples go to `room`, where `_write` finds them and spares a copy."""
        ends = sorted(self._burst_ends, reverse=True)
        while len(x):
            count = min(len(x), self._interval - self._taken % self._interval)
            if ends:
                count = min(count, ends[-1] - self._taken)
            self._keep(self._reducer.push(x[:count], room))
            room = None
            self._taken += count
            x = x[count:]
            if ends and ends[-1] == self._taken:
                self._burst_ends.remove(ends.pop())
                self._end_burst()
            elif not self._taken % self._interval:
                self._report_now()

    def _end_burst(self) -> None:
        self._keep(self._reducer.finish())
        self._report_now()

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

    def _report_now(self) -> None:
        self._report(self._reducer.papr_db, self._reducer.ceiling_db)

    def _report(self, papr_db: float | None, ceiling_db: float | None) -> None:
        """Report on the samples since the last report, which were reduced to these targets."""
        cost = self._reducer.take_cost()
        self._note_invalid(cost.invalid, INVALID_BECOME_ZERO)
        if not cost.samples:
            return
        self._cost = cost
        if cost.excess_db and not self._warned_of_target:
            self._warned_of_target = True
            self._warn(cost.shortfall)
        if self._outlets.has_subscribers():
            message = {
                "evm": cost.evm,
                "excess_db": cost.excess_db,
                "target_papr_db": papr_db,
                "ceiling_db": ceiling_db,
                "sample_offset": self._reported,
                "samples": cost.samples,
            }
            self._send(REPORT_PORT, to_pmt(message))
            percent = round(100.0 * (cost.evm or 0), 2)
            self._send(_VALUE_PORT, pmt.cons(_EVM_PERCENT, pmt.from_double(percent)))
        self._reported += cost.samples


class peak_reducer_cc(_Outer):
    """Lowers the peaks of complex samples. Output n is that of input n, and has its tags."""

    def __init__(
        self,
        papr_db: float | None,
        band: Bands,
        sample_rate: float,
        backend: str = "auto",
        *,
        ceiling_db: float | None = None,
        interval: float = 1_000_000,
        length_tag: str = "",
    ) -> None:
        """
        Args:
            interval: samples between messages on the `report` port. A burst's end sends one too.
                With each, `value` sends the EVM in percent, as a pair for the stock gauges.
            length_tag: the key of a tag that gives a burst's length, such as "packet_len". Such
                a burst comes out without waiting for more, as one that ends with `tx_eob` does.

        The other arguments are those of `papr.reduce_peaks`. The setters work while the graph
        runs, as do the commands `papr_db` and `ceiling_db` on the `cmd` port.
        """
        self._reducer = PeakReducer(
            papr_db, band, sample_rate, backend, ceiling_db, checked=_CHECKED
        )
        self._backend = backend_name(backend)
        sensor = EndSensor(gr.sizeof_gr_complex)
        self._block = _ReducerBlock(
            self._reducer,
            sensor,
            int(min(max(sample_rate * _BATCH_SECONDS, BATCH), _MAX_BATCH)),
            options.whole("interval", interval, 1),
            options.text("length_tag", length_tag),
        )
        WithEndSensor.__init__(self, self._block, sensor)  # type: ignore[arg-type]

    def papr_db(self) -> float | None:
        return self._reducer.papr_db

    def set_papr_db(self, papr_db: float | None) -> None:
        self._block._set_papr_db(papr_db)

    def ceiling_db(self) -> float | None:
        return self._reducer.ceiling_db

    def set_ceiling_db(self, ceiling_db: float | None) -> None:
        self._block._set_ceiling_db(ceiling_db)

    def set_target(self, papr_db: float | None, ceiling_db: float | None) -> None:
        """Set both at once, as a change from one kind of target to the other needs."""
        self._block._set_target(papr_db, ceiling_db)

    def delay(self) -> int:
        """Return how many more samples must come in, at the most, before one goes out."""
        return self._reducer.delay

    def evm(self) -> float | None:
        """Return the EVM of the latest report, as a fraction. None before the first."""
        return self._block._cost.evm

    def excess_db(self) -> float:
        """Return how far the latest report found peaks over the target: 0 where it was met."""
        return self._block._cost.excess_db

    def backend(self) -> str:
        """Return "python" or "native"."""
        return self._backend
