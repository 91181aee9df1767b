"""A block that is set up wrongly says so once, and says nothing if it is set up well."""

import csv
import json

import numpy as np
import pytest
from gnuradio import blocks, digital, filter, gr, papr
from gnuradio.papr.blocks.common import awaited

from support import graphs, signals, stock
from support.commands import gr_papr, json_lines
from support.graphs import tag

X = 0.1 * signals.noise(20_000)
TAGS = [tag(0, "rx_rate", 1e6), tag(100, "packet_length", 500), tag(9000, "packet_length", 500)]
NO_IDLE_TIME = "found no idle time"


def run(x, *chain, tags=(), ends_in_sink=True):
    graph = gr.top_block()
    last = (
        []
        if ends_in_sink
        else [blocks.null_sink(chain[-1].output_signature().sizeof_stream_item(0))]
    )
    graph.connect(graphs.source(x, tags), *chain, *last)
    graphs.run(graph)


WAITING = {
    "bursts": lambda key, backend: papr.burst_meter_c("length_tag", length_tag=key),
    "frames": lambda key, backend: papr.frame_meter_cf(64, sync_tag=key, backend=backend),
    "true peak": lambda key, backend: papr.frame_meter_cf(
        64, sync_tag=key, oversample=2, backend=backend
    ),
    "reducer": lambda key, backend: papr.peak_reducer_cc(20, (0, 0.5), 1, backend, length_tag=key),
}


@pytest.mark.parametrize("name", WAITING)
@pytest.mark.parametrize(
    ("key", "tags", "seen"),
    [
        ("packet_len", TAGS, "'rx_rate', 'packet_length'"),
        ("packet_len", [], "none"),
        ("packet_length", TAGS, None),
    ],
)
def test_a_tag_that_never_comes(name, key, tags, seen, backend, log):
    run(X, WAITING[name](key, backend), tags=tags, ends_in_sink=name == "bursts")
    text = f"no tag with the key '{key}' has come: check the key. Those seen so far: {seen}\n"
    assert log().count("no tag") == log().count(text) == bool(seen)


def test_a_wrong_end_tag(log):
    run(X, papr.burst_meter_c("sob_eob"), tags=[tag(0, "tx_sob"), tag(99, "end")])
    assert "key 'tx_eob' has come" in log() and "'tx_sob', 'end'" in log()


@pytest.mark.parametrize(
    ("make", "text"),
    [(lambda: papr.burst_meter_c("length_tag"), "no tag"), (papr.burst_meter_c, NO_IDLE_TIME)],
)
def test_an_endless_flowgraph_is_told_while_it_runs(make, text, log, monkeypatch):
    monkeypatch.setattr(awaited, "PATIENCE_SECONDS", 0.05)
    graph = gr.top_block()
    graph.connect(graphs.source(X, repeat=True), make())
    with graphs.running(graph):
        graphs.wait_for(lambda: text in log())
    assert log().count(text) == 1


def alarm_on(analyzers, alarm, *more):
    graph, source = gr.top_block(), graphs.source(X)
    for analyzer in analyzers:
        graph.connect(source, analyzer)
        for receiver in (alarm, *more):
            graph.msg_connect(analyzer, "report", receiver, "report")
    for sink in more:
        graph.msg_connect(alarm, "alarm", sink, "report")
    graphs.run(graph)


@pytest.mark.parametrize("label", ["in", "out", "output", ""])
def test_a_label_that_matches_nothing(label, log):
    analyzers = [papr.analyzer_c(interval=5000, cumulative=False, label=n) for n in ("in", "out")]
    alarm_on(analyzers, papr.alarm(label=label))
    assert log().count("\n") == (label == "output")
    assert all(name in log() for name in ("label 'output'", "'in'", "'out'")) == (label == "output")


@pytest.mark.parametrize("cumulative", [True, False])
def test_an_alarm_on_cumulative_reports(cumulative, log):
    analyzers = [papr.analyzer_c(interval=5000, cumulative=cumulative, label=n) for n in "ab"]
    alarm_on(analyzers, papr.alarm())
    assert log().count("\n") == log().count("cumulative=False") == cumulative


@pytest.mark.parametrize("name", ["log.csv", "log.jsonl"])
def test_the_changes_of_an_alarm_are_logged(tmp_path, name, log):
    analyzer = papr.analyzer_c(sample_rate=1e4, interval=5000, cumulative=False, label="a")
    alarm_on([analyzer], papr.alarm("average_db", -21), papr.report_sink(tmp_path / name))
    lines = (tmp_path / name).read_text().splitlines()
    rows = csv.DictReader(lines) if name.endswith("csv") else map(json.loads, lines)
    (change,) = [row for row in rows if row.get("field")]
    expected = {"active": "True", "field": "average_db", "limit": "-21.0", "label": "a"}
    assert {key: str(change[key]) for key in expected} == expected
    assert float(change["value"]) == pytest.approx(10 * np.log10(np.mean(abs(X[:5000]) ** 2)))
    done = gr_papr("history", tmp_path / name, "--json")
    assert (log(), done.stderr, json.loads(done.stdout)["rows"]) == ("", "", 4)


@pytest.mark.parametrize(
    ("up", "down", "is_corrected"), [(4, 1, False), (5, 4, False), (4, 1, True), (1, 1, False)]
)
def test_length_tags_after_a_resampler(up, down, is_corrected, log):
    payload = np.random.default_rng(0).integers(256, size=2000).tolist()
    chain = [blocks.stream_to_tagged_stream(1, 1, 100, "packet_length"), digital.ofdm_tx()]
    chain += [filter.rational_resampler_ccc(up, down)]
    if is_corrected:
        chain += [blocks.tagged_stream_multiply_length(8, "packet_length", up / down)]
    graph, meter = gr.top_block(), papr.burst_meter_c("length_tag", length_tag="packet_length")
    graph.connect(blocks.vector_source_b(payload), *chain, meter)
    graphs.run(graph)
    assert len(meter.reports()) == 20
    assert log().count("goes on after the tagged length") == (up > down and not is_corrected)


def test_noise_or_the_tail_of_a_filter_after_a_tagged_burst_is_no_fault(log):
    x = X * np.where(np.arange(len(X)) % 1000 < 530, 1, 0.3)
    run(x, papr.burst_meter_c("length_tag"), tags=[tag(n, "packet_len", 500) for n in (0, 7000)])
    assert log() == ""


def bursts(excess_db):
    x = np.tile(X, 10)
    return (x * np.where(np.arange(len(x)) % 20_000 < 5000, 10 ** (excess_db / 20), 1) / 30).astype(
        np.complex64
    )


@pytest.mark.parametrize("excess_db", [5, 25])
@pytest.mark.parametrize(
    "make", [papr.burst_meter_c, lambda: papr.analyzer_c(interval=1000, gate_db="auto")]
)
def test_an_automatic_gate_without_idle_time(make, excess_db, log):
    run(bursts(excess_db), make())
    assert log().count("\n") == log().count(NO_IDLE_TIME) == (excess_db == 5)


@pytest.mark.parametrize("excess_db", [5, 25])
def test_an_automatic_gate_in_monitor(tmp_path, excess_db):
    bursts(excess_db).tofile(path := tmp_path / "a.cf32")
    done = gr_papr("monitor", "--file", path, "--rate", "1M", "--gate", "auto", "--json")
    said = [*json_lines(done.stdout)[-1]["warnings"], done.stderr]
    assert sum(NO_IDLE_TIME in text for text in said) == (excess_db == 5)


@pytest.mark.parametrize(
    "make",
    [
        lambda: papr.analyzer_c(interval=5000, oversample=4),
        lambda: papr.burst_meter_c(gate_db=-60, oversample=4),
    ],
)
@pytest.mark.parametrize("is_wide", [True, False])
def test_a_signal_that_is_too_wide_for_its_true_peak(make, is_wide, log):
    run(X if is_wide else 0.01 * np.concatenate(stock.ofdm_packets(20, 96)), make())
    assert log().count("\n") == log().count("too wide for an exact true peak") == is_wide
