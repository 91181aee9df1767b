"""What a band's filter lets in past the band's edges, and a width that would keep it out."""

import copy
import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...inputs.band import Band
from ...inputs.statistics_options import StatisticsOptions
from ..conditioning.band.filter_design import TURN, FilterDesign
from ..conditioning.band.taps import SKIRT, band_taps
from ..conditioning.gate.provisional import Retractable
from ..conditioning.piece import Piece
from ..conditioning.spans import listed
from ..reports.distribution import decibels
from ..reports.notation import with_prefix
from .running import RunningSpectrum

Values = NDArray[np.float64]

_NOTABLE_DB = 0.1
_AS_GOOD_DB = 0.002
_REACH = 0.5 + SKIRT
"""From the center, in widths."""
_BINS, _POINTS = 1 << 12, 1 << 13
_NARROWEST = 75
"""In percent of the width. A neighbour that needs less lies within the band."""


@cache
def _response() -> tuple[Values, Values]:
    """Return distances from the center in widths, and the filter's power gain there."""
    gains = np.abs(np.fft.fft(band_taps(Band(0, 1), 8, True), 1 << 14)) ** 2
    return np.arange(1 << 13) * 8 / (1 << 14), gains[: 1 << 13]


def _step(band: Band, rate: float, is_complex: bool) -> int:
    """Return the most by which the filter's output can be thinned, with no alias falling on it."""
    reach = _REACH * band.width
    if is_complex:
        return max(1, int(rate / (2 * reach)))
    low, high = max(0, abs(band.center) - reach), abs(band.center) + reach
    steps = range(int(rate / (2 * (high - low))), 1, -1)
    return next((n for n in steps if int(2 * low * n / rate) == int(2 * high * n / rate)), 1)


class FilterReach:
    """Follows the filter's output. At a lower rate, its spectrum costs little."""

    def __init__(self, options: StatisticsOptions, is_complex: bool, full_rate: bool) -> None:
        design = FilterDesign.of(options, full_rate).fitted(is_complex)
        self._is_complex = is_complex or options.envelope
        assert design.band
        center, self._width = design.band
        self._center = center - design.shift * self._is_complex * design.output_rate / TURN
        self._step = _step(design.band, design.output_rate, self._is_complex)
        self._rate = design.output_rate / self._step
        running = RunningSpectrum(self._rate, self._rate / _BINS, options.backend)
        self._running = Retractable(running, copy.deepcopy)
        self._position = 0

    def follow(self, piece: Piece) -> None:
        self._running.retract(piece)
        self._running.prepare_for(piece)
        x, step, first = piece.signal, self._step, -self._position % self._step
        self._position += len(x)
        parts = [
            x[start + (first - start) % step : stop : step]
            for start, stop in listed(piece.signal_spans)
        ]
        if parts:
            self._running.value.push(np.concatenate(parts))

    def warnings(self) -> list[str]:
        if not (spectrum := self._running.value.spectrum()):
            return []
        edge = self._rate / 2
        hz, density_db = spectrum.density_db(-edge * self._is_complex, edge, _POINTS)
        images = [hz] if self._is_complex else [hz, -hz]
        away = np.min([np.abs((f - self._center + edge) % self._rate - edge) for f in images], 0)
        away, powers = away / self._width, 10 ** (density_db / 10)
        if density_db.max() < -290 or (rise_db := _rise_db(away, powers, 1)) <= _NOTABLE_DB:
            return []
        reach = with_prefix(_rounded(SKIRT * self._width), "Hz")
        return [
            f"the band's filter reaches {reach} past each edge, and what comes in there raises "
            f"the average by {rise_db:.{1 if rise_db > 1 else 2}f} dB: {self._cure(away, powers)}"
        ]

    def _cure(self, away: Values, powers: Values) -> str:
        widths = [_rounded(self._width * n / 100) for n in range(99, _NARROWEST - 1, -1)]
        rises = [_rise_db(away, powers, width / self._width) for width in widths]
        if min(rises) < _NOTABLE_DB / 2:
            best = next(
                w for w, r in zip(widths, rises, strict=True) if r < min(rises) + _AS_GOOD_DB
            )
            return f"a width of {with_prefix(best, 'Hz')} avoids that"
        inside = with_prefix(_rounded(self._width / (2 * _REACH)), "Hz")
        return (
            f"a width of {inside} keeps the filter within these edges. If that power belongs to "
            "the signal, widen the band instead"
        )


def _rounded(width: float) -> float:
    """Down, to three digits."""
    step = 10.0 ** (math.floor(math.log10(width)) - 2)
    return math.floor(width / step + 1e-6) * step


def _rise_db(away: Values, powers: Values, share: float) -> float:
    """Of the average by the skirts, in a band of this share of the width."""
    in_skirts = (away > share / 2) & (away < share * _REACH)
    gains = np.interp(away[in_skirts] / share, *_response()) / np.interp(
        away[in_skirts], *_response()
    )
    skirts = (powers[in_skirts] * np.minimum(gains, 1)).sum()
    inside = powers[away <= share / 2].sum()
    return decibels(1 + skirts / inside)
