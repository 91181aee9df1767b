"""The power spectrum of a record, and what it shows: band power, occupied band, ACLR, IMD."""

import math
import warnings
from contextlib import suppress
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...inputs import options
from ...inputs.band import Band, checked_band
from ...kernels.constants import SILENCE
from .periodograms import Record
from .spectral_lines import LineSpectrum
from .two_tone import TwoTone, TwoToneSearch, products_of

Values = NDArray[np.float64]

MAX_SIZE = 1 << 22

_FEWEST_BINS_IN_A_BAND = 16

_FADE_CYCLES = 48
"""The ends fade over this many times 1 / width, which keeps out what is a 12th of it away."""

_FADE_REACH = 4
"""What leaks from a fade of N samples reaches this many cycles over N."""
TAPER_REACH = 8
_SEAM_REACH = 256
"""The same for the longest taper, and for it where invalid samples or a gate left seams."""
_SUSPECT = 10 ** (0.1 / 10)
_LEAKY = 10 ** (0.3 / 10)

_MAX_STEADY_FADE = 1 << 13
_AVERAGED = 32

_FRAME_LOBE, _FAR_APART = 4, 256
"""In a frame's bins: those that hold a tone's power, and the distance at which none is left."""


def _decibels(power: ArrayLike) -> Values:
    return 10 * np.log10(np.maximum(power, SILENCE))


def _between(powers: Values, edges: Values) -> Values:
    """Add up the power between rising edges, which count bins from the start of the first."""
    edges = np.clip(edges, 0, len(powers))
    index = np.minimum(edges.astype(np.intp), len(powers) - 1)
    # Not differences of a running sum, which would lose a weak band beside a strong one.
    whole = np.where(np.diff(index) > 0, np.add.reduceat(powers, index)[:-1], 0)
    return whole + np.diff((edges - index) * powers[index])


def adjacent_bands(
    band: Band, spacing: object, sample_rate: float, is_complex: bool = True
) -> tuple[Band, Band]:
    """Return the bands below and above a checked one, which must lie within the signal."""
    step = options.positive("spacing", spacing)
    if step < band.width * (1 - 1e-9):
        raise ValueError(
            f"spacing must be at least the band's width ({band.width:.10g} Hz), not {step:.10g} Hz"
        )
    lower, upper = (
        checked_band((center, band.width), sample_rate, f"the {side} adjacent band")
        for side, center in (("lower", band.center - step), ("upper", band.center + step))
    )
    if not is_complex and band.center and lower.low < 0 < upper.high:
        raise ValueError("an adjacent band crosses 0 Hz, where real samples mirror their spectrum")
    return lower, upper


def _ordered(energies: Values) -> Values:
    """The bin at half the rate stands at both ends, and half of it lies inside at each."""
    half = len(energies) // 2
    return np.concatenate((energies[half:], energies[: half + 1]))


class Spectrum:
    """The result of `papr.spectrum`: power against frequency, averaged over the signal.

    A band is (center, width) in Hz, with the center counted from 0 Hz of the samples. The spectrum
    of real samples starts at 0 Hz, and each band includes its mirror image at negative frequencies.

    Attributes:
        frequencies: the center frequency of each bin in Hz, as a rising array.
        power_db: the power in each bin in dBFS, as an array.
        sample_rate: the sample rate in Hz.
        is_complex: True if the samples were complex.
        samples: the number of valid samples. With a gate, only those in bursts.
        invalid: the number of samples that were left out, because they were NaN, infinite, masked,
            or over 1e30 in power.

    Example:
        >>> from gnuradio import papr
        >>> result = papr.spectrum([0.1j] * 1000, sample_rate=1e6)
        >>> isinstance(result, papr.Spectrum), round(result.band_power_db((0, 500e3)), 2)
        (True, -20.0)
    """

    def __init__(self, record: Record, sample_rate: float, invalid: int) -> None:
        self.sample_rate = sample_rate
        self.is_complex = record.tail.dtype.kind == "c"
        self.samples = record.valid
        self.invalid = invalid
        self._record = record
        self._occupied_bands: dict[float, Band] = {}
        self._fade = min(record.length // 32, _MAX_STEADY_FADE, record.size // 4)
        self._last: tuple[int, Values] | None = None

    def __repr__(self) -> str:
        return f"<Spectrum of {self.samples:,} samples at {self.sample_rate:.10g} S/s>"

    @cached_property
    def frequencies(self) -> Values:
        """The center frequency of each bin in Hz, rising. A longer signal gets narrower bins."""
        record = self._record
        bins = min(record.bins, 1 << max(256, record.length // _AVERAGED).bit_length() - 1)
        first, last = (-bins // 2, bins // 2 - 1) if self.is_complex else (0, bins // 2)
        return np.arange(first, last + 1) * (self.sample_rate / bins)

    @cached_property
    def power_db(self) -> Values:
        """The power in each bin in dBFS. As linear powers, the bins add up to the average power."""
        step = self.frequencies[1] - self.frequencies[0]
        edges = np.append(self.frequencies, self.frequencies[-1] + step) - step / 2
        powers = self._powers_between(edges, self._fade)
        if self.is_complex:  # The first bin lies half at each end.
            powers[0] += self._powers_between(edges[-1] + np.array([0, step]), self._fade)[0]
        return _decibels(powers)

    def band_power_db(self, band: tuple[float, float]) -> float:
        """Return the channel power in dBFS: the average power in `band`, (center, width) in Hz."""
        return float(_decibels(self._band_power(self._resolved(band))))

    def occupied_band(self, fraction: float = 0.99) -> Band:
        """Return the (center, width) in Hz of the band that holds `fraction` of the power.

        The width is the occupied bandwidth (OBW). Equal powers lie below and above the band.
        """
        outside = (1 - options.probability("fraction", fraction)) / 2
        if outside not in self._occupied_bands:
            # The ends are faded as suits the width, which is known only once it has been found.
            rough = self._occupied(outside, self._fade)
            self._occupied_bands[outside] = self._occupied(outside, self._fade_for(rough.width))
        return self._occupied_bands[outside]

    def aclr_db(self, band: tuple[float, float], spacing: float) -> tuple[float, float]:
        """Return the adjacent channel leakage ratio (ACLR, also called ACPR) in dB.

        If the channels touch and the signal is too short to separate them, a `RuntimeWarning` says
        that the result is only a lower bound.

        Args:
            band: the (center, width) of the main channel in Hz. Adjacent channels have this width.
            spacing: the distance in Hz from its center to the center of each adjacent channel.

        Returns:
            The power in the main channel over that in each adjacent channel, as (lower, upper).
        """
        main = self._resolved(band)
        ratios, _, leakage = self._leakage_ratios(main, spacing)
        if leakage > _LEAKY:
            warnings.warn(self._leakage_warning(leakage), RuntimeWarning, stacklevel=2)
        lower, upper = -_decibels(ratios)
        return float(lower), float(upper)

    def _leakage_warning(self, leakage: float) -> str:
        length, cure = self._record.tapered_length, "a finer resolution"
        if length == self._record.length:
            needed = 2 * length * (leakage - 1) / (_LEAKY - 1)
            cure = f"about {float(f'{needed:.1g}'):,.0f} samples"
        guard = float(f"{2 * TAPER_REACH * self.sample_rate / length:.2g}")
        return (
            "the ACLR is a lower bound: the record is too short to keep the band's own power out "
            f"of its neighbours. It needs {cure}, or a guard band of {guard:.10g} Hz"
        )

    def _aclr_without_leakage_db(self, band: Band, spacing: float) -> float:
        """Of the worse side. The edge of an adjacent band is left out where the band leaks in."""
        return float(-_decibels(self._leakage_ratios(self._resolved(band), spacing)[1].max()))

    def two_tone(self, band: tuple[float, float] | None = None) -> TwoTone:
        """Measure the intermodulation distortion (IMD) of a two-tone test.

        A signal that is not two tones raises `ValueError`. A `RuntimeWarning` names each IMD
        product that cannot be measured, or whose result is uncertain.

        Args:
            band: the (center, width) in Hz in which to look for the tones. None looks everywhere.

        Returns:
            A `TwoTone` with `frequencies` (Hz), `powers_db` (dBFS), `imd3_db` and `imd5_db` (dB),
            and `oip3_db` (dBFS). `help(papr.TwoTone)` explains each field.
        """
        found = self._two_tone(band)
        if remarks := [f"{p.name}: {p.remark}" for p in products_of(found) if p.remark]:
            warnings.warn("; ".join(remarks), RuntimeWarning, stacklevel=2)
        return found

    def _two_tone(self, band: object) -> TwoTone:
        """A long record's frames leak too much for close tones. Its last samples serve then."""
        record = self._record
        where = None if band is None else checked_band(band, self.sample_rate)
        about = self.sample_rate, self.is_complex, where
        if record.middle:
            energies, average = record.middle.energies(), self._faded(self._fade)[1:].sum()
            powers = energies * (average / (energies.sum() or 1))
            frames = LineSpectrum(powers, _FRAME_LOBE, record.length / record.size - 2)
            with suppress(ValueError):
                if (search := TwoToneSearch(frames, *about)).spacing > _FAR_APART:
                    return search.result()
        return TwoToneSearch(self._line_spectrum, *about).result()

    @cached_property
    def _line_spectrum(self) -> LineSpectrum:
        return self._record.line_spectrum()

    def density_db(self, low: float, high: float, points: int) -> tuple[Values, Values]:
        """Return the power spectral density from `low` to `high` Hz, for a plot.

        The result is two arrays of `points` values: frequencies in Hz, and densities in dBFS/Hz.
        """
        edge = self.sample_rate / 2
        low = options.number("low", low, -edge if self.is_complex else 0, edge)
        if not low < options.number("high", high, low, edge):
            raise ValueError(f"high must be above low, not {high!r}")
        edges = np.linspace(
            low, high, options.whole("points", points, 1, MAX_SIZE) + 1, dtype=np.float64
        )
        powers = self._powers_between(edges, self._fade_for(high - low))
        return (edges[:-1] + edges[1:]) / 2, _decibels(powers / (edges[1] - edges[0]))

    def _resolved(self, band: object) -> Band:
        checked = checked_band(band, self.sample_rate)
        needed = math.ceil(_FEWEST_BINS_IN_A_BAND * self.sample_rate / checked.width)
        if min(self.samples, self._record.size) < needed:
            cure = f"{needed:,} samples" if self.samples < needed else "a finer resolution"
            text = f"a band of {checked.width:.10g} Hz has blurred edges: it needs {cure}"
            warnings.warn(text, RuntimeWarning, stacklevel=3)
        return checked

    def _fade_for(self, width: float) -> int:
        return max(self._fade, round(_FADE_CYCLES * self.sample_rate / width))

    def _band_power(self, band: Band) -> float:
        return self._power_in(band, self._faded(self._fade_for(band.width)))

    def _power_in(self, band: Band, powers: Values) -> float:
        edges = np.array([band.low, band.high])
        if not self.is_complex:
            edges = np.array([max(0, band.low, -band.high), np.abs(edges).max()])
        return float(self._sums(powers, edges)[0])

    def _leakage_ratios(self, main: Band, spacing: float) -> tuple[Values, Values, float]:
        """Return each adjacent band's power over the band's, and that without its leaky edge.

        Last is the factor by which leakage may raise such a power.
        """
        sides = adjacent_bands(main, spacing, self.sample_rate, self.is_complex)
        record, fade = self._record, self._fade_for(main.width)
        even = self._faded(fade)
        if self._power_in(main, even) < SILENCE:
            raise ValueError("the band is silent, so it has no ACLR")

        def ratios(powers: Values, reach: float) -> tuple[Values, float]:
            """Leave out what is within `reach` cycles a sample of the band. Say how much stays."""
            cut = min(max(0, reach * self.sample_rate - (spacing - main.width)), main.width / 4)
            away = (
                Band(s.center + n * cut / 2, s.width - cut)
                for s, n in zip(sides, (-1, 1), strict=True)
            )
            found = np.array([self._power_in(side, powers) for side in away])
            return np.maximum(
                found / (self._power_in(main, powers) or 1), SILENCE
            ), 1 - cut / main.width

        reach = (
            _SEAM_REACH if record.valid < record.length else TAPER_REACH
        ) / record.tapered_length
        most = ratios(even, 0)[0]
        least, share = ratios(even, max(reach, _FADE_REACH / max(1, record.fade_length(fade))))
        if not (is_suspect := most > _SUSPECT * least / share).any():
            return most, most, 1.0
        # A taper leaks less, but may pass over a burst near an end. So it is held within bounds.
        tapered = _ordered(record.tapered_energies())
        plain, best, clean = (
            np.where(is_suspect, np.clip(np.divide(*ratios(tapered, edge)), least, most), most)
            for edge in (record.blur / 2, record.blur, reach)
        )
        return best, np.minimum(clean, best), float(np.max(plain / clean))

    def _occupied(self, outside: float, fade: int) -> Band:
        bins = self._record.bins
        edges = np.clip((np.arange(bins + 2) - 0.5) / bins - 0.5, -0.5, 0.5) * self.sample_rate
        below = np.concatenate(([0], np.cumsum(self._powers_between(edges, fade))))
        if below[-1] < SILENCE:
            raise ValueError("the samples are silent, so they occupy no band")
        if not self.is_complex:
            edges = np.maximum(edges, 0)
        low, high = np.interp([outside, 1 - outside], below / below[-1], edges)
        return Band(float(low + high) / 2, float(high - low))

    def _powers_between(self, edges: Values, fade: int) -> Values:
        return self._sums(self._faded(fade), edges)

    def _faded(self, fade: int) -> Values:
        last = self._last
        if last is None or last[0] != fade:
            last = self._last = fade, _ordered(self._record.energies(fade)) / self.samples
        return last[1]

    def _sums(self, powers: Values, edges: Values) -> Values:
        places = np.clip(edges / self.sample_rate, -0.5 if self.is_complex else 0, 0.5)
        sums = _between(powers, (places + 0.5) * (len(powers) - 1) + 0.5)
        return sums if self.is_complex else 2 * sums
