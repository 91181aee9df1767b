"""Nothing that `monitor` writes to may stop its measurement."""

import fcntl
import os
import pty
import re
import signal
import subprocess
import termios
import threading

import numpy as np
import pytest
from gnuradio.papr.measurements.reports.write_queue import TooSlowError, WriteQueue

from support.commands import gr_papr, json_lines, outcome, start
from support.graphs import wait_for
from support.live_server import RATE, LiveServer
from support.watching import watching

FAST = "--test-signal", "--interval", 0.001
SHORT_QUEUES = """from gnuradio.papr.measurements.reports.write_queue import WriteQueue
WriteQueue.__init__.__defaults__ = (300,)"""


def lines_in(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0


def count_after(words, text):
    return int(re.search(f"{words}: ([\\d,]+)", text)[1].replace(",", ""))


def test_a_full_queue_drops_the_oldest_and_says_so_once():
    written, is_free = [], threading.Event()
    queue = WriteQueue(lambda take: is_free.wait() and written.extend(take(100)), most=500)
    for item in range(2000):
        queue.put(item)
    assert isinstance(queue.new_trouble(), TooSlowError)
    queue.put(2000)
    assert queue.new_trouble() is None
    is_free.set()
    queue.finish(30)
    assert (written, queue.dropped) == (list(range(1501, 2001)), 1501)


@pytest.mark.parametrize("stderr", [subprocess.PIPE, subprocess.STDOUT])
def test_a_reader_that_never_reads_stops_neither_the_log_nor_sigterm(tmp_path, stderr):
    log = tmp_path / "log.jsonl"
    flags = *FAST, "--json", "--log", log, "--above", "papr_db=8"
    with start("monitor", *flags, stderr=stderr, before=SHORT_QUEUES) as process:
        try:
            wait_for(lambda: lines_in(log) > 3000)  # By now, standard error is full too.
            process.terminate()
            assert process.wait(30) == 1
        finally:
            process.kill()
    offsets = [row["sample_offset"] for row in json_lines(log.read_text())]
    assert offsets == list(range(0, 1000 * len(offsets), 1000))


def test_a_reader_that_reads_late_is_told_what_it_has_missed(tmp_path):
    log = tmp_path / "log.jsonl"
    flags = *FAST, "--json", "--log", log, "--duration", 1
    process = start("monitor", *flags, before=SHORT_QUEUES)
    wait_for(lambda: lines_in(log) == 1000)
    done = outcome(process)
    *rows, total = json_lines(done.stdout)
    assert len(rows) + count_after("dropped from standard output", done.stderr) == 1000
    assert (done.returncode, rows[-1]["sample_offset"], total["samples"]) == (1, 999_000, 10**6)
    assert done.stderr.count("its reader is too slow") == 1
    assert "dropped from standard output" in total["error"]


@pytest.mark.parametrize("is_released", [False, True])
def test_a_locked_log_stops_neither_the_output_nor_sigterm(tmp_path, is_released):
    log = tmp_path / "log.jsonl"
    with log.open("w") as holder:
        fcntl.flock(holder, fcntl.LOCK_EX)
        with watching(*FAST, "--log", log, before=SHORT_QUEUES) as run:
            run.wait_for_text("another program holds a lock on it")
            run.wait_for_rows(100)
            if is_released:
                fcntl.flock(holder, fcntl.LOCK_UN)
            assert run.end() == 1
    dropped = count_after("rows dropped from the log", run.stderr)
    assert lines_in(log) + dropped == len(run.rows)
    assert (lines_in(log) >= 300) == is_released
    assert run.stderr.count("holds a lock") == 1


def test_a_short_lock_loses_nothing(tmp_path):
    log = tmp_path / "log.jsonl"
    with log.open("w") as holder:
        fcntl.flock(holder, fcntl.LOCK_EX)
        with watching(*FAST, "--log", log, "--duration", 0.5) as run:
            wait_for(lambda: len(run.rows) == 500)
            fcntl.flock(holder, fcntl.LOCK_UN)
            assert run.end(None) == 0
    assert (lines_in(log), run.stderr) == (500, "")


def test_a_full_standard_output_ends_the_run_only_if_there_is_no_log(tmp_path):
    log = tmp_path / "log.jsonl"
    with open("/dev/full", "w") as full:
        alone = gr_papr("monitor", *FAST, stdout=full)
        logged = gr_papr("monitor", *FAST, "--duration", 0.3, "--log", log, stdout=full)
    for done in (alone, logged):
        assert (done.returncode, done.stderr.count("No space left")) == (1, 1)
    assert lines_in(log) == 300


def test_a_terminal_that_is_stopped_and_then_gone(tmp_path):
    log, (ours, theirs) = tmp_path / "log.jsonl", pty.openpty()
    termios.tcflow(theirs, termios.TCOOFF)
    flags = "--test-signal", "--interval", 0.01, "--log", log
    process = start("monitor", *flags, stdout=theirs, env={"TERM": "xterm"})
    os.close(theirs)
    wait_for(lambda: lines_in(log) > 50)
    os.close(ours)
    count = lines_in(log)
    wait_for(lambda: lines_in(log) > count + 50)
    process.send_signal(signal.SIGHUP)
    assert "cannot write standard output" in outcome(process).stderr


def test_sighup_stays_ignored_under_nohup():
    ignore = "import signal; signal.signal(signal.SIGHUP, signal.SIG_IGN)"
    with watching("--test-signal", before=ignore) as run:
        run.wait_for_rows(1)
        run.process.send_signal(signal.SIGHUP)
        run.wait_for_rows(4)
        assert (run.totals, run.end()) == ([], 0)


@pytest.mark.parametrize("pause", ["len(x) / 3e5", "1.5"])
def test_a_computer_that_cannot_keep_up_is_told_so(pause):
    slow = f"""import time
from gnuradio.papr.blocks.analyzer import Analyzer
push = Analyzer._push
Analyzer._push = lambda self, port, x: (time.sleep({pause}), push(self, port, x))"""
    with LiveServer() as server:
        flags = "--rtl-tcp", server.address, "--rate", RATE, "--timeout", 1, "--settle", 0
        with watching(*flags, before=slow) as run:
            run.wait_for_text("this computer cannot keep up")
            assert run.end() == 0
    assert "the source runs slower" not in run.stderr


def test_a_slow_source_is_not_blamed_on_the_computer():
    with LiveServer() as server, watching("--rtl-tcp", server.address, "--rate", "2M") as run:
        run.wait_for_text("the source runs slower")
    assert "cannot keep up" not in run.stderr


def test_a_warning_of_a_block_does_not_wait_for_standard_error(tmp_path):
    np.full(1000, np.nan, np.complex64).tofile(path := tmp_path / "invalid.cf32")
    reading, writing = os.pipe()
    os.write(writing, bytes(fcntl.fcntl(writing, fcntl.F_GETPIPE_SZ)))
    flags = "--file", path, "--rate", "100k", "--loop", "--duration", 0.1, "--json"
    done = gr_papr("monitor", *flags, stderr=writing)
    for end in (reading, writing):
        os.close(end)
    assert (done.returncode, json_lines(done.stdout)[-1]["invalid"]) == (0, 10_000)
