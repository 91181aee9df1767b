"""The stretches in which the smoothed power is away from the noise floor."""

from dataclasses import dataclass

import numpy as np

from ...kernels.constants import Counts
from .noise_floor import Floor, Levels


@dataclass(frozen=True)
class Absences:
    """Each array has an entry for each absence."""

    starts: Counts
    stops: Counts
    lengths: Counts
    """The first may have begun before the levels did."""
    highest: Levels

    @classmethod
    def find(cls, levels: Levels, floor: Floor, carried: int) -> "Absences":
        """`carried` is how long the power had been away before these levels."""
        sizes = np.abs(levels)
        away = np.zeros(len(levels) + 2, bool)
        np.greater(sizes, floor.top, out=away[1:-1])
        bounds = np.flatnonzero(away[1:] != away[:-1])
        starts, stops = bounds[::2], bounds[1::2]
        lengths = stops - starts
        if len(starts) and not starts[0]:
            lengths[0] += carried
        highest = np.maximum.reduceat(sizes, starts) if len(starts) else sizes[:0]
        return cls(starts, stops, lengths, highest)

    def depths(self, levels: Levels) -> Levels:
        """How far each falls under its highest level, leaving silence aside."""
        if not len(self.starts):
            return self.highest
        solid = np.where(levels > 0, levels, np.int16(1000))
        return self.highest - np.minimum.reduceat(solid, self.starts)
