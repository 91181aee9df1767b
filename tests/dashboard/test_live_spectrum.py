"""What the dashboard takes from the stream for its spectrum, and what it makes of that."""

import numpy as np
import pytest
from gnuradio.papr.dashboard.live_spectrum import FrameSampler, LiveSpectrum, frame_size

from support import signals
from support.reference import assert_db, db

SIZE = 2048


def sweep_of(x, remove_dc=False):
    spectrum = LiveSpectrum(remove_dc)
    spectrum.add(list(x.reshape(-1, SIZE)))
    return spectrum.sweep(1e6, 0.0)


@pytest.mark.parametrize("piece", [7, SIZE, 5000, 1 << 20])
def test_few_whole_frames_are_taken_from_all_over_the_stream(piece):
    x, sampler, starts = np.arange(1 << 19, dtype=np.float32), FrameSampler(SIZE), []
    for _ in range(1 if piece < 100 else 20):
        for at in range(0, len(x), piece):
            sampler.push(buffer := x[at : at + piece].copy())
            buffer[:] = -1
        frames = np.array(sampler.take(SIZE))
        assert frames.shape == (32, SIZE)
        assert (np.diff(frames) == 1).all()
        starts += list(frames[:, 0])
    counts = np.histogram(starts, 4, (0, len(x)))[0]
    assert np.abs(counts - len(starts) / 4).max() < 4 * np.sqrt(len(starts) * 3 / 16)


@pytest.mark.parametrize("real", [False, True])
def test_noise_reads_its_power_within_the_resolution_bandwidth(real):
    rails = np.random.default_rng(0).standard_normal(200 * SIZE).astype(np.float32)
    sweep = sweep_of(rails if real else rails.view(np.complex64))
    density = 1 / 0.5e6 if real else 2 / 1e6
    assert_db(db(np.mean(10 ** (sweep.average_db / 10))), db(density * sweep.resolution), 0.1)


@pytest.mark.parametrize("amplitude", [1e-14, 1, 1e15])
@pytest.mark.parametrize("bins", [100, 100.25, -700.5])
def test_a_tone_reads_its_power_wherever_it_lies(amplitude, bins):
    x = amplitude * 0.9 * signals.tone_at(bins / SIZE * signals.RATE, 4 * SIZE)
    assert_db(sweep_of(x.astype(np.complex64)).average_db.max(), db(0.81 * amplitude**2), 0.02)


@pytest.mark.parametrize("remove_dc", [True, 0.5 + 0j])
def test_removed_dc_is_not_drawn(remove_dc):
    x = np.full(SIZE, 0.5, np.complex64)
    assert_db(sweep_of(x).average_db.max(), db(0.25))
    assert_db(sweep_of(x, remove_dc).highest_db, -300)


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e20])
def test_frames_with_an_invalid_sample_are_left_out(bad):
    x = np.ones(2 * SIZE, np.complex64)
    x[5] = bad
    assert_db(sweep_of(x).average_db.max(), 0)
    assert sweep_of(x[:SIZE]) is None


def test_frames_grow_with_the_zoom_but_not_beyond_what_a_slow_stream_brings():
    cases = [(None, 1), (2e7, 4.5), (2e7, 1000), (8000, 1000), (1e-3, 1)]
    assert [frame_size(*case) for case in cases] == [2048, 8192, 65536, 1024, 256]
