"""Warnings about the shape of an array, each with what to pass instead."""

from typing import Any

from numpy.typing import NDArray

from ..kernels.constants import LOOK_AHEAD, LOOK_BACK, REACH

_SHORT_ROW, _SHORT_STREAM = 100 * REACH, 10 * REACH


class _Unstated(int):
    """A default that can be told from the same number passed on purpose."""


LAST_AXIS: int = _Unstated(-1)


def time_axis(array: NDArray[Any], axis: int) -> int:
    """Unless the caller says otherwise, a column runs down."""
    return 0 if axis is LAST_AXIS and array.ndim == 2 and array.shape[1] == 1 else axis


def pairs_warning(array: NDArray[Any], axis: int | None) -> str | None:
    if array.dtype.kind == "c" or array.size <= 4 or not (axis is None or axis is LAST_AXIS):
        return None
    if array.shape[-1] == 2:
        rest = ":" if array.ndim == 2 else "..."
        pair, time = f"x[{rest}, 0] + 1j * x[{rest}, 1]", array.ndim - 2
    elif array.ndim == 2 and len(array) == 2:
        pair, time = "x[0] + 1j * x[1]", 1
    else:
        return None
    return (
        f"x is real and of shape {array.shape}: if that is I and Q, pass {pair}; "
        f"for two channels, pass axis={time}"
    )


def length_warning(streams: NDArray[Any], needed: int, what: str) -> str | None:
    """`streams` has time along its last axis, and `what` takes `needed` samples."""
    length = streams.shape[-1]
    if not streams.size or length >= needed:
        return None
    if streams.size == length:
        return f"x has {length} samples, too few for {what}: pass more, or a shorter window"
    return (
        f"each row of x has {length} samples, too few for {what}: "
        "pass the axis of time as axis, or x.ravel() to join the rows"
    )


def edges_warning(streams: NDArray[Any]) -> str | None:
    """For true peak, which cannot look between the samples at a stream's ends."""
    length = streams.shape[-1]
    is_single = streams.size == length
    if not streams.size or length >= (_SHORT_STREAM if is_single else _SHORT_ROW):
        return None
    return (
        f"oversample may read low: it takes the first {LOOK_BACK} and last {LOOK_AHEAD} of "
        f"{'the' if is_single else 'each row of'} {length} samples as sampled. For OFDM symbols "
        "or whole periods, pass cyclic=True to papr.frames"
    )
