"""Works out the findings. Only a run that asks for some imports this."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from functools import partial

from ...inputs.band import Band
from ...kernels.constants import Samples
from ...kernels.python.power import valid_power
from ...measurements.conditioning.chain import Foresight, foresee
from ...measurements.reports.report import Report
from ...measurements.spectra import RunningSpectrum, Spectrum, adjacent_bands, resolution_for
from ...measurements.statistics.options import StatisticsOptions
from ...signals.amplifier import Limits, Reader, least_back_off_db
from ..bands import band_in
from ..console import CommandError, Interrupt
from .counted import CountedSpectrum, counted, unfiltered
from .findings import Findings, Wishes
from .measuring import Result
from .rereading import Interrupted, Spool, Tap, whole_pass
from .subject import Subject

_FEWEST_BINS = 1 << 15
"""Enough for the occupied band of a signal that is much narrower than the band."""
_CURVE_POINTS = 800
_CURVE_AVERAGES = 16
_CURVE_BANDS = 12
"""The curve spans at most this many times the band with its neighbours."""
_NOTABLE_SHARE = 0.05


class Survey:
    """Of one subject. Making it checks the wishes against the signal, before any is read."""

    def __init__(self, subject: Subject, options: StatisticsOptions, wishes: Wishes) -> None:
        recording = subject.recording
        self._subject, self._wishes = subject, wishes
        self._found = Findings(wishes)
        self._rate = recording.sample_rate or 1.0
        self._band = options.band and band_in(
            options.band, recording.sample_rate, recording.frequency
        )
        self._options = unfiltered(replace(options, band=self._band, sample_rate=self._rate))
        self._has_neighbours = self._check_neighbours()
        self._limits = None
        if wishes.back_off:
            try:
                self._limits = Limits.checked(
                    wishes.max_evm,
                    wishes.min_aclr_db,
                    self._band,
                    wishes.spacing,
                    self._rate,
                    wishes.smoothness,
                )
            except ValueError as error:
                raise CommandError(f"--min-aclr: {error}") from None

    def run(
        self, measure: Callable[[Subject], Result], interrupt: Interrupt
    ) -> tuple[Result, Findings]:
        """`measure` makes the report."""
        subject, recording = self._subject, self._subject.recording
        with ExitStack() as stack:
            if recording.length is not None:
                result = measure(subject)
                read = partial(recording.read, subject.channel, subject.start, subject.count)
                self._reread(read, result.report, interrupt)
            elif self._limits:
                spool = stack.enter_context(closing(Spool(recording.is_complex)))
                with closing(Tap(subject, spool.push)) as tap:
                    result = measure(tap.subject)
                if interrupt.happened:  # That only ended the pipe.
                    interrupt = stack.enter_context(Interrupt())
                self._reread(spool.read, result.report, interrupt)
            else:
                spectrum = self._new_spectrum(None)
                with closing(Tap(subject, spectrum.push)) as tap:
                    result = measure(tap.subject)
                self._read_off(spectrum.finish(), result.report)
        found = self._found
        return replace(result, subject=subject, warnings=result.warnings + found.warnings), found

    def _check_neighbours(self) -> bool:
        if not (self._band and (spacing := self._wishes.spacing)):
            return False
        try:
            adjacent_bands(self._band, spacing, self._rate, self._subject.recording.is_complex)
        except ValueError as error:
            if self._wishes.min_aclr_db is None:  # The model interpolates to make room.
                raise CommandError(f"--aclr: {error}") from None
            self._found.warnings.append(f"the signal's own ACLR is not measured: {error}")
            return False
        return True

    def _new_spectrum(self, foresight: Foresight | None) -> CountedSpectrum:
        assert self._band
        step = min(resolution_for(self._band.width, self._rate), self._rate / _FEWEST_BINS)
        return CountedSpectrum(RunningSpectrum(self._rate, step), self._options, foresight)

    def _reread(
        self, read: Callable[[], Iterator[Samples]], report: Report, interrupt: Interrupt
    ) -> None:
        def again(purpose: str) -> Iterator[Samples]:
            return whole_pass(read(), interrupt, purpose)

        if not report.samples:
            if self._limits:
                self._found.errors.append("nothing was measured, so there is no back-off")
            return
        try:
            foresight = foresee(self._options, partial(again, "DC and gate"))
            if self._wishes.spectrum:
                spectrum = self._new_spectrum(foresight)
                for x in again("spectrum"):
                    spectrum.push(x)
                self._read_off(spectrum.finish(), report)
            self._find_back_off(
                lambda: counted(again("back-off"), self._options, foresight), report
            )
        except Interrupted:
            self._found.was_interrupted = True
            self._found.warnings.append("interrupted before all the figures were found")

    def _read_off(self, spectrum: Spectrum | None, report: Report) -> None:
        found, band = self._found, self._band
        if not (spectrum and band and report.samples):
            return
        if self._wishes.curve:
            frequencies, density_db = spectrum.density_db(*self._view(spectrum, band))
            found.curve = frequencies, density_db + report.offset_db
        if spacing := self._wishes.spacing:
            with self._noting(found.warnings, "no ACLR"):
                found.band_power_db = spectrum.band_power_db(band) + report.offset_db
                found.occupied = spectrum.occupied_band()
                if self._has_neighbours:
                    found.aclr_db = spectrum.aclr_db(band, spacing)

    def _view(self, spectrum: Spectrum, band: Band) -> tuple[float, float, int]:
        center = band.center if spectrum.is_complex else abs(band.center)
        reach = _CURVE_BANDS * (band.width / 2 + (self._wishes.spacing or 0))
        low = max(center - reach, -self._rate / 2 if spectrum.is_complex else 0)
        high = min(center + reach, self._rate / 2)
        bins = spectrum.samples * (high - low) / self._rate
        return low, high, int(min(max(bins / _CURVE_AVERAGES, 100), _CURVE_POINTS))

    def _find_back_off(self, read: Reader, report: Report) -> None:
        if not self._limits:
            return
        with self._noting(self._found.errors, "no back-off"):
            self._found.back_off_db = least_back_off_db(read, self._limits)
        if self._band and self._found.back_off_db is not None and report.average_db is not None:
            inside = 10 ** ((report.average_db - report.offset_db) / 10)
            if (outside := 1 - inside / _average_power(read)) > _NOTABLE_SHARE:
                self._found.warnings.append(
                    "the back-off is for all of the signal, and "
                    f"{math.floor(100 * outside)}% of its power lies outside --band"
                )

    @contextmanager
    def _noting(self, failures: list[str], outcome: str) -> Iterator[None]:
        """Put what the measurements warn of, or fail with, into the findings."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            try:
                yield
            except ValueError as error:
                failures.append(str(error) if outcome in str(error) else f"{outcome}: {error}")
        texts = [*self._found.warnings, *(str(warning.message) for warning in caught)]
        self._found.warnings[:] = dict.fromkeys(texts)


def _average_power(read: Reader) -> float:
    energy, count = 0.0, 0
    for power, invalid in map(valid_power, read()):
        energy += float(power.sum(dtype=float))
        count += len(power) - (0 if invalid is None else int(invalid.sum()))
    return energy / count
