"""However an array is shared among threads or batched by rows, the results are the same."""

import threading

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.inputs import threads
from gnuradio.papr.measurements.meters import array_runs
from gnuradio.papr.measurements.statistics import stream
from hypothesis import given
from hypothesis import strategies as st

from support import reference, signals
from support.reference import assert_db, assert_same_report

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def small_shares(monkeypatch):
    for module in (array_runs, stream):
        monkeypatch.setattr(module, "LEAST_PER_THREAD", 10)


framings = st.fixed_dictionaries(
    {
        "window": st.integers(1, 70),
        "hop": st.none() | st.integers(1, 90),
        "skip": st.integers(0, 30),
    }
)


@given(length=st.integers(100, 1500), framing=framings, count=st.integers(2, 5))
def test_shares_of_a_stream(small_shares, backend, length, framing, count):
    x, window = signals.noise(length), framing["window"]
    options = {"backend": backend, "threads": count}
    assert_db(reference.rows(papr.sliding(x, window, **options)), reference.sliding(x, window))
    assert_db(reference.rows(papr.frames(x, **framing, **options)), reference.frames(x, **framing))
    assert_db(reference.figures(papr.measure(x, **options)), reference.whole(x))


@given(
    length=st.integers(100, 1500),
    window=st.integers(0, 70),
    hops=st.lists(st.integers(1, 90), min_size=1, max_size=3),
    skip=st.integers(0, 30),
    count=st.integers(2, 5),
)
def test_true_peak_across_the_seams(small_shares, backend, length, window, hops, skip, count):
    x, options = signals.noise(length), {"oversample": 4, "backend": backend}
    for meter in (
        lambda n: papr.sliding(x, window, threads=n, **options),
        lambda n: papr.frames(x, window + 1, hops, skip, threads=n, **options),
    ):
        assert_db(reference.rows(meter(count)), reference.rows(meter(1)), 1e-4)
    assert_same_report(*(papr.measure(x, threads=n, **options) for n in (count, 1)))


@given(
    shape=st.lists(st.integers(1, 6), min_size=1, max_size=2),
    length=st.integers(100, 300),
    framing=framings,
    axis=st.sampled_from([0, -1]),
    count=st.integers(1, 3),
)
def test_frames_of_many_rows(small_shares, backend, shape, length, framing, axis, count):
    rows = signals.noise(int(np.prod(shape)) * length).reshape(*shape, length)
    x = np.moveaxis(rows, -1, axis).copy()
    readings = papr.frames(x, **framing, axis=axis, backend=backend, threads=count)
    found = np.moveaxis(readings.papr, axis, -1)
    for row in np.ndindex(*shape):
        assert_db(found[row], reference.frames(rows[row], **framing)[0])


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"remove_dc": True, "oversample": 2},
        {"gate_db": "auto"},
        {"gate_db": -30, "oversample": 2},
        {"band": (1e5, 3e5), "sample_rate": 1e6},
    ],
)
def test_a_long_array_with_each_option(backend, options):
    x, _ = signals.stretches(400 * [(2000, -50, False), (2000, -10, True)])
    x[-7] = np.nan
    with pytest.warns(RuntimeWarning, match="invalid"):
        whole = [papr.measure(x, backend=backend, threads=n, **options) for n in (1, 2)]
        pieces = [
            papr.Statistics(backend=backend, threads=n, **options)
            .update(x[:9])
            .update(x[9:])
            .report()
            for n in (1, 2)
        ]
    assert_same_report(*whole)
    assert_same_report(*pieces)


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("backend", ["native"], indirect=True)
def test_the_kernels_own_threads(backend, count):
    x = signals.noise(1_700_001)
    x[[200_000, 1_500_000]] = 9
    report, powers = papr.measure(x, threads=count, backend="native"), reference.power(x)
    assert_db(reference.figures(report), reference.whole(x))
    assert_db(report.level_db(1e-3), reference.level_db(powers, 1e-3), reference.LEVEL_DB)
    assert report.peak_index == 200_000
    assert report.clipped == np.count_nonzero(np.maximum(abs(x.real), abs(x.imag)) >= 0.99)
    assert report == papr.measure(x, threads=1, backend="native")


def test_one_thread_starts_no_other(monkeypatch):
    monkeypatch.setattr(threading, "Thread", None)
    x = signals.noise(1 << 20)
    assert_db(reference.figures(papr.measure(x, threads=1)), reference.whole(x))
    assert papr.sliding(x, threads=1).papr.shape == x.shape
    with pytest.raises(TypeError, match="not callable"):
        papr.measure(x, threads=2, backend="python")


@pytest.mark.parametrize("wrong", [0, -1, 1.5, "2", True, 10**6])
def test_a_wrong_number_of_threads(wrong):
    for function in (papr.measure, papr.sliding, papr.frames):
        with pytest.raises((ValueError, TypeError), match="threads must be a whole number"):
            function(np.ones(2000), threads=wrong)


def test_an_error_in_another_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        threads.in_parallel(lambda n: 1 / n, [1, 0])
    seen = []
    with pytest.raises(ZeroDivisionError):
        seen.extend(threads.ahead(1 / n for n in (1, 2, 4, 5, 0)))
    assert seen == [1, 0.5, 0.25, 0.2]
