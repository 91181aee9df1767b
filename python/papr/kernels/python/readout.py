"""From peak and average powers to the values that a meter gives."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..constants import MAX_POWER, OUTPUTS, SILENCE, Floats

_PAPR, _PEAK, _AVERAGE = range(len(OUTPUTS))
_SILENCE_DB = -300
_LARGEST = float(np.finfo(np.float32).max)


def _clamp(values: Floats, low: float, high: float) -> None:
    # Looking first is several times cheaper than clipping, which is seldom needed.
    if values.min() < low or values.max() > high:
        np.clip(values, np.float32(low), np.float32(high), out=values)


@dataclass(frozen=True)
class Readout:
    outputs: tuple[int, ...] = ()
    linear: bool = False
    offset_db: float = 0.0

    @property
    def needs_peak(self) -> bool:
        return any(output != _AVERAGE for output in self.outputs)

    def write(self, peak: Floats, average: Floats, outs: Sequence[Floats], start: int) -> None:
        floor = np.float32(SILENCE)
        if average.min() < floor:
            silent = average < floor
            peak, average = np.where(silent, floor, peak), np.where(silent, floor, average)
        for output, whole in zip(self.outputs, outs, strict=True):
            out = whole[start : start + len(average)]
            with np.errstate(all="ignore"):
                if output == _PAPR:
                    _clamp(np.divide(peak, average, out=out), 1, MAX_POWER)
                    self._convert(out, 0.0, out)
                else:
                    self._convert(peak if output == _PEAK else average, self.offset_db, out)

    def _convert(self, power: Floats, offset_db: float, out: Floats) -> None:
        if self.linear:
            _clamp(np.multiply(power, np.float32(10 ** (offset_db / 10)), out=out), 0, _LARGEST)
            return
        np.log10(power, out=out)
        out *= np.float32(10)
        _clamp(out, _SILENCE_DB, _LARGEST)  # Rounding would leave silence just under it.
        if offset_db:
            out += np.float32(offset_db)
