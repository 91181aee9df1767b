"""What a drag of the mouse does to the band. Frequencies are in Hz from 0 Hz of the samples."""

import math
from dataclasses import dataclass
from typing import Literal

from ..inputs.band import MIN_WIDTH, Band

Part = Literal["low", "center", "high"]

_GRIP_PIXELS = 7
_MIN_PIXELS = 3


@dataclass(frozen=True)
class Extent:
    """The frequencies that a signal has. With no rate known, they are in cycles a sample."""

    sample_rate: float | None
    is_complex: bool

    @property
    def high(self) -> float:
        return (self.sample_rate or 1) / 2

    @property
    def low(self) -> float:
        return -self.high if self.is_complex else 0.0

    def edges(self, band: Band | None) -> tuple[float, float]:
        """A band of real samples includes its mirror image, and is shown from 0 Hz up."""
        if band is None:
            return self.low, self.high
        if self.is_complex:
            return band.low, band.high
        return max(0.0, band.low, -band.high), max(-band.low, band.high)


def part_at(at: float, pixel: float, extent: Extent, band: Band | None) -> Part | None:
    """Return what the mouse would take hold of. The middle of a narrow band is never an edge."""
    low, high = extent.edges(band)
    center, half = (low + high) / 2, max((high - low) / 2, _MIN_PIXELS * pixel)
    distance, grip = abs(at - center), _GRIP_PIXELS * pixel
    if distance <= max(half - min(grip, half / 2), _MIN_PIXELS * pixel):
        return "center" if band else None
    if distance <= half + grip:
        return "low" if at < center else "high"
    return None


class Drag:
    """Moves the band or one edge. Begun anywhere else, it draws a new band."""

    def __init__(self, start: float, pixel: float, extent: Extent, band: Band | None) -> None:
        self.extent = extent
        self._start = start
        self._part = part_at(start, pixel, extent, band)
        self._step = 10.0 ** math.floor(math.log10(pixel))
        self._least = max(_MIN_PIXELS * self._step, 2 * extent.high * MIN_WIDTH)
        low, high = extent.edges(band) if self._part else 2 * (self._tidy(start),)
        self._fixed, self._moving = (high, low) if self._part == "low" else (low, high)

    def band_at(self, at: float) -> Band | None:
        """Return the band with the mouse here: within the signal, and None if that is all of it."""
        extent, moved = self.extent, at - self._start
        if self._part == "center":
            width = abs(self._moving - self._fixed)
            center = self._rounded((self._moving + self._fixed) / 2 + moved)
        else:
            edge = self._tidy(self._moving + moved)
            width = abs(edge - self._fixed)
            center = self._fixed + math.copysign(max(width, self._least), edge - self._fixed) / 2
        width = max(width, 2 * extent.high * MIN_WIDTH if self._part == "center" else self._least)
        if width >= (extent.high - extent.low) * (1 - 1e-9):
            return None
        return Band(min(max(center, extent.low + width / 2), extent.high - width / 2), width)

    def _rounded(self, frequency: float) -> float:
        """Digits finer than a pixel are not meant."""
        return round(frequency / self._step) * self._step

    def _tidy(self, frequency: float) -> float:
        return min(max(self._rounded(frequency), self.extent.low), self.extent.high)
