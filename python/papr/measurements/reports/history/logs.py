"""A set of logs, as rows in the order of time in which each sample counts once."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from typing import TextIO

from .cumulative import as_intervals
from .lines import LogError, blocks_of, texts_of
from .parsing import COLUMNS, RowParser
from .repeats import in_windows, with_recordings_joined, without_copies
from .row import Rows
from .setting import Setting
from .store import Store
from .times import TimeReader
from .timing import with_times

_NO_TIME = (
    "no readable date and time in logged_at or started_at. Use the file of --log or of the report "
    "sink. In a spreadsheet, save the times as YYYY-MM-DD hh:mm:ss"
)


class Logs:
    def __init__(self) -> None:
        self._store = Store()
        self._parser = RowParser(self._store.add_text)
        self._files = 0

    def close(self) -> None:
        self._store.close()

    def read(self, opened: Callable[[], AbstractContextManager[TextIO]]) -> list[str]:
        """Add one log, and return the warnings about it. Raises `LogError`."""

        def texts() -> Iterator[str]:
            with opened() as again:
                yield from texts_of(again)

        parser, times = self._parser, TimeReader(texts)
        parser.damaged = parser.without_time = count = 0
        self._files += 1
        with opened() as file:
            for columns, damaged in blocks_of(file, COLUMNS):
                parser.damaged += damaged
                for label, rows in parser.parse(columns, times) if columns["samples"] else ():
                    rows["file"] = self._files
                    self._store.add(label, rows)
                    count += len(rows)
        if parser.without_time and not count:
            raise LogError(f"its rows have {_NO_TIME}")
        damage = (
            f"lines that are cut or damaged are left out: {parser.damaged:,}. "
            "If a spreadsheet has saved this file, use the original"
        )
        no_time = f"{parser.without_time:,} rows are left out, which have {_NO_TIME}"
        return [damage] * bool(parser.damaged) + [no_time] * bool(parser.without_time)

    def labels(self) -> list[str]:
        """Rows without a label have the empty one."""
        return self._store.labels()

    def rows(self, label: str) -> Iterator[Rows]:
        intervals = as_intervals(in_windows(without_copies, self._store.rows(label)))
        return with_times(in_windows(with_recordings_joined, intervals))

    def settings(self) -> list[Setting]:
        """Return them by their numbers in the rows."""
        return [setting for _, setting in self._parser.sources]

    def alarms(self) -> list[list[str]]:
        """Return the names of the alarms that are on, by their numbers in the rows."""
        return [list(filter(None, cell.split("; "))) for cell in self._parser.alarms]

    def recording(self, number: int) -> str | None:
        return self._store.text(number) or None
