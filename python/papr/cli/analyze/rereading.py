"""Getting at a subject's samples besides the pass that makes its report."""

import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ...inputs.samples import CHUNK
from ...kernels.constants import Samples
from ..console import CommandError, Interrupt, cause
from ..progress import with_progress
from .subject import Subject


class Interrupted(Exception):
    """Ctrl-C has broken off a pass."""


def whole_pass(pieces: Iterator[Samples], interrupt: Interrupt, purpose: str) -> Iterator[Samples]:
    """Yield all of the pieces, or raise `Interrupted`."""
    yield from with_progress(interrupt.until(pieces), purpose, None)
    if interrupt.happened:
        raise Interrupted


class Tap:
    """Hands on the samples of a pipe as they are read for the report.

    That happens in a thread, since Ctrl-C breaks off whatever the reading one is doing.
    """

    def __init__(self, subject: Subject, take: Callable[[Samples], None]) -> None:
        self._source = subject
        self._take = take
        self._worker = ThreadPoolExecutor(1)
        self._pending: Future[None] | None = None
        self.subject = replace(subject, recording=replace(subject.recording, reader=self._reader))

    def close(self) -> None:
        self._worker.shutdown()
        self._wait()

    def _reader(self, channel: int, start: int) -> Iterator[Samples]:
        for x in self._source.recording.read(channel, start, self._source.count):
            self._wait()
            self._pending = self._worker.submit(self._take, x.copy())
            yield x

    def _wait(self) -> None:
        if self._pending:
            self._pending.result()


class Spool:
    """Keeps a pipe's samples in a temporary file, to be read again."""

    def __init__(self, is_complex: bool) -> None:
        self._type = np.dtype(np.complex64 if is_complex else np.float32)
        self._file = tempfile.TemporaryFile()  # noqa: SIM115  It lasts until `close`.

    def push(self, x: Samples) -> None:
        try:
            self._file.write(x.astype(self._type, copy=False).tobytes())
            self._file.flush()
        except OSError as error:
            raise CommandError(
                f"the back-off needs a pipe's samples in a file, and {tempfile.gettempdir()} "
                f"does not take them ({cause(error)}): set TMPDIR, or give --length"
            ) from None

    def read(self) -> Iterator[Samples]:
        self._file.seek(0)
        while data := self._file.read(CHUNK * self._type.itemsize):
            yield np.frombuffer(data, self._type)

    def close(self) -> None:
        self._file.raw.close()  # What could not be written need not be tried again.
