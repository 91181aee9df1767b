"""`analyze` advises `--gate auto` or `--start` just where that leaves out what was promised."""

import gzip
import json
import re

import numpy as np
import pytest
from gnuradio import papr

from support import commands, public_recordings, signals, stock
from support.gating import keyed
from support.reference import assert_db, db, power

COUNT = 1_500_000
SHORTER_LIMITS = (
    "import gnuradio.papr.measurements.statistics.idle_time as i; i.LONG = 1; i._EXCERPT = 9000"
)


def with_gains(gains_db):
    return signals.noise(COUNT) * (10 ** (gains_db / 20)).astype(np.float32)


def scene(name):
    """Return the samples, and the share of them that is idle."""
    t = np.arange(COUNT)
    if name == "a decay":
        return with_gains(np.maximum(-20 - 150 * t / COUNT, -70)), 0
    if name == "a slow fade":
        return with_gains(-40 + 20 * np.cos(t / 70_000)), 0
    if name == "one transmission":
        return with_gains(np.where(abs(t - 600_000) < 150_000, -20, -60)), 0.8
    if name == "one short burst":
        return with_gains(np.where(abs(t - 470_000) < 500, -20, -60)), 0.999
    plan = keyed(100, 5000, 2500, -70, -40) + keyed(100, 5000, 2500, -50, -20)
    return signals.stretches(plan)[0], 2 / 3


def report_on(path, *flags, is_pipe=False, **options):
    with path.open("rb") as file:
        name = ["-", "--format", "cf32"] if is_pipe else [path]
        done = commands.gr_papr("analyze", *name, "--json", *flags, stdin=file, **options)
    return commands.json_lines(done.stdout)[0]


@pytest.mark.parametrize("way", ["file", "pipe", "long file", "long packed file"])
@pytest.mark.parametrize(
    "name", ["a decay", "a slow fade", "one transmission", "one short burst", "a step in gain"]
)
def test_the_advice_comes_true(tmp_path, name, way):
    x, idle = scene(name)
    data, path = x.tobytes(), tmp_path / "a.cf32"
    path.write_bytes(gzip.compress(data, 0) if "packed" in way else data)
    options = {"is_pipe": way == "pipe", "before": SHORTER_LIMITS * ("long" in way)}
    advice = re.search(r"idle (\d+)%", " ".join(report_on(path, **options)["warnings"]))
    assert bool(advice) == bool(idle)
    promised = int(advice[1]) / 100 if advice else 0
    left_out = 1 - report_on(path, "--gate", "auto", **options)["duty_cycle"]
    assert [promised, left_out] == pytest.approx([idle, idle], abs=0.03 if "long" in way else 0.01)


@pytest.mark.parametrize(
    ("length", "every", "over_db", "is_idle"),
    [
        pytest.param(4, 20_000, 25, False, id="spikes on a steady signal"),
        pytest.param(2000, 500_000, 20, True, id="a rare weak burst"),
        pytest.param(40, 4000, 40, True, id="the strong pulses of a radar"),
    ],
)
def test_analyze_and_scale_agree_on_what_is_idle(tmp_path, length, every, over_db, is_idle):
    is_on = (np.arange(COUNT) + every // 2) % every < length
    x = with_gains(np.full(COUNT, -60)) + np.complex64(10 ** (over_db / 20 - 3)) * is_on
    assert papr.measure(x, gate_db="auto").duty_cycle < 0.1
    x.tofile(path := tmp_path / "a.cf32")
    scaled = commands.gr_papr("scale", path, tmp_path / "b.cf32", "--average", -60, "--json")
    for said in report_on(path), commands.json_lines(scaled.stdout)[0]:
        assert any("idle" in text for text in said["warnings"]) == is_idle


def glitch(count=1_000_000):
    x = signals.noise(count) * np.float32(0.003)
    x[-120:] *= 10 ** (25 / 20)
    return x


def advised(report):
    (text,) = (text for text in report["warnings"] if "transient" in text)
    return re.search(r": (--.*) leaves it out", text)[1].split()


@pytest.mark.parametrize("way", ["file", "pipe", "long file"])
def test_a_glitch_at_the_end_is_no_burst(tmp_path, way):
    (x := glitch()).tofile(path := tmp_path / "a.cf32")
    options = {"is_pipe": way == "pipe", "before": SHORTER_LIMITS * ("long" in way)}
    report = report_on(path, **options)
    assert (len(report["warnings"]), advised(report)) == (1, ["--length", "999700"])
    after, powers = report_on(path, *advised(report), **options), power(x[:999_700])
    assert_db(after["papr_db"], db(powers.max() / powers.mean()))
    assert after["warnings"] == []


@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["--start", 100],
        ["--length", 60_000],
        ["--gate", "auto"],
        ["--oversample", 4],
        ["--rate", 1, "--band", "0:0.8"],
    ],
    ids=str,
)
def test_the_start_of_dvb_t(command, flags):
    stock.dvb_t(100_000).tofile("a.cf32")
    before = json.loads(command("analyze", "a.cf32", "--json", *flags).stdout)
    after = json.loads(command("analyze", "a.cf32", "--json", *flags, *advised(before)).stdout)
    assert before["peak_db"] > after["peak_db"] + 9 and after["papr_db"] < 12
    assert not any("transient" in text for text in after["warnings"])
    assert len({each["sample_offset"] + each["total_samples"] for each in (before, after)}) == 1


def test_bursts_with_a_glitch_get_both_warnings(command):
    x = glitch(200_000) * np.where(np.arange(200_000) % 10_000 < 5000, 0.01, 1)
    x.astype(np.complex64).tofile("a.cf32")
    said = command("analyze", "a.cf32").stdout
    assert "idle 50%" in said and said.count("a transient at the end") == 1


def test_a_lone_burst_at_the_end_gets_both_warnings(command):
    x = 0.01 * signals.noise(200_000) * np.where(np.arange(200_000) < 199_000, 1, 10)
    x.astype(np.complex64).tofile("a.cf32")
    said = command("analyze", "a.cf32").stdout
    assert "--gate auto" in said and "or a burst at the end" in said and "--length 198000" in said
    assert "transient" not in command("analyze", "a.cf32", "--gate", "auto").stdout


def test_scale_does_not_advise_a_gate_that_keeps_only_the_glitch(command):
    glitch().tofile("a.cf32")
    done = command("scale", "a.cf32", "b.cf32", "--average", -50, "--json")
    assert json.loads(done.stdout)["warnings"] == []


@pytest.mark.parametrize(
    "name", ["adsb_modes1.cu8", "enocean_dc.cf32", "wifi_11a_conducted.cs16", "lte_dl_1M92.cf32"]
)
def test_a_public_recording_has_no_transient(command, name):
    said = command("analyze", public_recordings.recording(name)).stdout
    assert "PAPR" in said and "transient" not in said
