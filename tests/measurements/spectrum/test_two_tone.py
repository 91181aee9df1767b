"""The two-tone test."""

import numpy as np
import pytest
from gnuradio import papr

from support import signals
from support.reference import assert_db, db

RATE, IMD_DB = 1e6, 0.1
STEPS = np.array([0, 1, -1, 2, -2, 3])


def tone(hz, count=100_000):
    return np.exp(2j * np.pi * hz / RATE * np.arange(count))


def lines(lower, spacing, levels_db, count, real=False):
    """The two tones, then the products of third and of fifth order, each with the lower first."""
    parts = zip(levels_db, lower + spacing * STEPS, strict=True)
    x = sum(10 ** (level / 20) * tone(hz, count) * np.exp(1j * level) for level, hz in parts)
    return x.real * 2**0.5 if real else x


def amplified(x):
    return x / (1 + (np.abs(x) / 0.55) ** 4) ** 0.25


TONES = 0.2 * tone(10_130) + 0.2 * tone(17_100)


def test_rapps_amplifier(backend):
    found = papr.spectrum(amplified(TONES), RATE, backend=backend).two_tone()
    period = (
        np.abs(np.fft.fft(amplified(0.4 * np.cos(2 * np.pi * np.arange(256) / 256))) / 256) ** 2
    )
    assert_db(found.frequencies, [10_130, 17_100], 0.01)
    assert_db([*found.imd3_db, *found.imd5_db], [34.31, 34.31, 50.08, 50.08], 0.01)
    assert_db(found.powers_db, db(period[1]), 0.01)
    assert_db(found.oip3_db, db(period[1]) + db(period[1] / period[3]) / 2, 0.01)
    assert "IMD3 lower      34.31 dB" in str(found)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    ("count", "spacing"),
    [(1000, 9500), (4096, 7001), (50_000, 201), (900_000, 7001), (900_000, 40)],
)
@pytest.mark.parametrize("bin", [0, 0.25, 0.5])
def test_wherever_the_tones_lie_and_down_to_80_db(backend, count, spacing, bin, real):
    levels = np.array([-20, -23, -100, -61, -90, -103])
    lower = (count // 9 + bin) * RATE / count
    found = papr.spectrum(
        lines(lower, spacing, levels, count, real), RATE, backend=backend
    ).two_tone()
    assert_db(found.frequencies, [lower, lower + spacing], spacing / 1000)
    assert_db(found.powers_db, levels[:2], IMD_DB)
    assert_db([*found.imd3_db, *found.imd5_db], [80, 38, 70, 80], IMD_DB)
    assert_db(found.oip3_db, (2 * -23 - 20 + 61) / 2, IMD_DB)


def test_real_audio_whose_lower_products_are_mirrored():
    x = tone(7000).real + tone(19_000).real
    found = papr.spectrum(x - 0.01 * x**3 + 1e-4 * x**5, RATE).two_tone()
    first, third, fifth = (
        1 - 0.01 * 9 / 4 + 1e-4 * 25 / 4,
        0.01 * 3 / 4 - 1e-4 * 25 / 8,
        1e-4 * 5 / 8,
    )
    assert_db(
        [*found.imd3_db, *found.imd5_db], db((first / np.repeat([third, fifth], 2)) ** 2), 0.01
    )


@pytest.mark.parametrize(
    "spoilt",
    [
        amplified(TONES) + 0.5,
        pytest.param(  # The lower IMD3 then lies on the mirror of the other tone.
            amplified(0.2 + 0.2 * tone(9000)),
            marks=pytest.mark.filterwarnings("ignore:.*I/Q image"),
        ),
        amplified(TONES) * np.exp(4e-9j * np.arange(100_000.0) ** 2),
        amplified(TONES) + 1e-4 * signals.noise(100_000),
    ],
    ids=["dc", "a tone at 0 Hz", "drift", "noise"],
)
def test_what_a_bench_adds(spoilt):
    found = papr.spectrum(spoilt, RATE).two_tone()
    assert_db([*found.imd3_db, *found.imd5_db], [34.31, 34.31, 50.08, 50.08], IMD_DB)


def test_a_band_picks_the_tones():
    found = papr.spectrum(amplified(TONES) + tone(-200e3), RATE)
    assert_db(found.two_tone((0, 100e3)).imd3_db, 34.31, 0.01)
    with pytest.raises(ValueError, match="not two tones"):
        found.two_tone()


@pytest.mark.parametrize(
    "x",
    [
        signals.noise(50_000),
        signals.noise_in((1e5, 2e4), 50_000) + signals.noise_in((3e5, 2e4), 50_000, 1),
        np.zeros(1000),
        np.ones(3),
        tone(1e5),
        tone(1e5) + 0.3,
        tone(1e5) + tone(1e5 + 15),
        tone(1e5) + tone(1.2e5) + tone(2e5),
        tone(1e5) * (1 + 0.8 * tone(1e4).real),
        np.tanh(3 * tone(13_100).real),
        np.exp(0.01j * np.pi * np.cumsum(np.repeat(np.sign(signals.noise(999).real), 100))),
    ],
    ids=[
        "noise",
        "carriers",
        "zeros",
        "short",
        "one",
        "dc",
        "close",
        "three",
        "am",
        "square",
        "fsk",
    ],
)
def test_other_signals_are_refused(x):
    with pytest.raises(ValueError, match="not two tones"):
        papr.spectrum(x, RATE).two_tone()


@pytest.mark.parametrize("seed", range(8))
def test_a_product_is_right_or_else_said_to_be_in_the_noise(seed):
    x = lines(1e5, 7001, [-20, -20, -50, -75, -200, -200], 100_000)
    x += 10 ** (-50 / 20) * signals.noise(100_000, seed)
    with pytest.warns(RuntimeWarning) as caught:
        found = papr.spectrum(x, RATE).two_tone()
    text = str(caught[0].message)
    assert_db(found.imd3_db[0], 30, IMD_DB)
    assert "IMD3 lower" not in text
    assert "IMD3 upper: near the noise, so uncertain" in text
    assert found.imd5_db == (None, None)
    assert "IMD5 lower: lost in the noise" in text
    assert "lost in the noise" in str(found)


def test_products_that_cannot_be_told():
    with pytest.warns(RuntimeWarning, match="IMD3 upper: it lies beyond half the sample rate"):
        assert papr.spectrum(tone(3e5) + tone(431e3), RATE).two_tone().imd3_db[1] is None
    with pytest.warns(RuntimeWarning, match="IMD3 lower: it falls on a tone"):
        assert papr.spectrum((tone(1e4) + tone(3e4)).real, RATE).two_tone().imd3_db[0] is None


def test_the_assertion():
    papr.testing.assert_imd3_above(amplified(TONES), 34)
    papr.testing.assert_imd3_above(papr.spectrum(TONES, RATE), 100)
    for x, limit, text in [
        (amplified(TONES), 35, r"IMD3 lower is 34\.31 dB"),
        (TONES + 0.01 * signals.noise(100_000), 80, "cannot be shown"),
        (tone(1e5), 10, "not two tones"),
    ]:
        with pytest.raises(AssertionError, match=text):
            papr.testing.assert_imd3_above(x, limit)


@pytest.mark.parametrize(
    ("upper", "fault", "text"),
    [(30e3, -10e3, "mirror of a tone.*I/Q image"), (20e3, 0, "0 Hz.*LO leakage")],
)
def test_a_product_on_an_image_or_on_the_lo_is_warned_of(upper, fault, text):
    x = tone(10e3) + tone(upper) + 0.02 * tone(fault)
    with pytest.warns(RuntimeWarning, match=f"IMD3 lower: it lies [^;]*{text}"):
        papr.spectrum(x, RATE).two_tone()
