"""Rapp's model of an amplifier, and the back-off at which a signal passes it well enough."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..inputs import options
from ..inputs.band import Band, checked_band
from ..inputs.samples import (
    INEXACT_ENVELOPE,
    INVALID_IN_STATISTICS,
    Reader,
    as_stream,
    chunks,
    warn,
)
from ..kernels.constants import SILENCE, Samples
from ..kernels.python.power import valid_power, with_invalid_as
from ..measurements.conditioning.band.band_filter import WholeEnvelope
from ..measurements.spectrum.power_spectrum import RunningSpectrum, adjacent_bands, resolution_for

_TOLERANCE_DB = 0.005
_FIRST_DRIVE_DB = -8.0
_MOST_DRIVE_DB = 60.0
_LEAST_DRIVE_DB = -250.0
"""Drives are the input's average power over the saturated power."""

_MAX_OVERSAMPLE = 16


def compression(power: NDArray[Any], smoothness: float) -> NDArray[np.float64]:
    """Return the amplifier's gain at each input power, less 1, which keeps small ones exact."""
    with np.errstate(divide="ignore"):
        exponent = smoothness * np.log(power, dtype=np.float64)
    soft_maximum = np.maximum(exponent, 0) + np.log1p(np.exp(-np.minimum(np.abs(exponent), 200)))
    return np.expm1(soft_maximum / (-2 * smoothness))


@dataclass(frozen=True)
class _AclrLimit:
    least_db: float
    band: Band
    spacing: float
    sample_rate: float
    """That of the model, which is `oversample` times the record's."""
    oversample: int
    """Makes room for the adjacent bands, and keeps other distortion from folding into them."""

    @classmethod
    def checked(cls, least_db: object, band: Band, spacing: object, rate: float) -> "_AclrLimit":
        step = options.positive("spacing", spacing)
        needed = max(2 * (abs(band.center) + step) + band.width, step + 4 * band.width)
        oversample = min(math.ceil(needed / rate), _MAX_OVERSAMPLE)
        adjacent_bands(band, step, rate * oversample)
        limit = options.number("min_aclr_db", least_db, 0, options.MAX_DB)
        return cls(limit, band, step, rate * oversample, oversample)

    def new_spectrum(self) -> RunningSpectrum:
        rate, width = self.sample_rate, self.band.width
        return RunningSpectrum(rate, resolution_for(width / 4, rate, self.spacing - width))

    def margin_db(self, running: RunningSpectrum) -> float:
        spectrum = running.spectrum()
        assert spectrum
        return spectrum._aclr_without_leakage_db(self.band, self.spacing) - self.least_db


@dataclass(frozen=True)
class Limits:
    """What the amplifier's output must meet."""

    max_evm: float | None
    aclr: _AclrLimit | None
    smoothness: float

    @classmethod
    def checked(
        cls,
        max_evm: object = None,
        min_aclr_db: object = None,
        band: object = None,
        spacing: object = None,
        sample_rate: object = None,
        smoothness: object = 2.0,
        envelope: bool = False,
    ) -> "Limits":
        """Take the arguments of `back_off_db`."""
        if max_evm is None and min_aclr_db is None:
            raise ValueError("there must be a limit: max_evm, min_aclr_db or both")
        evm = None if max_evm is None else options.probability("max_evm", max_evm)
        shape = options.number("smoothness", smoothness, 0.5, 1e6)
        main = None if band is None else checked_band(band, sample_rate)
        if min_aclr_db is None:
            return cls(evm, None, shape)
        if main is None or spacing is None:
            raise ValueError("min_aclr_db needs a band, a spacing and a sample_rate")
        rate = options.positive("sample_rate", sample_rate)
        main = main.positive_part if envelope else main
        return cls(evm, _AclrLimit.checked(min_aclr_db, main, spacing, rate), shape)


def _oversampled(pieces: Iterable[Samples], aclr: _AclrLimit) -> Iterator[Samples]:
    """Interpolate as a transmitter would. The ends, where the filter is not full, are left out."""
    factor = aclr.oversample
    edge = max(-aclr.band.low, aclr.band.high) * factor / aclr.sample_rate
    half = math.ceil(4 / min(0.2, max(0.03, 1 - 2 * edge)))
    times = np.arange(-half, half) + np.arange(factor)[:, None] / factor
    taps = np.sinc(times) * np.i0(11 * np.sqrt(1 - (times / half) ** 2)) / np.i0(11)
    held: Samples = np.empty(0, np.float32)
    for x in pieces:
        held = np.concatenate((held, x))
        if len(held) >= 2 * half:
            out = np.empty((len(held) - 2 * half + 1, factor), held.dtype)
            for point, row in enumerate(taps):
                out[:, point].real = np.convolve(held.real, row, "valid")
                if held.dtype.kind == "c":
                    out[:, point].imag = np.convolve(held.imag, row, "valid")
            yield out.ravel()
            held = held[len(out) :]


@dataclass(frozen=True)
class _Outcome:
    drive_db: float
    back_off_db: float
    margin_db: float
    """By which the limits are met."""


class _Bench:
    """Runs a record through the amplifier."""

    def __init__(self, read: Reader, limits: Limits) -> None:
        self._read = read
        self._limits = limits
        self._length, self._count, self._energy = 0, 0, 0.0
        running = limits.aclr and limits.aclr.new_spectrum()
        for x in self._pieces():
            power, invalid = valid_power(x)
            self._length += len(x)
            self._count += len(x) if invalid is None else np.count_nonzero(~invalid)
            self._energy += float(power.sum(dtype=np.float64))
            if running:
                running.push(x)
        if not self._count:
            raise ValueError("there are too few valid samples, so there is no back-off")
        if self._energy < SILENCE * self._count:
            raise ValueError("the samples are silent, so there is no back-off")
        if limits.aclr and running and (margin := limits.aclr.margin_db(running)) <= 0:
            raise ValueError(
                f"no back-off gives an ACLR of {limits.aclr.least_db:g} dB: "
                f"the signal's own is {limits.aclr.least_db + margin:.2f} dB"
            )

    def at(self, drive_db: float) -> _Outcome:
        limits = self._limits
        running = limits.aclr and limits.aclr.new_spectrum()
        to_unit = self._count / self._energy
        length, change, square = 0, 0.0, 0.0
        for x in self._pieces():
            length += len(x)
            power = valid_power(x)[0].astype(np.float64)
            lost = compression(power * (10 ** (drive_db / 10) * to_unit), limits.smoothness)
            power *= lost
            change += float(power.sum()) / self._energy
            square += float((power * lost).sum()) / self._energy
            if running:
                running.push(x * ((1 + lost) * math.sqrt(to_unit)))
        if length != self._length:
            raise ValueError("the samples changed between two readings")
        margin = limits.aclr.margin_db(running) if limits.aclr and running else math.inf
        if limits.max_evm is not None:
            evm = math.sqrt(max(square - change**2, SILENCE)) / (1 + change)
            margin = min(margin, 20 * math.log10(limits.max_evm / evm))
        return _Outcome(drive_db, -drive_db - 10 * math.log10(1 + 2 * change + square), margin)

    def _pieces(self) -> Iterator[Samples]:
        pieces, aclr = (with_invalid_as(x, np.nan) for x in self._read()), self._limits.aclr
        return _oversampled(pieces, aclr) if aclr and aclr.oversample > 1 else pieces


def least_back_off_db(read: Reader, limits: Limits) -> float:
    """`back_off_db` for a record of any length, which it reads about ten times.

    Invalid samples are left out, so a NaN can stand for a stretch that is not to count.
    """
    bench = _Bench(read, limits)
    good = bad = bench.at(_FIRST_DRIVE_DB)
    step = 3.0
    while bad.margin_db >= 0:
        if bad.drive_db >= _MOST_DRIVE_DB:
            return max(0.0, bad.back_off_db)
        good, bad = bad, bench.at(min(bad.drive_db + step, _MOST_DRIVE_DB))
        step *= 2
    while good.margin_db < 0:
        if good.drive_db <= _LEAST_DRIVE_DB:
            raise ValueError("no back-off meets the limits")
        bad, good = good, bench.at(max(good.drive_db - step, _LEAST_DRIVE_DB))
        step *= 2

    # False position, where an end that stays put weighs less and less.
    good_weight = bad_weight = 1.0
    while (span := bad.drive_db - good.drive_db) > _TOLERANCE_DB:
        over, under = min(good.margin_db, 30) * good_weight, -bad.margin_db * bad_weight
        least = _TOLERANCE_DB * 0.4
        tried = bench.at(
            good.drive_db + min(max(span * over / (over + under), least), span - least)
        )
        if tried.margin_db >= 0:
            good, good_weight, bad_weight = tried, 1.0, bad_weight / (2 if good_weight == 1 else 1)
        else:
            bad, bad_weight, good_weight = tried, 1.0, good_weight / (2 if bad_weight == 1 else 1)
    return max(0.0, good.back_off_db)


def back_off_db(
    x: ArrayLike,
    *,
    max_evm: float | None = None,
    min_aclr_db: float | None = None,
    band: tuple[float, float] | None = None,
    spacing: float | None = None,
    sample_rate: float | None = None,
    smoothness: float = 2.0,
    envelope: bool = False,
) -> float:
    """Find the output back-off (OBO) that a power amplifier (PA) needs for a signal.

    The PA is the Rapp model, `x / (1 + |x|^(2 s))^(1 / (2 s))`. Give `max_evm`, `min_aclr_db` or
    both. If no back-off can meet the limits, the function raises `ValueError`.

    Args:
        x: real or complex samples, at any level. All of them count towards the average power,
            including any idle time.
        max_evm: the highest allowed error vector magnitude (EVM) over all frequencies, as a
            fraction: 0.01 is 1 %.
        min_aclr_db: the lowest allowed adjacent channel leakage ratio (ACLR, also called ACPR) in
            dB, on both sides. It needs `band`, `spacing` and `sample_rate`.
        band: the (center, width) of the main channel in Hz, for the ACLR.
        spacing: the distance in Hz from its center to the center of each adjacent channel.
        sample_rate: the sample rate in Hz. If it is too low for the adjacent channels and the
            distortion, the samples are interpolated.
        smoothness: the s of the model, a plain number. Transistor amplifiers have 2 to 3, and 100
            is close to a hard limiter.
        envelope: True treats real samples as the audio of a single-sideband (SSB) transmitter, so
            that their envelope drives the PA. False drives it with the samples themselves.

    Returns:
        The smallest OBO in dB that meets the limits. The OBO is the saturated output power of the
        PA over its average output power.

    Example:
        A hard limiter does not distort if the OBO equals the peak-to-average power ratio (PAPR) of
        the signal. For two equal tones, that is 3 dB.

        >>> import numpy as np
        >>> from gnuradio import papr
        >>> t = np.arange(1000) / 1000
        >>> x = np.exp(2j * np.pi * 10 * t) + np.exp(2j * np.pi * 20 * t)
        >>> round(papr.back_off_db(x, max_evm=1e-4, smoothness=1000), 1)
        3.0
    """
    stream = as_stream(x)
    is_audio = options.flag("envelope", envelope) and stream.dtype.kind != "c"
    limits = Limits.checked(max_evm, min_aclr_db, band, spacing, sample_rate, smoothness, is_audio)
    read = partial(chunks, stream)
    if is_audio:
        main = None if band is None else checked_band(band, sample_rate)
        whole = WholeEnvelope(main, options.sample_rate(sample_rate) or 1.0, "auto")
        result = least_back_off_db(lambda: whole.of(read()), limits)
        if whole.is_inexact:
            warn(INEXACT_ENVELOPE)
    else:
        result = least_back_off_db(read, limits)
    if any(valid_power(chunk)[1] is not None for chunk in read()):
        warn(INVALID_IN_STATISTICS)
    return result
