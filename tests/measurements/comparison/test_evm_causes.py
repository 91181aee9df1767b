"""What a comparison says that its EVM is made of, and the arrays that it gives."""

import json
import pickle

import numpy as np
import pytest
from gnuradio import papr

from support import bench
from support import transmitters as tx
from support.sweeps import amplified, captured

COUNT = 100_000
X = 0.35 * tx.noise_in(COUNT, 0, 0.2)
IS_ON = np.arange(COUNT) % 10_000 >= 8000


def only_warning(text, *arguments, **options):
    with pytest.warns(RuntimeWarning, match=text) as caught:
        found = papr.compare(*arguments, **options)
    assert len(caught) == 1
    return found


@pytest.mark.parametrize("gate_db", ["auto", -40])
@pytest.mark.parametrize("ratio", [1, 2])
def test_the_gated_evm_is_that_of_the_bursts(backend, gate_db, ratio):
    x = X * IS_ON
    y = amplified(x) + 0.35 * 10**-1.5 * tx.noise_in(COUNT, 0, 0.8, 5)
    rates = {"sample_rate": 1, "output_rate": ratio, "backend": backend}
    found = papr.compare(x, bench.received(y, 77, 30, 0.01, ratio), gate_db=gate_db, **rates)
    assert found.gated_evm == pytest.approx(tx.evm(x[IS_ON], y[IS_ON]), abs=0.001)
    assert found.evm == pytest.approx(tx.evm(x, y), abs=0.001)
    assert f"gated EVM{100 * found.gated_evm:17.2f} %" in str(found)


def test_without_a_gate_idle_noise_is_warned_of_where_it_causes_most():
    x = X * IS_ON
    y = captured(amplified(x), noise_db=-39)
    gated = f"{100 * tx.evm(x[IS_ON], y[500:-700][IS_ON]):.2f}"[:-1]
    found = only_warning(rf"idle time.*{gated}\d % within the bursts.*--gate auto", x, y)
    assert (found.gated_evm, "gated" in str(found)) == (None, False)
    assert papr.compare(x, captured(amplified(x))).gated_evm is None
    assert papr.compare(X, captured(amplified(X), noise_db=-30)).gated_evm is None
    assert papr.compare(x, y, gate_db=10).gated_evm is None


@pytest.mark.parametrize("delay", [None, 500])
@pytest.mark.parametrize("place", [20_000, 50_000, 91_000])
def test_a_step_in_the_gain_is_warned_of(place, delay):
    y = captured(amplified(X))
    y[place:] *= 10 ** (1 / 20)
    only_warning("the gain changes with time", X, y, delay=delay)


def test_a_small_step_is_not_and_nor_are_bursts_that_are_compressed_differently():
    y = captured(amplified(X)) * np.where(np.arange(COUNT + 1200) > 50_000, 1.01, 1)
    assert papr.compare(X, y).evm < 0.03
    x = X * np.where(np.arange(COUNT) > 50_000, 3, 1)
    assert papr.compare(x, captured(amplified(x, 2, 20))).evm > 0.2


def test_the_equalizer_is_suggested_only_where_it_would_help():
    y = captured(amplified(X))
    before = only_warning(
        r"equalize=True \(--equalize\)", X, z := np.convolve(y, [1, 0, 0, 0, 0, 0.3])
    ).evm
    assert papr.compare(X, z, equalize=True).evm < before / 2
    assert papr.compare(X, np.convolve(y, [1, 0, 0, 0, 0, 0.02])).evm < np.hypot(0.027, 0.02)


@pytest.mark.parametrize("real", [False, True])
def test_the_aligned_arrays_lie_sample_on_sample(real):
    x = 1e3 * (X.real if real else X)
    y = -0.01 * x
    offsets = (40, 0) if real else (40, 0.02, 1, True)
    found = pickle.loads(pickle.dumps(papr.compare(x, bench.received(y, 12.3, *offsets))))
    ours, theirs = found.aligned()
    assert ours.dtype == theirs.dtype == (np.float32 if real else np.complex64)
    assert len(ours) == len(theirs) == found.output.total_samples - 64
    times = (np.arange(100) + found.output.sample_offset + 32 - 12.3) / (1 + 40e-6)
    exact = np.sinc(times[:, None] - np.arange(len(x))) @ x
    np.testing.assert_allclose(ours[:100], exact, atol=3)
    np.testing.assert_allclose(theirs[200:-200], -0.01 * ours[200:-200], atol=0.01)
    assert "_arrays" not in json.dumps(found.to_dict()) + repr(found)


@pytest.mark.parametrize("options", [{}, {"equalize": True}, {"band": (0, 0.2), "sample_rate": 1}])
def test_they_are_those_that_gave_the_evm(options):
    y = captured(amplified(X))
    found = papr.compare(X, y, **options)
    assert tx.evm(*found.aligned()) == pytest.approx(found.evm, rel=1e-3)
    found.aligned()[1][:] = 0
    assert found.aligned()[1].all()
    y[30_000] = np.nan
    ours, theirs = only_warning("invalid", X, y, **options).aligned()
    assert np.isnan(ours).any() and np.array_equal(np.isnan(ours), np.isnan(theirs))
