"""Delivers a block's last report.

At the end of a stream, the scheduler tells a block's subscribers to end. It does so before the
block's `stop()`, which is the first that a Python block hears of it, and though they may have other
senders. So while the block runs, the one subscriber of its reports is an outlet: a block outside
the flowgraph, which passes on the messages, and the end after the last of them.
"""

import contextlib
import threading
import time
from collections.abc import Iterator, Sequence
from typing import Any
from weakref import WeakSet

import pmt

from .inbox import late_receivers, queued
from .life_cycle import LifeCycle
from .locking import locked
from .stock import basic_block

_END = pmt.intern("system")
_GRACE_SECONDS = 0.01
"""A stock block that gets a message and the end at once may see only the end."""

_lock = threading.Lock()
_open: WeakSet["Outlet"] = WeakSet()


class Outlet:
    def __init__(self, ports: Sequence[Any]) -> None:
        self._relay = basic_block("outlet", None, None)
        self.ports = ports
        for port in ports:
            self._relay.message_port_register_in(port)
            self._relay.message_port_register_out(port)
        self._receivers: set[str] = set()
        self._sent_at = 0.0

    def open(self, block: basic_block) -> None:
        """Take the place of the subscribers. The flowgraph gives the block them at each start."""
        for port, target in self._subscribers(self._relay):
            self._relay.message_port_unsub(port, target)
        self._take_subscribers(block)
        with _lock:
            self._receivers = {str(pmt.car(to)) for _, to in self._subscribers(self._relay)}
            _open.add(self)

    def give_back(self, block: basic_block) -> None:
        """For the rest of this run, leave the subscribers where `msg_disconnect` looks for them."""
        for port, target in self._subscribers(self._relay):
            self._relay.message_port_unsub(port, target)
            block.message_port_sub(port, target)

    def pass_on(self) -> None:
        """Call it after the block has sent a message."""
        for port in self.ports:
            for message in queued(self._relay, port):
                with contextlib.suppress(RuntimeError):  # A receiver is gone, with its flowgraph.
                    self._relay.message_port_pub(port, message)
                self._sent_at = time.monotonic()
        for receiver in filter(None, map(late_receivers.get, self._receivers)):
            receiver._catch_up()

    def close(self, block: basic_block) -> None:
        """If the stream has ended, so do the receivers that no other outlet leads to."""
        if has_ended := bool(list(queued(self._relay, _END))):
            time.sleep(max(0, self._sent_at + _GRACE_SECONDS - time.monotonic()))
        with _lock:
            _open.discard(self)
            busy = {receiver for other in _open for receiver in other._receivers}
        if has_ended:
            for port, target in self._subscribers(self._relay):
                if str(pmt.car(target)) in busy:
                    self._relay.message_port_unsub(port, target)
            self._relay.notify_msg_neighbors()
        self._take_subscribers(block)

    def _take_subscribers(self, block: basic_block) -> None:
        for port, target in self._subscribers(block):
            block.message_port_unsub(port, target)
            if str(pmt.car(target)) != self._relay.alias():
                self._relay.message_port_sub(port, target)
        for port, _ in self._subscribers(self._relay):
            block.message_port_sub(port, pmt.cons(self._relay.alias_pmt(), port))

    def _subscribers(self, block: basic_block) -> Iterator[tuple[Any, Any]]:
        for port in self.ports:
            targets = block.message_subscribers(port)
            yield from ((port, pmt.nth(n, targets)) for n in range(pmt.length(targets)))


class SendsMessages(LifeCycle):
    def _send_on(self, *ports: Any) -> None:
        """Open the block's output ports. Call it once, as the block is made."""
        for port in ports:
            self.message_port_register_out(port)
        self._outlet = Outlet(ports)

    @locked
    def message_port_pub(self, port_id: Any, msg: Any) -> None:
        self.gateway.message_port_pub(port_id, msg)
        self._outlet.pass_on()

    def _has_subscribers(self, port: Any) -> bool:
        return not pmt.is_null(self.message_subscribers(port))

    @locked
    def _on_rewiring(self) -> None:
        super()._on_rewiring()
        if self._is_running:
            self._outlet.give_back(self)

    def _before_start(self) -> None:
        super()._before_start()
        self._outlet.open(self)

    def _after_stop(self) -> None:
        super()._after_stop()
        self._outlet.close(self)
