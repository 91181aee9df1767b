"""The samples around each interval's peak, however the stream is cut and conditioned."""

import time
import tracemalloc

import numpy as np
import pytest
from gnuradio.papr.inputs.statistics_options import StatisticsOptions
from gnuradio.papr.measurements.conditioning.piece import Piece
from gnuradio.papr.measurements.conditioning.spans import NO_SPANS, whole_span
from gnuradio.papr.measurements.excerpts.close_view import close_view, samples_for_view
from gnuradio.papr.measurements.excerpts.keeper import ExcerptKeeper
from gnuradio.papr.measurements.statistics.intervals import IntervalReports
from gnuradio.papr.measurements.statistics.stream import StreamStatistics

from support import signals
from support.reference import assert_db, db

RATE = 1e6
OPTIONS = [
    {},
    {"oversample": 4},
    {"remove_dc": True},
    {"gate_db": -20},
    {"gate_db": "auto", "oversample": 2},
    {"band": (100e3, 200e3)},
    {"band": (100e3, 5e3), "gate_db": "auto", "remove_dc": True},
    {"envelope": True},
]


class Stream:
    def __init__(self, interval, length, sample_rate=RATE, **options):
        checked = StatisticsOptions.checked(sample_rate=sample_rate, **options)
        self.statistics, self.excerpts, self.reports = StreamStatistics(checked), [], []
        self.keeper = ExcerptKeeper(length / RATE, deliver=self.excerpts.append)
        self.statistics.bands[0].excerpts = self.keeper
        self._intervals = IntervalReports(self.statistics, interval, cumulative=False)

    def push(self, x, longest=20_000, seed=0):
        """As GNU Radio does, it gives pieces of any length, in a buffer that it then overwrites."""
        random, at = np.random.default_rng(seed), 0
        while at < len(x):
            piece = x[at : (at := at + random.integers(1, longest + 1))].copy()
            self.reports += self._intervals.push(piece)
            piece[:] = 7
        return self

    def finish(self):
        self.reports += self._intervals.finish()
        return self


def assert_is_cut_from(excerpt, x, length):
    peak = excerpt.report.peak_index
    start = peak - length // 2
    assert excerpt.samples().tobytes() == x[max(0, start) : start + length].tobytes()
    assert excerpt.peak == peak - max(0, start)


def assert_all_are_cut_from(stream, x, length):
    with_peak = [report for report in stream.reports if report.samples]
    assert [excerpt.report for excerpt in stream.excerpts] == with_peak != []
    for excerpt in stream.excerpts:
        assert_is_cut_from(excerpt, x, length)
    assert_is_cut_from(stream.keeper.excerpt(stream.statistics.report()), x, length)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize(
    ("interval", "length", "longest"),
    [
        (200_000, 2001, 3000),
        (7001, 100_000, 20_000),
        (150_000, 1, 400_000),
        (90_000, 70_000, 90_000),
    ],
)
def test_they_are_the_input_with_the_peak_in_the_middle(
    backend, options, interval, length, longest
):
    x = signals.bursts(range(20_000, 700_000, 61_000), 9000, 700_000)[0] + np.complex64(0.01)
    x = x.real.copy() if "envelope" in options else x
    x[333_333] = np.nan
    stream = Stream(interval, length, backend=backend, **options).push(x, longest).finish()
    assert_all_are_cut_from(stream, x, length)


@pytest.mark.parametrize("oversample", [1, 4])
@pytest.mark.parametrize("shift", [-13, -12, -2, -1, 0, 1, 10, 11, 12])
def test_a_peak_at_the_border_of_an_interval(backend, oversample, shift):
    x = 0.01 * signals.noise(300_000)
    x[100_000 + shift] = 0.9
    stream = Stream(100_000, 500, oversample=oversample, backend=backend).push(x).finish()
    assert stream.reports[shift >= 0].peak_index in (99_999 + shift, 100_000 + shift)
    assert_all_are_cut_from(stream, x, 500)


def test_the_gate_may_take_a_peak_back():
    """What it let through provisionally proves to be idle time, long after the peak before it."""
    x, stream = 0.01 * signals.noise(300_000), Stream(10**7, 400)
    x[50_000], x[150_000] = 0.5, 0.9
    sure, provisional, idle = np.split(x, 3)
    stream.keeper.announce(0, len(x), stream.statistics.timeline)
    stream.statistics._count(
        [
            Piece((sure,), whole_span(100_000)),
            Piece((provisional,), whole_span(100_000), provisional=1),
            Piece((idle,), NO_SPANS, retracts=1),
        ]
    )
    total = stream.statistics.report()
    assert total.peak_index == 50_000
    assert_is_cut_from(stream.keeper.excerpt(total), x, 400)


def test_no_excerpt_reaches_into_another_stream():
    first, second = 0.01 * signals.noise(50_000), 0.01 * signals.noise(200_000, seed=1)
    first[-10], second[20] = 0.5, 0.9
    stream = Stream(10**6, 1000).push(first).finish()
    stream.statistics.skip(777)
    stream.push(second).finish()
    total = stream.keeper.excerpt(stream.statistics.report())
    expected = [first[-510:], second[:520], second[:520]]
    assert [e.samples().tobytes() for e in (*stream.excerpts, total)] == list(map(bytes, expected))


def test_tags_date_the_peak_though_the_gate_holds_it_back():
    x, stream = signals.bursts([99_000], 3000, 400_000)[0], Stream(10**6, 4000, gate_db="auto")
    x[100_500], timeline = 30, stream.statistics.timeline
    for start, stop, seconds, frequency in (
        (0, 100_000, 0.0, 1e8),
        (100_000, 101_000, 2.1, 1e8),
        (101_000, 400_000, 2.101, 2e8),
    ):
        timeline.set_time(start, 1_700_000_000, seconds)
        timeline.frequency = frequency
        stream.push(x[start:stop])
    (excerpt,) = stream.finish().excerpts
    assert excerpt.peak_at - 1_700_000_000 == pytest.approx(2.1005, abs=1e-6)
    assert excerpt.time_of(0) - 1_700_000_000 == pytest.approx(0.0985, abs=1e-6)
    assert (excerpt.gaps, excerpt.frequencies) == ([(1500, 2_000_000)], [(0, 1e8), (2500, 2e8)])


def test_a_radio_that_counts_from_its_start_gives_no_date():
    stream, before = Stream(10**6, 10), time.time()
    stream.statistics.timeline.set_time(0, 12, 0.0)
    (excerpt,) = stream.push(np.float32([1] + [0] * 9999), 10**9).finish().excerpts
    assert before - 0.0101 <= excerpt.peak_at <= time.time() - 0.0099


def test_an_excerpt_ends_where_the_rate_changes():
    x, stream = np.float32([0] * 990 + [1] + [0] * 1009), Stream(10**6, 100)
    stream.push(x[:1000]).statistics.timeline.set_rate(1000, 2e6)
    (excerpt,) = stream.push(x[1000:]).finish().excerpts
    assert (excerpt.length, excerpt.peak, excerpt.sample_rate) == (60, 50, RATE)


def test_a_long_interval_is_not_kept():
    x, stream = signals.noise(50_000), Stream(10**9, 2000)
    stream.push(x)
    tracemalloc.start()
    for turn in range(200):
        stream.statistics.timeline.set_time(stream.statistics.position, turn, 0.0)
        stream.push(x * (1 + turn / 100))
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 500_000  # The interval has had 80 MB.


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_the_close_view_shows_what_was_measured(backend, options):
    """A tone of -10 dBFS for 2 ms, beside a strong one that only the band takes away."""
    times = np.arange(400_000)
    shape = np.exp(-(((times - 300_000) / 2000) ** 2))
    x = 10**-0.5 * shape * np.exp(0.2j * np.pi * times)
    x += 0.5 * np.exp(-0.6j * np.pi * times) * ("band" in options) + 0.1 * ("remove_dc" in options)
    x = np.float32(2**0.5 * x.real) if "envelope" in options else np.complex64(x)
    checked = StatisticsOptions.checked(sample_rate=RATE, offset_db=3, backend=backend, **options)
    statistics = StreamStatistics(checked)
    statistics.bands[0].excerpts = keeper = ExcerptKeeper(
        0, samples_for_view(checked, statistics.delay)
    )
    statistics.push(x)
    statistics.finish()
    view = close_view(keeper.excerpt(report := statistics.report()), checked)
    expected = db(0.1 * np.interp(report.peak_index + view.offsets, times, shape) ** 2) + 3
    assert view.offsets[0] == -view.offsets[-1] <= -500
    assert_db(view.powers_db[expected > -20], expected[expected > -20], 0.05)
    assert_db(view.powers_db.max(), report.peak_db, 0.01)
