"""Scenes that each fail without one rule of the automatic gate. test_floor.py has others."""

import functools
import itertools

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.inputs.statistics_options import StatisticsOptions
from gnuradio.papr.measurements.conditioning.gate import floor_tracker
from gnuradio.papr.measurements.conditioning.gate.floor_tracker import FloorTracker, State
from gnuradio.papr.measurements.conditioning.gate.provisional import Provisional
from gnuradio.papr.measurements.statistics.bursts import GatedBursts
from gnuradio.papr.measurements.statistics.stream import StreamStatistics

from support import reference, signals
from support.gating import EDGE, assert_finds, found_in, keyed
from support.reference import assert_db

WAYS = "file", "stream", "meter"


def test_the_states_in_turn():
    tracker, states = FloorTracker(1024, True), []
    for levels in ([280] * 99, [0] * 99, ([250] * 99 + [280] * 99) * 9):
        tracker.push(np.array(levels, np.int16), 16)
        states.append(tracker.state)
    assert states == [State.SEARCHING, State.SILENCE, State.NOISE]
    assert tracker.changes[-1][1] == -50 + 7


def test_a_step_up_just_before_the_end():
    plan = keyed(20, 2000, 1000, -70, -35) + keyed(2, 2000, 1000, -50, -15) + [(2000, -50, False)]
    assert_finds(*signals.stretches(plan))


def test_a_step_up_long_before_the_next_burst():
    """Most of the new floor's levels are by then only in a histogram."""
    plan = [*keyed(9, 2000, 1000, -70, -35), (2000, -70, False)]
    plan += [*keyed(1, 1_200_000, 1000, -50, -15), (9000, -50, False)]
    assert_finds(*signals.stretches(plan), ways=["file"])


def test_a_step_up_before_a_very_long_burst():
    """Its start and its end are never both among the levels that are kept."""
    plan = [*keyed(9, 2000, 1000, -70, -35), (2000, -70, False)]
    plan += [*keyed(1, 9000, 1_200_000, -50, -15), (9000, -50, False)]
    assert_finds(*signals.stretches(plan), ways=["file"])


def test_a_floor_that_creeps_up_with_no_burst_to_show_it():
    plan = keyed(9, 2000, 1000, -70, -35) + [
        (300_000, level, False) for level in range(-67, -54, 3)
    ]
    assert_finds(*signals.stretches(plan))


def test_a_floor_that_drifts_down_quickly():
    x, spans = signals.stretches(keyed(60, 3000, 1000, -40, -24))
    x, spans = np.tile(x, 2), np.concatenate((spans, spans + len(x)))
    gains_db = np.interp(np.arange(len(x)), [150_000, len(x)], [0, -40])
    assert_finds(x * 10 ** (gains_db / 20).astype(np.float32), spans)


def test_the_fades_of_narrow_noise_are_no_step_down():
    x, spans = signals.stretches(keyed(20, 15_000, 2000, None, -20))
    for seed in range(8):
        noise = 0.001 * signals.band_limited(len(x), 0.01, seed)
        for way in WAYS:
            assert found_in(x + noise, way)[0].shape == spans.shape, (seed, way)


def test_bursts_with_slow_edges():
    """An edge of 5000 samples is still abrupt beside gaps that are fourteen times as long."""
    inside = np.tile(np.arange(100_000) >= 70_000, 4)
    gains_db = 20 * np.convolve(inside, np.full(5000, 1 / 5000), "same") - 60
    x = signals.noise(len(inside)) * 10 ** (gains_db / 20).astype(np.float32)
    for way in WAYS:
        found, total = found_in(x, way)
        assert len(found) == 4
        assert 0.3 < total.duty_cycle < 0.3 + 5000 / 100_000


def test_two_levels_that_lie_close_together_are_one_signal():
    x, _ = signals.stretches(keyed(50, 2000, 2000, -20, -12.5))
    for way in WAYS:
        assert found_in(x, way)[0].tolist() == [[0, len(x)]], way


def test_the_meter_takes_no_floor_from_one_short_dip():
    """It would do so before it knew that the signal dwells at that level too."""
    x, _ = signals.stretches([(8000, -20, True), (160, -35, True), (9000, -20, True)])
    x = np.concatenate((x, signals.noise(200_000, 1) * np.logspace(-1, -2.5, 200_000)))
    assert found_in(x.astype(np.complex64), "meter")[0].tolist() == [[0, len(x)]]


@pytest.mark.parametrize("floor_db", [None, -120])
def test_the_tail_of_a_filter_is_left_out(floor_db):
    plan = 9 * [(2000, floor_db, False), (2000, -10, True), (300, -70, False)]
    assert_finds(*signals.stretches(plan))


@pytest.mark.parametrize("floor_db", [None, -120])
@pytest.mark.parametrize(("under_db", "is_kept"), [(44, True), (49, False)])
def test_the_gate_lies_45_db_under_the_weakest_burst(floor_db, under_db, is_kept):
    """It closes 3 dB under its level. The tones have the same power at each sample."""
    x, _ = signals.stretches([(9 * 6000, floor_db, False)])
    levels_db = np.tile(np.repeat([-np.inf, -20, -20 - under_db], [3000, 2000, 1000]), 9)
    x = x + (10 ** (levels_db / 20) * signals.tone(len(x), 0.01)).astype(np.complex64)
    for way in WAYS:
        found, total = found_in(x, way)
        assert total.gate_db == -20 - 45, way
        assert np.diff(found).ravel() == pytest.approx([2000 + 1000 * is_kept] * 9, abs=EDGE), way


def test_the_meter_reports_promptly_after_zeros():
    x, spans = signals.stretches([(3000, None, False), *keyed(12, 5000, 2000, -40, -10)])
    options = StatisticsOptions.checked(gate_db="auto")
    reports = GatedBursts(StreamStatistics(options, low_latency=True)).push(x)
    assert len(reports) >= 9
    assert abs(reports[8].sample_offset - spans[8, 0]) <= EDGE


@pytest.mark.parametrize(
    "plan",
    [
        keyed(50, 1000, 1000, None, -10),
        50 * [(1000, None, False), (150, -10, True), (150, -30, True)],
        keyed(50, 1000, 1000, -50, -10) + keyed(1, 1000, 0, -50, -10),
    ],
    ids=["even in silence", "short in silence", "in noise"],
)
def test_plain_bursts_are_not_searched_for_a_floor(monkeypatch, plan):
    monkeypatch.setattr(floor_tracker, "floor_within", None)
    assert_finds(*signals.stretches(plan), ways=["file"])


def test_nothing_but_zeros_has_no_idle_time():
    report = papr.measure(np.zeros(300_000), "auto")
    assert (report.samples, report.gate_db) == (300_000, None)


def test_far_bursts_in_silence_stay_when_stronger_noise_begins():
    plan = keyed(9, 2000, 2000, None, -80) + keyed(1, 2000, 0, None, 0)
    plan += [*keyed(9, 2000, 2000, -40, -10), (900, -40, False), (900, None, False)]
    assert_finds(*signals.stretches(plan))


def test_a_steady_floor_is_taken_from_all_its_levels():
    x, _ = signals.stretches(keyed(5, 2000, 2000, -61, -30) + keyed(50, 2000, 2000, -60, -30))
    assert papr.measure(x, "auto").gate_db == -60 + 8


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_parts_that_are_all_noise_or_all_burst_merge_in_any_order(order):
    parts = [signals.noise(50_000, seed) * gain for seed, gain in enumerate((0.001, 0.001, 0.1))]
    each = (papr.Statistics("auto").update(parts[index]) for index in order)
    report = functools.reduce(papr.Statistics.merge, each, papr.Statistics("auto")).report()
    assert report.samples == 50_000
    assert_db(reference.figures(report), reference.whole(parts[2]))


def test_a_part_that_is_all_zeros_merges_as_idle_time():
    burst = signals.noise(5000)
    total = papr.Statistics("auto").update(burst)
    total.merge(papr.Statistics("auto").update(np.zeros(5000, np.complex64)))
    assert total.report().samples == len(burst)


def keyed_tone_in_codes(noise, dc=0j, amplitude=40):
    """`noise` is in codes RMS, of I and of Q."""
    inside = np.tile(np.arange(20_000) >= 15_000, 20)
    tone = amplitude * inside * signals.tone(len(inside), 0.0137)
    codes = np.round(tone + dc + noise * np.sqrt(2) * signals.noise(len(inside)))
    edges = np.flatnonzero(np.diff(inside, prepend=False, append=False))
    return codes.astype(np.complex64), edges.reshape(-1, 2)


@pytest.mark.parametrize("noise", [0.12, 0.18, 0.25, 0.33, 0.4, 0.7])
@pytest.mark.parametrize("real", [False, True])
def test_noise_under_one_code(backend, noise, real):
    codes, spans = keyed_tone_in_codes(noise)
    x = (codes.real if real else codes) / 128
    assert_finds(x, spans, backend)
    report = papr.measure(x, "auto", backend=backend)
    assert report.duty_cycle == pytest.approx(0.25, abs=0.001)
    assert_db(report.papr_db, reference.whole(x.reshape(20, -1)[:, 15_000:].ravel())[0], 0.02)


@pytest.mark.parametrize("scale", [1, 127, 32768])
def test_noise_under_one_code_at_any_scale(scale):
    codes, spans = keyed_tone_in_codes(0.2, dc=3 + 5j)
    dc = (3 + 5j) / scale
    found, _ = found_in(codes / np.float32(scale), "file", remove_dc=dc)
    assert found.shape == spans.shape
    assert np.abs(found - spans).max() <= EDGE


@pytest.mark.parametrize("noise", np.arange(0.22, 0.29, 0.005).round(3))
def test_noise_under_one_code_with_the_dc_removed(noise):
    """Now and then there is no flicker for long enough to look like a floor."""
    codes, spans = keyed_tone_in_codes(noise)
    for way in WAYS:
        found, _ = found_in((codes - (0.4 + 0.4j)) / 128, way, remove_dc=True)
        assert found.shape == spans.shape, way


def test_a_merged_total_reports_the_level_over_the_codes():
    part = papr.Statistics("auto").update(keyed_tone_in_codes(0.18)[0] / 128)
    total = papr.Statistics("auto").merge(part).report()
    assert total.gate_db == round(reference.db(128.0**-2 / 2))


def test_the_meter_knows_a_converters_step_before_the_first_burst():
    codes, spans = keyed_tone_in_codes(0.2)
    x = np.concatenate((np.tile(codes[:15_000], 4), codes)) / 128
    assert_finds(x, spans + 60_000)


def test_a_burst_of_less_than_one_code_shows_in_a_narrow_band():
    codes, _ = keyed_tone_in_codes(0.25, amplitude=0.6)
    report = papr.measure(codes / 128, "auto", band=(13_700, 20_000), sample_rate=1e6)
    assert report.duty_cycle == pytest.approx(0.25, abs=0.03)


@pytest.mark.parametrize("amplitude", [1, 0.003])
def test_single_pulses_in_silence_are_no_noise(amplitude):
    x = amplitude * (np.arange(100_000) % 1000 == 500).astype(np.float32)
    assert papr.measure(x, "auto").samples == 100


def test_weak_pulses_in_silence_are_no_noise():
    x = np.tile(np.repeat([0, 1, 0, 0.1], [980, 20, 980, 20]), 50).astype(np.float32)
    assert papr.measure(x, "auto").samples == 2000


def test_clicks_do_not_hide_later_bursts_that_are_weaker_than_they():
    x, spans = signals.stretches([(300_000, None, False), *keyed(9, 2000, 2000, None, -50)])
    x[1000:100_000:4000] = 1 / 128
    for way in WAYS:
        assert np.abs(found_in(x, way)[0][-9:] - spans).max() <= EDGE, way


def test_only_what_was_let_through_shows_whether_a_provisional_stretch_was_idle():
    stretch = Provisional(0).extended(np.array([0.001] * 99 + [4], np.float32), closing_power=0.5)
    assert (stretch.was_idle(3.9), stretch.was_idle(4.1)) == (False, True)
