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
from ..reports.distribution import decibels
from ..reports.notation import percent
from ..reports.report import Report, filter_warning, record_needed
from ..statistics.arrays import measure_stream
from .alignment import Alignment, MismatchError, align, gain_and_errors, strange_samples
from .compression import Point, compression_point
from .correlation import MOST_FREQUENCY
from .equalizer import equalized
from .pair import Pair, Track
from .prepared_signal import prepared

MAX_LENGTH = 1 << 24
"""Of each signal, and of the reference at the output's rate."""
MAX_RATIO = 1000

_SAME_BAND = 1e-3
"""A share of a band's width by which the output's filter may lie off the signal."""
_LISTED_JUMPS = 3


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The result of `papr.compare`. `print(result)` shows it as a table.

    Attributes:
        delay: the delay of the output, in samples of the output. It is positive if the output is
            later than the reference.
        gain_db: the gain from the reference to the output in dB, from a least-squares fit.
        phase: the phase of that gain in radians, at the first sample of the output.
        evm: the error vector magnitude (EVM) as a fraction: 0.01 is 1 %.
        reference: a `Report` on the part of the reference that both signals share.
        output: a `Report` on the same part of the output.
        frequency_offset: the frequency offset in Hz, or in cycles per sample if there is no sample
            rate. It is positive if the output is higher, after any swap of I and Q is undone.
        clock_offset_ppm: the sample clock offset in parts per million. It is positive if the output
            has more samples for the same signal than the two sample rates predict.
        is_inverted: True if the output has I and Q swapped, which inverts its spectrum.
        p1db_db: the output power at 1 dB of gain compression (P1dB), in `output.unit`. None if the
            signal does not reach it, or has no weak samples that show the small-signal gain.

    Example:
        >>> import numpy as np
        >>> from gnuradio import papr
        >>> x = np.random.default_rng(1).standard_normal(10_000)
        >>> result = papr.compare(x, 10 * x)
        >>> isinstance(result, papr.Comparison), round(result.gain_db, 2)
        (True, 20.0)
    """

    delay: float
    gain_db: float
    phase: float
    evm: float
    reference: Report
    output: Report
    frequency_offset: float = 0.0
    clock_offset_ppm: float = 0.0
    is_inverted: bool = False
    p1db_db: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as a dictionary of plain values. Each report becomes a dictionary."""
        return vars(self) | {"reference": self.reference.to_dict(), "output": self.output.to_dict()}

    def __str__(self) -> str:
        def figure(value: float | None, digits: int = 2) -> str:
            return f"{'-' if value is None else f'{round(value, digits) + 0:.{digits}f}':>11}"

        def level(p: float) -> tuple[str, str, str]:
            needs = [record_needed(report, p) for report in reports]
            cells = (
                f"{'*' * bool(needed) + figure(report.level_db(p)).strip():>11}"
                for report, needed in zip(reports, needs, strict=True)
            )
            note = next((f"   * uncertain: needs {needed}" for needed in needs if needed), "")
            return f"level at {percent(p)}", "".join(cells), f"dB{note}"

        def both(field: str) -> str:
            return "".join(figure(getattr(report, field)) for report in reports)

        rate, reports = self.output.sample_rate, (self.reference, self.output)
        time = f"  ({round(self.delay, 3) / rate + 0:.4g} s)" if rate else ""
        units = self.output.unit
        if self.reference.unit != units:
            units = f"{self.reference.unit} (reference), {units} (output)"
        frequency = f"{self.frequency_offset:>11.6g} {'Hz' if rate else 'cycles a sample'}"
        compression = f"{figure(self.p1db_db)} {self.output.unit}  (output at 1 dB of compression)"
        rows = [
            ("PAPR", both("papr_db"), "dB" + "  (of the envelope)" * self.output.envelope),
            ("peak", both("peak_db"), units),
            ("average", both("average_db"), units),
            level(1e-2),
            level(1e-4),
            ("cubic metric", both("raw_cubic_metric_db"), "dB  (raw)"),
        ]
        return "\n".join(
            [
                f"{'delay':<15}{figure(self.delay, 3)} samples{time}",
                f"{'gain':<15}{figure(self.gain_db)} dB",
                f"{'phase':<15}{figure(math.degrees(self.phase))} degrees",
                f"{'EVM':<15}{figure(100 * self.evm)} %",
                *[f"{'P1dB':<15}{compression}"] * (self.p1db_db is not None),
                f"{'frequency':<15}{frequency} offset",
                f"{'clock':<15}{figure(self.clock_offset_ppm)} ppm offset",
                *[f"{'I and Q':<15}{'swapped':>11}"] * self.is_inverted,
                f"{'samples':<15}{self.reference.total_samples:>11,}",
                "",
                f"{'reference':>26}{'output':>11}",
                *(f"{name:<15}{cells} {unit}" for name, cells, unit in rows),
            ]
        )


@dataclass(frozen=True)
class Match:
    """A comparison, with what it was drawn from."""

    comparison: Comparison
    alignment: Alignment
    gain: complex
    """That of the alignment, whose arrays have scales of their own."""
    compression: Point | None
    is_complex: bool
    shared: tuple[NDArray[Any], NDArray[Any]]
    """The stretches that the reports cover, as they came in."""
    warnings: list[str]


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


def _is_complex(*sides: Side) -> bool:
    return any(side.samples.dtype.kind == "c" for side in sides)


def _aligned(reference: Side, output: Side, ratio: float, band: Band | None) -> _Aligned:
    """The output passes the filter of `band`."""
    is_complex, backend = _is_complex(reference, output), reference.options.backend
    x = prepared("reference", reference.samples, is_complex, reference.options)
    x = x.at_rate(ratio, backend)
    y = prepared("output", output.samples, is_complex, replace(output.options, band=band))
    pair = Pair(x.samples, y.samples, (x.invalid, y.invalid), is_complex, backend)
    return _Aligned(*align(pair), (x.rms, y.rms), band)


def _inside(band: Band, rate: float) -> Band:
    limit = max(0.0, (rate - band.width) / 2)
    return Band(min(limit, max(-limit, band.center)), band.width)


def _moved(band: Band, track: Track, rate: float) -> Band:
    """Return where the reference's band lies in the output."""
    center = band.center / (1 + track.clock) + track.frequency * rate
    return _inside(Band(-center if track.is_inverted else center, band.width), rate)


def _aligned_in_band(reference: Side, output: Side, ratio: float) -> _Aligned:
    """The output's filter must follow its frequency offset and inversion, once those are known."""
    band, rate = output.options.band, output.options.sample_rate
    if not (band and rate):
        return _aligned(reference, output, ratio, None)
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


def _loss_warning(found: Alignment, first: int) -> str:
    def said(place: int, count: int) -> str:
        what = "lost" if count > 0 else "added"
        return f"{abs(count):,} {what} near sample {first + place:,}"

    jumps, span = found.course.jumps, found.course.span
    listed = [said(*jump) for jump in jumps[:_LISTED_JUMPS]]
    listed += [f"and {len(jumps) - _LISTED_JUMPS} more"] * (len(jumps) > _LISTED_JUMPS)
    what = "lost" if any(count > 0 for _, count in jumps) else "gained"
    return (
        f"the output has {what} samples ({', '.join(listed)}). The figures are those of its "
        f"longest whole stretch, samples {first + span.start:,} to {first + span.stop:,}"
    )


def _warnings(found: Alignment, errors: NDArray[np.float64], first: int) -> list[str]:
    texts = [_loss_warning(found, first)] if found.course.jumps else []
    if not found.has_delay:
        texts.append("a single tone has no delay of its own: 0 is given, and the phase holds it")
    if found.course.wanders:
        texts.append(
            "the timing or the phase drifts and wanders, and causes most of the EVM: give the "
            "two radios one clock, or compare a shorter stretch"
        )
    elif strange := strange_samples(errors):
        start, stop = (first + found.first + at for at in (strange.start, strange.stop))
        texts.append(
            f"some of the output from sample {start:,} to {stop:,} does not match, and causes "
            "most of the EVM: samples may have been lost there, or the transmitter was off"
        )
    return texts


def match(reference: Side, output: Side, equalize: bool) -> Match:
    """`compare`, with options for each report."""
    ratio = rate_ratio(reference.options.sample_rate, output.options.sample_rate)
    lengths = len(reference.samples), int((len(reference.samples) - 1) * ratio), len(output.samples)
    if max(lengths) > MAX_LENGTH:
        raise ValueError(
            f"a signal may have at most {MAX_LENGTH:,} samples, at either rate, not "
            f"{max(lengths):,}: compare a part"
        )
    aligned, backend = _aligned_in_band(reference, output, ratio), reference.options.backend
    found, gain, errors, rms = aligned.alignment, aligned.gain, aligned.errors, aligned.rms
    output_options = replace(output.options, band=aligned.output_band)
    del aligned
    is_complex = _is_complex(reference, output)
    if equalize:
        found = equalized(found, gain, is_complex, backend)
        errors = gain_and_errors(found.reference, found.output, found.unusable)[1]
    point = compression_point(found, is_complex, backend)

    track, span = found.course.track, found.course.span
    start = max(0, round(track.time(span.start) / ratio))
    count = round(len(span) / (1 + track.clock) / ratio)
    shared = reference.samples[start : start + count], output.samples[span.start : span.stop]
    offset_db = output.options.offset_db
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
        p1db_db=decibels(point.output * rms[1] ** 2) + offset_db if point else None,
    )
    warnings = [INVALID_IN_STATISTICS] * bool(
        comparison.reference.invalid + comparison.output.invalid
    )
    warnings += _warnings(found, errors, output.first)
    return Match(comparison, found, gain, point, is_complex, shared, warnings)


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
        gate_db: a threshold in dBFS, or "auto", that leaves idle time out of the two reports.
        remove_dc: True first subtracts the DC offset (the mean) of each signal.
        oversample: 1, 2, 4 or 8. Above 1, the reports include the peaks between the samples.
        envelope: True makes the reports measure the envelope of real samples.
        backend: "python" (NumPy), "native" (C++), or "auto" for C++ where it is installed.
        output_rate: the sample rate of the output in Hz. None means `sample_rate`.
        equalize: True uses a least-squares linear filter in place of g. The EVM then leaves out the
            frequency response of cables and filters.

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
    found = match(*sides, checks.flag("equalize", equalize))
    reports = found.comparison.reference, found.comparison.output
    for text in [*found.warnings, *{filter_warning(report) or "" for report in reports} - {""}]:
        warn(text)
    return found.comparison
