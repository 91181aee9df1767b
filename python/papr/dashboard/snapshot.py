"""What the sink hands to the display."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import theory
from ..inputs.band import Band
from ..inputs.statistics_options import StatisticsOptions
from ..measurements.excerpts.excerpt import Excerpt
from ..measurements.reports.distribution import Distribution
from ..measurements.reports.report import Report

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Sweep:
    """A spectrum, as the power within the resolution bandwidth around each frequency."""

    frequencies: Array
    """From 0 Hz of the samples: in Hz, or with no rate known in cycles a sample."""
    average_db: Array
    highest_db: Array
    resolution: float


@dataclass(frozen=True)
class Trace:
    """The state of one input."""

    label: str
    total: Report
    latest: Report | None
    distribution: Distribution
    """Of the samples' powers, or of the symbols' PAPR."""
    history: Array
    """A row an interval: its end in seconds or samples, and its peak, average and PAPR."""
    clipped_lately: bool
    excerpt: Excerpt | None
    """Around the highest peak."""
    options: StatisticsOptions
    spectrum: Sweep | None = None

    @property
    def band(self) -> Band | None:
        center, width = self.total.band_center, self.total.band_width
        return None if center is None or width is None else Band(center, width)


@dataclass(frozen=True)
class Theory:
    """The curve that the measured ones are held against."""

    is_complex: bool
    symbol_length: int
    is_oversampled: bool
    envelope: bool

    @property
    def is_real(self) -> bool:
        """Of the signal whose powers are counted."""
        return not (self.is_complex or self.envelope)

    @property
    def name(self) -> str:
        return "OFDM theory" if self.symbol_length else "Gaussian"

    def ccdf(self, levels_db: Array | float) -> Array:
        if self.symbol_length:
            return theory.ofdm_ccdf(levels_db, self.symbol_length, oversampled=self.is_oversampled)
        return theory.gaussian_ccdf(levels_db, real=self.is_real)

    def level_db(self, p: float) -> float:
        if self.symbol_length:
            return theory.ofdm_level_db(p, self.symbol_length, oversampled=self.is_oversampled)
        return theory.gaussian_level_db(p, real=self.is_real)
