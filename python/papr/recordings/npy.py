"""NumPy's .npy, read in pieces: a memory map would count against the process as it is read."""

import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from warnings import catch_warnings, simplefilter

import numpy as np
from numpy.lib import format as npy_format

from ..kernels.constants import Samples
from .raw import RawFormat, opener_of, raw_recording, require_channels
from .recording import Recording, RecordingError

_MAX_HEADER = 1 << 16


def _read_header(path: Path) -> tuple[tuple[int, ...], bool, np.dtype[np.generic], int]:
    with path.open("rb") as file, catch_warnings():
        simplefilter("ignore")
        try:
            version = npy_format.read_magic(file)  # type: ignore[no-untyped-call, unused-ignore]
            width = 2 if version == (1, 0) else 4
            if int.from_bytes(file.read(width), "little") > _MAX_HEADER:
                raise ValueError("it is too long")
            file.seek(npy_format.MAGIC_LEN)
            read = getattr(npy_format, f"read_array_header_{width // 2}_0")
            shape, is_fortran, dtype = read(file)
        except Exception as error:  # The header is Python source: it fails in many ways.
            raise RecordingError(f"the .npy header is not valid: {error}") from None
        return shape, is_fortran, dtype, file.tell()


def open_npy(path: Path) -> Recording:
    """Time runs along a matrix's longer axis. Two real columns or rows are I and Q."""
    shape, is_fortran, dtype, offset = _read_header(path)
    if dtype.kind not in "iufc":
        raise RecordingError(f"the array must hold real or complex numbers, not {dtype}")
    sides = [side for side in (shape[::-1] if is_fortran else shape) if side != 1]
    if len(sides) > 2 or min(sides, default=0) < 0:
        raise RecordingError(f"the array must have one or two dimensions, not the shape {shape}")
    size = math.prod(shape) * dtype.itemsize
    if offset + size > path.stat().st_size:
        raise RecordingError(f"the file is cut short: its header announces the shape {shape}")

    is_complex = dtype.kind == "c"
    number = np.dtype(f"{dtype.str[0]}f{dtype.itemsize // 2}") if is_complex else dtype
    channels = require_channels(min(sides)) if len(sides) == 2 and size else 1

    def part(start: int, size: int, format: RawFormat, channels: int = 1) -> Recording:
        stretch = [(offset + start, size)]
        return raw_recording(opener_of(path), lambda: stretch, format, channels, "NumPy")

    is_iq = channels == 2 and not is_complex
    # Of a square matrix, the columns are the channels.
    if channels == 1 or sides[0] > sides[1] or (sides[0] == sides[1] and not is_fortran):
        return part(0, size, RawFormat(number, is_complex or is_iq), 1 if is_iq else channels)

    row_size = size // channels
    rows = [part(i * row_size, row_size, RawFormat(number, is_complex)) for i in range(channels)]
    if not is_iq:
        return replace(rows[0], channels=channels, reader=lambda i, start: rows[i].reader(0, start))

    def reader(channel: int, start: int) -> Iterator[Samples]:
        for parts in zip(rows[0].reader(0, start), rows[1].reader(0, start), strict=True):
            yield np.column_stack(parts).view(np.complex64).ravel()

    return replace(
        rows[0], format=f"NumPy {RawFormat(number, True)}", is_complex=True, reader=reader
    )
