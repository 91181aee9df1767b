"""What the meters return on arrays."""

from collections.abc import Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...kernels.constants import Floats
from ..reports.distribution import Distribution


class Readings:
    """The result of `papr.sliding` or `papr.frames`: one reading for each window or frame.

    Each attribute is a float32 array, and is never None. If its name was not in `outputs`, reading
    it raises `AttributeError`.

    Attributes:
        papr: the peak-to-average power ratio (PAPR) in dB. With `units="linear"`, a plain ratio.
        peak: the peak power in dBFS, plus `offset_db`. With `units="linear"`, a linear power.
        average: the average power, in the same unit as `peak`.

    Example:
        >>> from gnuradio import papr
        >>> readings = papr.frames([2.0, 0.0, 0.0, 0.0], window=4, units="linear")
        >>> readings.peak.tolist(), readings.average.tolist(), readings.papr.tolist()
        ([4.0], [1.0], [4.0])
    """

    def __init__(self, arrays: dict[str, Floats], linear: bool) -> None:
        self._arrays = arrays
        self._linear = linear

    @property
    def papr(self) -> Floats:
        """The PAPR of each window or frame, in dB or as a plain ratio."""
        return self._get("papr")

    @property
    def peak(self) -> Floats:
        """The peak power of each window or frame, in dBFS plus `offset_db`, or linear."""
        return self._get("peak")

    @property
    def average(self) -> Floats:
        """The average power of each window or frame, in dBFS plus `offset_db`, or linear."""
        return self._get("average")

    def ccdf(self, levels_db: ArrayLike) -> NDArray[np.float64] | None:
        """Return the fraction of the PAPR readings that is above each of `levels_db`, in dB.

        With one frame for each OFDM symbol, this is the complementary cumulative distribution
        function (CCDF) of the symbols' PAPR. The result is None if there are no readings.
        """
        return papr_distribution(self).ccdf(levels_db)

    @overload
    def level_db(self, p: float) -> float | None: ...

    @overload
    def level_db(self, p: Sequence[float] | NDArray[Any]) -> list[float | None]: ...

    def level_db(self, p: Any) -> Any:
        """Return the PAPR in dB that a fraction `p` of the readings exceeds.

        The result is None if there are fewer than 10/p readings. A list of fractions gives a list.
        """
        return papr_distribution(self).levels_db(p)

    def __repr__(self) -> str:
        return f"Readings({', '.join(f'{k}={v!r}' for k, v in self._arrays.items())})"

    def _get(self, name: str) -> Floats:
        if name not in self._arrays:
            raise AttributeError(f"{name} was not measured: add {name!r} to outputs")
        return self._arrays[name]


def papr_distribution(readings: Readings) -> Distribution:
    values = readings.papr
    ratios = values if readings._linear else 10 ** (values.astype(np.float64) / 10)
    return Distribution.of_ratios(ratios.astype(np.float32).ravel())
