"""The sliding and the frame meter on arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..inputs import options
from ..inputs.framing import Framing, Lengths
from ..inputs.samples import INVALID_IN_WINDOWS, as_array, channels, chunks, warn_of_invalid
from ..kernels.backends import kernels
from ..kernels.constants import OUTPUTS, Floats
from ..kernels.interface import Meter
from ..kernels.taps import interpolation_taps
from .reports.distribution import Distribution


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


class Readings:
    """What `sliding` and `frames` return: float32 arrays `papr`, `peak` and `average`."""

    def __init__(self, arrays: dict[str, Floats], linear: bool) -> None:
        self._arrays = arrays
        self._linear = linear

    @property
    def papr(self) -> Floats:
        return self._get("papr")

    @property
    def peak(self) -> Floats:
        return self._get("peak")

    @property
    def average(self) -> Floats:
        return self._get("average")

    def ccdf(self, levels_db: ArrayLike) -> NDArray[np.float64] | None:
        """Return the fraction of PAPR readings above each level, or None if there is no reading.

        With a frame to each OFDM symbol, this is the per-symbol CCDF.
        """
        return self._distribution().ccdf(levels_db)

    def level_db(self, p: float) -> float | None:
        """Return the PAPR that a fraction p of the readings exceeds; None under 10/p readings."""
        return self._distribution().level_db(p)

    def __repr__(self) -> str:
        return f"Readings({', '.join(f'{k}={v!r}' for k, v in self._arrays.items())})"

    def _get(self, name: str) -> Floats:
        if name not in self._arrays:
            raise AttributeError(f"{name} was not measured: add {name!r} to outputs")
        return self._arrays[name]

    def _distribution(self) -> Distribution:
        ratios = self.papr if self._linear else 10 ** (self.papr.astype(np.float64) / 10)
        return Distribution.of_ratios(ratios.astype(np.float32).ravel())


def _run(
    array: NDArray[Any], axis: int, framing: Framing, setup: MeterOptions, backend: str
) -> tuple[Readings, int]:
    """Return the readings of each channel, and the number of invalid samples."""
    streams = channels(array, axis)
    shape = (*streams.shape[:-1], framing.results(streams.shape[-1]))
    results = [np.empty(shape, np.float32) for _ in setup.outputs]
    meter = setup.make(array.dtype.kind == "c", framing, backend)
    for channel in np.ndindex(shape[:-1]):
        outs = [result[channel] for result in results]
        for chunk in chunks(streams[channel]):
            written = meter.process(chunk, outs)
            outs = [out[written:] for out in outs]
        meter.flush(meter.held, outs)
        meter.restart()
    arrays = {
        OUTPUTS[output]: np.moveaxis(result, -1, axis)
        for output, result in zip(setup.outputs, results, strict=True)
    }
    return Readings(arrays, setup.linear), meter.invalid


def sliding(
    x: ArrayLike,
    window: int = 1024,
    *,
    outputs: Sequence[str] = OUTPUTS,
    units: str = "db",
    offset_db: float = 0.0,
    oversample: int = 1,
    axis: int = -1,
    backend: str = "auto",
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
    """
    setup = MeterOptions.checked(outputs, units, offset_db, oversample, cyclic=False)
    readings, invalid = _run(as_array(x), axis, Framing.sliding(window), setup, backend)
    if invalid:
        warn_of_invalid(INVALID_IN_WINDOWS)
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
    axis: int = -1,
    backend: str = "auto",
) -> Readings:
    """Measure peak power, average power and PAPR of each whole frame.

    Frame k is the `window` samples from `skip + k * hop`; `hop` defaults to `window`. With
    `cyclic`, `oversample` interpolates each frame as one period, which is exact for an OFDM symbol.
    That is the default for a matrix whose rows are one frame each. See `sliding` for the rest.
    """
    array = as_array(x)
    if cyclic is None:
        cyclic = array.ndim > 1 and channels(array, axis).shape[-1] == window and hop is None
        cyclic = bool(cyclic)
    setup = MeterOptions.checked(outputs, units, offset_db, oversample, cyclic)
    framing = Framing.frames(window, hop, skip, setup.cyclic)
    readings, invalid = _run(array, axis, framing, setup, backend)
    if invalid:
        warn_of_invalid(INVALID_IN_WINDOWS)
    return readings
