"""One channel of one signal of a file, for the commands that take no more."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..kernels.constants import Samples
from ..recordings.converter_codes import check_rails_at
from ..recordings.messages import Message, Setting, cause, spelled
from ..recordings.opening import one_channel
from ..recordings.recording import RecordingError
from .console import CommandError
from .input_files import open_input

PICKING_FLAGS = ("format", "columns", "signal", "channel", "channels", "bits", "zero")
"""Flags for both of two inputs, unless the second has its own."""
OWN_FLAGS = ("swap_iq", "q_file", "packed")
"""Flags that are for one input only."""


class OneInput:
    """Errors and warnings name the file."""

    def __init__(self, file: str, arguments: argparse.Namespace, prefix: str = "") -> None:
        """With a prefix such as "output-", the flags of that name are for this input."""
        names = (*PICKING_FLAGS, *OWN_FLAGS)
        own = {name: vars(arguments)[prefix.replace("-", "_") + name] for name in names}
        given = {
            name: value for name, value in own.items() if value is not None or name in OWN_FLAGS
        }
        arguments = argparse.Namespace(**vars(arguments) | given)
        self._prefix = prefix
        self.file = file
        self.name = "standard input" if file == "-" else file
        with self._naming_errors():
            self.recording = recording = open_input(file, arguments)
            self._channel = one_channel(recording, arguments.channel)
        if recording.name is not None:
            self.name += f", {recording.name}"
        if recording.channels > 1:
            self.name += f", channel {self._channel}"

    @property
    def paths(self) -> list[str | Path]:
        return [self.file, *self.recording.other_files]

    @property
    def warnings(self) -> list[str]:
        return list(map(self._named, self.recording.warnings))

    def warnings_without(self, setting: Setting) -> list[str]:
        """Leave out those that name it."""
        texts = self.recording.warnings
        return [
            self._named(t) for t in texts if not (isinstance(t, Message) and setting in t.parts)
        ]

    def read(self, start: int = 0, count: int | None = None) -> Iterator[Samples]:
        with self._naming_errors():
            if (length := self.recording.length) is not None and start >= length:
                raise RecordingError(f"--start is at sample {start:,}, but it has only {length:,}")
            yield from self.recording.read(self._channel, start, count)

    def check_rails_at(self, peak: int | None) -> None:
        with self._naming_errors():
            check_rails_at(self.recording, self._channel, peak)

    @contextmanager
    def _naming_errors(self) -> Iterator[None]:
        try:
            yield
        except RecordingError as error:
            raise CommandError(self._named(error)) from None
        except OSError as error:
            raise CommandError(self._named(cause(error))) from None

    def _named(self, message: str | RecordingError) -> str:
        return f"{self.name}: {spelled(message, self._as_flag)}"

    def _as_flag(self, setting: Setting) -> str:
        return setting.as_flag(self._prefix if setting.name in PICKING_FLAGS + OWN_FLAGS else "")
