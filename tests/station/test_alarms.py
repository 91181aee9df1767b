"""`monitor --above`, `--below` and `--on-alarm`."""

import csv
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest

from support.commands import gr_papr, json_lines
from support.graphs import wait_for
from support.live_server import RATE, LiveServer
from support.watching import watching


@pytest.fixture
def replay(tmp_path):
    """Monitor a carrier that has these levels in dBFS, for an interval of 10 ms each."""

    def run(levels, *flags, **options):
        path = tmp_path / "levels.cf32"
        np.repeat(10 ** (np.array(levels) / 20), 1000).astype(np.complex64).tofile(path)
        usual = "--file", path, "--rate", "100k", "--interval", 0.01, "--json"
        done = gr_papr("monitor", *usual, *flags, **options)
        done.rows = json_lines(done.stdout)
        return done

    return run


def recorder(path):
    return shlex.join(["sh", "-c", 'cat >>"$0"', str(path)])


@pytest.mark.parametrize(
    ("flags", "states"),
    [
        ([], "0100000"),
        (["--hysteresis", 2], "0110000"),
        (["--hysteresis", "peak_db=6"], "0111000"),
        (["--hold", 0.035], "0111100"),
    ],
)
def test_hysteresis_and_hold(replay, flags, states):
    done = replay([-20, -9, -11, -15, -20, -20, -20], "--above", "peak_db=-10", *flags)
    assert [row["alarms"] for row in done.rows[:-1]] == [["peak_db>-10"] * int(s) for s in states]
    changes = [line.split(" ", 2)[2] for line in done.stderr.splitlines()]
    assert changes[0] == "alarm peak_db>-10 is on: the value is -9"
    assert (done.returncode, len(changes), done.rows[-1]["error"]) == (3, 2, None)


def test_no_alarm_is_status_0_and_silence(replay):
    done = replay([-20, -20], "--above", "peak_db=-10", "--below", "average_db=-30")
    assert (done.returncode, done.stderr) == (0, "")
    assert [row["alarms"] for row in done.rows] == [[]] * 3


def test_each_band_has_its_own_and_the_log_lists_them(replay, tmp_path):
    name, log, changes = "$(id); `id`", tmp_path / "log.csv", tmp_path / "a b;c"
    bands = "--band", f"{name}=0:20k", "--band", "empty=30k:20k"
    limits = "--above", "average_db=-30", "--above", "peak_db=-30"
    done = replay([-20] * 3, *bands, *limits, "--log", log, "--on-alarm", recorder(changes))
    rows = list(csv.DictReader(log.read_text().splitlines()))
    assert {(row["label"], row["alarms"]) for row in rows} == {
        (name, "average_db>-30; peak_db>-30"),
        ("empty", ""),
    }
    expected = {"active": True, "value": pytest.approx(-20, abs=0.01), "limit": -30, "label": name}
    expected |= {"sample_offset": 0, "time": None, "timed_out": False}
    assert json_lines(changes.read_text()) == [
        expected | {"field": field} for field in ("average_db", "peak_db")
    ]
    assert done.returncode == 3


@pytest.mark.parametrize(
    ("flags", "warns"),
    [
        (["--gate", -40, "--below", "average_db=-30"], True),
        (["--gate", -40, "--below", "average_db=-30", "--below", "duty_cycle=0.1"], False),
        (["--gate", -40, "--above", "peak_db=-3"], False),
        (["--below", "average_db=-30"], False),
    ],
)
def test_a_lower_limit_behind_a_gate_is_warned_of(replay, flags, warns):
    done = replay([-20, -80, -80], *flags)
    assert done.stderr.count("--below duty_cycle") == warns
    assert done.returncode == (3 if "--below" in flags and not warns else 0)


@pytest.mark.parametrize(
    ("flags", "text"),
    [
        (["--above", "peak=-3"], "such as peak_db"),
        (["--above", "peak_db"], "FIELD=LIMIT"),
        (["--below", "peak_db=nan"], "not a number"),
        (["--above", "clipped=0", "--hysteresis", 1], "a field in dB"),
        (["--above", "peak_db=0", "--hysteresis", "papr_db=1"], "with papr_db"),
        (["--hold", 1], "--hold needs"),
        (["--on-alarm", "no-such-program -x"], "'no-such-program' is not a program"),
        (["--on-alarm", "cat 'a"], "no closing quotation"),
    ],
)
def test_wrong_flags_are_refused(flags, text):
    done = gr_papr("monitor", "--test-signal", *flags)
    assert (done.returncode in (1, 2), done.stdout) == (True, "")
    assert text in done.stderr.splitlines()[-1]


def test_the_command_hears_of_a_source_that_is_lost_and_back(tmp_path):
    changes = tmp_path / "changes"
    with LiveServer() as server:
        flags = "--rtl-tcp", server.address, "--rate", RATE, "--reconnect"
        with watching(*flags, "--on-alarm", recorder(changes)) as run:
            run.wait_for_rows()
            server.fail("dead", 1)
            run.wait_for_text("arrive again")
            assert run.end() == 0
    found = [(m["field"], m["active"], m["timed_out"]) for m in json_lines(changes.read_text())]
    assert found == [("source", True, True), ("source", False, False)]


def test_a_command_that_fails_is_named_once(replay):
    done = replay([-5, -20] * 3, "--above", "peak_db=-10", "--on-alarm", "false")
    assert (done.returncode, done.stderr.count("it ended with status 1")) == (3, 1)
    assert "--on-alarm has missed: 6" in done.stderr


def test_a_command_that_hangs_delays_nothing_does_not_pile_up_and_is_ended(tmp_path):
    children = tmp_path / "children"
    hangs = shlex.join(["sh", "-c", 'sleep 100 & echo $! >>"$0"; wait', str(children)])
    flags = "--test-signal", "--interval", 0.002, "--above", "papr_db=9", "--on-alarm", hangs
    with watching(*flags) as run:
        run.wait_for_text("the oldest changes are dropped")
        run.wait_for_rows(100)
        assert run.end() == 3
    (child,) = children.read_text().split()
    status = Path(f"/proc/{child}/stat")
    wait_for(lambda: not status.exists() or ") Z" in status.read_text())


def test_a_command_is_stopped_after_its_time(replay):
    soon = "from gnuradio.papr.station import alarm_command; alarm_command.MOST_SECONDS = 0.1"
    sleeps = shlex.join([sys.executable, "-c", "import time; time.sleep(100)"])
    done = replay([-5], "--above", "peak_db=-10", "--on-alarm", sleeps, before=soon)
    assert "it was stopped after 0.1 s" in done.stderr
