"""Each example, compiled with grcc and run as the program that it becomes."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import gr, papr
from gnuradio.papr.cli.installation import grc_search_path

from support import ROOT, commands, examples, reference, signals
from support.reference import assert_db, db

EXAMPLES = ROOT / "examples"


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


def test_each_example_has_a_test_and_a_note():
    tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    for path in EXAMPLES.glob("*.grc"):
        assert f"def test_{path.stem}(" in tests or path.name in tests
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
    spectra = np.fft.fft(signals.ofdm_symbols(4000, 192))
    powers = reference.power(np.fft.ifft(spectra, 4 * 256))
    ratios = powers.max(axis=1) / powers.mean(axis=1)
    assert_db(ofdm, reference.level_db(ratios, 0.1, 1), 0.15)
    assert single < ofdm - 2
    for report, level in zip(result["reports"], result["levels"], strict=True):
        assert report["papr_db"] > level + 0.5


def test_compact(run):
    quiet, loud = run("compact", {"level": -6})
    assert_db(float(quiet["numbers"][2]), -20, 0.05)
    assert (bool(quiet["led"]), bool(loud["led"])) == (False, True)


def test_backoff(run):
    _, gentle, hard = run("backoff", {"backoff": 30}, {"backoff": 0})
    assert_db(papr_of(gentle, 1), papr_of(gentle), 0.1)
    assert_db(hard["reports"][1]["peak_db"], 0, 0.05)
    assert papr_of(hard, 1) < papr_of(hard) - 5


def test_two_tone(run):
    _, gentle, hard = run("two_tone", {"drive_db": -30}, {"drive_db": 6})
    assert_db([papr_of(gentle), papr_of(hard), papr_of(gentle, 1)], 3.0103, 0.01)
    output = np.tanh(10 ** (6 / 20) * np.cos(2 * np.pi * np.arange(40) / 40))
    assert_db(papr_of(hard, 1), reference.whole(output)[0], 0.01)
    lines = np.abs(np.fft.fft(output)) ** 2
    assert_db(hard["imd3"], db(lines[1] / lines[3]), 0.01)


def test_bursts(run):
    sparse, dense = run("bursts", {"duty": 80})
    assert [r["reports"][0]["duty_cycle"] for r in (sparse, dense)] == pytest.approx(
        [0.1, 0.8], abs=0.01
    )
    assert_db([r["reports"][0]["average_db"] for r in (sparse, dense)], -20, 0.1)
    assert sparse["alarms"] == {"ungated_papr": True, "gated_papr": False}
    assert dense["alarms"] == {"ungated_papr": False, "gated_papr": False}


def test_interferer(run, tmp_path):
    run("interferer", *[{}] * 5)  # Each step takes 0.6 s or more, and it comes after 2.05 s.
    path = sorted((tmp_path / "papr_peaks").glob("*.sigmf-meta"))[0]
    recording = papr.load(path)
    pulse = recording.samples[abs(recording.samples) > 0.15]
    assert (len(recording.samples), len(pulse), recording.frequency) == (20_000, 200, 433.92e6)
    assert_db(reference.whole(pulse)[2], -10, 0.1)
    assert str(path) in (tmp_path / "papr_peaks.csv").read_text()


def test_recording(run):
    x = np.fromfile(EXAMPLES / "ofdm_bursts.cf32", np.complex64)
    (result,) = run("recording", folder=EXAMPLES)
    assert_db(papr_of(result), reference.whole(np.r_[x[500:2420], x[4300:6220]])[0], 0.02)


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


def test_grc_looks_for_blocks_where_it_is_told_to(monkeypatch, tmp_path):
    monkeypatch.setenv("GRC_BLOCKS_PATH", str(tmp_path))
    assert tmp_path in grc_search_path()

    def newer_config(version, install_prefix, version_parts=None, name=None, prefs=None):
        return SimpleNamespace(block_paths=[install_prefix])

    monkeypatch.setattr(import_module("gnuradio.grc.core.Config"), "Config", newer_config)
    assert grc_search_path() == [Path(gr.prefix())]
