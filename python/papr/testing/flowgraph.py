"""A flowgraph that feeds a chain of blocks to a sink of ours, under a time limit."""

import threading
from collections.abc import Callable, Sequence
from typing import Any

from ..blocks.runtime.base import Block, Buffers, failure_of, sample_type

# isort: split
# The import above explains a missing GNU Radio.
from gnuradio import blocks, gr

from ..blocks.runtime.locking import locked
from ..inputs.statistics_options import StatisticsOptions
from ..measurements.conditioning.chain import Conditioning
from ..measurements.spectrum.power_spectrum import Spectrum
from ..measurements.spectrum.running import ConditionedSpectrum

BUFFER_SIZE = 1 << 18
"""Samples before the sink. Latency is no matter here, and speed is."""

_stuck: list["Capture"] = []
"""Flowgraphs that would not stop. Collecting one would wait for it for ever."""


class SpectrumSink(Block):
    def __init__(
        self, running: ConditionedSpectrum, checked: StatisticsOptions, is_complex: bool
    ) -> None:
        super().__init__("spectrum_sink", [sample_type(is_complex)], None, buffer_size=BUFFER_SIZE)
        self._running = running
        self._conditioning = Conditioning(checked)

    @locked
    def spectrum(self) -> Spectrum | None:
        """End the stream, and return its spectrum."""
        for piece in self._conditioning.finish():
            self._running.follow(piece)
        return self._running.spectrum()

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        for piece in self._conditioning.push(inputs[0]):
            self._running.follow(piece)
        self.consume_each(len(inputs[0]))
        return 0


class Capture:
    def __init__(
        self,
        chain: Sequence[Any],
        samples: int | None,
        skip: int,
        is_complex: bool | None,
        make_sink: Callable[[bool], Any],
    ) -> None:
        """`make_sink` is told whether the samples are complex."""
        last, port = chain[-1] if isinstance(chain[-1], tuple) else (chain[-1], 0)
        if not hasattr(last, "output_signature"):
            raise TypeError(f"chain must hold GNU Radio blocks, not {type(last).__name__}")
        signature = last.output_signature()
        item_size = signature.sizeof_stream_item(port) if signature.max_streams() else 0
        if is_complex is None:
            is_complex = item_size != gr.sizeof_float
        size = gr.sizeof_gr_complex if is_complex else gr.sizeof_float
        if not item_size or item_size % size:
            raise ValueError(f"chain must end in complex or float items, not of {item_size} bytes")

        self._sink = make_sink(is_complex)
        self._blocks = list(chain)
        if item_size > size:
            self._blocks.append(blocks.vector_to_stream(size, item_size // size))
        if skip:
            self._blocks.append(blocks.skiphead(size, skip))
        if samples:
            self._blocks.append(blocks.head(size, samples))
        self._graph = gr.top_block()
        self._graph.connect(*self._blocks, self._sink)

    def run(self, timeout: float, stop_timeout: float) -> bool:
        """Return whether the graph finished by itself."""
        self._graph.start()
        waiter = threading.Thread(target=self._graph.wait, daemon=True)
        waiter.start()
        try:
            waiter.join(timeout)
            return not waiter.is_alive()
        finally:
            self._graph.stop()
            waiter.join(stop_timeout)
            if waiter.is_alive():
                _stuck.append(self)

    def sink(self) -> Any:
        """Return it, or raise what it failed with."""
        if failure := failure_of(self._sink):
            raise failure
        return self._sink
