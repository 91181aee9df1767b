"""The sliding and the frame meter on arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..inputs import options
from ..inputs.framing import Framing, Lengths
from ..inputs.samples import INVALID_IN_WINDOWS, as_array, channels, warn
from ..inputs.shapes import LAST_AXIS, edges_warning, length_warning, pairs_warning, time_axis
from ..inputs.threads import checked_threads
from ..kernels.backends import kernels
from ..kernels.constants import OUTPUTS
from ..kernels.interface import Meter
from ..kernels.taps import interpolation_taps
from .meter_runs import MeterRun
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
    """Measure peak power, average power and PAPR over the last `window` samples, at each sample.

    Args:
        x: real or complex samples. Integers of 8 to 32 bits are scaled to a full scale of 1.
        window: in samples, up to 2^24. Until it is full, the samples so far; 0 is all so far.
        outputs: which of "papr", "peak" and "average" to compute.
        units: "db" or "linear".
        offset_db: calibration, added to peak and average.
        oversample: 2, 4 or 8 also finds the peaks between samples.
        axis: the axis of time. Each channel along the others is measured on its own.
        backend: "auto", "python" or "native".
        threads: the most that a long array is shared among. None is one a core, up to 4.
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
    """Measure peak power, average power and PAPR of each whole frame.

    Frame k is the `window` samples from `skip + k * hop`; `hop` defaults to `window`. Either may
    be a list that repeats: `skip=[10, 9, 9, 9, 9, 9, 9]` gives each of LTE's symbols its prefix.

    With `cyclic`, `oversample` interpolates each frame as one period, which is exact for an OFDM
    symbol. That is the default for a matrix whose rows are one frame each, after any `skip`. See
    `sliding` for the rest.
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
