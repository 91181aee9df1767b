"""A flowgraph that turns the output of a chain of blocks into samples, under a time limit."""

import threading
from collections.abc import Callable, Sequence
from time import monotonic
from typing import Any

import numpy as np

from ..blocks.runtime.base import Block, Buffers, SyncBlock, failure_of, sample_type

# isort: split
# The import above explains a missing GNU Radio.
from gnuradio import blocks, gr

from ..kernels.constants import Samples
from ..recordings.raw import RawFormat
from .links import checked_links, connect

__tracebackhide__ = True

BUFFER_SIZE = 1 << 18
"""Samples before the sink. Latency is no matter here, and speed is."""

_STOP_SECONDS = 2.0
_POLL_SECONDS = 0.05

_stuck: list["Flowgraph"] = []
"""Flowgraphs that would not stop. Collecting one would wait for it for ever."""


class _Decoder(SyncBlock):
    def __init__(self, format: RawFormat) -> None:
        items = [(np.uint8, format.sample_bytes)]
        super().__init__("decoder", items, [sample_type(format.is_complex)])
        self._format = format

    def work(self, input_items: Buffers, output_items: Buffers) -> int:
        output_items[0][:] = self._format.decode(input_items[0].tobytes())
        return len(output_items[0])


class _FunctionSink(Block):
    def __init__(self, take: Callable[[Samples], None], is_complex: bool) -> None:
        super().__init__("function_sink", [sample_type(is_complex)], None, buffer_size=BUFFER_SIZE)
        self._take = take
        self.count = 0

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        self._take(inputs[0])
        self.count += len(inputs[0])
        self.consume_each(len(inputs[0]))
        return 0


class Flowgraph:
    def __init__(
        self,
        chain: Sequence[Any],
        samples: int | None,
        skip: int,
        is_complex: bool | None,
        format: RawFormat | None,
    ) -> None:
        self._links, self._samples = checked_links(chain, format), samples
        last = self._links[-1]
        format = _fitting_format(last.item_size, is_complex, format)
        self.is_complex, size = format.is_complex, format.sample_bytes

        self._ours: list[Any] = [(last.block, last.port)]
        if last.item_size > size:
            self._ours.append(blocks.vector_to_stream(size, last.item_size // size))
        if last.item_size < size:
            self._ours.append(blocks.stream_to_vector(last.item_size, size // last.item_size))
        if skip:
            self._ours.append(blocks.skiphead(size, skip))
        if samples:
            self._ours.append(blocks.head(size, samples))
        if format.number != np.float32:
            self._ours.append(_Decoder(format))
        self._graph = gr.top_block()
        self._sinks: list[Any] = []

    @property
    def arrived(self) -> int:
        return self._sinks[0].count

    def run(self, take: Callable[[Samples], None], sinks: Sequence[Any], timeout: float) -> bool:
        """Give the samples to a function, and to any sinks. Return whether all came in time."""
        self._sinks = [_FunctionSink(take, self.is_complex), *sinks]
        connect(self._graph, self._links)
        self._graph.connect(*self._ours, self._sinks[0])
        for sink in sinks:
            self._graph.connect(self._ours[-1], sink)

        self._graph.start()
        waiter = threading.Thread(target=self._graph.wait, daemon=True)
        waiter.start()
        try:
            has_finished = self._wait(waiter, monotonic() + timeout)
        finally:
            self._graph.stop()
            waiter.join(_STOP_SECONDS)
            if waiter.is_alive():
                _stuck.append(self)
        for block in (*self._ours, *self._sinks):
            if failure := failure_of(block):
                raise failure
        return has_finished

    def _wait(self, waiter: threading.Thread, deadline: float) -> bool:
        """A block that sends messages keeps the graph running after the last sample."""
        while waiter.is_alive():
            if all(sink.nitems_read(0) == self._samples for sink in self._sinks):
                break
            if (left := deadline - monotonic()) <= 0:
                return False
            waiter.join(min(left, _POLL_SECONDS))
        return True


def _fitting_format(item_size: int, is_complex: bool | None, format: RawFormat | None) -> RawFormat:
    """An item holds whole samples. With a stated format, I and Q may also be an item each."""
    if format:
        if item_size % format.sample_bytes and item_size != format.number.itemsize:
            raise ValueError(
                f"format {format} has samples of {format.sample_bytes} bytes, but the chain ends "
                f"in items of {item_size} bytes"
            )
        return format
    is_complex = item_size != gr.sizeof_float if is_complex is None else is_complex
    floats = RawFormat(np.dtype(np.float32), is_complex)
    if item_size % floats.sample_bytes:
        raise ValueError(
            f"chain must end in complex or float items, not of {item_size} bytes. For integers, "
            'give their format, such as format="cs16" or format="cs8"'
        )
    return floats
