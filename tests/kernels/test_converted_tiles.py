"""The kernels count integer codes, and samples with a DC, without converting them first."""

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.inputs.statistics_options import StatisticsOptions
from gnuradio.papr.kernels.backends import kernels
from gnuradio.papr.measurements.statistics.stream import StreamStatistics

from support import reference, signals
from support.reference import assert_db

CODES = {"u1": (127.4, 128), "i1": (0, 128), "u2": (32768, 32768), "i2": (0, 32768)}


@pytest.mark.parametrize("count", [1, 15, 1025, 20_011])
@pytest.mark.parametrize("width", [1, 2])
@pytest.mark.parametrize("number", CODES)
def test_codes(target, number, width, count):
    (centre, half), limits = CODES[number], np.iinfo(number)
    drawn = np.random.default_rng(count).normal(centre + half / 9, half / 3, (count, width))
    codes = drawn.clip(limits.min, limits.max).astype(number)
    parts = (codes - float(centre)) / half
    x = parts @ [1, 1j][:width]

    statistics = StreamStatistics(StatisticsOptions.checked(backend=target))
    statistics.push_parallel([[codes[: count // 3 + 1], codes[count // 3 + 1 :]]])
    report, powers = statistics.report(), reference.power(x)
    assert_db(reference.figures(report), reference.whole(x))
    assert (report.samples, report.is_complex) == (count, width == 2)
    assert_db(reference.db(powers[report.peak_index]), reference.db(powers.max()), 1e-5)
    assert report.clipped == np.count_nonzero(abs(parts).max(axis=1) >= 0.99)
    assert_db(report.dc_db, reference.db(abs(x.mean()) ** 2))
    if count > 1000:
        assert_db(report.level_db(0.1), reference.level_db(powers, 0.1), reference.LEVEL_DB)


@pytest.mark.parametrize("shape_and_type", [((8, 3), "i2"), ((8, 2), "i4"), ((8, 2), ">i2")])
@pytest.mark.parametrize("backend", ["native"], indirect=True)
def test_what_is_no_code_is_refused(backend, shape_and_type):
    with pytest.raises(TypeError, match="rows of one or two integers"):
        kernels(backend).inspect_and_tally_codes(
            np.zeros(*shape_and_type), 0, 1, np.empty(24, np.float32)
        )


@pytest.mark.parametrize("count", [30, 1025, 20_011])
@pytest.mark.parametrize("real", [False, True])
def test_a_dc(target, real, count):
    dc = 3.0 if real else 3 - 2j
    x = signals.noise(count, real=real) + (np.float32 if real else np.complex64)(dc)
    clean = x.astype(float if real else complex) - dc
    x[count // 2] = np.nan
    with pytest.warns(RuntimeWarning, match="invalid"):
        report = papr.measure(x, remove_dc=dc, backend=target)
    assert_db(reference.figures(report), reference.whole(np.delete(clean, count // 2)))
    assert (report.samples, report.invalid) == (count - 1, 1)


@pytest.mark.parametrize("real", [False, True])
def test_a_dc_under_the_true_peak(target, real):
    clean, dc = signals.band_limited(20_000, real=real), 2.0 if real else 1 - 2j
    x = clean + clean.dtype.type(dc)
    statistics = papr.Statistics(remove_dc=dc, oversample=4, backend=target)
    for part in np.split(x, [5, 40, 1100, 9000]):
        statistics.update(part)
    powers, report = reference.power(reference.upsampled(clean, 4)), statistics.report()
    assert_db(report.peak_db, reference.db(powers.max()), reference.TRUE_PEAK_DB)
    assert_db(report.average_db, reference.whole(clean)[2])
    assert_db(report.level_db(0.01), reference.level_db(powers, 0.01), reference.TRUE_PEAK_DB)
