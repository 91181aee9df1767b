"""The envelope of real samples."""

import pickle

import numpy as np
import pytest
from gnuradio import papr

from support import reference, signals
from support.reference import assert_db, assert_same_report, db

RATE, ENVELOPE_DB = 48e3, 0.05
TIMES = np.arange(48_000)


def tone(cycles_per_sample):
    return np.cos(2 * np.pi * cycles_per_sample * TIMES)


def inner(x, report, factor=1):
    ends = factor * (report.total_samples - report.samples) // 2
    return x[ends : len(x) - ends]


@pytest.mark.parametrize("frequency", [0.002, 0.0021, 0.0313, 0.25, 0.46, 0.498])
@pytest.mark.parametrize("oversample", [1, 4])
def test_a_tone_has_a_flat_envelope_of_its_own_power(backend, frequency, oversample):
    report = papr.measure(tone(frequency), oversample=oversample, envelope=True, backend=backend)
    assert_db(reference.figures(report), [0, -3.0103, -3.0103], 0.02)
    assert (report.envelope, report.is_complex, report.samples) == (True, False, 48_000 - 1024)


def test_two_tones(backend):
    report = papr.measure(tone(700 / RATE) + tone(1900 / RATE), envelope=True, backend=backend)
    assert_db(reference.figures(report), [3.0103, 3.0103, 0], 0.005)
    assert_db(report.passband_papr_db, 6.0206, 0.005)


@pytest.mark.parametrize("edges", [(96, 400), (300, 2700), (96, 23_904), (22_000, 23_904)])
@pytest.mark.parametrize("oversample", [1, 8])
def test_it_is_the_analytic_signal_by_fft(backend, edges, oversample):
    x = signals.audio(1 << 16, *edges)
    report = papr.measure(x, oversample=oversample, envelope=True, backend=backend)
    exact = inner(reference.upsampled(reference.envelope(x), oversample), report, oversample)
    assert_db(reference.figures(report), reference.whole(exact), ENVELOPE_DB)
    assert_db(report.level_db(0.01), reference.level_db(reference.power(exact), 0.01), ENVELOPE_DB)
    assert abs(report.peak_index - 512 - np.abs(exact).argmax() / oversample) < 3


@pytest.mark.parametrize("oversample", [1, 4])
@pytest.mark.parametrize(
    ("band", "edges", "neighbour"),
    [
        ((1500, 2400), (300, 2700), (3000, 9000)),
        ((-1500, 2400), (300, 2700), (3000, 9000)),
        ((1500, 3000), (100, 3000), (3400, 9000)),
        ((0, 6000), (100, 3000), (3700, 9000)),
        ((0, 600), (8, 300), (370, 900)),
        ((10_000, 200), (9900, 10_100), (10_130, 12_000)),
        ((22_000, 4000), (20_000, 23_900), (9000, 19_500)),
    ],
)
def test_in_a_band(backend, band, edges, neighbour, oversample):
    wanted = signals.audio(1 << 17, *edges)
    x = wanted + 30 * signals.audio(1 << 17, *neighbour, seed=1)
    options = {"band": band, "sample_rate": RATE, "backend": backend}
    report = papr.measure(x, oversample=oversample, envelope=True, **options)
    exact = inner(reference.upsampled(reference.envelope(wanted), oversample), report, oversample)
    assert_db(reference.figures(report), reference.whole(exact), ENVELOPE_DB)


@pytest.mark.parametrize("options", [{}, {"oversample": 4}, {"gate_db": -30.0, "remove_dc": 0.5}])
@pytest.mark.parametrize("size", [1, 7, 4096])
def test_however_the_stream_is_cut(backend, size, options):
    x = signals.audio(9000) + np.float32(options.get("remove_dc", 0.003))
    statistics = papr.Statistics(envelope=True, backend=backend, **options)
    for start in range(0, len(x), size):
        statistics.update(x[start : start + size])
        if start == 4096 // size * size:
            statistics.report()
            statistics = pickle.loads(pickle.dumps(statistics))
    assert_same_report(statistics.report(), papr.measure(x, envelope=True, **options))


@pytest.mark.parametrize("floor", [0, 1e-4])
@pytest.mark.parametrize("gate_db", ["auto", -45])
@pytest.mark.parametrize("band", [None, (1500, 2800)])
def test_under_a_gate(backend, floor, gate_db, band):
    times = np.arange(1 << 19)
    is_on = times % 32_768 >= 20_480
    ramped = np.convolve(is_on, np.hanning(51) / 25, "same")
    x = 0.1 * ramped * (np.cos(times * 0.13) + np.cos(times * 0.23))
    x += floor * signals.noise(len(x), real=True)
    report = papr.measure(x, gate_db, envelope=True, band=band, sample_rate=RATE, backend=backend)
    assert report.duty_cycle == pytest.approx(is_on.mean(), abs=0.005)
    assert_db(reference.figures(report), reference.whole(reference.envelope(x)[is_on]), 0.06)


def test_an_invalid_sample_takes_its_neighbours_along(backend):
    x = np.where(TIMES == 20_000, np.nan, tone(0.1))
    with pytest.warns(RuntimeWarning, match="invalid"):
        report = papr.measure(x, envelope=True, backend=backend)
    assert (report.invalid, report.samples) == (1, 48_000 - 1024 - 1025)
    assert_db(report.papr_db, 0)


def test_complex_samples_are_an_envelope_already():
    x = signals.noise(3000)
    merged = papr.Statistics(envelope=True).merge(papr.Statistics(envelope=True).update(x))
    for report in (papr.measure(x, envelope=True), merged.report()):
        assert (report.envelope, report.samples) == (False, 3000)
        assert_db(reference.figures(report), reference.whole(x))
    with pytest.raises(ValueError, match="all real or all complex"):
        merged.update(x.real)
    with pytest.raises(ValueError, match="same envelope"):
        merged.merge(papr.Statistics())


@pytest.mark.parametrize("x", [tone(0.001), tone(0.4992), tone(0.1) + 0.2])
def test_what_lies_beyond_the_filter_is_warned_of(x):
    with pytest.warns(RuntimeWarning, match="envelope is not exact"):
        papr.measure(x, oversample=4, envelope=True)
    with pytest.warns(RuntimeWarning, match="envelope is not exact"):
        papr.Statistics(envelope=True).update(x).report()


def test_a_band_makes_a_low_tone_exact():
    report = papr.measure(tone(0.001), envelope=True, band=(0, 1000), sample_rate=RATE)
    assert_db(report.papr_db, 0, 0.02)


def test_too_few_samples():
    with pytest.warns(RuntimeWarning, match="envelope's filter"):
        assert papr.measure(tone(0.1)[:1024], envelope=True).papr_db is None


def test_the_table_says_what_was_measured():
    text = " ".join(str(papr.measure(signals.audio(20_000), envelope=True)).split())
    assert "(of the envelope)" in text
    assert "(PEP, at sample" in text
    assert f"{db(np.log(10)):.2f} dB" in text  # Complex noise at 10 %, for the Gaussian column.
    assert "gain to clip" not in text


def test_the_reports_of_a_comparison():
    x = signals.audio(30_000)
    found = papr.compare(x, 2 * x, envelope=True)
    exact = inner(reference.envelope(x), found.reference)
    assert_db(reference.figures(found.reference), reference.whole(exact), ENVELOPE_DB)
    assert_db(found.gain_db, db(4))


@pytest.mark.parametrize("band", [(1500, 2400), (-1500, 2400)])
def test_the_back_off_is_that_of_the_envelope(band):
    x = signals.audio(1 << 16)
    exact = reference.envelope(x)[512:-512]
    assert_db(
        papr.back_off_db(x, max_evm=0.03, envelope=True),
        papr.back_off_db(exact, max_evm=0.03),
        0.02,
    )
    limit = {"min_aclr_db": 35, "spacing": 3000, "sample_rate": RATE}
    found = papr.back_off_db(x, band=band, envelope=True, **limit)
    exact = reference.envelope(x)[911:-911]  # A band so narrow has a longer filter.
    assert_db(found, papr.back_off_db(exact, band=(1500, 2400), **limit), 0.02)
