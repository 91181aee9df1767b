"""What the figure of an analysis shows of one signal."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..measurements.excerpts.close_view import CloseView
from ..measurements.reports.report import Report
from ..measurements.statistics.frames import FrameStatistics
from ..measurements.statistics.power_over_time import PowerOverTime
from .figure import as_text

if TYPE_CHECKING:
    from ..measurements.spectrum.two_tone import TwoTone


@dataclass(frozen=True)
class Measured:
    """Its report must have samples. What is None is not drawn."""

    name: str
    report: Report
    over_time: PowerOverTime
    left_out: int
    """The samples at each end for which the filter was not full."""
    close_view: CloseView
    frames: FrameStatistics | None
    density: tuple[NDArray[np.float64], NDArray[np.float64]] | None
    """Frequencies from 0 Hz of the samples, and the calibrated power per Hz."""
    spacing: float | None
    aclr_db: tuple[float, float] | None
    two_tone: "TwoTone | None"


def units(signals: Sequence[Measured], ending: str = "") -> str:
    return as_text(", ".join(dict.fromkeys(signal.report.unit + ending for signal in signals)))
