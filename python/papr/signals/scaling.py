"""The one gain that brings a signal's peak or average to a level in dBFS."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..kernels.backends import kernels
from ..kernels.constants import Samples
from ..kernels.python.power import with_invalid_as
from ..measurements.reports.report import Report

_SILENCE_DB = -299.99
_CLIP_LEVEL = 0.99


@dataclass(frozen=True)
class Level:
    """It is false if it asks for neither a peak nor an average."""

    peak_db: float | None
    average_db: float | None
    envelope: bool

    def __bool__(self) -> bool:
        return self.peak_db is not None or self.average_db is not None

    def __str__(self) -> str:
        if self.peak_db is not None:
            return f"a {'PEP' if self.envelope else 'true peak'} of {self.peak_db:g} dBFS"
        return f"an average of {self.average_db:g} dBFS"

    def gain_db(self, report: Report) -> float:
        """The report must have samples. Silence raises `ValueError`."""
        assert report.peak_db is not None and report.average_db is not None
        if report.average_db - report.offset_db < _SILENCE_DB:
            raise ValueError(f"it is silent, so no gain brings it to {self}")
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
