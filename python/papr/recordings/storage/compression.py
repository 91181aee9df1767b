"""gzip, xz, bzip2 and zstd, unpacked in pieces and never to disk."""

import threading
from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib import import_module

from ..libraries import library
from ..recording import failing_as
from .source import Source, as_file

PIECE = 1 << 18
_MODULES = {"gzip": "gzip", "xz": "lzma", "bzip2": "bz2"}
_ZSTD_FEED = 1 << 10
"""Its decoder has no bound on what it returns, but this much input makes at most 32 MiB."""
_MAX_CURSORS = 3
"""Enough for I and Q that lie apart, and a header."""


class _Cursor:
    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._piece, self.start = pieces, b"", 0

    def read_at(self, offset: int, count: int) -> bytes:
        while offset >= self.start + len(self._piece):
            if (piece := next(self._pieces, None)) is None:
                return b""
            self.start, self._piece = self.start + len(self._piece), piece
        return self._piece[offset - self.start : offset - self.start + count]


def streamed(
    packed: Source, pieces: Callable[[], Iterator[bytes]], what: str, size: int | None = None
) -> Source:
    """Make a source of bytes that can only be had in order."""
    cursors: list[_Cursor] = []
    lock = threading.Lock()

    def read_at(offset: int, count: int) -> bytes:
        with lock, failing_as(f"{what} cannot be unpacked"):
            behind = [cursor for cursor in cursors if cursor.start <= offset]
            cursor = max(behind, key=lambda cursor: cursor.start, default=None) or _Cursor(pieces())
            # One that fails is not put back, or it would then pass for having ended.
            cursors[:] = [other for other in cursors if other is not cursor][1 - _MAX_CURSORS :]
            data = cursor.read_at(offset, count)
            cursors.append(cursor)
            return data

    @cache
    def measure() -> int:
        with failing_as(f"{what} cannot be unpacked"):
            return sum(map(len, pieces())) if size is None else size

    return Source(packed.path, lambda: as_file(read_at, measure), measure, is_packed=True)


def _standard_pieces(source: Source, method: str) -> Iterator[bytes]:
    with source.open() as packed, import_module(_MODULES[method]).open(packed) as file:
        yield from iter(partial(file.read, PIECE), b"")


def _zstd_pieces(source: Source) -> Iterator[bytes]:
    # The library's file reader takes a stream that is cut short for a whole one.
    decompressor, frame, piece = library("zstandard").ZstdDecompressor(), None, bytearray()
    with source.open() as file:
        data = b""
        while data := data or file.read(_ZSTD_FEED):
            frame = frame or decompressor.decompressobj()
            piece += frame.decompress(data)
            data, frame = (frame.unused_data, None) if frame.eof else (b"", frame)
            if len(piece) >= PIECE:
                yield bytes(piece)
                piece.clear()
    if frame:
        raise EOFError("it is cut short")
    yield bytes(piece)


def unpacked(source: Source, method: str) -> Source:
    def pieces() -> Iterator[bytes]:
        return _zstd_pieces(source) if method == "zstd" else _standard_pieces(source, method)

    return streamed(source, pieces, f"the {method} stream")
