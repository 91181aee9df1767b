"""peak_reducer_cc in flowgraphs."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, papr

from support import graphs
from support import transmitters as tx
from support.reference import db

BAND = (0, 0.5)
X = tx.noise_in(100_000, *BAND)


def reduced(x, papr_db=7, **options):
    return papr.reduce_peaks(x, papr_db, BAND, 1, **options)


def connected(source, block):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(source, block, sink)
    return graph, sink, graphs.collect(graph, block)


def never_ending(x, tags=()):
    """Return a graph's first block, and what must be connected to it: x, and then a long wait."""
    mux = blocks.stream_mux(8, [len(x), 1])
    return mux, [graphs.source(x, tags), graphs.Feeder()]


@pytest.mark.parametrize(
    ("count", "max_items"), [(0, None), (1, None), (3000, 1), (30_000, 7), (100_000, None)]
)
def test_the_whole_stream_comes_out_as_from_the_function(backend, count, max_items):
    tags = [graphs.tag(n, f"at{n}", n) for n in (0, 1, 2999, 20_000, 99_999) if n < count]
    block = papr.peak_reducer_cc(7, BAND, 1, backend)
    graph, sink, _ = connected(graphs.source(X[:count], tags), block)
    graphs.run(graph, max_items)
    assert np.array_equal(sink.data(), reduced(X[:count]))
    assert [(t.offset, str(t.key), pmt.to_long(t.value)) for t in sink.tags()] == [
        (t.offset, str(t.key), t.offset) for t in tags
    ]
    assert block.backend() == backend


def test_the_input_can_be_subtracted_from_the_output(backend):
    x, band = tx.noise_in(300_000, 0, 0.1), (0, 0.1)
    graph, source, difference = gr.top_block(), graphs.source(x), blocks.sub_cc()
    graph.connect(source, papr.peak_reducer_cc(7, band, 1, backend), difference)
    graph.connect(source, (difference, 1))
    graph.connect(difference, sink := blocks.vector_sink_c())
    graphs.run(graph)
    assert np.array_equal(sink.data(), papr.reduce_peaks(x, 7, band, 1) - x)


@pytest.mark.parametrize("width", [0.02, 0.1, 0.9])
@pytest.mark.parametrize("advice", ["docstring", "GRC"])
def test_the_buffer_that_the_help_names_serves_a_split_further_up(backend, width, advice):
    x, band = tx.noise_in(700_000 if width < 0.1 else 150_000, 0, width), (0, width)
    graph, source, difference = gr.top_block(), graphs.source(x), blocks.sub_cc()
    block = papr.peak_reducer_cc(30, band, 1, backend)
    size = block.delay() + 8192 if advice == "docstring" else int(12000 / width) + 16384
    source.set_min_output_buffer(0, size)
    graph.connect(source, blocks.multiply_const_cc(2), block, difference)
    graph.connect(source, (difference, 1))
    graph.connect(difference, sink := blocks.vector_sink_c())
    graphs.run(graph)
    assert np.array_equal(sink.data(), x)


def test_with_the_cxx_it_is_a_plain_block(native):
    class Mine(papr.peak_reducer_cc):
        pass

    block, mine = papr.peak_reducer_cc(7, BAND, 1), Mine(7, BAND, 1, "native")
    assert isinstance(block, gr.block) and isinstance(block, papr.peak_reducer_cc)
    assert not isinstance(block, Mine)
    assert (type(mine), mine.backend()) == (Mine, "native")


@pytest.mark.parametrize(
    ("target", "x"),
    [
        ({"papr_db": 6}, X),
        ({"papr_db": 1}, X),
        ({"papr_db": None, "ceiling_db": 4}, X),
        ({"papr_db": 7, "ceiling_db": 20}, X + tx.noise_in(len(X), 0.4, 0.1, 1)),
        ({"papr_db": 5}, X * (np.arange(len(X)) % 40_000 > 25_000)),
        ({"papr_db": 7}, np.where(np.arange(len(X)) == 5, np.nan, X)),
    ],
)
def test_both_backends_report_and_warn_alike(native, target, x, caplog, capfd):
    found = []
    tags = [graphs.tag(n, "n", value) for n, value in ((0, 777), (2000, -1), (3000, "long"))]
    for backend in ("python", "native"):
        options = {"backend": backend, "interval": 9000, "length_tag": "n"}
        block = papr.peak_reducer_cc(band=BAND, sample_rate=1, **options, **target)
        graph, _, reports = connected(graphs.source(x, tags), block)
        graphs.run(graph)
        found.append(reports())
    assert len(found[0]) > 5
    assert found[1] == [pytest.approx(report, abs=1e-4) for report in found[0]]
    said = caplog.messages, capfd.readouterr().err.splitlines()
    assert len(said[0]) >= 2
    assert len({frozenset(line.partition(": ")[2] for line in lines) for lines in said}) == 1


@pytest.mark.parametrize(
    ("setter", "values", "text"),
    [
        ("set_papr_db", [None], "there must be a target"),
        ("set_papr_db", [-1], "papr_db must be a number from 0 to 300, not -1"),
        ("set_ceiling_db", ["low"], "ceiling_db must be a number"),
        ("set_target", [np.nan, 0], "papr_db must be a number"),
    ],
)
def test_a_bad_target_changes_nothing(backend, setter, values, text):
    block = papr.peak_reducer_cc(7, BAND, 1, backend)
    with pytest.raises((TypeError, ValueError), match=text):
        getattr(block, setter)(*values)
    assert (block.papr_db(), block.ceiling_db()) == (7, None)


def test_the_delay_is_bounded(backend):
    feeder, block = graphs.Feeder(), papr.peak_reducer_cc(7, BAND, 1, backend)
    graph, sink, _ = connected(feeder, block)
    assert 9000 < block.delay() * BAND[1] < 11_000
    with graphs.running(graph):
        for fed, piece in enumerate(np.split(X[:40_000], 80), 1):
            feeder.feed(piece)
            graphs.wait_for(lambda fed=fed: sink.nitems_read(0) >= 500 * fed - block.delay(), 5)
    assert np.array_equal(sink.data(), reduced(X)[: len(sink.data())])


@pytest.mark.parametrize("length_tag", ["", "packet_len"])
def test_bursts_come_out_whole_without_waiting_for_more(backend, length_tag):
    bursts = [X[:3000], 0.01 * X[3000:3001], 0.1 * X[4000:40_000], X[50_000:50_700]]
    ends = np.cumsum(list(map(len, bursts)))
    tags = [
        graphs.tag(end - len(burst), length_tag, len(burst))
        if length_tag
        else graphs.tag(end - 1, "tx_eob")
        for burst, end in zip(bursts, ends, strict=True)
    ]
    mux, sources = never_ending(np.concatenate(bursts), tags)
    block = papr.peak_reducer_cc(7, BAND, 1, backend, length_tag=length_tag)
    graph, sink, reports = connected(mux, block)
    for port, source in enumerate(sources):
        graph.connect(source, (mux, port))
    with graphs.running(graph):
        graphs.wait_for(lambda: len(sink.data()) == ends[-1] and len(reports()) == 4)
    assert np.array_equal(sink.data(), np.concatenate(list(map(reduced, bursts))))
    assert graphs.tags_of(sink) == [(t.offset, str(t.key)) for t in tags]
    assert [r["sample_offset"] + r["samples"] for r in reports()] == list(ends)


def test_reports_give_the_evm_of_their_own_samples(backend):
    block = papr.peak_reducer_cc(6, BAND, 1, backend, interval=30_000)
    assert block.evm() == 0
    graph, sink, reports = connected(graphs.source(X), block)
    values = graphs.collect(graph, block, "value")
    graphs.run(graph)
    assert values() == [("evm_percent", round(100 * r["evm"], 2)) for r in reports()]
    y, start = np.array(sink.data()), 0
    assert len(reports()) == 4
    for report in reports():
        part = slice(start, start := start + report["samples"])
        assert report["evm"] == pytest.approx(tx.evm(X[part], y[part]), rel=1e-4)
        assert (report["sample_offset"], report["target_papr_db"]) == (part.start, 6)
        assert report["excess_db"] == 0
    assert (start, block.evm()) == (len(X), report["evm"])


def test_a_target_out_of_reach_is_said_once(backend, log):
    block = papr.peak_reducer_cc(1, BAND, 1, backend, interval=10_000)
    graph, sink, reports = connected(graphs.source(X[:50_000]), block)
    graphs.run(graph)
    assert log().count("out of reach") == 1
    assert all(report["excess_db"] > 1 for report in reports())
    assert abs(block.excess_db() - (tx.true_papr_db(np.array(sink.data())) - 1)) < 0.2


@pytest.mark.parametrize("by_message", [False, True])
def test_the_target_changes_while_running(backend, by_message, log):
    feeder, block = graphs.Feeder(), papr.peak_reducer_cc(8, BAND, 1, backend)
    graph, sink, _ = connected(feeder, block)
    send = graphs.sender_to(graph, block, "cmd")

    def end_of_turn(turn):
        feeder.feed(X)
        wanted = turn * len(X) - block.delay()
        graphs.wait_for(lambda: sink.nitems_read(0) >= wanted)
        return np.array(sink.data()[wanted - 20_000 : wanted])

    with graphs.running(graph):
        assert abs(tx.true_papr_db(end_of_turn(1)) - 8.1) < 0.15
        if by_message:
            for message in [*graphs.MALFORMED, {"papr_db": None}, {"papr_db": 6}]:
                send(message)
            graphs.wait_for(lambda: block.papr_db() == 6)
            assert "there must be a target" in log()
        else:
            block.set_papr_db(6)
        assert abs(tx.true_papr_db(end_of_turn(2)) - 6.1) < 0.15
        block.set_target(None, 5)
        assert 4.9 < db(tx.true_peak(end_of_turn(3))) <= 5
    assert (block.papr_db(), block.ceiling_db()) == (None, 5)


def test_a_second_run_starts_afresh(backend, capfd):
    source = graphs.source(X[:30_000], [graphs.tag(5000, "here")])
    graph, sink, _ = connected(source, papr.peak_reducer_cc(7, BAND, 1, backend))
    for _ in range(2):
        source.rewind()
        sink.reset()
        graphs.run(graph)
        assert np.array_equal(sink.data(), reduced(X[:30_000]))
        assert graphs.tags_of(sink) == [(5000, "here")]
    assert capfd.readouterr() == ("", "")


def test_a_carrier_outside_the_band_is_said(backend, log):
    x = tx.noise_in(50_000, 0.2, 0.1) + tx.noise_in(50_000, -0.2, 0.1, 1)
    block = papr.peak_reducer_cc(7, (0.2, 0.1), 1, backend)
    graph, sink, _ = connected(graphs.source(x), block)
    graphs.run(graph)
    assert abs(block.excess_db() - (tx.true_papr_db(np.array(sink.data())) - 7)) < 0.2
    assert "outside the band" in log()


def test_it_is_made_on_a_base_class_that_copies_its_methods(monkeypatch):
    """As that of GNU Radio 3.10.12 does, where that of 3.10.5 looks them up."""
    made = gr.hier_block2.__init__

    def make(self, *arguments):
        made(self, *arguments)
        for name in set(dir(self._impl)) - set(dir(self)):
            setattr(self, name, getattr(self._impl, name))

    monkeypatch.setattr(gr.hier_block2, "__init__", make)
    monkeypatch.delattr(gr.hier_block2, "__getattr__", raising=False)
    block = papr.peak_reducer_cc(7, BAND, 1, "python")
    assert not hasattr(block, "set_parp_db")
    monkeypatch.undo()  # The top block of 3.10.5 needs its own base class.
    graph, sink, _ = connected(graphs.source(X[:3000]), block)
    graphs.run(graph)
    assert np.array_equal(sink.data(), reduced(X[:3000]))
