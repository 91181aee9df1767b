"""Delivers a block's last messages, and those of the block that ends last.

When a block ends, the scheduler tells all who take its messages to end too. It does so before the
block's `stop()`, which is the first that a Python block hears of it, and though they may have other
senders. So while a block of ours runs, its subscribers hang on outlets: blocks outside the
flowgraph, of which the scheduler knows nothing. The last of our senders passes on the end itself.
"""

import contextlib
import threading
import time
from collections import Counter
from collections.abc import Callable
from typing import Any
from weakref import WeakMethod, WeakSet

import pmt

from .stock import basic_block

_GRACE_SECONDS = 0.01
"""A stock block that gets a message and the end at once may see only the end."""

_lock = threading.RLock()
_running_senders: Counter[str] = Counter()
"""By the alias of their receiver."""
_receivers: WeakSet[Any] = WeakSet()


def accept_late_messages(block: basic_block) -> None:
    """Have our senders call the block's `_catch_up` after each message to it."""
    with _lock:
        _receivers.add(block)


class _Outlet:
    """Leads to one receiver."""

    def __init__(self, receiver: str) -> None:
        self.block = basic_block("outlet", None, None)
        self.ports: set[str] = set()
        ours = [block for block in _receivers if block.alias() == receiver]
        self.catch_up: Callable[[], Any] = WeakMethod(ours[0]._catch_up) if ours else lambda: None

    def subscribe(self, port: Any, target: Any) -> None:
        if str(port) not in self.ports:
            self.ports.add(str(port))
            self.block.message_port_register_out(port)
        self.block.message_port_sub(port, target)


class Outlets:
    def __init__(self) -> None:
        self._outlets: dict[str, _Outlet] = {}
        self._sent_at = 0.0

    def take_over(self, block: basic_block) -> None:
        """Move the block's subscribers here. The flowgraph gives it them anew before each start."""
        outlets: dict[str, _Outlet] = {}
        ports = block.message_ports_out()
        with _lock:
            for port in (pmt.vector_ref(ports, i) for i in range(pmt.length(ports))):
                while pmt.is_pair(targets := block.message_subscribers(port)):
                    target = pmt.car(targets)
                    block.message_port_unsub(port, target)
                    if (receiver := str(pmt.car(target))) not in outlets:
                        outlets[receiver] = _Outlet(receiver)
                    outlets[receiver].subscribe(port, target)
            _running_senders.update(outlets.keys())
        self._outlets = outlets

    def has_subscribers(self) -> bool:
        return bool(self._outlets)

    def send(self, port: Any, message: Any) -> None:
        for outlet in self._outlets.values():
            if str(port) not in outlet.ports:
                continue
            with contextlib.suppress(RuntimeError):  # The receiver is gone, with its flowgraph.
                outlet.block.message_port_pub(port, message)
            if catch_up := outlet.catch_up():
                catch_up()
            else:
                self._sent_at = time.monotonic()

    def close(self, has_ended: bool) -> None:
        """The block's thread ends. What it sends later still goes out."""
        if has_ended:
            time.sleep(max(0, self._sent_at + _GRACE_SECONDS - time.monotonic()))
        with _lock:
            for receiver, outlet in self._outlets.items():
                _running_senders[receiver] -= 1
                if _running_senders[receiver] <= 0:
                    del _running_senders[receiver]
                    if has_ended:
                        outlet.block.notify_msg_neighbors()
