"""An amplifier without memory: a gain that depends on the input's amplitude (AM/AM and AM/PM).

A fit with one gain takes compression for a wrong delay, and AM/PM along a sweep for a frequency
offset. The curve only serves to tell these apart. The figures are those of one gain.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Values = NDArray[Any]

_SEGMENTS = 24
"""The gain is a straight line in each. They are equal in the square root of the amplitude."""
_BENDS, _STEPS = (np.diff(np.eye(_SEGMENTS + 1), order, axis=0) for order in (2, 1))
_STIFFNESS = 3e-4 * _BENDS.T @ _BENDS + 1e-7 * _STEPS.T @ _STEPS
"""It keeps the curve smooth across amplitudes that the signal does not have. Or else it could
become a staircase over a signal's few levels, and hide a wrong delay."""


def _places(x: Values, top: float) -> Values:
    return np.asarray(_SEGMENTS * np.sqrt(np.abs(x) / top))


@dataclass(frozen=True)
class GainCurve:
    top: float
    """The amplitude at the last of the gains."""
    gains: Values

    def __call__(self, x: Values) -> Values:
        """Return the amplifier's output."""
        return np.asarray(x * np.interp(_places(x, self.top), range(_SEGMENTS + 1), self.gains))

    def slope(self, x: Values, slope: Values) -> Values:
        """Return that of the output, from that of the input."""
        return np.asarray((self(x + 1e-4 * slope) - self(x - 1e-4 * slope)) / 2e-4)


class CurveFitter:
    """Least squares for the curve from one input to any output."""

    def __init__(self, x: Values) -> None:
        self._x, self._top = x, float(np.abs(x).max(initial=0)) or 1.0
        places = _places(x, self._top)
        self._lower = np.minimum(places.astype(np.intp), _SEGMENTS - 1)
        self._late = late = places - self._lower
        power = np.abs(x) ** 2
        between = np.bincount(self._lower, power * late * (1 - late), _SEGMENTS)
        # Each row of the normal equations adds up to the power around its own point.
        self._normal = np.diag(self._sums(power)) - _STEPS.T @ (between[:, None] * _STEPS)
        self._normal += _STIFFNESS * (float(power.sum()) or 1)

    def curve(self, y: Values) -> GainCurve:
        products = y * self._x.conj()
        sums = self._sums(products.real)
        if products.dtype.kind == "c":
            sums = sums + 1j * self._sums(products.imag)
        return GainCurve(self._top, np.linalg.lstsq(self._normal, sums, rcond=None)[0])

    def explained(self, y: Values) -> Values:
        """Return the part of y that a curve can give."""
        gains = self.curve(y).gains
        return np.asarray(self._x * (gains[self._lower] + self._late * np.diff(gains)[self._lower]))

    def _sums(self, values: Values) -> Values:
        whole, late = (
            np.bincount(self._lower, v, _SEGMENTS) for v in (values, values * self._late)
        )
        return np.append(whole - late, 0) + np.append(0, late)
