"""SigMF: a pair of files, a collection of pairs, or an archive.

The `sigmf` library is not used. It maps or unpacks a data set whole, it centres cu8 on 128, and
Debian 12 does not have it. The tests check our files with it.
"""

import json
import os
import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import Any

from ..converter_codes import recoded
from ..detection.file_names import PACKED_ENDINGS, unpacked_name
from ..detection.raw_format_guess import contradiction
from ..detection.sidecars import MAX_METADATA_BYTES, beside
from ..detection.signatures import COMPRESSIONS, HEAD_BYTES, container_of
from ..raw import RawFormat, raw_recording, require_channels
from ..read_options import ReadOptions
from ..recording import Annotation, Recording, RecordingError, failing_as, listed, number_or_none
from ..storage.archives import Members, members_of
from ..storage.compression import unpacked
from ..storage.source import Source
from .captures import Capture, apply_captures

META, _DATA, _COLLECTION = ".sigmf-meta", ".sigmf-data", ".sigmf-collection"
_KNOWN_EXTENSIONS = ("papr", "sdrangel")


def _load(source: Source) -> dict[str, Any]:
    text = source.whole("the SigMF metadata", MAX_METADATA_BYTES)
    try:
        metadata = json.loads(text)
        if not isinstance(metadata, dict) or not isinstance(metadata.get("global"), dict):
            raise ValueError('it has no "global" object')
        for section in ("captures", "annotations"):
            entries = metadata.setdefault(section, [])
            if not isinstance(entries, list) or not all(isinstance(e, dict) for e in entries):
                raise ValueError(f'"{section}" is not a list of objects')
    except (ValueError, RecursionError) as error:
        raise RecordingError(f"the SigMF metadata is not valid: {error}") from None
    metadata["global"] = {k: v for k, v in metadata["global"].items() if v is not None}
    return metadata


def _count(entries: dict[str, Any], key: str) -> int:
    value = entries.get(f"core:{key}", 0)
    if type(value) not in (int, float) or not 0 <= value < 2**63 or value != int(value):
        raise RecordingError(f"core:{key} must be a whole number from 0, not {value!r}")
    return int(value)


def _data_name(metadata: dict[str, Any], meta_name: str) -> str:
    name = metadata["global"].get("core:dataset")
    if name is None:
        return meta_name[: -len(META)] + _DATA
    return _plain_name(name, "core:dataset")


def _plain_name(name: object, key: str) -> str:
    if not isinstance(name, str) or name in ("", ".") or name != Path(name).name or "\0" in name:
        raise RecordingError(f"{key} must be a file's name alone, not {name!r}")
    return name


def _format(info: dict[str, Any]) -> RawFormat:
    datatype, bits = info.get("core:datatype"), info.get("sdrangel:rx_bits")
    if not (format := RawFormat.parse(datatype) if isinstance(datatype, str) else None):
        raise RecordingError(f"core:datatype is {datatype!r}, which is not a SigMF datatype")
    width = 8 * format.number.itemsize
    if format.number.kind == "i" and type(bits) is int and 0 < bits < width:
        return replace(format, gain=2.0 ** (width - bits))
    return format


def _time(entry: dict[str, Any]) -> tuple[datetime, float, float] | None:
    """Return the whole seconds, the fraction, and the seconds that its last digit stands for."""
    match = re.fullmatch(r"(.{19})(?:\.(\d{1,30}))?Z", str(entry.get("core:datetime")))
    if not match:
        return None
    digits = match[2] or ""
    try:
        whole = datetime.strptime(match[1], "%Y-%m-%dT%H:%M:%S")
    except ValueError:
        return None
    return whole, float(f"0.{digits}0"), 10.0 ** -len(digits)


def _skipped_by_time(old: dict[str, Any], new: dict[str, Any], rate: float, between: int) -> int:
    if not ((first := _time(old)) and (second := _time(new))):
        return 0
    skipped = ((second[0] - first[0]).total_seconds() + second[1] - first[1]) * rate - between
    return round(skipped) if skipped > min(first[2], second[2]) * rate else 0


def _captures(placed: list[tuple[int, dict[str, Any]]], rate: float | None) -> Iterator[Capture]:
    """A gap shows in `core:global_index`, or else in `core:datetime`."""
    ahead = 0  # By how much the global index is ahead of the file's.
    for number, (start, entry) in enumerate(placed):
        lost, (old_start, old) = 0, placed[max(0, number - 1)]
        if "core:global_index" in entry:
            lost = _count(entry, "global_index") - _count(entry, "sample_start") - ahead
        elif old_rate := number_or_none(old.get("sdrangel:sample_rate"), 0) or rate:
            lost = _skipped_by_time(old, entry, old_rate, start - old_start)
        ahead += lost
        own_rate = number_or_none(entry.get("sdrangel:sample_rate"), 0)
        yield Capture(
            start, own_rate, number_or_none(entry.get("core:frequency")), lost * (number > 0)
        )


def _starts(entries: list[dict[str, Any]], origin: int = 0) -> list[int]:
    return [_count(entry, "sample_start") - origin for entry in entries]


def _counts_from(entries: list[dict[str, Any]], offset: int) -> bool:
    """The specification counts from core:offset, but some writers count from the file's start."""
    return min(_starts(entries), default=offset) >= offset


def _annotations(
    metadata: dict[str, Any], length: int, capture_starts: list[int]
) -> tuple[list[Annotation], list[str]]:
    """They count as the captures do, unless they cannot. Also return the warnings."""
    entries, offset = metadata["annotations"], _count(metadata["global"], "offset")
    may_apply, like_captures = (_counts_from(e, offset) for e in (entries, metadata["captures"]))
    must_apply = may_apply and max(_starts(entries), default=length) >= length
    starts = _starts(entries, offset if must_apply or (may_apply and like_captures) else 0)
    found = []
    for number, (entry, start) in enumerate(zip(entries, starts, strict=True), 1):
        label = entry.get("core:label") or entry.get("core:comment") or f"annotation {number}"
        count = _count(entry, "sample_count") if "core:sample_count" in entry else None
        if count is None:  # It then lasts to the end of its capture.
            later = bisect_right(capture_starts, start)
            count = capture_starts[later] - start if later < len(capture_starts) else None
        found.append(Annotation(str(label), start, count))
    doubt = (
        "it does not show whether its annotations count from core:offset, so they count from the "
        "start of the file: make every core:sample_start include the offset, or remove core:offset"
    )
    return found, [doubt] * (may_apply != like_captures and not must_apply)


def _extension_warning(info: dict[str, Any]) -> list[str]:
    entries = info.get("core:extensions")
    unknown = [
        str(entry.get("name"))
        for entry in (entries if isinstance(entries, list) else [])
        if isinstance(entry, dict)
        and entry.get("optional") is False
        and entry.get("name") not in _KNOWN_EXTENSIONS
    ]
    return [
        f"it requires an extension that gr-papr does not know ({listed(unknown)}): check that "
        "this does not change the layout or the scale of the samples"
    ] * bool(unknown)


def _recording(metadata: dict[str, Any], data: Source) -> Recording:
    info, captures = metadata["global"], metadata["captures"]
    format, offset = _format(info), _count(info, "offset")
    channels = require_channels(_count(info, "num_channels") if "core:num_channels" in info else 1)
    starts = _starts(captures, offset if _counts_from(captures, offset) else 0)
    placed = sorted(zip(starts, captures, strict=True), key=lambda pair: pair[0])

    stretches, at, headers = [], 0, 0
    end = max(0, data.size - _count(info, "trailing_bytes"))
    for start, capture in placed:
        if header := _count(capture, "header_bytes"):
            stop = min(end, max(at, headers + start * format.sample_bytes * channels))
            stretches.append((at, stop - at))
            at, headers = min(end, stop + header), headers + header
    stretches.append((at, end - at))

    recording = raw_recording(data, lambda: stretches, format, channels, "SigMF")
    recording.sample_rate = number_or_none(info.get("core:sample_rate"), 0)
    apply_captures(recording, list(_captures(placed, recording.sample_rate)))
    recording.annotations, doubts = _annotations(metadata, recording.length or 0, sorted(starts))
    misreads = contradiction(data.read(at, min(end - at, 1 << 16)), format, is_stated=True)
    recording.warnings += doubts + _extension_warning(info) + misreads
    recording.may_be_misread = bool(misreads)
    if recording.length and (zero := number_or_none(info.get("papr:zero"), 0)):
        return recoded(recording, ReadOptions(zero=zero), data.is_packed)
    return recording


def _beside(path: Path, name: str) -> Source:
    """Return the file of this name in the same folder, compressed or not."""
    for ending in ("", *PACKED_ENDINGS):
        if found := beside(path, name + ending):
            source = Source.of(found)
            method = container_of(source.read(0, HEAD_BYTES))
            return unpacked(source, method) if method and method in COMPRESSIONS else source
    raise RecordingError(f"{name} belongs beside it, and is missing")


def open_pair(meta: Source) -> Recording:
    metadata = _load(meta)
    data = _beside(meta.path, _data_name(metadata, unpacked_name(meta.path).name))
    recording = _recording(metadata, data)
    recording.other_files = [meta.path, data.path]
    return recording


def _open_collection(source: Source) -> list[Recording]:
    text = source.whole("the SigMF collection", MAX_METADATA_BYTES)
    with failing_as("the SigMF collection has no valid list of core:streams"):
        streams = json.loads(text)["collection"]["core:streams"]
        # Before version 1.2 a stream was a list: its name, then its hash.
        names = [s[0] if isinstance(s, list) else s["name"] for s in streams]
    recordings = []
    for name in dict.fromkeys(_plain_name(name, "a stream").removesuffix(META) for name in names):
        # An unpacked archive has each recording in a folder of its own.
        inside = source.path.parent / name / (name + META)
        place = inside if name != ".." and os.path.isfile(inside) else source.path
        recordings.append(replace(open_pair(_beside(place, name + META)), name=name))
    if not recordings:
        raise RecordingError("the SigMF collection lists no recording")
    return recordings


def open_members(members: Members) -> list[Recording]:
    metas = [path for path in members if path.suffix == META]
    if not metas:
        raise RecordingError(f"the archive holds no {META} file")
    stems_differ = len({path.stem for path in metas}) == len(metas)
    recordings = []
    for path in metas:
        metadata = _load(members[path])
        data: PurePosixPath = path.parent / _data_name(metadata, path.name)
        if data not in members:
            raise RecordingError(f"the archive lacks {data}")
        recordings.append(_recording(metadata, members[data]))
        if len(metas) > 1:
            recordings[-1].name = path.stem if stems_differ else str(path.with_suffix(""))
    return recordings


def open_sigmf(source: Source) -> list[Recording]:
    name = unpacked_name(source.path)
    if name.suffix.lower() == _COLLECTION:
        return _open_collection(source)
    if name.suffix.lower() == _DATA:
        return [open_pair(_beside(source.path, name.stem + META))]
    return [open_pair(source)] if name.suffix.lower() == META else open_members(members_of(source))
