"""The functions that users give to `on_report`."""

import threading
from collections import deque
from collections.abc import Callable

from ...measurements.reports.report import Report
from ..runtime.block_log import logger


class Listeners:
    """They get the reports in order and one at a time, but never under the lock of the block.

    A listener may read another block, whose own listener may at that moment be reading this one.
    """

    def __init__(self) -> None:
        self.functions: list[Callable[[Report], object]] = []
        self.due: deque[Report] = deque()
        self._turn = threading.Lock()
        self._failures: set[tuple[int, type]] = set()

    def deliver(self, alias: str, waits: bool) -> None:
        """Only the block's own thread waits for its turn. Any other may be inside a listener."""
        if not self._turn.acquire(blocking=waits):
            return
        try:
            while self.due:
                report = self.due.popleft()
                for number in range(len(self.functions)):
                    self._call(number, report, alias)
        finally:
            self._turn.release()

    def _call(self, number: int, report: Report, alias: str) -> None:
        try:
            self.functions[number](report)
        except BaseException as error:  # Even `sys.exit` would only hang the flowgraph.
            if (number, type(error)) not in self._failures:
                self._failures.add((number, type(error)))
                logger.exception(
                    "%s: an on_report listener raised %s, which is logged only once. The "
                    "measurement goes on. To act on the error, catch it in the listener",
                    alias,
                    type(error).__name__,
                )
