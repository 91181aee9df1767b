"""Measuring one band of a signal."""

import pickle

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.inputs.samples import as_samples
from gnuradio.papr.inputs.statistics_options import StatisticsOptions
from gnuradio.papr.measurements.statistics.intervals import IntervalReports
from gnuradio.papr.measurements.statistics.stream import StreamStatistics
from hypothesis import given, settings
from hypothesis import strategies as st

from support import reference, signals
from support.reference import assert_db, assert_same_report, db
from support.signals import RATE, crowded, noise_in, tone_at

BAND_DB = 0.05


def inner(x, report):
    """The samples for which the filter was full."""
    ends = (report.total_samples - report.samples) // 2
    return x[ends : len(x) - ends]


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("kind", ["noise", "fm"])
@pytest.mark.parametrize(
    ("band", "count"),
    [((300e3, 200e3), 1 << 16), ((-700e3, 12.5e3), 1 << 18), ((1e3, 240), 1 << 21)],
)
def test_it_reads_as_the_wanted_signal_alone(backend, band, count, kind, real):
    wanted, x = crowded(count, band, kind, real)
    report = papr.measure(x, band=band, sample_rate=RATE, backend=backend)
    powers = reference.power(wanted := inner(wanted, report))
    assert_db(reference.figures(report), reference.whole(wanted), BAND_DB)
    for p in (0.1, 0.01, 0.001):
        assert_db(report.level_db(p), reference.level_db(powers, p), BAND_DB)
    assert (report.band_center, report.band_width, report.sample_rate) == (*band, RATE)
    assert (report.total_samples, report.duty_cycle) == (count, 1)
    assert count - report.samples < 64 * RATE / band[1]
    assert_db(report.dc_db, db(abs(x.astype(complex).mean()) ** 2))


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    "band", [(0, 1e5), (6e4, 1e5), (5.5e4, 1e5), (-4e5, 3e5), (1.1e6, 2e5), (0, 1.9e6), (0, 2.4e6)]
)
def test_it_is_flat_over_the_width_and_closed_beyond(band, real):
    center, width = band
    edges = center + np.array([-0.5, 0.5]) * width
    for hz in [*np.linspace(*edges, 21), *(center + width * np.r_[-90:-59, 60:91] / 100)]:
        x = tone_at(hz, 4000)
        report = papr.measure(x.real if real else x, band=band, sample_rate=RATE)
        if edges[0] <= hz <= edges[1]:
            assert_db(
                report.average_db, reference.whole(inner(x.real if real else x, report))[2], 0.01
            )
        elif abs(hz) <= RATE / 2 and not (real and abs(hz + center) < 0.6 * width):
            assert report.peak_db < -80


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("center", [0, 5e3, 75e3, -311e3, 1.19e6])
def test_a_narrow_band_lets_nothing_fold_into_it(target, center, real):
    """It is filtered at a sixteenth of the rate, 150 kS/s."""
    width, options = 18.75e3, {"sample_rate": RATE, "backend": target}
    for offset in (-0.5, 0.2, 0.5, 0.6, -0.6, 4, -7.5, 7.5, 8, 8.5, 16, -24.3):
        if abs(hz := center + offset * width) > RATE / 2:
            continue
        x = tone_at(hz, 12_000).real if real else tone_at(hz, 12_000)
        report = papr.measure(x, band=(center, width), **options)
        if abs(offset) <= 0.5:
            assert_db(reference.figures(report), reference.whole(inner(x, report)), 0.01)
        elif not (real and abs(hz + center) < 0.6 * width):
            assert report.peak_db < -80


@pytest.mark.parametrize("real", [False, True])
def test_a_narrow_band_does_not_depend_on_where_intervals_end(backend, real):
    band = 3e5, 9e3
    _, x = crowded(100_000, band, real=real)
    options = StatisticsOptions.checked(backend=backend, band=band, sample_rate=RATE)
    intervals = IntervalReports(StreamStatistics(options), 7001, cumulative=False)
    assert len(intervals.push(as_samples(x)) + intervals.finish()) > 10
    whole = papr.measure(x, band=band, sample_rate=RATE, backend=backend)
    assert_db(reference.figures(intervals.statistics.report()), reference.figures(whole), 1e-4)


def test_indices_and_clipping_are_those_of_the_input(backend):
    x = np.zeros(20_000, np.complex64)
    x[[3, 12_345]] = 1.5, 2
    report = papr.measure(x, band=(5e5, 2e5), sample_rate=RATE, backend=backend)
    assert (report.peak_index, report.clipped) == (12_345, 2)
    assert report.peak_db < -10


@pytest.mark.parametrize("center", [0, 3e5, 1.09e6])
def test_true_peak_holds_up_to_the_edge_of_the_signal(backend, center):
    band = center, 2e5
    wanted = noise_in(band, 1 << 15)
    x = wanted + 30 * tone_at(center - 4e5, len(wanted))
    report = papr.measure(x, oversample=4, band=band, sample_rate=RATE, backend=backend)
    ends = 4 * (len(x) - report.samples) // 2
    dense = reference.upsampled(wanted, 4)[ends:-ends]
    assert_db(reference.figures(report), reference.whole(dense), 0.02)
    assert_db(report.level_db(0.01), reference.level_db(reference.power(dense), 0.01), 0.02)


@pytest.mark.parametrize("floor", [0, 0.01])
@pytest.mark.parametrize("gate_db", ["auto", -20])
@pytest.mark.parametrize("width", [200e3, 12.5e3])
def test_the_gate_sees_the_band_alone(backend, width, gate_db, floor):
    band, ratio = (4e5, width), round(RATE / width)
    inside = np.arange(7500.0 * ratio) // (500 * ratio) % 3 == 1
    wanted = noise_in((4e5, 0.8 * width), len(inside))
    x = wanted * inside + floor * signals.noise(len(inside), 1) + 100 * tone_at(-3e5, len(inside))
    options = {"gate_db": gate_db, "band": band, "sample_rate": RATE, "backend": backend}
    for report in (papr.measure(x, **options), papr.Statistics(**options).update(x).report()):
        assert report.samples == pytest.approx(inside.sum(), rel=0.01)
        assert_db(report.average_db, db(reference.power(wanted[inside]).mean()), BAND_DB)


@settings(max_examples=20)
@given(
    st.lists(st.integers(0, 9000), max_size=6).map(sorted),
    st.sampled_from([{}, {"gate_db": "auto"}, {"remove_dc": True, "oversample": 2}]),
)
def test_the_cuts_do_not_matter(backend, cuts, options):
    x = signals.bursts([2000, 6000], 1500, 9000)[0] + 0.1
    options = options | {"band": (2e5, 6e5), "sample_rate": RATE, "backend": backend}
    stream = papr.Statistics(**options)
    for piece in np.split(x, cuts):
        stream = pickle.loads(pickle.dumps(stream.update(piece)))
        stream.report()
    assert_same_report(stream.report(), papr.measure(x, **options))


def test_an_invalid_sample_spoils_just_the_filters_length(backend):
    x, band = tone_at(1e5, 20_000), (1e5, 2e5)
    whole = papr.measure(x, band=band, sample_rate=RATE, backend=backend)
    x[9000] = np.nan
    with pytest.warns(RuntimeWarning, match="invalid"):
        report = papr.measure(x, band=band, sample_rate=RATE, backend=backend)
    assert (report.invalid, report.duty_cycle) == (1, 1)
    assert whole.samples - report.samples == len(x) - whole.samples + 1
    assert_db(reference.figures(report), 0)


def test_too_few_samples_for_the_filter_are_warned_of():
    with pytest.warns(RuntimeWarning, match="too few samples"):
        report = papr.measure(np.ones(500), band=(0, 1e5), sample_rate=RATE)
    assert (report.samples, report.total_samples, report.papr_db) == (0, 500, None)


@pytest.mark.parametrize(
    ("band", "rate", "cause"),
    [
        ((0, 1e5), None, "needs a sample_rate"),
        ((1.15e6, 2e5), RATE, "within the signal"),
        ((0, 200), RATE, "ten-thousandth"),
        ((0, -1), RATE, "width"),
        ((np.nan, 1e5), RATE, "center"),
        (1e5, RATE, r"\(center, width\)"),
        ("12", RATE, r"\(center, width\)"),
    ],
)
def test_a_bad_band(band, rate, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        papr.measure([1.0], band=band, sample_rate=rate)


@pytest.mark.parametrize("amplitude", [1e-14, 1, 1e14])
def test_the_raw_cubic_metric(target, amplitude):
    def metric(x, **options):
        return papr.measure(amplitude * x, backend=target, **options).raw_cubic_metric_db

    assert metric(signals.tone(640)) == 0
    assert_db(metric(1 + signals.tone(640)), db(2.5))
    x = signals.noise(100_001)
    powers = reference.power(x)
    assert_db(metric(x), db(np.mean(powers**3) / powers.mean() ** 3))
    # The ends are not interpolated, so they are silent here.
    x = np.pad(np.hanning(20_000) * noise_in((0, RATE / 2), 20_000), 50)
    powers = reference.power(reference.upsampled(x, 4))
    assert_db(metric(x, oversample=4), db(np.mean(powers**3) / powers.mean() ** 3), 0.01)


@pytest.mark.parametrize("neighbour", [0, 100])
@pytest.mark.parametrize("center", [0, -333e3])
def test_the_gate_takes_no_rounding_errors_for_bursts(backend, center, neighbour):
    band, inside = (center, 12.5e3), np.arange(1 << 20) % 400_000 >= 290_000
    x = tone_at(center, len(inside)) * inside
    x += neighbour * noise_in((center + 15e3, 12.5e3), len(x))
    report = papr.measure(x, "auto", band=band, sample_rate=RATE, backend=backend)
    assert report.samples == pytest.approx(inside.sum(), rel=0.01)
    assert_db(report.average_db, 0, BAND_DB)
