"""Records the peak of each row that passes an upper limit, and names the file in the row."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from time import monotonic
from typing import Any

from ..blocks.analyzer import Analyzer, deliver_excerpts
from ..measurements.excerpts.excerpt import Excerpt
from ..measurements.reports.limit import Limit, is_above
from ..recordings.writing.peak_folder import NO_PEAK, PeakFolder, Saved
from .timekeeper import Row

_PATIENCE_SECONDS = 3.0
"""A row that waits longer for the disk goes on without the name of its file."""


@dataclass
class _Record:
    row: Row
    entry: Mapping[str, Any]
    saved: Saved | None = None
    deadline: float = math.inf

    @property
    def is_done(self) -> bool:
        return bool(self.saved and self.saved.done())

    @property
    def path(self) -> str | None:
        return self.saved.result() if self.saved and self.is_done else None


class PeakRecords:
    """Rows wait here for their files, so that none names a file that does not exist."""

    def __init__(
        self,
        folder: PeakFolder,
        sink: Analyzer,
        bands: int,
        seconds: float,
        limits: Sequence[Limit],
    ) -> None:
        """Make it before the sink starts."""
        self._folder = folder
        self._limits = [limit for limit in limits if limit.kind == "upper"]
        self._excerpts: list[deque[Excerpt]] = [deque() for _ in range(bands)]
        self._last_offsets = [-1] * bands
        """Of each band's latest row. An excerpt may come before its row, or after it."""
        self._wanted: dict[tuple[int, int], _Record] = {}
        """By band and first sample."""
        self._held: deque[tuple[list[Row], dict[int, _Record]]] = deque()
        deliver_excerpts(sink, seconds, [excerpts.append for excerpts in self._excerpts])

    def add(self, rows: list[Row], entry_of: Callable[[int, Row], Mapping[str, Any]]) -> None:
        """Take each band's row of one interval. `entry_of` gives a band's row as a log has it."""
        records = {}
        for band, row in enumerate(rows):
            report = row.report
            self._last_offsets[band] = report.sample_offset
            if not any(is_above(report, each.field, each.limit) for each in self._limits):
                continue
            if report.peak_index is None:
                self._folder.note(NO_PEAK)
            else:
                records[band] = _Record(row, entry_of(band, row))
                self._wanted[band, report.sample_offset] = records[band]
        self._held.append((rows, records))

    def take(self) -> Iterator[list[Row]]:
        """Yield, in order, the rows that need wait no longer."""
        self._save_excerpts()
        while self._held:
            if not all(r.is_done or monotonic() > r.deadline for r in self._held[0][1].values()):
                return
            yield self._release()

    def finish(self, must_end: Callable[[], bool]) -> Iterator[list[Row]]:
        """After the sink has stopped, wait for the disk, and yield the last rows."""
        self._save_excerpts()
        self._folder.finish(_PATIENCE_SECONDS, must_end)
        while self._held:
            yield self._release()

    def _save_excerpts(self) -> None:
        for band, excerpts in enumerate(self._excerpts):
            while excerpts and excerpts[0].report.sample_offset <= self._last_offsets[band]:
                excerpt = excerpts.popleft()
                if record := self._wanted.pop((band, excerpt.report.sample_offset), None):
                    # The station's clock knows more than the sink's, and the log goes by it.
                    excerpt = replace(excerpt, peak_at=record.row.peak_at or excerpt.peak_at)
                    record.saved = self._folder.save(excerpt, record.entry)
                    record.deadline = monotonic() + _PATIENCE_SECONDS

    def _release(self) -> list[Row]:
        rows, records = self._held.popleft()
        return [
            replace(row, recording=records[band].path) if band in records else row
            for band, row in enumerate(rows)
        ]
