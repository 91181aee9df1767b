"""Lets a block handle the messages that arrive after its own thread has ended."""

from collections.abc import Iterator
from typing import Any
from weakref import WeakValueDictionary

import pmt

from .life_cycle import LifeCycle
from .locking import locked
from .stock import basic_block

late_receivers: WeakValueDictionary[str, Any] = WeakValueDictionary()
"""By alias, blocks whose `_catch_up` handles a message even after their own thread has ended."""


def queued(block: basic_block, port: Any) -> Iterator[Any]:
    """Take the messages that wait at an input port."""
    while not block.empty_p(port):
        yield block.delete_head_nowait(port)


class ReceivesMessages(LifeCycle):
    _inbox: Any = None

    def _accept_messages(self, port: str) -> None:
        """Open an input port, whose messages go to `_handle`."""
        self._inbox = pmt.intern(port)
        self.message_port_register_in(self._inbox)
        self.set_msg_handler_pybind(self._inbox, "_on_message")

    @locked
    def _on_message(self, message: Any) -> None:
        try:
            self._handle(message)
        except Exception as error:
            self._warn(f"message ignored: {error}")

    def _handle(self, message: Any) -> None:
        raise NotImplementedError

    def _catch_up(self) -> None:
        """Handle the messages that have come since the block's own thread ended."""
        if self._inbox is not None and not self._is_running:
            self._drain()

    @locked
    def _drain(self) -> None:
        for message in queued(self, self._inbox):
            self._on_message(message)

    def _before_start(self) -> None:
        super()._before_start()
        if self._inbox is not None:
            late_receivers[self.alias()] = self

    def _before_stop(self) -> None:
        super()._before_stop()
        self._catch_up()
