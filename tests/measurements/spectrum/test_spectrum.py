"""papr.spectrum."""

import tracemalloc

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.kernels.backends import kernels
from gnuradio.papr.measurements.spectrum.running import RunningSpectrum

from support import transmitters as tx
from support.public_recordings import recording
from support.reference import assert_db, db, power

SPECTRUM_DB = 0.05


def tone(count, cycles_per_sample, amplitude=1.0):
    return tx.shifted(np.full(count, amplitude), cycles_per_sample)


@pytest.mark.parametrize("count", [3000, 100_001, 1_200_000])
def test_tones_have_their_power_at_their_frequency(count, backend):
    found = papr.spectrum(tone(count, 0.1234, 0.5) + tone(count, -0.3, 0.01), 1e6, backend=backend)
    assert_db(found.band_power_db((123.4e3, 50e3)), db(0.25))
    assert_db(found.band_power_db((-300e3, 50e3)), -40, 0.01)
    assert found.band_power_db((0, 50e3)) < -90
    step = found.frequencies[1] - found.frequencies[0]
    assert abs(found.frequencies[np.argmax(found.power_db)] - 123.4e3) <= step / 2
    assert_db(db(np.sum(10 ** (found.power_db / 10))), db(0.2501), 0.01)


def test_a_real_tone_lies_above_zero_with_its_mirror_image():
    found = papr.spectrum(tone(50_000, 0.2).real, 48e3)
    assert (found.frequencies[0], found.frequencies[-1]) == (0, 24e3)
    assert_db([found.band_power_db((9600, 2000)), found.band_power_db((-9600, 2000))], db(0.5))
    assert abs(found.occupied_band().center - 9600) < 5


@pytest.mark.parametrize("start", [0, 300, 400_000, 996_000])
def test_a_burst_weighs_the_same_wherever_it_lies(start):
    x = np.zeros(1_000_000, np.complex64)
    x[start : start + 4000] = tx.noise_in(4000, 0.1, 0.1) * np.hanning(4000) ** 0.25
    assert_db(papr.spectrum(x, 1).band_power_db((0.1, 0.2)), db(power(x).mean()), SPECTRUM_DB)


@pytest.mark.parametrize("count", [30_000, 1_000_000])
@pytest.mark.parametrize("aclr_db", [20, 45, 70])
def test_aclr(count, aclr_db, backend):
    lower, main, upper = (tx.noise_in(count, 0.05 + 0.16 * n, 0.14, seed=n + 1) for n in (-1, 0, 1))
    x = main + lower * 10 ** (-aclr_db / 20) + upper * 10 ** (-(aclr_db - 6) / 20)
    found = papr.spectrum(x, 100, backend=backend).aclr_db((5, 14.4), 16)
    assert_db(found, [aclr_db, aclr_db - 6], SPECTRUM_DB)


def touching(count, seed=0):
    """Noise in a quarter of the rate, between neighbours that are 45 dB weaker."""
    lower, main, upper = (tx.noise_in(count, 0.25 * n, 0.25, seed + n + 1) for n in (-1, 0, 1))
    return main + (lower + upper) * 10 ** (-45 / 20)


@pytest.mark.parametrize("seed", [0, 5, 9])
@pytest.mark.parametrize("count", [5000, 20_000, 100_000, 1_000_000])
def test_touching_bands_read_no_worse_than_under_one_hann_window(count, seed, backend, recwarn):
    x = touching(count, seed)
    found = papr.spectrum(x, 1, backend=backend).aclr_db((0, 0.25), 0.25)
    powers, f = np.abs(np.fft.fft(x * np.hanning(count))) ** 2, np.fft.fftfreq(count)
    lower, main, upper = (powers[np.abs(f - 0.25 * n) < 0.125].sum() for n in (-1, 0, 1))
    assert all(
        np.abs(np.array(found) - 45) < np.abs(db(main / np.array([lower, upper])) - 45) + 0.1
    )
    is_warned = any("lower bound" in str(warning.message) for warning in recwarn)
    assert is_warned or np.allclose(found, 45, atol=0.2)
    assert is_warned == (count == 5000) or count == 20_000


@pytest.mark.parametrize("count", [3000, 30_000])
@pytest.mark.parametrize("share", [0.9, 0.95, 0.98])
def test_a_guard_band_gets_no_warning(count, share):
    x = tx.noise_in(count, 0, 0.2 * share) + 1e-3 * tx.noise_in(count, 0.2, 0.2 * share, 1)
    assert_db(papr.spectrum(x, 1).aclr_db((0, 0.2 * share), 0.2)[1], 60, 0.5)


def test_a_dirty_burst_at_the_start_is_not_tapered_away():
    x = touching(200_000)
    x[:10_000] += 0.1 * tx.noise_in(10_000, 0.25, 0.2, 7)
    expected = -db(10**-4.5 + 0.01 / 20)
    assert_db(papr.spectrum(x, 1).aclr_db((0, 0.25), 0.25)[1], expected, 0.1)


def test_leakage_is_no_reason_to_refuse_a_back_off():
    limits = {"min_aclr_db": 43, "band": (0, 0.25), "spacing": 0.25, "sample_rate": 1}
    short, long = (papr.back_off_db(touching(count, 5), **limits) for count in (5000, 200_000))
    assert_db(short, long, 1)
    with pytest.raises(ValueError, match=r"the signal's own is 4[45]\."):
        papr.back_off_db(touching(5000, 5), **limits | {"min_aclr_db": 47})


def test_a_measured_amplifier_whose_bands_touch():
    found = papr.spectrum(papr.load(recording("amplifier_output.csv")).samples, 800e6)
    assert_db(found.aclr_db((0, 200e6), 200e6), [33.9, 31.8], 0.5)


@pytest.mark.parametrize("size", [64, 4096, 8192, 1 << 18])
@pytest.mark.parametrize("is_complex", [True, False])
def test_each_backend_adds_up_the_same_periodograms(target, size, is_complex):
    x, window = tx.noise_in(2 * size, 0, 1), np.hanning(size - 9).astype(np.float32)
    x = x if is_complex else x.real.copy()
    transform = kernels(target).Transform(size)
    transform.add(x, window, size // 2, total := np.zeros(size))
    frames = np.array([x[at:][: len(window)] for at in (0, size // 2, size)], complex)
    expected = np.sum(np.abs(np.fft.fft(frames * window, size)) ** 2, axis=0)
    found = total.reshape(transform.rows, -1).T.ravel()
    np.testing.assert_allclose(found, expected, rtol=1e-4)


def test_the_aclr_of_a_channel_of_a_two_hundredth_of_the_rate():
    main, side = (tx.noise_in(1 << 20, f / 2.4e6, 10 / 2400, seed=f) for f in (300_000, 312_500))
    upper = papr.spectrum(main + side * 10**-3.5, 2.4e6).aclr_db((300e3, 11e3), 12.5e3)[1]
    assert_db(upper, 70, SPECTRUM_DB)


def test_occupied_bands():
    center, width = papr.spectrum(tx.lte(56), tx.LTE_RATE).occupied_band()
    assert (center, width) == pytest.approx((0, 17.84e6), abs=0.02e6)
    half = papr.spectrum(tx.noise_in(1 << 19, -0.2, 0.3), 1).occupied_band(0.5)
    assert half == pytest.approx((-0.2, 0.15), abs=0.002)


def test_pieces_give_the_spectrum_of_the_whole():
    x = tx.noise_in(20_000, 0.1, 0.2)
    running = RunningSpectrum(1, 1 / 1024)
    assert running.spectrum() is None
    for piece in np.split(x, [1, 8, 8, 4104, 4105, 15_000]):
        running.push(piece)
        running.spectrum()
    assert_db(running.spectrum().power_db, papr.spectrum(x, 1, resolution=1 / 1024).power_db)


def test_memory_does_not_grow_with_the_length():
    def highest(count):
        tracemalloc.start()
        papr.spectrum(np.broadcast_to(np.complex64(1), count), 1, resolution=1e-3)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert highest(4_000_000) < 1.2 * highest(400_000)


@pytest.mark.parametrize("scale", [1e-14, 1e14])
def test_any_level(scale):
    assert_db(papr.spectrum(tone(9000, 0.1, scale), 1).band_power_db((0.1, 0.1)), 2 * db(scale))


def test_invalid_samples_do_not_splatter():
    x = tone(100_000, 0.01)
    x[[777, 50_000]] = np.nan, np.inf
    with pytest.warns(RuntimeWarning, match="invalid samples"):
        found = papr.spectrum(x, 1)
    assert_db(found.band_power_db((0, 0.1)), 0, 0.01)
    assert min(found.aclr_db((0, 0.1), 0.1)) > 80


def test_a_band_that_the_record_cannot_resolve_is_warned_of():
    with pytest.warns(RuntimeWarning, match="needs 16,000 samples"):
        papr.spectrum(tone(1000, 0), 1).band_power_db((0, 0.001))


@pytest.mark.parametrize(
    ("ask", "text"),
    [
        (lambda s: s.band_power_db((450, 200)), "must lie within the signal"),
        (lambda s: s.aclr_db((0, 200), 450), "the lower adjacent band must lie within"),
        (lambda s: s.aclr_db((0, 200), 100), "spacing must be at least the band's width"),
        (lambda s: s.occupied_band(99), "fraction must be"),
        (lambda s: s.occupied_band(), "silent"),
        (lambda s: s.aclr_db((0, 200), 200), "silent"),
        (lambda s: papr.spectrum([], 1), "no valid samples"),
        (lambda s: papr.spectrum([1], 0), "sample_rate must be"),
    ],
)
def test_refusals(ask, text):
    with pytest.raises(ValueError, match=text):
        ask(papr.spectrum(np.zeros(1000, complex), 1000))
