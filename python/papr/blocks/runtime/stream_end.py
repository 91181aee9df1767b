"""Lets a Python block see that its input has ended, so that it can write out what it holds.

GNU Radio does not tell a Python block: by the time of `stop()`, its readers may be gone. But it
does show whether another block is done, so a stock copy block goes in front.
"""

from typing import Any

from gnuradio import blocks, gr

from .life_cycle import detail_of
from .lifetime import keep_alive
from .outlet import SendsMessages


class EndSensor:
    def __init__(self, item_size: int) -> None:
        self.copy = blocks.copy(item_size)

    def has_ended(self) -> bool:
        """Whether no more items will arrive. Some may still be waiting."""
        return bool((detail := detail_of(self.copy)) and detail.done())

    def is_last(self, stop: int) -> bool:
        """Whether the stream has ended, and just before item number `stop`."""
        return self.has_ended() and bool(self.copy.nitems_written(0) == stop)


class WithEndSensor(gr.hier_block2):  # type: ignore[misc]
    """A block behind its sensor, as one block with the same ports and methods.

    A hierarchical block with message ports holds itself. So GNU Radio never frees it, and those
    of its methods that visit all parts go round until they crash. These are written out here.
    """

    def __init__(self, inner: Any) -> None:
        outputs = inner.output_signature().max_streams()
        super().__init__(
            inner.name(),
            gr.io_signature(1, 1, inner.input_signature().sizeof_stream_item(0)),
            gr.io_signature(outputs, outputs, inner.output_signature().sizeof_stream_item(0)),
        )
        self._inner = inner
        # The C++ halves, since this object is what keeps the Python ones alive.
        outside, copy, block = self._impl, inner._sensor.copy, inner.gateway
        self._parts = copy, block
        self.connect(outside, copy, block)
        for port in range(outputs):
            self.connect((block, port), (outside, port))
        self.message_port_register_hier_in("cmd")
        self._message_edges = [(outside, "cmd", block, "cmd")]
        for name in map(str, inner._outlet.ports if isinstance(inner, SendsMessages) else []):
            self.message_port_register_hier_out(name)
            self._message_edges.append((block, name, outside, name))
        for edge in self._message_edges:
            self.msg_connect(*edge)

    def __del__(self) -> None:
        for edge in vars(self).get("_message_edges", []):
            try:
                self.msg_disconnect(*edge)
            except RuntimeError:  # It finds no subscriber to remove, but the edge is gone.
                continue
        if "_impl" in vars(self):
            self._impl.disconnect_all()

    def to_basic_block(self) -> Any:
        if keep_alive(self):
            self._inner._on_rewiring()
        return self._impl.to_basic_block()

    def set_processor_affinity(self, mask: list[int]) -> None:
        for part in self._parts:
            part.set_processor_affinity(mask)

    def unset_processor_affinity(self) -> None:
        for part in self._parts:
            part.unset_processor_affinity()

    def processor_affinity(self) -> Any:
        return self._inner.processor_affinity()

    def set_log_level(self, level: str) -> None:
        for part in self._parts:
            part.set_log_level(level)

    def log_level(self) -> Any:
        return self._inner.log_level()

    def __getattr__(self, name: str) -> Any:
        """The base class has one of its own in GNU Radio 3.10.5, but not in 3.10.12."""
        for part in map(vars(self).get, ("_impl", "_inner")):
            if part is not None and hasattr(part, name):
                return getattr(part, name)
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def __dir__(self) -> list[str]:
        """In 3.10.12 the base class calls this as it is made, before there is an inner block."""
        names = set(dir(self._inner) if "_inner" in vars(self) else []) - set(dir(gr.basic_block))
        return [*super().__dir__(), *(name for name in names if name[0] != "_")]
