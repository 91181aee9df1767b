"""The assertions on the average, the peak and the EVM, and what no assertion may pass."""

import sys

import numpy as np
import pytest
from gnuradio import blocks, papr

from support import commands, signals, stock
from support import transmitters as tx
from support.reference import db, power

testing = papr.testing
X = 0.1 * tx.noise_in(20_000, 0, 0.5)
LOOSE = {
    "average": lambda x: testing.assert_average(x, -300, 400),
    "peak": lambda x: testing.assert_peak_below(x, 100),
    "papr": lambda x: testing.assert_papr(x, 0, 100),
    "papr below": lambda x: testing.assert_papr_below(x, 100),
    "level": lambda x: testing.assert_level(x, 0.1, 0, 100),
    "level below": lambda x: testing.assert_level_below(x, 0.1, 100),
    "aclr": lambda x: testing.assert_aclr_above(x, (0, 0.2), 0.3, -100, sample_rate=1),
    "imd3": lambda x: testing.assert_imd3_above(x, 0),
    "evm of output": lambda x: testing.assert_evm_below(X, x, 0.99),
    "evm of reference": lambda x: testing.assert_evm_below(x, X, 0.99),
}


@pytest.mark.filterwarnings("ignore:invalid samples")
@pytest.mark.parametrize("name", LOOSE)
@pytest.mark.parametrize(
    ("x", "cause"),
    [
        (0 * X, "is silent"),
        (0 * X.real, "is silent"),
        (1e-16 * X, "is silent"),
        (X[:0], "no (valid )?samples"),
        (np.append(X, np.nan), "1 samples are NaN"),
        (np.append(X, np.inf), "1 samples are NaN, infinite"),
    ],
)
def test_nothing_passes_without_a_signal(name, x, cause):
    with pytest.raises(AssertionError, match=cause):
        LOOSE[name](x)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"offset_db": 290},
        {"gate_db": "auto"},
        {"oversample": 4},
        {"band": (0, 0.2), "sample_rate": 1},
        {"remove_dc": 0.5},
    ],
    ids=str,
)
def test_the_report_of_a_muted_chain_fails(settings):
    dc = blocks.add_const_cc(settings.get("remove_dc", 0))
    report = testing.measure(X, blocks.multiply_const_cc(0), dc, **settings)
    with pytest.raises(AssertionError, match=r"silent .* so it has no PAPR"):
        testing.assert_papr_below(report, 8)
    with pytest.warns(RuntimeWarning, match="silent") as caught:
        testing.assert_no_clipping(report)
    assert [warning.filename for warning in caught] == [__file__]


def test_a_removed_dc_offset_alone_is_no_signal():
    with pytest.raises(AssertionError, match="silent"):
        testing.assert_papr_below(testing.measure(0 * X + (0.3 + 0.1j), remove_dc=True), 8)
    testing.assert_average(
        testing.measure(1e-4 * X + 0.3, remove_dc=True), db(power(X).mean()) - 80
    )


def test_half_of_the_reference_is_enough():
    testing.assert_evm_below(X, X[3000:13_000], 1e-3)


def test_a_closed_gate_is_named():
    with pytest.raises(AssertionError, match="the gate never opened"):
        testing.assert_papr_below(testing.measure(X, gate_db=0), 20)


def test_a_very_weak_signal_is_no_silence():
    x = 2e-15 * np.exp(0.3j * np.arange(5000))
    testing.assert_papr(x, 0)
    testing.assert_average(x, db(4e-30), 0.001)
    testing.assert_aclr_above(x, (0, 0.2), 0.3, 60, sample_rate=1)


def test_the_average_and_the_peak_in_the_unit_of_the_report():
    report = papr.measure([0.1, 0, 0, 0], offset_db=30, unit="dBm")
    testing.assert_average(report, 3.98 + 0.099)
    testing.assert_peak_below(report, 10.001)
    with pytest.raises(AssertionError, match=r"(?s)3\.9794 dBm, not 4\.08 .*too low.*crest factor"):
        testing.assert_average(report, 4.08)
    with pytest.raises(AssertionError, match=r"(?s)10\.0000 dBm, over the limit of 9\.999.*crest"):
        testing.assert_peak_below(report, 9.999)


def test_the_evm_is_that_of_the_added_error():
    error = 0.003 * tx.noise_in(20_000, 0, 0.5, 1)
    evm = np.sqrt(power(error).sum() / power(X).sum())
    output = np.concatenate((np.zeros(30), -2j * (X + error)))
    testing.assert_evm_below(X, output, 1.01 * evm)
    with pytest.raises(AssertionError, match=r"(?s)EVM is 3(\.0\d)? %, over .* 2\.9 %.*gain +6\.0"):
        testing.assert_evm_below(X, output, 0.029)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: np.delete(X, range(9000, 9100)), "lost or added samples"),
        (lambda: stock.through_channel_model(X, ppm=50), r"off by (50|49\.9|50\.1) ppm"),
        (lambda: X * (np.arange(len(X)) < 18_000), "the transmitter was off"),
        (lambda: X / np.maximum(1, abs(X) / 0.12), "compression"),
        (lambda: X[:9000], "covers only 9000 of the 20000 samples"),
        (lambda: X[::-1], "does not match the reference"),
    ],
)
def test_the_evm_forgives_no_change_of_the_waveform(make, cause):
    with pytest.raises(AssertionError, match=cause):
        testing.assert_evm_below(X, make(), 0.02)


def test_a_tone_at_another_frequency_is_another_waveform():
    n = np.arange(5000)
    testing.assert_evm_below(np.exp(0.3j * n), np.exp(0.3j * n) + 0.005 * signals.noise(5000), 0.01)
    with pytest.raises(AssertionError, match="frequency offset"):
        testing.assert_evm_below(np.exp(0.3j * n), np.exp(0.301j * n), 0.01)


def test_wrong_arguments_are_named():
    with pytest.raises(ValueError, match="limit must be a fraction"):
        testing.assert_evm_below(X, X, 5)
    with pytest.raises(TypeError, match=r"get the output with testing\.capture"):
        testing.assert_evm_below(X, papr.measure(X), 0.05)
    with pytest.raises(TypeError, match=r"use testing\.measure"):
        testing.assert_average(papr.spectrum(X, 1), -20)


USERS_TEST = """
import unittest
from gnuradio import papr

class Test(unittest.TestCase):
    def test_average(self): papr.testing.assert_average([1.0], -3)
    def test_peak(self): papr.testing.assert_peak_below([1.0], -3)
    def test_silence(self): papr.testing.assert_papr([0.0], 0)
    def test_empty(self): papr.testing.assert_level([], 0.1, 0)
    def test_evm(self): papr.testing.assert_evm_below([1.0] * 99, [0.0] * 99, 0.1)
    def test_aclr(self): papr.testing.assert_imd3_above([0.0] * 99, 30)
    def test_short(self): papr.testing.capture([1.0], samples=2)
"""


@pytest.mark.parametrize("runner", [["unittest"], ["pytest", "--tb=short"]], ids=str)
def test_a_failure_points_at_the_users_line(tmp_path, runner):
    (tmp_path / "test_mine.py").write_text(USERS_TEST)
    code = f"import subprocess, sys; subprocess.run([sys.executable, '-m', *{runner}], stderr=1)"
    said = commands.checked(sys.executable, "-c", code, cwd=tmp_path)
    assert said.count("papr.testing.") >= 7
    assert "7 failed" in said or "failures=7" in said
    assert "papr/testing" not in said.replace("\\", "/")
