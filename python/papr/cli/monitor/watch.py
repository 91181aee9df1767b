"""The run of `gr_papr monitor`: from the source's reports to the readout and the log."""

import argparse
import os
import sys
import time
from typing import Any, TextIO

from ...blocks.analyzer import analyzer_c, analyzer_f  # First: it explains a missing GNU Radio.
from ...recordings.messages import cause

# isort: split
from ...inputs.options import MAX_COUNT
from ...inputs.statistics_options import StatisticsOptions
from ...measurements.reports.log_file import LogFile
from ...measurements.reports.notation import band_text
from ...measurements.reports.report import Report
from ...radios.reception import Reception
from ..arguments import statistics_options
from ..bands import typed_bands
from ..console import CommandError, Interrupt, Status, complain, refuse_to_overwrite
from ..report_warnings import advice
from . import readouts
from .sources import fitted_options, open_source

_POLL_SECONDS = 0.05
_ASSUMED_RATE = 1e6
"""Sets the interval of a stream whose rate nobody has told."""
_BUFFER_SECONDS, _MOST_BUFFER = 0.1, 1 << 21
"""Room for a radio's samples while Python is busy with the readout."""


def _take_stdout() -> TextIO:
    """Keep standard output for the reports. GNU Radio and drivers log there, so they get stderr."""
    sys.stdout.flush()
    out = open(os.dup(1), "w", errors="backslashreplace")  # noqa: SIM115
    os.dup2(2, 1)
    return out


def _open_log(arguments: argparse.Namespace) -> LogFile | None:
    if arguments.log is None:
        return None
    refuse_to_overwrite(arguments.log, filter(None, [arguments.file]))
    try:
        return LogFile(arguments.log)
    except ValueError as error:
        raise CommandError(str(error)) from None


class _Watch:
    def __init__(
        self, arguments: argparse.Namespace, options: StatisticsOptions, out: TextIO
    ) -> None:
        self._arguments = arguments
        self._name, settings, self._source = open_source(arguments)
        self._options = fitted_options(options, self._source, arguments)
        self.sinks = [self._make_sink(each, settings.settle) for each in self._options]
        bands = typed_bands(arguments)
        self._labels = [band_text(*band) for band in bands] if len(bands) > 1 else [""]
        self._log = _open_log(arguments)
        self._log_failed = self._has_warned_of_rate = False
        self.reception = Reception(self._source, self.sinks, settings, arguments.duration)
        for note in (*self._source.notes, *(f"warning: {text}" for text in self._source.warnings)):
            complain(f"{self._name}: {note}")
        self._readout = self._make_readout(out)

    def _make_sink(self, options: StatisticsOptions, settle: float) -> Any:
        arguments, source = self._arguments, self._source
        seconds = arguments.interval or (0.1 if arguments.gui else 1.0)
        rate = source.sample_rate or _ASSUMED_RATE
        interval = min(MAX_COUNT, max(1, round(seconds * rate)))
        settings: dict[str, Any] = options.for_blocks() | {
            "sample_rate": source.sample_rate,
            "interval": interval,
            "settle": settle,
            "time_tags": not source.has_wrong_clock,
            "buffer_size": min(_MOST_BUFFER, round(_BUFFER_SECONDS * rate)),
        }
        if not arguments.gui:
            return (analyzer_c if source.is_complex else analyzer_f)(cumulative=False, **settings)
        from ...dashboard.sink import dashboard_c, dashboard_f

        title = ", ".join(filter(None, [self._name, str(source.gain)]))
        return (dashboard_c if source.is_complex else dashboard_f)(title=title, **settings)

    def _make_readout(self, out: TextIO) -> readouts.JsonReadout:
        about = out, self._name, self._source.gain, self._labels
        if self._arguments.json:
            return readouts.JsonReadout(*about)
        if self._arguments.gui:
            return readouts.FinalReadout(*about)
        # Not every console of Windows can redraw, nor tell its size to a copy of standard output.
        if out.isatty() and os.environ.get("TERM") != "dumb" and os.name != "nt":
            recording = self._source.recording
            has_full_scale = not recording or recording.scale.has_full_scale
            return readouts.ScreenReadout(*about, self._totals, has_full_scale)
        return readouts.LineReadout(*about)

    def poll(self) -> bool:
        """Pass on the new reports, and return whether the stream goes on."""
        self._pass_on_reports()
        self._check_rate(is_final=False)
        return self.reception.poll()

    def finish(self) -> int:
        self._pass_on_reports()
        totals, failure = self._totals(), self.reception.failure
        warnings = [*self._source.warnings, *self._check_rate(is_final=True)]
        advices = map(advice, totals, self._options)
        self._readout.finish(totals, [each + warnings for each in advices])
        if failure:
            complain(f"{self._name}: {cause(failure)}")
        return Status.ERROR if failure or self._log_failed else Status.OK

    def _check_rate(self, is_final: bool) -> list[str]:
        warning = self.reception.rate_warning(is_final)
        if warning and not self._has_warned_of_rate:
            self._has_warned_of_rate = True
            self._readout.warn(f"{self._name}: {warning}")
        return [warning] if warning else []

    def _pass_on_reports(self) -> None:
        for reports in self.reception.new_reports():
            self._readout.show(reports)
            for entry in self._readout.entries(reports) if self._log else []:
                self._write(entry)

    def _totals(self) -> list[Report]:
        return [sink.report() for sink in self.sinks]

    def _write(self, entry: dict[str, Any]) -> None:
        log = self._log
        assert log
        if omission := log.omission(entry):
            self._readout.warn(omission)
        try:
            log.write(entry)
        except (OSError, ValueError) as error:
            if not self._log_failed:
                self._readout.warn(f"cannot write {self._arguments.log}: {cause(error)}")
            self._log_failed = True


def watch(arguments: argparse.Namespace) -> int:
    options, out = statistics_options(arguments), _take_stdout()
    if arguments.gui:
        from ...dashboard.window import make_application, show_until_closed

        try:
            make_application()
        except RuntimeError as error:
            raise CommandError(str(error)) from None
    job = _Watch(arguments, options, out)
    with Interrupt() as interrupt:
        job.reception.start()
        try:
            if arguments.gui:
                show_until_closed(
                    job.sinks[0].widget(), lambda: job.poll() and not interrupt.happened
                )
            while not arguments.gui and job.poll() and not interrupt.happened:
                time.sleep(_POLL_SECONDS)
        finally:
            has_stopped = job.reception.stop()
        status = job.finish()
    if not has_stopped:
        os._exit(status)  # Python would wait for the graph as it exits.
    return status
