"""Power statistics of arrays, whole or piece by piece."""

from functools import partial
from typing import Any, overload

from numpy.typing import ArrayLike, NDArray

from ...inputs.band import BandLike
from ...inputs.options import GateLevel
from ...inputs.samples import (
    INEXACT_ENVELOPE,
    INVALID_IN_STATISTICS,
    as_array,
    as_stream,
    channels,
    chunks,
    masked_count,
    warn,
)
from ...inputs.shapes import edges_warning, length_warning, pairs_warning
from ...inputs.statistics_options import StatisticsOptions
from ..conditioning.prescan import prescan
from ..reports.report import Report
from .stream import StreamStatistics, chunk_length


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
        envelope: bool = False,
        band: BandLike | None = None,
        sample_rate: float | None = None,
        clip_level: float | None = 0.99,
        offset_db: float = 0.0,
        unit: str | None = None,
        backend: str = "auto",
        threads: int | None = None,
    ) -> None:
        self._options = StatisticsOptions.from_arguments(locals())
        self._stream = StreamStatistics(self._options)
        self._warned = False
        self._masked = 0

    def update(self, x: ArrayLike) -> "Statistics":
        """Take the next samples, and return self."""
        stream = as_stream(x)
        if self._options.envelope and len(stream):
            self._fit_to(stream.dtype.kind == "c")
        self._stream.push_array(stream)
        self._masked += masked_count(x)
        if self._first_sight_of(self._stream.invalid):
            warn(INVALID_IN_STATISTICS)
        return self

    def merge(self, other: "Statistics") -> "Statistics":
        """Append the samples that `other` has seen to those seen here, and return self."""
        if not isinstance(other, Statistics):
            raise TypeError(f"other must be a Statistics, not {type(other).__name__}")
        self._options.require_same(other._options)
        if not other._stream.position:
            return self
        if self._options.envelope:
            self._fit_to(not other._stream.options.envelope)
        self._stream.append(other._stream)
        self._warned |= other._warned
        self._masked += other._masked
        return self

    def report(self) -> Report:
        """Report on all samples so far. More may follow."""
        report = self._stream.report()
        if self._first_sight_of(report.invalid):
            warn(INVALID_IN_STATISTICS)
        if report._has_inexact_envelope:
            warn(INEXACT_ENVELOPE)
        return report

    def _fit_to(self, is_complex: bool) -> None:
        """With `envelope`, the first samples tell whether it has to be taken."""
        if (options := self._options.fitted(is_complex)) != self._stream.options:
            if self._stream.position:
                raise ValueError("with envelope=True, the samples must be all real or all complex")
            self._stream = StreamStatistics(options)

    def _first_sight_of(self, invalid: int) -> bool:
        first = invalid > self._masked and not self._warned
        self._warned |= first
        return first


def measure_stream(stream: NDArray[Any], options: StatisticsOptions, start: int = 0) -> Report:
    """`start` is the number that the report gives to the first sample."""
    options = options.fitted(stream.dtype.kind == "c")
    found = prescan(options, partial(chunks, stream, chunk_length(options), options.backend))
    statistics = StreamStatistics(options, None, start, found)
    statistics.push_array(stream)
    statistics.finish()
    return statistics.report()


def _measure_each(streams: NDArray[Any], options: StatisticsOptions, found: list[Report]) -> Any:
    """Return a report, or nested lists of them, and add each to `found`."""
    if streams.ndim > 1:
        return [_measure_each(stream, options, found) for stream in streams]
    found.append(report := measure_stream(streams, options))
    return report


@overload
def measure(
    x: ArrayLike,
    gate_db: GateLevel = ...,
    remove_dc: bool | complex = ...,
    oversample: int = ...,
    *,
    envelope: bool = ...,
    band: BandLike | None = ...,
    sample_rate: float | None = ...,
    clip_level: float | None = ...,
    offset_db: float = ...,
    unit: str | None = ...,
    axis: None = ...,
    backend: str = ...,
    threads: int | None = ...,
) -> Report: ...


@overload
def measure(
    x: ArrayLike,
    gate_db: GateLevel = ...,
    remove_dc: bool | complex = ...,
    oversample: int = ...,
    *,
    envelope: bool = ...,
    band: BandLike | None = ...,
    sample_rate: float | None = ...,
    clip_level: float | None = ...,
    offset_db: float = ...,
    unit: str | None = ...,
    axis: int,
    backend: str = ...,
    threads: int | None = ...,
) -> Any: ...


def measure(
    x: ArrayLike,
    gate_db: GateLevel = None,
    remove_dc: bool | complex = False,
    oversample: int = 1,
    *,
    envelope: bool = False,
    band: BandLike | None = None,
    sample_rate: float | None = None,
    clip_level: float | None = 0.99,
    offset_db: float = 0.0,
    unit: str | None = None,
    axis: int | None = None,
    backend: str = "auto",
    threads: int | None = None,
) -> Any:
    """Return a `Report` on the samples: peak, average, PAPR, CCDF, clipping and DC.

    Args:
        x: real or complex samples. Integers of 8 to 32 bits are scaled to a full scale of 1.
        gate_db: leave out the idle time between bursts. A level in dBFS, or "auto".
        remove_dc: True subtracts the mean first; a float or complex number subtracts that.
        oversample: 2, 4 or 8 takes peak and CCDF from the signal between the samples too.
        envelope: measure the envelope of real samples, which is what loads an SSB transmitter's
            amplifier. The peak is then the PEP. Complex samples are an envelope already.
        band: (center, width) in Hz, to measure just that band. It needs `sample_rate`.
        sample_rate: in Hz.
        clip_level: a sample with |I| or |Q| at or over this is clipped. None says that the samples
            have no full scale, as volts do not.
        offset_db: calibration, added to absolute powers.
        unit: what those are then called, such as "dBm".
        axis: the axis of time, for a list with a report on each channel. Without it, the rows of
            a matrix are one stream, one after the other.
        backend: "auto", "python" or "native".
        threads: the most that a long array is shared among. None is one a core, up to 4.
    """
    options = StatisticsOptions.from_arguments(locals())
    array = as_array(x)
    reports: list[Report] = []
    streams = array.reshape(-1) if axis is None else channels(array, axis)
    result = _measure_each(streams, options, reports)

    warning = pairs_warning(array, axis)
    if streams.ndim > 1 and streams.size > 1:
        warning = length_warning(streams, 2, "a PAPR")
    if warning or (options.oversample > 1 and (warning := edges_warning(streams))):
        warn(warning, UserWarning)
    if (invalid := sum([report.invalid for report in reports])) and invalid > masked_count(x):
        warn(INVALID_IN_STATISTICS)
    if options.has_filter:
        for text in dict.fromkeys(filter(None, (report._filter_warning for report in reports))):
            warn(text)
    return result
