"""What every reader returns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ..kernels.constants import Samples

MAX_CHANNELS = 256


class RecordingError(Exception):
    """A file cannot be read. The message names the cause, and not the file."""


@dataclass(frozen=True)
class Annotation:
    label: str
    start: int
    count: int | None


@dataclass
class Recording:
    format: str
    is_complex: bool
    length: int | None
    """Samples in each channel. None for a pipe, which can be read only once."""
    reader: Callable[[int, int], Iterator[Samples]]
    """Gives a channel's samples from a given one on, a piece at a time."""
    channels: int = 1
    sample_rate: float | None = None
    frequency: float | None = None
    annotations: list[Annotation] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """More may be added as a pipe is read."""
    other_files: list[Path] = field(default_factory=list)
    """Files that belong to it, besides the one that was named."""

    def read(self, channel: int = 0, start: int = 0, count: int | None = None) -> Iterator[Samples]:
        for piece in self.reader(channel, start):
            yield piece[:count]
            if count is not None and (count := count - len(piece)) <= 0:
                return


def number_or_none(value: object, low: float = -1e15) -> float | None:
    """Return a rate or a frequency from a file's metadata, if it is one."""
    if isinstance(value, int | float) and not isinstance(value, bool) and low < value < 1e15:
        return float(value)
    return None
