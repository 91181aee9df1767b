"""The burst gate, on arrays and streams."""

import numpy as np
import pytest
from gnuradio import papr
from hypothesis import given
from hypothesis import strategies as st

from support import reference, signals
from support.reference import assert_db, assert_same_report, db


def both_ways(x, **options):
    """Report on the whole array, and on it as a stream."""
    stream = papr.Statistics(**options)
    for piece in np.array_split(x, 17):
        stream.update(piece)
    return papr.measure(x, **options), stream.report()


@pytest.mark.parametrize("gate_db", ["auto", -3, -20, -200])
@pytest.mark.parametrize("start", [0, 437, 900])
def test_ones_for_a_tenth_of_the_time(backend, gate_db, start):
    x = np.tile(np.roll(np.arange(1000) < 100, start), 20).astype(np.float32)
    assert_db(papr.measure(x, backend=backend).papr_db, 10)
    for report in both_ways(x, gate_db=gate_db, backend=backend):
        assert (report.papr_db, report.duty_cycle, report.samples) == (0, 0.1, 2000)
        assert (report.peak_index, report.total_samples) == (start, 20_000)


@pytest.mark.parametrize("gate_db", ["auto", -19, -12, -6])
@pytest.mark.parametrize("period", [2300, 20_011])
def test_gaussian_bursts_in_noise(backend, gate_db, period):
    x, inside = signals.bursts(range(500, 400_000, period), 2000, 400_000)
    for report in both_ways(x, gate_db=gate_db, backend=backend):
        assert_db(report.average_db, db(reference.power(x[inside]).mean()), 0.1)
        assert report.duty_cycle == pytest.approx(inside.mean(), rel=0.01)


@pytest.mark.parametrize("starts", [[900_000], [0], [262_100, 700_000]])
def test_auto_finds_rare_bursts_and_takes_back_the_noise_before_them(backend, starts):
    x, inside = signals.bursts(starts, 2000, 1_000_000)
    halves = [papr.Statistics("auto", backend=backend).update(half) for half in np.split(x, 2)]
    for report in (
        *both_ways(x, gate_db="auto", backend=backend),
        halves[0].merge(halves[1]).report(),
    ):
        assert report.samples == pytest.approx(inside.sum(), rel=0.01)


def test_auto_keeps_a_weak_transmitter_beside_a_strong_one():
    x, inside = signals.bursts(range(1000, 100_000, 10_000), 2000, 100_000, over_noise_db=45)
    x[11_000:13_000] *= 0.05
    assert papr.measure(x, "auto").duty_cycle == pytest.approx(inside.mean(), rel=0.005)


def _continuous_signals():
    t = np.arange(300_000)
    yield "tone", signals.tone(len(t))
    yield "ofdm", signals.ofdm_symbols(1000, 256).ravel()
    for real in (False, True):
        for band in (1, 0.1, 0.01, 0.001):
            yield f"noise-{band}-{real}", signals.band_limited(len(t), band, real=real)
    for period in (64, 256, 300, 512, 1024, 4096, 50_000):
        yield f"two-tones-{period}", 1 + np.exp(2j * np.pi * t / period)
        yield f"real-tone-{period}", np.cos(2 * np.pi * t / period)
        yield f"am-{period}", 1 + 0.8 * np.cos(2 * np.pi * t / period)


@pytest.mark.parametrize("x", [pytest.param(x, id=name) for name, x in _continuous_signals()])
def test_auto_keeps_all_of_a_continuous_signal(x):
    for report in both_ways(x, gate_db="auto"):
        assert (report.duty_cycle, report.gate_db) == (1, None)
        assert_db(reference.figures(report), reference.whole(x))


def test_hysteresis_keeps_a_sag_and_does_not_open_on_it():
    x = np.repeat([0, 0.08, 0, 1, 0.08, 1, 0], 500)
    assert papr.measure(x, gate_db=-20).samples == 1500


@given(
    st.integers(0, 99), signals.cuts, st.sampled_from([-12, -2, "auto"]), st.sampled_from([1, 4])
)
def test_the_cuts_do_not_matter(backend, seed, cuts, gate_db, oversample):
    x, _ = signals.bursts(np.random.default_rng(seed).integers(0, 2100, 5), 90, 2100, seed=seed)
    options = {"gate_db": gate_db, "oversample": oversample, "backend": backend}
    stream = papr.Statistics(**options)
    for piece in np.split(x, cuts):
        stream.update(piece).report()
    assert_same_report(stream.report(), papr.Statistics(**options).update(x).report())


def test_the_gate_looks_at_the_signal_without_its_dc():
    x, inside = signals.bursts([5000, 30_000], 2000, 50_000)
    for report in both_ways(0.1 * x + 0.5, gate_db="auto", remove_dc=True):
        assert report.duty_cycle == pytest.approx(inside.mean(), rel=0.01)


def test_a_gate_that_never_opens_measures_nothing():
    report = papr.measure(np.full(1000, 0.01), gate_db=-10)
    assert (report.samples, report.duty_cycle, report.papr_db) == (0, 0, None)


def test_gaps_of_exact_zeros_in_a_recording():
    x = signals.recorded("esaver_gaps.cs8")
    report = papr.measure(x, "auto")
    assert report.duty_cycle == pytest.approx(np.mean(x != 0), abs=0.005)
    assert_db(report.average_db, db(reference.power(x[x != 0]).mean()), 0.1)


def test_ads_b_messages_are_kept_whole():
    # The recording's own gaps were cut to 32 samples, so it has no idle time until some is added.
    x = signals.recorded("adsb_modes1.cu8")[:20_000]
    assert papr.measure(x, "auto").duty_cycle == 1
    idle = 0.01 * signals.noise(20_000)
    report = papr.measure(np.concatenate([idle, x, idle]), "auto")
    assert report.samples == pytest.approx(len(x), rel=0.01)
