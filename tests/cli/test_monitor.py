"""gr_papr monitor, on recordings and the test signal. The live sources are in tests/radios."""

import csv
import json
import signal

import numpy as np
import pytest

from support import commands, files, reference
from support.commands import gr_papr, json_lines
from support.radios import CU8, X, assert_refused, assert_total
from support.reference import assert_db


@pytest.fixture
def capture(tmp_path):
    CU8.tofile(tmp_path / "a.cu8")
    return tmp_path / "a.cu8"


def test_a_replay_is_logged_to_its_last_sample(capture, tmp_path):
    flags = [
        "--file",
        capture,
        "--rate",
        "1M",
        "--interval",
        0.05,
        "--log",
        tmp_path / "log.csv",
        "--json",
    ]
    assert_total(gr_papr("monitor", *flags), X)
    with (tmp_path / "log.csv").open() as file:
        assert [int(row["samples"]) for row in csv.DictReader(file)] == [50_000, 50_000, 20_000]
    assert_total(gr_papr("monitor", *flags, "--loop", "--duration", 0.3), np.tile(X, 3)[:300_000])


@pytest.mark.parametrize(
    "flags", [[], ["--gate", -30, "--oversample", 4], ["--band", "0:400k"], ["--backend", "python"]]
)
def test_it_gives_what_analyze_does(capture, flags):
    flags = ["--rate", "1M", "--json", *flags]
    expected = json.loads(gr_papr("analyze", capture, *flags).stdout)
    done = gr_papr("monitor", "--file", capture, "--interval", 0.007, *flags)
    total = json_lines(done.stdout)[-1]
    for key in ("samples", "total_samples", "peak_index", "clipped"):
        assert total[key] == expected[key], key
    for key in ("papr_db", "peak_db", "average_db"):
        assert_db(total[key], expected[key])


def test_a_replay_is_paced_by_its_rate(monkeypatch):
    from gnuradio.papr.radios import iterator_source

    class Clock:
        now = 100.0

        def monotonic(self):
            return self.now

        def sleep(self, seconds):
            self.now += seconds

    monkeypatch.setattr(iterator_source, "time", clock := Clock())
    source = iterator_source.IteratorSource(iter([np.ones(5000, np.float32)]), False, 1000.0)
    while source._work([], [np.empty(4096, np.float32)]) >= 0:
        pass
    assert clock.now == pytest.approx(105)


def test_what_a_replay_refuses(capture):
    assert "--rate" in gr_papr("monitor", "--file", capture).stderr
    assert (
        "also an input"
        in gr_papr("monitor", "--file", capture, "--rate", 1e6, "--log", capture).stderr
    )
    assert capture.read_bytes() == CU8.tobytes()


def test_a_log_that_cannot_be_written():
    done = gr_papr(
        "monitor", "--test-signal", "--duration", 0.1, "--interval", 0.02, "--log", "/dev/full"
    )
    assert (done.returncode, done.stderr.count("No space left"), "crest factor" in done.stdout) == (
        1,
        1,
        True,
    )


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_ctrl_c_prints_the_final_report(number):
    process = commands.start("monitor", "--test-signal", "--interval", 0.1)
    assert "PAPR" in process.stdout.readline()
    process.send_signal(number)
    done = commands.outcome(process)
    assert done.returncode == 0
    average = next(line for line in done.stdout.splitlines() if line.startswith("average"))
    assert_db(average.split()[1], -15, 0.01)


def test_the_terminal_readout():
    done, shown = commands.on_terminal(
        "stdout", "monitor", "--test-signal", "--gain", 12, "--duration", 0.3, "--interval", 0.1
    )
    assert done.returncode == 0
    for text in ("test signal, 1 MS/s", "now   PAPR", "CLIPPING", "since the start", "300,000"):
        assert text in shown
    assert shown.isascii()


def test_the_window(display):
    done = gr_papr("monitor", "--test-signal", "--gui", "--duration", 0.5, "--json")
    assert (done.returncode, json_lines(done.stdout)[-1]["samples"]) == (0, 500_000)


def test_closing_the_window_ends_the_program(display):
    close_soon = """from gnuradio.papr.dashboard.panel import Panel
refresh = Panel._refresh
Panel._refresh = lambda self: (refresh(self), self._traces[0].total.samples and self.close())"""
    done = gr_papr("monitor", "--test-signal", "--gui", before=close_soon)
    assert (done.returncode, "crest factor" in done.stdout) == (0, True)


def test_a_window_without_a_screen():
    done = gr_papr(
        "monitor", "--test-signal", "--gui", env={"DISPLAY": "", "QT_QPA_PLATFORM": "xcb"}
    )
    assert (done.returncode, "cannot open a window" in done.stderr) == (1, True)


def test_settling_counts_nowhere_nor_towards_the_duration(capture):
    flags = ["monitor", "--file", capture, "--rate", "1M", "--json", "--settle"]
    assert_total(gr_papr(*flags, 0.03, "--duration", 0.05), X[30_000:80_000])
    done = gr_papr(*flags, 0.12)
    assert (done.returncode, "before --settle had passed" in done.stderr) == (1, True)


@pytest.fixture
def neighbours(tmp_path):
    """At 1 MS/s: two equal tones about -300 kHz, and one that is 30 dB stronger at 200 kHz."""
    turns = 2j * np.pi * np.arange(200_000)
    x = 0.01 * (np.exp(-0.29 * turns) + np.exp(-0.31 * turns)) + 0.45 * np.exp(0.2 * turns)
    x.astype(np.complex64).tofile(tmp_path / "a.cf32")
    return ["--file", tmp_path / "a.cf32", "--rate", "1M", "--json"]


@pytest.mark.parametrize(
    "flags",
    [["--band", "-300k:50k"], ["--band", "99.7M:50k", "--freq", "100M", "--gui"]],
)
def test_a_band(neighbours, display, tmp_path, flags):
    log = tmp_path / "log.jsonl"
    done = gr_papr("monitor", *neighbours, *flags, "--log", log)
    for report in (json_lines(done.stdout)[-1], *json_lines(log.read_text())):
        assert_db([report["papr_db"], report["average_db"]], reference.db([2, 2e-4]), 0.05)
        assert (report["band_center"], report["band_width"]) == (-300e3, 50e3)


@pytest.mark.parametrize(
    ("flags", "text"),
    [
        (["--band", "99.7M:50k"], "give --freq"),
        (["--band", "480k:50k"], "--band"),
        (["--ppm", 3], "takes no --ppm"),
        (["--zmq-key", "a"], "takes no --zmq-key"),
    ],
)
def test_a_refused_run_starts_no_log(neighbours, tmp_path, flags, text):
    assert_refused(gr_papr("monitor", *neighbours, *flags, "--log", tmp_path / "log.csv"), text)
    assert not (tmp_path / "log.csv").exists()


def test_a_file_with_no_full_scale(tmp_path):
    np.savez(path := tmp_path / "a.npz", other=np.ones(100), volts=np.tile([3.0, 0], 500), fs=1e5)
    flags = ["monitor", "--file", path, "--signal", "volts"]
    plain = gr_papr(*flags).stdout
    assert ("PAPR   3.01" in plain, "clipped" in plain) == (True, False)
    total = assert_total(gr_papr(*flags, "--json"), np.tile([3.0, 0], 500))
    assert (total["unit"], total["clipped"]) == ("dB", 0)
    total = json_lines(gr_papr(*flags, "--json", "--ohms", 50, "--clip-level", 2).stdout)[-1]
    assert (total["unit"], total["clipped"]) == ("dBm", 500)
    assert_db(total["peak_db"], reference.db(1e3 * 3**2 / 50))
    done, shown = commands.on_terminal("stdout", *flags)
    assert (done.returncode, "now   PAPR" in shown, "dBFS" in shown) == (0, True, False)


def test_a_recordings_retunes_are_followed(tmp_path):
    captures = [{"core:sample_start": n * 1000, "core:frequency": n * 1e6} for n in range(3)]
    path, _ = files.sigmf_pair(
        tmp_path, np.ones(3000, np.complex64) / 2, "cf32_le", {"core:sample_rate": 1e5}, captures
    )
    flags = ["--interval", 0.01, "--loop", "--duration", 0.05, "--json"]
    *intervals, total = json_lines(gr_papr("monitor", "--file", path, *flags).stdout)
    assert [report["frequency"] for report in intervals] == [0, 1e6, 2e6, 0, 1e6]
    assert "retuned" in total["warnings"][-1]
