"""A run of bytes that can be opened any number of times."""

import io
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from ..recording import RecordingError

Opener = Callable[[], AbstractContextManager[IO[bytes]]]
ReadAt = Callable[[int, int], bytes]
"""Gives up to so many bytes from an offset, and none only at the end."""


@dataclass
class Source:
    path: Path
    """The file that holds it."""
    open: Opener
    measure: Callable[[], int]
    is_packed: bool = False
    """If so, its size takes a pass over it, and so does a step back."""

    @classmethod
    def of(cls, path: Path) -> "Source":
        return cls(path, lambda: path.open("rb"), lambda: path.stat().st_size)

    @cached_property
    def size(self) -> int:
        return self.measure()

    def read(self, offset: int, count: int) -> bytes:
        with self.open() as file:
            file.seek(offset)
            return file.read(count)

    def whole(self, what: str, limit: int) -> bytes:
        if (
            len(data := self.read(0, limit + 1 if self.is_packed else min(self.size, limit + 1)))
            > limit
        ):
            raise RecordingError(f"{what} is over {limit >> 20} MiB")
        return data

    def part(self, start: int, size: int) -> "Source":
        @contextmanager
        def opener() -> Iterator[IO[bytes]]:
            with self.open() as file:

                def read_at(offset: int, count: int) -> bytes:
                    file.seek(start + min(offset, size))
                    return file.read(max(0, min(count, size - offset)))

                yield as_file(read_at, lambda: size)

        return Source(self.path, opener, lambda: size, self.is_packed)

    def require(self, end: float, header: str) -> None:
        if not 0 <= end <= self.size:
            raise RecordingError(
                f"the file is cut short: {header} announces {end:,.0f} bytes, "
                f"and there are {self.size:,}"
            )


class _View(io.RawIOBase):
    def __init__(self, read_at: ReadAt, measure: Callable[[], int]) -> None:
        self._read_at, self._measure, self._at = read_at, measure, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        base = self._measure() if whence == io.SEEK_END else self._at * (whence == io.SEEK_CUR)
        if base + offset < 0:
            raise OSError("an offset lies before the start")
        self._at = base + offset
        return self._at

    def readinto(self, buffer: Any) -> int:
        data = self._read_at(self._at, len(buffer))
        buffer[: len(data)] = data
        self._at += len(data)
        return len(data)


def as_file(read_at: ReadAt, measure: Callable[[], int]) -> IO[bytes]:
    return io.BufferedReader(_View(read_at, measure))
