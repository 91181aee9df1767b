"""A narrow band is counted at a lower rate, and its figures are still those of the input's."""

import pickle

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.inputs.statistics_options import StatisticsOptions
from gnuradio.papr.measurements.excerpts.close_view import close_view, samples_for_view
from gnuradio.papr.measurements.excerpts.keeper import ExcerptKeeper
from gnuradio.papr.measurements.statistics.bursts import GatedBursts
from gnuradio.papr.measurements.statistics.intervals import IntervalReports
from gnuradio.papr.measurements.statistics.stream import StreamStatistics

from support import reference, signals
from support.reference import assert_db, assert_same_report, db
from support.signals import RATE, noise_in, tone_at

BAND_DB = 0.05
BAND = 437.5e3, 12.5e3
SIXTEENTH = RATE / BAND[1] / 16


def statistics(bands=(), **options):
    checked = StatisticsOptions.checked(sample_rate=RATE, **options)
    return StreamStatistics(checked, bands=[papr.Band(*band) for band in bands])


def pulse(count, at, band=BAND):
    """Its peak is 1, and it lies well within the band."""
    times = (np.arange(count) - at) * band[1] / RATE
    return (np.exp(-((times / 2) ** 2)) * tone_at(band[0], count)).astype(np.complex64)


@pytest.mark.parametrize("apart", [1, 0.8, 0.5, 0.32])
@pytest.mark.parametrize(
    ("rate", "width"), [(2.4e6, 12.5e3), (2.048e6, 25.6e3), (2.8e6, 25e3), (20e6, 200e3), (1, 1e-3)]
)
def test_two_tones_at_round_frequencies_show_all_of_their_levels(rate, width, apart):
    times = np.arange(round(1000 * rate / width)) / rate
    for phase in (0, 0.1, 0.2):
        x = np.cos(np.pi * apart * width * times + phase) * np.exp(0.5j * np.pi * rate * times)
        report = papr.measure(x, band=(rate / 4, width), sample_rate=rate)
        assert_db(reference.figures(report), [db(2), 0, db(0.5)], BAND_DB)
        for p in (0.1, 0.01):
            assert_db(report.level_db(p), db(2 * np.cos(np.pi * p / 2) ** 2), BAND_DB)


@pytest.mark.parametrize("seed", range(12))
def test_every_level_of_noise_holds_down_to_the_last(seed):
    x = noise_in(BAND, 1 << 18, seed)
    report = papr.measure(x, band=BAND, sample_rate=RATE)
    ends = (len(x) - report.samples) // 2
    powers = reference.power(x[ends:-ends])
    for p in (0.1, 0.01, 1e-3, 1e-4):
        assert_db(report.level_db(p), reference.level_db(powers, p), BAND_DB)


@pytest.mark.parametrize("oversample", [1, 4])
@pytest.mark.parametrize("center", [0, 109e3, 437.5e3, -1.19e6])
def test_the_peak_is_in_its_place(backend, center, oversample):
    """109 kHz lies at half of the lower rate, where true peak could not interpolate."""
    for at in (30_000, 30_004, 30_007):
        x, band = pulse(60_000, at, (center, BAND[1])), (center, BAND[1])
        options = {"band": band, "sample_rate": RATE, "oversample": oversample, "backend": backend}
        report = papr.measure(x, **options)
        assert abs(report.peak_index - at) <= SIXTEENTH
        assert_db(report.peak_db, 0, 0.005)
        assert_db(report.average_db, db(reference.power(x).sum() / report.samples), 0.005)


@pytest.mark.parametrize("oversample", [1, 2])
@pytest.mark.parametrize("gate_db", [None, -30.0])
def test_intervals_count_the_samples_of_the_input(backend, gate_db, oversample):
    places, count, interval = np.arange(10) * 10_007 + 13_000, 120_000, 10_007
    x = 0.4 * tone_at(BAND[0], count) + 0.7 * sum(pulse(count, at) for at in places)
    stream = statistics(band=BAND, backend=backend, gate_db=gate_db, oversample=oversample)
    intervals = IntervalReports(stream, interval, cumulative=False)
    reports = [r for part in np.array_split(x.astype("c8"), 23) for r in intervals.push(part)]
    reports += intervals.finish()
    for report, at in zip(reports[1:], places, strict=False):
        assert (report.samples, report.total_samples, report.duty_cycle) == (interval, interval, 1)
        assert report.clipped == np.count_nonzero(
            np.abs(x.astype("c8")[report.sample_offset :][:interval].view("f4"))
            .reshape(-1, 2)
            .max(1)
            >= 0.99
        )
        assert abs(report.peak_index - at) <= SIXTEENTH
    assert sum(report.samples for report in reports) == stream.report().samples
    assert sum(report.total_samples for report in reports) == count


def test_bursts_keep_their_edges_and_their_clipping(backend):
    starts, length, count = np.arange(4) * 100_003 + 50_001, 40_005, 480_000
    envelope = np.interp(
        np.arange(count),
        np.add.outer(starts, [-900, 900, length - 900, length + 900]).ravel(),
        [0, 1, 1, 0] * 4,
    )
    x = 0.5 * envelope * tone_at(BAND[0], count)
    far = 0.7 * tone_at(-9e5, count) * (np.arange(count) > 200_000)
    x = (x + far).astype("c8")
    # It opens half way up a ramp, and closes at half of that power.
    bursts = GatedBursts(statistics(band=BAND, backend=backend, gate_db=float(db(0.25**2))))
    found = bursts.push(x) + bursts.finish()
    edges = [(r.sample_offset, r.sample_offset + r.total_samples) for r in found]
    exact = np.add.outer(starts, [0, length + 900 - 1800 * 0.5**1.5])
    np.testing.assert_allclose(edges, exact, atol=SIXTEENTH, rtol=0)
    is_clipped = np.abs(x.view("f4")).reshape(-1, 2).max(1) >= 0.99
    assert [r.clipped for r in found] == [is_clipped[a:b].sum() for a, b in edges]
    assert all(r.samples == r.total_samples for r in found) and found[-1].clipped
    assert sum(r.samples for r in found) == bursts.statistics.report().samples


def test_an_invalid_sample_spoils_the_filters_length(backend):
    x = tone_at(BAND[0], 100_000)
    whole = papr.measure(x, band=BAND, sample_rate=RATE, backend=backend)
    x[50_001] = np.inf
    with pytest.warns(RuntimeWarning, match="invalid"):
        report = papr.measure(x, band=BAND, sample_rate=RATE, backend=backend)
    assert (report.invalid, report.duty_cycle) == (1, 1)
    assert abs(whole.samples - report.samples - (len(x) - whole.samples)) <= SIXTEENTH
    assert_db(reference.figures(report), 0)


@pytest.mark.parametrize("oversample", [1, 4])
def test_merging(backend, oversample):
    options = {"band": BAND, "sample_rate": RATE, "oversample": oversample, "backend": backend}
    parts = 0.5 * pulse(50_003, 20_000), pulse(40_000, 25_001)
    first, second = (papr.Statistics(**options).update(x) for x in parts)
    samples = first.report().samples + second.report().samples
    report = first.merge(pickle.loads(pickle.dumps(second))).report()
    assert (report.samples, report.total_samples) == (samples, 90_003)
    assert abs(report.peak_index - 75_004) <= SIXTEENTH
    assert_db(report.average_db, db(reference.power(np.concatenate(parts)).sum() / samples), 0.005)
    with pytest.raises(ValueError, match="both must have real samples, or both complex"):
        first.merge(papr.Statistics(**options).update(parts[0].real))
    assert first.report() == report


def test_real_samples_may_follow_complex_ones(backend):
    x, stream = pulse(60_000, 20_000), papr.Statistics(band=BAND, sample_rate=RATE, backend=backend)
    stream.update(x).update(np.zeros(100_000))
    whole = papr.measure(np.pad(x, (0, 100_000)), band=BAND, sample_rate=RATE, backend=backend)
    assert stream.report().samples == whole.samples
    assert_db(reference.figures(stream.report()), reference.figures(whole))


def test_the_close_view_shows_the_peak(backend):
    stream = statistics(band=BAND, backend=backend)
    keeper = ExcerptKeeper(0, samples_for_view(stream.options, stream.delay))
    stream.bands[0].excerpts = keeper
    stream.push(0.5 * pulse(400_000, 123_456) + 0.3 * tone_at(0, 400_000).astype("c8"))
    stream.finish()
    view = close_view(keeper.excerpt(report := stream.report()), stream.options)
    near = np.abs(view.offsets) < 600
    times = (view.offsets[near] + report.peak_index - 123_456) * BAND[1] / RATE
    assert_db(view.powers_db[near], db(0.25 * np.exp(-(times**2) / 2)), 0.01)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"gate_db": -35.0, "remove_dc": True},
        {"oversample": 2},
        {"gate_db": "auto", "envelope": True},
    ],
)
def test_bands_that_share_a_stream_read_as_each_does_alone(backend, options, real):
    bands = [BAND, (2e5, 2e5), (6e5, 12.5e3), (7e5, 2e3), (8e5, 12e3), (9e5, 2e4), (1e6, 2e5)]
    count = 1 << 19
    is_on = np.arange(count) % 170_000 > 100_000
    x = sum(0.1 * is_on * noise_in((c, 0.8 * w), count, n) for n, (c, w) in enumerate(bands))
    x = x + 0.01 * signals.noise(count, 9) + 0.4
    x = x.real.astype("f4") if real else x.astype("c8")
    x[30_000] = np.nan
    options = options | {"backend": backend, "envelope": real and "envelope" in options}

    def reports(stream):
        for part in np.array_split(x, 5):
            stream.push(part)
        return stream.reports()

    for band, shared in zip(bands, reports(statistics(bands, **options)), strict=True):
        assert shared.samples and shared.clipped + shared.invalid
        assert_same_report(shared, reports(statistics(band=band, **options))[0])


def test_the_intervals_of_all_bands_end_together(backend):
    bands, x = [BAND, (-5e5, 2e5), (1e5, 3e3)], 0.5 * signals.noise(200_000)
    intervals = IntervalReports(statistics(bands, backend=backend), 50_000, cumulative=False)
    reports = intervals.push(x) + intervals.finish()
    assert [(r.band_center, r.band_width) for r in reports] == 4 * bands
    is_clipped = np.abs(x.view("f4")).reshape(4, -1, 2).max(2) >= 0.99
    assert [r.clipped for r in reports] == np.repeat(is_clipped.sum(1), 3).tolist()
    assert [r.samples for r in reports[3:9]] == [50_000] * 6
    assert_db(
        [r.dc_db for r in reports[::3]], db(np.abs(x.reshape(4, -1).mean(1, dtype=complex)) ** 2)
    )
