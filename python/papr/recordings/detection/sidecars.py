"""Files beside a recording that describe it."""

import os
import re
from functools import lru_cache
from pathlib import Path

from ..recording import Recording, number_or_none
from ..storage.source import Source
from .file_names import unpacked_name
from .signatures import HEAD_BYTES, container_of

MAX_METADATA_BYTES = 16 << 20
_MAX_OTHER_METAS = 64
"""A folder with more is a data set of pairs, and only the file's namesakes are then tried."""


def beside(path: Path, name: str) -> Path | None:
    """Return the file of this name in the same folder, with its ending in either letter case."""
    stem, ending = os.path.splitext(name)
    candidates = (path.parent / (stem + e) for e in (ending, ending.upper()))
    return next(filter(os.path.isfile, candidates), None)


def detached_header(path: Path) -> Path | None:
    """Return the header that a File Meta Sink has written apart."""
    header = beside(path, path.name + ".hdr")
    return header if header and container_of(Source.of(header).read(0, 149)) == "meta" else None


@lru_cache(maxsize=8)
def _metas_in(folder: Path, changed: int) -> list[Path]:
    names = sorted(name for name in os.listdir(folder) if name.lower().endswith(".sigmf-meta"))
    return [folder / name for name in names] if len(names) <= _MAX_OTHER_METAS else []


def _text_of(path: Path, limit: int) -> str:
    """Return nothing for a file that cannot be opened: it may well belong to another recording."""
    from json import detect_encoding

    try:
        data = Source.of(path).read(0, limit) if path.is_file() else b""
    except OSError:
        return ""
    return data.decode(detect_encoding(data), "replace")


def _data_set_of(meta: Path) -> str | None:
    """It is found even in metadata that is not valid, which is then an error."""
    import json

    text = _text_of(meta, MAX_METADATA_BYTES)
    match = re.search(r'"core:dataset"\s*:\s*("(?:[^"\\]|\\.){1,2000}")', text)
    try:
        return json.loads(match[1]) if match else None
    except ValueError:
        return None


def sigmf_meta_naming(path: Path) -> Path | None:
    name = unpacked_name(path)
    metas = [beside(path, stem + ".sigmf-meta") for stem in (name.stem, name.name)]
    if os.access(path.parent, os.R_OK):
        metas += _metas_in(path.parent.absolute(), path.parent.stat().st_mtime_ns)
    return next((m for m in metas if m and _data_set_of(m) in (path.name, name.name)), None)


def read_portapack_notes(path: Path, recording: Recording) -> None:
    if not (notes := beside(path, unpacked_name(path).stem + ".txt")):
        return
    entry = r"""(?:^|\r)[ \t]*(\w+) *= *["']?(\d+(?:\.\d*)?)["']?[ \t]*(?=$|[\r#;])"""
    values = {k: float(v) for k, v in re.findall(entry, _text_of(notes, HEAD_BYTES), re.M)}
    recording.sample_rate = number_or_none(values.get("sample_rate"), 0)
    recording.frequency = number_or_none(values.get("center_frequency"), 0)
    if recording.sample_rate or recording.frequency:
        recording.other_files.append(notes)
