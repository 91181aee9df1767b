"""Blocks under setters from other threads, and through start, stop, lock and unlock."""

import itertools
import threading

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, papr

from support import graphs, reference, signals
from support.graphs import wait_for
from support.reference import assert_db

TONE = 0.5 * signals.tone(4096)


def hammer(actions, has_done_enough):
    """Run each action over and over in a thread of its own."""
    errors = []

    def repeat(action):
        try:
            for count in itertools.count():
                action(count)
                if errors or (count >= 100 and has_done_enough()):
                    return
        except BaseException as error:
            errors.append(error)

    threads = [threading.Thread(target=repeat, args=[action], daemon=True) for action in actions]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert not errors


@pytest.mark.parametrize("name", ["meter", "frame_meter"])
@pytest.mark.parametrize("oversample", [1, 4])
def test_meters_under_setters(backend, name, oversample):
    meter = graphs.block_for(TONE, name, 64, oversample=oversample, backend=backend)
    graph, checks = gr.top_block(), [papr.analyzer_f(interval=0) for _ in range(2)]
    graph.connect(graphs.source(TONE, [graphs.tag(7, "x")], repeat=True), meter, checks[0])
    graph.connect((meter, 1), blocks.add_const_ff(-reference.db(0.25)), checks[1])
    send, windows = graphs.sender_to(graph, meter, "cmd"), [1, 17, 64, 1000, 9000]
    with graphs.running(graph):
        hammer(
            [
                lambda n: meter.set_window(windows[n % 5]),
                lambda n: (meter.reset(), meter.set_offset_db(0), meter.invalid(), meter.window()),
                lambda n: (
                    n < 200 and send(pmt.cons(pmt.intern("window"), pmt.from_long(windows[n % 4])))
                ),
            ],
            lambda: meter.nitems_read(0) > 200_000 if hasattr(meter, "nitems_read") else True,
        )
        wait_for(lambda: all(check.report().samples for check in checks))
    # Whatever the window, a tone's PAPR and the error of its peak are zero.
    tolerance = reference.METER_DB if oversample == 1 else reference.TRUE_PEAK_DB
    for report in (check.report() for check in checks):
        assert (report.invalid, report.peak_db < reference.db(tolerance**2)) == (0, True)


@pytest.mark.parametrize(
    "options", [{}, {"gate_db": "auto", "remove_dc": True, "oversample": 2, "cumulative": False}]
)
def test_an_analyzer_under_reports_and_resets(backend, options):
    graph, analyzer = gr.top_block(), papr.analyzer_c(interval=50_000, backend=backend, **options)
    graph.connect(graphs.source(TONE, repeat=True), analyzer)

    def read(count):
        report = analyzer.report()
        assert report.samples == report.total_samples
        if report.samples > 20_000:
            assert_db(report.average_db, reference.db(0.25))

    actions = [
        read,
        lambda n: n % 10 or analyzer.reset(),
        lambda n: analyzer.set_interval(40_000 + n),
    ]
    with graphs.running(graph):
        hammer(actions, lambda: analyzer.nitems_read(0) > 1_000_000)


@pytest.mark.parametrize("how", ["lock", "stop"])
@pytest.mark.parametrize("oversample", [1, 2])
def test_each_sample_is_reported_once_across_restarts(backend, how, oversample):
    graph, feeder = gr.top_block(), graphs.Feeder()
    options = {"oversample": oversample, "backend": backend}
    analyzer = papr.analyzer_c(cumulative=False, **options)
    bursts, intervals = papr.burst_meter_c(gate_db=-30, **options), []
    analyzer.on_report(intervals.append)
    graph.connect(feeder, analyzer)
    graph.connect(feeder, bursts)
    x = signals.noise(10 * 1050)
    with graphs.running(graph):
        for piece in np.split(x, 10):
            feeder.feed(piece)
            wait_for(lambda: analyzer.nitems_read(0) == bursts.nitems_read(0) == 1050)
            if how == "lock":
                graph.lock()
                graph.unlock()
            else:
                graph.stop()
                graphs.finish(graph)
                graph.start()
    expected = [(start, 1050) for start in range(0, len(x), 1050)]
    for reports in (intervals, bursts.reports()):
        assert [(report.sample_offset, report.samples) for report in reports] == expected
        assert_db([report.average_db for report in reports], reference.frames(x, 1050)[2])
    assert analyzer.report().samples == len(x)
    assert_db(analyzer.report().average_db, reference.whole(x)[2])


def test_the_pause_between_two_runs_is_no_loss():
    graph, source = gr.top_block(), graphs.source(TONE)
    analyzer, reports = papr.analyzer_c(1000, cumulative=False), []
    analyzer.on_report(reports.append)
    graph.connect(source, analyzer)
    for tags in ([graphs.time_tag(0, 10)], [graphs.time_tag(0, 500)], []):
        source.set_data(TONE.tolist(), tags)
        graphs.run(graph)
    assert [(report.time, report.lost) for report in reports] == [(10, 0), (500, 0), (None, 0)]


@pytest.mark.parametrize("oversample", [1, 2])
def test_a_finished_graph_runs_again(backend, oversample, capfd):
    x, graph, sink = signals.noise(500), gr.top_block(), blocks.vector_sink_f()
    source, meter = (
        graphs.source(x),
        papr.meter_cf(30, "average", oversample=oversample, backend=backend),
    )
    graph.connect(source, meter, sink)
    for _ in range(3):
        graphs.run(graph)
        source.rewind()
    assert_db(sink.data(), np.tile(reference.sliding(x, 30)[2], 3))
    assert "buffer set to" not in "".join(capfd.readouterr())


def test_a_port_connected_later_starts_the_window_again(backend):
    graph, feeder, meter = (
        gr.top_block(),
        graphs.Feeder(),
        papr.meter_cf(4, ("average", "peak"), backend=backend),
    )
    sinks = [blocks.vector_sink_f(), blocks.vector_sink_f()]
    graph.connect(feeder, meter, sinks[0])
    with graphs.running(graph):
        feeder.feed([9, 9])
        wait_for(lambda: len(sinks[0].data()) == 2)
        graph.stop()
        graphs.finish(graph)
        graph.connect((meter, 1), sinks[1])
        graph.start()
        feeder.feed([1, 0])
        wait_for(lambda: len(sinks[1].data()) == 2)
    assert_db(sinks[1].data(), 0)
