"""With true peak: the cubic metric of all points, and the warning about too wide a signal."""

import numpy as np
import pytest
from gnuradio import papr

from support import reference, signals
from support import transmitters as tx
from support.reference import assert_db, db

pytestmark = pytest.mark.filterwarnings("error")
SYMBOLS = np.exp(0.5j * np.pi * np.random.default_rng(0).integers(4, size=20_000))
each_factor = pytest.mark.parametrize("oversample", [2, 4, 8])


@each_factor
@pytest.mark.parametrize("part", [np.asarray, np.real])
def test_the_cubic_metric_has_the_points_between_the_samples(backend, oversample, part):
    spectrum = np.fft.fft(np.kron(SYMBOLS, [1, 0]))
    shape = np.sin(np.pi / 2 * np.clip((0.3 - abs(np.fft.fftfreq(len(spectrum)))) / 0.1, 0, 1))
    x = part(np.fft.ifft(spectrum * shape))
    powers = reference.power(reference.upsampled(x, oversample))
    expected = db(np.mean(powers**3) / np.mean(powers) ** 3)
    assert abs(papr.measure(x).raw_cubic_metric_db - expected) > 0.02
    halves = [papr.Statistics(oversample=oversample, backend=backend) for _ in range(2)]
    joined = halves[0].update(x[:777]).merge(halves[1].update(x[777:])).report()
    for report in (papr.measure(x, oversample=oversample, backend=backend), joined):
        assert_db(report.raw_cubic_metric_db, expected, 0.01)


@each_factor
@pytest.mark.parametrize(
    "x", [SYMBOLS, signals.noise(2000), signals.noise(2000).real, tx.noise_in(50_000, 0, 0.92)]
)
def test_a_wide_signal_gives_one_warning(backend, oversample, x):
    with pytest.warns(RuntimeWarning, match="too wide") as caught:
        papr.measure(x, oversample=oversample, backend=backend)
        statistics = papr.Statistics(oversample=oversample, backend=backend).update(x)
        statistics.report(), statistics.report()
        papr.measure(x, backend=backend)
    assert [warning.filename for warning in caught] == [__file__] * 2


@each_factor
@pytest.mark.parametrize("count", [30, 100, 1000, 50_000])
def test_no_warning_within_80_percent(backend, oversample, count, recwarn):
    for seed in range(10):
        noise, n = tx.noise_in(50_000, 0, 0.8, seed)[:count], np.arange(count)
        for x in (
            noise,
            noise.real,
            np.exp(0.8j * np.pi * n),
            np.cos(0.8 * np.pi * n + seed),
            0 * n,
        ):
            papr.measure(x, oversample=oversample, backend=backend)
    assert [each for each in recwarn if "too wide" in str(each.message)] == []
