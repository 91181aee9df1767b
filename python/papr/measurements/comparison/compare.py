"""An amplifier's output against its input: delay, offsets, gain, phase, EVM and both reports."""

import cmath
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...inputs import options as checks
from ...inputs.band import Band, BandLike, checked_band
from ...inputs.options import GateLevel
from ...inputs.samples import INVALID_IN_STATISTICS, as_stream, warn
from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import Samples
from ..reports.distribution import decibels
from ..reports.report import filter_warning
from ..statistics.arrays import measure_stream
from .alignment import Alignment, MismatchError, align, align_at, gain_and_errors, laid
from .bursts import gated_evm
from .causes import Causes, idle_noise_text
from .compression import Point, compression_point
from .correlation import MOST_FREQUENCY
from .equalizer import equalized
from .pair import Pair, Track
from .prepared_signal import prepared
from .result import Comparison
from .tracking import Course

MAX_LENGTH = 1 << 24
"""Of each signal, and of the reference at the output's rate."""
MAX_RATIO = 1000

_SAME_BAND = 1e-3
"""A share of a band's width by which the output's filter may lie off the signal."""
_SINGLE_TONE = (
    "a single tone has no delay of its own: 0 is given, and the phase holds it. If you know it, "
    "give delay (--delay)"
)


@dataclass(frozen=True)
class Scaled:
    """An alignment, whose arrays have scales of their own."""

    alignment: Alignment
    rms: tuple[float, float]
    """By which the reference and the output were divided."""
    is_complex: bool

    def arrays(self) -> tuple[Samples, Samples]:
        found, inner = self.alignment, slice(None)
        if found.unusable is not None:  # A band's filter is not full at the ends.
            inner = slice(
                found.unusable.argmin(), len(found.unusable) - found.unusable[::-1].argmin()
            )
        x, y = (
            (z if self.is_complex else z.real)[inner] * np.float32(rms)
            for z, rms in zip((found.reference, found.output), self.rms, strict=True)
        )
        if found.unusable is not None:
            x[found.unusable[inner]] = y[found.unusable[inner]] = np.nan
        return x, y


@dataclass(frozen=True)
class Match:
    """A comparison, with what it was drawn from."""

    comparison: Comparison
    amplifier: Scaled
    """Without any band, whose filter would take away the distortion that shows compression."""
    compression: Point | None
    shared: tuple[NDArray[Any], NDArray[Any]]
    """The stretches that the reports cover, as they came in."""
    warnings: list[str]
    advice: list[str]
    """More warnings, which name options of `compare`."""


@dataclass(frozen=True)
class Side:
    """One of the two signals."""

    samples: NDArray[Any]
    options: StatisticsOptions
    """The band is the reference's, in both."""
    first: int = 0
    """The number that its report gives to its first sample."""


@dataclass(frozen=True)
class _Aligned:
    alignment: Alignment
    gain: complex
    errors: NDArray[np.float64]
    rms: tuple[float, float]
    """The scales of the reference and of the output."""
    output_band: Band | None


def rate_ratio(reference_rate: float | None, output_rate: float | None) -> float:
    """Return the output's samples for each of the reference's."""
    ratio = output_rate / reference_rate if output_rate and reference_rate else 1.0
    if not 1 / MAX_RATIO <= ratio <= MAX_RATIO:
        raise ValueError(f"the sample rates may differ by a factor of {MAX_RATIO} at most")
    return ratio


def checked_delay(delay: object) -> float:
    return checks.number("delay", delay, -MAX_LENGTH, MAX_LENGTH)


def _is_complex(*sides: Side) -> bool:
    return any(side.samples.dtype.kind == "c" for side in sides)


def _pair(reference: Side, output: Side, ratio: float) -> tuple[Pair, tuple[float, float]]:
    """Return it with the scales of the two."""
    is_complex, backend = _is_complex(reference, output), reference.options.backend
    x = prepared("reference", reference.samples, is_complex, reference.options)
    x = x.at_rate(ratio, backend)
    y = prepared("output", output.samples, is_complex, output.options)
    return Pair(x.samples, y.samples, (x.invalid, y.invalid), is_complex, backend), (x.rms, y.rms)


def _in_band(side: Side, band: Band | None) -> Side:
    return replace(side, options=replace(side.options, band=band))


def _aligned(
    reference: Side, output: Side, ratio: float, band: Band | None, delay: float | None = None
) -> _Aligned:
    """The output passes the filter of `band`."""
    pair, rms = _pair(reference, _in_band(output, band), ratio)
    return _Aligned(*(align(pair) if delay is None else align_at(pair, delay)), rms, band)


def _unfiltered(
    reference: Side, output: Side, ratio: float, course: Course, equalize: bool
) -> Scaled:
    pair, rms = _pair(_in_band(reference, None), _in_band(output, None), ratio)
    found, is_complex = laid(pair, course), pair.is_complex
    del pair
    if equalize:
        gain = gain_and_errors(found.reference, found.output, found.unusable)[0]
        found = equalized(found, gain, is_complex, reference.options.backend)
    return Scaled(found, rms, is_complex)


def _inside(band: Band, rate: float) -> Band:
    limit = max(0.0, (rate - band.width) / 2)
    return Band(min(limit, max(-limit, band.center)), band.width)


def _moved(band: Band, track: Track, rate: float) -> Band:
    """Return where the reference's band lies in the output."""
    center = band.center / (1 + track.clock) + track.frequency * rate
    return _inside(Band(-center if track.is_inverted else center, band.width), rate)


def _aligned_in_band(reference: Side, output: Side, ratio: float, delay: float | None) -> _Aligned:
    """The output's filter must follow its frequency offset and inversion, once those are known."""
    band, rate = output.options.band, output.options.sample_rate
    if not (band and rate) or delay is not None:
        return _aligned(reference, output, ratio, band, delay)
    widths = band.width, min(rate, band.width + 2 * MOST_FREQUENCY * rate)
    bands = (_inside(Band(n * band.center, width), rate) for width in widths for n in (1, -1))
    *tries, last = dict.fromkeys(bands)
    for tried in tries:
        try:
            found = _aligned(reference, output, ratio, tried)
            break
        except MismatchError:
            continue
    else:
        found = _aligned(reference, output, ratio, last)
    wanted, used = _moved(band, found.alignment.course.track, rate), found.output_band
    if used and math.dist(used, wanted) <= _SAME_BAND * band.width:
        return found
    del found
    return _aligned(reference, output, ratio, wanted)


def match(reference: Side, output: Side, equalize: bool, delay: float | None = None) -> Match:
    """`compare`, with options for each report."""
    ratio = rate_ratio(reference.options.sample_rate, output.options.sample_rate)
    lengths = len(reference.samples), int((len(reference.samples) - 1) * ratio), len(output.samples)
    if max(lengths) > MAX_LENGTH:
        raise ValueError(
            f"a signal may have at most {MAX_LENGTH:,} samples, at either rate, not "
            f"{max(lengths):,}: compare a part"
        )
    aligned, backend = _aligned_in_band(reference, output, ratio, delay), reference.options.backend
    found, gain, errors, rms = aligned.alignment, aligned.gain, aligned.errors, aligned.rms
    output_options = replace(output.options, band=aligned.output_band)
    del aligned
    is_complex = _is_complex(reference, output)
    if equalize:
        found = equalized(found, gain, is_complex, backend)
        errors = gain_and_errors(found.reference, found.output, found.unusable)[1]
    amplifier = compared = Scaled(found, rms, is_complex)
    if reference.options.band:
        amplifier = _unfiltered(reference, output, ratio, found.course, equalize)
    point = compression_point(amplifier.alignment, is_complex, backend)

    track, span = found.course.track, found.course.span
    start = max(0, round(track.time(span.start) / ratio))
    count = round(len(span) / (1 + track.clock) / ratio)
    shared = reference.samples[start : start + count], output.samples[span.start : span.stop]
    offset_db, has_gate = output.options.offset_db, reference.options.gate_db is not None
    causes, in_bursts = Causes(found, errors, backend), None
    if has_gate or causes.may_be_idle_noise():
        gated = reference.options if has_gate else replace(reference.options, gate_db="auto")
        in_bursts = gated_evm(found, shared[0], gated, start, ratio)
    comparison = Comparison(
        delay=float(track.delay),
        gain_db=20 * math.log10(abs(gain) * rms[1] / rms[0])
        + offset_db
        - reference.options.offset_db,
        phase=cmath.phase(gain if is_complex else gain.real),
        evm=math.sqrt(errors[1].sum() / errors[0].sum()),
        reference=measure_stream(shared[0], reference.options, reference.first + start),
        output=measure_stream(shared[1], output_options, output.first + span.start),
        frequency_offset=float(track.frequency * (output.options.sample_rate or 1)),
        clock_offset_ppm=float(1e6 * track.clock),
        is_inverted=track.is_inverted,
        p1db_db=decibels(point.output * amplifier.rms[1] ** 2) + offset_db if point else None,
        gated_evm=in_bursts if has_gate else None,
        _arrays=compared.arrays,
    )
    warnings = [INVALID_IN_STATISTICS] * bool(
        comparison.reference.invalid + comparison.output.invalid
    )
    warnings += [_SINGLE_TONE] * (delay is None and not found.has_delay)
    advice = causes.advice(equalize)
    if not has_gate and in_bursts is not None and in_bursts**2 < comparison.evm**2 / 2:
        advice.append(idle_noise_text(in_bursts))
    return Match(
        comparison, amplifier, point, shared, warnings + causes.faults(output.first), advice
    )


def compare(
    reference: ArrayLike,
    output: ArrayLike,
    band: BandLike | None = None,
    sample_rate: float | None = None,
    *,
    gate_db: GateLevel = None,
    remove_dc: bool = False,
    oversample: int = 1,
    envelope: bool = False,
    backend: str = "auto",
    output_rate: float | None = None,
    equalize: bool = False,
    delay: float | None = None,
) -> Comparison:
    """Compare the output of a power amplifier (PA) with its input, after aligning the two.

    The signals may come from two radios with separate clocks. The function finds and corrects a
    frequency offset of up to 5 % of the sample rate, a clock offset of up to 100 ppm, and swapped I
    and Q. Signals that do not match raise `ValueError`.

    The error vector magnitude (EVM) is the RMS of `output / g - reference` over the RMS of
    `reference`, where g is the least-squares gain from the aligned reference to the output.

    Args:
        reference: the input of the PA, as up to 2^24 real or complex samples.
        output: the output of the PA, as up to 2^24 real or complex samples. Either signal may be
            longer than the other, or start earlier.
        band: (center, width) in Hz, to compare only this band. It needs `sample_rate`.
        sample_rate: the sample rate of the reference in Hz.
        gate_db: a threshold in dBFS, or "auto", that leaves idle time out of the two reports, and
            gives `gated_evm`.
        remove_dc: True first subtracts the DC offset (the mean) of each signal.
        oversample: 1, 2, 4 or 8. Above 1, the reports include the peaks between the samples.
        envelope: True makes the reports measure the envelope of real samples.
        backend: "python" (NumPy), "native" (C++), or "auto" for C++ where it is installed.
        output_rate: the sample rate of the output in Hz. None means `sample_rate`.
        equalize: True uses a least-squares linear filter in place of g. The EVM then leaves out the
            frequency response of cables and filters.
        delay: the known delay of the output, in its samples. The two signals must be on one clock:
            no delay or offset is searched for. None finds them.

    Returns:
        A `Comparison` with `delay` (samples), `gain_db` (dB), `phase` (radians), `evm` (a
        fraction), `frequency_offset` (Hz), `clock_offset_ppm`, `is_inverted`, `p1db_db` (dBFS), and
        the reports `reference` and `output`. `help(papr.Comparison)` explains each field.

    Example:
        The output is 100 samples late and has twice the amplitude, without distortion.

        >>> import numpy as np
        >>> from gnuradio import papr
        >>> x = np.random.default_rng(1).standard_normal((10_000, 2)) @ [0.1, 0.1j]
        >>> result = papr.compare(x, np.concatenate((np.zeros(100), 2 * x)))
        >>> round(result.delay, 2), round(result.gain_db, 2), round(result.evm, 3)
        (100.0, 6.02, 0.0)
    """
    options = output_options = StatisticsOptions.checked(
        gate_db=gate_db,
        remove_dc=remove_dc,
        oversample=oversample,
        envelope=envelope,
        band=band,
        sample_rate=sample_rate,
        backend=backend,
    )
    if output_rate is not None:
        if not options.sample_rate:
            raise ValueError("output_rate needs the reference's sample_rate too")
        output_options = replace(options, sample_rate=checks.positive("output_rate", output_rate))
        if options.band:
            checked_band(options.band, output_rate)
    sides = Side(as_stream(reference), options), Side(as_stream(output), output_options)
    found = match(
        *sides, checks.flag("equalize", equalize), None if delay is None else checked_delay(delay)
    )
    reports = found.comparison.reference, found.comparison.output
    for text in [
        *found.warnings,
        *found.advice,
        *{filter_warning(report) or "" for report in reports} - {""},
    ]:
        warn(text)
    return found.comparison
