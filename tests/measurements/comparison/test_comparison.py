"""papr.compare."""

import numpy as np
import pytest
from gnuradio import papr

from support import reference
from support import transmitters as tx
from support.public_recordings import recording
from support.reference import assert_db, db

DELAY = 0.01
GAIN = 3 * np.exp(2j)
NOISE = tx.noise_in(20_000, 0.05, 0.3)
TONES = np.tile(np.fft.ifft(np.pad(np.exp(1j * np.arange(16) ** 2.5), (3, 493))), 16)

SIGNALS = {
    "LTE": lambda: tx.lte(4),
    "two carriers": lambda: tx.two_carriers(4),
    "QAM": lambda: tx.shaped_qam(5000, 2, 0.35),
    "narrow and off center": lambda: tx.noise_in(100_000, 0.3, 0.005),
    "constant envelope": lambda: np.exp(1j * np.cumsum(0.3 * tx.noise_in(20_000, 0, 0.05).real)),
    "sweep": lambda: np.exp(0.3j * np.pi * np.arange(20_000) ** 2 / 20_000),
    "bursts": lambda: NOISE * np.sin(np.arange(20_000) / 1000).clip(0) ** 2,
}


def delayed(x, delay):
    """What falls off the end is lost, and silence comes in."""
    size = 2 * len(x)
    y = np.fft.ifft(np.fft.fft(x, size) * np.exp(-2j * np.pi * np.fft.fftfreq(size) * delay))
    return y[: len(x)] if np.iscomplexobj(x) else y[: len(x)].real


@pytest.mark.parametrize("delay", [0, 0.5, -17.37, 1234.004])
@pytest.mark.parametrize("name", SIGNALS)
def test_delay_gain_and_phase(name, delay):
    x, inner = SIGNALS[name](), slice(2000, -2000)
    found = papr.compare(x[inner], GAIN * delayed(x, delay)[inner])
    assert (found.delay, found.phase) == pytest.approx((delay, 2), abs=0.001)
    assert_db(found.gain_db, db(9))
    assert found.evm < 2e-4


@pytest.mark.parametrize(
    ("of_x", "of_y"),
    [
        (slice(5000, 7000), slice(None)),
        (slice(None), slice(15_000, 15_500)),
        (slice(0, 12_000), slice(9000, None)),
        (slice(9000, None), slice(0, 12_000)),
    ],
)
def test_lengths_that_differ(of_x, of_y):
    y = delayed(tx.rapp(NOISE, -6), 0.3)
    found = papr.compare(NOISE[of_x], y[of_y])
    (x_start, x_stop, _), (y_start, y_stop, _) = of_x.indices(20_000), of_y.indices(20_000)
    shared = slice(max(x_start, y_start), min(x_stop, y_stop))
    assert found.delay == pytest.approx(0.3 + x_start - y_start, abs=DELAY)
    assert found.evm == pytest.approx(tx.evm(NOISE[shared], tx.rapp(NOISE, -6)[shared]), rel=0.05)
    assert_db(reference.figures(found.reference), reference.whole(NOISE[shared]))
    assert_db(reference.figures(found.output), reference.whole(y[shared]))
    assert found.output.peak_index == np.argmax(np.abs(y[shared])) + shared.start - y_start


@pytest.mark.filterwarnings("ignore:the timing or the phase", "ignore:the frequency response")
def test_a_sweep_through_a_filter_is_not_taken_for_another_delay_and_frequency():
    x = np.exp(0.3j * np.pi * np.arange(20_000) ** 2 / 20_000)
    found = papr.compare(x, y := np.convolve(x, [1, 0.2, 0.1])[:20_000])
    assert (abs(found.delay) < 1, abs(found.frequency_offset) < 1e-4) == (True, True)
    assert found.reference.total_samples == 20_000
    assert 0.7 < found.evm / tx.evm(x, y) <= 1


def test_a_noisy_sweep_on_one_clock_has_no_frequency_offset():
    x = np.exp(1j * np.arange(4000) ** 2 / 4000)
    found = papr.compare(x, x[283:] + 0.3 * tx.noise_in(3717, 0, 1))
    assert (found.frequency_offset, found.delay) == (0, pytest.approx(-283, abs=2 * DELAY))


def test_a_short_overlap_and_noise_that_fills_the_rate():
    assert papr.compare(NOISE[:10_300], NOISE[10_000:]).delay == pytest.approx(-10_000, abs=DELAY)
    x = tx.noise_in(30_000, 0, 1)
    assert papr.compare(x, delayed(x, 10.5)).evm < 0.003


def test_a_weak_burst_beside_a_strong_one():
    long = np.concatenate((100 * NOISE[:10_000], NOISE[10_000:]))
    assert papr.compare(NOISE[12_000:14_000], long).delay == pytest.approx(12_000, abs=DELAY)
    assert papr.compare(long, NOISE[12_000:14_000]).delay == pytest.approx(-12_000, abs=DELAY)


def test_a_signal_that_repeats_gives_the_least_delay():
    assert papr.compare(TONES, np.roll(TONES, 100)).delay == pytest.approx(100, abs=DELAY)
    assert papr.compare(NOISE, np.roll(np.tile(NOISE, 3), 700)).delay == pytest.approx(700)


@pytest.mark.parametrize(("over_db", "gain_db", "evm"), [(3, -0.712, 0.1339), (6, -0.089, 0.0413)])
def test_gaussian_noise_through_a_limiter(over_db, gain_db, evm):
    x = tx.noise_in(600_000, 0, 1)
    found = papr.compare(x, x * np.minimum(1, 10 ** (over_db / 20) / np.abs(x)))
    assert_db([found.gain_db, found.output.peak_db], [gain_db, over_db], 0.01)
    assert (found.evm, found.delay) == pytest.approx((evm, 0), abs=0.001)


def test_a_measured_amplifier():
    x, y = (papr.load(recording(f"amplifier_{n}.csv")) for n in ("input", "output"))
    with pytest.warns(RuntimeWarning, match=r"frequency response.*--equalize") as caught:
        found = papr.compare(x.samples, y.samples)
    assert len(caught) == 1
    assert papr.compare(x.samples, y.samples, equalize=True).evm < 0.103 / 2
    assert_db(
        [found.gain_db, found.reference.papr_db, found.output.papr_db], [9.99, 8.7, 6.73], 0.01
    )
    assert found.delay == pytest.approx(0, abs=DELAY)
    assert found.evm == pytest.approx(0.103, abs=0.001)


def test_real_samples_upside_down_and_at_far_levels():
    found = papr.compare(1e-14 * NOISE.real, -1e14 * delayed(NOISE.real, 2.25))
    assert (found.delay, abs(found.phase)) == pytest.approx((2.25, np.pi), abs=0.001)
    assert_db(found.gain_db, 560)


@pytest.mark.parametrize("center", [0, -0.42])
def test_a_band_beside_a_strong_neighbour(center):
    x, error = (tx.noise_in(60_000, center, 0.1, seed) for seed in (1, 2))
    y = GAIN * delayed(x + 0.05 * error, 40.6) + 300 * tx.noise_in(60_000, 0.25, 0.1, 3)
    found = papr.compare(x, y, (1000 * center, 100), 1000)
    assert found.delay == pytest.approx(40.6, abs=2 * DELAY)
    assert found.evm == pytest.approx(0.05, rel=0.02)
    assert_db([found.gain_db, found.output.average_db], db(9), 0.05)
    assert (found.reference.band_width, found.output.sample_rate) == (100, 1000)


def test_dc_is_an_error_of_the_output_unless_it_is_removed():
    assert papr.compare(NOISE, NOISE + 0.1).evm == pytest.approx(0.1, abs=0.001)
    assert papr.compare(NOISE, NOISE + 5, remove_dc=True).evm < 1e-6


def test_invalid_samples_are_left_out():
    x, y = NOISE.copy(), delayed(NOISE, 5)
    x[1000], y[[2000, 3000]] = np.nan, np.inf
    with pytest.warns(RuntimeWarning, match="invalid samples"):
        found = papr.compare(x, y)
    assert (found.reference.invalid, found.output.invalid, found.evm < 1e-4) == (1, 2, True)


def test_a_tone_is_said_to_have_no_delay():
    tone = tx.shifted(np.ones(1000), 0.1)
    with pytest.warns(RuntimeWarning, match="single tone"):
        found = papr.compare(tone, GAIN * tone)
    assert (found.delay, found.phase, found.evm) == pytest.approx((0, 2, 0), abs=1e-5)


@pytest.mark.parametrize(
    ("x", "y"),
    [
        (NOISE, tx.noise_in(20_000, 0.05, 0.3, 1)),
        (NOISE[:40], NOISE[1000:1040]),
        (tx.noise_in(5000, 0, 0.002), tx.noise_in(100_000, 0, 0.002, 1)),
        (tx.lte(2), tx.lte(2, 1)),
        (NOISE, NOISE[::2]),
        (NOISE, tx.shifted(NOISE, 0.08)),
        (tx.shifted(np.ones(1000), 0.1), tx.shifted(np.ones(1000), 0.2)),
        (NOISE + 30, tx.noise_in(20_000, 0.05, 0.3, 1) + 30),
    ],
    ids=["noise", "short", "narrow", "LTE", "rate", "frequency", "tones", "DC"],
)
def test_signals_that_do_not_match_are_an_error(x, y):
    with pytest.raises(ValueError, match="do not match"):
        papr.compare(x, y)


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        ((NOISE, np.zeros(100)), "the output is silent"),
        (([], NOISE), "the reference must have at least 16"),
        ((NOISE, NOISE, (0, 1)), "needs a sample_rate"),
        ((NOISE, NOISE, (0, 1), 1000), "too few samples to fill"),
        ((NOISE, np.broadcast_to(1.0, (1 << 24) + 1)), "at most 16,777,216"),
    ],
)
def test_refusals(arguments, text):
    with pytest.raises(ValueError, match=text):
        papr.compare(*arguments)
