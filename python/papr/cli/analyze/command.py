"""The flags of `gr_papr analyze`, and its run."""

import argparse
import itertools
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

from ...inputs.band import Band
from ...inputs.statistics_options import StatisticsOptions
from ...inputs.threads import checked_threads
from ...kernels.constants import MAX_WINDOW
from ...measurements.reports.report import Report
from ...measurements.statistics.frames import FrameStatistics
from ...measurements.statistics.power_over_time import PowerOverTime
from ...recordings.messages import WriteError, cause
from ...recordings.recording import Recording, RecordingError
from .. import arguments as flags
from ..bands import band_in, band_labels, has_grid, typed_bands
from ..console import (
    INTERRUPTED,
    CommandError,
    Interrupt,
    Status,
    complain,
    refuse_to_overwrite,
)
from ..input_files import add_input_flags, open_inputs, options_for
from .measuring import Request, Result, measure_selection
from .plotting import save_grid_plot, save_plot
from .printers import CsvPrinter, JsonPrinter, Results, TablePrinter
from .selection import Selection, selection_count, selections_of
from .spectrum_output import ExtraFigures, RequestedFigures, add_extra_flags

_MOST_REPORTS = 20
"""Of one file. Past that, a row for each is easier to read."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit status: 0 success, 1 error, 2 wrong usage, 3 a PAPR is above --max-papr."
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="a recording, or - for standard input"
    )

    group = parser.add_argument_group("input")
    add_input_flags(group)
    add = group.add_argument
    add(
        "--start",
        type=flags.Extent.parse,
        metavar="N",
        help="where to start, in samples or as a time such as 1.5s or 20ms (default: 0)",
    )
    add(
        "--length",
        type=flags.Extent.parse,
        metavar="N",
        help="how much to measure, in samples or as a time (default: to the end)",
    )
    add(
        "--annotations",
        action="store_true",
        help="print a separate report for each SigMF annotation",
    )

    add = flags.add_measurement_flags(parser, several_bands=True).add_argument
    add(
        "--bursts",
        action="store_true",
        help="also list each burst. Without --gate, this uses --gate auto",
    )
    add(
        "--frames",
        type=flags.count(1, MAX_WINDOW),
        metavar="N",
        help="also measure the PAPR of each frame of N samples, such as an OFDM symbol, and "
        "print the CCDF of these values",
    )
    add(
        "--hop",
        type=flags.lengths(1),
        metavar="N[,N...]",
        help="samples from the start of one frame to the start of the next. A list is used in "
        "turn, and repeats (default: the frame length, plus the prefix if --skip is a list)",
    )
    add(
        "--skip",
        type=flags.lengths(0),
        default=0,
        metavar="N[,N...]",
        help="samples to skip before the first frame (default: 0). A list, such as 10,9,9, gives "
        "the cyclic prefix to skip before each frame, and repeats",
    )
    add(
        "--cyclic",
        action="store_true",
        help="with --frames and --oversample: interpolate each frame as one period of a periodic "
        "signal. This is exact for OFDM symbols",
    )
    add(
        "--threads",
        type=flags.checked(checked_threads),
        metavar="N",
        help="maximum number of threads for a long file (default: one per core, up to 4)",
    )

    add_extra_flags(parser)

    group = parser.add_argument_group("output")
    form = group.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print JSON, one object per line")
    form.add_argument("--csv", action="store_true", help="print CSV, one row per report")
    group.add_argument(
        "--plot",
        type=flags.plot_path,
        metavar="FILE",
        help="save a plot of the CCDF, the power over time and a close view of the peak, as PNG, "
        "SVG or PDF. With --band or --imd, it also shows the spectrum. With --grid, it shows "
        "the channels' powers and duty cycles against frequency",
    )
    group.add_argument(
        "--max-papr",
        type=flags.quantity,
        metavar="DB",
        help="PAPR limit in dB. The exit status is 3 if a PAPR is above it",
    )


class _Run:
    def __init__(
        self, arguments: argparse.Namespace, options: StatisticsOptions, interrupt: Interrupt
    ) -> None:
        self._arguments = arguments
        self._options = options
        self._interrupt = interrupt
        self._bands: list[Band | None] = [*typed_bands(arguments)] or [None]
        self._labels = band_labels(arguments)
        self._is_grid = has_grid(arguments)
        self._requested = RequestedFigures.of(arguments)
        self._printer: JsonPrinter | TablePrinter = (
            JsonPrinter() if arguments.json else TablePrinter()
        )
        if arguments.csv:
            self._printer = CsvPrinter(bool(arguments.frames), self._requested)
        self.to_plot: Results = []
        self.inputs: list[str | Path] = list(arguments.files)
        self.statuses = {int(Status.OK)}

    def analyze(self, file: str) -> None:
        name, recordings = "standard input" if file == "-" else file, []
        with self._noting_errors(name):
            # Parsing or unpacking may take long, so Ctrl-C must be able to break it off.
            opening = (open_inputs(path, self._arguments) for path in [file])
            recordings = next(self._interrupt.until(opening), [])
        if self._interrupt.happened:
            self.fail(f"{name}: interrupted before it was read", INTERRUPTED)
            return
        self.inputs += recordings[0].other_files if recordings else []
        if self._arguments.annotations:
            recordings = [r for r in recordings if r.annotations] or recordings[:1]
        count = sum(selection_count(recording, self._arguments) for recording in recordings)
        if count > _MOST_REPORTS and not self._is_grid and isinstance(self._printer, TablePrinter):
            with self._printer.in_rows(self._options.gate_db is not None):
                self._analyze_signals(file, name, recordings)
        else:
            self._analyze_signals(file, name, recordings)

    def _analyze_signals(self, file: str, name: str, recordings: list[Recording]) -> None:
        for recording in recordings:
            with self._noting_errors(f"{name}, {recording.name}" if len(recordings) > 1 else name):
                for selection in selections_of(file, recording, self._arguments, self._interrupt):
                    self._show(self._measure(selection))
                    if self._interrupt.happened:
                        # It is the usual way to end a pipe from a radio.
                        self.statuses.add(Status.OK if recording.length is None else INTERRUPTED)
                        return

    @contextmanager
    def _noting_errors(self, name: str) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            raise
        except (RecordingError, CommandError, WriteError, OSError) as error:
            self.fail(f"{name}: {cause(error)}")

    def fail(self, text: str, status: int = Status.ERROR) -> None:
        sys.stdout.flush()
        complain(text)
        self.statuses.add(status)

    def _of_band(self, selection: Selection, typed: Band | None, label: str) -> Selection:
        return replace(selection, band=typed if len(self._bands) > 1 else None, label=label or None)

    def _request(
        self, selection: Selection, options: StatisticsOptions, typed: Band | None
    ) -> Request:
        arguments, recording, numbers = self._arguments, selection.recording, itertools.count(1)
        if typed:
            band = band_in(typed, recording.sample_rate, recording.frequency)
            options = replace(options, band=band, sample_rate=recording.sample_rate)

        def on_burst(report: Report) -> None:
            self._printer.burst(selection, next(numbers), report)

        over_time = None
        if arguments.plot and not self._is_grid:
            over_time = PowerOverTime(selection.count, options.backend)
        return Request(
            selection,
            options,
            _frame_statistics(arguments),
            over_time,
            on_burst if arguments.bursts else None,
            checks_reach=not isinstance(typed, flags.GridBand),  # Its filter ends with its channel.
        )

    def _measure(self, selection: Selection) -> Results:
        options = options_for(selection.recording, self._options, self._arguments)
        requests = [
            self._request(self._of_band(selection, band, label), options, band)
            for band, label in zip(self._bands, self._labels, strict=True)
        ]
        if not (self._requested.spectrum or self._requested.back_off):
            results, _ = measure_selection(selection, requests, self._interrupt)
            return [(result, ExtraFigures(self._requested)) for result in results]
        from .spectrum_and_back_off import SpectrumAndBackOff

        with closing(SpectrumAndBackOff(requests, self._requested)) as extras:
            with_whole = bool(self._requested.spacing)
            results, whole = measure_selection(selection, requests, self._interrupt, with_whole)
            figures = extras.figures(results, whole, self._interrupt)
            return [
                (replace(result, warnings=result.warnings + found.warnings), found)
                for result, found in zip(results, figures, strict=True)
            ]

    def _show(self, measured: Results) -> None:
        first = measured[0][0]
        if not first.report.total_samples and first.selection.annotation is None:
            raise RecordingError("interrupted" if self._interrupt.happened else "no samples came")
        if self._is_grid:
            self._printer.grid(measured, self._options.gate_db is not None)
        for result, found in measured:
            if not self._is_grid:
                self._printer.result(result, found)
            self._judge(result, found)
        drawn = [each for each in measured if each[0].report.samples]
        if self._arguments.plot and drawn:
            self.to_plot += measured if self._is_grid else drawn

    def _judge(self, result: Result, found: ExtraFigures) -> None:
        selection, papr_db, limit = (
            result.selection,
            result.report.papr_db,
            self._arguments.max_papr,
        )
        for error in found.errors:
            self.fail(f"{selection.name}: {error}")
        if found.was_interrupted:
            self.statuses.add(INTERRUPTED)
        if limit is not None and papr_db is None:
            self.fail(f"{selection.name}: nothing was measured, so --max-papr cannot be judged")
        elif limit is not None and papr_db > limit:
            self.fail(
                f"{selection.name}: PAPR {papr_db:.3f} dB is over {limit:g} dB", Status.OVER_LIMIT
            )


def _frame_statistics(arguments: argparse.Namespace) -> FrameStatistics | None:
    if not arguments.frames:
        if arguments.hop or arguments.skip or arguments.cyclic:
            raise CommandError("--hop, --skip and --cyclic need --frames")
        return None
    try:
        return FrameStatistics(
            arguments.frames,
            arguments.hop,
            arguments.skip,
            oversample=arguments.oversample,
            cyclic=arguments.cyclic,
            backend=arguments.backend,
        )
    except ValueError as error:
        raise CommandError(str(error)) from None


def run(arguments: argparse.Namespace) -> int:
    if arguments.annotations and (arguments.start or arguments.length):
        raise CommandError("--annotations cannot go with --start or --length")
    if arguments.q_file and len(arguments.files) > 1:
        raise CommandError("--q-file goes with one FILE, which holds I")
    if arguments.bursts and arguments.gate_db is None:
        arguments.gate_db = "auto"
    if arguments.plot:
        refuse_to_overwrite(arguments.plot, arguments.files)
    _frame_statistics(arguments)  # Wrong flags are one error, not one for each file.

    options = replace(
        flags.statistics_options(arguments), threads=checked_threads(arguments.threads)
    )
    with Interrupt() as interrupt:
        job = _Run(arguments, options, interrupt)
        for file in interrupt.until(arguments.files):
            job.analyze(file)
    if job.to_plot:
        refuse_to_overwrite(arguments.plot, job.inputs)
        (save_grid_plot if has_grid(arguments) else save_plot)(job.to_plot, arguments)
    elif arguments.plot:
        job.fail(f"{arguments.plot}: nothing was measured, so there is nothing to plot")
    return Status.ERROR if Status.ERROR in job.statuses else max(job.statuses)
