"""Rows and texts in a temporary file, so that a log of any length fits in memory."""

import os
from collections import defaultdict
from collections.abc import Iterator
from tempfile import SpooledTemporaryFile, gettempdir

import numpy as np

from .row import NO_ROWS, ROW, Rows, in_order

_IN_MEMORY = 1 << 20
_RUN, _PAGE, _BATCH = 1 << 15, 1 << 8, 1 << 13
"""How many rows are sorted together, written together, and given back together."""


class Store:
    """A merge sort on disk. Only the place and the first time of each page stay in memory."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._file.write(b"\n")  # No text has the number 0.
        self._waiting: defaultdict[str, list[Rows]] = defaultdict(list)
        self._waiting_rows = 0
        self._pages: defaultdict[str, list[tuple[float, int, int]]] = defaultdict(list)

    def close(self) -> None:
        self._file.close()

    def add_text(self, text: str) -> int:
        """Return the number that `text` takes."""
        return self._append(text.encode("unicode_escape") + b"\n")

    def text(self, number: int) -> str:
        self._file.seek(number)
        return self._file.readline()[:-1].decode("unicode_escape")

    def add(self, label: str, rows: Rows) -> None:
        self._waiting[label].append(rows)
        self._waiting_rows += len(rows)
        if self._waiting_rows >= _RUN:
            self._write_pages()

    def labels(self) -> list[str]:
        return sorted({*self._pages, *self._waiting})

    def rows(self, label: str) -> Iterator[Rows]:
        """Yield a label's rows in the order of time."""
        self._write_pages()
        parts, count = [NO_ROWS], 0
        for first_time, place, size in sorted(self._pages[label]):
            if count >= _BATCH:
                rows = in_order(np.concatenate(parts))
                ready = int(np.searchsorted(rows["at"], first_time))
                yield rows[:ready]
                parts, count = [rows[ready:]], 0
            self._file.seek(place)
            parts.append(np.frombuffer(self._file.read(size), ROW))
            count += len(parts[-1])
        yield in_order(np.concatenate(parts))

    def _write_pages(self) -> None:
        while self._waiting:
            label, parts = self._waiting.popitem()
            rows = in_order(np.concatenate(parts))
            for first in range(0, len(rows), _PAGE):
                page = rows[first : first + _PAGE]
                place = self._append(page.tobytes())
                self._pages[label].append((float(page["at"][0]), place, page.nbytes))
        self._waiting_rows = 0

    def _append(self, data: bytes) -> int:
        try:
            self._file.seek(0, os.SEEK_END)
            place = self._file.tell()
            self._file.write(data)
            self._file.flush()
        except OSError as error:
            advice = f"{error.strerror}: set TMPDIR to another folder"
            raise OSError(error.errno, advice, f"a temporary file in {gettempdir()}") from None
        return place
