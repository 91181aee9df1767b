"""Each example, compiled with grcc and run as the program that it becomes."""

import csv
import signal
import subprocess
import sys

import numpy as np
import pytest

from support import ROOT, commands, examples, reference, signals, usrp
from support.graphs import wait_for
from support.reference import assert_db, db

EXAMPLES = ROOT / "examples"
PERIOD = np.tile(np.array([[255, 127], [0, 127], [127, 127], [127, 127]], np.uint8), (1000, 1))
PERIOD_SAMPLES = ((PERIOD.ravel() - 127.4) / 128).view(complex)
PERIOD_PAPR_DB = reference.whole(PERIOD_SAMPLES - PERIOD_SAMPLES.mean())[0]


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    return examples.compile_into(tmp_path_factory.mktemp("programs"), EXAMPLES.glob("*.grc"))


@pytest.fixture
def run(programs, display, tmp_path):
    return lambda name, *steps, **options: examples.run_window(
        programs / f"papr_{name}.py", tmp_path, *steps, **options
    )


def papr_of(result, port=0):
    return result["reports"][port]["papr_db"]


def logged(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_each_example_has_a_test_and_a_note():
    tests = "".join(path.read_text() for path in (ROOT / "tests/project").glob("*.py"))
    for path in EXAMPLES.glob("*.grc"):
        assert f"def test_{path.stem}(" in tests
        assert "What to try" in path.read_text()


def test_meter(run):
    assert_db([result["level"] for result in run("meter", {"tones": 16})], [db(4), db(16)])


def test_tones(run):
    results = run("tones", {"second": 0.5}, {"tones": 64, "second": 1}, {"phases": "newman"})
    expected = [3.0103, 2.5527, 18.0618]
    assert_db([result["theory"] for result in results[:3]], expected)
    # The total may end within a period, which is up to a five-hundredth of it.
    assert_db([papr_of(result) for result in results[:3]], expected, 0.01)
    assert papr_of(results[3]) < 3


def test_ofdm(run):
    (result,) = run("ofdm")
    single, ofdm = result["levels"]
    ratios = reference.power(reference.upsampled(signals.ofdm_symbols(4000, 256), 4)).max(axis=1)
    assert_db(ofdm, reference.level_db(ratios, 0.1, 1), 0.15)
    assert single < ofdm - 2


def test_backoff(run):
    _, gentle, hard = run("backoff", {"backoff": 30}, {"backoff": 0})
    assert_db(papr_of(gentle, 1), papr_of(gentle), 0.1)
    assert_db(hard["reports"][1]["peak_db"], 0, 0.05)
    assert papr_of(hard, 1) < papr_of(hard) - 5


def test_bursts(run):
    sparse, dense = run("bursts", {"duty": 80})
    assert [r["reports"][0]["duty_cycle"] for r in (sparse, dense)] == pytest.approx(
        [0.1, 0.8], abs=0.01
    )
    assert_db([r["reports"][0]["average_db"] for r in (sparse, dense)], -20, 0.1)
    assert sparse["alarms"] == {"ungated_papr": True, "gated_papr": False}
    assert dense["alarms"] == {"ungated_papr": False, "gated_papr": False}


def test_recording(run):
    x = np.fromfile(EXAMPLES / "ofdm_bursts.cf32", np.complex64)
    (result,) = run("recording", folder=EXAMPLES)
    assert_db(papr_of(result), reference.whole(np.r_[x[500:2420], x[4300:6220]])[0], 0.02)


def test_rtlsdr(run, dongle, tmp_path):
    first, retuned, louder = run(
        "rtlsdr", {"freq": 433.9e6}, {"gain": 30}, env=dongle(PERIOD.tobytes(), loop=True)
    )
    assert_db([papr_of(result) for result in (first, retuned, louder)], PERIOD_PAPR_DB)
    assert (first["led"], retuned["reports"][0]["frequency"]) == (True, 433.9e6)
    offsets = [result["reports"][0]["sample_offset"] for result in (first, retuned, louder)]
    assert offsets[0] < offsets[1] < offsets[2]
    assert {"frequency 433900000.000000", "gain 30.000000"} <= set(
        (tmp_path / "dongle.calls").read_text().splitlines()
    )
    assert {float(row["frequency"]) for row in logged(tmp_path / "papr_rtlsdr_log.csv")} == {
        100e6,
        433.9e6,
    }


def test_rtlsdr_headless(programs, dongle, tmp_path):
    log = tmp_path / "papr_rtlsdr_log.csv"
    command = [sys.executable, programs / "papr_rtlsdr_headless.py", "--freq", "433.92M"]
    environment = commands.environment(dongle(PERIOD.tobytes(), loop=True) | {"DISPLAY": ""})
    process = subprocess.Popen(
        command, env=environment, cwd=tmp_path, text=True, stdout=subprocess.PIPE
    )
    try:
        wait_for(lambda: log.exists() and len(logged(log)) >= 2, 60)
    finally:
        process.send_signal(signal.SIGINT)
        done = commands.outcome(process)
    assert (done.returncode, done.stdout.count("(active . #t)")) == (0, 1)
    assert_db([row["papr_db"] for row in logged(log)], PERIOD_PAPR_DB)
    assert float(logged(log)[0]["frequency"]) == 433.92e6


def test_usrp(run, tmp_path):
    first, retuned, quieter, clipping = run("usrp", {"freq": 2.4e9}, {"gain": 10}, {"gain": 41})
    assert_db(
        [r["reports"][0]["peak_db"] for r in (first, retuned, quieter, clipping)],
        [-20, -20, -30, 1],
    )
    assert first["reports"][0]["time"] == usrp.START_SECONDS
    assert retuned["reports"][0]["frequency"] == 2.4e9
    assert (first["led"], clipping["led"]) == (False, True)
    for call in (["set_samp_rate", 5e6], ["set_center_freq", 2.4e9, 0], ["set_gain", 10, 0]):
        assert call in clipping["usrp_calls"]
    assert (
        sum(int(row["lost"]) for row in logged(tmp_path / "papr_usrp_log.csv"))
        == usrp.OVERFLOW_LOSES
    )


@pytest.mark.parametrize(
    "call", [("set_gain", ("high", 0)), ("set_samp_rate", (1e6, 0)), ("__init__", ("",))]
)
def test_the_usrp_stand_in_refuses_what_the_real_class_would(call):
    with pytest.raises(TypeError, match="does not take"):
        usrp.check_call(*call)


def test_the_demo():
    out = commands.checked(sys.executable, EXAMPLES / "demo.py", timeout=100)
    assert out.startswith("PAPR in dB")
    assert "64 tones in phase, real 21.072 21.072" in " ".join(out.split())


def test_the_test_to_copy_runs_under_gr_unittest(tmp_path):
    done = subprocess.run(
        [sys.executable, EXAMPLES / "test_my_flowgraph.py"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "Ran 2 tests" in done.stderr) == (0, True)
