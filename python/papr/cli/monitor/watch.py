"""The run of `gr_papr monitor`: from the source's rows to the readout, the log and the alarms.

The main thread polls, and never waits for a source or an output.
"""

import argparse
import os
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TextIO

from ...blocks.analyzer import Analyzer  # First: it explains a missing GNU Radio.

# isort: split
from ...inputs.statistics_options import StatisticsOptions
from ...measurements.excerpts.keeper import USUAL_SECONDS, checked_seconds
from ...measurements.reports.rows import clock_time
from ...measurements.statistics.stream import StreamStatistics
from ...radios.settings import Settings
from ...radios.source import Source
from ...recordings.messages import cause
from ...station.alarms import BandAlarms, source_change
from ...station.link import Link, OpenError
from ...station.peak_records import PeakRecords
from ...station.timekeeper import Row
from ..arguments import statistics_options
from ..bands import band_labels
from ..console import CommandError, Interrupt, Status
from ..report_warnings import advice, gate_advice
from . import readouts
from .alarm_flags import gate_warnings, limits_of
from .outputs import Outputs, hurry, take_stdout
from .sinks import fitted_options, make_sink
from .sources import ChosenSource

_POLL_SECONDS = 0.05


class _Watch:
    def __init__(self, arguments: argparse.Namespace, out: TextIO) -> None:
        self._arguments = arguments
        self.labels, limits = band_labels(arguments), limits_of(arguments)
        self._limits = limits
        self._records: PeakRecords | None = None
        self._options = [statistics_options(arguments)] * len(self.labels)
        self._alarms = [BandAlarms(limits, label) for label in self.labels]
        self._chosen = chosen = ChosenSource(arguments)
        self.open_source, self._name = chosen.open, chosen.name
        self.outputs = Outputs(arguments, out, self.labels, len(limits))
        self.sink: Any = None
        self.link = Link(
            self, arguments.duration, arguments.timeout, chosen.reconnects, arguments.gui
        )
        self._readout = readouts.make_readout(
            arguments, out, self.outputs, self._name, self.labels, partial(self._totals, True)
        )
        self.outputs.warn = self._readout.warn
        self._said: set[str] = set()
        self._source_warnings: list[str] = []
        self._has_warned_of_rate = False
        self._down_since: str | None = None
        self._causes: set[str] = set()
        """Those that have been told since the source went down."""
        self._start_warnings = gate_warnings(limits) if arguments.gate_db is not None else []

    def open_first(self) -> tuple[Settings, Source] | None:
        """Open the source now, unless the link will keep trying to."""
        if not self._chosen.reconnects:
            return self.open_source()
        self.outputs.open_files()  # A wrong name must not wait for the source.
        return None

    def sink_for(self, settings: Settings, source: Source) -> Analyzer:
        if not self.sink:
            arguments = self._arguments
            self._options = fitted_options(self._options[0], source, arguments)
            self.sink = make_sink(self._options, source, self._name, settings.settle, arguments)
            self._open_outputs(source)
        self._source_warnings = source.warnings
        warnings = (f"warning: {text}" for text in (*source.warnings, *self._start_warnings))
        for note in (*source.notes, *warnings):
            if note not in self._said:
                self._said.add(note)
                self._readout.warn(f"{self._name}: {note}")
        self._readout.follow(source)
        sink: Analyzer = self.sink
        return sink

    def on_rows(self, rows: list[Row]) -> None:
        for alarms, row in zip(self._alarms, rows, strict=True):
            for change in alarms.check(row.report):
                self._readout.warn(readouts.change_text(change, row))
                self.outputs.run_command(change.message)
        rows = self._with_alarms(rows)
        if self._records:
            self._records.add(rows, self._readout.entry)
        self._write(self._records.take() if self._records else [rows])
        if metrics := self.outputs.metrics:
            for label, alarms, row in zip(self.labels, self._alarms, rows, strict=True):
                metrics.add(label, row.report, alarms.states)

    def on_up(self) -> None:
        if self._down_since:
            self._readout.warn(f"{clock_time(time.time())} {self._name}: samples arrive again")
            self.outputs.run_command(source_change(is_lost=False))
        self._down_since = None
        self._causes.clear()
        self._show_state("")

    def on_down(self, failure: Exception, silence: float, will_retry: bool) -> None:
        now, text = clock_time(time.time()), self._text_of(failure)
        if not self._down_since:
            self._down_since = clock_time(time.time() - silence)
            self.outputs.run_command(source_change(is_lost=True))
        kind = "silence" if isinstance(failure, TimeoutError) else text  # Its seconds vary.
        if will_retry and kind not in self._causes:
            self._causes.add(kind)
            self._readout.warn(f"{now} {text}; trying again")
        outlook = "Trying again." if will_retry else "The measurement has ended."
        self._show_state(f"No source since {self._down_since}: {text}. {outlook}")

    def poll(self) -> bool:
        """Pass on the new rows, and return whether the run goes on."""
        goes_on = self.link.poll()
        self._write(self._records.take() if self._records else [])
        self._check_rate(is_final=False)
        self.outputs.check()
        # A window keeps its plots and shows the failure, unless a script waits for the end.
        stays = bool(self._arguments.gui and self.link.failure and not self._arguments.duration)
        return (goes_on or (stays and bool(self.sink))) and not self.outputs.has_no_reader

    def finish(self, interrupt: Interrupt) -> int:
        link, outputs = self.link, self.outputs
        if self._records:
            self._write(self._records.finish(hurry(lambda: interrupt.happened)))
        totals = self._with_alarms(self._totals())
        warnings = [*self._source_warnings, *self._check_rate(is_final=True)]
        error = self._text_of(link.failure) if link.failure else None
        if error and link.has_been_up and not link.has_failed:
            warnings, error = [*warnings, f"no source since {self._down_since}: {error}"], None
        warnings += outputs.finish_others(lambda: interrupt.happened)
        advices = [_advice(*each) + warnings for each in zip(totals, self._options, strict=True)]
        self._readout.finish(totals, advices, error or outputs.loss)
        outputs.finish(lambda: interrupt.happened)
        if error:
            outputs.say(error)
        if error or outputs.loss:
            return Status.ERROR
        return Status.OVER_LIMIT if any(each.has_been_on for each in self._alarms) else Status.OK

    def _open_outputs(self, source: Source) -> None:
        seconds = self._arguments.record_length or USUAL_SECONDS
        try:
            if self._arguments.record is not None:
                checked_seconds("--record-length", seconds, source.sample_rate)
        except ValueError as error:
            raise CommandError(str(error)) from None
        self.outputs.open_files()
        if self.outputs.folder:
            self._records = PeakRecords(
                self.outputs.folder, self.sink, len(self.labels), seconds, self._limits
            )

    def _write(self, intervals: Iterable[list[Row]]) -> None:
        for rows in intervals:
            self._readout.show(rows)
            if self._down_since:  # These have waited for their recordings.
                self._readout.wait()
            for entry in self._readout.entries(rows) if self._arguments.log else []:
                self.outputs.log(entry)

    def _show_state(self, problem: str) -> None:
        """An empty `problem` means that the source is up."""
        if self.outputs.metrics:
            self.outputs.metrics.set_source_up(not problem)
        if self._arguments.gui and self.sink:
            self.sink.widget().show_problem(problem)
        if problem:
            self._readout.wait()

    def _text_of(self, failure: Exception) -> str:
        return str(failure) if isinstance(failure, OpenError) else f"{self._name}: {cause(failure)}"

    def _check_rate(self, is_final: bool) -> list[str]:
        warning = self.link.reception.rate_warning(is_final) if self.link.reception else None
        if warning and not self._has_warned_of_rate:
            self._has_warned_of_rate = True
            self._readout.warn(f"{self._name}: {warning}")
        return [warning] if warning else []

    def _totals(self, up_to_interval: bool = False) -> list[Row]:
        if self.link.rows:
            return self.link.rows.totals(up_to_interval)
        return [Row(StreamStatistics(each).report()) for each in self._options]

    def _with_alarms(self, rows: list[Row]) -> list[Row]:
        return [replace(row, alarms=each.on) for row, each in zip(rows, self._alarms, strict=True)]


def _advice(total: Row, options: StatisticsOptions) -> list[str]:
    report = total.report
    found = advice(replace(report, lost=report.lost - total.gap), options)
    found += gate_advice(report, options)
    if total.gap and report.sample_rate:
        seconds = total.gap / report.sample_rate
        found.append(f"gaps in the source took {seconds:,.1f} s, which count as lost samples")
    return found


def _run(job: _Watch, has_window: bool, interrupt: Interrupt) -> None:
    def goes_on() -> bool:
        return job.poll() and not interrupt.happened

    try:
        while not (has_window and job.sink):
            if not goes_on():
                return
            time.sleep(_POLL_SECONDS)
        from ...dashboard.window import show_until_closed

        show_until_closed(job.sink.widget(), goes_on)
    finally:
        job.link.stop()


def watch(arguments: argparse.Namespace) -> int:
    out = take_stdout()
    job = _Watch(arguments, out)
    try:
        if arguments.gui:
            from ...dashboard.window import make_application

            try:
                make_application()
            except RuntimeError as error:
                raise CommandError(str(error)) from None
        opened = job.open_first()
        with Interrupt() as interrupt:
            if opened:
                job.link.begin(*opened)
            _run(job, arguments.gui, interrupt)
            status = job.finish(interrupt)
    except OpenError as error:
        raise CommandError(str(error)) from None
    finally:
        job.outputs.close()
    if job.link.is_in_driver or job.outputs.is_stuck:
        os._exit(status)  # Python would wait for their threads as it exits.
    job.link.close()
    with suppress(OSError):  # It has been said. From 3.13, Python would say it again as it exits.
        out.close()
    return status
