"""A text file's numbers, kept so that they are parsed only once: in a temporary file, if many."""

import threading
import weakref
from collections.abc import Iterable, Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ...inputs.samples import CHUNK, as_samples
from ...kernels.constants import Samples
from ..full_scale import lack_full_scale
from ..recording import Recording
from ..time_axis import climbs_evenly, is_rising

_MAX_PAGE_NUMBERS = 1 << 20
_MAX_HELD_BYTES = 24 << 20


class Table:
    """Made of pages of equally many rows, in which each column lies together."""

    def __init__(self, blocks: Iterable[NDArray[Any]], width: int) -> None:
        self.width, self.length = width, 0
        self.has_complex_cells = False
        self.lack_full_scale = np.zeros(width, bool)
        self.has_imaginary_parts = np.zeros(width, bool)
        self._page_rows = max(1, min(CHUNK, _MAX_PAGE_NUMBERS // width))
        self._pages: list[NDArray[Any] | tuple[int, np.dtype[Any]]] = []
        """Each is an array, or its offset in the file and its type."""
        self._bytes = 0
        self._file: IO[bytes] | None = None
        self._lock = threading.Lock()
        self._steps: dict[int, float | None] = {}

        waiting, rows = list[NDArray[Any]](), 0
        for block in blocks:
            while len(block):
                waiting.append(block[: self._page_rows - rows])
                block, rows = block[len(waiting[-1]) :], rows + len(waiting[-1])
                if rows == self._page_rows:
                    self._add_page(waiting)
                    waiting, rows = [], 0
        if waiting:
            self._add_page(waiting)

    def _add_page(self, blocks: list[NDArray[Any]]) -> None:
        dtype = complex if any(block.dtype.kind == "c" for block in blocks) else float
        page = np.empty((self.width, sum(map(len, blocks))), dtype)
        np.concatenate(blocks, out=page.T)
        self.length += page.shape[1]
        self.lack_full_scale |= lack_full_scale(page.view(float))
        if page.dtype.kind == "c":
            self.has_complex_cells = True
            self.has_imaginary_parts |= page.imag.any(axis=1)
        self._bytes += page.nbytes
        if self._bytes <= _MAX_HELD_BYTES:
            self._pages.append(page)
            return
        if not self._file:
            from tempfile import TemporaryFile

            self._file = TemporaryFile()  # noqa: SIM115  It is open for as long as the table lives.
            weakref.finalize(self, self._file.close)
        self._pages.append((self._file.tell(), page.dtype))
        self._file.write(page.data)

    def _page(self, number: int) -> NDArray[Any]:
        if not isinstance(page := self._pages[number], tuple):
            return page
        assert self._file
        offset, dtype = page
        rows = min(self._page_rows, self.length - number * self._page_rows)
        with self._lock:
            self._file.seek(offset)
            data = self._file.read(self.width * rows * dtype.itemsize)
        return np.frombuffer(data, dtype).reshape(self.width, rows)

    def column(self, index: int, start: int = 0) -> Iterator[NDArray[Any]]:
        for number in range(start // self._page_rows, len(self._pages)):
            if len(values := self._page(number)[index, max(0, start - number * self._page_rows) :]):
                yield values

    def excerpt(self, index: int) -> NDArray[Any]:
        """Return the start of a column, and a part from its middle."""
        starts = {0, self.length // 2 if self.length > self._page_rows else 0}
        return np.concatenate([next(self.column(index, start)) for start in sorted(starts)])

    def recording(self, index: int, is_complex: bool = False) -> Recording:
        def reader(channel: int, start: int) -> Iterator[Samples]:
            for values in self.column(index, start):
                yield as_samples(values.astype(complex, copy=False) if is_complex else values.real)

        return Recording("text", is_complex, self.length, reader)

    def transposed(self) -> "Table":
        """For a table of a few long rows."""
        pages = [self._page(number) for number in range(len(self._pages))]
        return Table([np.concatenate(pages, axis=1)], self.length)

    def rises(self, index: int) -> bool:
        """Whether a column is a time or an index, be its steps even or not."""
        return bool(self.step(index)) or is_rising(self.excerpt(index))

    def step(self, index: int) -> float | None:
        """Return how much a column climbs from row to row, if it is a time or an index."""
        if index not in self._steps:  # It takes a pass over the column, and each signal asks.
            self._steps[index] = self._even_step(index)
        return self._steps[index]

    def _even_step(self, index: int) -> float | None:
        first, last = (float(next(self.column(index, row))[0].real) for row in (0, self.length - 1))
        pieces = (values.real for values in self.column(index))
        if self.has_imaginary_parts[index] or not climbs_evenly(pieces, first, last, self.length):
            return None
        return (last - first) / (self.length - 1)
