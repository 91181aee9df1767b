"""What all the Python blocks share."""

import logging
import threading
import weakref
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pmt
from numpy.typing import NDArray

from ..common.messages import COMMAND_PORT, read_commands
from .buffer_views import views
from .lifetime import keep_alive
from .locking import locked
from .outlet import Outlet, late_receivers, queued
from .stock import basic_block, sync_block
from .stream_end import TAIL_IS_LOST, EndSensor, detail_of

if TYPE_CHECKING:
    _Mixin = basic_block
else:
    _Mixin = object

Buffers = Sequence[NDArray[Any]]

# Not GNU Radio's logger: on Debian that writes to standard output, where it would corrupt data.
_log = logging.getLogger("gnuradio.papr")


def sample_type(is_complex: bool) -> type:
    return np.complex64 if is_complex else np.float32


def failure_of(block: object) -> Exception | None:
    """Return the exception with which a block of ours ended its stream, if it did."""
    return block._failure if isinstance(block, Guarded) else None


class Guarded(_Mixin):
    """Goes before a stock base class, for a block that no exception can hang.

    Work, messages, setters and getters are all `locked`. A block holds no reference to itself,
    or its buffers would wait for Python's rare full collection.
    """

    def __init__(
        self,
        name: str,
        in_sig: Any,
        out_sig: Any,
        *,
        message_ports: Sequence[Any] = (),
        buffer_size: int = 0,
        sensor: EndSensor | None = None,
    ) -> None:
        """`message_ports` are outputs. `buffer_size` is the least input buffer, in items."""
        super().__init__(name, in_sig, out_sig)
        self._lock = threading.RLock()
        for port in message_ports:
            self.message_port_register_out(port)
        self._outlet = Outlet(message_ports) if message_ports else None
        self._sensor = sensor
        self._commands: Sequence[str] = ()
        self._inbox: Any = None
        self._is_running = False
        self._detail: Any = None
        self._warnings: set[str] = set()
        self._failure: Exception | None = None
        self._ask_for_buffer(buffer_size)
        # The scheduler finds these first, so a subclass's `start` and `stop` need not call ours.
        block = weakref.proxy(self)
        vars(self).update(start=lambda: block.__start(), stop=lambda: block.__stop())

    def to_basic_block(self) -> Any:
        if keep_alive(self):
            self._on_rewiring()
        return super().to_basic_block()

    @locked
    def message_port_pub(self, port_id: Any, msg: Any) -> None:
        self.gateway.message_port_pub(port_id, msg)
        if self._outlet:
            self._outlet.pass_on()

    def _stream_starts(self, is_new_stream: bool) -> None:
        """`unlock()` goes on with the old stream. After `start()`, nothing of it may come out."""

    def _stream_stops(self) -> None:
        """The stream has ended, or the flowgraph is stopped or locked. Send what there is."""

    def __start(self) -> bool:
        with self._lock:
            if self._buffer_size:
                self._reader().set_relative_rate(1, 1)  # No block works until all have started.
            if self._outlet:
                self._outlet.open(self)
            if self._inbox is not None:
                late_receivers[self.alias()] = self
            before, self._detail = self._detail, detail_of(self)  # `unlock()` makes no new one.
            if self._sensor and self._detail is None:
                self._warn_once(TAIL_IS_LOST)
            self._is_running = True
            self._stream_starts(before is None or before is not self._detail)
        return type(self).start(self)

    def __stop(self) -> bool:
        try:
            with self._lock:
                self._is_running = False
                self._ask_for_buffer(self._buffer_size)
                self._catch_up()
                self._stream_stops()
            type(self).stop(self)
        except Exception:  # One that left here would abort the process.
            _log.exception("%s failed as it stopped", self.alias())
        if self._outlet:
            with self._lock:
                self._outlet.close(self)
        return True

    @locked
    def _on_rewiring(self) -> None:
        if self._outlet and self._is_running:
            self._outlet.give_back(self)

    @locked
    def _guarded(self, work: Callable[[Buffers, Buffers], int], *buffers: Buffers) -> int:
        try:
            return work(*buffers)
        except Exception as error:
            self._failure = error
            _log.exception("%s failed, and ends the stream", self.alias())
            return -1

    def _reader(self) -> Any:
        return self._sensor.copy if self._sensor else self

    def _ask_for_buffer(self, items: int) -> None:
        """Before `start`, the scheduler makes a buffer at least twice its reader's decimation.

        A history or an output multiple would do that too, but would also lose samples.
        """
        self._buffer_size = items
        if items and not self._is_running:
            self._reader().set_relative_rate(1, max(1, items // 2))

    def _warn(self, text: str) -> None:
        _log.warning("%s: %s", self.alias(), text)

    def _warn_once(self, text: str) -> None:
        if text not in self._warnings:
            self._warnings.add(text)
            self._warn(text)

    def _note_invalid(self, count: int, text: str) -> None:
        if count:
            self._warn_once(text)

    def _has_subscribers(self, port: Any) -> bool:
        return not pmt.is_null(self.message_subscribers(port))

    def _accept_commands(self, *commands: str) -> None:
        """Open the `cmd` port. Each command calls the setter of its name, and "reset" `reset`."""
        self._commands = commands
        self.message_port_register_in(COMMAND_PORT)
        self.set_msg_handler_pybind(COMMAND_PORT, "_on_command")  # By name, which holds no block.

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
                if key != "reset":
                    getattr(self, f"set_{key}")(value)
                elif value is not False:
                    getattr(self, key)()
            except Exception as error:
                self._warn(f"message ignored: {error}")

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
