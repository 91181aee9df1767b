"""An excerpt as a SigMF recording, which appears whole and never replaces a file."""

import itertools
import json
import os
import re
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from datetime import datetime, timezone
from pathlib import Path
from typing import Any, BinaryIO

from ...measurements.excerpts.excerpt import Excerpt
from ..raw import RawFormat
from ..recording import Recording
from .containers import DATA, META, core, own_fields, sigmf_metadata

PART = ".part"
"""Ends the name of a hidden file that is still being written."""
_LONGEST_LABEL = 40


def _utc(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, timezone.utc)


def name_of(excerpt: Excerpt, label: str | None) -> str:
    """It suits any file system, and has no dot, at which some readers would cut it."""
    time = f"{_utc(excerpt.peak_at):%Y-%m-%dT%H-%M-%S_%f}"[:-3]
    words = re.findall(r"[A-Za-z0-9-]+", (label or "")[:_LONGEST_LABEL])
    return "_".join([f"peak_{time}Z", *words])


def _annotation(excerpt: Excerpt) -> dict[str, Any]:
    report, edges = excerpt.report, {}
    if report.band_center is not None and report.band_width:
        tuned = [frequency for at, frequency in excerpt.frequencies if at <= excerpt.peak][-1]
        low = (tuned or 0) + report.band_center - report.band_width / 2
        edges = {"freq_lower_edge": low, "freq_upper_edge": low + report.band_width}
    comment = f"peak {report.peak_db:.2f} {report.unit}, PAPR {report.papr_db:.2f} dB"
    return core(sample_start=excerpt.peak, sample_count=1, label="peak", comment=comment, **edges)


def metadata_of(excerpt: Excerpt, report: Mapping[str, Any]) -> bytes:
    """`report` is the excerpt's own, with whatever else a log would say of it."""
    format = RawFormat(excerpt.parts[0].real.dtype, excerpt.report.is_complex)
    (_, frequency), *retunes = excerpt.frequencies
    recording = Recording("SigMF", format.is_complex, None, lambda *_: iter(excerpt.parts))
    recording.sample_rate, recording.frequency = excerpt.sample_rate, frequency
    recording.retunes, recording.gaps = retunes, excerpt.gaps
    metadata = sigmf_metadata(recording, format, "The input samples around a peak")
    stored = {key: value for key, value in report.items() if key != "recording"}
    metadata["global"] |= own_fields(report=stored)
    for capture in metadata["captures"]:
        time = _utc(excerpt.time_of(capture["core:sample_start"]))
        capture |= core(datetime=f"{time:%Y-%m-%dT%H:%M:%S.%f}Z")
    metadata["annotations"] = [_annotation(excerpt)]
    return (json.dumps(metadata, indent=2, allow_nan=False) + "\n").encode()


def _part(path: Path) -> Path:
    return path.with_name(f".{path.name}{PART}")


def _create(path: Path, undo: ExitStack) -> BinaryIO:
    file = _part(path).open("xb")
    undo.callback(_part(path).unlink, missing_ok=True)
    return undo.enter_context(file)


def _claim(folder: Path, name: str, undo: ExitStack) -> tuple[str, BinaryIO]:
    """Whoever has made the hidden file owns the name. Not every disk has hard links for that."""
    for number in itertools.count(1):
        stem = f"{name}_{number}" if number > 1 else name
        with ExitStack() as attempt:
            try:
                file = _create(folder / (stem + DATA), attempt)
            except FileExistsError:
                continue
            if not any(os.path.lexists(folder / (stem + ending)) for ending in (DATA, META)):
                undo.push(attempt.pop_all())
                return stem, file
    raise AssertionError


def write_excerpt(
    folder: Path, name: str, excerpt: Excerpt, metadata: bytes, check: Callable[[], object] = bool
) -> Path:
    """Return the path of the metadata, which appears last. A name that is taken gets a number.

    `check` is called just before the files appear. Nothing is left if it raises, or writing fails.
    """
    with ExitStack() as undo:
        stem, data_file = _claim(folder, name, undo)
        data, meta = folder / (stem + DATA), folder / (stem + META)
        contents = (data_file, excerpt.samples().data), (_create(meta, undo), metadata)
        for file, content in contents:
            with file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())  # Or a power cut could leave the name without the samples.
        check()
        _part(data).rename(data)
        try:
            _part(meta).rename(meta)
        except OSError:
            data.unlink()
            raise
        undo.pop_all()  # The hidden names may already be another writer's.
    return meta
