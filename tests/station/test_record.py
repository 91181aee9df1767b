"""`monitor --record`."""

import csv
import json
import os
from pathlib import Path

import numpy as np
import pytest
from gnuradio import papr

from support import signals
from support.commands import gr_papr, json_lines
from support.graphs import wait_for
from support.live_server import LOUD, RATE, LiveServer, level_db
from support.radios import assert_refused
from support.reference import assert_db
from support.watching import SLACK_SECONDS, seconds_of, watching

X = 0.01 * signals.noise(60_000)
SPIKES = [9_999, 30_000, 59_900]
X[SPIKES] = 0.9


@pytest.fixture
def replay(tmp_path):
    def run(*flags, x=X, **options):
        x.tofile(tmp_path / "in.cf32")
        usual = "--file", "in.cf32", "--rate", "100k", "--freq", "7M", "--interval", 0.1
        return gr_papr("monitor", *usual, "--log", "log.csv", *flags, cwd=tmp_path, **options)

    return run


def logged(folder):
    with (folder / "log.csv").open() as file:
        return list(csv.DictReader(file))


def test_each_row_over_the_limit_names_its_recording(replay, tmp_path, backend):
    flags = "--above", "papr_db=20", "--below", "peak_db=-10", "--hold", 9, "--backend", backend
    done = replay(*flags, "--record", "peaks", "--record-length", 0.05, "--json")
    rows = logged(tmp_path)
    assert [bool(row["recording"]) for row in rows] == [1, 0, 0, 1, 0, 1]
    assert [row["recording"] or "" for row in json_lines(done.stdout)[:-1]] == [
        row["recording"] for row in rows
    ]
    for row, peak in zip((row for row in rows if row["recording"]), SPIKES, strict=True):
        recording = papr.load(row["recording"])
        assert recording.samples.tobytes() == X[peak - 2500 : peak + 2500].tobytes()
        assert (recording.sample_rate, recording.frequency) == (100e3, 7e6)
        metadata = json.loads(Path(row["recording"]).read_text())
        assert metadata["global"]["papr:report"]["peak_at"] == row["peak_at"]
        first = seconds_of(metadata["captures"][0]["core:datetime"].replace("Z", "+00:00"))
        assert first + 0.025 == pytest.approx(seconds_of(row["peak_at"]), abs=0.0011)
    assert (done.returncode, "warning" in done.stderr) == (3, False)
    assert done.stderr.endswith(f"recordings written to {tmp_path / 'peaks'}: 3\n")


def test_each_band_records_its_own_peak(replay, tmp_path):
    x = 0.001 * signals.noise(60_000)
    for at, cycles in ((15_000, 0.2), (44_000, -0.2)):
        x[at - 200 : at + 201] += 0.5 * np.hanning(401) * signals.tone(401, cycles)
    bands = "--band", "up=20k:10k", "--band", "down=-20k:10k"
    done = replay(*bands, "--above", "peak_db=-10", "--record", ".", x=x)
    rows = [row for row in logged(tmp_path) if row["recording"]]
    assert [(row["label"], round(int(row["peak_index"]), -2)) for row in rows] == [
        ("up", 15_000),
        ("down", 44_000),
    ]
    for row in rows:
        peak, name = int(row["peak_index"]), os.path.basename(row["recording"])
        assert papr.load(row["recording"]).samples.tobytes() == x[peak - 1000 :][:2000].tobytes()
        assert (name.endswith(f"Z_{row['label']}.sigmf-meta"), name in done.stdout) == (True, True)


def test_at_the_limit_it_says_so_once_and_names_no_missing_file(replay, tmp_path):
    done = replay("--above", "papr_db=20", "--record", "peaks", "--record-limit", "20k", "--json")
    assert [bool(row["recording"]) for row in logged(tmp_path)] == [1, 0, 0, 0, 0, 0]
    assert (done.returncode, done.stderr.count("raise --record-limit")) == (3, 1)
    assert json_lines(done.stdout)[-1]["warnings"][-1] == "recordings dropped: 2"


def test_a_stuck_disk_costs_no_row(replay, tmp_path):
    stuck = "import os, time; os.fsync = lambda _: time.sleep(1000)"
    done = replay("--above", "papr_db=20", "--record", "peaks", before=stuck)
    assert [row["recording"] for row in logged(tmp_path)] == [""] * 6
    assert (done.returncode, done.stderr.count("disk is too slow")) == (3, 1)
    assert "recordings dropped: 3" in done.stderr


def test_it_goes_on_after_a_reconnection(tmp_path):
    flags = "--rate", RATE, "--reconnect", "--above", "peak_db=-6", "--record", tmp_path
    with LiveServer() as server, watching("--rtl-tcp", server.address, *flags) as run:
        for turn in (1, 2):
            run.wait_for_rows(3)
            server.peak()
            wait_for(lambda turn=turn: sum(bool(row["recording"]) for row in run.rows) == turn)
            if turn == 1:
                server.fail("dead", 0.5)
                run.wait_for_text("samples arrive again")
        assert run.end() == 3
    rows = [row for row in run.rows if row["recording"]]
    for row, (sent_at, _) in zip(rows, server.peaks, strict=True):
        report = papr.measure(papr.load(row["recording"]).samples)
        assert (report.samples, report.peak_index) == (20_000, 10_000)
        assert_db(report.peak_db, level_db(LOUD))
        assert seconds_of(row["peak_at"]) == pytest.approx(sent_at, abs=SLACK_SECONDS)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--record peaks --below peak_db=0", "--record needs an --above"),
        ("--above peak_db=0 --record-limit 1M", "need --record FOLDER"),
        ("--above peak_db=0 --record in.cf32", "is a file"),
        ("--above peak_db=0 --record in.cf32/peaks", "Not a directory"),
        (
            "--above peak_db=0 --record peaks --record-length 1000",
            "--record-length must be at most",
        ),
    ],
)
def test_wrong_flags(replay, flags, words):
    assert_refused(replay(*flags.split()), words)
