"""A band of frequencies, and its checks."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from . import options

BandLike = Sequence[float]
"""A band as users give it: (center, width)."""

MIN_WIDTH = 1e-4
"""Of the sample rate. The filter's length, and so its memory, goes with the inverse."""


class Band(NamedTuple):
    """A band of frequencies, as `Spectrum.occupied_band` and the blocks' `band` return it.

    It is a tuple (center, width), so it can be passed wherever a band is asked for.

    Attributes:
        center: the center in Hz, counted from 0 Hz of the samples.
        width: the width in Hz.
        low: the lower edge in Hz.
        high: the upper edge in Hz.
        positive_part: the `Band` at positive frequencies. For real samples it is the same band,
            because each of their bands includes its mirror image.

    Example:
        >>> from gnuradio import papr
        >>> band = papr.Band(center=100e3, width=20e3)
        >>> band.low, band.high
        (90000.0, 110000.0)
    """

    center: float
    width: float

    @property
    def low(self) -> float:
        return self.center - self.width / 2

    @property
    def high(self) -> float:
        return self.center + self.width / 2

    @property
    def positive_part(self) -> "Band":
        """Of a band of real samples, which includes its mirror image."""
        if self.low >= 0 or self.high <= 0:
            return Band(abs(self.center), self.width)
        return Band((top := max(-self.low, self.high)) / 2, top)


def checked_band(value: Any, sample_rate: object, name: str = "band") -> Band:
    """Return a user's (center, width), which must lie within the signal."""
    rule = f"{name} must be (center, width) in Hz, not {value!r}"
    if isinstance(value, str | bytes | set | dict):
        raise TypeError(rule)
    try:
        center, width = value
    except (TypeError, ValueError):
        raise TypeError(rule) from None
    band = Band(
        options.number(f"{name}'s center", center), options.positive(f"{name}'s width", width)
    )
    if sample_rate is None:
        raise ValueError(f"{name} needs a sample_rate")
    edge = options.positive("sample_rate", sample_rate) / 2
    if max(-band.low, band.high) > edge * (1 + 1e-9):
        raise ValueError(
            f"{name} must lie within the signal, from {-edge:.10g} to {edge:.10g} Hz, "
            f"not from {band.low:.10g} to {band.high:.10g} Hz"
        )
    if band.width < 2 * edge * MIN_WIDTH * (1 - 1e-9):
        raise ValueError(
            f"{name} must be at least a ten-thousandth of the sample rate wide "
            f"({2 * edge * MIN_WIDTH:.10g} Hz), not {band.width:.10g} Hz"
        )
    return band
