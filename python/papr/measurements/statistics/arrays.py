"""Power statistics of arrays, whole or piece by piece."""

from collections.abc import Callable, Iterable
from dataclasses import replace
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
from ...kernels.backends import kernels
from ...kernels.constants import Samples
from ..conditioning.gate import Gate
from ..reports.report import Place, Report
from .options import Recorder, StatisticsOptions


class Statistics:
    """Power statistics of a stream that arrives in pieces, in one pass and fixed memory.

    It takes the options of `measure`, and pickles. It cannot see ahead: `remove_dc=True` and
    `gate_db="auto"` go by the first 262,144 samples, and from there on by all so far.
    """

    def __init__(
        self,
        gate_db: GateLevel = None,
        remove_dc: bool | complex = False,
        oversample: int = 1,
        *,
        clip_level: float = 0.99,
        offset_db: float = 0.0,
        backend: str = "auto",
    ) -> None:
        setup = StatisticsOptions.checked(
            gate_db, remove_dc, oversample, clip_level, offset_db, backend
        )
        self._recorder = Recorder(setup)
        self._warned = False

    def update(self, x: ArrayLike) -> "Statistics":
        """Take the next samples, and return self."""
        for chunk in chunks(as_stream(x)):
            self._recorder.push(chunk)
        if self._first_sight_of(self._recorder.tally.invalid):
            warn_of_invalid(INVALID_IN_STATISTICS)
        return self

    def merge(self, other: "Statistics") -> "Statistics":
        """Append the samples that `other` has seen to those seen here, and return self."""
        if not isinstance(other, Statistics):
            raise TypeError(f"other must be a Statistics, not {type(other).__name__}")
        recorder = self._recorder
        recorder.setup.require_same(other._recorder.setup)
        later = other._recorder.finished_copy()
        recorder.finish()
        recorder.conditioner.learn_from(later.conditioner)
        recorder.join(recorder.tally, later.tally)
        self._warned |= other._warned
        return self

    def report(self) -> Report:
        """Report on all samples so far. More may follow."""
        report = self._recorder.report(Place())
        if self._first_sight_of(report.invalid):
            warn_of_invalid(INVALID_IN_STATISTICS)
        return report

    def _first_sight_of(self, invalid: int) -> bool:
        first = bool(invalid) and not self._warned
        self._warned |= first
        return first


def settle(setup: StatisticsOptions, read: Callable[[], Iterable[Samples]]) -> StatisticsOptions:
    """Replace an estimated DC and an automatic gate by those of the whole record.

    `read` gives the record from its start, and is called once for each of the two that is needed.
    """
    if setup.remove_dc is True:
        total, valid = 0j, 0
        for chunk in read():
            invalid, _, chunk_sum = kernels(setup.backend).inspect(chunk, 1.0)
            total += chunk_sum
            valid += len(chunk) - invalid
        setup = replace(setup, remove_dc=total / max(valid, 1))
    if setup.gate_db == "auto":
        gate = Gate("auto", setup.backend)
        for chunk in read():
            gate.push(chunk, complex(setup.remove_dc))
        setup = replace(setup, gate_db=gate.survey.gate_db() if gate.survey else None)
    return setup


def _measure_stream(stream: NDArray[Any], setup: StatisticsOptions) -> Report:
    recorder = Recorder(settle(setup, partial(chunks, stream)))
    for chunk in chunks(stream):
        recorder.push(chunk)
    recorder.finish()
    return recorder.report(Place())


@overload
def measure(
    x: ArrayLike,
    gate_db: GateLevel = ...,
    remove_dc: bool | complex = ...,
    oversample: int = ...,
    *,
    clip_level: float = ...,
    offset_db: float = ...,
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
    clip_level: float = ...,
    offset_db: float = ...,
    axis: int,
    backend: str = ...,
) -> Any: ...


def measure(
    x: ArrayLike,
    gate_db: GateLevel = None,
    remove_dc: bool | complex = False,
    oversample: int = 1,
    *,
    clip_level: float = 0.99,
    offset_db: float = 0.0,
    axis: int | None = None,
    backend: str = "auto",
) -> Any:
    """Return a `Report` on the samples: peak, average, PAPR, CCDF, clipping and DC.

    Args:
        x: real or complex samples. Integers of 8 to 32 bits are scaled to a full scale of 1.
        gate_db: leave out the idle time between bursts. A level in dBFS, or "auto".
        remove_dc: True subtracts the mean first; a float or complex number subtracts that.
        oversample: 2, 4 or 8 takes peak and CCDF from the signal between the samples too.
        clip_level: a sample with |I| or |Q| at or over this is clipped.
        offset_db: calibration, added to absolute powers.
        axis: the axis of time, for a list with a report on each channel. Without it, the rows of
            a matrix are one stream, one after the other.
        backend: "auto", "python" or "native".
    """
    setup = StatisticsOptions.checked(
        gate_db, remove_dc, oversample, clip_level, offset_db, backend
    )
    array = as_array(x)
    streams = array.reshape(-1) if axis is None else channels(array, axis)
    reports = np.empty(streams.shape[:-1], object)
    for channel in np.ndindex(reports.shape):
        reports[channel] = _measure_stream(streams[channel], setup)
    if any(report.invalid for report in reports.flat):
        warn_of_invalid(INVALID_IN_STATISTICS)
    return reports.tolist()
