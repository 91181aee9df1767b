"""What all the Python blocks share."""

import logging
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .buffers import views
from .lifetime import keep_alive
from .messages import COMMAND_PORT, read_commands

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


class Block(gr.basic_block):  # type: ignore[misc]
    """A block that takes whatever input there is, and that no exception can hang.

    Subclasses write `_work`. It runs under `_lock`, which their setters and getters take too.
    """

    def __init__(self, name: str, in_sig: Any, out_sig: Any, batch: int = 1) -> None:
        super().__init__(name, in_sig, out_sig)
        self._lock = threading.RLock()
        self._batch = batch
        self._commands: dict[str, Callable[[Any], object]] = {}
        self._warned_of_invalid = False
        self._failure: Exception | None = None
        self._ask_for_room()

    def to_basic_block(self) -> Any:
        keep_alive(self)
        return super().to_basic_block()

    def start(self) -> bool:
        self.set_relative_rate(1, 1)
        return True

    def stop(self) -> bool:
        self._ask_for_room()
        return True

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
        try:
            with self._lock:
                return self._work(inputs, outputs)
        except Exception as error:
            self._failure = error
            _log.exception("%s failed, and ends the stream", self.alias())
            return -1

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        raise NotImplementedError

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

    def _accept_commands(self, **commands: Callable[[Any], None]) -> None:
        """Open the `cmd` port, for `reset` and the given setters."""
        self._commands = {"reset": lambda value: value is False or self.reset(), **commands}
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
                self._commands[key](value)
            except Exception as error:
                self._warn(f"message ignored: {error}")


class MessageBlock(Block):
    """A block with no streams and one input port. Subclasses write `_handle`."""

    def __init__(self, name: str, port: str) -> None:
        super().__init__(name, None, None)
        self._port = pmt.intern(port)
        self.message_port_register_in(self._port)
        self.set_msg_handler(self._port, self._on_message)

    def stop(self) -> bool:
        # The scheduler can end a block with messages still in its queue.
        while not self.empty_p(self._port):
            self._on_message(self.delete_head_nowait(self._port))
        return super().stop()

    def _on_message(self, message: Any) -> None:
        try:
            with self._lock:
                self._handle(message)
        except Exception as error:
            self._warn(f"message ignored: {error}")

    def _handle(self, message: Any) -> None:
        raise NotImplementedError
