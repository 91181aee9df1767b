"""An array, or what a vector sink holds, as the source of a chain."""

import math
from typing import Any

import numpy as np
from gnuradio import blocks
from numpy.typing import NDArray

from ..inputs.samples import as_array, as_samples
from ..recordings.raw import RawFormat
from .given_samples import INTEGERS_IN_SINK, is_block, is_vector_sink

__tracebackhide__ = True

_SOURCES = {
    "uint8": blocks.vector_source_b,
    "int16": blocks.vector_source_s,
    "int32": blocks.vector_source_i,
    "float32": blocks.vector_source_f,
    "complex64": blocks.vector_source_c,
}
_INTEGER_SINKS = {blocks.vector_sink_b: 1, blocks.vector_sink_s: 2, blocks.vector_sink_i: 4}


def array_source(given: Any, item_size: int, format: RawFormat | None) -> Any:
    """`item_size` is that of the next block's input. It is 0 if the array is the whole chain."""
    x = _array_of(given)
    if item_size:
        x = _for_port(x, item_size)
    elif format and format.number != np.float32:
        if x.dtype.kind not in "iu" or format.number.kind == "f":
            raise ValueError(f"an array of {x.dtype} is not in format {format}: leave out format")
        x = _for_port(x.reshape(-1), format.number.itemsize)
    elif type(given) in _INTEGER_SINKS:
        raise TypeError(INTEGERS_IN_SINK)
    else:
        x = as_samples(x.reshape(-1))
    return _SOURCES[x.dtype.name](x.reshape(-1).tolist(), False, math.prod(x.shape[1:]))


def _array_of(given: Any) -> NDArray[Any]:
    if size := _INTEGER_SINKS.get(type(given)):
        return _as_integers(np.array(given.data(), np.int64), size)
    if isinstance(given, bytes | bytearray):
        return np.frombuffer(given, np.uint8)
    if isinstance(given, list | tuple) and any(map(is_block, given[:2])):
        raise TypeError("chain must be separate arguments, not one list: write *chain")
    try:
        return as_array(given.data() if is_vector_sink(given) else given)
    except (TypeError, ValueError):
        raise TypeError(
            f"chain must start with a source block or an array of numbers, not {given!r:.60}"
        ) from None


def _for_port(x: NDArray[Any], item_size: int) -> NDArray[Any]:
    """Each row of a matrix is one item. The values stay as they are."""
    size = item_size / max(1, math.prod(x.shape[1:]))
    is_plain = x.dtype.kind in "fc" or x.itemsize == 8  # Or Python's integers, as in [1, 0, 0].
    if size == 8 and is_plain:
        return as_samples(x).astype(np.complex64)
    if size == 4 and is_plain and x.dtype.kind != "c":
        return as_samples(x)
    # A wider item may hold both I and Q.
    if x.dtype.kind in "biu" and size in (1, 2, 4) and size <= x.itemsize:
        return _as_integers(x, int(size))
    raise ValueError(
        f"an array of {x.dtype} with shape {x.shape} does not fit items of {item_size} bytes. "
        "Convert it to the type that the block takes, as in x.real or x.astype(np.uint8). If "
        "the block takes vectors, give it one row for each: x.reshape(-1, length)"
    )


def _as_integers(x: NDArray[Any], size: int) -> NDArray[Any]:
    """GNU Radio's ports do not tell signed from unsigned, so both ranges fit."""
    bits = 8 * size
    if x.size and not -(2 ** (bits - 1)) <= int(x.min()) <= int(x.max()) < 2**bits:
        raise ValueError(
            f"the array has values from {x.min()} to {x.max()}, which do not fit {bits} bits"
        )
    return x.astype(np.uint8 if size == 1 else f"i{size}")
