"""The one gain that brings a signal's peak or average to a level in dBFS."""

import argparse
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from ...inputs import options
from ...kernels.backends import kernels
from ...kernels.constants import Samples
from ...kernels.python.power import with_invalid_as
from ...measurements.reports.report import Report, filter_warning
from .. import arguments as flags
from ..console import CommandError

_LOWEST_DB, _HIGHEST_DB = -200, 100
_SILENCE_DB = -299.99
_CLIP_LEVEL = 0.99
_NEVER_OPENED = "the gate never opened: lower --gate"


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


def require_valid_samples(report: Report, name: str) -> None:
    if not report.total_samples:
        raise CommandError(f"{name}: no samples came")
    if report.invalid == report.total_samples:
        raise CommandError(f"{name}: it has no valid sample, only NaN, infinite or huge ones")


@dataclass(frozen=True)
class Level:
    peak_db: float | None
    average_db: float | None
    envelope: bool

    @classmethod
    def of(cls, arguments: argparse.Namespace) -> "Level":
        return cls(arguments.peak, arguments.average, arguments.envelope)

    def __bool__(self) -> bool:
        return self.peak_db is not None or self.average_db is not None

    def __str__(self) -> str:
        if self.peak_db is not None:
            return f"a {'PEP' if self.envelope else 'true peak'} of {self.peak_db:g} dBFS"
        return f"an average of {self.average_db:g} dBFS"

    @property
    def clipping_advice(self) -> str:
        # The peaks of real samples reach 3.01 dB over their PEP.
        flag = f"--peak {-4 if self.envelope else -1}"
        if self.average_db is not None:
            return f"lower --average, or give {flag} in its place"
        return f"scale them with {flag}"

    def gain_db(self, report: Report, name: str) -> float:
        if report.peak_db is None or report.average_db is None:
            raise CommandError(f"{name}: {filter_warning(report) or _NEVER_OPENED}")
        if report.average_db - report.offset_db < _SILENCE_DB:
            raise CommandError(f"{name}: it is silent, so no gain brings it to {self}")
        if self.peak_db is not None:
            return self.peak_db - (report.peak_db - report.offset_db)
        assert self.average_db is not None
        return self.average_db - (report.average_db - report.offset_db)


def write_scaled(
    pieces: Iterable[Samples], gain_db: float, report: Report, write: Callable[[Samples], object]
) -> Report:
    """`report` is of the pieces. Return that of what is written, before any rounding to codes."""
    factor, clipped = np.float32(math.pow(10, gain_db / 20)), 0
    for x in pieces:
        write(y := with_invalid_as(x, 0) * factor)
        clipped += kernels("auto").inspect(y, _CLIP_LEVEL)[1]
    shift_db = gain_db - report.offset_db

    def shifted(level_db: float | None) -> float | None:
        return None if level_db is None else max(-300.0, level_db + shift_db)

    return replace(
        report,
        peak_db=shifted(report.peak_db),
        average_db=shifted(report.average_db),
        dc_db=shifted(report.dc_db),
        gate_db=None if report.gate_db is None else report.gate_db + gain_db,
        clipped=clipped,
        offset_db=0.0,
        unit="dBFS",
    )
