"""A source of tones with chosen amplitudes and phases."""

from typing import Any

from numpy.typing import ArrayLike

from ..signals.multitone import Multitone
from .runtime.base import BATCH, Block, Buffers, sample_type
from .runtime.variants import variant

_MAX_PRODUCTS = 1 << 24
"""Bounds one call's work, so that setters and `stop` are not kept waiting by many tones."""


class MultitoneSource(Block):
    def __init__(self, name: str, is_complex: bool, **arguments: Any) -> None:
        signal = Multitone(**arguments)
        super().__init__(name, None, [sample_type(is_complex)])
        self._is_complex = is_complex
        self._arguments = arguments
        self._signal = signal
        self._position = 0

    def set_tones(self, **changes: Any) -> None:
        """Change any of the constructor's arguments, all at the same sample."""
        if unknown := changes.keys() - self._arguments.keys():
            raise TypeError(f"{unknown.pop()} is not one of {', '.join(self._arguments)}")
        with self._lock:
            arguments = self._arguments | changes
            self._signal, self._arguments = Multitone(**arguments), arguments

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        out = outputs[0][: min(BATCH, _MAX_PRODUCTS // self._signal.tones)]
        samples = self._signal.samples(self._position, len(out))
        out[:] = samples if self._is_complex else samples.real
        self._position += len(out)
        return len(out)


def _multitone_source(
    name: str,
    is_complex: bool,
    /,
    sample_rate: float = 1.0,
    tones: int = 2,
    *,
    spacing: float | None = None,
    frequencies: ArrayLike | None = None,
    amplitudes: ArrayLike = 1.0,
    phases: str | ArrayLike = "in_step",
    seed: int = 0,
) -> MultitoneSource:
    """The sum of a * exp(j (2 pi f t + phase)) over the tones, or of its real part.

    Args:
        sample_rate: in Hz.
        tones: how many, up to 4096, at 1, 2, 3, ... times `spacing`.
        spacing: in Hz. None is `sample_rate / 1024`, or less where over 256 tones need it.
        frequencies: in Hz, in place of `tones` and `spacing`.
        amplitudes: one for all tones, or one for each.
        phases: "in_step", "random", "newman", "rudin_shapiro", or radians for each tone.
        seed: for "random".
    """
    return MultitoneSource(
        name,
        is_complex,
        sample_rate=sample_rate,
        tones=tones,
        spacing=spacing,
        frequencies=frequencies,
        amplitudes=amplitudes,
        phases=phases,
        seed=seed,
    )


multitone_source_c = variant("multitone_source_c", _multitone_source)
multitone_source_f = variant("multitone_source_f", _multitone_source)
