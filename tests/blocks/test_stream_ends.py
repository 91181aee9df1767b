"""Nothing is lost, and nothing is carried over, where a stream ends or stops."""

import json

import numpy as np
import pytest
from gnuradio import blocks, gr, papr

from support import graphs, reference, signals
from support.graphs import run, source, wait_for
from support.reference import assert_db


def ones(count):
    """Return a source of so many, as blocks to connect."""
    return blocks.vector_source_c([1] * 1000, True), blocks.head(8, count)


def logged(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


@pytest.mark.parametrize("cumulative", [True, False])
def test_the_last_partial_interval_reaches_alarm_and_log(backend, tmp_path, cumulative):
    x = np.full(500_000, 0.05, np.complex64)
    x[-1] = 0.5
    graph, analyzer = gr.top_block(), papr.analyzer_c(cumulative=cumulative, backend=backend)
    alarm, sink = papr.alarm(limit=12), papr.report_sink(str(path := tmp_path / "log.jsonl"))
    graph.connect(source(x), analyzer)
    for receiver in (alarm, sink):
        graph.msg_connect(analyzer, "report", receiver, "report")
    stock, events = graphs.collect(graph, analyzer), graphs.collect(graph, alarm, "alarm")
    run(graph)
    assert alarm.active() and len(events()) == 1
    for (report,) in (logged(path), stock()):
        assert report["samples"] == len(x)
        assert_db(report["papr_db"], reference.whole(x)[0])


def test_a_stream_of_whole_intervals_gets_no_empty_report():
    messages = graphs.reports_from(papr.analyzer_c(interval=500), signals.noise(1000))
    assert [message["total_samples"] for message in messages] == [500, 1000]


def test_a_stopped_analyzer_logs_its_last_samples(tmp_path):
    graph, feeder, analyzer = gr.top_block(), graphs.Feeder(), papr.analyzer_c()
    sink = papr.report_sink(str(path := tmp_path / "log.jsonl"))
    graph.connect(feeder, analyzer)
    graph.msg_connect(analyzer, "report", sink, "report")
    with graphs.running(graph):
        feeder.feed(signals.noise(700))
        wait_for(lambda: analyzer.report().samples == 700)
    assert [report["samples"] for report in logged(path)] == [700]


def test_the_longer_of_two_streams_is_heard_to_its_end(backend, tmp_path):
    graph, sink = gr.top_block(), papr.report_sink(str(path := tmp_path / "log.jsonl"))
    alarm, store = papr.alarm("total_samples", 3_000_000), blocks.message_debug()
    for count in (1000, 3_050_000):
        analyzer = papr.analyzer_c(interval=100_000, backend=backend)
        graph.connect(*ones(count), analyzer)
        for receiver, port in ((sink, "report"), (alarm, "report"), (store, "store")):
            graph.msg_connect(analyzer, "report", receiver, port)
    run(graph)
    expected = [1000, *range(100_000, 3_000_001, 100_000), 3_050_000]
    assert sorted(report["samples"] for report in logged(path)) == expected
    assert (store.num_messages(), sink.dropped()) == (len(expected), 0)
    assert alarm.active()


def test_a_stopped_burst_meter_reports_the_bursts_that_it_has_seen(backend):
    plan = [*2 * [(3000, -50, False), (1000, -10, True)], (900, -50, False)]
    x, spans = signals.stretches(plan)
    graph, feeder, meter = gr.top_block(), graphs.Feeder(), papr.burst_meter_c(backend=backend)
    graph.connect(feeder, meter)
    with graphs.running(graph):
        feeder.feed(x)
        wait_for(lambda: meter._position == len(x))
    found = [(r.sample_offset, r.sample_offset + r.samples) for r in meter.reports()]
    np.testing.assert_allclose(found, spans, atol=4)


@pytest.mark.parametrize(
    "options", [{}, {"hop": 32}, {"oversample": 4, "cyclic": True}, {"oversample": 4}]
)
def test_a_second_run_starts_with_a_whole_frame(backend, options):
    graph, feed, sink = gr.top_block(), source(np.full(96, 1j)), blocks.vector_sink_f()
    graph.connect(feed, papr.frame_meter_cf(64, backend=backend, **options), sink)
    run(graph)
    for level in (0.01, 3):
        feed.set_data([level] * 150)
        sink.reset()
        run(graph)
        assert_db(sink.data(), np.zeros(3 if "hop" in options else 2))


@pytest.mark.parametrize("oversample", [1, 2])
@pytest.mark.parametrize("window", [65_536, 200_000])
def test_a_frame_meter_in_one_of_two_branches(backend, window, oversample):
    graph, divider, sink = gr.top_block(), blocks.divide_ff(), blocks.vector_sink_f()
    feed, head = blocks.vector_source_f([2] * 1000, True), blocks.head(4, 3 * window)
    meter = papr.frame_meter_ff(
        window, outputs=["average"], units="linear", oversample=oversample, backend=backend
    )
    graph.connect(feed, head, divider, sink)
    graph.connect(head, meter, blocks.repeat(4, window), (divider, 1))
    run(graph)
    np.testing.assert_allclose(sink.data(), np.full(3 * window, 0.5), rtol=1e-6)
