"""papr.back_off_db."""

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.signals.amplifier import Bench, Limits
from gnuradio.papr.signals.back_off import _least_back_off_db

from support import commands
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
    assert_db(_least_back_off_db(Bench(lambda: pieces, limits)), expected)
    once = iter(pieces)
    with pytest.raises(ValueError, match="changed between two readings"):
        _least_back_off_db(Bench(lambda: once, limits))


def bursts():
    """Return a signal that is on a fifth of the time, 30 dB over the noise, and where it is on."""
    count = 200_000
    is_on = np.arange(count) % 20_000 >= 16_000
    noise = 10**-1.5 * tx.noise_in(count, 0, 1, seed=1)
    return (0.1 * (tx.noise_in(count, 0, 0.2) * is_on + noise)).astype(np.complex64), is_on


@pytest.mark.parametrize("gate_db", ["auto", -40])
def test_a_gate_gives_the_back_off_of_the_bursts(gate_db):
    x, is_on = bursts()
    expected = by_bisection(x[is_on], lambda y: tx.evm(x[is_on], y) <= 0.035)
    assert_db(papr.back_off_db(x, max_evm=0.035, gate_db=gate_db), expected, 0.02)


@pytest.mark.parametrize("band", [{}, {"band": (0, 0.2), "sample_rate": 1}], ids=["whole", "band"])
def test_bursts_without_a_gate_warn_once(band):
    x, _ = bursts()
    with pytest.warns(RuntimeWarning, match=r'idle 80% .* about 7\.0 dB .* gate_db="auto"') as said:
        found = papr.back_off_db(x, max_evm=0.035, **band)
    assert [warning.filename for warning in said] == [__file__]
    assert_db(found, by_bisection(x, lambda y: tx.evm(x, y) <= 0.035), 0.01)


@pytest.mark.parametrize("remove_dc", [True, 0.5 - 0.5j])
def test_a_dc_offset_is_removed(remove_dc):
    x = NOISE - NOISE.mean()
    expected = by_bisection(x, lambda y: tx.evm(x, y) <= 0.035)
    found = papr.back_off_db(x + (0.5 - 0.5j), max_evm=0.035, remove_dc=remove_dc)
    assert_db(found, expected, 0.01)


def test_the_command_gives_the_same_and_warns_with_a_band_too(tmp_path):
    x = bursts()[0] + np.complex64(0.002)
    x.tofile(path := tmp_path / "a.cf32")

    def analyzed(*flags):
        done = commands.gr_papr("analyze", path, "--json", "--max-evm", 3.5, *flags)
        return commands.json_lines(done.stdout)[0]

    gated = analyzed("--gate", "auto", "--remove-dc")
    assert gated["warnings"] == []
    expected = papr.back_off_db(x, max_evm=0.035, gate_db="auto", remove_dc=True)
    assert_db(gated["back_off_db"], expected)
    (warning,) = analyzed("--band", "0:200", "--rate", "1k")["warnings"]
    assert "idle 80%" in warning and "--gate auto" in warning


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
        (NOISE, {"max_evm": 0.1, "gate_db": 40}, "the gate never opened"),
        (NOISE, {"max_evm": 0.1, "gate_db": "on"}, "gate_db must be"),
    ],
)
def test_refusals(x, arguments, text):
    with pytest.raises(ValueError, match=text):
        papr.back_off_db(x, **arguments)
