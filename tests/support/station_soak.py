"""Runs `gr_papr monitor` against an rtl_tcp server that stalls, dies and returns at random.

Its optional arguments are the seconds to run and a seed.
"""

import os
import random
import signal
import sys
import tempfile
import time
from pathlib import Path

from . import commands
from .live_server import RATE, LiveServer, level_db
from .reference import assert_db
from .watching import SLACK_SECONDS, seconds_of, unexplained_seconds

MAX_GROWTH_MB = 5


def usage(pid):
    """Return the MB of heap and stacks, and the numbers of threads and of open files."""
    status = dict(line.split(":") for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    files = len(os.listdir(f"/proc/{pid}/fd"))
    return int(status["RssAnon"].split()[0]) / 1024, int(status["Threads"]), files


def segments_of(pid):
    """GNU Radio's buffers are System V shared memory, which can outlive a process."""
    lines = Path("/proc/sysvipc/shm").read_text().splitlines()[1:]
    return [line for line in lines if int(line.split()[4]) == pid]


def disturb(server, process, seconds, rng):
    """Return the use of resources before each fault."""
    end, uses = time.time() + seconds, []
    while time.time() < end:
        before = len(server.peaks)
        while len(server.peaks) == before:  # The client may be in a pause of 30 s.
            server.peak(141)
            time.sleep(0.5)
        time.sleep(2 + 2 * rng.random())
        uses.append(usage(process.pid))
        server.peak(rng.randrange(200, 250))
        time.sleep(2 + 4 * rng.random())
        state = rng.choice(["holding", "losing", "dead"])
        server.fail(state, rng.choice([0.5, 2, 4, 8, 8]) * rng.uniform(0.8, 1.2))
    time.sleep(20)
    return uses


def soak(seconds, seed, folder):
    flags = ["--rate", RATE, "--gain", 28, "--reconnect", "--json", "--log", folder / "log.csv"]
    flags += ["--above", "papr_db=10", "--on-alarm", f"tee -a {folder}/changes"]
    out, err = folder / "out", folder / "err"
    with LiveServer(ppm=50) as server, out.open("w") as stdout, err.open("w") as stderr:
        words = ["monitor", "--rtl-tcp", server.address, *flags]
        process = commands.start(*words, stdout=stdout, stderr=stderr)
        try:
            uses = disturb(server, process, seconds, random.Random(seed))
            process.send_signal(signal.SIGTERM)
            signalled = time.time()
            status = process.wait(10)
        finally:
            process.kill()
    ended = time.time() - signalled
    *rows, total = commands.json_lines(out.read_text())

    unexplained = unexplained_seconds(rows)
    covered = (total["total_samples"] + total["lost"]) / RATE
    span = seconds_of(rows[-1]["started_at"]) - seconds_of(rows[0]["started_at"])
    span += rows[-1]["total_samples"] / RATE
    loud = [row for row in rows if row["papr_db"] > 10]
    peaks = [(at, code) for at, code in server.peaks if code >= 200]
    assert_db([row["peak_db"] for row in loud], [level_db(code) for _, code in peaks])
    late = max(
        abs(seconds_of(row["peak_at"]) - at) for row, (at, _) in zip(loud, peaks, strict=True)
    )
    early, last = uses[len(uses) // 10 : len(uses) // 4 + 1], uses[-len(uses) // 4 :]
    growth = [
        max(b) - max(a)
        for a, b in zip(zip(*early, strict=True), zip(*last, strict=True), strict=True)
    ]
    logged = len((folder / "log.csv").read_text().splitlines()) - 1
    left = segments_of(process.pid)

    print(f"{len(uses)} faults, {len(server.commands)} connections, {len(rows)} rows")
    print(
        f"rows and gaps cover {covered:.2f} of {span:.2f} s; gaps are {total['lost'] / RATE:.0f} s"
    )
    print(f"the most time between two rows that no gap explains: {1e3 * unexplained:.0f} ms")
    print(f"the largest error in the time of {len(peaks)} peaks: {1e3 * late:.0f} ms")
    print("MB, threads, files: {:.1f}, {}, {} at the end,".format(*uses[-1]), end=" ")
    print("and {:+.1f}, {:+}, {:+} since the first quarter".format(*growth))
    print(f"status {status}, {ended:.2f} s after SIGTERM; {len(left)} buffers are left")
    is_whole = max(unexplained, late) < SLACK_SECONDS and logged == len(rows)
    is_flat = growth[0] < MAX_GROWTH_MB and max(growth[1:]) <= 0
    return is_whole and is_flat and (status, total["error"], left) == (3, None, [])


if __name__ == "__main__":
    given = [*map(int, sys.argv[1:])]
    seconds, seed = given + [3600, 0][len(given) :]
    folder = Path(tempfile.mkdtemp(prefix="papr-soak-"))
    print(f"the outputs are in {folder}", flush=True)
    sys.exit(not soak(seconds, seed, folder))
