"""Power statistics of arrays, whole or piece by piece."""

from functools import partial
from typing import Any, overload

from numpy.typing import ArrayLike, NDArray

from ...inputs.band import BandLike
from ...inputs.options import GateLevel
from ...inputs.samples import (
    INEXACT_ENVELOPE,
    INVALID_IN_STATISTICS,
    TOO_WIDE,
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
from ..reports.report import Report, filter_warning, has_inexact_envelope, true_peak_warning
from .stream import StreamStatistics, chunk_length


class Statistics:
    """Collect the power statistics of a signal that arrives in pieces, in fixed memory.

    Pass each piece to `update`. Then `report` returns a `Report` with the peak power, the average
    power and their ratio (PAPR). The object can be pickled, and `merge` joins two of them.

    Args:
        gate_db: a threshold in dBFS that leaves out the idle time between bursts. "auto" sets it
            from the noise floor, looking 262,144 samples ahead. None measures all samples.
        remove_dc: True subtracts the DC offset: the mean of the first 262,144 samples, and later
            that of all samples so far. A float or complex number is a known DC offset to subtract.
        oversample: 1, 2, 4 or 8. Above 1, the peaks between the samples (true peak) count too.
        envelope: True measures the envelope of real samples, so that the peak is the peak envelope
            power (PEP). It has no effect on complex samples.
        band: (center, width) in Hz, to measure only this band. It needs `sample_rate`.
        sample_rate: the sample rate in Hz.
        clip_level: the amplitude at which I or Q counts as clipped. Use None for samples that have
            no full scale, such as volts.
        offset_db: calibration in dB, such as from dBFS to dBm. It is added to absolute powers.
        unit: the name of the unit of the calibrated powers, such as "dBm". None gives "dBFS", or
            "dB" if `offset_db` is not 0 or `clip_level` is None.
        backend: "python" (NumPy), "native" (C++), or "auto" for C++ where it is installed.
        threads: the most threads to use for a long array. None is one for each core, up to 4.

    Example:
        The powers are 1 and 9, so the peak is 9 and the average is 5.

        >>> from gnuradio import papr
        >>> statistics = papr.Statistics()
        >>> report = statistics.update([1.0] * 100).update([3.0] * 100).report()
        >>> report.samples, round(report.papr_db, 2)
        (200, 2.55)
    """

    _has_warned_of_width = False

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
        self._options = StatisticsOptions.checked(
            gate_db=gate_db,
            remove_dc=remove_dc,
            oversample=oversample,
            envelope=envelope,
            band=band,
            sample_rate=sample_rate,
            clip_level=clip_level,
            offset_db=offset_db,
            unit=unit,
            backend=backend,
            threads=threads,
        )
        self._stream = StreamStatistics(self._options)
        self._warned = False
        self._masked = 0

    def update(self, x: ArrayLike) -> "Statistics":
        """Add the next samples `x`, a one-dimensional real or complex array, and return self."""
        stream = as_stream(x)
        if self._options.envelope and len(stream):
            self._fit_to(stream.dtype.kind == "c")
        self._stream.push_array(stream)
        self._masked += masked_count(x)
        if self._first_sight_of(self._stream.invalid):
            warn(INVALID_IN_STATISTICS)
        return self

    def merge(self, other: "Statistics") -> "Statistics":
        """Append the samples that `other` has seen to those seen here, and return self.

        `other` is a `Statistics` with the same options. Only `backend` and `threads` may differ.
        """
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
        """Return a `Report` on all samples so far. More samples may be added afterwards."""
        report = self._stream.report()
        if self._first_sight_of(report.invalid):
            warn(INVALID_IN_STATISTICS)
        if has_inexact_envelope(report):
            warn(INEXACT_ENVELOPE)
        if (text := true_peak_warning(report)) and not self._has_warned_of_width:
            self._has_warned_of_width = True
            warn(text)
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
    """Measure the peak power, the average power and their ratio (PAPR) of an array.

    Args:
        x: real or complex samples. Integers of 8 to 32 bits are scaled to a full scale of 1.
        gate_db: a threshold in dBFS that leaves out the idle time between bursts. "auto" sets it
            from the noise floor. None measures all samples.
        remove_dc: True subtracts the DC offset, which is estimated as the mean of the samples. A
            float or complex number is a known DC offset (an amplitude) to subtract.
        oversample: 1, 2, 4 or 8. Above 1, the peaks between the samples (true peak) count too.
        envelope: True measures the envelope of real samples, such as single-sideband (SSB) audio.
            The peak is then the peak envelope power (PEP). It has no effect on complex samples.
        band: (center, width) in Hz, to measure only this band. It needs `sample_rate`.
        sample_rate: the sample rate in Hz.
        clip_level: the amplitude at which I or Q counts as clipped. Use None for samples that have
            no full scale, such as volts.
        offset_db: calibration in dB, such as from dBFS to dBm. It is added to absolute powers.
        unit: the name of the unit of the calibrated powers, such as "dBm". None gives "dBFS", or
            "dB" if `offset_db` is not 0 or `clip_level` is None.
        axis: the axis of time, to measure each channel separately. None joins the rows of a matrix
            into one signal.
        backend: "python" (NumPy), "native" (C++), or "auto" for C++ where it is installed.
        threads: the most threads to use for a long array. None is one for each core, up to 4.

    Returns:
        A `Report`, which also has the clipping, the DC offset and the complementary cumulative
        distribution function (CCDF). With `axis`, a list with one report for each channel.
        `help(papr.Report)` explains the fields.

    Example:
        Two complex tones of equal amplitude have a PAPR of 3.01 dB.

        >>> import numpy as np
        >>> from gnuradio import papr
        >>> t = np.arange(1000) / 1000
        >>> x = np.exp(2j * np.pi * 10 * t) + np.exp(2j * np.pi * 20 * t)
        >>> round(papr.measure(x).papr_db, 2)
        3.01
    """
    options = StatisticsOptions.checked(
        gate_db=gate_db,
        remove_dc=remove_dc,
        oversample=oversample,
        envelope=envelope,
        band=band,
        sample_rate=sample_rate,
        clip_level=clip_level,
        offset_db=offset_db,
        unit=unit,
        backend=backend,
        threads=threads,
    )
    array = as_array(x)
    reports: list[Report] = []
    streams = array.reshape(-1) if axis is None else channels(array, axis)
    result = _measure_each(streams, options, reports)

    warning = pairs_warning(array, axis)
    if streams.ndim > 1 and streams.size > 1:
        warning = length_warning(streams, 2, "a PAPR")
    if warning or (options.oversample > 1 and (warning := edges_warning(streams))):
        warn(warning, UserWarning)
    elif options.oversample > 1 and any(map(true_peak_warning, reports)):
        warn(TOO_WIDE)
    if (invalid := sum([report.invalid for report in reports])) and invalid > masked_count(x):
        warn(INVALID_IN_STATISTICS)
    if options.has_filter:
        for text in dict.fromkeys(filter(None, (filter_warning(report) for report in reports))):
            warn(text)
    return result
