"""The functions that users give to `on_report`."""

import sys
import threading
import time

import numpy as np
import pytest
from gnuradio import blocks, gr, papr

from support import graphs
from support.graphs import wait_for


def ones(graph, count):
    graph.connect(graphs.source([1 + 0j], repeat=True), head := blocks.head(8, count))
    return head


@pytest.mark.parametrize("name", ["analyzer_c", "dashboard_c"])
@pytest.mark.parametrize(
    ("fail", "error"), [(lambda report: 1 / 0, "ZeroDivisionError"), (sys.exit, "SystemExit")]
)
def test_a_listener_that_fails_ends_nothing(name, fail, error, caplog):
    graph, analyzer, reports = gr.top_block(), getattr(papr, name)(interval=3000), []
    graph.connect(source := ones(graph, 100_000), analyzer)
    graph.connect(source, beside := blocks.vector_sink_c())
    messages = graphs.collect(graph, analyzer)
    analyzer.on_report(fail)
    analyzer.on_report(reports.append)
    graphs.run(graph)
    assert len(beside.data()) == analyzer.report().samples == 100_000
    assert len(reports) == len(messages()) == 34
    (record,) = (record for record in caplog.records if record.levelname == "ERROR")
    assert f"on_report listener raised {error}" in record.getMessage()
    assert record.exc_info[0].__name__ == error


def test_a_listener_must_be_a_function():
    with pytest.raises(TypeError, match=r"listener must be a function, not \[\]"):
        papr.analyzer_c().on_report([])


@pytest.mark.parametrize("count", [10, 35])  # The first has only the report at the stop.
@pytest.mark.parametrize("use", [papr.analyzer_c.report, lambda one: one.set_frequency(1e6)])
def test_one_listener_may_use_two_analyzers(count, use, caplog):
    graph, together, calls = gr.top_block(), threading.Barrier(2), []
    analyzers = [papr.analyzer_c(interval=20) for _ in range(2)]

    def listener(report):
        together.wait(20)
        for analyzer in analyzers:
            use(analyzer)
        calls.append(report.samples)

    for analyzer in analyzers:
        graph.connect(ones(graph, count), analyzer)
        analyzer.on_report(listener)
    graphs.run(graph)
    assert sorted(calls) == ([10, 10] if count == 10 else [20, 20, 35, 35])
    assert "listener" not in caplog.text


def test_the_report_before_a_retune_has_come_when_the_setter_returns():
    graph, feeder, reports = gr.top_block(), graphs.Feeder(), []
    graph.connect(feeder, analyzer := papr.analyzer_c(reset_on_retune=True))
    analyzer.set_frequency(1e6)
    analyzer.on_report(reports.append)
    with graphs.running(graph):
        feeder.feed(np.ones(100))
        wait_for(lambda: analyzer.report().samples == 100)
        analyzer.set_frequency(2e6)
        assert [(report.frequency, report.samples) for report in reports] == [(1e6, 100)]


def test_a_slow_listener_gets_all_in_order_through_retunes():
    graph, reports, inside = gr.top_block(), [], threading.Lock()
    analyzer = papr.analyzer_c(interval=5000, cumulative=False, reset_on_retune=True)
    graph.connect(graphs.source([1 + 0j], repeat=True), analyzer)

    def listener(report):
        if inside.acquire(blocking=False):  # Or a report goes missing below.
            time.sleep(0.001)
            reports.append(report)
            inside.release()

    analyzer.on_report(listener)
    with graphs.running(graph):
        for step in range(40):
            wait_for(lambda seen=len(reports): len(reports) > seen)  # noqa: B008
            analyzer.set_frequency(step)
    ends = np.cumsum([report.samples for report in reports])
    assert [report.sample_offset for report in reports] == [0, *ends[:-1]]
    assert ends[-1] == analyzer.nitems_read(0)
