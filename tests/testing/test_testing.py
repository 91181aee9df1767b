"""papr.testing."""

import numpy as np
import pytest
from gnuradio import analog, blocks, papr

from support import graphs, signals
from support import transmitters as tx
from support.reference import assert_db, db

testing = papr.testing
SPIKE = np.array([0.1] * 99 + [1.0])
SPIKE_DB = db(1 / np.mean(SPIKE**2))


def test_a_finite_chain_of_floats(backend):
    report = testing.measure(graphs.source(SPIKE), blocks.multiply_const_ff(0.5), backend=backend)
    assert_db([report.papr_db, report.peak_db], [SPIKE_DB, db(0.25)])
    assert not report.is_complex


def test_an_endless_source_after_its_start_up():
    tone = analog.sig_source_c(1000, analog.GR_COS_WAVE, 100, 0.5)
    report = testing.measure(tone, blocks.delay(8, 50), samples=1000, skip=50, offset_db=1)
    assert report.samples == 1000
    assert_db([report.papr_db, report.average_db], [0, 1 + db(0.25)])


def test_vectors_and_ports():
    report = testing.measure(graphs.source(SPIKE, vlen=10), is_complex=False)
    assert_db(report.papr_db, SPIKE_DB)
    assert testing.measure((graphs.source(SPIKE + 0j, vlen=10), 0)).samples == 100


def test_a_stuck_graph_fails():
    with pytest.raises(AssertionError, match=r"did not finish in 0\.2 s"):
        testing.measure(graphs.Feeder(), samples=10, timeout=0.2)
    with pytest.raises(AssertionError, match="needs samples="):
        testing.measure(blocks.null_source(8), timeout=0.2)


def test_a_stream_that_ends_early_fails():
    with pytest.raises(AssertionError, match="after 100 of 200 samples"):
        testing.measure(graphs.source(SPIKE), samples=200)


def test_a_chain_that_gives_no_samples_of_ours():
    for chain in ([], [blocks.null_source(1)], [blocks.null_sink(8)], ["text"]):
        with pytest.raises((ValueError, TypeError), match="chain must"):
            testing.measure(*chain)


@pytest.mark.parametrize(
    ("check", "passing", "failing"),
    [
        (testing.assert_papr, [SPIKE_DB + 0.009], [SPIKE_DB - 0.011]),
        (testing.assert_papr_below, [SPIKE_DB + 0.001], [SPIKE_DB - 0.001]),
        (testing.assert_level, [0.1, SPIKE_DB - 20], [0.1, SPIKE_DB - 19.8]),
        (testing.assert_level_below, [0.1, SPIKE_DB - 19.9], [0.1, SPIKE_DB - 20.1]),
        (testing.assert_level_below, [0.1, 99], [0.01, 99]),
    ],
)
def test_each_assertion_passes_and_fails(check, passing, failing):
    check(SPIKE, *passing)
    with pytest.raises(AssertionError, match=r"(?s)the peak is at sample 99.*crest factor"):
        check(papr.measure(SPIKE), *failing)


def test_clipping():
    testing.assert_no_clipping(0.98 * SPIKE)
    with pytest.raises(AssertionError, match="1 of 100 samples clipped"):
        testing.assert_no_clipping(SPIKE)
    with pytest.warns(RuntimeWarning, match="cannot fail"):
        testing.assert_no_clipping(papr.measure(5 * SPIKE, clip_level=None))


@pytest.mark.filterwarnings("ignore:invalid samples")
def test_nothing_passes_on_no_samples_or_on_nan():
    with pytest.raises(AssertionError, match="no samples"):
        testing.assert_no_clipping([])
    with pytest.raises(AssertionError, match="NaN"):
        testing.assert_papr_below([0.5, np.nan], 99)
    with pytest.raises(ValueError, match="expected_db"):
        testing.assert_papr(signals.noise(9), np.nan)


def test_a_band(backend):
    wanted = tx.shifted(np.full(20_000, 0.01), 0.1) + tx.shifted(np.full(20_000, 0.01), 0.11)
    source = graphs.source(wanted + tx.noise_in(20_000, -0.2, 0.1) + 0.5)
    report = testing.measure(source, band=(105, 50), sample_rate=1000, backend=backend)
    assert_db([report.papr_db, report.average_db], db(np.array([2, 2e-4])), 0.05)
    assert (report.band_center, report.band_width, report.total_samples) == (105, 50, 20_000)


LEAKY = sum(
    10 ** (-down_db / 20) * tx.noise_in(40_000, center, 0.1, seed)
    for seed, (center, down_db) in enumerate([(-0.125, 60), (0, 0), (0.125, 50)])
)


@pytest.mark.parametrize("mirrored", [False, True])
def test_the_aclr_of_an_array_and_of_a_chain(mirrored):
    x = LEAKY.conj() if mirrored else LEAKY
    found = testing.spectrum(graphs.source(x), blocks.multiply_const_cc(0.1), sample_rate=1000)
    assert_db(found.band_power_db((0, 110)), -20, 0.05)
    for signal, rate in ((found, None), (x, 1000)):
        testing.assert_aclr_above(signal, (0, 110), 125, 49.9, sample_rate=rate)
        with pytest.raises(AssertionError, match=r"dB below the band .* at least 50\.1 dB"):
            testing.assert_aclr_above(signal, (0, 110), 125, 50.1, sample_rate=rate)


def test_no_aclr_passes_without_whole_valid_samples():
    with pytest.raises(AssertionError, match="after 100 of 200 samples"):
        testing.spectrum(graphs.source(SPIKE), sample_rate=1, samples=200)
    with pytest.raises(AssertionError, match="no valid samples"):
        testing.spectrum(graphs.source(SPIKE), sample_rate=1, skip=100)
    with pytest.raises(AssertionError, match="1 samples are NaN"):
        testing.assert_aclr_above(np.append(LEAKY, np.nan), (0, 0.1), 0.1, 0, sample_rate=1)
    with pytest.raises(TypeError, match="sample_rate must be"):
        testing.assert_aclr_above(LEAKY, (0, 0.1), 0.1, 0)
    with pytest.raises(TypeError, match=r"use testing\.spectrum"):
        testing.assert_aclr_above(papr.measure(LEAKY), (0, 0.1), 0.1, 0)
