"""An estimate of the idle time that a gate would leave out, for advice."""

from ...kernels.constants import Floats
from .noise_floor import NO_LEVELS, ONE_GAP, histogram, levels_of, lowest_population


class IdleTime:
    """Goes by one floor for the whole record, which is cheaper than following it."""

    def __init__(self, backend: str) -> None:
        self._backend = backend
        self._counts = histogram(NO_LEVELS)
        self._total = 0

    def add(self, smoothed: Floats) -> None:
        self._counts += histogram(levels_of(smoothed, self._backend))
        self._total += len(smoothed)

    def share(self) -> float:
        """Return the share of the time that is idle, if there are bursts in the rest."""
        counts = self._counts
        if not counts.any():
            return 0.0
        silent = self._total - int(counts.sum())
        floor = lowest_population(counts, ONE_GAP + (self._total >> 10))
        # Beside much silence, the lowest levels may as well be far bursts as noise.
        if floor and floor.has_bursts(counts) and silent < floor.size:
            return (silent + int(counts[: floor.gate].sum())) / self._total
        return silent / self._total
