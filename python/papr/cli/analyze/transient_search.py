"""The search for a transient at the ends of a selection. All of its bands share one search."""

from functools import cached_property

from ...kernels.constants import Samples
from ...measurements.reports.report import Report
from ...measurements.statistics.transients import TransientFinder, Transients, may_peak_in_transient
from ..console import Interrupt
from ..report_warnings import transient_advice
from .selection import Selection


class TransientSearch:
    """A file is read again only if its peak is near an end. Other input is followed as it comes."""

    def __init__(self, selection: Selection, backend: str, interrupt: Interrupt) -> None:
        self._selection, self._interrupt = selection, interrupt
        self._finder = TransientFinder(backend)
        self._is_read_once = selection.recording.length is None

    def follow(self, x: Samples) -> None:
        if self._is_read_once:
            self._finder.push(x)

    def advice(self, report: Report) -> list[str]:
        selection = self._selection
        if selection.annotation is not None or not may_peak_in_transient(report):
            return []
        stop = None if selection.count is None else selection.start + selection.count
        return transient_advice(self._found, report, stop != selection.recording.length)

    @cached_property
    def _found(self) -> Transients | None:
        if not self._is_read_once:
            for x in self._interrupt.until(self._selection.read()):
                self._finder.push(x)
            if self._interrupt.happened:
                return None
        return self._finder.finish()
