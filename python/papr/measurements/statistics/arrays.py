"""Power statistics of arrays, whole or piece by piece."""

from functools import partial
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...inputs.options import GateLevel
from ...inputs.samples import (
    INVALID_IN_STATISTICS,
    as_array,
    as_stream,
    channels,
    chunks,
    warn_of_invalid,
)
from ..conditioning.chain import foresee
from ..reports.report import Report
from .options import StatisticsOptions
from .stream import StreamStatistics


class Statistics:
    """Power statistics of a stream that arrives in pieces, in one pass and fixed memory.

    It takes the options of `measure`, and pickles. It cannot see ahead: `remove_dc=True` goes
    by the first 262,144 samples and then by all so far, and `gate_db="auto"` waits for as many.
    """

    def __init__(
        self,
        gate_db: GateLevel = None,
        remove_dc: bool | complex = False,
        oversample: int = 1,
        *,
        clip_level: float | None = 0.99,
        offset_db: float = 0.0,
        unit: str | None = None,
        backend: str = "auto",
    ) -> None:
        options = StatisticsOptions.checked(
            gate_db, remove_dc, oversample, clip_level, offset_db, backend, unit
        )
        self._stream = StreamStatistics(options)
        self._warned = False

    def update(self, x: ArrayLike) -> "Statistics":
        """Take the next samples, and return self."""
        for chunk in chunks(as_stream(x)):
            self._stream.push(chunk)
        if self._first_sight_of(self._stream.invalid):
            warn_of_invalid(INVALID_IN_STATISTICS)
        return self

    def merge(self, other: "Statistics") -> "Statistics":
        """Append the samples that `other` has seen to those seen here, and return self."""
        if not isinstance(other, Statistics):
            raise TypeError(f"other must be a Statistics, not {type(other).__name__}")
        self._stream.append(other._stream)
        self._warned |= other._warned
        return self

    def report(self) -> Report:
        """Report on all samples so far. More may follow."""
        report = self._stream.report()
        if self._first_sight_of(report.invalid):
            warn_of_invalid(INVALID_IN_STATISTICS)
        return report

    def _first_sight_of(self, invalid: int) -> bool:
        first = bool(invalid) and not self._warned
        self._warned |= first
        return first


def _measure_stream(stream: NDArray[Any], options: StatisticsOptions) -> Report:
    statistics = StreamStatistics(options, foresight=foresee(options, partial(chunks, stream)))
    for chunk in chunks(stream):
        statistics.push(chunk)
    statistics.finish()
    return statistics.report()


@overload
def measure(
    x: ArrayLike,
    gate_db: GateLevel = ...,
    remove_dc: bool | complex = ...,
    oversample: int = ...,
    *,
    clip_level: float | None = ...,
    offset_db: float = ...,
    unit: str | None = ...,
    axis: None = ...,
    backend: str = ...,
) -> Report: ...


@overload
def measure(
    x: ArrayLike,
    gate_db: GateLevel = ...,
    remove_dc: bool | complex = ...,
    oversample: int = ...,
    *,
    clip_level: float | None = ...,
    offset_db: float = ...,
    unit: str | None = ...,
    axis: int,
    backend: str = ...,
) -> Any: ...


def measure(
    x: ArrayLike,
    gate_db: GateLevel = None,
    remove_dc: bool | complex = False,
    oversample: int = 1,
    *,
    clip_level: float | None = 0.99,
    offset_db: float = 0.0,
    unit: str | None = None,
    axis: int | None = None,
    backend: str = "auto",
) -> Any:
    """Return a `Report` on the samples: peak, average, PAPR, CCDF, clipping and DC.

    Args:
        x: real or complex samples. Integers of 8 to 32 bits are scaled to a full scale of 1.
        gate_db: leave out the idle time between bursts. A level in dBFS, or "auto".
        remove_dc: True subtracts the mean first; a float or complex number subtracts that.
        oversample: 2, 4 or 8 takes peak and CCDF from the signal between the samples too.
        clip_level: a sample with |I| or |Q| at or over this is clipped. None says that the samples
            have no full scale, as volts do not.
        offset_db: calibration, added to absolute powers.
        unit: what those are then called, such as "dBm".
        axis: the axis of time, for a list with a report on each channel. Without it, the rows of
            a matrix are one stream, one after the other.
        backend: "auto", "python" or "native".
    """
    options = StatisticsOptions.checked(
        gate_db, remove_dc, oversample, clip_level, offset_db, backend, unit
    )
    array = as_array(x)
    streams = array.reshape(-1) if axis is None else channels(array, axis)
    reports = np.empty(streams.shape[:-1], object)
    for channel in np.ndindex(reports.shape):
        reports[channel] = _measure_stream(streams[channel], options)
    if any(report.invalid for report in reports.flat):
        warn_of_invalid(INVALID_IN_STATISTICS)
    return reports.tolist()
