"""The lowest level that the automatic gate may take over a converter's codes.

Noise that is weaker than one code has no floor. The samples rest on a code, and now and then one
flickers to the next. Without a lowest level, each flicker would be a burst.
"""

import math
from dataclasses import dataclass

import numpy as np

from ....kernels.constants import GATE_CELLS, Floats, Samples
from .noise_floor import CELL

_PROBED = 512
"""Pairs of samples in a piece. The others are looked at only to find the first flicker."""
_LEAST_PEAK = 8
"""In steps. A signal that has only a few levels may mean each of them."""


@dataclass(frozen=True)
class QuantizationStep:
    """The step between codes: the smallest change of I or Q, once samples flicker."""

    step: float = math.inf
    peak: float = 0.0

    @property
    def sets_lowest_gate(self) -> bool:
        if math.isinf(self.step):
            return False
        bits = 1 - math.log2(self.step)
        # A stream may not have had its first burst yet. Some drivers scale by 127, and not by 128.
        is_of_converter = bits > 7.5 and abs(bits - round(bits)) < 0.02
        return is_of_converter or self.peak >= _LEAST_PEAK * self.step

    def lowest_gate_db(self, cell: int) -> float:
        """Half the power of a step, and less in a band, which has less of the noise."""
        if not self.sets_lowest_gate:
            return -math.inf
        return float(round(10 * math.log10(self.step**2 / 2 * CELL / cell)))

    def with_silence(self, smoothed: Floats, cell: int) -> Floats:
        """Make powers of under half a flicker silence. They are what DC removal leaves of it."""
        if math.isinf(lowest_db := self.lowest_gate_db(cell)):
            return smoothed
        least = 10 ** (lowest_db / 10) / (GATE_CELLS * CELL)
        return np.where(np.abs(smoothed) < least, np.float32(0), smoothed)

    def after(self, x: Samples) -> "QuantizationStep":
        stride = len(x) // _PROBED | 1
        earlier, later = x[:-1:stride], x[1::stride]
        if math.isinf(self.step):
            if not ((earlier == later).any() and _has_flicker(x)):
                return self
            earlier, later = x[:-1], x[1:]
        with np.errstate(all="ignore"):
            changes = np.abs((later - earlier).view(np.float32))
        step = float(changes[changes > 0].min(initial=self.step))
        return QuantizationStep(step, float(np.fmax.reduce(np.abs(later), initial=self.peak)))


def _has_flicker(x: Samples) -> bool:
    """Whether one sample differs, between two pairs that rest."""
    parts, width = x.view(np.float32), x.itemsize // 4
    rests = parts[width:] == parts[:-width]  # NumPy is slow to compare complex numbers.
    if width == 2:
        rests = rests.view(np.uint16) == 0x0101
    return bool((rests[:-3] & ~rests[1:-2] & ~rests[2:-1] & rests[3:]).any())
