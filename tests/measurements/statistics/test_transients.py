"""A transient at an end of a record is found, and an ordinary signal has none."""

import numpy as np
import pytest
from gnuradio.papr.measurements.statistics.transients import TransientFinder

from support import signals
from support import transmitters as tx
from support.reference import db, power


def found_in(x, size=50_000):
    finder, x = TransientFinder(), x.astype(np.complex64 if np.iscomplexobj(x) else np.float32)
    for at in range(0, len(x), size):
        finder.push(x[at : at + size])
    return finder.finish()


@pytest.mark.parametrize("size", [777, 1 << 20])
@pytest.mark.parametrize("count", [5000, 200_000, 700_000])
@pytest.mark.parametrize(("head", "tail"), [(1, 0), (0, 120), (60, 200)])
def test_the_lengths_and_the_excess(count, size, head, tail):
    x = signals.noise(count)
    x[:head], x[count - tail :] = 30, 20
    found = found_in(x, size)
    assert 2 * head <= found.head <= 4 * head and 2 * tail <= found.tail <= 4 * tail
    rest = x[found.head : count - found.tail]
    assert found.between == len(rest)
    assert found.excess_db == pytest.approx(db(power(x).max() / power(rest).max()), abs=1e-3)


def test_a_gain_that_settles():
    x = signals.noise(200_000) * (1 + 10 * np.exp(-np.arange(200_000) / 2000))
    head = found_in(x).head
    assert 10 * np.exp(-head / 2000) < 0.1 and head <= 20_000


def louder(where, count=100_000):
    x = signals.noise(count)
    x[where] *= 30
    return x


def test_a_short_burst_at_an_end_may_be_either():
    found = found_in(louder(slice(-500, None)))
    assert (found.head, found.tail, found.may_be_burst) == (0, 1000, True)
    assert not found_in(louder(slice(-120, None))).may_be_burst


ORDINARY = {
    "OFDM": lambda: signals.ofdm_symbols(500, 64).ravel(),
    "a tone": lambda: np.exp(0.3j * np.arange(10_000)),
    "a burst at the start": lambda: louder(slice(2000)),
    "a burst at the end": lambda: louder(slice(-1500, None)),
    "a short burst near the start": lambda: louder(slice(1000, 1120)),
    "a burst with a ramp": lambda: (
        signals.noise(100_000) * np.interp(np.arange(100_000), [4000, 6000], [30, 1])
    ),
    "bursts": lambda: louder(np.arange(100_000) % 10_000 < 100),
    "a spike in the signal": lambda: louder(slice(5000, 5002)),
    "a slow decay": lambda: signals.noise(100_000) * np.geomspace(1, 1e-3, 100_000),
    "an impulse": lambda: np.arange(10_000) == 0,
    "NaN": lambda: np.append(np.nan, signals.noise(10_000)),
    "nothing": lambda: np.zeros(0),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_signal_has_none(name):
    assert found_in(ORDINARY[name]()) is None


@pytest.mark.parametrize("count", [300, 3000])
def test_noise_has_none(count):
    records = [tx.noise_in(count, 0, width, seed) for width in (1, 0.2) for seed in range(100)]
    assert [x for z in records for x in (z, z.real) if found_in(x)] == []
