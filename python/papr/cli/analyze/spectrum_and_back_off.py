"""Works out the extra figures. Only a run that asks for some imports this."""

import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial

from ...inputs.band import Band
from ...inputs.memory import how_many_fit
from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import Samples
from ...measurements.conditioning.prescan import prescan
from ...measurements.reports.report import Report, is_real
from ...measurements.spectrum.power_spectrum import Spectrum, adjacent_bands
from ...measurements.spectrum.running import (
    ConditionedSpectrum,
    frame_size,
    resolution_for_all_figures,
)
from ...measurements.statistics.idle_time import idle_time
from ...recordings.spool import Spool
from ...signals.amplifier import Limits
from ...signals.back_off import find_back_off
from ..console import CommandError, Interrupt
from ..progress import with_progress
from ..report_warnings import idle_advice
from .measuring import Request, Result
from .selection import Selection
from .spectrum_output import ExtraFigures, RequestedFigures

_CURVE_POINTS = 800
_CURVE_AVERAGES = 16
_CURVE_BANDS = 12
"""The curve spans at most this many times the band with its neighbours."""
_CURVE_SPACINGS = 4
"""Of two tones, on either side."""
_NOTABLE_SHARE = 0.05
_BYTES_PER_BIN = 56
"""For a spectrum's held samples and its sums, and for what its gate holds back."""
_SPARE_BYTES = 400 << 20
"""To work out the figures of one of them."""


class _Interrupted(Exception):
    """Ctrl-C has broken off a pass."""


class SpectrumAndBackOff:
    """Of the bands of one selection. Making it checks the requests, before any sample is read."""

    def __init__(self, requests: Sequence[Request], requested: RequestedFigures) -> None:
        """It adds to the requests what must see the pass that makes their reports."""
        first, recording = requests[0], requests[0].selection.recording
        self._bands = [_OneBand(one.selection, one.options, requested) for one in requests]
        self._spectra: list[ConditionedSpectrum] = []
        """One for all the bands, unless each has a gate that keeps other samples."""
        if requested.spectrum:
            rate = recording.sample_rate or 1.0
            steps = [
                resolution_for_all_figures(rate, one.options.band, requested.spacing, requested.imd)
                for one in requests
            ]
            steps = [min(steps)] if first.options.gate_db is None else steps
            _refuse_too_many(len(steps), frame_size(rate, min(steps)), first.selection)
            for request, step in zip(requests, steps, strict=False):
                self._spectra.append(ConditionedSpectrum(rate, step, request.options))
                request.followers.append(self._spectra[-1].follow)
        self._spool = None
        if requested.back_off and recording.length is None:
            self._spool = Spool(recording.is_complex)
            first.followers.append(self._spool.follow)

    def figures(
        self, results: Sequence[Result], whole: Report | None, interrupt: Interrupt
    ) -> Iterator[ExtraFigures]:
        spectrum = None
        for band, result in zip(self._bands, results, strict=True):
            if self._spectra:
                spectrum = self._spectra.pop(0).spectrum()
            yield band.figures(result, spectrum, self._spool, whole, interrupt)

    def close(self) -> None:
        if self._spool:
            self._spool.close()


def _refuse_too_many(count: int, size: int, selection: Selection) -> None:
    if count == 1:
        return
    # On a pipe, the automatic gate keeps a copy to go back to.
    per_bin = _BYTES_PER_BIN * (1 if selection.recording.length is not None else 2)
    used = per_bin * min(size, selection.count or size)
    if (fitting := how_many_fit(count, per_bin * size, used, _SPARE_BYTES)) < count:
        raise CommandError(
            f"with a gate, each band needs a spectrum of its own, of {per_bin * size / 1e6:.0f} "
            f"MB. There is memory for {max(1, fitting)} of the {count} bands: give fewer, or leave "
            "out --gate"
        )


def _reread(source: Spool | Selection, interrupt: Interrupt, purpose: str) -> Iterator[Samples]:
    yield from with_progress(interrupt.until(source.read()), purpose, None)
    if interrupt.happened:
        raise _Interrupted


class _OneBand:
    def __init__(
        self, selection: Selection, options: StatisticsOptions, requested: RequestedFigures
    ) -> None:
        recording = selection.recording
        self._selection, self._requested = selection, requested
        self._found = ExtraFigures(requested)
        self._rate = recording.sample_rate or 1.0
        self._band, self._options = options.band, options
        self._has_neighbours = self._check_neighbours()
        self._limits = None
        if requested.back_off:
            try:
                self._limits = Limits.checked(
                    requested.max_evm,
                    requested.min_aclr_db,
                    self._band,
                    requested.spacing,
                    self._rate,
                    requested.smoothness,
                    options.envelope,
                )
            except ValueError as error:
                raise CommandError(f"--min-aclr: {error}") from None

    def figures(
        self,
        result: Result,
        spectrum: Spectrum | None,
        spool: Spool | None,
        whole: Report | None,
        interrupt: Interrupt,
    ) -> ExtraFigures:
        self._found.whole_papr_db = whole.papr_db if whole else None
        self._found.offset_db = result.report.offset_db
        if self._requested.spectrum:
            self._read_off(spectrum, result.report)
        with ExitStack() as stack:
            if spool and interrupt.happened:  # That only ended the pipe.
                interrupt = stack.enter_context(Interrupt())
            try:
                self._find_back_off(result, partial(_reread, spool or self._selection, interrupt))
            except _Interrupted:
                self._found.was_interrupted = True
                self._found.warnings.append("interrupted before all the figures were found")
        return self._found

    def _check_neighbours(self) -> bool:
        if not (self._band and (spacing := self._requested.spacing)):
            return False
        try:
            adjacent_bands(self._band, spacing, self._rate, self._selection.recording.is_complex)
        except ValueError as error:
            if self._requested.min_aclr_db is None:  # The model interpolates to make room.
                raise CommandError(f"--aclr: {error}") from None
            self._found.warnings.append(f"the signal's own ACLR is not measured: {error}")
            return False
        return True

    def _read_off(self, spectrum: Spectrum | None, report: Report) -> None:
        found, band = self._found, self._band
        if not (spectrum and report.samples):
            found.errors += ["nothing was measured, so there is no IMD"] * self._requested.imd
            return
        if self._requested.imd:
            with self._noting(found.errors):
                found.two_tone = spectrum.two_tone(band)
        if self._requested.curve:
            frequencies, density_db = spectrum.density_db(*self._view(spectrum))
            found.curve = frequencies, density_db + report.offset_db
        if band and (spacing := self._requested.spacing):
            with self._noting(found.warnings):
                found.band_power_db = spectrum.band_power_db(band) + report.offset_db
                found.occupied = spectrum.occupied_band()
                if self._has_neighbours:
                    found.aclr_db = spectrum.aclr_db(band, spacing)

    def _view(self, spectrum: Spectrum) -> tuple[float, float, int]:
        band, spacing = self._band or Band(0, self._rate), self._requested.spacing
        center = band.center if spectrum.is_complex else abs(band.center)
        reach = _CURVE_BANDS * (band.width / 2 + (spacing or 0))
        if self._found.two_tone and not spacing:
            lower, upper = self._found.two_tone.frequencies
            center, reach = (lower + upper) / 2, _CURVE_SPACINGS * (upper - lower)
        low = max(center - reach, -self._rate / 2 if spectrum.is_complex else 0)
        high = min(center + reach, self._rate / 2)
        bins = spectrum.samples * (high - low) / self._rate
        return low, high, int(min(max(bins / _CURVE_AVERAGES, 100), _CURVE_POINTS))

    def _find_back_off(self, result: Result, reread: Callable[[str], Iterator[Samples]]) -> None:
        report, options = result.report, self._options
        if not self._limits:
            return
        if not report.samples:
            self._found.errors.append("nothing was measured, so there is no back-off")
            return
        found = result.prescan or prescan(options, partial(reread, "DC and gate"))
        read, back_off = partial(reread, "back-off"), None
        with self._noting(self._found.errors):
            back_off = find_back_off(read, options, found, self._limits, report)
            self._found.back_off_db = back_off.db
        if is_real(report):
            self._found.warnings.append(
                "the back-off is for the real samples themselves. If they are the audio of an SSB "
                "transmitter, its amplifier sees their envelope: give --envelope"
            )
        if back_off and back_off.share_outside_band > _NOTABLE_SHARE:
            self._found.warnings.append(
                "the back-off is for all of the signal, and "
                f"{math.floor(100 * back_off.share_outside_band)}% of its power lies outside --band"
            )
        if back_off and self._band and options.gate_db is None:  # Without a band, the report warns.
            self._found.warnings += idle_advice(idle_time(read, options, report), "the back-off")

    @contextmanager
    def _noting(self, failures: list[str]) -> Iterator[None]:
        """Put what the measurements warn of, or fail with, among the figures."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            try:
                yield
            except ValueError as error:
                failures.append(str(error))
        texts = [*self._found.warnings, *(str(warning.message) for warning in caught)]
        self._found.warnings[:] = dict.fromkeys(texts)
