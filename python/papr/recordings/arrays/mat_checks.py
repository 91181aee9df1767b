"""A walk over a MAT-file's headers, before SciPy sees them.

SciPy allocates whatever size a header claims, and an unknown type of element crashes it.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from functools import partial
from typing import IO

from ..recording import RecordingError
from ..storage.compression import PIECE, streamed
from ..storage.source import Source

MAX_BYTES = 512 << 20
_MAX_MATRICES = 100_000
_MAX_DEPTH = 64
_MAX_EMPTY_COUNT = 1024
"""Blank text, and structures with no fields, take no room however many they are."""

_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CHAR, _SPARSE, _OPAQUE = 4, 5, 17
_NUMERIC_CLASSES = range(6, 16)
_IS_COMPLEX, _IS_LOGICAL = 0x800, 0x200


def _require_room(size: int) -> None:
    if size > MAX_BYTES:
        raise RecordingError(
            f"a MATLAB file up to version 7 is loaded whole, and this one unpacks to over "
            f"{MAX_BYTES >> 20} MiB: save it with -v7.3, which is read in pieces"
        )


def check_version_4(source: Source) -> None:
    _require_room(source.size)
    at = 0
    with source.open() as file:
        while header := file.read(20):
            kind, rows, columns, is_complex, name_size = struct.unpack("<5I", header)
            if kind >= 60 or kind % 10 > 1 or is_complex > 1:
                raise ValueError(f"the variable at byte {at} is not a full matrix")
            width = (8, 4, 4, 2, 2, 1)[kind // 10]
            at += 20 + name_size + rows * columns * width * (1 + is_complex)
            source.require(at, "a MATLAB variable")
            if max(rows, columns) > max(source.size, _MAX_EMPTY_COUNT):
                raise ValueError(f"a variable announces the shape {rows} by {columns}")
            file.seek(at)


class _Walk:
    def __init__(self, order: str) -> None:
        self._order, self._matrices = order, 0
        self.logicals: set[str] = set()
        self.growth = 0
        """Bytes that complex numbers gain: they may be stored as narrow integers."""

    def tag(self, file: IO[bytes], at: int) -> tuple[int, int, int]:
        """Return an element's type, and where its data start and end."""
        file.seek(at)
        if len(data := file.read(8)) < 8:
            raise ValueError("a variable announces more than it holds")
        kind, size = struct.unpack(self._order + "II", data)
        if kind >> 16:  # Up to four bytes lie within the tag.
            return kind & 0xFFFF, at + 4, at + 4 + min(4, kind >> 16)
        return kind, at + 8, at + 8 + size

    def matrix(self, file: IO[bytes], start: int, end: int, depth: int = 0) -> None:
        self._matrices += 1
        if self._matrices > _MAX_MATRICES or depth > _MAX_DEPTH:
            raise RecordingError(f"it has over {_MAX_MATRICES:,} arrays, or they nest too deeply")
        at, fields, has_matrices = start, list[bytes](), False
        while at < end:
            kind, first, last = self.tag(file, at)
            if last > end:
                raise ValueError("an array announces more than its variable holds")
            if kind == _MATRIX and fields and first == at + 8:
                has_matrices = True
                self.matrix(file, first, last, depth + 1)
            elif kind in _NUMBER_TYPES and len(fields) < 8:
                file.seek(first)
                fields.append(file.read(min(last - first, 256)))
            else:
                raise ValueError(f"an element of type {kind} is out of place")
            at += (last - at + 7) // 8 * 8
        if fields:
            self._check(fields, has_matrices, end - start, depth)

    def _check(self, fields: list[bytes], has_matrices: bool, size: int, depth: int) -> None:
        flags, _ = struct.unpack(self._order + "II", fields[0])
        if (kind := flags & 0xFF) == _OPAQUE:
            return
        shape = struct.unpack(f"{self._order}{len(fields[1]) // 4}i", fields[1])
        if not shape or min(shape) < 0:
            raise ValueError(f"an array announces the shape {shape}")
        count = math.prod(side or 1 for side in shape) if kind == _CHAR else math.prod(shape)
        room = size if kind == _CHAR or kind in _NUMERIC_CLASSES else size // 8
        if kind != _SPARSE and count > max(room, _MAX_EMPTY_COUNT):
            raise ValueError(f"an array announces the shape {shape}, which is more than it holds")
        if kind in (_CHAR, _SPARSE, *_NUMERIC_CLASSES):
            parts = (3 if kind == _SPARSE else 1) + bool(flags & _IS_COMPLEX and kind != _CHAR)
            if has_matrices or len(fields) != 3 + parts:
                raise ValueError("an array does not have the parts that its type needs")
        if kind in _NUMERIC_CLASSES and flags & _IS_COMPLEX and size < 8 * count:
            self.growth += 16 * count - size
        if flags & _IS_LOGICAL and not depth:
            self.logicals.add(fields[2].decode("latin-1"))


def _inflated(packed: Source) -> Iterator[bytes]:
    inflater = zlib.decompressobj()
    with packed.open() as file:
        while not inflater.eof:
            data = inflater.unconsumed_tail or file.read(1 << 14)
            if not (piece := inflater.decompress(data, PIECE)) and not data:
                return
            yield piece


def check_version_5(source: Source) -> set[str]:
    """Return the names of the logical variables, which SciPy gives as numbers."""
    walk = _Walk("<" if source.read(126, 2) == b"IM" else ">")
    at, total = 128, 0
    with source.open() as file:
        while at < source.size:
            kind, start, at = walk.tag(file, at)
            source.require(at, "a MATLAB variable")
            variable = source.part(start - 8, at - start + 8)
            if kind == _COMPRESSED:
                pieces = partial(_inflated, source.part(start, at - start))
                variable = streamed(source, pieces, "a MATLAB variable")
            with variable.open() as inner:
                kind, first, last = walk.tag(inner, 0)
                if kind != _MATRIX:
                    raise ValueError(f"the element at byte {start - 8} is not a variable")
                _require_room(total := total + last)
                walk.matrix(inner, first, last)
                _require_room(total + walk.growth)
    return walk.logicals
