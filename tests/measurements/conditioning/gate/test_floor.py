"""The automatic gate follows the noise floor through time."""

import numpy as np
import pytest
from gnuradio import papr
from hypothesis import assume, given
from hypothesis import strategies as st

from support import signals
from support.gating import EDGE, assert_finds, found_in, keyed
from support.reference import assert_db

CASES = {
    "a weak link beside a strong one": 30
    * (keyed(1, 200, 7000, -60, -10) + keyed(1, 200, 2600, -60, -30)),
    "a step up": keyed(20, 5000, 2000, -60, -30) + keyed(20, 5000, 2000, -40, -10),
    "a step down": keyed(20, 5000, 2000, -40, -10) + keyed(20, 5000, 2000, -60, -30),
    "a step up and back": [
        part for gain in (0, 25, 0) for part in keyed(6, 3000, 1000, gain - 70, gain - 50)
    ],
    "noise that rises under the bursts": keyed(50, 5000, 2000, -60, -10)
    + keyed(50, 5000, 2000, -25, -10),
    "zeros first": [(100_000, None, False), *keyed(20, 5000, 2000, -40, -10)],
    "zeros, then a step down": [
        (3000, None, False),
        *keyed(9, 2000, 3000, -60, -20),
        *keyed(9, 2000, 3000, -75, -35),
    ],
    "a step up past the last burst": keyed(9, 4000, 700, -87, -70) + keyed(5, 4000, 700, -58, -41),
    "long bursts at the old floor's level": keyed(5, 3000, 20_000, -40, -20)
    + keyed(5, 3000, 20_000, -60, -40),
    "dropouts": 5
    * [
        (3000, -40, False),
        (900, None, False),
        *keyed(2, 900, 2000, -40, -10),
        (900, -40, False),
        (500, None, False),
    ],
    "near and far in silence": 9 * (keyed(1, 900, 2000, None, -10) + keyed(1, 900, 400, None, -80)),
    "a mute while it retunes": [
        *keyed(9, 5000, 2000, -40, -10),
        (900, -40, False),
        (400, -80, False),
        (40_000, -40, False),
    ],
    "one faint burst": [
        *keyed(99, 900, 900, -60, -20),
        *keyed(1, 900, 900, -60, -49),
        (900, -60, False),
    ],
    "slow keying": keyed(2, 600_000, 600_000, -50, -20),
    "slow keying from on": [(600_000, -20, True), *keyed(1, 600_000, 600_000, -50, -20)],
    "packets with a quieter half": 4
    * [(9000, -70, False), *4 * [(3000, -10, True), (3000, -30, True)]],
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("real", [False, True])
def test_each_kind_of_floor(backend, name, real):
    ways = ("file", "stream") if name.startswith("packets") else ("file", "stream", "meter")
    assert_finds(*signals.stretches(CASES[name], real=real), backend, ways)


def test_zeros_are_idle_time_with_the_dc_removed_too(backend):
    x, spans = signals.stretches(2 * CASES["zeros first"])
    assert_finds(x, spans, backend, remove_dc=True)


def test_a_file_follows_a_step_between_rare_bursts():
    plan = [
        *keyed(2, 400_000, 2000, -60, -30),
        (900, -60, False),
        *keyed(2, 400_000, 2000, -40, -10),
    ]
    x, spans = signals.stretches([*plan, (9000, -40, False)])
    assert_finds(x, spans, ways=["file"])
    assert papr.Statistics("auto").update(x).report().samples == pytest.approx(8000, abs=EDGE)


def test_a_floor_that_drifts():
    x, spans = signals.stretches(keyed(200, 3000, 1000, -60, -40))
    for gains in (np.logspace(0, 1.5, len(x)), np.logspace(1.5, 0, len(x))):
        assert_finds(x * gains.astype(np.float32), spans)


@given(
    floor_db=st.integers(-90, -40),
    contrasts=st.lists(st.integers(14, 55), min_size=1, max_size=3),
    length=st.integers(500, 12_000),
    idle=st.integers(200, 12_000),
    counts=st.tuples(st.integers(4, 25), st.integers(4, 25)),
    step_db=st.integers(-40, 40),
    zeros=st.sampled_from([0, 0, 3000, 300_000]),
    seed=st.integers(0, 999),
)
def test_levels_lengths_duty_cycles_and_steps(
    floor_db, contrasts, length, idle, counts, step_db, zeros, seed
):
    """The gain steps between a burst's end and the next one's start."""
    # A burst that is not clear of the floor across the step could be either.
    assume(all(abs(contrast - abs(step_db)) >= 10 for contrast in contrasts))
    plan = [(zeros, None, False)]
    for count, gain in zip(counts, (floor_db, floor_db + step_db), strict=True):
        for number in range(count):
            level = gain + contrasts[number % len(contrasts)]
            plan += [
                (idle // 2, gain, False),
                (length, level, True),
                (idle - idle // 2, gain, False),
            ]
    assert_finds(*signals.stretches(plan, seed), ways=["file"])


@pytest.mark.parametrize("depth_db", [20, 40])
@pytest.mark.parametrize("period", [3000, 40_000, 400_000])
def test_a_fading_signal_keeps_every_sample(depth_db, period):
    t = np.arange(800_000)
    fades = [10 ** (depth_db / 40 * np.cos(2 * np.pi * t / period))]
    fades.append(np.abs(signals.band_limited(len(t), 2 / period, seed=depth_db)))
    for fade in fades:
        x = signals.noise(len(t)) * fade.astype(np.float32)
        for way in ("file", "stream", "meter"):
            assert found_in(x, way)[0].tolist() == [[0, len(x)]], way


@pytest.mark.parametrize(
    "name", ["adsb_modes1.cu8", "esaver_gaps.cs8", "wifi_11a_conducted.cs16", "enocean_dc.cf32"]
)
def test_all_ways_agree_on_a_recording(name):
    x = signals.recorded(name)
    (spans, total), *others = (found_in(x, way) for way in ("file", "stream", "meter"))
    for found, report in others:
        assert len(found) == len(spans)
        assert_db(report.average_db, total.average_db, 0.01)
