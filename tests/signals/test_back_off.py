"""papr.back_off_db."""

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.signals.amplifier import Limits, least_back_off_db

from support import transmitters as tx
from support.reference import assert_db, db

LTE = {"band": tx.LTE_BAND, "spacing": tx.LTE_SPACING, "sample_rate": tx.LTE_RATE}
NOISE = tx.noise_in(1 << 15, 0, 0.1)
CHANNEL = {"band": (0, 0.1), "spacing": 0.125, "sample_rate": 1}


def by_bisection(x, is_good, smoothness=2):
    low, high = -60, 30
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (middle, high) if is_good(tx.rapp(x, middle, smoothness)) else (low, middle)
    return -db(np.mean(np.abs(tx.rapp(x, low, smoothness)) ** 2))


@pytest.mark.parametrize(("smoothness", "expected"), [(2, 10.4), (3, 8.95), (100, 7.7)])
def test_lte_at_an_aclr_of_45_db(smoothness, expected):
    found = papr.back_off_db(tx.lte(56), min_aclr_db=45, smoothness=smoothness, **LTE)
    assert_db(found, expected, 0.1)


def test_a_rate_that_has_no_room_for_the_adjacent_bands():
    fast = papr.back_off_db(tx.lte(14), min_aclr_db=45, **LTE)
    slow = papr.back_off_db(
        tx.lte(14, rate=30.72e6), min_aclr_db=45, **LTE | {"sample_rate": 30.72e6}
    )
    assert_db(slow, fast, 0.02)


@pytest.mark.parametrize(("over_db", "evm"), [(3, 0.1339), (6, 0.0413)])
def test_gaussian_noise_through_a_limiter(over_db, evm):
    count = 100_000
    quantiles = np.sqrt(-np.log((np.arange(count) + 0.5) / count)) + 0j
    output_power = 1 - np.exp(-(10 ** (over_db / 10)))
    found = papr.back_off_db(quantiles, max_evm=evm, smoothness=1e4)
    assert_db(found, over_db - db(output_power), 0.01)


@pytest.mark.parametrize("smoothness", [0.5, 2, 10])
@pytest.mark.parametrize("max_evm", [0.001, 0.035, 0.3])
@pytest.mark.parametrize("x", [NOISE, NOISE.real], ids=["complex", "real"])
def test_a_limit_on_the_evm(x, max_evm, smoothness):
    expected = by_bisection(x, lambda y: tx.evm(x, y) <= max_evm, smoothness)
    assert_db(papr.back_off_db(x, max_evm=max_evm, smoothness=smoothness), expected, 0.01)


def test_the_worse_side_of_a_band_off_the_center_decides():
    x = tx.shifted(tx.shaped_qam(4096, 16, 0.25), 0.2)
    expected = by_bisection(x, lambda y: tx.aclr_db(y, 0.19, 0.1, 0.1) >= 40)
    found = papr.back_off_db(x, min_aclr_db=40, band=(190, 100), spacing=100, sample_rate=1000)
    assert_db(found, expected, 0.1)


def test_the_harder_of_two_limits_decides():
    for_aclr = papr.back_off_db(NOISE, min_aclr_db=40, **CHANNEL)
    for max_evm in (0.003, 0.2):
        both = papr.back_off_db(NOISE, max_evm=max_evm, min_aclr_db=40, **CHANNEL)
        assert_db(both, max(for_aclr, papr.back_off_db(NOISE, max_evm=max_evm)), 0.01)


@pytest.mark.parametrize("scale", [1e-14, 1e14])
def test_the_level_is_no_matter(scale):
    limits = {"max_evm": 0.05, "min_aclr_db": 35, **CHANNEL}
    assert_db(papr.back_off_db(NOISE * scale, **limits), papr.back_off_db(NOISE, **limits), 0.01)


def test_a_constant_envelope_needs_none():
    assert_db(papr.back_off_db(np.exp(0.1j * np.arange(1000) ** 1.1), max_evm=0.01), 0)


def test_a_record_in_pieces():
    x, channel = tx.noise_in(1 << 14, 0, 0.5), {"band": (0, 0.5), "spacing": 0.6, "sample_rate": 1}
    limits = Limits.checked(min_aclr_db=40, **channel)
    pieces = np.split(x, [1, 8, 8, 5000])
    expected = papr.back_off_db(x, min_aclr_db=40, **channel)
    assert_db(least_back_off_db(lambda: pieces, limits), expected)
    once = iter(pieces)
    with pytest.raises(ValueError, match="changed between two readings"):
        least_back_off_db(lambda: once, limits)


def test_invalid_samples_are_left_out():
    x = NOISE.copy()
    x[[5000, 20000]] = np.nan, 1e20
    with pytest.warns(RuntimeWarning, match="invalid samples"):
        found = papr.back_off_db(x, min_aclr_db=45, **CHANNEL)
    assert_db(found, papr.back_off_db(NOISE, min_aclr_db=45, **CHANNEL), 0.1)


@pytest.mark.parametrize(
    ("x", "arguments", "text"),
    [
        (NOISE, {}, "there must be a limit"),
        (NOISE, {"max_evm": 5}, "max_evm must be a fraction"),
        (NOISE, {"max_evm": 0.1, "smoothness": 0}, "smoothness must be"),
        (NOISE, {"min_aclr_db": 45}, "needs a band, a spacing and a sample_rate"),
        (NOISE, {"min_aclr_db": 45, **CHANNEL, "spacing": 0.05}, "at least the band's width"),
        (NOISE, {"min_aclr_db": 45, **CHANNEL, "band": (0, 0.02), "spacing": 0.02}, "own is -?0"),
        (np.zeros(100), {"max_evm": 0.1}, "silent"),
        ([], {"max_evm": 0.1}, "too few"),
    ],
)
def test_refusals(x, arguments, text):
    with pytest.raises(ValueError, match=text):
        papr.back_off_db(x, **arguments)
