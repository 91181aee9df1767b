"""`gate_db` and `remove_dc` in `papr.spectrum` and `papr.testing.spectrum`."""

import numpy as np
import pytest
from gnuradio import papr

from support import graphs, signals
from support.reference import assert_db

COUNT = 400_000
N = np.arange(COUNT)
IS_ON = N % 40_000 >= 30_000
TONES = 0.1 * np.exp(0.02j * np.pi * N) + 0.001 * np.exp(0.42j * np.pi * N)
BURSTS = (TONES * IS_ON + 1e-6 * signals.noise(COUNT)).astype(np.complex64)
BAND = (0, 0.1)


@pytest.fixture(params=["array", "flowgraph"])
def spectrum(request):
    if request.param == "array":
        return lambda x, **options: papr.spectrum(x, 1, **options)
    return lambda x, **options: papr.testing.spectrum(graphs.source(x), sample_rate=1, **options)


@pytest.mark.parametrize("gate_db", ["auto", -60])
def test_a_gate_gives_the_power_of_the_bursts(spectrum, gate_db):
    found = spectrum(BURSTS, gate_db=gate_db)
    assert_db([found.band_power_db(BAND), found.aclr_db(BAND, 0.2)[1]], [-20, 40], 0.05)
    assert (found.samples, found.invalid) == (IS_ON.sum(), 0)


def test_without_a_gate_the_idle_time_counts(spectrum):
    assert_db(spectrum(BURSTS).band_power_db(BAND), -20 + 10 * np.log10(0.25), 0.01)


@pytest.mark.parametrize("remove_dc", [True, 0.3j])
def test_a_dc_offset_is_removed(remove_dc):
    x = (TONES + 0.3j).astype(np.complex64)
    assert_db(papr.spectrum(x, 1).band_power_db(BAND), -10, 0.01)
    assert_db(papr.spectrum(x, 1, remove_dc=remove_dc).band_power_db(BAND), -20, 0.01)


def test_a_dc_offset_does_not_hold_the_gate_open(spectrum):
    found = spectrum(BURSTS + np.complex64(0.3j), gate_db=-40, remove_dc=0.3j)
    assert_db(found.band_power_db(BAND), -20, 0.05)


def test_invalid_samples_in_a_burst_are_counted():
    x = BURSTS.copy()
    x[35_000] = np.nan
    with pytest.warns(RuntimeWarning, match="invalid samples"):
        assert papr.spectrum(x, 1, gate_db=-60).invalid == 1


def test_a_gate_that_never_opens(spectrum):
    with pytest.raises((ValueError, AssertionError), match="the gate never opened: lower gate_db"):
        spectrum(BURSTS, gate_db=0)
