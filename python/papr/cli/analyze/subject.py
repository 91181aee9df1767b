"""A stretch of one signal of a recording."""

from dataclasses import dataclass

from ...recordings.recording import Recording
from ..console import printable


@dataclass(frozen=True)
class Subject:
    """What one report is about."""

    file: str
    recording: Recording
    channel: int
    start: int
    count: int | None
    annotation: str | None = None

    @property
    def name(self) -> str:
        parts = ["standard input" if self.file == "-" else self.file]
        if self.recording.name is not None:
            parts.append(self.recording.name)
        if self.recording.channels > 1:
            parts.append(f"channel {self.channel}")
        if self.annotation is not None:
            parts.append(self.annotation)
        return printable(", ".join(parts))
