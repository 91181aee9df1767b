"""The flowgraph of `gr_papr monitor`, and the watch that is kept over it."""

import argparse
import os
import sys
import threading
import time
from collections import deque
from typing import Any, TextIO

from ...blocks.analyzer import analyzer_c, analyzer_f  # First: it explains a missing GNU Radio.

# isort: split
from gnuradio import blocks, gr

from ...blocks.runtime.base import failure_of
from ...blocks.runtime.python_source import IteratorSource
from ...inputs.options import MAX_COUNT
from ...measurements.reports.log_file import LogFile
from ...measurements.reports.report import Report
from ...measurements.statistics.options import StatisticsOptions
from ..advice import advice
from ..arguments import statistics_options
from ..console import CommandError, Interrupt, Status, cause, complain, refuse_to_overwrite
from . import readouts
from .sources import Source, open_source

_POLL_SECONDS = 0.05
_STOP_SECONDS = 3.0
_ASSUMED_RATE = 1e6
"""Sets the interval of a stream whose rate nobody has told."""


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
        self, arguments: argparse.Namespace, setup: StatisticsOptions, out: TextIO
    ) -> None:
        self._arguments = arguments
        self._name, self._source = open_source(arguments)
        self._log = _open_log(arguments)
        self._reports: deque[Report] = deque()
        self.sink = self._make_sink(self._source, setup)
        self.sink.set_frequency(self._source.frequency)
        self.sink.on_report(self._reports.append)
        self._setup = setup
        self.failure: str | None = None
        self._log_failed = False

        chain = [self._source.block, self.sink]
        self._wall_limit = arguments.duration
        if arguments.duration and self._source.sample_rate:
            samples = min(MAX_COUNT, max(1, round(arguments.duration * self._source.sample_rate)))
            chain.insert(1, blocks.head(self.sink.input_signature().sizeof_stream_item(0), samples))
            self._wall_limit, self._wanted = None, samples
        else:
            self._wanted = MAX_COUNT
        self._graph = gr.top_block()
        self._graph.connect(*chain)
        self._readout = self._make_readout(out)

    def _make_sink(self, source: Source, setup: StatisticsOptions) -> Any:
        arguments, rate = self._arguments, source.sample_rate
        seconds = arguments.interval or (0.1 if arguments.gui else 1.0)
        interval = min(MAX_COUNT, max(1, round(seconds * (rate or _ASSUMED_RATE))))
        settings = {"sample_rate": rate, "interval": interval, **setup.as_arguments()}
        if not arguments.gui:
            return (analyzer_c if source.is_complex else analyzer_f)(cumulative=False, **settings)
        from ...dashboard.sink import dashboard_c, dashboard_f

        return (dashboard_c if source.is_complex else dashboard_f)(title=self._name, **settings)

    def _make_readout(self, out: TextIO) -> readouts.JsonReadout:
        if self._arguments.json:
            return readouts.JsonReadout(out)
        if self._arguments.gui:
            return readouts.FinalReadout(out)
        if out.isatty() and os.environ.get("TERM") != "dumb":
            return readouts.ScreenReadout(out, self._name, self.sink.report)
        return readouts.LineReadout(out)

    def start(self) -> None:
        self._graph.start()
        self._waiter = threading.Thread(target=self._graph.wait, daemon=True)
        self._waiter.start()
        self._started = self._last_arrival = time.monotonic()
        self._arrived = 0

    def poll(self) -> bool:
        """Pass on the new reports, and return whether the stream goes on."""
        self._pass_on_reports()
        now, arrived = time.monotonic(), self.sink.nitems_read(0)
        if arrived != self._arrived:
            self._arrived, self._last_arrival = arrived, now
        if arrived >= self._wanted:
            return False
        if not self._waiter.is_alive():
            self._note_why_it_ended()
            return False
        is_over = self._wall_limit is not None and now - self._started > self._wall_limit
        if now - self._last_arrival > self._arguments.timeout or (is_over and not arrived):
            self.failure = f"no samples for {now - self._last_arrival:.1f} s"
        return not (is_over or self.failure)

    def stop(self) -> bool:
        """Return whether the graph stopped. A driver can be stuck for good."""
        self._graph.stop()
        self._waiter.join(_STOP_SECONDS)
        return not self._waiter.is_alive()

    def finish(self) -> int:
        self._pass_on_reports()
        total = self.sink.report()
        self._readout.finish(total, advice(total, self._setup))
        if self.failure:
            complain(f"{self._name}: {self.failure}")
        return Status.ERROR if self.failure or self._log_failed else Status.OK

    def _note_why_it_ended(self) -> None:
        block = self._source.block
        if self.sink.nitems_read(0) >= self._wanted:
            return
        error = failure_of(self.sink) or (
            block.error if isinstance(block, IteratorSource) else None
        )
        if error:
            self.failure = cause(error)
        elif self._arguments.file is None or not self.sink.nitems_read(0):
            self.failure = "the stream ended"

    def _pass_on_reports(self) -> None:
        for _ in range(len(self._reports)):
            report = self._reports.popleft()
            self._readout.show(report)
            try:
                if self._log:
                    self._log.write(report.to_dict())
            except (OSError, ValueError) as error:
                if not self._log_failed:
                    complain(f"cannot write {self._arguments.log}: {cause(error)}")
                self._log_failed = True


def watch(arguments: argparse.Namespace) -> int:
    setup, out = statistics_options(arguments), _take_stdout()
    if arguments.gui:
        from ...dashboard.window import make_application, show_until_closed

        try:
            make_application()
        except RuntimeError as error:
            raise CommandError(str(error)) from None
    job = _Watch(arguments, setup, out)
    with Interrupt() as interrupt:
        job.start()
        try:
            if arguments.gui:
                show_until_closed(job.sink.widget(), lambda: job.poll() and not interrupt.happened)
            while not arguments.gui and job.poll() and not interrupt.happened:
                time.sleep(_POLL_SECONDS)
        finally:
            has_stopped = job.stop()
        status = job.finish()
    if not has_stopped:
        os._exit(status)  # Python would wait for the graph as it exits.
    return status
