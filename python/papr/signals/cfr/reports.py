"""The figures of the reducer's input or output, by the same rules as its own check."""

from dataclasses import replace

import numpy as np

from ...inputs import options
from ...inputs.band import Band
from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import SILENCE, Samples
from ...kernels.python.power import with_invalid_as
from ...measurements.reports.distribution import decibels
from ...measurements.reports.report import Report, distribution_of, with_distribution
from ...measurements.reports.timeline import Timeline
from ...measurements.statistics.stream import StreamStatistics
from .envelope_stream import EnvelopeStream
from .target_check import Cost
from .true_peak_check import TruePeakCheck

_LEAST_IDLE = 0.001
"""A smaller share of the samples moves no figure that is printed."""
_TO_ENVELOPE = np.float32(0.5**0.5)


class SignalFigures:
    """Which samples were idle is known only at the end, so all are counted at first."""

    def __init__(self, statistics_options: StatisticsOptions, timeline: Timeline) -> None:
        self._statistics = StreamStatistics(statistics_options, timeline)
        self._true_peak = TruePeakCheck(statistics_options.backend, options.MAX_COUNT)

    def push(self, x: Samples) -> None:
        self._statistics.push(x)
        self._true_peak.push(with_invalid_as(x, 0).astype(np.complex64, copy=False))

    def report(self, cost: Cost) -> Report:
        """End the stream, and return the report on all that is not idle."""
        self._true_peak.end_burst()
        whole, peak = self._statistics.report(), self._true_peak.end_stretch()
        energy = distribution_of(whole).reference * whole.samples
        if whole.average_db is None or energy < SILENCE * whole.samples:
            return whole
        samples = round(cost.signal_samples)
        if 0 < samples < (1 - _LEAST_IDLE) * whole.samples and cost.idle_energy < energy:
            energy -= cost.idle_energy
        else:
            samples = whole.samples

        average, duty_cycle = energy / samples, samples / whole.samples
        average_db = decibels(average) + whole.offset_db
        papr_db, rise_db = max(0.0, decibels(peak / average)), average_db - whole.average_db
        cubic_db = (whole.raw_cubic_metric_db or 0) - decibels(duty_cycle) - 3 * rise_db
        return replace(
            with_distribution(whole, distribution_of(whole).strongest(samples, average)),
            samples=samples,
            duty_cycle=duty_cycle,
            average_db=average_db,
            peak_db=average_db + papr_db,
            papr_db=papr_db,
            crest_factor=10 ** (papr_db / 20),
            passband_papr_db=papr_db + decibels(2) if whole.is_complex else None,
            raw_cubic_metric_db=max(0.0, cubic_db),
        )


class EnvelopeFigures:
    """Of the envelope of real samples as the reducer takes it, which leaves no ends out."""

    def __init__(self, given: StatisticsOptions, timeline: Timeline, bands: list[Band]) -> None:
        plain = replace(given, envelope=False)
        self._envelope = EnvelopeStream(bands, timeline.sample_rate or 1.0, given.backend)
        self._figures = SignalFigures(plain, timeline)
        self._samples = StreamStatistics(replace(plain, oversample=1))

    def push(self, x: Samples) -> None:
        self._samples.push(x)
        self._figures.push(self._envelope.push(x) * _TO_ENVELOPE)

    def report(self, cost: Cost) -> Report:
        self._figures.push(self._envelope.finish() * _TO_ENVELOPE)
        report = self._figures.report(replace(cost, idle_energy=cost.idle_energy / 2))
        real = self._samples.report()
        return replace(
            report, is_complex=False, envelope=True, dc_db=real.dc_db, clipped=real.clipped
        )
