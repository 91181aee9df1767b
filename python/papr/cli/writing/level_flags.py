"""The flags `--peak` and `--average`, and the errors of a signal that they cannot scale."""

import argparse

from ...inputs import options
from ...measurements.reports.report import Report, filter_warning
from ...signals.scaling import Level
from .. import arguments as flags
from ..console import CommandError
from ..report_warnings import NEVER_OPENED

_LOWEST_DB, _HIGHEST_DB = -200, 100


def add_level_flags(group: argparse._ActionsContainer, required: bool) -> None:
    level = flags.checked(lambda value: options.number("it", value, _LOWEST_DB, _HIGHEST_DB))
    add = group.add_mutually_exclusive_group(required=required).add_argument
    add(
        "--peak",
        type=level,
        metavar="DBFS",
        help="scale the signal so that its true peak is at this level in dBFS, such as -1. The "
        "true peak includes peaks between samples",
    )
    add(
        "--average",
        type=level,
        metavar="DBFS",
        help="scale the signal so that its average power is at this level in dBFS",
    )


def level_of(arguments: argparse.Namespace) -> Level:
    return Level(arguments.peak, arguments.average, arguments.envelope)


def clipping_advice(arguments: argparse.Namespace) -> str:
    # The peaks of real samples reach 3.01 dB over their PEP.
    flag = f"--peak {-4 if arguments.envelope else -1}"
    if arguments.average is not None:
        return f"lower --average, or give {flag} in its place"
    return f"scale them with {flag}"


def require_valid_samples(report: Report, name: str) -> None:
    if not report.total_samples:
        raise CommandError(f"{name}: no samples came")
    if report.invalid == report.total_samples:
        raise CommandError(f"{name}: it has no valid sample, only NaN, infinite or huge ones")


def gain_to_level_db(level: Level, report: Report, name: str) -> float:
    if not report.samples:
        raise CommandError(f"{name}: {filter_warning(report) or NEVER_OPENED}")
    try:
        return level.gain_db(report)
    except ValueError as error:
        raise CommandError(f"{name}: {error}") from None
