"""Which filter the options ask for, and at what rate its output is counted."""

from dataclasses import dataclass, replace

from ....inputs.band import Band
from ....inputs.statistics_options import StatisticsOptions
from .envelope import hilbert_reach
from .taps import decimation, reach, stands_clear_of_its_mirror

TURN = 64
_TRUE_PEAK_EDGE = 0.4
"""Of the output's rate. True peak holds within this of 0 Hz, so a band beyond it is moved there."""


@dataclass(frozen=True)
class FilterDesign:
    """It has a band, or takes the envelope of real samples, or both."""

    band: Band | None
    sample_rate: float
    envelope: bool
    hilbert_reach: int
    """0 where there is no Hilbert filter."""
    is_oversampled: bool = False
    step: int = 1
    """The output has one point for so many samples."""

    @classmethod
    def of(cls, options: StatisticsOptions, full_rate: bool) -> "FilterDesign":
        band, rate, hilbert = options.band, options.sample_rate or 1.0, 0
        if options.envelope:
            band = band and Band(abs(band.center), band.width)
            # Otherwise the band's own filter can pass just the positive frequencies.
            if not (band and stands_clear_of_its_mirror(band, rate)):
                hilbert = hilbert_reach(band.width if band else rate, rate)
        step = decimation(band, rate) if band and not (hilbert or full_rate) else 1
        return cls(band, rate, options.envelope, hilbert, options.oversample > 1, step)

    def fitted(self, is_complex: bool) -> "FilterDesign":
        """A band of real samples keeps the full rate, since its carrier counts too."""
        return self if is_complex or self.envelope else replace(self, step=1)

    @property
    def reach(self) -> int:
        """The samples that it needs on either side of one. The step does not change that."""
        return self.hilbert_reach + (reach(self.band, self.sample_rate) if self.band else 0)

    @property
    def output_rate(self) -> float:
        return self.sample_rate / self.step

    @property
    def shift(self) -> int:
        """By which a complex output is moved down, in cycles over `TURN` points."""
        band, rate = self.band or Band(0, self.sample_rate), self.output_rate
        center, width = band.positive_part if self.envelope else band
        center -= rate * round(center / rate)
        is_far_out = abs(center) + 0.55 * width > _TRUE_PEAK_EDGE * rate
        return round(TURN * center / rate) * (is_far_out and self.is_oversampled)


def fft_size(taps: int) -> int:
    """Several times the taps, while that stays in the cache."""
    return 1 << ((4 if taps < 1 << 14 else 2) * taps).bit_length()
