"""An array of any shape gives the right result, or a warning that says what to pass."""

import numpy as np
import pytest
from gnuradio import papr

from support import reference, signals
from support.reference import assert_db

pytestmark = pytest.mark.filterwarnings("error")

TONE = np.exp(0.3j * np.arange(4000))


def ofdm(count=50, prefix=0):
    symbols = np.fft.ifft(1j ** np.random.default_rng(1).integers(4, size=(count, 64)))
    return np.hstack((symbols[:, 64 - prefix :], symbols))


def true_papr(symbols):
    dense = reference.power(reference.upsampled(symbols, 4))
    return reference.db(dense.max(axis=-1) / dense.mean(axis=-1))


@pytest.mark.parametrize("function", [papr.measure, papr.sliding, papr.frames])
@pytest.mark.parametrize("dtype", [np.float32, np.int16])
def test_real_pairs_may_be_i_and_q(function, dtype):
    rows = (100 * np.array([TONE.real, TONE.imag])).astype(dtype)
    with pytest.warns(UserWarning, match=r"x\[0\] \+ 1j \* x\[1\].*axis=1"):
        function(rows)
    with pytest.warns(UserWarning, match=r"x\[:, 0\] \+ 1j \* x\[:, 1\].*axis=0"):
        function(rows.T)
    with pytest.warns(UserWarning, match=r"x\[\.\.\., 0\] \+ 1j \* x\[\.\.\., 1\].*axis=1"):
        function(np.array([rows.T] * 3))
    function(np.array([rows.T] * 3), axis=1)
    function(np.array([rows] * 3))
    function(rows, axis=-1)
    function(rows.T, axis=0)
    function(np.array([TONE, TONE]))


def test_a_column_runs_down(backend):
    column = signals.noise(300)[:, None]
    slid = reference.rows(papr.sliding(column, 16, backend=backend))
    assert_db(slid, reference.sliding(column[:, 0], 16)[..., None])
    framed = reference.rows(papr.frames(column, 16, backend=backend))
    assert_db(framed, reference.frames(column[:, 0], 16)[..., None])


@pytest.mark.parametrize(
    "call",
    [
        lambda x: papr.sliding(x, 64),
        lambda x: papr.sliding(x[:, :1], 64, axis=1),
        lambda x: papr.frames(x, 64),
        lambda x: papr.frames(x, 4, skip=1),
        lambda x: papr.measure(x[:, :1], axis=1),
    ],
)
def test_rows_that_are_too_short(call):
    with pytest.warns(UserWarning, match=r"too few.*axis.*ravel"):
        call(signals.noise(4000).reshape(-1, 4))


def test_a_stream_that_is_too_short_for_a_frame():
    with pytest.warns(UserWarning, match="100 samples, too few for one frame"):
        assert not papr.frames(TONE[:100]).papr.size


@pytest.mark.parametrize("dtype", [np.int16, np.float64, np.complex64])
def test_what_is_masked_is_left_out(backend, dtype):
    codes = np.random.default_rng(2).integers(-900, 900, 5000).astype(dtype)
    codes[::50] = 30_000
    x, scale = np.ma.masked_equal(codes, 30_000), 32768 if dtype is np.int16 else 1
    stream = papr.Statistics(backend=backend).update(x[:77]).update(x[77:])
    for report in (papr.measure(x, backend=backend), stream.report()):
        assert (report.samples, report.total_samples) == (4900, 5000)
        assert_db(reference.figures(report), reference.whole(x.compressed() / scale))
    with pytest.warns(RuntimeWarning, match="masked.*zero power"):
        readings = papr.frames(x, 100, backend=backend)
    assert_db(reference.rows(readings), reference.frames(x.filled(0) / scale, 100))


@pytest.mark.parametrize("hop", [None, 80])
def test_ofdm_rows_with_a_prefix_are_interpolated_exactly(backend, hop):
    readings = papr.frames(ofdm(prefix=16), 64, hop, 16, oversample=4, backend=backend)
    assert_db(readings.papr[:, 0], true_papr(ofdm()))


@pytest.mark.parametrize(
    "call",
    [
        lambda x: papr.measure(x, oversample=4, axis=1),
        lambda x: papr.measure(x[0], oversample=4),
        lambda x: papr.sliding(x, 16, oversample=4),
        lambda x: papr.frames(x.reshape(-1, 160), 64, 80, 16, oversample=4),
    ],
)
def test_true_peak_on_rows_that_are_mostly_edge(call):
    with pytest.warns(UserWarning, match="read low.*cyclic=True"):
        call(ofdm(prefix=16))


def test_the_advice_for_such_rows_gives_the_right_result(backend):
    rows = ofdm(prefix=16).reshape(-1, 160)
    readings = papr.frames(rows, 64, 80, 16, oversample=4, cyclic=True, backend=backend)
    assert_db(readings.papr.ravel(), true_papr(ofdm()))


def test_levels_at_a_list_of_fractions():
    x = signals.noise(20_000)
    expected = [reference.level_db(reference.power(x), p) for p in (0.1, 0.01)]
    for fractions in ([0.1, 0.01, 1e-6], (0.1, 0.01, 1e-6), np.array([0.1, 0.01, 1e-6])):
        *levels, too_rare = papr.measure(x).level_db(fractions)
        assert_db(levels, expected, reference.LEVEL_DB)
        assert too_rare is None
    ratios = 10 ** (reference.frames(x, 10)[0] / 10)
    levels = papr.frames(x, 10).level_db([0.1, 0.01])
    assert_db(levels, [reference.level_db(ratios, p, 1) for p in (0.1, 0.01)], reference.LEVEL_DB)
    with pytest.raises(ValueError, match="p must be a fraction"):
        papr.measure(x).level_db([0.1, 2])


@pytest.mark.parametrize("oversample", [1, 4])
def test_frames_follow_the_prefixes_of_lte(backend, oversample):
    prefixes = [10, *6 * [9]]
    symbols = np.fft.ifft(1j ** np.random.default_rng(3).integers(4, size=(700, 128)))
    x = np.concatenate([np.r_[s[-prefixes[k % 7] :], s] for k, s in enumerate(symbols)])
    dense = reference.power(reference.upsampled(symbols, oversample))
    expected = reference.db(dense.max(axis=1) / dense.mean(axis=1))
    for lengths in (
        {"skip": prefixes},
        {"skip": prefixes, "hop": [138, *6 * [137]]},
        {"skip": 10, "hop": [*6 * [137], 138]},
    ):
        for shape in ((-1,), (10, -1)):
            options = {"oversample": oversample, "cyclic": True, "backend": backend, **lengths}
            assert_db(papr.frames(x.reshape(shape), 128, **options).papr.ravel(), expected)
