"""The reference laid on the output, sample for sample, or an error if they do not match."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...inputs.samples import CHUNK
from ...kernels.constants import Samples
from .delay_search import first_fit
from .filtering import energy, explained_share, independent_values
from .pair import Mask, Pair, Track, strongest_start
from .placing import placed
from .tracking import Course, followed

_LEAST_SHARE = 0.5
"""Of the output's power, that the reference must explain. It is an EVM of 100 %."""
_SURE_SHARE = 0.85
_EVIDENCE = 36.0
"""Unrelated signals seem this alike, at some lag and frequency, less than once in 10,000 times."""
PART = 256


class MismatchError(ValueError):
    """The signals are not the same."""


@dataclass(frozen=True)
class Alignment:
    course: Course
    has_delay: bool
    width: float
    first: int
    """The output's sample with which the arrays start."""
    reference: Samples
    """At the output's times. It is not zero where `unusable` is set."""
    output: Samples
    """Without its inversion and frequency offset."""
    unusable: Mask | None


Aligned = tuple[Alignment, complex, NDArray[np.float64]]
"""With its `gain_and_errors`."""


def _usable(x: Samples, unusable: Mask | None, part: slice) -> NDArray[Any]:
    return x[part] if unusable is None else x[part] * ~unusable[part]


def gain_and_errors(
    x: Samples, y: Samples, unusable: Mask | None
) -> tuple[complex, NDArray[np.float64]]:
    """Return the least-squares gain from x to y, and two rows with a column for each short part.

    Those are the energy of the gain times x, and that of what remains of y.
    """
    parts = [slice(at, at + CHUNK) for at in range(0, len(x), CHUNK)]
    own, along = 0.0, 0j
    for part in parts:
        ours = _usable(x, unusable, part).astype(np.complex128)
        own, along = own + energy(ours), along + complex(np.vdot(ours, y[part]))
    gain, columns = along / own if own else 0j, [np.zeros((2, 0))]
    for part in parts:
        both = np.zeros((2, len(x[part]) + -len(x[part]) % PART), np.complex64)
        ours, rest = both[:, : len(x[part])]
        np.multiply(_usable(x, unusable, part), np.complex64(gain), out=ours)
        np.subtract(_usable(y, unusable, part), ours, out=rest)
        rails = both.view(np.float32).reshape(2, -1, 2 * PART)
        columns.append(np.einsum("ijk,ijk->ij", rails, rails).astype(np.float64))
    return gain, np.concatenate(columns, axis=1)


def _agree(x: NDArray[Any], y: NDArray[Any], is_whole: bool) -> bool:
    """A few tones give no evidence, however long they last. They must agree well throughout."""
    share = explained_share(x, y)
    if share < _LEAST_SHARE or (is_whole and share >= _SURE_SHARE):
        return share >= _LEAST_SHARE
    return -math.log(max(1 - share, 1e-6)) * (independent_values(x) - 1) >= _EVIDENCE


def _is_no_chance(found: Alignment, pair: Pair) -> bool:
    start = strongest_start(found.reference, 4 * CHUNK, pair.backend)
    part = slice(start, start + 4 * CHUNK)
    usable = slice(None) if found.unusable is None else ~found.unusable[part]
    x, y = (z[part][usable].astype(np.complex128) for z in (found.reference, found.output))
    if pair.curve:
        x = pair.curve(x)
    is_whole = 2 * len(found.output) >= min(len(pair.x), len(pair.y))
    if not _agree(x, y, is_whole):
        return False
    # A strong DC in both would make any two signals seem alike.
    return not pair.has_delay or _agree(x - x.mean(), y - y.mean(), is_whole)


def laid(pair: Pair, course: Course) -> Alignment:
    """Lay the reference on the output, along this course. The pair's output is spoiled."""
    track, start = course.track, course.span.start + pair.edge
    span = range(start, max(start, course.span.stop - pair.edge))
    for at in range(span.start, span.stop, CHUNK):
        part = range(at, min(span.stop, at + CHUNK))
        pair.y[part.start : part.stop] = pair.output(track, part)
    x, y = pair.reference(track, span), pair.y[span.start : span.stop]
    return Alignment(course, pair.has_delay, pair.width, start, x, y, pair.unusable(track, span))


def _explains_enough(errors: NDArray[np.float64]) -> bool:
    return bool(0 < errors[0].sum() >= _LEAST_SHARE * errors.sum())


def align_at(pair: Pair, delay: float) -> Aligned:
    """On one clock. Nothing is sought."""
    found = laid(pair, Course(track := Track(delay), pair.overlap(track), [], False))
    gain, errors = gain_and_errors(found.reference, found.output, found.unusable)
    if not _explains_enough(errors):
        fault = "match" if len(found.output) else "overlap"
        raise MismatchError(
            f"the signals do not {fault} at a delay of {delay:.10g} samples: check delay "
            "(--delay), which is positive if the output is late, or leave it out"
        )
    return found, gain, errors


def align(pair: Pair) -> Aligned:
    why = "at any delay. Check that they are the same signal, and that the sample rates are right"
    seed, is_ambiguous = placed(pair, first_fit(pair))
    if seed and seed.error < 1 - _LEAST_SHARE and pair.inner(seed.track):
        course = followed(pair, seed)
        found = laid(pair, replace(course, is_ambiguous=is_ambiguous))
        gain, errors = gain_and_errors(found.reference, found.output, found.unusable)
        if _explains_enough(errors) and _is_no_chance(found, pair):
            return found, gain, errors
        if course.wanders:
            why = "throughout, but only in short stretches: the timing or the phase wanders"
    raise MismatchError(
        f"the signals do not match {why}. If they are on one clock, give delay (--delay)"
    )
