"""Measuring the output of a chain of blocks. GNU Radio is loaded only once one is run."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ..inputs import options
from ..inputs.options import GateLevel
from ..inputs.statistics_options import StatisticsOptions
from ..measurements.conditioning.kept_samples import GATE_NEVER_OPENED
from ..measurements.reports.report import Report
from ..measurements.spectrum.power_spectrum import Spectrum
from ..measurements.spectrum.running import ConditionedSpectrum
from .assertions import failure

__unittest = True  # With __tracebackhide__ below: a failure points at the user's line.
__tracebackhide__ = True

_STOP_SECONDS = 2.0


def measure(
    *chain: Any, samples: int | None = None, skip: int = 0, timeout: float = 10.0, **settings: Any
) -> Report:
    """Run a chain of blocks in a new flowgraph, and measure the power of its output.

    Args:
        *chain: GNU Radio blocks or (block, port) pairs in the order of connection, starting with a
            source. The last one must give complex or float samples.
        samples: the number of samples to measure. None runs a finite stream to its end.
        skip: the number of samples to discard first, such as the transient of a filter.
        timeout: the time in seconds after which an unfinished flowgraph fails the test.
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
        AssertionError: if the flowgraph does not finish in time, or gives fewer than `samples`.

    Example:
        A tone with an amplitude of 0.1 has a power of -20 dBFS.

        >>> from gnuradio import blocks, papr
        >>> tone, gain = papr.multitone_source_c(tones=1), blocks.multiply_const_cc(0.1)
        >>> round(papr.testing.measure(tone, gain, samples=1024).average_db, 2)
        -20.0
    """
    from ..blocks.analyzer import analyzer_c, analyzer_f
    from .flowgraph import BUFFER_SIZE

    def make(is_complex: bool) -> Any:
        return (analyzer_c if is_complex else analyzer_f)(
            interval=0, buffer_size=BUFFER_SIZE, **settings
        )

    run = _Run(chain, samples, skip, timeout, settings.pop("is_complex", None), make)
    report: Report = run.sink.report()
    if fault := run.fault(report.total_samples):
        raise failure(fault, report)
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
) -> Spectrum:
    """Run a chain of blocks in a new flowgraph, and compute the power spectrum of its output.

    Args:
        *chain: GNU Radio blocks or (block, port) pairs in the order of connection, starting with a
            source. The last one must give complex or float samples.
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

    Returns:
        A `Spectrum`. `help(papr.Spectrum)` explains its fields and methods.

    Raises:
        AssertionError: if the flowgraph does not finish in time, gives fewer than `samples`, or
            gives no valid sample.

    Example:
        A tone with an amplitude of 0.1 gives a channel power of -20 dBFS.

        >>> from gnuradio import papr
        >>> tone = papr.multitone_source_c(1e6, frequencies=[10e3], amplitudes=0.1)
        >>> result = papr.testing.spectrum(tone, sample_rate=1e6, samples=20_000)
        >>> round(result.band_power_db((0, 100e3)), 1)
        -20.0
    """
    from .flowgraph import SpectrumSink

    checked = StatisticsOptions.checked(gate_db=gate_db, remove_dc=remove_dc)
    running = ConditionedSpectrum(sample_rate, None, checked)
    make = partial(SpectrumSink, running, checked)
    run = _Run(chain, samples, skip, timeout, is_complex, make)
    found: Spectrum | None = run.sink.spectrum()
    if fault := run.fault(running.total_samples):
        raise AssertionError(fault)
    if not found:
        raise AssertionError(
            GATE_NEVER_OPENED
            if running.has_valid_samples
            else "there were no valid samples to judge"
        )
    return found


class _Run:
    def __init__(
        self,
        chain: Sequence[Any],
        samples: int | None,
        skip: int,
        timeout: float,
        is_complex: bool | None,
        make_sink: Callable[[bool], Any],
    ) -> None:
        from .flowgraph import Capture

        if not chain:
            raise ValueError("chain must have at least a source block")
        self._wanted = None if samples is None else options.whole("samples", samples, 1)
        self._timeout = options.number("timeout", timeout, 1e-3, threading.TIMEOUT_MAX)
        capture = Capture(
            chain, self._wanted, options.whole("skip", skip, 0), is_complex, make_sink
        )
        self._finished = capture.run(self._timeout, _STOP_SECONDS)
        self.sink = capture.sink()

    def fault(self, arrived: int) -> str | None:
        if not self._finished:
            hint = "" if self._wanted else " (an endless source needs samples=...)"
            return f"the flowgraph did not finish in {self._timeout:g} s{hint}"
        if self._wanted and arrived < self._wanted:
            return f"the stream ended after {arrived} of {self._wanted} samples"
        return None
