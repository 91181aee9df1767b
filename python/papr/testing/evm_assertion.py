"""The assertion on the waveform: its EVM against a reference."""

import math
from typing import Any

from numpy.typing import NDArray

from ..inputs import options
from ..inputs.samples import as_stream
from ..measurements.comparison.alignment import MismatchError
from ..measurements.comparison.compare import Match
from ..measurements.reports.report import Report
from ..measurements.spectrum.power_spectrum import Spectrum
from .evm_causes import likely_cause, matched
from .failures import failure, silent_text
from .given_samples import SamplesLike, samples_of
from .hints import hints_on
from .measured import Measured

__unittest = True  # With __tracebackhide__ below: a failure points at the user's line.
__tracebackhide__ = True

_EDGES = 64
"""The alignment can leave out so many samples of the part that both signals have."""


def assert_evm_below(reference: SamplesLike, output: SamplesLike, limit: float) -> None:
    """Assert that the error vector magnitude (EVM) of a waveform does not exceed a limit.

    The signals are first aligned in delay, gain and phase, and the part that they share is
    compared sample by sample. So check the gain with `assert_average`.

    Args:
        reference: the right waveform, as an array of real or complex samples or a vector sink.
        output: the waveform under test, as an array or a vector sink, at the same sample rate.
        limit: the highest allowed EVM as a fraction: 0.01 is 1 %.

    Returns:
        None, if the assertion holds.

    Raises:
        AssertionError: if the EVM is higher, or if the output has I and Q swapped, lost or added
            samples, or a frequency or clock offset, or covers less than half of the reference. Also
            if either signal is empty or silent, or has an invalid sample (NaN, infinite or too
            large).

    Example:
        The added noise is 40 dB under the signal, which gives an EVM of 1 %.

        >>> import numpy as np
        >>> from gnuradio import papr
        >>> x, noise = np.random.default_rng(1).standard_normal((2, 10_000, 2)) @ [0.1, 0.1j]
        >>> papr.testing.assert_evm_below(x, x + 0.01 * noise, 0.011)
    """
    limit = options.probability("limit", limit)
    x, _ = _waveform(reference, "reference")
    y, report = _waveform(output, "output")
    try:
        found = matched(x, y)
    except MismatchError:
        claim = f"the output does not match the reference at any delay: {_over(None, limit)}"
        raise failure(claim, hints_on(y), report) from None
    result = found.comparison
    if (shared := result.reference.total_samples) + _EDGES < len(x) / 2:
        raise failure(
            f"the output covers only {shared} of the {len(x)} samples of the reference. If it is "
            "meant to be so short, pass only that part of the reference",
            [],
            result,
        )
    if result.evm > limit:
        hints = hints_on(y) + found.warnings + likely_cause(x, y, result)
        raise failure(_over(result.evm, limit), hints, result)
    if fault := _corrected_fault(found, limit):
        rest = f"the EVM is {100 * result.evm:.2f} %, and the limit is {100 * limit:g} %"
        raise failure(f"the output has {fault}. Apart from that, {rest}", found.warnings, result)


def _waveform(signal: SamplesLike, name: str) -> tuple[NDArray[Any], Report]:
    if isinstance(signal, Report | Spectrum):
        raise TypeError(f"the EVM needs samples: get the {name} with testing.capture")
    x = as_stream(samples_of(signal, name))
    measured = Measured.of(x, name)
    if measured.is_silent:
        raise failure(silent_text("EVM", name), [], str(measured.report))
    return x, measured.report


def _over(evm: float | None, limit: float) -> str:
    figure = "" if evm is None else f"{100 * evm:.3g} %, "
    return f"the EVM is {figure}over the limit of {100 * limit:g} %"


def _corrected_fault(found: Match, limit: float) -> str | None:
    """The comparison forgives what two radios do to a signal. In one flowgraph, it is a fault."""
    result = found.comparison
    if result.is_inverted:
        return "I and Q swapped, or an inverted spectrum"
    if found.amplifier.alignment.course.jumps:
        return "lost or added samples"
    spread = result.output.total_samples / math.sqrt(12)  # The RMS distance from the middle.
    if 2 * math.pi * abs(result.frequency_offset) * spread > limit:
        return f"a frequency offset of {result.frequency_offset:.3g} times the sample rate"
    if 1e-6 * abs(result.clock_offset_ppm) * spread * _turn_per_sample(found) > limit:
        return f"a sample rate that is off by {result.clock_offset_ppm:.3g} ppm"
    return None


def _turn_per_sample(found: Match) -> float:
    """Return about the EVM that a timing error of one sample would cause."""
    x = found.amplifier.alignment.reference
    return math.sqrt(float((abs(x[1:] - x[:-1]) ** 2).mean() / (abs(x) ** 2).mean()))
