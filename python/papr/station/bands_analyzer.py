"""One sink for several bands, so that they share the work on the stream."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..blocks.analyzer import Analyzer
from ..inputs.band import Band, checked_band


class BandsAnalyzer(Analyzer):
    """Each time, it gives a report for each band, in their order."""

    def __init__(self, is_complex: bool, bands: Sequence[Band], **settings: Any) -> None:
        self._is_complex = is_complex
        self._bands = self._wanted_bands = tuple(bands)
        super().__init__(**settings)

    def _follow_rate(self, rate: float | None) -> bool:
        if rate is None or rate == self._options.sample_rate:
            return False
        self._options = replace(self._options, sample_rate=rate)
        self._bands = tuple(self._at_rate(band, rate) for band in self._wanted_bands)
        return True

    def _at_rate(self, band: Band, rate: float) -> Band:
        try:
            return checked_band(band, rate)
        except ValueError as error:
            self._warn(f"the whole signal is measured, since at the new rate {error}")
            return Band(0, rate)
