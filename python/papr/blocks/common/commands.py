"""The `cmd` port, whose messages call a block's setters."""

from typing import Any

import pmt

from ..runtime.block_log import Warns
from .messages import entries_of, is_entry, scalar

_PORT = pmt.intern("cmd")


class TakesCommands(Warns):
    def _accept_commands(self, *commands: str) -> None:
        """Open the `cmd` port. Each command calls the setter of its name, and "reset" `reset`."""
        self._commands = commands
        self.message_port_register_in(_PORT)
        self.set_msg_handler_pybind(_PORT, "_on_command")  # By name, which holds no block.

    def _on_command(self, message: Any) -> None:
        try:
            commands = _read_commands(message)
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


def _read_commands(message: Any) -> list[tuple[str, object]]:
    if pmt.is_symbol(message):
        message = pmt.cons(message, pmt.PMT_NIL)
    entries = entries_of(pmt.list1(message) if is_entry(message) else message)
    if not entries:
        raise ValueError("a command must be a symbol, a (key . value) pair or a dictionary")
    return [(key, _argument(value)) for key, value in entries]


def _argument(value: Any) -> object:
    """A band is a pair, a tuple or a vector of two numbers."""
    if (plain := scalar(value)) is not None or pmt.is_null(value):
        return plain
    try:
        return pmt.to_python(value)
    except (ValueError, RuntimeError):
        return value
