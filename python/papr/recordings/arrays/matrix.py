"""An array of one or two dimensions as a recording."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

import numpy as np

from ...inputs.samples import CHUNK, as_samples
from ...kernels.constants import Samples
from ..iq import channel_of, joined, pairs_among
from ..raw import require_channels
from ..recording import Recording, RecordingError, Scale, failing_as
from ..time_axis import UNEVEN, climbs_evenly, is_rising, strays


def long_sides(shape: tuple[int, ...]) -> list[int]:
    sides = [side for side in shape if side != 1]
    if len(sides) > 2 or min(sides, default=0) < 0:
        raise RecordingError(f"the array must have one or two dimensions, not the shape {shape}")
    return sides


def first_values(recording: Recording) -> Samples:
    return next(recording.read(0, 0, CHUNK), np.zeros(1, np.float32))


def is_even_axis(values: Samples) -> bool:
    first, last = float(values[0].real), float(values[-1].real)
    return values.dtype.kind == "f" and climbs_evenly([values], first, last, len(values))


def has_uneven_steps(times: Samples) -> bool:
    return len(times) >= 8 and (not is_even_axis(times.real) or strays(times.real.astype(float)))


def axis_rate(times: Samples) -> float | None:
    """Return 1 over the step, unless the times lie too far from 0 for float32 to show it."""
    first, last = float(times[0].real), float(times[-1].real)
    if not is_even_axis(times) or abs(first) + abs(last) > 4 * (last - first):
        return None
    return float(f"{(len(times) - 1) / (last - first):.6g}")


def as_one_signal(columns: Recording, may_have_time: bool = True) -> Recording:
    """Two real columns are I and Q. One before them that only rises is the time."""
    if columns.channels not in (2, 3) or columns.is_complex:
        return columns
    parts = [channel_of(columns, n) for n in range(columns.channels)]
    may_have_time = may_have_time and columns.scale is not Scale.CODES
    if may_have_time and (is_even_axis(times := first_values(columns)) or is_rising(times)):
        parts = parts[1:]
        rest = ", and the others for I and Q" * (len(parts) == 2)
        parts[0].warnings.append(f"column 1 only rises and is taken for the time{rest}")
        if has_uneven_steps(times):
            parts[0].warnings.append(UNEVEN)
        elif (rate := axis_rate(times)) and rate > 1:
            parts[0].sample_rate = rate
    return columns if len(parts) == 3 else joined(*parts) if len(parts) == 2 else parts[0]


def in_volts(codes: Recording, step: float, origin: float) -> Recording:
    def reader(channel: int, start: int) -> Iterator[Samples]:
        for piece in codes.reader(channel, start):
            with np.errstate(all="ignore"):
                volts = piece.astype(float) * step + origin
            yield as_samples(volts)

    return replace(codes, reader=reader)


def iq_fields(dtype: "np.dtype[Any]") -> list[str]:
    """Return the names of I and Q in a compound type that has only those, or else none."""
    names = list(dtype.names or ())
    pairs = [(0, 1, "")] if names == ["r", "i"] else pairs_among(names)
    return [names[place] for place in pairs[0][:2]] if pairs and len(names) == 2 else []


def sliced_recording(
    opener: Callable[[], AbstractContextManager[Any]],
    shape: tuple[int, ...],
    is_complex: bool,
    format: str,
) -> Recording:
    """Read a NumPy array or an HDF5 data set, with its values as they stand.

    Time runs along the longer axis.
    """
    sides = long_sides(shape)
    channels = require_channels(min(sides)) if len(sides) == 2 else 1
    time = shape.index(max(shape))

    def reader(channel: int, start: int) -> Iterator[Samples]:
        index: list[int | slice] = [channel if side > 1 else 0 for side in shape]
        with failing_as("the array cannot be read"), opener() as array:
            for at in range(start, shape[time], CHUNK):
                index[time] = slice(at, at + CHUNK)
                piece = array[tuple(index)]
                with np.errstate(all="ignore"):
                    if piece.dtype.names:
                        parts = np.column_stack([piece[name] for name in iq_fields(piece.dtype)])
                        piece = parts.astype(np.float32).view(np.complex64).ravel()
                    piece = piece.astype(np.complex64 if is_complex else np.float32)
                yield as_samples(piece)

    return Recording(format, is_complex, shape[time], reader, channels, scale=Scale.NONE)
