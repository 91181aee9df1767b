"""Samples in text columns: which column is I, which Q and which the time."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..inputs.samples import chunks
from ..kernels.constants import Samples
from .recording import Recording, RecordingError, number_or_none
from .text_table import Table, read_table

_I = {"i", "re", "real", "inphase"}
_Q = {"q", "im", "imag", "imaginary", "quadrature"}
_TIME = {"t", "time", "second", "seconds"}
_SECONDS = {"s": 1.0, "second": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_POLAR = {"mag", "magnitude", "phase", "angle", "db", "dbm", "dbfs"}


def _words(name: str) -> set[str]:
    plain = name.lower().replace("in-phase", "inphase").replace("\xb5", "u").replace("\u03bc", "u")
    return set(re.findall("[a-z\ufffd]+", plain))


def _named(table: Table, words: set[str]) -> list[int]:
    return [i for i, name in enumerate(table.header) if _words(name) & words]


def _is_axis(column: NDArray[np.complex128]) -> bool:
    """Whether it climbs evenly, as a time or an index does, give or take its printed digits."""
    if len(column) < 8 or column.imag.any() or not np.isfinite(column).all():
        return False
    line = np.linspace(column.real[0] / 4, column.real[-1] / 4, len(column))
    return bool(np.abs(column.real / 4 - line).max() < (line[-1] - line[0]) * 0.01)


def _asked_for(table: Table, names: Sequence[str]) -> list[int]:
    numbers = {str(place): i for i, place in enumerate(table.places)}
    known = {name.lower(): i for i, name in enumerate(table.header)} | numbers
    if missing := [name for name in names if name.lower() not in known]:
        raise RecordingError(
            f"it has no column {missing[0]!r} of numbers: it has {_listing(table)}"
        )
    return [known[name.lower()] for name in names]


def _listing(table: Table) -> str:
    names = f" ({', '.join(table.header[:8])})" if table.header else ""
    return f"{len(table.columns)} columns of numbers{names}"


def _found(table: Table) -> list[int]:
    i, q = _named(table, _I), _named(table, _Q)
    if len(i) == len(q) == 1 and i != q:
        return i + q
    if _named(table, _POLAR) and not table.has_complex_cells:
        raise RecordingError(f"it must hold I and Q, not dB or phase: it has {_listing(table)}")
    left = [n for n in range(len(table.columns)) if n not in _named(table, _TIME)]
    if len(left) > 1 and _is_axis(table.columns[left[0]]):
        table.warnings.append(
            f"column {table.places[left.pop(0)]} climbs evenly and is taken for the time: "
            "see --columns"
        )
    if not 1 <= len(left) <= (1 if table.has_complex_cells else 2):
        raise RecordingError(f"it has {_listing(table)}: pick the samples with --columns I,Q")
    return left


def _sample_rate(table: Table) -> float | None:
    for index in _named(table, _TIME):
        words, times = _words(table.header[index]), table.columns[index]
        units = [_SECONDS[word] for word in words if word in _SECONDS]
        if _is_axis(times) and (units or words <= _TIME):
            duration = float(times.real[-1]) - float(times.real[0])
            return number_or_none((len(times) - 1) / duration / min(units, default=1.0), 0)
    return None


def open_text(path: Path, columns: Sequence[str] = ()) -> Recording:
    table = read_table(path)
    is_row_vector = table.columns.shape[1] == 1 and not table.header and not columns
    if is_row_vector and (len(table.columns) > 2 or table.has_complex_cells):
        table.columns = table.columns.T
    picked = table.columns[_asked_for(table, columns) if columns else _found(table)]
    if len(picked) == 2 and picked.imag.any():
        raise RecordingError(
            "the columns for I and Q hold complex numbers: pick one with --columns"
        )
    is_complex = len(picked) == 2 or table.has_complex_cells
    samples = picked[0] if is_complex else picked[0].real
    if len(picked) == 2:
        samples.imag = picked[1].real

    def reader(channel: int, start: int) -> Iterator[Samples]:
        return chunks(samples[start:])

    kind = "text I/Q" if is_complex else "text"
    rate = _sample_rate(table)
    return Recording(kind, is_complex, len(samples), reader, 1, rate, warnings=table.warnings)
