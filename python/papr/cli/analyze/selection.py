"""The stretches of a recording that get a report each."""

import argparse
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace

from ...inputs.band import Band
from ...kernels.constants import Samples
from ...recordings.opening import one_channel
from ...recordings.recording import Annotation, Recording, RecordingError
from ..console import Interrupt, printable

_MOST_PASSES = 16
"""A compressed file may be unpacked again from its start for each of so many parts."""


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
    def file_name(self) -> str:
        return printable("standard input" if self.file == "-" else self.file)

    @property
    def name(self) -> str:
        return ", ".join(filter(None, [self.file_name, self.name_in_file]))

    @property
    def name_in_file(self) -> str:
        parts = [] if self.recording.name is None else [self.recording.name]
        if self.recording.channels > 1:
            parts.append(f"channel {self.channel}")
        if self.annotation is not None:
            parts.append(self.annotation)
        if self.label is not None:
            parts.append(self.label)
        return printable(", ".join(parts))


def _parts(recording: Recording, arguments: argparse.Namespace) -> list[Annotation]:
    if arguments.annotations:
        if not recording.annotations:
            raise RecordingError("it has no annotations")
        return recording.annotations
    rate, length = recording.sample_rate, recording.length
    start = arguments.start.samples(rate) if arguments.start else 0
    count = arguments.length.samples(rate) if arguments.length else None
    if length is not None and start >= length:
        raise RecordingError(f"--start is at sample {start:,}, but it has only {length:,}")
    if count == 0:
        raise RecordingError("--length is less than one sample")
    return [Annotation("", start, count)]


def _selection(file: str, recording: Recording, channel: int, part: Annotation) -> Selection:
    count, length = part.count, recording.length
    if length is not None:
        count = max(0, min(length - part.start, length if count is None else count))
    if recording.retunes or recording.gaps:
        recording = replace(
            recording,
            frequency=recording.frequency_at(part.start),
            warnings=recording.warnings + recording.capture_warnings(part.start, count or 0),
        )
    return Selection(file, recording, channel, part.start, count, part.label or None)


def _reading(selection: Selection, read: Callable[[int], Iterator[Samples]], at: int) -> Selection:
    """Return one that takes its samples from `read`, in which they start `at`."""
    shift = at - selection.start
    recording = replace(selection.recording, reader=lambda _, start: read(start + shift))
    return replace(selection, recording=recording)


def _unpacked_once(selections: list[Selection], interrupt: Interrupt) -> Iterator[Selection]:
    """The short ones among the selections of one channel wait in a temporary file."""
    from ...recordings.spool import Spool

    recording, channel = selections[0].recording, selections[0].channel
    parts = [range(each.start, each.start + (each.count or 0)) for each in selections]
    longest = (recording.length or 0) // _MOST_PASSES
    short = [part for part in parts if part.stop - part.start <= longest]
    with closing(Spool(recording.is_complex)) as spool:
        places = spool.write_parts(interrupt.until(recording.read(channel)), filter(None, short))
        for each, part in zip(selections, parts, strict=True):
            yield _reading(each, spool.read, places[part]) if part in places else each


def selections_of(
    file: str, recording: Recording, arguments: argparse.Namespace, interrupt: Interrupt
) -> Iterator[Selection]:
    """Each can be read only until the next is taken."""
    parts = _parts(recording, arguments)
    channels = range(recording.channels) if arguments.channel is None else [arguments.channel]
    if recording.length is None:  # A pipe can be read only once.
        channels = [one_channel(recording, arguments.channel)]
    for channel in channels:
        selections = [_selection(file, recording, channel, part) for part in parts]
        is_slow = len(parts) > _MOST_PASSES and not recording.seeks_freely
        yield from _unpacked_once(selections, interrupt) if is_slow else selections


def selection_count(recording: Recording, arguments: argparse.Namespace) -> int:
    channels = recording.channels if arguments.channel is None and recording.length else 1
    return channels * (len(recording.annotations) if arguments.annotations else 1)
