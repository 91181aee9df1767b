"""`envelope` and `label` on the blocks that send reports."""

import csv

import numpy as np
import pytest
from gnuradio import gr, papr

from support import graphs, reference, signals
from support.reference import assert_db

AUDIO = signals.audio(30_000)
EXACT = reference.whole(reference.envelope(AUDIO)[512:-512])
MARKED = {"find": "length_tag"}, [graphs.tag(0, "packet_len", len(AUDIO))]


@pytest.mark.parametrize("max_items", [None, 37])
@pytest.mark.parametrize(
    ("name", "options", "tags"),
    [("analyzer", {}, []), ("dashboard", {"symbol_length": 256}, []), ("burst_meter", *MARKED)],
)
def test_the_envelope(backend, name, options, tags, max_items):
    sink = graphs.block_for(AUDIO, name, envelope=True, backend=backend, **options)
    (report,) = graphs.reports_from(sink, AUDIO, tags, max_items)
    assert_db([report[key] for key in ("papr_db", "peak_db", "average_db")], EXACT, 0.05)
    assert (report["envelope"], report["is_complex"]) == (True, False)


def test_intervals_keep_their_samples(backend):
    sink = papr.analyzer_f(interval=10_000, cumulative=False, envelope=True, backend=backend)
    reports, exact = graphs.reports_from(sink, AUDIO), reference.envelope(AUDIO)
    assert [report["samples"] for report in reports] == [9488, 10_000, 9488]
    assert_db(reports[1]["papr_db"], reference.whole(exact[10_000:20_000])[0], 0.05)


def test_a_complex_block_measures_as_ever():
    (report,) = graphs.reports_from(papr.analyzer_c(envelope=True), x := signals.noise(2000))
    assert (report["envelope"], report["samples"]) == (False, 2000)
    assert_db(report["papr_db"], reference.whole(x)[0])


def test_an_inexact_envelope_is_warned_of(log):
    graphs.reports_from(
        papr.analyzer_f(interval=5000, envelope=True), np.cos(np.arange(30_000) / 300)
    )
    assert log().count("envelope is not exact") == 1


def test_labels_name_the_rows_of_one_log(tmp_path):
    graph, sink = gr.top_block(), papr.report_sink(tmp_path / "log.csv")
    meters = {
        "north": papr.analyzer_f(label="north"),
        "'=south": papr.burst_meter_f(label="=south", **MARKED[0]),
        "": papr.analyzer_f(),
    }
    for gain, meter in enumerate(meters.values(), 1):
        graph.connect(graphs.source(np.full(len(AUDIO), gain / 10), MARKED[1]), meter)
        graph.msg_connect(meter, "report", sink, "report")
    graphs.run(graph)
    with (tmp_path / "log.csv").open() as file:
        levels = {row["label"]: row["average_db"] for row in csv.DictReader(file)}
    assert_db([levels[label] for label in meters], reference.db([0.01, 0.04, 0.09]))
    with pytest.raises(TypeError, match="label must be a string"):
        papr.analyzer_c(label=1)
