"""The members of a tar or zip archive, read where they lie: nothing is written anywhere."""

import io
import tarfile
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any

from ..recording import RecordingError, failing_as
from .compression import PIECE, streamed
from .source import Source

Members = dict[PurePosixPath, Source]

_MAX_MEMBERS = 10_000
_MAX_TAR_HEADER = 1 << 20
_MAX_DEFLATE_RATIO = 1100
_KEPT_BYTES = 1 << 13
"""Of a compressed tar, members this small are kept as they pass, which saves a pass for each."""


class _Headers:
    """Stands between `tarfile` and the file, since it would load a header of any length."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.seek, self.tell = file, file.seek, file.tell

    def read(self, count: int) -> bytes:
        if not 0 <= count <= _MAX_TAR_HEADER:
            raise ValueError(f"a header announces {count:,} bytes")
        return self._file.read(count)


def _tar_members(source: Source) -> Iterator[tuple[str, Source | None]]:
    with source.open() as file:
        headers: Any = _Headers(file)
        with tarfile.open(fileobj=headers, mode="r:") as tar:
            last = -1
            for entry in tar:
                if entry.size < 0 or entry.offset <= last:
                    raise ValueError(f"{entry.name} has a negative size")
                if entry.issparse():
                    raise ValueError(f"{entry.name} is stored sparse, so unpack it first")
                last, member = entry.offset, source.part(entry.offset_data, entry.size)
                if source.is_packed and entry.size <= _KEPT_BYTES:
                    member = replace(member, open=partial(io.BytesIO, member.read(0, entry.size)))
                yield entry.name, member if entry.isfile() else None
        while source.is_packed and file.read(PIECE):  # The checksum comes last.
            pass


def _zip_members(source: Source) -> Iterator[tuple[str, Source | None]]:
    def pieces(entry: zipfile.ZipInfo) -> Iterator[bytes]:
        with source.open() as file, zipfile.ZipFile(file) as archive, archive.open(entry) as member:
            yield from iter(partial(member.read, PIECE), b"")

    with source.open() as file, zipfile.ZipFile(file) as archive:
        entries = archive.infolist()
    for entry in entries:
        ratio = {zipfile.ZIP_STORED: 1, zipfile.ZIP_DEFLATED: _MAX_DEFLATE_RATIO}
        room = min(entry.compress_size, source.size) * ratio.get(entry.compress_type, 1 << 20)
        if entry.file_size > room:
            raise ValueError(f"{entry.filename} announces more bytes than it can hold")
        member = streamed(source, partial(pieces, entry), entry.filename, entry.file_size)
        yield entry.filename, None if entry.filename.endswith("/") else member


def members_of(source: Source) -> Members:
    members = {}
    is_zip = source.read(0, 4) in (b"PK\3\4", b"PK\5\6")
    with failing_as("the archive cannot be read"):
        for count, (name, member) in enumerate((_zip_members if is_zip else _tar_members)(source)):
            if count == _MAX_MEMBERS:
                raise RecordingError(f"the archive has over {_MAX_MEMBERS:,} members")
            # macOS adds a "._" twin of each file that it packs.
            if member and not PurePosixPath(name).name.startswith("._"):
                members[PurePosixPath(name)] = member
    return members
