"""`noise_db` and `snr_db`, of a whole stream and of each burst."""

import copy
import pickle

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.inputs.statistics_options import StatisticsOptions
from gnuradio.papr.measurements.statistics.bursts import GatedBursts
from gnuradio.papr.measurements.statistics.intervals import IntervalReports
from gnuradio.papr.measurements.statistics.stream import StreamStatistics

from support import reference, signals
from support.reference import assert_db, db

NOISE_DB = -60
PROMISED_DB = 0.5


def packets(count=8, idle=6000, length=4000, snr_db=20, ramp=1, real=False):
    """Return bursts of a tone in steady noise. Each has idle time before it and after it."""
    shape = np.convolve(np.ones(length - ramp + 1), np.full(ramp, 1 / ramp))
    keying = np.append(np.tile(np.append(np.zeros(idle), shape), count), np.zeros(idle))
    tone = signals.tone(len(keying), 0.1)
    tone = 2**0.5 * tone.real if real else tone
    x = 10 ** (snr_db / 20) * keying * tone + signals.noise(len(keying), real=real)
    return (10 ** (NOISE_DB / 20) * x).astype(np.float32 if real else np.complex64)


def stream(**options):
    return StreamStatistics(StatisticsOptions.checked(**options), low_latency=True)


def bursts_in(x, size=1 << 16, **options):
    checked = StatisticsOptions.checked(**options).fitted(x.dtype.kind == "c")
    bursts = GatedBursts(StreamStatistics(checked, low_latency=True))
    found = [report for at in range(0, len(x), size) for report in bursts.push(x[at : at + size])]
    return found + bursts.finish(), bursts.statistics.report()


def figures(reports):
    return np.array([(report.noise_db, report.snr_db) for report in reports], float)


def assert_figures(reports, noise_db, snr_db):
    assert_db(figures(reports), np.tile((noise_db, snr_db), (len(reports), 1)), PROMISED_DB)


@pytest.mark.parametrize("gate_db", ["auto", -52])
@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    "options", [{}, {"offset_db": 17.0}, {"remove_dc": True}, {"oversample": 4}, {"envelope": True}]
)
def test_steady_noise(backend, gate_db, real, options):
    x = packets(real=real) + np.float32(0.05 * options.get("remove_dc", 0))
    options = {"gate_db": gate_db, "backend": backend, **options}
    each, total = bursts_in(x, **options)
    assert len(each) == 8
    reports = [*each, total, papr.measure(x, **options)]
    assert_figures(reports, NOISE_DB + options.get("offset_db", 0), 20)


@pytest.mark.parametrize("gate_db", ["auto", -55])
@pytest.mark.parametrize("width", [0.1, 0.005])
@pytest.mark.parametrize("snr_db", [15, 50])
def test_a_band_has_its_share_of_the_noise_and_none_of_its_ringing(backend, gate_db, width, snr_db):
    x = packets(3, round(4000 / width), round(2000 / width), snr_db)
    each, total = bursts_in(x, gate_db=gate_db, band=(0.1, width), sample_rate=1, backend=backend)
    # The filter is flat over the width, and its skirts pass 7 % more.
    share_db = db(1.07 * width)
    assert len(each) == 3
    assert_figures([*each, total], NOISE_DB + share_db, snr_db - share_db)


def test_the_noise_is_that_of_the_samples_away_from_bursts(backend):
    x, spans = signals.stretches([(1600, -60, False), (1600, -9, True), (3200, -50, False)])
    x[slice(*spans[0])] = 0.3
    report = papr.measure(x, -30, backend=backend)
    noise = reference.power(np.append(x[32 : 1600 - 32], x[3200 + 32 : -32])).mean()
    assert_db([report.noise_db, report.snr_db], [db(noise), db(0.09 / noise - 1)])


def test_the_signal_of_a_weak_burst_does_not_include_the_noise():
    x = packets(snr_db=4)
    each, total = bursts_in(x, gate_db=-56.5)
    assert_figures([r for r in each if r.samples > 3000] + [total], NOISE_DB, 4)


def test_the_foot_of_a_ramp_is_no_noise():
    x = packets(30, idle=300, snr_db=50, ramp=100)
    assert_db(papr.measure(x, -25).noise_db, NOISE_DB, PROMISED_DB)


def test_dense_bursts_share_their_gaps():
    each, total = bursts_in(packets(200, idle=150, length=500), gate_db=-50)
    assert len(each) == 200
    assert_figures([*each, total], NOISE_DB, 20)


@pytest.mark.parametrize("options", [{}, {"band": (0.1, 0.25), "sample_rate": 1}])
def test_invalid_samples_are_no_noise(backend, options):
    x = packets()
    expected = papr.measure(x, -50, **options).noise_db
    x[1000:5000:2], x[11_001:15_000] = np.nan, np.inf
    each, total = bursts_in(x, 999, gate_db=-50, backend=backend, **options)
    assert_db([report.noise_db for report in (*each, total)], expected, PROMISED_DB)


@pytest.mark.parametrize("idle", [90, 300, 6000])
@pytest.mark.parametrize(
    "options", [{"gate_db": -50}, {"gate_db": "auto", "band": (0.1, 0.5), "sample_rate": 1}]
)
def test_the_cuts_of_a_stream_change_nothing(backend, idle, options):
    x = packets(12, idle)
    x[idle // 2] = np.nan
    found = [bursts_in(x, size, backend=backend, **options) for size in (len(x), 4099, 61)]
    whole, *others = (figures([*each, total]) for each, total in found)
    for other in others:
        np.testing.assert_allclose(other, whole, atol=1e-5, rtol=0)


def test_each_burst_has_the_noise_next_to_it():
    plan = [(5000, -70, False), (999, -20, True), (5000, -50, False), (999, -20, True)]
    each, _ = bursts_in(signals.stretches([(999, -20, True), *plan])[0], gate_db=-35)
    assert_db([report.noise_db for report in each], [-70, -70, -50], PROMISED_DB)


def test_after_a_step_up_the_old_noise_is_forgotten():
    low, high = ([(9000, floor_db, False), (3000, -10, True)] * 4 for floor_db in (-70, -45))
    x, _ = signals.stretches([*low, (9000, -70, False), (600_000, -45, False), *high])
    each, _ = bursts_in(x, gate_db="auto")
    assert_db([report.noise_db for report in each], [-70] * 4 + [-45] * 4, PROMISED_DB)


def test_only_a_burst_with_too_little_idle_time_before_it_waits():
    bursts, x = GatedBursts(stream(gate_db=-50)), packets(2)[6000:]
    assert not bursts.push(x[:4200])
    assert len(bursts.push(x[4200:6300])) == 1
    assert len(bursts.push(x[6300:14_200])) == 1


def test_a_burst_does_not_wait_for_ever():
    x = packets(1, length=50_000)
    (report,) = GatedBursts(stream(gate_db=-50)).push(np.append(x[55_000:56_090], x[6000:56_000]))
    assert report.noise_db is report.snr_db is None


def test_silence_has_no_snr_and_needs_no_wait(backend):
    x = np.repeat(np.float32([0.5, 0]), [1000, 200])
    (report,) = GatedBursts(stream(gate_db=-50, backend=backend)).push(x)
    for each in report, papr.measure(x, "auto", backend=backend):
        assert (each.noise_db, each.snr_db) == (-300, None)


@pytest.mark.parametrize("gate_db", ["auto", -50])
@pytest.mark.parametrize("size", [1 << 16, 97])
def test_the_rounding_errors_of_a_filter_are_no_noise(backend, gate_db, size):
    x = signals.tone(30_000, 0.1) * np.repeat(np.float32([0, 1, 0]), 10_000)
    each, total = bursts_in(
        x, size, gate_db=gate_db, band=(0.1, 0.1), sample_rate=1, backend=backend
    )
    assert [(report.noise_db, report.snr_db) for report in (*each, total)] == [(-300, None)] * 2


def test_what_is_not_known_is_none_and_has_no_row():
    x = packets()
    unknown = papr.measure(x), papr.measure(x, -90), papr.measure(x[5900:10_100], -50)
    for report in *unknown, papr.measure(signals.noise(9999), "auto"):
        assert report.noise_db is report.snr_db is None
        assert "noise" not in str(report) and "SNR" not in str(report)
    closed = papr.measure(x[:6000], -50)
    assert_db(closed.noise_db, NOISE_DB, PROMISED_DB)
    assert closed.snr_db is None and "noise" in str(closed) and "SNR" not in str(closed)


def test_merged_and_cumulative_reports_weigh_each_idle_sample_alike():
    x, _ = signals.stretches([(30_000, -60, False), (9000, -10, True), (10_000, -50, False)])
    expected = db(reference.power(np.append(x[:30_000], x[39_000:])).mean())
    first, second = (papr.Statistics(-30).update(part) for part in np.split(x, [20_000]))
    assert_db(first.report().noise_db, -60, 0.1)
    assert_db(first.merge(pickle.loads(pickle.dumps(second))).report().noise_db, expected, 0.02)

    intervals = IntervalReports(stream(gate_db=-30), 3001, cumulative=False)
    reports = intervals.push(x) + intervals.finish()
    assert_db([report.noise_db for report in reports[:10]], -60, PROMISED_DB)
    assert [report.noise_db for report in reports[10:12]] == [None, None]
    assert_db([report.noise_db for report in reports[13:]], -50, PROMISED_DB)
    cumulative = IntervalReports(stream(gate_db=-30), 3001, cumulative=True)
    for total in intervals.statistics.report(), (cumulative.push(x) + cumulative.finish())[-1]:
        assert_db(total.noise_db, papr.measure(x, -30).noise_db, 1e-5)
        assert_db(total.noise_db, expected, 0.02)


def test_a_report_that_was_pickled_without_these_fields_still_opens():
    old = copy.copy(papr.measure(packets(), -50))
    del vars(old)["noise_db"], vars(old)["snr_db"]
    report = pickle.loads(pickle.dumps(old))
    assert report.to_dict()["snr_db"] is None and "noise" not in str(report)
