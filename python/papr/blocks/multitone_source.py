"""A source of tones with chosen amplitudes and phases."""

import threading
from typing import Any

from numpy.typing import ArrayLike

from ..signals.multitone import Multitone
from .runtime.base import Block, Buffers, sample_type

_MAX_PRODUCTS = 1 << 24
"""Bounds one call's work, so that a change and `stop` are not kept waiting by many tones."""


class _MultitoneSource(Block):
    _is_complex: bool

    def __init__(
        self,
        sample_rate: float = 1.0,
        tones: int = 2,
        *,
        spacing: float | None = None,
        frequencies: ArrayLike | None = None,
        amplitudes: ArrayLike = 1.0,
        phases: str | ArrayLike = "in_step",
        seed: int = 0,
    ) -> None:
        """
        Args:
            sample_rate: in Hz.
            tones: how many, up to 4096, at 1, 2, 3, ... times `spacing`.
            spacing: in Hz. None is `sample_rate / 1024`, or less where over 256 tones need it.
            frequencies: in Hz, in place of `tones` and `spacing`.
            amplitudes: one for all tones, or one for each.
            phases: "in_step", "random", "newman", "rudin_shapiro", "optimized", or radians for
                each tone. "optimized" takes a few seconds, and flattens the complex envelope.
            seed: for "random".
        """
        self._arguments: dict[str, Any] = {
            "sample_rate": sample_rate,
            "tones": tones,
            "spacing": spacing,
            "frequencies": frequencies,
            "amplitudes": amplitudes,
            "phases": phases,
            "seed": seed,
        }
        self._signal = Multitone(**self._arguments)
        self._position = 0
        self._changing = threading.RLock()
        super().__init__(type(self).__name__, None, [sample_type(self._is_complex)])

    def set_tones(self, **changes: Any) -> None:
        """Change any of the constructor's arguments, all at the same sample."""
        if unknown := changes.keys() - self._arguments.keys():
            raise TypeError(f"{unknown.pop()} is not one of {', '.join(self._arguments)}")
        with self._changing:
            arguments = self._arguments | changes
            # The stream goes on while phases are optimized.
            self._signal, self._arguments = Multitone(**arguments), arguments

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        signal = self._signal
        out = outputs[0][: _MAX_PRODUCTS // signal.tones]
        samples = signal.samples(self._position, len(out))
        out[:] = samples if self._is_complex else samples.real
        self._position += len(out)
        return len(out)


class multitone_source_c(_MultitoneSource):
    """The sum of a * exp(j (2 pi f t + phase)) over the tones."""

    _is_complex = True


class multitone_source_f(_MultitoneSource):
    """The sum of a * cos(2 pi f t + phase) over the tones."""

    _is_complex = False
