"""A pipe's samples in a temporary file, since the back-off reads them about ten times."""

import tempfile
from collections.abc import Iterator

import numpy as np

from ...inputs.samples import CHUNK
from ...kernels.constants import Samples
from ...measurements.conditioning.piece import Piece
from ..console import CommandError, cause


class Spool:
    def __init__(self, is_complex: bool) -> None:
        self._type = np.dtype(np.complex64 if is_complex else np.float32)
        self._file = tempfile.TemporaryFile()  # noqa: SIM115  It lasts until `close`.

    def follow(self, piece: Piece) -> None:
        try:
            self._file.write(piece.samples.astype(self._type, copy=False).tobytes())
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
