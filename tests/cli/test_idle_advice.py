"""`gr_papr analyze` advises `--gate auto` just where that then leaves out what was promised."""

import gzip
import re

import numpy as np
import pytest
from gnuradio import papr

from support import commands, signals
from support.gating import keyed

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
