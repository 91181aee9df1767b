"""The sliding and the frame meter on arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...inputs import options
from ...inputs.framing import Framing, Lengths
from ...inputs.samples import INVALID_IN_WINDOWS, as_array, channels, warn
from ...inputs.shapes import LAST_AXIS, edges_warning, length_warning, pairs_warning, time_axis
from ...inputs.threads import checked_threads
from ...kernels.backends import kernels
from ...kernels.constants import OUTPUTS
from ...kernels.interface import Meter
from ...kernels.true_peak_taps import interpolation_taps
from .array_runs import MeterRun
from .readings import Readings


@dataclass(frozen=True)
class MeterOptions:
    """The checked options that the meters share, on arrays and in flowgraphs."""

    outputs: tuple[int, ...]
    linear: bool
    offset_db: float
    oversample: int
    cyclic: bool

    @classmethod
    def checked(
        cls, outputs: object, units: object, offset_db: object, oversample: object, cyclic: object
    ) -> "MeterOptions":
        return cls(
            options.outputs(outputs),
            options.is_linear(units),
            options.offset_db(offset_db),
            options.oversample(oversample),
            options.flag("cyclic", cyclic),
        )

    def make(self, is_complex: bool, framing: Framing, backend: str) -> Meter:
        meter = kernels(backend).Meter(is_complex, interpolation_taps(self.oversample), self.cyclic)
        meter.set_readout(self.outputs, self.linear, self.offset_db)
        framing.configure(meter)
        return meter


def _run(
    array: NDArray[Any],
    axis: int,
    framing: Framing,
    checked: MeterOptions,
    backend: str,
    threads: object,
) -> tuple[Readings, bool]:
    """Return the readings of each channel, and whether any sample was invalid."""
    kernels(backend)
    streams = channels(array, axis)
    shape = (*streams.shape[:-1], framing.results(streams.shape[-1]))
    results = [np.empty(shape, np.float32) for _ in checked.outputs]
    make = partial(checked.make, array.dtype.kind == "c", backend=backend)
    is_light = checked.oversample == 1 and min(framing.hops, default=0) >= max(1, framing.window)
    run = MeterRun(make, framing, checked.oversample > 1 and not checked.cyclic, backend, is_light)
    has_invalid = run.over(streams, results, checked_threads(threads))
    arrays = {
        OUTPUTS[output]: np.moveaxis(result, -1, axis)
        for output, result in zip(checked.outputs, results, strict=True)
    }
    return Readings(arrays, checked.linear), has_invalid


def sliding(
    x: ArrayLike,
    window: int = 1024,
    *,
    outputs: Sequence[str] = OUTPUTS,
    units: str = "db",
    offset_db: float = 0.0,
    oversample: int = 1,
    axis: int = LAST_AXIS,
    backend: str = "auto",
    threads: int | None = None,
) -> Readings:
    """Measure peak power, average power and their ratio (PAPR) over a sliding window.

    There is one result for each sample. It covers the last `window` samples, including that sample.

    Args:
        x: real or complex samples. Integers of 8 to 32 bits are scaled to a full scale of 1.
        window: the window length in samples, up to 2^24. Until the window is full, it holds the
            samples so far. 0 means all samples since the start.
        outputs: which of "papr", "peak" and "average" to compute.
        units: "db" gives the powers in dBFS and the PAPR in dB. "linear" gives `|x|^2` and a ratio.
        offset_db: calibration in dB, such as from dBFS to dBm. It applies to peak and average.
        oversample: 1, 2, 4 or 8. Above 1, the peaks between the samples (true peak) count too.
        axis: the axis of time, by default the last. A single column is measured downwards. Each
            channel along the other axes is measured separately.
        backend: "python" (NumPy), "native" (C++), or "auto" for C++ where it is installed.
        threads: the most threads to use for a long array. None is one for each core, up to 4.

    Returns:
        `Readings`, with the float32 arrays `papr`, `peak` and `average` in the shape of `x`.

    Example:
        One pulse in n samples has a PAPR of 10 log10(n) dB.

        >>> from gnuradio import papr
        >>> readings = papr.sliding([1.0, 0.0, 0.0, 0.0], window=4)
        >>> [round(value, 2) for value in readings.papr.tolist()]
        [0.0, 3.01, 4.77, 6.02]
    """
    checked = MeterOptions.checked(outputs, units, offset_db, oversample, cyclic=False)
    array, framing = as_array(x), Framing.sliding(window)
    axis = time_axis(array, axis)
    streams, warning = channels(array, axis), pairs_warning(array, axis)
    if streams.size > streams.shape[-1] ** 2 and (axis is LAST_AXIS or streams.shape[-1] == 1):
        warning = warning or length_warning(streams, framing.window or 2, "the window")
    if checked.oversample > 1:
        warning = warning or edges_warning(streams)
    readings, has_invalid = _run(array, axis, framing, checked, backend, threads)
    if warning:
        warn(warning, UserWarning)
    if has_invalid:
        warn(INVALID_IN_WINDOWS)
    return readings


def frames(
    x: ArrayLike,
    window: int = 1024,
    hop: Lengths | None = None,
    skip: Lengths = 0,
    *,
    outputs: Sequence[str] = OUTPUTS,
    units: str = "db",
    offset_db: float = 0.0,
    oversample: int = 1,
    cyclic: bool | None = None,
    axis: int = LAST_AXIS,
    backend: str = "auto",
    threads: int | None = None,
) -> Readings:
    """Measure peak power, average power and their ratio (PAPR) of each complete frame.

    Frame k is the `window` samples that start at sample `skip + k * hop`. For LTE symbols of 128
    samples, `skip=[10, 9, 9, 9, 9, 9, 9]` leaves out each cyclic prefix.

    Args:
        x: real or complex samples. Integers of 8 to 32 bits are scaled to a full scale of 1.
        window: the frame length in samples, up to 2^24.
        hop: the samples from the start of one frame to the start of the next. None is `window`. A
            list gives one value for each frame, and repeats.
        skip: the samples to leave out before the first frame. A list gives the cyclic prefix of
            each frame, and repeats. Each `hop` then includes the prefix, also if it is None.
        outputs: which of "papr", "peak" and "average" to compute.
        units: "db" gives the powers in dBFS and the PAPR in dB. "linear" gives `|x|^2` and a ratio.
        offset_db: calibration in dB, such as from dBFS to dBm. It applies to peak and average.
        oversample: 1, 2, 4 or 8. Above 1, the peaks between the samples (true peak) count too.
        cyclic: True makes `oversample` treat each frame as one period, which is exact for an OFDM
            symbol. None means True for a matrix with one frame in each row, after any `skip`.
        axis: the axis of time, by default the last. A single column is measured downwards. Each
            channel along the other axes is measured separately.
        backend: "python" (NumPy), "native" (C++), or "auto" for C++ where it is installed.
        threads: the most threads to use for a long array. None is one for each core, up to 4.

    Returns:
        `Readings`, with the float32 arrays `papr`, `peak` and `average`. They have one value for
        each frame along `axis`.

    Example:
        A constant has a PAPR of 0 dB. One pulse in four samples has 6.02 dB.

        >>> from gnuradio import papr
        >>> readings = papr.frames([1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0], window=4)
        >>> [round(value, 2) for value in readings.papr.tolist()]
        [0.0, 6.02]
    """
    array = as_array(x)
    axis = time_axis(array, axis)
    streams, framing = channels(array, axis), Framing.frames(window, hop, skip, cyclic=False)
    first_end = framing.skip + framing.window
    warning = pairs_warning(array, axis) or length_warning(streams, first_end, "one frame")
    if cyclic is None:
        cyclic = array.ndim > 1 and streams.shape[-1] == first_end
        if oversample != 1 and not cyclic:
            warning = warning or edges_warning(streams)
        if cyclic:
            hop, skip = None, framing.skip
    checked = MeterOptions.checked(outputs, units, offset_db, oversample, cyclic)
    framing = Framing.frames(window, hop, skip, checked.cyclic)
    readings, has_invalid = _run(array, axis, framing, checked, backend, threads)
    if warning:
        warn(warning, UserWarning)
    if has_invalid:
        warn(INVALID_IN_WINDOWS)
    return readings
