"""The DC of a stream."""

from ...kernels.backends import kernels
from ...kernels.constants import Samples


class RunningMean:
    """The mean of the valid samples so far."""

    def __init__(self, backend: str) -> None:
        self._backend = backend
        self._sum = 0j
        self._valid = 0

    @property
    def mean(self) -> complex:
        return self._sum / max(self._valid, 1)

    def add(self, x: Samples) -> None:
        invalid, _, total = kernels(self._backend).inspect(x, 1.0)
        self._sum += total
        self._valid += len(x) - invalid

    def join(self, other: "RunningMean") -> None:
        self._sum += other._sum
        self._valid += other._valid
