"""Reducing the peaks of the envelope of real samples."""

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.signals.cfr.peak_reduction import PeakReducer

from support import reference, signals
from support.reference import assert_db


def true_envelope(x):
    return reference.upsampled(reference.envelope(np.pad(x, 4096)), 8)[8 * 4096 : -8 * 4096]


@pytest.mark.parametrize(
    ("rate", "edges", "band"),
    [
        (8000, (300, 2700), (1500, 2400)),
        (8000, (100, 3900), (0, 8000)),
        (48_000, (300, 2700), (-1500, 2400)),
        (48_000, (200, 3000), (0, 6000)),
    ],
)
def test_the_envelope_meets_the_target(backend, rate, edges, band):
    x = signals.audio(1 << 17, *edges, rate) * np.minimum(1, np.hanning(1 << 17) * 5000)
    y = papr.reduce_peaks(x, 6, band, rate, backend, envelope=True)
    assert (y.dtype, y.shape) == (np.float32, x.shape)
    assert reference.whole(true_envelope(x))[0] > 9
    assert_db(reference.whole(true_envelope(y))[0], 6, 0.25)
    added, hz = np.abs(np.fft.rfft(y - x)) ** 2, np.fft.rfftfreq(len(x), 1 / rate)
    assert added[hz > abs(band[0]) + band[1] / 2].sum() < 1e-5 * added.sum()


def test_a_ceiling_is_the_pep(backend):
    x = signals.audio(1 << 16, rate=8000)
    y = papr.reduce_peaks(x, None, (1500, 2400), 8000, backend, ceiling_db=-13, envelope=True)
    assert -13.15 < reference.whole(true_envelope(y))[1] <= -13


@pytest.mark.parametrize("gap", [5, 300, 5000])
def test_bursts_under_the_target_come_back_bit_for_bit(backend, gap):
    times = np.arange(3000)
    burst = np.minimum(1, 20 * np.hanning(3000)) * (np.cos(0.7 * times) + np.cos(1.1 * times))
    x = np.tile(np.pad(0.3 * burst, (gap, 0)), 12).astype(np.float32)
    y = papr.reduce_peaks(x, 5, (1500, 2400), 8000, backend, envelope=True)
    np.testing.assert_array_equal(y, x)


def test_it_does_not_depend_on_how_the_stream_is_cut(backend):
    x = signals.audio(40_001, rate=8000)
    reducer = PeakReducer(6, (1500, 2400), 8000, backend, None, False, envelope=True)
    parts = [*map(reducer.push, np.split(x, [1, 8, 777, 20_003])), reducer.finish()]
    whole = papr.reduce_peaks(x, 6, (1500, 2400), 8000, backend, envelope=True)
    np.testing.assert_array_equal(np.concatenate(parts), whole)


def test_an_invalid_sample_becomes_zero(backend):
    x = np.cos(np.arange(9000)).astype(np.float32) * np.hanning(9000).astype(np.float32)
    x[4000] = np.inf
    with pytest.warns(RuntimeWarning, match="become zero"):
        y = papr.reduce_peaks(x, 12, (1500, 2400), 8000, backend, envelope=True)
    np.testing.assert_array_equal(y, np.where(np.isfinite(x), x, 0))
