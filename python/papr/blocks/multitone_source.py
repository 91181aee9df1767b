"""A source of tones with chosen amplitudes and phases."""

import threading
from typing import Any, Literal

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
        spacing: float | Literal["auto"] | None = None,
        frequencies: ArrayLike | None = None,
        amplitudes: ArrayLike = 1.0,
        phases: str | ArrayLike = "in_step",
        seed: int = 0,
    ) -> None:
        """Make a source of tones.

        Args:
            sample_rate: the sample rate in Hz.
            tones: the number of tones, up to 4096. They lie at 1, 2, 3, ... times `spacing`.
            spacing: the tone spacing in Hz. None is `sample_rate / 1024`, or less for more than 256
                tones. "auto" is `sample_rate / 32`, or less for more than 8 tones.
            frequencies: a list of tone frequencies in Hz, in place of `tones` and `spacing`.
            amplitudes: one linear amplitude for all tones, or a list with one for each tone.
            phases: a list of start phases in radians, or the name of a rule. "in_step" makes all
                phases 0, for the highest PAPR. "random" draws them from `seed`. "newman",
                "rudin_shapiro" and "optimized" give a low PAPR. "optimized" can take a few seconds,
                and minimizes the peak of the complex envelope.
            seed: the seed for `phases="random"`, a whole number.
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

    def tones(self) -> dict[str, Any]:
        """Return the arguments of `__init__` as they are now, in the form of `set_tones`."""
        return dict(self._arguments)

    def set_tones(self, **changes: Any) -> None:
        """Change any arguments of `__init__`, by keyword. All changes apply at the same sample."""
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
    """Generate a sum of complex tones, as a test signal.

    The amplitudes and phases set its peak-to-average power ratio (PAPR). `set_tones` changes them
    while the flowgraph runs. The arguments are described under `__init__`.

    Input:
        There is no input stream, and there are no message ports.

    Output:
        One endless stream of complex samples: the sum of `a * exp(j * (2 pi f t + phase))` over the
        tones, each with its amplitude a and frequency f.

    Example:
        N equal complex tones that peak together have a PAPR of 10 log10(N) dB.

        >>> from gnuradio import papr
        >>> source = papr.multitone_source_c(sample_rate=1e6, tones=10, spacing=1e3)
        >>> round(papr.testing.measure(source, samples=1000).papr_db, 2)
        10.0
    """

    _is_complex = True


class multitone_source_f(_MultitoneSource):
    """Generate a sum of real tones, as a test signal.

    The amplitudes and phases set its peak-to-average power ratio (PAPR). `set_tones` changes them
    while the flowgraph runs. The arguments are described under `__init__`.

    Input:
        There is no input stream, and there are no message ports.

    Output:
        One endless stream of real (float) samples: the sum of `a * cos(2 pi f t + phase)` over the
        tones, each with its amplitude a and frequency f.

    Example:
        N equal real tones that peak together have a PAPR of 10 log10(2 N) dB.

        >>> from gnuradio import papr
        >>> source = papr.multitone_source_f(sample_rate=1e6, tones=10, spacing=1e3)
        >>> round(papr.testing.measure(source, samples=1000).papr_db, 2)
        13.01
    """

    _is_complex = False
