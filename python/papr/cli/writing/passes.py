"""Passes over samples that are to be written, which Ctrl-C must not leave half done."""

from collections.abc import Iterable, Iterator

from ...kernels.constants import Samples
from ..console import Interrupt
from ..one_input import OneInput
from ..progress import with_progress


def all_of(
    pieces: Iterable[Samples], length: int | None, interrupt: Interrupt
) -> Iterator[Samples]:
    """Raises KeyboardInterrupt, except for a pipe: that is how one is ended."""
    yield from interrupt.until(with_progress(iter(pieces), "", length))
    if interrupt.happened and length is not None:
        raise KeyboardInterrupt
    interrupt.happened = False


def all_of_input(source: OneInput, interrupt: Interrupt) -> Iterator[Samples]:
    return all_of(source.read(), source.recording.length, interrupt)
