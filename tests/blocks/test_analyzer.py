"""analyzer_c and analyzer_f in real flowgraphs."""

import gc

import numpy as np
import pmt
import pytest
from gnuradio import gr, papr

from support import graphs, reference, signals
from support.graphs import block_for, reports_from, tag, time_tag, wait_for
from support.reference import assert_db, assert_same_report, db, figures


def figures_in(message):
    return [message["papr_db"], message["peak_db"], message["average_db"]]


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("cumulative", [False, True])
@pytest.mark.parametrize("max_items", [None, 777])
def test_reports_at_each_interval_and_after_the_run(backend, real, cumulative, max_items):
    x = signals.noise(10_500, real=real) * np.linspace(1, 3, 10_500, dtype=np.float32)
    analyzer = block_for(x, "analyzer", interval=2000, cumulative=cumulative, backend=backend)
    messages = reports_from(analyzer, x, max_items=max_items)
    assert len(messages) == 6
    for number, message in enumerate(messages):
        start, stop = 0 if cumulative else 2000 * number, min(len(x), 2000 * (number + 1))
        powers = reference.power(x[start:stop])
        assert (message["sample_offset"], message["samples"]) == (start, stop - start)
        assert message["peak_index"] == start + powers.argmax()
        assert_db(figures_in(message), reference.whole(x[start:stop]))
        assert_db(message["level_db"]["0.1"], reference.level_db(powers, 0.1), reference.LEVEL_DB)
        assert message["level_db"]["0.0001"] is message["time"] is None
    assert_db(figures(analyzer.report()), reference.whole(x))
    assert analyzer.backend() == backend


@pytest.mark.parametrize("cumulative", [False, True])
@pytest.mark.parametrize(
    "options", [{"oversample": 4}, {"remove_dc": 0.5, "offset_db": 3, "clip_level": 2}]
)
def test_it_agrees_with_the_array_function(backend, cumulative, options):
    x = signals.band_limited(30_000)
    analyzer = papr.analyzer_c(interval=1000, cumulative=cumulative, backend=backend, **options)
    reports_from(analyzer, x)
    assert_same_report(analyzer.report(), papr.measure(x, **options))


def test_an_interval_without_a_burst_keeps_the_gate_level(backend):
    x, _ = signals.bursts([1000, 23_000], 2000, 30_000)
    analyzer = papr.analyzer_c(interval=10_000, gate_db="auto", cumulative=False, backend=backend)
    assert [m["samples"] for m in reports_from(analyzer, x)] == pytest.approx(
        [2000, 0, 2000], abs=5
    )
    assert analyzer.report().samples == pytest.approx(4000, abs=10)


def radio_tags(offset, seconds, fraction, frequency, rate=1000.0):
    return [
        time_tag(offset, seconds, fraction),
        tag(offset, "rx_rate", rate),
        tag(offset, "rx_freq", frequency),
    ]


@pytest.mark.parametrize("max_items", [None, 100])
def test_time_frequency_and_lost_samples(max_items):
    epoch = 1_700_000_000
    tags = radio_tags(0, epoch, 0.25, 1e8) + radio_tags(1500, epoch + 2, 0.0, 1e8)
    tags += radio_tags(3000, epoch + 3, 0.507, 1e8)
    analyzer = papr.analyzer_c(interval=1000, cumulative=False, reset_on_retune=True)
    messages = reports_from(analyzer, signals.noise(4000), tags, max_items)
    assert [m["lost"] for m in messages] == [0, 250, 0, 7]
    assert [m["time"] - epoch for m in messages] == pytest.approx(
        [0.25, 1.25, 2.5, 3.507], abs=1e-6
    )
    total = analyzer.report()
    assert (total.samples, total.lost, total.frequency, total.sample_rate) == (4000, 257, 1e8, 1000)


def test_one_lost_sample_shows_at_a_high_rate_and_a_late_date():
    rate = 61.44e6
    tags = [time_tag(0, 1_900_000_000, 0.5), time_tag(100, 1_900_000_000, 0.5 + 101 / rate)]
    analyzer = papr.analyzer_c(rate)
    reports_from(analyzer, signals.noise(200), tags)
    assert analyzer.report().lost == 1


def test_a_new_rate_or_a_clock_set_back_loses_nothing():
    tags = (
        radio_tags(0, 10, 0.0, 1e8) + radio_tags(1000, 15, 0.0, 1e8, 2000.0) + [time_tag(1500, 0)]
    )
    analyzer = papr.analyzer_c()
    reports_from(analyzer, signals.noise(2000), tags)
    assert analyzer.report().lost == 0


@pytest.mark.parametrize("restarts", [False, True])
def test_a_retune(restarts):
    x = np.repeat([1 + 0j, 0.1], [700, 1300])
    analyzer = papr.analyzer_c(interval=1000, reset_on_retune=restarts)
    messages = reports_from(analyzer, x, radio_tags(0, 0, 0.0, 1e8) + radio_tags(700, 0, 0.7, 2e8))
    seen = [(m["sample_offset"], m["samples"], m["frequency"]) for m in messages]
    assert seen == (
        [(0, 700, 1e8), (700, 1000, 2e8), (700, 1300, 2e8)]
        if restarts
        else [(0, 1000, 2e8), (0, 2000, 2e8)]
    )
    assert_db(analyzer.report().peak_db, -20 if restarts else 0)


def test_work_leaves_no_garbage_that_only_a_full_collection_frees():
    analyzer, x = papr.analyzer_c(), signals.noise(2000)
    gc.collect()
    gc.disable()
    try:
        reports_from(analyzer, x, max_items=1)
        assert gc.collect() < len(x) / 2
    finally:
        gc.enable()


def test_malformed_tags_are_logged_and_ignored(log):
    tags = [tag(0, "rx_time", 3.0), tag(1, "rx_rate", -1.0), tag(2, "rx_freq", "high")]
    tags.append(tag(3, "rx_time", pmt.make_tuple(pmt.from_long(1), pmt.from_double(np.inf))))
    analyzer = papr.analyzer_c()
    reports_from(analyzer, signals.noise(10), tags)
    assert log().count("tag ignored") == 4
    assert (analyzer.report().samples, analyzer.report().sample_rate) == (10, None)


def test_control_while_running(backend, log):
    graph, feeder, analyzer = gr.top_block(), graphs.Feeder(), papr.analyzer_c(backend=backend)
    graph.connect(feeder, analyzer)
    send, messages = graphs.sender_to(graph, analyzer, "cmd"), graphs.collect(graph, analyzer)
    assert analyzer.report().papr_db is None
    with graphs.running(graph):
        feeder.feed([1, np.nan, 0, np.inf])
        wait_for(lambda: analyzer.report().total_samples == 4)
        assert_db(analyzer.report().papr_db, db(2))
        for message in [*graphs.MALFORMED, pmt.intern("reset"), {"offset_db": 7, "frequency": 5e6}]:
            send(message)
        send({"interval": 2})
        wait_for(lambda: analyzer.interval() == 2)
        feeder.feed([0.1, 0.1])
        wait_for(messages)
    assert_db(figures_in(messages()[0]), [0, -13, -13])
    assert (messages()[0]["sample_offset"], messages()[0]["frequency"]) == (4, 5e6)
    assert log().count("message ignored") == len(graphs.MALFORMED)
    assert log().count("invalid samples") == 1


def test_a_reset_repeats_once_things_have_settled(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("gnuradio.papr.blocks.analyzer.monotonic", lambda: now[0])
    graph, feeder, analyzer = gr.top_block(), graphs.Feeder(), papr.analyzer_c()
    graph.connect(feeder, analyzer)
    with graphs.running(graph):
        analyzer.reset(settle=5)
        for now[0], x, count in ((4, [1], 1), (6, [0.1, 0.1], 2), (9, [0.1], 3)):
            feeder.feed(x)
            wait_for(lambda count=count: analyzer.report().samples == count)
    assert_db(analyzer.report().peak_db, -20)


@pytest.mark.parametrize("name", ["analyzer_c", "dashboard_c"])
@pytest.mark.parametrize("max_items", [None, 37])
@pytest.mark.parametrize("oversample", [1, 4])
def test_it_settles_after_each_start(backend, name, max_items, oversample):
    sink = getattr(papr, name)(1000, 5000, settle=0.2, oversample=oversample, backend=backend)
    graph, reports = gr.top_block(), []
    graph.connect(source := graphs.source([0j]), sink)
    sink.on_report(reports.append)
    runs = [np.r_[np.full(200, 1 + 1j), 0.1 * signals.noise(800, seed)] for seed in range(3)]
    for number, x in enumerate(runs):
        x[700] = 0.6 + 0.1 * number
        lost_while_settling = [time_tag(0, 50 * number), time_tag(100, 50 * number + 1)]
        source.set_data(x.tolist(), lost_while_settling)
        graphs.run(graph, max_items)
    total, kept = sink.report(), np.concatenate([x[200:] for x in runs])
    assert (total.samples, total.total_samples, total.clipped, total.lost) == (2400, 2400, 0, 0)
    assert_db(total.average_db, db(reference.power(kept).mean()))
    assert total.sample_offset == 200
    for report, peak in zip([*reports, total], [700, 1700, 2700, 2700], strict=True):
        assert report.peak_index in (peak, peak - (oversample > 1))
    if name == "dashboard_c":  # Its reports are not cumulative.
        assert [report.sample_offset for report in reports] == [200, 1200, 2200]
        assert [report.time for report in reports] == pytest.approx([1.1, 51.1, 101.1])


def test_it_settles_by_the_clock_after_each_start_but_not_after_a_lock(monkeypatch):
    now = [1.0]
    monkeypatch.setattr("gnuradio.papr.blocks.analyzer.monotonic", lambda: now[0])
    graph, feeder, analyzer = gr.top_block(), graphs.Feeder(), papr.analyzer_c(settle=5)
    graph.connect(feeder, analyzer)

    def feed(x, seconds_later):
        now[0] += seconds_later
        wanted = analyzer.nitems_read(0) + len(x)
        feeder.feed(x)
        wait_for(lambda: analyzer.nitems_read(0) == wanted)

    for run in (1, 2):
        with graphs.running(graph):
            feed([1, 1], 100)
            feed([1], 4)
            feed([0.1], 2)
            graph.lock()
            graph.unlock()
            feeder.feed([0.1])
            wait_for(lambda run=run: analyzer.report().samples >= 2 * run)
    assert analyzer.report().samples == 4
    assert_db(analyzer.report().peak_db, -20)


def test_the_getters_follow_the_tags():
    analyzer = papr.analyzer_c()
    assert (analyzer.sample_rate(), analyzer.frequency()) == (None, None)
    reports_from(analyzer, signals.noise(10), [tag(2, "rx_rate", 2e6), tag(3, "rx_freq", 1e8)])
    assert (analyzer.sample_rate(), analyzer.frequency()) == (2e6, 1e8)


@pytest.mark.parametrize(
    "bad", [{"sample_rate": 0}, {"interval": -1}, {"interval": 0.5}, {"cumulative": "no"}]
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises((ValueError, TypeError), match=f"^{next(iter(bad))} must"):
        papr.analyzer_c(**bad)
