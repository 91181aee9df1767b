"""A failure names a transient with arguments that work, and says nothing of a good signal."""

import re
from functools import cache

import numpy as np
import pytest
from gnuradio import filter, papr

from support import signals, stock

testing = papr.testing
NOISE = 0.1 * signals.noise(50_000)


@cache
def dvb_t():
    return stock.dvb_t(100_000)


def failure_of(check, *arguments, **options):
    with pytest.raises(AssertionError) as caught:
        check(*arguments, **options)
    return str(caught.value)


def advised(text):
    line = re.search("hint: a transient .*", text)[0]
    return {name: int(value) for name, value in re.findall(r"(skip|samples)=(\d+)", line)}


def with_glitch(x):
    return np.concatenate((x[:-120], 18 * x[-120:]))


@pytest.mark.parametrize(
    ("make", "given", "names"),
    [
        (dvb_t, {}, {"skip"}),
        (dvb_t, {"skip": 100}, {"skip"}),
        (dvb_t, {"samples": 100_000, "oversample": 4}, {"skip", "samples"}),
        (lambda: with_glitch(NOISE), {"skip": 7}, {"samples"}),
        (lambda: with_glitch(NOISE), {"gate_db": "auto"}, {"samples"}),
        (lambda: with_glitch(dvb_t()), {}, {"skip", "samples"}),
    ],
)
def test_the_named_arguments_work(make, given, names):
    cure = advised(failure_of(testing.assert_papr_below, testing.measure(make(), **given), 3))
    assert set(cure) == names
    report = testing.measure(make(), **given | cure)
    testing.assert_papr_below(report, 12)
    assert report.samples > 0.9 * len(make())
    assert "hint" not in failure_of(testing.assert_papr_below, report, 3)


def test_the_overshoot_of_a_filter_on_a_constant_envelope():
    def measure(**given):
        low_pass = filter.fir_filter_ccf(1, filter.firdes.low_pass(1, 1, 0.1, 0.02))
        return testing.measure(np.exp(0.1j * np.arange(100_000)), low_pass, **given)

    testing.assert_papr(measure(**advised(failure_of(testing.assert_papr, measure(), 0))), 0, 1e-3)


def test_an_array_is_told_a_slice():
    x = with_glitch(dvb_t())
    start, stop = re.search(r"\[(\d+):(-\d+)\]", failure_of(testing.assert_no_clipping, x)).groups()
    testing.assert_no_clipping(x[int(start) : int(stop)])
    assert "add 5000 to skip" in failure_of(testing.assert_peak_below, dvb_t(), 0)


def test_a_spectrum_has_the_hints_too():
    found = testing.spectrum(dvb_t(), sample_rate=1)
    assert advised(failure_of(testing.assert_aclr_above, found, (0, 0.2), 0.3, 9)) == {"skip": 5000}


@pytest.mark.parametrize(
    ("x", "given", "hints"),
    [
        (NOISE, {}, []),
        (NOISE.real, {}, []),
        (NOISE.real + 0j, {}, ["Q is 0 in all samples"]),
        (1j * NOISE.imag, {}, ["I is 0 in all samples"]),
        (NOISE + 0.1, {}, ["a DC offset is 50 % of the power"]),
        (NOISE + 0.1, {"remove_dc": True}, []),
    ],
)
def test_other_hints(x, given, hints):
    text = failure_of(testing.assert_average, testing.measure(x, **given), 0)
    assert re.findall("hint: (.*)", text) == hints
