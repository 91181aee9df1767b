"""An array of one or two dimensions as a recording."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

import numpy as np

from ...inputs.samples import CHUNK, as_samples
from ...kernels.constants import Samples
from ..iq import channel_of, joined
from ..raw import require_channels
from ..recording import Recording, RecordingError, Scale, failing_as, rate_of
from ..time_axis import climbs_evenly


def long_sides(shape: tuple[int, ...]) -> list[int]:
    sides = [side for side in shape if side != 1]
    if len(sides) > 2 or min(sides, default=0) < 0:
        raise RecordingError(f"the array must have one or two dimensions, not the shape {shape}")
    return sides


def axis_rate(recording: Recording) -> float | None:
    """Return 1 over the step if the first channel starts as a time or an index does."""
    times = next(recording.read(0, 0, CHUNK), np.zeros(1, np.float32))
    first, last = float(times[0].real), float(times[-1].real)
    if recording.is_complex or not climbs_evenly([times], first, last, len(times)):
        return None
    return rate_of((last - first) / (len(times) - 1))


def has_time_column(columns: Recording) -> bool:
    return columns.channels == 2 and columns.scale is not Scale.CODES and bool(axis_rate(columns))


def as_one_signal(columns: Recording, may_have_time: bool = True) -> Recording:
    """Two real columns are I and Q, unless the first is the time."""
    if columns.channels != 2 or columns.is_complex:
        return columns
    first, second = channel_of(columns, 0), channel_of(columns, 1)
    if may_have_time and has_time_column(columns):
        return replace(second, warnings=["column 1 climbs evenly and is taken for the time"])
    return joined(first, second)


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
                        parts = np.column_stack([piece["real"], piece["imag"]])
                        piece = parts.astype(np.float32).view(np.complex64).ravel()
                    piece = piece.astype(np.complex64 if is_complex else np.float32)
                yield as_samples(piece)

    return Recording(format, is_complex, shape[time], reader, channels, scale=Scale.NONE)
