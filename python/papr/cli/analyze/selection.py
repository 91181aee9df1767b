"""A stretch of one signal of a recording."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...inputs.band import Band
from ...kernels.constants import Samples
from ...recordings.recording import Recording
from ..console import printable


@dataclass(frozen=True)
class Selection:
    """What one report is about."""

    file: str
    recording: Recording
    channel: int
    start: int
    count: int | None
    annotation: str | None = None
    band: Band | None = None
    """As it was typed, if it is one of several."""
    label: str | None = None
    """Of the band."""

    def read(self) -> Iterator[Samples]:
        return self.recording.read(self.channel, self.start, self.count)

    @property
    def all_bands(self) -> "Selection":
        return replace(self, band=None, label=None)

    @property
    def name(self) -> str:
        parts = ["standard input" if self.file == "-" else self.file]
        if self.recording.name is not None:
            parts.append(self.recording.name)
        if self.recording.channels > 1:
            parts.append(f"channel {self.channel}")
        if self.annotation is not None:
            parts.append(self.annotation)
        if self.label is not None:
            parts.append(self.label)
        return printable(", ".join(parts))
