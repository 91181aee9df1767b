"""Samples in a temporary file, where they come once and are needed again."""

import tempfile
from collections.abc import Iterable, Iterator

import numpy as np

from ..inputs.samples import CHUNK
from ..kernels.constants import Samples
from ..measurements.conditioning.piece import Piece
from .messages import WriteError, cause


class Spool:
    def __init__(self, is_complex: bool) -> None:
        self._type = np.dtype(np.complex64 if is_complex else np.float32)
        self._file = tempfile.TemporaryFile()  # noqa: SIM115  It lasts until `close`.
        self.length = 0

    def follow(self, piece: Piece) -> None:
        self.write(piece.samples)

    def write(self, x: Samples) -> None:
        try:
            self._file.write(x.astype(self._type, copy=False).tobytes())
            self._file.flush()
        except OSError as error:
            raise WriteError(
                f"the samples must wait in a file, and {tempfile.gettempdir()} "
                f"does not take them ({cause(error)}): set TMPDIR, or give fewer"
            ) from None
        self.length += len(x)

    def write_parts(self, pieces: Iterable[Samples], parts: Iterable[range]) -> dict[range, int]:
        """Write the pieces that these parts of a stream touch. Return where each part starts."""
        waiting, places = sorted(parts, key=lambda part: -part.start), {}
        at = needed_until = 0
        for piece in pieces:
            while waiting and waiting[-1].start < at + len(piece):
                part = waiting.pop()
                places[part] = self.length + part.start - at
                needed_until = max(needed_until, part.stop)
            if needed_until > at:
                self.write(piece)
            at += len(piece)
            if not waiting and at >= needed_until:
                return places
        return {part: place for part, place in places.items() if part.stop <= at}

    def read(self, start: int = 0) -> Iterator[Samples]:
        self._file.seek(start * self._type.itemsize)
        while data := self._file.read(CHUNK * self._type.itemsize):
            yield np.frombuffer(data, self._type)

    def close(self) -> None:
        self._file.raw.close()  # What could not be written need not be tried again.
