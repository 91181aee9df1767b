"""A flowgraph that feeds a chain of blocks to an analyzer, under a time limit."""

import threading
from collections.abc import Sequence
from typing import Any

from gnuradio import blocks, gr

from ..measurements.reports.report import Report
from .analyzer import analyzer_c, analyzer_f
from .runtime.base import failure_of

_stuck: list["Capture"] = []
"""Flowgraphs that would not stop. Collecting one would wait for it for ever."""


class Capture:
    def __init__(
        self, chain: Sequence[Any], samples: int | None, skip: int, settings: dict[str, Any]
    ) -> None:
        last, port = chain[-1] if isinstance(chain[-1], tuple) else (chain[-1], 0)
        if not hasattr(last, "output_signature"):
            raise TypeError(f"chain must hold GNU Radio blocks, not {type(last).__name__}")
        signature = last.output_signature()
        item_size = signature.sizeof_stream_item(port) if signature.max_streams() else 0
        settings = dict(settings)
        is_complex = settings.pop("is_complex", item_size != gr.sizeof_float)
        size = gr.sizeof_gr_complex if is_complex else gr.sizeof_float
        if not item_size or item_size % size:
            raise ValueError(f"chain must end in complex or float items, not of {item_size} bytes")

        self._analyzer = (analyzer_c if is_complex else analyzer_f)(interval=0, **settings)
        self._blocks = list(chain)
        if item_size > size:
            self._blocks.append(blocks.vector_to_stream(size, item_size // size))
        if skip:
            self._blocks.append(blocks.skiphead(size, skip))
        if samples:
            self._blocks.append(blocks.head(size, samples))
        self._graph = gr.top_block()
        self._graph.connect(*self._blocks, self._analyzer)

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

    def report(self) -> Report:
        if failure := failure_of(self._analyzer):
            raise failure
        return self._analyzer.report()
