"""Measuring the output of a chain of blocks. GNU Radio is loaded only once one is run."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..inputs.options import GateLevel
from ..inputs.statistics_options import StatisticsOptions
from ..kernels.constants import Samples
from ..measurements.conditioning.chain import Conditioning
from ..measurements.conditioning.kept_samples import GATE_NEVER_OPENED
from ..measurements.reports.report import Report
from ..measurements.spectrum.power_spectrum import Spectrum
from ..measurements.spectrum.running import ConditionedSpectrum
from .failures import NO_VALID_SAMPLES, failure
from .hints import Inspection, remember
from .run import Run

__unittest = True  # With __tracebackhide__ below: a failure points at the user's line.
__tracebackhide__ = True

_MOST_CAPTURED = 1 << 24
"""Without `samples`. An endless source would fill the memory before the timeout."""


def capture(
    *chain: Any,
    samples: int | None = None,
    skip: int = 0,
    timeout: float = 10.0,
    is_complex: bool | None = None,
    format: str | None = None,
) -> NDArray[Any]:
    """Run a chain of blocks in a new flowgraph, and return its output as an array.

    Args:
        *chain: GNU Radio blocks in the order of connection. The first is a source, an array, or a
            vector sink that holds samples. A (block, port) pair chooses an output of the block.
        samples: the number of samples to return. None runs a finite stream of up to 2^24 samples
            to its end.
        skip: the number of samples to discard first, such as the transient of a filter.
        timeout: the time in seconds after which an unfinished flowgraph fails the test.
        is_complex: whether the last block gives complex samples. None decides by the item size, so
            pass False for vectors of floats.
        format: the number format of the last block's output, such as "cs16" for sc16, "cs8" or
            "s32". Integers are scaled to a full scale of 1. None means 32-bit floats.

    Returns:
        A one-dimensional array of complex64 or float32.

    Raises:
        AssertionError: if the flowgraph does not finish in time, gives fewer than `samples`, or
            gives integers without `format`.

    Example:
        >>> from gnuradio import blocks, papr
        >>> papr.testing.capture([1.0, 2.0, 3.0], blocks.multiply_const_ff(0.5)).tolist()
        [0.5, 1.0, 1.5]
    """
    run = Run(chain, samples, skip, timeout, is_complex, format, _MOST_CAPTURED)
    pieces: list[Samples] = [np.zeros(0, np.complex64 if run.is_complex else np.float32)]
    if fault := run.feed(lambda x: pieces.append(x.copy())):
        raise AssertionError(fault)
    return np.concatenate(pieces)


def measure(
    *chain: Any,
    samples: int | None = None,
    skip: int = 0,
    timeout: float = 10.0,
    format: str | None = None,
    **settings: Any,
) -> Report:
    """Run a chain of blocks in a new flowgraph, and measure the power of its output.

    Args:
        *chain: GNU Radio blocks in the order of connection. The first is a source, an array, or a
            vector sink that holds samples. A (block, port) pair chooses an output of the block.
        samples: the number of samples to measure. None runs a finite stream to its end.
        skip: the number of samples to discard first, such as the transient of a filter.
        timeout: the time in seconds after which an unfinished flowgraph fails the test.
        format: the number format of the last block's output, such as "cs16" for sc16, "cs8" or
            "s32". Integers are scaled to a full scale of 1. None means 32-bit floats.
        **settings: any of the keyword arguments that follow.
        gate_db: a threshold in dBFS that leaves out the idle time between bursts. "auto" sets it
            from the noise floor. None measures all samples.
        remove_dc: True subtracts the DC offset, which is estimated as the mean of the samples. A
            float or complex number is a known DC offset (an amplitude) to subtract.
        oversample: 1, 2, 4 or 8. Above 1, the peaks between the samples (true peak) count too.
        envelope: True measures the envelope of real samples, so that the peak is the peak envelope
            power (PEP). It has no effect on complex samples.
        band: (center, width) in Hz, to measure only this band. It needs `sample_rate`.
        sample_rate: the sample rate in Hz.
        clip_level: the amplitude at which I or Q counts as clipped. The default is 0.99.
        offset_db: calibration in dB, such as from dBFS to dBm. It is added to absolute powers.
        unit: the name of the unit of the calibrated powers, such as "dBm".
        backend: "python" (NumPy), "native" (C++), or "auto" for C++ where it is installed.
        is_complex: whether the last block gives complex samples. None decides by the item size, so
            pass False for vectors of floats.

    Returns:
        A `Report` on the samples. `help(papr.Report)` explains the fields.

    Raises:
        AssertionError: if the flowgraph does not finish in time, gives fewer than `samples`, or
            gives integers without `format`.

    Example:
        A tone with an amplitude of 0.1 has a power of -20 dBFS.

        >>> from gnuradio import blocks, papr
        >>> tone, gain = papr.multitone_source_c(tones=1), blocks.multiply_const_cc(0.1)
        >>> round(papr.testing.measure(tone, gain, samples=1024).average_db, 2)
        -20.0
    """
    from ..blocks.analyzer import analyzer_c, analyzer_f
    from .flowgraph import BUFFER_SIZE

    run = Run(chain, samples, skip, timeout, settings.pop("is_complex", None), format)
    make = analyzer_c if run.is_complex else analyzer_f
    analyzer, inspection = make(interval=0, buffer_size=BUFFER_SIZE, **settings), Inspection()
    fault = run.feed(inspection.push, analyzer)
    report = analyzer.report()
    if fault:
        raise failure(fault, [], report)
    remember(report, inspection.hints(run.cure, tells_dc=not settings.get("remove_dc")))
    return report


def spectrum(
    *chain: Any,
    sample_rate: float,
    samples: int | None = None,
    skip: int = 0,
    timeout: float = 10.0,
    is_complex: bool | None = None,
    gate_db: GateLevel = None,
    remove_dc: bool | complex = False,
    format: str | None = None,
) -> Spectrum:
    """Run a chain of blocks in a new flowgraph, and compute the power spectrum of its output.

    Args:
        *chain: GNU Radio blocks in the order of connection. The first is a source, an array, or a
            vector sink that holds samples. A (block, port) pair chooses an output of the block.
        sample_rate: the sample rate in Hz.
        samples: the number of samples to measure. None runs a finite stream to its end.
        skip: the number of samples to discard first, such as the transient of a filter.
        timeout: the time in seconds after which an unfinished flowgraph fails the test.
        is_complex: whether the last block gives complex samples. None decides by the item size, so
            pass False for vectors of floats.
        gate_db: a threshold in dBFS that leaves out the idle time between bursts. "auto" sets it
            from the noise floor. None measures all samples.
        remove_dc: True subtracts the DC offset, which is estimated as the mean of the samples. A
            float or complex number is a known DC offset (an amplitude) to subtract.
        format: the number format of the last block's output, such as "cs16" for sc16, "cs8" or
            "s32". Integers are scaled to a full scale of 1. None means 32-bit floats.

    Returns:
        A `Spectrum`. `help(papr.Spectrum)` explains its fields and methods.

    Raises:
        AssertionError: if the flowgraph does not finish in time, gives fewer than `samples`,
            gives integers without `format`, or gives no valid sample.

    Example:
        A tone with an amplitude of 0.1 gives a channel power of -20 dBFS.

        >>> from gnuradio import papr
        >>> tone = papr.multitone_source_c(1e6, frequencies=[10e3], amplitudes=0.1)
        >>> result = papr.testing.spectrum(tone, sample_rate=1e6, samples=20_000)
        >>> round(result.band_power_db((0, 100e3)), 1)
        -20.0
    """
    checked = StatisticsOptions.checked(gate_db=gate_db, remove_dc=remove_dc)
    running = ConditionedSpectrum(sample_rate, None, checked)
    conditioning, inspection = Conditioning(checked), Inspection()

    def take(x: Samples) -> None:
        inspection.push(x)
        for piece in conditioning.push(x):
            running.follow(piece)

    run = Run(chain, samples, skip, timeout, is_complex, format)
    if fault := run.feed(take):
        raise AssertionError(fault)
    for piece in conditioning.finish():
        running.follow(piece)
    if not (found := running.spectrum()):
        raise AssertionError(GATE_NEVER_OPENED if running.has_valid_samples else NO_VALID_SAMPLES)
    remember(found, inspection.hints(run.cure, tells_dc=not remove_dc))
    return found
