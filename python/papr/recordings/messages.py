"""Warnings and errors that name a setting, which each caller spells in its own way."""

from collections.abc import Callable
from typing import NamedTuple


class Setting(NamedTuple):
    """Something that the user can give to say how a file is read."""

    name: str
    value: str | float | None = None

    def as_flag(self, prefix: str = "") -> str:
        flag = f"--{prefix}{self.name.replace('_', '-')}"
        return flag if self.value is None else f"{flag} {self.value}"


FORMAT, COLUMNS, SIGNAL, CHANNEL = map(Setting, ("format", "columns", "signal", "channel"))
BITS, ZERO, CHANNELS, SWAP_IQ, Q_FILE, PACKED = map(
    Setting, ("bits", "zero", "channels", "swap_iq", "q_file", "packed")
)


class Message(str):
    """Text with settings in it. As a string, it names them as the command line's flags."""

    parts: tuple[str | Setting, ...]

    def __new__(cls, *parts: str | Setting) -> "Message":
        message = super().__new__(cls, _joined(parts, Setting.as_flag))
        message.parts = parts
        return message


class WriteError(Exception):
    """A file cannot be written. The message names the file and the cause."""


def cause(error: Exception) -> str:
    return (error.strerror if isinstance(error, OSError) else None) or str(error)


def prefixed(start: str, message: str | Exception) -> Message:
    text = message.args[0] if isinstance(message, Exception) else message
    return Message(start, *(text.parts if isinstance(text, Message) else [str(message)]))


def spelled(message: str | Exception, spell: Callable[[Setting], str]) -> str:
    """Return a warning's or an error's text, with its settings as `spell` writes them."""
    text = message.args[0] if isinstance(message, Exception) else message
    return _joined(text.parts, spell) if isinstance(text, Message) else str(message)


def _joined(parts: tuple[str | Setting, ...], spell: Callable[[Setting], str]) -> str:
    return "".join(spell(part) if isinstance(part, Setting) else part for part in parts)
