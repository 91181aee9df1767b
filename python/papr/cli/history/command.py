"""The flags of `gr_papr history`, and its run."""

import argparse
import math
from contextlib import closing
from functools import partial
from pathlib import Path

from ...measurements.reports.history.gaps import Period
from ...measurements.reports.history.lines import LogError
from ...measurements.reports.history.logs import Logs
from ...measurements.reports.history.summary import Summary
from ...measurements.reports.history.times import time_text, typed_time
from ...measurements.reports.rows import json_line
from ...plots.history import MOST_LABELS, save_history
from ...recordings.opening import without_compression
from ...recordings.recording import RecordingError, listed
from ...recordings.storage.source import Source
from ...recordings.text.cells import opened
from .. import arguments as flags
from ..console import CommandError, Status, complain, refuse_to_overwrite
from .printing import summary_text


def _time(text: str) -> float:
    if math.isnan(seconds := typed_time(text)):
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a date, or a date and time, such as 2030-01-31T22:00"
        )
    return seconds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Exit status: 0 success, 1 error, 2 wrong usage."
    add = parser.add_argument
    add("logs", nargs="+", metavar="LOG", help="a log file")
    add(
        "--from",
        dest="start",
        type=_time,
        default=-math.inf,
        metavar="TIME",
        help="use only the rows that start at this time or later, such as 2030-01-31T22:00. It "
        "is UTC, unless it ends in an offset such as +01:00. A date alone means 00:00",
    )
    text = "use only the rows that start before this time"
    add("--to", dest="end", type=_time, default=math.inf, metavar="TIME", help=text)
    text = "use only the rows with this label. Repeat the flag for more labels"
    add("--label", action="append", metavar="NAME", help=text)
    text = "the number of highest peaks to list (default: 5)"
    add("--peaks", type=flags.count(1, 10_000), default=5, metavar="N", help=text)
    add(
        "--plot",
        type=flags.plot_path,
        metavar="FILE",
        help="save a plot of peak power, average power and peak-to-average power ratio (PAPR) "
        "against the time of day, as PNG, SVG or PDF",
    )
    add("--json", action="store_true", help="print one line of JSON for each label")


def _read(logs: Logs, name: str) -> bool:
    """Return whether the whole file could be read."""
    path = Path(name)
    try:
        if not path.is_file():
            is_other = path.exists() or name == "-"
            raise LogError(
                "it is a folder or a pipe: name the files" if is_other else "no such file"
            )
        source, _ = without_compression(Source.of(path))
        for warning in logs.read(partial(opened, source)):
            complain(f"{name}: warning: {warning}")
    except (LogError, RecordingError) as error:
        complain(f"{name}: {error}")
        return False
    except PermissionError as error:
        complain(f"{name}: {error.strerror}")
        return False
    return True


def _summaries(logs: Logs, arguments: argparse.Namespace) -> list[Summary]:
    labels = logs.labels()
    if unknown := [label for label in arguments.label or () if label not in labels]:
        known = listed([repr(label) for label in labels])
        raise CommandError(f"no row has the label {unknown[0]!r}: the logs have {known}")
    period = Period(arguments.start, arguments.end)
    wanted = dict.fromkeys(arguments.label or labels)
    summaries = [Summary(logs, label, period, arguments.peaks) for label in wanted]
    if not any(summary.levels for summary in summaries):
        start = time_text(min(summary.logged.start for summary in summaries))
        end = time_text(max(summary.logged.end for summary in summaries))
        raise CommandError(f"no row is within --from and --to: the logs go from {start} to {end}")
    return [summary for summary in summaries if summary.levels]


def _show(summaries: list[Summary], arguments: argparse.Namespace) -> None:
    labels_by_warning: dict[str, list[str]] = {}
    for index, summary in enumerate(summaries):
        warnings = summary.warnings(bool(arguments.plot))
        for warning in warnings:
            labels_by_warning.setdefault(warning, []).append(summary.label)
        if arguments.json:
            print(json_line(summary.to_dict() | {"warnings": warnings}), end="", flush=True)
        else:
            print("\n" * bool(index) + summary_text(summary), flush=True)
    for warning, labels in labels_by_warning.items():
        names = listed([label or "(no label)" for label in labels])
        complain(f"{names}: " * (any(labels) or len(summaries) > 1) + f"warning: {warning}")


def run(arguments: argparse.Namespace) -> int:
    if arguments.start >= arguments.end:
        raise CommandError("--to must be later than --from")
    if arguments.plot:
        refuse_to_overwrite(arguments.plot, arguments.logs)
    with closing(Logs()) as logs:
        failures = sum(not _read(logs, name) for name in dict.fromkeys(arguments.logs))
        if not logs.labels():
            if not failures:
                complain("the logs have no report on an interval")
            return Status.ERROR
        _show(summaries := _summaries(logs, arguments), arguments)
        if arguments.plot:
            if len(summaries) > MOST_LABELS:
                complain(
                    f"warning: the plot has the first {MOST_LABELS} labels: --label picks others"
                )
            save_history(logs, summaries[:MOST_LABELS], arguments.plot)
    return Status.ERROR if failures else Status.OK
