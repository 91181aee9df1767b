"""The search for the output back-off (OBO) at which a signal passes the amplifier well enough."""

from dataclasses import dataclass
from functools import partial

from numpy.typing import ArrayLike

from ..inputs import options
from ..inputs.options import GateLevel
from ..inputs.samples import (
    INEXACT_ENVELOPE,
    INVALID_IN_STATISTICS,
    Reader,
    as_stream,
    chunks,
    warn,
)
from ..inputs.statistics_options import StatisticsOptions
from ..measurements.conditioning.chain import PrescanResult
from ..measurements.conditioning.kept_samples import GATE_NEVER_OPENED, KeptSamples
from ..measurements.conditioning.prescan import prescan
from ..measurements.reports.report import Report, distribution_of
from ..measurements.statistics.idle_time import idle_time
from ..measurements.statistics.stream import measure_record
from .amplifier import Bench, Limits

_TOLERANCE_DB = 0.005
_FIRST_DRIVE_DB = -8.0
_MOST_DRIVE_DB = 60.0
_LEAST_DRIVE_DB = -250.0
"""Drives are the input's average power over the saturated power."""


@dataclass(frozen=True)
class BackOff:
    db: float
    share_outside_band: float
    """Of the power. All of it drives the amplifier."""
    has_inexact_envelope: bool


def find_back_off(
    read: Reader, checked: StatisticsOptions, found: PrescanResult, limits: Limits, report: Report
) -> BackOff:
    """For a record of any length, which it reads about ten times. `report` is of that record."""
    kept = KeptSamples(checked, found)
    bench = Bench(lambda: kept.of(read()), limits)
    outside = 1 - distribution_of(report).reference / bench.average_power if checked.band else 0.0
    return BackOff(_least_back_off_db(bench), outside, kept.has_inexact_envelope)


def _least_back_off_db(bench: Bench) -> float:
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
    gate_db: GateLevel = None,
    remove_dc: bool | complex = False,
) -> float:
    """Find the output back-off (OBO) that a power amplifier (PA) needs for a signal.

    The PA is the Rapp model, `x / (1 + |x|^(2 s))^(1 / (2 s))`. Give `max_evm`, `min_aclr_db` or
    both. If no back-off can meet the limits, the function raises `ValueError`.

    Args:
        x: real or complex samples, at any level.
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
        gate_db: a threshold in dBFS that leaves out the idle time between bursts. "auto" sets it
            from the noise floor. With None, idle time lowers the average power and so raises the
            OBO, and a `RuntimeWarning` says so. With a `band`, the gate looks only at that band.
        remove_dc: True subtracts the DC offset, which is estimated as the mean of the samples. A
            float or complex number is a known DC offset (an amplitude) to subtract.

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
    checked = StatisticsOptions.checked(
        gate_db=gate_db,
        remove_dc=remove_dc,
        envelope=is_audio,
        band=band,
        sample_rate=None if band is None else sample_rate,
    )
    read = partial(chunks, stream)
    scanned = prescan(checked, read)
    report = measure_record(read, checked, found=scanned)
    if checked.gate_db is not None and report.duty_cycle == 0:
        raise ValueError(GATE_NEVER_OPENED)
    found = find_back_off(read, checked, scanned, limits, report)
    if found.has_inexact_envelope:
        warn(INEXACT_ENVELOPE)
    if report.invalid:
        warn(INVALID_IN_STATISTICS)
    if checked.gate_db is None and (idle := idle_time(read, checked, report)):
        warn(
            f"the signal is idle {idle.share:.0%} of the time, which adds about {idle.rise_db:.1f} "
            'dB to the back-off: gate_db="auto" leaves that out, but would cut the empty symbols '
            "of a continuous carrier, such as LTE's, too"
        )
    return found.db
