"""The radio examples, compiled with grcc and run on the stand-ins."""

import csv
import json
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from gnuradio import papr

from support import ROOT, commands, examples, usrp
from support.graphs import wait_for
from support.radios import TONE_DB, TUNED
from support.reference import assert_db

FLOWGRAPHS = ["rtlsdr.grc", "rtlsdr_headless.grc", "usrp.grc"]


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    paths = [ROOT / "examples" / name for name in FLOWGRAPHS]
    return examples.compile_into(tmp_path_factory.mktemp("programs"), paths)


def logged(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def test_rtlsdr(programs, display, radio, tmp_path):
    station = 100.123_456e6, -27
    # A busy computer drops USB buffers, which are multiples of 256 samples. With whole cycles in
    # each, the phase does not jump there, and so the band's filter does not ring.
    tone = TUNED + 7 * 2.4e6 / 256
    dongle = radio(air=[(tone, TONE_DB + 20), station])
    steps = [{"gain": 30}, {"gain": 24, "freq": TUNED}, {"band": (tone - TUNED, 25e3)}]
    first, clipping, retuned, narrow = examples.run_window(
        programs / "papr_rtlsdr.py", tmp_path, *steps, env=dongle.env
    )
    reports = [result["reports"][0] for result in (first, retuned, narrow)]
    levels = [station[1] + 19.7, TONE_DB + 20 + 22.9, TONE_DB + 20 + 22.9]
    assert_db([report["average_db"] for report in reports], levels, 0.05)
    assert max(report["papr_db"] for report in reports) < 0.2
    assert [report["band_width"] for report in reports] == [None, None, 25e3]
    assert (first["led"], clipping["led"], narrow["alarms"]["stream_alarm"]) == (False, True, False)
    assert dongle.state().items() >= {"frequency": TUNED, "gain": 22.9}.items()

    rows = logged(tmp_path / "papr_rtlsdr_log.csv")
    assert {(row["lost"], row["time"]) for row in rows} == {("0", "")}
    assert set(column(rows, "radio_gain_db")) == {19.7, 29.7, 22.9}
    assert set(column(rows, "frequency")) == {100e6, TUNED}


def test_rtlsdr_headless(programs, radio, tmp_path):
    dongle = radio(air=[(TUNED - 301e3, -62), (TUNED + 501e3, -55)], stall_at=1, unplug_at=6)
    flags = ["--freq", "433.92M", "--gain", "50", "--band-center=-300k", "--band-width", "200k"]
    flags += ["--record-above=-1"]
    with (tmp_path / "err").open("w") as err:
        process = subprocess.Popen(
            [sys.executable, programs / "papr_rtlsdr_headless.py", *flags],
            env=commands.environment(dongle.env | {"DISPLAY": ""}),
            cwd=tmp_path,
            text=True,
            stdout=subprocess.PIPE,
            stderr=err,
        )
    try:
        wait_for(lambda: "no report for 5 s" in (tmp_path / "err").read_text(), 60)
        time.sleep(1)  # For the message to reach Message Debug, which in 3.10.12 prints at its end.
    finally:
        process.send_signal(signal.SIGINT)
        done = commands.outcome(process)
    assert (done.returncode, done.stdout.count("(active . #t)")) == (0, 1)
    assert "(timed_out . #t)" in done.stdout
    said = (tmp_path / "err").read_text()
    assert "Traceback" not in said
    assert "sO" in said, "the driver was to overflow"
    rows = logged(log := tmp_path / "papr_rtlsdr_log.csv")
    assert len(rows) >= 2
    assert_db(column(rows, "average_db"), -62 + 49.6, 0.05)
    facts = {(r["lost"], r["time"], r["radio_gain_db"], r["frequency"]) for r in rows}
    assert facts == {("0", "", "49.6", str(TUNED))}
    history = json.loads(commands.gr_papr("history", log, "--json").stdout)
    assert history["rows"] == sum(not row["recording"] for row in rows)
    assert papr.load(history["peaks"][0]["recording"]).frequency == TUNED


def test_usrp(programs, display, tmp_path):
    steps = [{"freq": 2.4e9}, {"gain": 10, "band": (1.25e6, 100e3)}, {"gain": 76}]
    results = examples.run_window(programs / "papr_usrp.py", tmp_path, *steps)
    first, retuned, quieter, clipping = (result["reports"][0] for result in results)
    assert_db([report["average_db"] for report in (first, retuned)], -20)
    assert_db([report["average_db"] for report in (quieter, clipping)], [-30, 20], 0.05)
    assert first["peak_db"] < -19.999
    after_start = 0.5 + usrp.OVERFLOW_LOSES / 5e6
    assert first["time"] - usrp.START_SECONDS == pytest.approx(after_start, abs=1e-6)
    assert (retuned["frequency"], quieter["band_width"]) == (2.4e9, 100e3)
    assert (results[0]["led"], results[-1]["led"]) == (False, True)
    for call in (["set_samp_rate", 5e6], ["set_center_freq", 2.4e9, 3e6, 0], ["set_gain", 10, 0]):
        assert call in results[-1]["usrp_calls"]
    rows = logged(tmp_path / "papr_usrp_log.csv")
    assert column(rows, "lost").sum() == usrp.OVERFLOW_LOSES
    assert set(column(rows, "radio_gain_db")) == {20, 10, 60}
