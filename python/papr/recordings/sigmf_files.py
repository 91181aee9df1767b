"""SigMF: a pair of files, or an archive.

The `sigmf` library reads the metadata. The samples are read here, in pieces: the library maps or
unpacks a data set whole, and centres cu8 on 128.
"""

import json
import tarfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any
from warnings import catch_warnings, simplefilter

from .content import contradiction
from .raw import Opener, RawFormat, opener_of, raw_recording, require_channels
from .recording import Annotation, Recording, RecordingError, number_or_none

_META, _DATA = ".sigmf-meta", ".sigmf-data"
_MAX_METADATA_BYTES = 16 << 20


def _load(opener: Opener) -> Any:
    try:
        import sigmf
    except ImportError as error:
        raise RecordingError(f"SigMF needs a library: pip install sigmf ({error})") from None
    with opener() as file:
        text = file.read(_MAX_METADATA_BYTES + 1)
    if len(text) > _MAX_METADATA_BYTES:
        raise RecordingError(f"the SigMF metadata is over {_MAX_METADATA_BYTES >> 20} MiB")
    try:
        metadata = json.loads(text)
        if not isinstance(metadata, dict) or not isinstance(metadata.get("global"), dict):
            raise ValueError('it has no "global" object')
        for section in ("captures", "annotations"):
            entries = metadata.setdefault(section, [])
            if not isinstance(entries, list) or not all(isinstance(e, dict) for e in entries):
                raise ValueError(f'"{section}" is not a list of objects')
        with catch_warnings():
            simplefilter("ignore")
            return sigmf.SigMFFile(metadata=metadata)
    except (ValueError, RecursionError, sigmf.error.SigMFError) as error:
        raise RecordingError(f"the SigMF metadata is not valid: {error}") from None


def _count(entries: dict[str, Any], key: str) -> int:
    value = entries.get(f"core:{key}", 0)
    if type(value) not in (int, float) or not 0 <= value < 2**63 or value != int(value):
        raise RecordingError(f"core:{key} must be a whole number from 0, not {value!r}")
    return int(value)


def _data_name(metadata: Any, meta_name: str) -> str:
    name = metadata.get_global_field("core:dataset")
    if name is None:
        return meta_name[: -len(_META)] + _DATA
    if not isinstance(name, str) or not name or "/" in name or "\0" in name:
        raise RecordingError(f"core:dataset must be a file's name alone, not {name!r}")
    return name


def _recording(metadata: Any, opener: Opener, size: int) -> Recording:
    info, captures = metadata.get_global_info(), metadata.get_captures()
    datatype = info.get("core:datatype")
    if not (format := RawFormat.parse(datatype) if isinstance(datatype, str) else None):
        raise RecordingError(f"core:datatype is {datatype!r}, which is not a SigMF datatype")
    channels = require_channels(info.get("core:num_channels", 1))
    first_sample = _count(info, "offset")

    def position(entry: dict[str, Any]) -> int:
        # The specification counts from core:offset, but some writers count from the file's start.
        start = _count(entry, "sample_start")
        return start - first_sample if start >= first_sample else start

    stretches, at, headers = [], 0, 0
    end = max(0, size - _count(info, "trailing_bytes"))
    for capture in captures:
        if header := _count(capture, "header_bytes"):
            stop = min(end, max(at, headers + position(capture) * format.sample_bytes * channels))
            stretches.append((at, stop - at))
            at, headers = min(end, stop + header), headers + header
    stretches.append((at, end - at))

    recording = raw_recording(opener, lambda: stretches, format, channels, "SigMF")
    recording.sample_rate = number_or_none(info.get("core:sample_rate"), 0)
    recording.frequency = number_or_none(captures[0].get("core:frequency")) if captures else None
    for number, entry in enumerate(metadata.get_annotations(), 1):
        label = entry.get("core:label") or entry.get("core:comment") or f"annotation {number}"
        count = _count(entry, "sample_count") if "core:sample_count" in entry else None
        if count is None:  # It then lasts to the end of its capture.
            later = [start for start in map(position, captures) if start > position(entry)]
            count = min(later) - position(entry) if later else None
        recording.annotations.append(Annotation(str(label), position(entry), count))
    with opener() as file:
        file.seek(at)
        recording.warnings += contradiction(file.read(min(end - at, 1 << 16)), format)
    return recording


def _beside(path: Path, name: str) -> Path:
    """Return the file of this name in the same folder, in whatever letter case it has."""
    for candidate in (
        path.with_name(name),
        path.with_name(name).with_suffix(Path(name).suffix.upper()),
    ):
        if candidate.is_file():
            return candidate
    raise RecordingError(f"{name} belongs beside it, and is missing")


def _open_pair(path: Path) -> Recording:
    meta = path if path.suffix.lower() == _META else _beside(path, path.stem + _META)
    metadata = _load(opener_of(meta))
    data = _beside(path, _data_name(metadata, meta.name))
    recording = _recording(metadata, opener_of(data), data.stat().st_size)
    recording.other_files = [meta, data]
    return recording


def _is_zip(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PK\3\4"


@contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except (RecordingError, MemoryError):
        raise
    except Exception as error:  # Each decompressor has errors of its own.
        cause = str(error).splitlines()[0].rstrip(":") if str(error) else type(error).__name__
        raise RecordingError(f"the SigMF archive cannot be read: {cause}") from None


@contextmanager
def _member(path: Path, name: str) -> Iterator[IO[bytes]]:
    with _unpacking():
        if _is_zip(path):
            with zipfile.ZipFile(path) as zipped, zipped.open(name) as file:
                yield file
        else:
            with tarfile.open(path) as tar:
                member = tar.extractfile(next(m for m in tar if m.name == name and m.isfile()))
                assert member
                yield member


def _open_archive(path: Path) -> Recording:
    with _unpacking():
        if _is_zip(path):
            with zipfile.ZipFile(path) as zipped:
                sizes = {entry.filename: entry.file_size for entry in zipped.infolist()}
        else:
            with tarfile.open(path) as tar:
                sizes = {entry.name: entry.size for entry in tar if entry.isfile()}
    # macOS adds a "._" twin of each file that it packs.
    metas = [p for p in map(PurePosixPath, sizes) if p.suffix == _META and p.name[:2] != "._"]
    if len(metas) != 1:
        raise RecordingError(f"the archive must hold one recording, not {len(metas)}: unpack it")
    names = {PurePosixPath(name): name for name in sizes}
    metadata = _load(partial(_member, path, names[metas[0]]))
    data = metas[0].parent / _data_name(metadata, metas[0].name)
    if data not in names:
        raise RecordingError(f"the archive lacks {data}")
    return _recording(metadata, partial(_member, path, names[data]), sizes[names[data]])


def open_sigmf(path: Path) -> Recording:
    return _open_pair(path) if path.suffix.lower() in (_META, _DATA) else _open_archive(path)
