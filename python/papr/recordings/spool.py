"""Samples in a temporary file, where they come once and are needed again."""

import tempfile
from collections.abc import Iterator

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

    def read(self) -> Iterator[Samples]:
        self._file.seek(0)
        while data := self._file.read(CHUNK * self._type.itemsize):
            yield np.frombuffer(data, self._type)

    def close(self) -> None:
        self._file.raw.close()  # What could not be written need not be tried again.
