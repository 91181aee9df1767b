"""What all the Python blocks share."""

import logging
import threading
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pmt
from numpy.typing import NDArray

from .buffers import views
from .lifetime import is_stopping, keep_alive
from .messages import COMMAND_PORT, read_commands
from .outlets import Outlets, accept_late_messages
from .stock import basic_block, sync_block

if TYPE_CHECKING:
    _Mixin = basic_block
else:
    _Mixin = object

Buffers = Sequence[NDArray[Any]]

BATCH = 1 << 14
"""Samples a call that a block asks room for.

With the default 4096, calls cost more than the work. Much more would make a slow stream lag, since
some sources wait until they have filled the room that they are given.
"""

# Not GNU Radio's logger: on Debian that writes to standard output, where it would corrupt data.
_log = logging.getLogger("gnuradio.papr")


def sample_type(is_complex: bool) -> type:
    return np.complex64 if is_complex else np.float32


def failure_of(block: object) -> Exception | None:
    """Return the exception with which a block of ours ended its stream, if it did."""
    return block._failure if isinstance(block, Guarded) else None


class Guarded(_Mixin):
    """Goes before a stock base class, for a block that no exception can hang.

    The block's work and its message handler run under `_lock`, which setters and getters take too.
    """

    def __init__(self, name: str, in_sig: Any, out_sig: Any, batch: int = 1) -> None:
        super().__init__(name, in_sig, out_sig)
        self._lock = threading.RLock()
        self._batch = batch
        self._commands: dict[str, Callable[[Any], object]] = {}
        self._outlets = Outlets()
        self._inbox: Any = None
        self._is_running = False
        self._warned_of_invalid = False
        self._failure: Exception | None = None
        self._ask_for_room()

    def to_basic_block(self) -> Any:
        keep_alive(self)
        return super().to_basic_block()

    def start(self) -> bool:
        self.set_relative_rate(1, 1)
        self._outlets.take_over(self)
        self._is_running = True
        return True

    def stop(self) -> bool:
        self._is_running = False
        has_ended = bool(self.detail() and (self.detail().done() or self.finished()))
        try:
            with self._lock:
                self._drain()
                if has_ended:
                    self._on_end()
                else:
                    self._on_halt(is_stopping(self))
        except Exception:  # One that left here would abort the process.
            _log.exception("%s failed as it stopped", self.alias())
        self._outlets.close(has_ended)
        self._ask_for_room()
        return True

    def _on_end(self) -> None:
        """The stream has ended. Messages that are sent here still arrive."""

    def _on_halt(self, is_stopped: bool) -> None:
        """The flowgraph is stopped, or else locked. Either way, the stream may yet go on."""

    def _guarded(self, work: Callable[[Buffers, Buffers], int], *buffers: Buffers) -> int:
        try:
            with self._lock:
                return work(*buffers)
        except Exception as error:
            self._failure = error
            _log.exception("%s failed, and ends the stream", self.alias())
            return -1

    def _ask_for_room(self) -> None:
        """The scheduler sizes an input buffer by the reader's decimation, before `start`.

        Posing as a decimator until then gets a large buffer without a history or an output
        multiple, which would hold samples back and drop the last ones.
        """
        self.set_relative_rate(1, self._batch)

    def _warn(self, text: str) -> None:
        _log.warning("%s: %s", self.alias(), text)

    def _note_invalid(self, count: int, text: str) -> None:
        if count and not self._warned_of_invalid:
            self._warned_of_invalid = True
            self._warn(text)

    def _send(self, port: Any, message: Any) -> None:
        """Use this, not `message_port_pub`: `outlets` says why."""
        self._outlets.send(port, message)

    def _accept_commands(self, **commands: Callable[[Any], object]) -> None:
        """Open the `cmd` port. A `reset` command that is false does nothing."""
        self._commands = commands
        self.message_port_register_in(COMMAND_PORT)
        self.set_msg_handler(COMMAND_PORT, self._on_command)

    def _on_command(self, message: Any) -> None:
        try:
            commands = read_commands(message)
        except ValueError as error:
            self._warn(f"message ignored: {error}")
            return
        for key, value in commands:
            try:
                if key not in self._commands:
                    raise ValueError(f"{key!r} is not one of {', '.join(self._commands)}")
                if not (key == "reset" and value is False):
                    self._commands[key](value)
            except Exception as error:
                self._warn(f"message ignored: {error}")

    def _accept_messages(self, port: str) -> None:
        """Open an input port, whose messages go to `_handle`."""
        self._inbox = pmt.intern(port)
        self.message_port_register_in(self._inbox)
        self.set_msg_handler(self._inbox, self._on_message)
        accept_late_messages(self)

    def _on_message(self, message: Any) -> None:
        try:
            with self._lock:
                self._handle(message)
        except Exception as error:
            self._warn(f"message ignored: {error}")

    def _handle(self, message: Any) -> None:
        raise NotImplementedError

    def _catch_up(self) -> None:
        """Handle the messages that have come since the block's own thread ended."""
        if not self._is_running:
            self._drain()

    def _drain(self) -> None:
        with self._lock:
            while self._inbox is not None and not self.empty_p(self._inbox):
                self._on_message(self.delete_head_nowait(self._inbox))


class Block(Guarded, basic_block):
    """A general block that takes whatever input there is. Subclasses write `_work`."""

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1] * ninputs

    def handle_general_work(
        self, noutput_items: int, ninput_items: list[int], inputs: list[Any], outputs: list[Any]
    ) -> int:
        """What the scheduler calls."""
        return self.general_work(
            views(inputs, self.in_sig(), ninput_items),
            views(outputs, self.out_sig(), [noutput_items] * len(outputs)),
        )

    def general_work(self, inputs: Buffers, outputs: Buffers) -> int:
        return self._guarded(self._work, inputs, outputs)

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        raise NotImplementedError


class SyncBlock(Guarded, sync_block):
    """A `gr.sync_block` whose `work` gets all the input there is, not a power of two's worth."""

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [self.output_multiple() + self.history() - 1] * ninputs

    def handle_general_work(
        self, noutput_items: int, ninput_items: list[int], inputs: list[Any], outputs: list[Any]
    ) -> int:
        """What the scheduler calls."""
        before = self.history() - 1
        count = min(noutput_items, min(ninput_items) - before)
        count -= count % self.output_multiple()
        done = self._guarded(
            self.work,
            views(inputs, self.in_sig(), [count + before] * len(inputs)),
            views(outputs, self.out_sig(), [count] * len(outputs)),
        )
        self.consume_each(max(done, 0))
        return done

    def work(self, input_items: Buffers, output_items: Buffers) -> int:
        raise NotImplementedError


class MessageBlock(Block):
    """A block with no streams and one input port. Subclasses write `_handle`."""

    def __init__(self, name: str, port: str) -> None:
        super().__init__(name, None, None)
        self._accept_messages(port)
