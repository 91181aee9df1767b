"""What the meters return on arrays."""

from collections.abc import Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..kernels.constants import Floats
from .reports.distribution import Distribution


class Readings:
    """What `sliding` and `frames` return: float32 arrays `papr`, `peak` and `average`."""

    def __init__(self, arrays: dict[str, Floats], linear: bool) -> None:
        self._arrays = arrays
        self._linear = linear

    @property
    def papr(self) -> Floats:
        return self._get("papr")

    @property
    def peak(self) -> Floats:
        return self._get("peak")

    @property
    def average(self) -> Floats:
        return self._get("average")

    def ccdf(self, levels_db: ArrayLike) -> NDArray[np.float64] | None:
        """Return the fraction of PAPR readings above each level, or None if there is no reading.

        With a frame to each OFDM symbol, this is the per-symbol CCDF.
        """
        return self._distribution().ccdf(levels_db)

    @overload
    def level_db(self, p: float) -> float | None: ...

    @overload
    def level_db(self, p: Sequence[float] | NDArray[Any]) -> list[float | None]: ...

    def level_db(self, p: Any) -> Any:
        """Return the PAPR that a fraction p of the readings exceeds; None under 10/p readings.

        A list of fractions gives a list.
        """
        return self._distribution().levels_db(p)

    def __repr__(self) -> str:
        return f"Readings({', '.join(f'{k}={v!r}' for k, v in self._arrays.items())})"

    def _get(self, name: str) -> Floats:
        if name not in self._arrays:
            raise AttributeError(f"{name} was not measured: add {name!r} to outputs")
        return self._arrays[name]

    def _distribution(self) -> Distribution:
        ratios = self.papr if self._linear else 10 ** (self.papr.astype(np.float64) / 10)
        return Distribution.of_ratios(ratios.astype(np.float32).ravel())
