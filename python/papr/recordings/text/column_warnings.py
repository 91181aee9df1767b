"""Warnings for a column of numbers that may mean something else than it is read as."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..detection.raw_format_guess import CLEAR_MARGIN, alternates
from ..messages import Message, Setting
from ..recording import Recording


def is_much_smoother(other: NDArray[Any], read: NDArray[Any]) -> bool:
    """Words that are read with the wrong sign jump between the two ends of their range."""
    return bool(np.abs(np.diff(read)).mean() > 2 * np.abs(np.diff(other)).mean())


def by_turns_warning(only_column: Recording) -> list[str]:
    start = next(only_column.read(0, 0, 1 << 15))
    if only_column.is_complex or not alternates(start.tobytes(), start.dtype, CLEAR_MARGIN):
        return []
    return ["it is read as real, but looks like I and Q by turns: if so, save two columns"]


def decimal_word_warning(values: NDArray[Any], is_alone: bool) -> list[str]:
    """Whole numbers may be an FPGA's words. `is_alone` is for the only column of a file."""
    values = values[np.isfinite(values)]
    if values.dtype.kind != "f" or not len(values) or (np.rint(values) != values).any():
        return []
    if is_alone and 1 << 23 <= np.abs(values).max() <= 1 << 32:
        text = "its whole numbers are read as real samples. If each holds I and Q, give "
        return [Message(text, Setting("packed", "iq"), " or qi")]
    if values.min() < 0 or len(np.unique(values)) <= 16:
        return []
    bits = int(values.max()).bit_length()
    signed = np.where(values < 2.0 ** (bits - 1), values, values - 2.0**bits)
    if is_much_smoother(signed, values):
        text = "its numbers look like two's complement, written with no sign: if so, give "
        return [Message(text, Setting("format", "decimal"), " and ", Setting("bits", bits))]
    return []
