"""A folder of limited size, to which a thread writes excerpts."""

import contextlib
import os
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import Any

from ...measurements.excerpts.excerpt import Excerpt
from ...measurements.reports.write_queue import MOST_WAITING, Take, WriteQueue
from ..messages import cause
from .containers import ARCHIVE
from .excerpt_files import PART, metadata_of, name_of, write_excerpt

USUAL_MAX_BYTES = 10**9
NO_PEAK = "an interval has no peak if the gate kept none of its samples, or if none was valid"
_MOST_BYTES_WAITING = 1 << 27

Saved = Future[str | None]
"""The path of the metadata, or None if writing failed. It never comes if the disk is too slow."""
_Job = tuple[Excerpt, Mapping[str, Any], Saved]


class _FullError(Exception):
    pass


class PeakFolder:
    def __init__(self, folder: str | os.PathLike[str], max_bytes: int, limit_name: str) -> None:
        """`limit_name` is what the user calls `max_bytes`."""
        if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
            raise ValueError(f"folder must be the name of a folder, not {folder!r}")
        self.path = Path(os.path.abspath(os.path.expanduser(folder)))
        if self.path.exists() and not self.path.is_dir():
            raise ValueError(f"{self.path} is a file, and not a folder")
        self.path.mkdir(parents=True, exist_ok=True)
        if not os.access(self.path, os.R_OK | os.W_OK | os.X_OK):
            raise ValueError(f"this user cannot write to the folder {self.path}")
        self.written = self._failed = 0
        self._max_bytes, self._limit_name = max_bytes, limit_name
        self._sizes: dict[str, int] = {}
        self._troubles: dict[str, bool] = {}
        """Whether each has been told."""
        self._queue: WriteQueue[_Job] | None = None

    @property
    def dropped(self) -> int:
        return self._failed + (self._queue.dropped if self._queue else 0)

    def save(self, excerpt: Excerpt, report: Mapping[str, Any]) -> Saved:
        """It returns at once. `report` is the excerpt's own, as a log would have it."""
        self._queue = self._queue or WriteQueue(self._write_from)
        self._queue.most = min(MOST_WAITING, max(2, _MOST_BYTES_WAITING // excerpt.nbytes))
        saved: Saved = Future()
        self._queue.put((excerpt, report, saved))
        return saved

    def new_warnings(self) -> list[str]:
        """Each cause of dropped recordings is returned once."""
        if self._queue and self._queue.dropped:
            self.note("its disk is too slow. Record fewer peaks or shorter ones")
        new = [text for text, is_told in list(self._troubles.items()) if not is_told]
        self._troubles |= dict.fromkeys(new, True)
        return new

    def finish(self, patience: float, must_end: Callable[[], bool]) -> None:
        """Wait as `WriteQueue.finish` does."""
        if self._queue:
            self._queue.finish(patience, must_end)

    def note(self, why: str) -> None:
        """Have `new_warnings` tell of this cause."""
        self._troubles.setdefault(f"recordings to {self.path} are dropped: {why}", False)

    def _write_from(self, take: Take[_Job]) -> None:
        for excerpt, report, saved in take(1):
            path = None
            try:
                path = str(self._write(excerpt, report))
                self.written += 1
            except (OSError, _FullError) as error:
                self._failed += 1
                self.note(cause(error))
            saved.set_result(path)

    def _write(self, excerpt: Excerpt, report: Mapping[str, Any]) -> Path:
        metadata, name = metadata_of(excerpt, report), name_of(excerpt, report.get("label"))
        self.path.mkdir(exist_ok=True)  # The user may have cleared it away.
        self._require_room(excerpt.nbytes + len(metadata))
        # Again at the end, since another recorder may write here too.
        return write_excerpt(self.path, name, excerpt, metadata, partial(self._require_room, 0))

    def _bytes_used(self) -> int:
        """A file that is gone since the listing may have been renamed, so it lists them again."""
        while True:
            names = [name for name in os.listdir(self.path) if ARCHIVE in name]
            with contextlib.suppress(FileNotFoundError):
                sizes = {n: self._sizes.get(n) or (self.path / n).lstat().st_size for n in names}
                self._sizes = {
                    name: size for name, size in sizes.items() if not name.endswith(PART)
                }
                return sum(sizes.values())

    def _require_room(self, size: int) -> None:
        if self._bytes_used() + size > self._max_bytes:
            raise _FullError(
                f"it has reached its limit of {self._max_bytes:,} bytes. Move its recordings "
                f"away, or raise {self._limit_name}"
            )
