"""papr.compare across two radios: offsets, rates, lost samples, the equalizer and P1dB."""

import re
import tracemalloc
from functools import cache

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.kernels.backends import kernels
from scipy.signal import butter, lfilter

from support import bench
from support import transmitters as tx
from support.reference import assert_db, db

COUNT = 60_000
EVM_POINTS = 0.001
GAIN_DB = 0.02


@cache
def amplifier(name, drive_db=-8):
    """Return its input and its output, and the EVM and the gain between them."""
    x = bench.SIGNALS[name](COUNT)
    y = tx.rapp(x, drive_db) + 0.002 * tx.noise_in(COUNT, 0, 0.5, 99)
    return x, y, tx.evm(x, y), db(abs(np.vdot(x, y) / np.vdot(x, x)) ** 2)


def assert_as_on_one_clock(found, name):
    *_, evm, gain_db = amplifier(name)
    assert found.evm == pytest.approx(evm, abs=EVM_POINTS)
    assert_db(found.gain_db, gain_db, GAIN_DB)


@pytest.mark.parametrize("name", bench.SIGNALS)
@pytest.mark.parametrize(
    ("ppm", "frequency", "swapped"),
    [(0, 5e-6, False), (20, 0, False), (0, 0, True), (-100, 0.05, False), (100, -0.05, True)],
)
def test_offsets_are_found_and_taken_out(name, ppm, frequency, swapped):
    x, y, *_ = amplifier(name)
    found = papr.compare(x, bench.received(y, 123.4, ppm, frequency, 1, swapped), sample_rate=1e6)
    assert_as_on_one_clock(found, name)
    assert (found.is_inverted, found.delay) == (swapped, pytest.approx(123.4, abs=0.03))
    assert found.frequency_offset == pytest.approx(1e6 * frequency, abs=0.1)
    assert found.clock_offset_ppm == pytest.approx(ppm, abs=1)


@pytest.mark.parametrize("name", bench.SIGNALS)
def test_one_clock_has_no_offsets(name):
    x, y, *_ = amplifier(name)
    found = papr.compare(x, bench.received(y, 7.25))
    assert (found.frequency_offset, found.clock_offset_ppm, found.is_inverted) == (0, 0, False)


def test_one_round_of_a_loop_against_a_capture_of_many():
    x = bench.SIGNALS["loop"](4096)
    y = tx.rapp(x, -8)
    found = papr.compare(x, bench.received(np.tile(y, 12), 0, 60, 0.02)[1000:])
    assert found.evm == pytest.approx(tx.evm(x, y), abs=EVM_POINTS)
    assert found.delay == pytest.approx(4096 * (1 + 60e-6) - 1000, abs=0.03)


def test_a_loop_that_starts_after_the_capture():
    x, y, *_ = amplifier("loop")
    found = papr.compare(x, bench.received(y, 9000, 30, 0.01))
    assert_as_on_one_clock(found, "loop")
    assert found.delay == pytest.approx(9000, abs=0.03)


def test_real_samples_on_two_sound_cards():
    x = tx.noise_in(COUNT, 0.1, 0.1).real
    y = x + 0.03 * tx.noise_in(COUNT, 0.1, 0.1, 1).real
    found = papr.compare(x, bench.received(y, 40.5, 75))
    assert (found.evm, found.frequency_offset) == (pytest.approx(0.03, abs=EVM_POINTS), 0)
    assert found.clock_offset_ppm == pytest.approx(75, abs=0.1)


@pytest.mark.filterwarnings("ignore:a single tone")
def test_a_tone_has_a_frequency_offset():
    tone = tx.shifted(np.ones(COUNT), 0.1)
    assert papr.compare(tone, tx.shifted(tone, 0.01)).frequency_offset == pytest.approx(0.01)


@pytest.mark.parametrize("ratio", [0.5, 0.8, 25 / 24, 4])
def test_two_sample_rates(ratio, backend):
    x, y, *_ = amplifier("OFDM")
    rates = {"sample_rate": 1e6, "output_rate": ratio * 1e6, "backend": backend}
    found = papr.compare(x, bench.received(y, 50, 30, 0.004, ratio), **rates)
    assert_as_on_one_clock(found, "OFDM")
    offsets = found.delay, found.clock_offset_ppm, found.frequency_offset
    assert offsets == pytest.approx((50, 30, 4000 * ratio), abs=0.1)
    assert found.output.total_samples == pytest.approx(ratio * found.reference.total_samples, abs=9)
    assert (found.reference.sample_rate, found.output.sample_rate) == (1e6, ratio * 1e6)


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"output_rate": 2}, "needs the reference's sample_rate"),
        ({"sample_rate": 1, "output_rate": 0}, "output_rate must be"),
        ({"sample_rate": 1, "output_rate": 2000}, "a factor of 1000"),
        ({"sample_rate": 1, "output_rate": 999}, "at either rate"),
        ({"sample_rate": 10, "output_rate": 1, "band": (0, 2)}, "must lie within"),
        ({"sample_rate": 1, "output_rate": 1.1}, "do not match"),
    ],
)
def test_rates_that_are_refused(options, text):
    with pytest.raises(ValueError, match=text):
        papr.compare(*amplifier("QAM")[:2], **options)


def test_too_few_samples_for_another_rate_or_the_equalizer():
    x = tx.noise_in(60, 0, 0.5)
    with pytest.raises(ValueError, match="too few valid samples for a change"):
        papr.compare(x, x, sample_rate=1, output_rate=1.001)
    with pytest.raises(ValueError, match="must share at least 128"):
        papr.compare(x, x, equalize=True)


@pytest.mark.parametrize(
    ("center", "frequency", "swapped"), [(0.1, 0.01, False), (0.1, 0.04, True), (-0.4, 0.03, False)]
)
def test_the_outputs_filter_follows_the_signal(center, frequency, swapped):
    x, error = (tx.noise_in(COUNT, center, 0.05, seed) for seed in (1, 2))
    y = x + 0.05 * error + 3 * tx.noise_in(COUNT, center + 0.2, 0.05, 3)
    found = papr.compare(x, bench.received(y, 9.5, 50, frequency, 1, swapped), (center, 0.06), 1)
    assert found.evm == pytest.approx(0.05, abs=2 * EVM_POINTS)
    assert_db([found.gain_db, found.output.average_db], 0, 0.1)
    assert found.output.band_center == pytest.approx(
        (center + frequency) * (-1) ** swapped, abs=1e-4
    )


@pytest.mark.parametrize(
    ("name", "place", "count"),
    [(name, *loss) for name in bench.SIGNALS for loss in ((20_500, 1), (41_000, 1000))]
    + [("OFDM", 59_300, 40), ("QAM", 500, 7)],
)
def test_lost_samples_are_said_and_the_longest_stretch_is_taken(name, place, count):
    x, y, *_ = amplifier(name)
    capture = np.delete(bench.received(y, 0, 20, 0.01), slice(place, place + count))
    with pytest.warns(RuntimeWarning, match=rf"lost samples \({count:,} lost near") as caught:
        found = papr.compare(x, capture)
    whole = slice(place + count, None) if place < COUNT / 2 else slice(place)
    assert len(caught) == 1
    assert 0 < len(x[whole]) - found.reference.total_samples < 300
    taken = slice(start := found.reference.sample_offset, start + found.reference.total_samples)
    assert found.evm == pytest.approx(tx.evm(x[taken][32:-32], y[taken][32:-32]), abs=EVM_POINTS)


def test_a_loss_in_the_middle_of_a_short_record():
    x, y = (z[:16_000] for z in amplifier("constant envelope")[:2])
    capture = np.delete(bench.received(y, 0, 60, 0.03), slice(8200, 8372))
    with pytest.warns(RuntimeWarning, match="172 lost"):
        assert papr.compare(x, capture).evm == pytest.approx(tx.evm(x, y), abs=EVM_POINTS)


def test_several_losses_and_samples_that_came_in():
    x, y, *_ = amplifier("QAM")
    capture = np.insert(np.delete(y, np.r_[5000:5100, 12_000:12_003]), 50_000, np.zeros(500))
    with pytest.warns(RuntimeWarning, match="lost samples") as caught:
        found = papr.compare(x, capture)
    said = re.findall(r"(\d+ \w+) near", str(caught[0].message))
    assert (said, found.delay) == (
        ["100 lost", "3 lost", "500 added"],
        pytest.approx(-103, abs=0.01),
    )


@pytest.mark.parametrize("what", ["phase", "timing"])
def test_what_still_wanders_is_warned_of(what):
    x, y, *_ = amplifier("QAM")
    if what == "phase":
        y = y * np.exp(0.002j * np.cumsum(np.random.default_rng(0).standard_normal(COUNT)))
    else:
        y = y + 0.3 * np.sin(np.arange(COUNT) / 3000) * np.gradient(y)
    with pytest.warns(RuntimeWarning, match="wanders, and causes most of the EVM") as caught:
        papr.compare(x, y)
    assert len(caught) == 1


def test_a_phase_that_wanders_too_far_is_an_error_that_says_so():
    x, y, *_ = amplifier("QAM")
    with pytest.raises(ValueError, match="do not match throughout"):
        papr.compare(x, y * np.exp(0.02j * np.cumsum(np.random.default_rng(0).normal(size=COUNT))))


def test_a_transmitter_that_stops_early_is_said():
    x, y, *_ = amplifier("QAM")
    with pytest.warns(RuntimeWarning, match=r"from sample 5[45],\d+ to .* does not match"):
        papr.compare(x, y * (np.arange(COUNT) < 55_000))


@pytest.mark.parametrize(
    "cable", [([1, 0.3j, 0, 0, -0.1], 1), butter(5, 0.3), (np.r_[1, np.zeros(39), 0.2], 1)]
)
def test_the_equalizer_leaves_the_amplifiers_own_distortion(cable, backend):
    x, y, *_ = amplifier("QAM")
    linear = np.vdot(x, y) / np.vdot(x, x) * x
    expected = np.linalg.norm(lfilter(*cable, y - linear)) / np.linalg.norm(lfilter(*cable, linear))
    capture = bench.received(lfilter(*cable, y), 5.5, -40, 0.02, 1, True)
    with pytest.warns(RuntimeWarning, match="frequency response"):
        assert papr.compare(x, capture, backend=backend).evm > 0.1
    found = papr.compare(x, capture, equalize=True, backend=backend)
    assert found.evm == pytest.approx(expected, rel=0.02)


def test_offsets_that_a_strong_echo_hides_are_found_once_it_is_equalized():
    x = tx.noise_in(20_000, 0, 0.3)
    capture = bench.received(lfilter(np.r_[1, np.zeros(19), 0.5], 1, x), 0, 5, 1e-6)
    found = papr.compare(x, capture, equalize=True)
    assert found.evm < 0.001
    assert (found.clock_offset_ppm, 1e6 * found.frequency_offset) == pytest.approx((5, 1), abs=0.1)


def test_the_equalizer_on_a_sweep_real_samples_and_invalid_ones():
    t = np.arange(600_000)
    sweep = np.cos(0.4 * np.pi * t * t / len(t))
    y = lfilter([1, 0.3, -0.1], 1, sweep)
    y[1000] = np.nan
    with pytest.warns(RuntimeWarning) as caught:
        assert papr.compare(sweep, y, equalize=True).evm < 1e-3
    assert ["invalid" in str(warning.message) for warning in caught] == [True]


@pytest.mark.parametrize("drive_db", [-9, -6, 0])
def test_rapps_amplifier_is_compressed_by_1_db_at_2_16_db_under_saturation(drive_db):
    x, y, *_ = amplifier("OFDM", drive_db)
    assert_db(papr.compare(x, bench.received(3 * y, 0, 50, 0.01)).p1db_db, db(9) - 2.16, 0.05)


def test_the_compression_point_of_a_cubic_amplifier_on_complex_and_real_samples():
    x = 0.4 * tx.noise_in(COUNT, 0.1, 0.02)
    expected = db((1 - 10**-0.05) / 0.2) - 1
    assert_db(papr.compare(x, x * (1 - 0.2 * np.abs(x) ** 2)).p1db_db, expected, 0.05)
    # Of a real tone's cube, 3/4 lie at its own frequency. Its power is half its square.
    assert_db(papr.compare(x.real, x.real - 0.2 * x.real**3 / 0.75).p1db_db, expected - db(2), 0.05)


def test_no_compression_point_where_it_is_not_reached_or_cannot_be_seen():
    x = tx.noise_in(COUNT, 0, 0.2)
    assert papr.compare(x, tx.rapp(x, -14)).p1db_db is None
    assert papr.compare(x, x + 0.5 * tx.noise_in(COUNT, 0, 1, 1)).p1db_db is None
    assert papr.compare(*amplifier("constant envelope", 0)[:2]).p1db_db is None


@pytest.mark.parametrize(
    "options", [{}, {"band": (0, 0.3), "sample_rate": 1, "output_rate": 1.00001}]
)
def test_memory_is_at_most_64_bytes_a_sample(backend, options):
    x = tx.noise_in(1_500_000, 0, 0.2)
    y = tx.shifted(x, 0.01).conj().astype(np.complex128)
    tracemalloc.start()
    papr.compare(x, y, remove_dc=True, equalize=True, backend=backend, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 64 * len(x)


def test_each_backend_resamples_by_interpolated_taps(backend):
    x, taps = tx.noise_in(500, 0, 1), np.random.default_rng(0).random((5, 16), np.float32)
    kernels(backend).resample(x, 2.3, 1.37, taps, out := np.empty(300, np.complex64))
    for place, value in zip(2.3 + 1.37 * np.arange(300), out, strict=True):
        row = [np.interp(place % 1, np.linspace(0, 1, 5), column) for column in taps.T]
        assert value == pytest.approx(x[int(place) :][:16] @ row, abs=1e-5)
