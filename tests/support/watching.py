"""A run of `gr_papr monitor` that a test follows as it goes."""

import contextlib
import signal
import subprocess
import threading
from datetime import datetime
from itertools import pairwise

from .commands import RETRY, json_lines, start
from .graphs import wait_for

SLACK_SECONDS = 0.25


def seconds_of(text):
    return datetime.fromisoformat(text).timestamp()


def unexplained_seconds(rows):
    """Return the most time between the starts of two rows that is neither samples nor a gap."""
    return max(
        abs(
            seconds_of(after["started_at"])
            - seconds_of(row["started_at"])
            - (row["total_samples"] + after["lost"]) / row["sample_rate"]
        )
        for row, after in pairwise(rows)
    )


class Run:
    def __init__(self, process):
        self.process, self._out, self._err = process, [], []
        pipes = (process.stdout, self._out), (process.stderr, self._err)
        self._readers = [threading.Thread(target=kept.extend, args=[pipe]) for pipe, kept in pipes]
        for reader in self._readers:
            reader.start()

    @property
    def rows(self):
        return [row for row in json_lines("".join(self._out)) if not row["final"]]

    @property
    def totals(self):
        return [row for row in json_lines("".join(self._out)) if row["final"]]

    @property
    def stderr(self):
        return RETRY.sub("", "".join(self._err))

    def wait_for_rows(self, more=2):
        count = len(self._out) + more
        wait_for(lambda: len(self._out) >= count)

    def wait_for_text(self, text, count=1):
        wait_for(lambda: self.stderr.count(text) >= count)

    def end(self, number=signal.SIGTERM):
        """Return the exit status. With no signal, it must end by itself."""
        if number:
            self.process.send_signal(number)
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(40)
        self.process.kill()
        for reader in self._readers:
            reader.join()
        return self.process.wait()


@contextlib.contextmanager
def watching(*flags, **options):
    with start("monitor", "--json", "--interval", 0.2, *flags, **options) as process:
        run = Run(process)
        try:
            yield run
        finally:
            run.end(signal.SIGKILL)
    assert "Traceback" not in run.stderr, run.stderr
