"""From the arrays that people have to the samples that kernels take."""

import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..kernels.backends import kernels
from ..kernels.constants import Codes, Samples

CHUNK = 1 << 16

Reader = Callable[[], Iterable[Samples]]
"""Gives a record's samples from its start, in pieces, each time that it is called."""

_READY = np.dtype(np.complex64), np.dtype(np.float32)
_CU8_CENTRE = 127.4
"""As GNU Radio's live RTL-SDR sources have it."""
_MOST_PLAIN = 1 << 16
"""As codes of 32 bits, this is under -90 dBFS."""
_PLAIN_INTEGERS = (
    "x is int32, so its full scale is 2^31, but its values are small. int32 is also NumPy's "
    "default integer on this system: to keep the values as they are, pass x.astype(float)"
)


def as_array(x: ArrayLike, stacklevel: int = 3) -> NDArray[Any]:
    """What a masked array hides becomes invalid samples."""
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
    if array.dtype == np.int32 and _has_python_integers(x):
        return array.astype(np.int64)
    if _may_be_plain_integers(array):
        warnings.warn(_PLAIN_INTEGERS, UserWarning, stacklevel)
    if array is not x and masked_count(x):
        return np.where(x.mask, np.float32("nan"), as_samples(array))  # type: ignore[union-attr]
    return array


def _has_python_integers(x: object) -> bool:
    """Where NumPy's default integer has 32 bits, they would be taken for a converter's codes."""
    is_nested = isinstance(x, list | tuple | range | deque)
    return any(map(_has_python_integers, x)) if is_nested else type(x) is int  # type: ignore[call-overload]


def _may_be_plain_integers(array: NDArray[Any]) -> bool:
    """On such a system, `np.array([1, 0])` has the same type as the codes of 32 bits."""
    if not (array.dtype == np.int32 == np.dtype(int) and array.any()):
        return False
    return bool(array.min() >= -_MOST_PLAIN and array.max() <= _MOST_PLAIN)


def masked_count(x: ArrayLike) -> int:
    return int(np.count_nonzero(x.mask)) if isinstance(x, np.ma.MaskedArray) else 0


def as_stream(x: ArrayLike) -> NDArray[Any]:
    array = as_array(x, stacklevel=4)
    if array.ndim != 1:
        raise ValueError(f"x must be one channel, with one dimension, not of shape {array.shape}")
    return array


def channels(array: NDArray[Any], axis: int) -> NDArray[Any]:
    """Return a view with time along the last axis."""
    if isinstance(axis, bool) or not isinstance(axis, int | np.integer):
        raise TypeError(f"axis must be a whole number, not {axis!r}")
    if not -array.ndim <= axis < array.ndim:
        raise ValueError(f"axis must be from {-array.ndim} to {array.ndim - 1}, not {axis}")
    return array if axis in (-1, array.ndim - 1) else np.moveaxis(array, axis, -1)


def is_ready(array: NDArray[Any]) -> bool:
    """Whether the kernels can take it as it is."""
    return array.dtype in _READY and array.flags.c_contiguous and array.flags.aligned


def as_samples(array: NDArray[Any], backend: str = "auto") -> Samples:
    """Convert to contiguous float32 or complex64, copying only if need be.

    Integers of 8 to 32 bits are converter codes, and are scaled to a full scale of 1. Those of 64
    bits, which is what `as_array` makes of Python's integers, keep their value.
    """
    if is_ready(array):
        return array
    kind, bits = array.dtype.kind, 8 * array.dtype.itemsize
    if kind not in "iu" or bits == 64:
        with np.errstate(all="ignore"):
            return array.astype(np.complex64 if kind == "c" else np.float32, order="C")
    centre = centre_of(array)
    if bits == 32:
        return ((array.astype(np.float64) - centre) / 2.0**31).astype(np.float32, order="C")
    kernels(backend).decode(as_codes(array), centre, samples := np.empty(array.shape, np.float32))
    return samples


def centre_of(integers: NDArray[Any]) -> float:
    """Return the code that stands for zero."""
    if integers.dtype.kind == "i":
        return 0.0
    return _CU8_CENTRE if integers.itemsize == 1 else 2.0 ** (8 * integers.itemsize - 1)


def as_codes(integers: NDArray[Any]) -> Codes:
    return np.require(integers, np.dtype(integers.dtype.char), ["C", "A"])


def are_codes(x: Samples | Codes) -> bool:
    return x.ndim == 2


def from_rows(rows: NDArray[Any], backend: str = "auto") -> Samples:
    """Convert rows of I and Q, or of one real sample."""
    parts = as_samples(rows, backend).ravel()
    return parts.view(np.complex64) if rows.shape[1] == 2 else parts


def chunks(stream: NDArray[Any], size: int = CHUNK, backend: str = "auto") -> Iterator[Samples]:
    """Convert a piece at a time, so that no input is ever copied whole."""
    size = size if is_ready(stream) else min(size, CHUNK)
    for start in range(0, len(stream), size):
        yield as_samples(stream[start : start + size], backend)


_INVALID = "invalid samples (NaN, infinite, masked, or a power over 1e30)"
INVALID_IN_WINDOWS = f"{_INVALID} count as zero power"
INVALID_IN_STATISTICS = f"{_INVALID} are left out of the statistics"
TOO_FEW_FOR_BAND = "there are too few samples to fill the filter of so narrow a band"
TOO_FEW_FOR_ENVELOPE = "there are too few samples to fill the envelope's filter, of 1,025 taps"
INEXACT_ENVELOPE = (
    "part of the signal lies too near to 0 Hz or to half the sample rate, so its envelope is not "
    "exact: remove the DC, or give a band that just holds the signal"
)
TOO_WIDE = (
    "the signal is too wide for an exact true peak, which can read too low. It must lie within "
    "40 % of the sample rate on each side of 0 Hz: measure it after its pulse shaping or "
    "interpolation filter, or at a higher sample rate"
)


def warn(text: str, category: type[Warning] = RuntimeWarning) -> None:
    """Warn in the name of whoever called the public function that calls this."""
    warnings.warn(text, category, stacklevel=3)
