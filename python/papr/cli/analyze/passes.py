"""The ways in which `gr_papr analyze` reads a subject: in turn, ahead, or in shares."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, islice

from ...inputs.threads import LEAST_SHARE, ahead, shares
from ...kernels.constants import Codes, Samples
from ..console import Interrupt
from ..progress import with_progress
from .subject import Subject

_SHARE = 1 << 24
"""Samples that a thread takes at once: Ctrl-C waits for them."""


class Passes:
    """Reads a subject from its start, as often as needed."""

    def __init__(self, subject: Subject, interrupt: Interrupt | None, threads: int) -> None:
        self._subject = subject
        self._interrupt = interrupt
        is_long = subject.recording.length is not None and (subject.count or 0) > 4 * LEAST_SHARE
        self._threads = threads if is_long else 1
        self.can_share = is_long and subject.recording.seeks_freely
        self.furthest = 0

    def __call__(self) -> Iterator[Samples]:
        subject, done = self._subject, 0
        pieces = subject.recording.read(subject.channel, subject.start, subject.count)
        pieces = ahead(pieces) if self._threads > 1 else pieces
        if self._interrupt:
            # So that there is always something to report, unless it may take long to come.
            recording = subject.recording
            is_near = recording.length is not None and (recording.seeks_freely or not subject.start)
            pieces = chain(islice(pieces, int(is_near)), self._interrupt.until(pieces))
        for piece in with_progress(pieces, subject.name, subject.count):
            done += len(piece)
            self.furthest = max(self.furthest, done)
            yield piece

    def rounds(self) -> Iterator[list[Iterator[Samples | Codes]]]:
        """Yield a stretch for each thread, until the end or Ctrl-C."""
        subject, step = self._subject, _SHARE * self._threads
        read = partial(subject.recording.read, subject.channel, takes_codes=True)
        whole = range(subject.start, subject.start + (subject.count or 0))
        stretches = (whole[at : at + step] for at in range(0, len(whole), step))
        for stretch in with_progress(stretches, subject.name, subject.count):
            parts = shares(len(stretch), LEAST_SHARE, self._threads)
            yield [read(stretch[part.start], len(part)) for part in parts]
            if self._interrupt and self._interrupt.happened:
                return
