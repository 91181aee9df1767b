"""papr.reduce_peaks, against float64 measurements of what it returns."""

import re
from functools import cache

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.signals.cfr.peak_reduction import PeakReducer

from support import transmitters as tx
from support.reference import db, power

MET_DB = 0.2
BAND = (0.1, 0.25)
LEVEL_CHANGES = "The level changes"
TWO_BANDS = [(-20e6, 18e6), (20e6, 18e6)]


@cache
def noise(count, seed=0):
    return tx.noise_in(count, *BAND, seed)


def share_outside_db(error, bands):
    inside = sum(tx.power_in(error, *band) for band in bands)
    return db(max(tx.power_in(error, 0, 1) / inside - 1, 1e-30))


@pytest.mark.parametrize("rate", [122.88e6, 30.72e6])
def test_lte(backend, rate):
    x = tx.lte(56, rate=rate)
    y = papr.reduce_peaks(x, 7, tx.LTE_BAND, rate, backend)
    assert (y.dtype, len(y)) == (np.complex64, len(x))
    assert tx.true_papr_db(y) <= 7.2
    assert tx.evm(x, y) <= 0.04
    # At the lower rate, as much of the adjacent bands as there is.
    side = min(18e6, rate / 2 - 11e6)
    for center in (-11e6 - side / 2, 11e6 + side / 2):
        assert db(tx.power_in(y, 0, 18e6 / rate) / tx.power_in(y, center / rate, side / rate)) >= 70


def test_two_carriers(backend):
    x = tx.two_carriers(28)
    y = papr.reduce_peaks(x, 7, TWO_BANDS, tx.LTE_RATE, backend)
    assert tx.true_papr_db(y) <= 7.2
    assert tx.evm(x, y) <= 0.053
    for band in TWO_BANDS:
        assert tx.aclr_db(y, *np.array([*band, tx.LTE_SPACING]) / tx.LTE_RATE) >= 70


@pytest.mark.parametrize(
    ("make", "band", "papr_db", "evm"),
    [
        (lambda: tx.noise_in(1 << 19, 0.125, 12.5 / 2400), (0.125, 12.5 / 2400), 7, 0.045),
        (lambda: tx.noise_in(100_000, -0.35, 0.2), (-0.35, 0.2), 7, 0.04),
        (lambda: tx.noise_in(100_000, 0.375, 0.2), (0.375, 0.2), 8, 0.02),
        (lambda: tx.noise_in(50_000, 0, 0.9), (0, 0.9), 6, 0.07),
        (lambda: tx.noise_in(100_000, 0, 0.1), (0, 0.3), 7, 0.04),
        (lambda: tx.shaped_qam(20_000, 4, 0.22), (0, 1.22 / 4), 5, 0.025),
        (lambda: tx.shaped_qam(20_000, 2, 0.35), (0, 1.35 / 2), 5, 0.02),
    ],
    ids=["narrow", "off center", "at the edge", "wide", "loose band", "QAM at 4", "QAM at 2"],
)
def test_other_signals_meet_the_target_within_their_band(backend, make, band, papr_db, evm):
    x = make()
    y = papr.reduce_peaks(x, papr_db, band, 1, backend)
    assert abs(tx.true_papr_db(y) - papr_db) <= MET_DB
    assert tx.evm(x, y) <= evm
    assert share_outside_db(y - x, [band]) < -70


def test_a_band_that_reaches_half_the_rate_is_said_to(backend):
    with pytest.warns(RuntimeWarning, match="raise the rate"):
        y = papr.reduce_peaks(tx.noise_in(50_000, 0, 1), 7, (0, 1), 1, backend)
    assert tx.true_papr_db(y) > 7.3


@pytest.mark.filterwarnings(f"ignore:.*{LEVEL_CHANGES}")
@pytest.mark.parametrize("bands", [[(0, 0.4)], [(0.1, 0.02), (-0.2, 0.2)]], ids=str)
def test_the_fades_of_a_narrow_signal_are_not_taken_for_changes_of_level(backend, bands):
    x = tx.noise_in(300_000, 0.1, 0.02) + 0.1 * tx.noise_in(300_000, -0.15, 0.1, 1)
    # At the start, the level rests on a twentieth as many independent values as the bands hold.
    assert abs(tx.true_papr_db(papr.reduce_peaks(x, 7, bands, 1, backend)[30_000:]) - 7.1) < 0.2


def test_real_samples_stay_real(backend):
    x = tx.noise_in(100_000, 0.2, 0.1).real
    y = papr.reduce_peaks(x, 10, (0.2, 0.1), 1, backend)
    assert y.dtype == np.float32
    assert abs(tx.true_papr_db(y) - 10) <= MET_DB
    assert share_outside_db(y - x, [(-0.2, 0.1), (0.2, 0.1)]) < -70


@pytest.mark.parametrize(
    "x",
    [
        noise(30_000),
        tx.shifted(np.ones(5000), 0.1),
        tx.shifted(tx.shaped_qam(2000, 8, 0.35), 0.1),
        np.zeros(5000, np.complex64),
        np.ones(1, np.complex64),
        np.zeros(0, np.complex64),
    ],
    ids=["noise", "tone", "QAM", "silence", "one sample", "none"],
)
def test_a_signal_under_the_target_passes_unchanged(backend, x):
    papr_db = tx.true_papr_db(x) + 0.1 if x[1:].any() else 3
    assert np.array_equal(papr.reduce_peaks(x, papr_db, BAND, 1, backend), x)


@pytest.mark.parametrize(("papr_db", "band"), [(0, BAND), (2, BAND), (7, (-0.3, 0.1))])
def test_a_target_out_of_reach_is_said(backend, papr_db, band):
    with pytest.warns(RuntimeWarning, match="out of reach"):
        y = papr.reduce_peaks(noise(20_000), papr_db, band, 1, backend)
    assert MET_DB < tx.true_papr_db(y) - papr_db < 20


@pytest.mark.parametrize("papr_db", [2.5, 2.75, 3, 3.25, 3.5, 4, 5])
def test_a_low_target_is_either_met_or_warned_of(backend, papr_db, recwarn):
    y = papr.reduce_peaks(noise(60_000), papr_db, BAND, 1, backend)
    assert bool(recwarn) == (tx.burst_papr_db(y, "edge") > papr_db + MET_DB)


@pytest.mark.parametrize("floor", [0, 1e-3])
def test_each_burst_has_its_own_target(backend, floor):
    x = floor * tx.noise_in(200_000, 0, 1)
    bursts = {30_000: 1.0, 70_011: 0.1, 110_000: 0.1, 130_000: 2.0, 180_000: 0.5}
    for seed, (start, amplitude) in enumerate(bursts.items()):
        x[start : start + 20_000] += amplitude * noise(20_000, seed)
    with pytest.warns(RuntimeWarning, match=LEVEL_CHANGES):
        y = papr.reduce_peaks(x, 7, BAND, 1, backend)
    for start in bursts:
        burst = slice(start, start + 20_000)
        inner = slice(start + 500, start + 19_500)
        assert abs(db(tx.true_peak(y[inner]) / power(y[burst]).mean()) - 7) <= MET_DB
        assert tx.evm(x[burst], y[burst]) < 0.05
        assert tx.evm(x[burst][:1000], y[burst][:1000]) < 0.08


@pytest.mark.filterwarnings("ignore:the target is out of reach")
@pytest.mark.parametrize("count", [40, 128, 200, 330, 500, 1000])
def test_a_short_burst_is_judged_by_its_own_power(backend, count):
    for x in np.split(noise(20 * count), 20):
        y = papr.reduce_peaks(x, 6, BAND, 1, backend)
        before, after = (db(power(z).max() / power(z).mean()) for z in (x, y))
        assert min(before, 6) - 0.7 < after < 6.7


def test_a_ceiling(backend):
    x = np.concatenate((0.1 * noise(20_000), 0.5 * noise(20_000, 1)))
    y = papr.reduce_peaks(x, None, BAND, 1, backend, ceiling_db=-1)
    assert -1.1 < db(tx.true_peak(y)) <= -1
    assert np.array_equal(y[:19_000], x[:19_000])
    with pytest.warns(RuntimeWarning, match=LEVEL_CHANGES):
        both = papr.reduce_peaks(x, 7, BAND, 1, backend, ceiling_db=-1)
    assert db(tx.true_peak(both)) <= -1
    assert tx.true_papr_db(both[:19_000]) <= 7 + MET_DB


@pytest.mark.parametrize("scale", [2.0**-45, 2.0**45])
def test_the_level_is_no_matter(backend, scale):
    y = papr.reduce_peaks(noise(20_000) * np.float32(scale), 7, BAND, 1, backend) / scale
    np.testing.assert_allclose(y, papr.reduce_peaks(noise(20_000), 7, BAND, 1, backend), atol=1e-3)


@pytest.mark.filterwarnings(f"ignore:.*{LEVEL_CHANGES}")
@pytest.mark.parametrize(
    "bands", [[BAND], [(0, 0.02)], [(0, 0.58)], [(0, 0.95)], [(-0.45, 0.05), (0.45, 0.05)]], ids=str
)
def test_each_target_gives_the_same_samples_however_the_stream_is_cut(target, bands):
    x = sum(tx.noise_in(60_000, *band, seed) for seed, band in enumerate(bands))
    x[20_000:25_000] *= 1e-3
    for start, count in ((100, 3), (30_000, 4), (30_020, 500), (41_000, 5), (59_000, 900)):
        x[start : start + count] = 0
    reducer = PeakReducer(6, bands, 1, target)
    pieces = np.split(x, np.cumsum([1, 7, 0, 4096, 1, 1, 30_001, 333]))
    y = np.concatenate([*map(reducer.push, pieces), reducer.finish()])
    assert np.array_equal(y, papr.reduce_peaks(x, 6, bands, 1, "python"))
    assert reducer.take_cost().evm == pytest.approx(tx.evm(x, y), rel=1e-4)


def test_invalid_samples_become_zero(backend):
    x, zeroed = noise(20_000).copy(), noise(20_000).copy()
    x[[0, 5000, 19_999]], zeroed[[0, 5000, 19_999]] = (np.nan, 1e20, np.inf), 0
    with pytest.warns(RuntimeWarning, match="become zero"):
        y = papr.reduce_peaks(x, 7, BAND, 1, backend)
    assert np.array_equal(y, papr.reduce_peaks(zeroed, 7, BAND, 1, backend))


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((None, BAND, 1), "there must be a target"),
        ((-1, BAND, 1), "papr_db must be"),
        ((7, BAND, None), "needs a sample_rate"),
        ((7, (0.4, 0.3), 1), "must lie within the signal"),
        ((7, [BAND, (0, 0)], 1), "width must be"),
        ((7, 65 * [BAND], 1), "at most 64 bands"),
        ((7, [], 1), r"must be \(center, width\)"),
        ((7, BAND, 1, "gpu"), "backend must be"),
    ],
)
def test_refusals(arguments, text):
    with pytest.raises((ValueError, TypeError), match=text):
        papr.reduce_peaks(noise(100), *arguments)


@pytest.mark.parametrize(("papr_db", "ceiling_db"), [(7, None), (None, 7)])
def test_peaks_that_another_carrier_leaves_between_the_samples_are_said(
    backend, papr_db, ceiling_db
):
    x = (tx.noise_in(50_000, 0.2, 0.1) + tx.noise_in(50_000, -0.2, 0.1, 1)) / np.float32(2**0.5)
    with pytest.warns(RuntimeWarning, match="outside the band") as caught:
        y = papr.reduce_peaks(x, papr_db, (0.2, 0.1), 1, backend, ceiling_db=ceiling_db)
    said = float(re.search(r"stay (\S+) dB", str(caught[0].message))[1])
    left = (tx.true_papr_db(y) if papr_db else db(tx.true_peak(y))) - 7
    assert left > 0.5
    assert abs(said - left) < MET_DB


@pytest.mark.parametrize("stretch", [37, 1000, 9000])
def test_a_drop_in_level_or_target_is_not_taken_for_such_peaks(backend, stretch):
    x = noise(60_000) * np.repeat(np.float32([1, 0.1, 0.01]), 20_000)
    reducer, costs = PeakReducer(8, BAND, 1, backend), []
    for start in range(0, len(x), stretch):
        reducer.push(x[start : start + stretch])
        costs.append(reducer.take_cost())
        if start < 30_000 <= start + stretch:
            reducer.set_target(6, None)
    assert sum(cost.samples for cost in costs) > len(x) - reducer.delay
    assert not any("outside" in (cost.shortfall or "") for cost in costs)
