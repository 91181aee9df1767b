"""The spectrum of a stream that arrives in pieces."""

import copy
import math

from numpy.typing import ArrayLike

from ...inputs import options
from ...inputs.band import Band
from ...inputs.samples import as_stream, chunks
from ...inputs.statistics_options import StatisticsOptions
from ...kernels.backends import kernels
from ..conditioning.gate.provisional import Retractable
from ..conditioning.kept_samples import Splicer
from ..conditioning.piece import Piece
from .periodograms import Periodogram
from .power_spectrum import MAX_SIZE, TAPER_REACH, Spectrum

_DEFAULT_SIZE = 1 << 18
_MIN_SIZE = 1 << 6
_TOUCHING_SIZE = 1 << 20
_FEWEST_BINS = 1 << 15
"""Enough for the occupied band of a signal that is much narrower than the band."""
_BINS_FOR_TONES = 1 << 20
_BINS_IN_A_BAND = 256
"""Makes the blur of a band's edges cost under 0.01 dB."""


def resolution_for(width: float, sample_rate: float, guard: float = math.inf) -> float:
    """Return the coarsest resolution for a band of this width, with this gap to the next."""
    for_guard = max(guard / (2 * TAPER_REACH), sample_rate / _TOUCHING_SIZE)
    return max(min(width / _BINS_IN_A_BAND, for_guard), sample_rate / MAX_SIZE)


def resolution_for_all_figures(
    sample_rate: float, band: Band | None, spacing: float | None, has_two_tones: bool
) -> float:
    """Return the coarsest one for the occupied band, and for any ACLR and two-tone test."""
    step = sample_rate / (_BINS_FOR_TONES if has_two_tones else _FEWEST_BINS)
    if not band:
        return step
    guard = spacing - band.width if spacing else math.inf
    return min(resolution_for(band.width, sample_rate, guard), step)


def frame_size(sample_rate: float, resolution: float | None) -> int:
    if resolution is None:
        return _DEFAULT_SIZE
    step = options.number("resolution", resolution, sample_rate / MAX_SIZE)
    return min(MAX_SIZE, max(_MIN_SIZE, 1 << (math.ceil(sample_rate / step) - 1).bit_length()))


class RunningSpectrum:
    """The spectrum of a stream that arrives in pieces, in fixed memory.

    Memory and the cost of `spectrum` go with the inverse of `resolution`. Where samples were
    skipped, push one NaN, so that the seam does not splatter.
    """

    def __init__(
        self, sample_rate: float, resolution: float | None = None, backend: str = "auto"
    ) -> None:
        self._sample_rate = rate = options.positive("sample_rate", sample_rate)
        size = frame_size(rate, resolution)
        kernels(backend)
        self._periodogram = Periodogram(size, backend)

    @property
    def invalid(self) -> int:
        """How many samples were left out."""
        return self._periodogram.invalid

    def push(self, samples: ArrayLike) -> None:
        for chunk in chunks(as_stream(samples)):
            self._periodogram.push(chunk)

    def spectrum(self, invalid: int | None = None) -> Spectrum | None:
        """Return the spectrum so far, or None if no sample was valid. More may follow.

        If NaNs were pushed for seams, `invalid` tells how many samples were really invalid.
        """
        if not (record := self._periodogram.record()):
            return None
        return Spectrum(record, self._sample_rate, self.invalid if invalid is None else invalid)


class ConditionedSpectrum:
    """Follows a stream's pieces, for the spectrum of its bursts less the DC offset."""

    def __init__(
        self, sample_rate: float, resolution: float | None, checked: StatisticsOptions
    ) -> None:
        running = RunningSpectrum(sample_rate, resolution, checked.backend)
        self._running = Retractable(running, copy.deepcopy)
        self._splicer = Splicer(checked)
        self._options = checked
        self.total_samples = 0
        self._invalid = 0

    @property
    def invalid(self) -> int:
        """Of all the samples that came in, as in a report."""
        return self._running.value.invalid if self._options.gate_db is None else self._invalid

    @property
    def has_valid_samples(self) -> bool:
        """If there is no spectrum all the same, the gate never opened."""
        return self.total_samples > self.invalid

    def follow(self, piece: Piece) -> None:
        self.total_samples += piece.length
        if self._options.gate_db is not None:
            self._invalid += sum(map(kernels(self._options.backend).count_invalid, piece.parts))
        self._running.retract(piece)
        self._running.prepare_for(piece)
        if len(x := self._splicer.samples_of(piece)):
            self._running.value.push(x)

    def spectrum(self) -> Spectrum | None:
        return self._running.value.spectrum(self.invalid)
