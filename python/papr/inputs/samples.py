"""From the arrays that people have to the samples that kernels take."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..kernels.constants import Samples

CHUNK = 1 << 16

_CU8_CENTRE = 127.4
"""As GNU Radio's live RTL-SDR sources have it."""


def as_array(x: ArrayLike) -> NDArray[Any]:
    try:
        array = np.asarray(x)
    except ValueError as error:
        raise ValueError(
            f"x must be an array of samples, with rows of one length: {error}"
        ) from None
    if array.dtype.kind not in "biufc":
        raise TypeError(f"x must hold real or complex numbers, not {array.dtype}")
    if not array.ndim:
        raise ValueError("x must be an array of samples, not a single number")
    return array


def as_stream(x: ArrayLike) -> NDArray[Any]:
    array = as_array(x)
    if array.ndim != 1:
        raise ValueError(f"x must be one channel, with one dimension, not of shape {array.shape}")
    return array


def channels(array: NDArray[Any], axis: int) -> NDArray[Any]:
    """Return a view with time along the last axis."""
    if isinstance(axis, bool) or not isinstance(axis, int | np.integer):
        raise TypeError(f"axis must be a whole number, not {axis!r}")
    if not -array.ndim <= axis < array.ndim:
        raise ValueError(f"axis must be from {-array.ndim} to {array.ndim - 1}, not {axis}")
    return np.moveaxis(array, axis, -1)


def as_samples(array: NDArray[Any]) -> Samples:
    """Convert to contiguous float32 or complex64, copying only if need be.

    Integers of 8 to 32 bits are converter codes, and are scaled to a full scale of 1. Those of 64
    bits, which is what a list of Python integers becomes, keep their value.
    """
    kind, bits = array.dtype.kind, 8 * array.dtype.itemsize
    if kind in "iu" and bits < 64:
        half = 2.0 ** (bits - 1)
        scaled: Samples = array.astype(np.float64 if bits > 16 else np.float32, order="C")
        if kind == "u":
            scaled -= _CU8_CENTRE if bits == 8 else half
        scaled *= 1 / half
        return np.asarray(scaled, np.float32)
    dtype = np.complex64 if kind == "c" else np.float32
    if array.dtype == dtype and array.flags.c_contiguous and array.flags.aligned:
        return array
    with np.errstate(all="ignore"):
        return array.astype(dtype, order="C")


def chunks(stream: NDArray[Any]) -> Iterator[Samples]:
    """Convert a piece at a time, so that no input is ever copied whole."""
    for start in range(0, len(stream), CHUNK):
        yield as_samples(stream[start : start + CHUNK])


_INVALID = "invalid samples (NaN, infinite, or a power over 1e30)"
INVALID_IN_WINDOWS = f"{_INVALID} count as zero power"
INVALID_IN_STATISTICS = f"{_INVALID} are left out of the statistics"
TOO_FEW_FOR_BAND = "there are too few samples to fill the filter of so narrow a band"


def warn(text: str) -> None:
    """Warn in the name of whoever called the public function that calls this."""
    warnings.warn(text, RuntimeWarning, stacklevel=3)
