"""What the samples show about the cause of a failure: a transient, a DC offset, or no I or Q."""

import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..inputs.samples import chunks
from ..inputs.statistics_options import StatisticsOptions
from ..kernels.constants import SILENCE, Samples
from ..measurements.reports.report import distribution_of
from ..measurements.statistics.stream import StreamStatistics
from ..measurements.statistics.transients import TransientFinder, Transients

_NOTABLE_DC = 0.02
"""A share of the power. It moves the average by about the usual tolerance, 0.1 dB."""
_FEWEST_FOR_DC = 1000
"""Fewer random samples can have such a mean by chance."""

_remembered: dict[int, list[str]] = {}
"""By the id of a living report or spectrum. These hold no samples, so a run leaves its hints."""


class Inspection:
    """Follows the samples that are measured, as they came in."""

    def __init__(self) -> None:
        self._transients = TransientFinder()
        self._statistics = StreamStatistics(StatisticsOptions())
        self._empty_parts = {"I": np.real, "Q": np.imag}

    def push(self, x: Samples) -> None:
        self._transients.push(x)
        self._statistics.push(x)
        with np.errstate(invalid="ignore"):
            self._empty_parts = {
                name: part for name, part in self._empty_parts.items() if not part(x).any()
            }

    def hints(self, cure: Callable[[Transients], str], tells_dc: bool = True) -> list[str]:
        """End the stream. `cure` says what to write to leave out a transient."""
        report, found = self._statistics.report(), []
        if distribution_of(report).reference < SILENCE:
            return []
        if transients := self._transients.finish():
            found.append(f"{transients}. To leave it out, {cure(transients)}")
        if report.is_complex:
            found += [f"{name} is 0 in all samples" for name in self._empty_parts]
        assert report.dc_db is not None and report.average_db is not None
        share = 10 ** ((report.dc_db - report.average_db) / 10)
        if tells_dc and share > _NOTABLE_DC and report.samples >= _FEWEST_FOR_DC:
            found.append(f"a DC offset is {100 * min(share, 1):.0f} % of the power")
        return found


def remember(result: object, hints: list[str]) -> None:
    if hints:
        _remembered[id(result)] = hints
        weakref.finalize(result, _remembered.pop, id(result))


def hints_on(source: object) -> list[str]:
    """`source` is an array, a report or a spectrum."""
    if isinstance(source, np.ndarray):
        return _hints_on_array(source)
    return _remembered.get(id(source), [])


def _hints_on_array(x: NDArray[Any]) -> list[str]:
    def cure(found: Transients) -> str:
        part = f"[{found.head or ''}:{-found.tail or ''}]"
        text = f"take the samples {'.ravel()' * (x.ndim > 1)}{part}"
        return text if found.tail else f"{text}, or add {found.head} to skip in testing.capture"

    inspection = Inspection()
    for piece in chunks(x.reshape(-1)):
        inspection.push(piece)
    return inspection.hints(cure)
