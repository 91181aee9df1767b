"""Bursts and packets: those under the target pass, and the others meet it or are said to miss."""

import re
import warnings

import numpy as np
import pytest
from gnuradio import papr
from scipy.signal.windows import tukey

from support import transmitters as tx
from support.reference import db, power

pytestmark = pytest.mark.filterwarnings("ignore:the target is out of reach")

BANDS = [(0, 0.3), (0.1, 0.05), (0, 0.8), (-0.2, 0.4)]
ENVELOPES = [
    np.ones,
    lambda n: tukey(n, 0.2),
    lambda n: np.hanning(n + 2)[1:-1],
    lambda n: np.linspace(1, 0.05, n),
    lambda n: np.where(np.arange(n) < n // 3, 0.3, 1),
]


def said_db(x, *arguments, **options):
    """Return the output, and the excess that a warning gave."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        y = papr.reduce_peaks(x, *arguments, **options)
    return y, sum(float(re.search(r"stay (\S+) dB", str(w.message))[1]) for w in caught)


def log_uniform(rng, low, high):
    return int(np.exp(rng.uniform(np.log(low), np.log(high))))


def random_burst(rng, band):
    count = log_uniform(rng, 8, 1000 / band[1])
    t = np.arange(count)
    kinds = [
        np.ones(count),
        np.exp(0.8j * np.pi * band[1] * (t * t / count - t)),
        np.cos(0.2 * np.pi * band[1] * t),
        tx.noise_in(count + 2000, 0, band[1], rng.integers(1000))[:count],
    ]
    envelope = ENVELOPES[rng.integers(len(ENVELOPES))](count)
    return tx.shifted(envelope * kinds[rng.integers(len(kinds))], band[0])


def random_train(rng, band, least_gap, least_level):
    """Return the samples, and a slice for each burst."""
    parts, slices = [np.zeros(rng.integers(300))], []
    for _ in range(24):
        burst = random_burst(rng, band) * least_level ** rng.uniform()
        start = sum(map(len, parts))
        slices.append(slice(start, start + len(burst)))
        parts += [burst, np.zeros(log_uniform(rng, least_gap, 5000))]
    return np.concatenate(parts).astype(np.complex64), slices


@pytest.mark.parametrize("seed", range(12))
def test_a_burst_under_the_target_passes_bit_for_bit(backend, seed):
    rng, band, target = np.random.default_rng(seed), BANDS[seed % 4], (4, 7, 10)[seed % 3]
    x, slices = random_train(rng, band, 4, 0.003)
    y = papr.reduce_peaks(x, target, band, 1, backend)
    under = [part for part in slices if tx.burst_papr_db(x[part]) < target]
    assert len(under) > 2
    assert [part for part in under if x[part].tobytes() != y[part].tobytes()] == []
    assert np.array_equal(y, papr.reduce_peaks(x, target, band, 1, "python"))


@pytest.mark.parametrize("seed", range(8))
def test_noise_between_the_bursts_does_not_get_them_cut(backend, seed):
    rng, band = np.random.default_rng(seed), BANDS[seed % 4]
    x, slices = random_train(rng, band, 100 / band[1], 0.25)
    under = [part for part in slices if tx.burst_papr_db(x[part]) < 6]
    x += (1e-4, 3e-3)[seed // 4] * tx.noise_in(len(x), 0, 1, seed)
    y = papr.reduce_peaks(x, 7, band, 1, backend)
    assert len(under) > 5
    assert max(tx.evm(x[part], y[part]) for part in under) < 0.01
    assert np.array_equal(y, papr.reduce_peaks(x, 7, band, 1, "python"))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("length", "starts"), [(128, [1000, 2004]), (160, range(0, 200 * 1009, 1009))]
)
def test_pulses_pass_wherever_they_fall(backend, length, starts):
    x = np.zeros(starts[-1] + 2000, np.complex64)
    for start in starts:
        x[start : start + length] = 0.5 * tukey(length, 0.2)
    assert np.array_equal(papr.reduce_peaks(x, 10, (0, 0.3), 1, backend), x)


def test_a_burst_is_spared_the_pulses_of_the_one_beside_it(backend):
    loud = tx.noise_in(3000, 0, 0.3)
    loud = loud[: np.argmax(np.abs(loud[1000:])) + 1010]
    x = np.concatenate((loud, np.zeros(4), np.full(50, 0.01), np.zeros(4), loud[::-1]))
    y = papr.reduce_peaks(x, 6, (0, 0.3), 1, backend)
    assert np.array_equal(y[len(loud) :][2:56], x[len(loud) :][2:56].astype(np.complex64))
    assert abs(tx.burst_papr_db(y[: len(loud)]) - 6) < 0.2


@pytest.mark.parametrize("is_complex", [False, True])
def test_the_zero_crossings_of_a_few_codes_are_no_gaps(backend, is_complex):
    noise = tx.noise_in(200_000, 0.02, 0.02)
    x = (
        np.rint(8 * noise.view(np.float32)).view(np.complex64)
        if is_complex
        else np.rint(12 * noise.real)
    )
    y = papr.reduce_peaks(x / 128, 7 if is_complex else 9, (0.02, 0.02), 1, backend) * 128
    assert tx.true_papr_db(y) < (7.4 if is_complex else 9.4)
    assert tx.power_in(y - x, 0.25, 0.4) < 1e-7 * tx.power_in(y - x, 0.02, 0.02)


@pytest.mark.parametrize("count", [1000, 8000, 30_000])
@pytest.mark.parametrize("preamble", [0.5, 0.1])
@pytest.mark.parametrize("zeros", [0, 777])
def test_a_packet_with_a_weak_preamble_meets_the_target(backend, count, preamble, zeros):
    x = tx.noise_in(count, 0.1, 0.25) * np.where(np.arange(count) < count // 4, preamble, 1)
    y = papr.reduce_peaks(np.pad(x, zeros), 7, (0.1, 0.25), 1, backend)[zeros:][:count]
    assert 6.8 < db(tx.true_peak(y) / power(y).mean()) < 7.3


@pytest.mark.parametrize("floor", [1e-3, 0.1])
def test_idle_noise_in_a_short_array_is_no_part_of_a_packet(backend, floor):
    burst = tx.noise_in(12_000, 0.1, 0.25)
    x = np.pad(burst, 5000) + floor * tx.noise_in(22_000, 0, 1, 1)
    y, said = said_db(x, 7, (0.1, 0.25), 1, backend)
    assert abs(tx.true_papr_db(y[5000:-5000]) - 7) < 0.3
    assert said == 0


@pytest.mark.parametrize("floor", [0, 1e-3])
@pytest.mark.parametrize(
    ("length", "levels"), [(6000, [1, 1]), (6000, [1, 0.5]), (50_000, [0.2, 1]), (300, [1, 0.7])]
)
def test_the_excess_is_that_of_all_that_is_not_idle(backend, floor, length, levels):
    bursts = [levels[n % 2] * tx.noise_in(length, 0, 0.3, n) for n in range(6)]
    x = np.concatenate([np.pad(burst, (3001, 0)) for burst in bursts])
    is_signal = x != 0
    y, said = said_db(x + floor * tx.noise_in(len(x), 0, 1), 7, (0, 0.3), 1, backend)
    excess = db(tx.true_peak(y) / power(y[is_signal]).mean()) - 7
    assert said == (pytest.approx(excess, abs=0.15) if excess > 0.25 else 0)
    assert (excess > 0.5) == (levels != [1, 1])


@pytest.mark.parametrize(("ceiling_db", "is_costly"), [(7, False), (3, True)])
def test_a_ceiling_that_costs_much_is_said(backend, ceiling_db, is_costly, recwarn):
    x = tx.noise_in(30_000, 0, 0.3)
    evm = tx.evm(x, papr.reduce_peaks(x, None, (0, 0.3), 1, backend, ceiling_db=ceiling_db))
    assert (evm > 0.1) == is_costly
    expected = f"the ceiling costs an EVM of {100 * evm:.1f} %: scale the signal down instead"
    assert [str(warning.message) for warning in recwarn] == [expected] * is_costly
