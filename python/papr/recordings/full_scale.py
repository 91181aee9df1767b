"""Whether a file's floats are meant to end at 1, where its format leaves that open."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .messages import Message, Setting
from .recording import Recording, Scale

_AT_ONE, _SYMBOL_SHARE = 0.99, 0.45
_PAST_ONE = 1.01
"""Codes divided by 32767 or by 127 go a little over 1."""
_FAR_PAST_ONE = 2.0
_FAR_SHARE = 0.05
_MAX_VALID = 1e15


def lack_full_scale(numbers: NDArray[Any]) -> NDArray[np.bool_]:
    """Whether each row goes past 1, or sits at 1 as symbols do. No capture scaled to 1 does."""
    if numbers.max(initial=0) < _AT_ONE and numbers.min(initial=0) > -_AT_ONE:
        return np.zeros(numbers.shape[:-1], bool)
    sizes = np.abs(numbers)
    is_valid = sizes < _MAX_VALID
    if (go_past := ((sizes > _PAST_ONE) & is_valid).any(axis=-1)).all():
        return np.asarray(go_past)
    at_one = np.count_nonzero((sizes >= _AT_ONE) & is_valid, axis=-1)
    return np.asarray(go_past | (at_one > _SYMBOL_SHARE * sizes.shape[-1]))


def sampled_numbers(recording: Recording, is_packed: bool) -> NDArray[np.float32]:
    starts = {(recording.length or 0) * quarter // 4 for quarter in range(1 if is_packed else 4)}
    pieces = [piece for start in starts for piece in recording.read(0, start, 1 << 14)]
    return np.concatenate([np.zeros(0, np.float32), *(piece.view(np.float32) for piece in pieces)])


def check_nominal_scale(recording: Recording, is_packed: bool) -> None:
    """A radio's floats may be overdriven, which is worth a warning, but not by this much."""
    sizes = np.abs(sampled_numbers(recording, is_packed))
    sizes = sizes[(sizes > 0) & (sizes < _MAX_VALID)]
    if np.count_nonzero(sizes > _FAR_PAST_ONE) > _FAR_SHARE * len(sizes):
        recording.scale = Scale.NONE
        recording.warnings.append(
            Message(
                "the values go far past 1, so they are taken to have no full scale: ",
                Setting("clip_level"),
                " sets one",
            )
        )
