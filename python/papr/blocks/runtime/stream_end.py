"""Lets a Python block see that its input has ended, so that it can write out what it holds.

GNU Radio does not tell a Python block: by the time of `stop()`, its readers may be gone. But it
does show whether another block is done, so a stock copy block goes in front.
"""

from typing import Any

import pmt
from gnuradio import blocks, gr

from .base import Block
from .lifetime import Owner, keep_alive


class EndSensor:
    def __init__(self, item_size: int) -> None:
        self.copy = blocks.copy(item_size)

    def has_ended(self) -> bool:
        """Whether no more items will arrive. Some may still be waiting."""
        return bool(self.copy.detail().done())

    def is_last(self, stop: int) -> bool:
        """Whether the stream has ended, and just before item number `stop`."""
        return self.has_ended() and bool(self.copy.nitems_written(0) == stop)


class WithEndSensor(gr.hier_block2, Owner):  # type: ignore[misc]
    """A block behind its sensor, as one block with the same ports and methods."""

    def __init__(self, inner: Block, sensor: EndSensor) -> None:
        outputs = inner.output_signature().max_streams()
        super().__init__(
            inner.name(),
            gr.io_signature(1, 1, inner.input_signature().sizeof_stream_item(0)),
            gr.io_signature(outputs, outputs, inner.output_signature().sizeof_stream_item(0)),
        )
        self._inner = inner
        self.connect(self, sensor.copy, inner)
        for port in range(outputs):
            self.connect((inner, port), (self, port))
        self.message_port_register_hier_in("cmd")
        self.msg_connect(self, "cmd", inner, "cmd")
        ports = inner.message_ports_out()
        for name in (str(pmt.vector_ref(ports, i)) for i in range(pmt.length(ports))):
            self.message_port_register_hier_out(name)
            self.msg_connect(inner, name, self, name)

    def to_basic_block(self) -> Any:
        keep_alive(self)
        return self._impl.to_basic_block()

    def __getattr__(self, name: str) -> Any:
        """The base class has one of its own in GNU Radio 3.10.5, but not in 3.10.12."""
        for part in map(vars(self).get, ("_impl", "_inner")):
            if part is not None and hasattr(part, name):
                return getattr(part, name)
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def __dir__(self) -> list[str]:
        """In 3.10.12 the base class calls this as it is made, before there is an inner block."""
        names = dir(self._inner) if "_inner" in vars(self) else []
        return [*super().__dir__(), *{name for name in names if name[0] != "_"} - set(dir(Block))]
