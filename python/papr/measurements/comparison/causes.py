"""The warnings of a comparison: what was wrong with the alignment, and what the EVM is made of."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...inputs.samples import CHUNK
from .alignment import PART, Alignment, gain_and_errors
from .equalizer import LEAST_SAMPLES, through_filter
from .filtering import energy
from .gain_curve import CurveFitter
from .pair import strongest_start

_LISTED_JUMPS = 3
_PICKED, _BLOCKS, _EXCERPT = 1 << 17, 32, 1 << 15
_MOST = 0.5
"""Of the error's power."""
_NOTABLE_EVM = 0.002
_WEAK = 0.01
"""Of the reference's average power."""

_WANDERS = (
    "the timing or the phase drifts and wanders, and causes most of the EVM: give the two radios "
    "one clock, or compare a shorter stretch"
)
_GAIN_CHANGES = (
    "the gain changes with time, and causes most of the EVM: turn off the receiver's automatic "
    "gain control, or compare a shorter stretch"
)
_AMBIGUOUS = (
    "several delays fit equally well, as on a smooth ramp, and the figures depend on which is "
    "right: give delay (--delay)"
)
_RESPONSE = (
    "the frequency response causes most of the EVM, as that of a cable or a filter does: "
    "equalize=True (--equalize) leaves it out"
)


def idle_noise_text(gated_evm: float) -> str:
    return (
        f"noise in the idle time causes most of the EVM, which is {100 * gated_evm:.2f} % within "
        'the bursts: gate_db="auto" (--gate auto) gives that as gated_evm'
    )


def _loss_warning(found: Alignment, first: int) -> str:
    def said(place: int, count: int) -> str:
        what = "lost" if count > 0 else "added"
        return f"{abs(count):,} {what} near sample {first + place:,}"

    jumps, span = found.course.jumps, found.course.span
    listed = [said(*jump) for jump in jumps[:_LISTED_JUMPS]]
    listed += [f"and {len(jumps) - _LISTED_JUMPS} more"] * (len(jumps) > _LISTED_JUMPS)
    what = "lost" if any(count > 0 for _, count in jumps) else "gained"
    return (
        f"the output has {what} samples ({', '.join(listed)}). The figures are those of its "
        f"longest whole stretch, samples {first + span.start:,} to {first + span.stop:,}"
    )


def _strange_samples(errors: NDArray[np.float64]) -> range | None:
    """Return those of a few parts that hold a signal, do not match, and cause most of the error."""
    signal, rest = errors
    is_strange = (rest > 0.7 * signal) & (signal > 0.1 * signal.mean())
    if is_strange.mean() > 0.5 or rest[is_strange].sum() <= _MOST * rest.sum():
        return None
    places = np.flatnonzero(is_strange)
    return range(places[0] * PART, (places[-1] + 1) * PART)


class Causes:
    """It takes the amplifier's own curve out first, which could pass for any of them."""

    def __init__(self, found: Alignment, errors: NDArray[np.float64], backend: str) -> None:
        """`errors` are those of `gain_and_errors`."""
        self._found, self._errors, self._backend = found, errors, backend
        picked = np.linspace(0, len(found.output) - 1, min(len(found.output), _PICKED)).astype(
            np.intp
        )
        picked = picked if found.unusable is None else picked[~found.unusable[picked]]
        self._x, self._y = (
            z[picked].astype(np.complex128) for z in (found.reference, found.output)
        )
        self._curve = CurveFitter(self._x).curve(self._y)
        self._share = float(errors[1].sum() / errors.sum())
        """Of the output's power, that is error."""
        self._is_notable = self._share > _NOTABLE_EVM**2

    def faults(self, first: int) -> list[str]:
        """Return those of the output, whose first sample has this number."""
        course = self._found.course
        texts = [_loss_warning(self._found, first)] if course.jumps else []
        if course.wanders:
            return [*texts, _WANDERS]
        if strange := self._strange:
            start, stop = (first + self._found.first + at for at in (strange.start, strange.stop))
            texts.append(
                f"some of the output from sample {start:,} to {stop:,} does not match, and causes "
                "most of the EVM: samples may have been lost there, or the transmitter was off"
            )
        elif (drift := self._drift()) and not self._is_of_response:
            texts.append(drift)
        return texts

    def advice(self, is_equalized: bool) -> list[str]:
        """Return what names an option of `compare`."""
        texts = [_AMBIGUOUS] * self._found.course.is_ambiguous
        is_whole = not (self._found.course.wanders or self._strange)
        return texts + [_RESPONSE] * (is_whole and not is_equalized and self._is_of_response)

    def may_be_idle_noise(self) -> bool:
        """A quick look, before the gate is asked."""
        powers = np.abs(self._x) ** 2
        in_weak_samples = energy(self._y[powers < _WEAK * powers.mean()])
        return self._is_notable and in_weak_samples > _MOST * self._share * energy(self._y) / 2

    @cached_property
    def _strange(self) -> range | None:
        if not _strange_samples(self._errors):
            return None
        x = self._found.reference
        parts = [self._curve(x[at : at + CHUNK]).astype(x.dtype) for at in range(0, len(x), CHUNK)]
        errors = gain_and_errors(np.concatenate(parts), self._found.output, self._found.unusable)[1]
        return _strange_samples(errors)

    def _drift(self) -> str | None:
        """Of the gain or of the phase, from one block of the record to the next."""
        if not self._is_notable or len(self._x) < 8 * _BLOCKS:
            return None
        x, starts = self._curve(self._x), np.arange(_BLOCKS) * len(self._x) // _BLOCKS
        energies = np.add.reduceat(np.abs(x) ** 2, starts)
        changes = np.add.reduceat((self._y - x) * x.conj(), starts) / np.sqrt(energies + 1e-30)
        most = _MOST * self._share * energy(self._y)
        if energy(changes.real) > most:
            return _GAIN_CHANGES
        return _WANDERS if energy(changes.imag) > most else None

    @cached_property
    def _is_of_response(self) -> bool:
        """Try the equalizer on the strongest stretch."""
        if not self._is_notable:
            return False
        found = self._found
        start = strongest_start(found.reference, _EXCERPT, self._backend)
        part = slice(start, start + _EXCERPT)
        x, y = self._curve(found.reference[part]).astype(np.complex64), found.output[part]
        if len(x) < 8 * LEAST_SAMPLES:
            return False
        unusable = None if found.unusable is None else found.unusable[part]
        excerpt = replace(found, reference=x, output=y, unusable=unusable)
        gain, before = gain_and_errors(x, y, unusable)
        if not gain:
            return False
        tried = through_filter(excerpt, gain, self._backend)
        after = gain_and_errors(tried.reference, tried.output, tried.unusable)[1]
        return bool(
            before[1].sum() / before.sum() - after[1].sum() / after.sum() > _MOST * self._share
        )
