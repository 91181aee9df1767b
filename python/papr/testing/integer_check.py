"""Whether a stream that was read as floats really holds integers. A port tells only its size."""

import numpy as np
from numpy.typing import NDArray

from ..kernels.constants import Samples

_PROBE = 1 << 18
"""The first so many numbers that are not 0 are judged."""
_FEWEST, _FEWEST_CROSSINGS = 16, 3
_LEAST_NORMAL = 1 << 23
"""The bits of the float 1.2e-38."""
_NEAR_ONE = slice(120, 136)
"""Exponents at which a number and its reciprocal can both be in a real signal."""
_MIRRORED_SHARE = 0.2
_JUMP = 16
"""In octaves. Where the sign changes, the size of a float changes far less."""
_NAN_SHARE = 1e-3
_SMALLEST, _LARGEST = 1e-15, 1e10
_MANY_OCTAVES = 32
_SMALL_STEP = 2048
"""Of a 16-bit number. One step in 16 is so small by chance."""

_CURE = (
    'give their format, such as format="cs16" for sc16 or format="s32" for int32. If they are '
    '32-bit floats, give format="f32" or format="cf32"'
)
NOT_FLOATS = f"the samples look like integers, and not like 32-bit floats: {_CURE}"
MAYBE_INTEGERS = f"the peak is under -300 or over 200 dBFS, so the samples may be integers: {_CURE}"


class IntegerCheck:
    """The size of a float proves nothing, so this looks for what only integers give."""

    def __init__(self) -> None:
        self._words: list[NDArray[np.uint32]] = [np.zeros(0, np.uint32)]
        self._room = _PROBE

    def push(self, x: Samples) -> None:
        words = x.real.view(np.uint32)  # Q is of the same kind, but may have another size.
        if not (self._room and words.any()):
            return
        is_plain_nan_or_infinity = words & np.uint32(0x7FBF_FFFF) == 0x7F80_0000
        is_zero = words & np.uint32(0x7FFF_FFFF) == 0
        if len(words := words[~(is_zero | is_plain_nan_or_infinity)][: self._room]):
            self._words.append(words)
            self._room -= len(words)

    def are_integers(self) -> bool:
        words = np.concatenate(self._words)
        signs = _are_small_and_positive, _are_mirrored, _have_many_nans, _have_smooth_halves
        return len(words) >= _FEWEST and any(sign(words) for sign in signs)

    def may_be_integers(self) -> bool:
        """A constant or a ramp has no sure sign, but often reads as a size that no signal has."""
        words = np.concatenate(self._words)
        sizes = np.abs(words.view(np.float32))
        return len(words) >= _FEWEST and not _SMALLEST < np.fmax.reduce(sizes) < _LARGEST


def _are_small_and_positive(words: NDArray[np.uint32]) -> bool:
    """Such as counts, or sc16 with a Q of 0."""
    return bool(words.min() < words.max() < _LEAST_NORMAL)


def _are_mirrored(words: NDArray[np.uint32]) -> bool:
    """The floats x and -x have the same exponent e. The integers n and -n read as e and 255 - e."""
    signed = (words >> 23).astype(np.intp)
    at_crossings = np.abs(np.diff(signed % 256))[np.diff(signed // 256) != 0]
    if len(at_crossings) < _FEWEST_CROSSINGS or np.median(at_crossings) < _JUMP:
        return False
    positive, negative = np.bincount(signed, minlength=512).reshape(2, 256)
    surplus = positive - negative
    surplus[_NEAR_ONE] = 0
    pairs = np.minimum(surplus, -surplus[::-1]).clip(0).sum()
    by_chance = 4 * len(words) ** 0.5
    return bool(2 * pairs > _MIRRORED_SHARE * len(words) + by_chance)


def _have_many_nans(words: NDArray[np.uint32]) -> bool:
    """Arithmetic makes only the plain NaN, which is not among the words."""
    return bool(np.isnan(words.view(np.float32)).mean() > _NAN_SHARE)


def _have_smooth_halves(words: NDArray[np.uint32]) -> bool:
    """Slow sc16 may never be negative. Its I is smooth, where a float's last bits are random."""
    if len(np.unique(words >> 23)) < _MANY_OCTAVES:
        return False
    low, high = (np.abs(np.diff(half.astype(np.int16))) for half in (words, words >> 16))
    # In floats, smaller steps keep the last bits smooth, and larger ones may repeat them.
    return bool(2 <= np.median(high) < 32 and np.mean((low > 0) & (low < _SMALL_STEP)) > 0.5)
