"""`gr_papr history` on the logs of real flowgraphs and of `monitor`."""

import json

import pytest
from gnuradio import blocks, gr, papr

from support import signals
from support.commands import gr_papr
from support.reference import assert_db, db, power

RATE = 100_000
X = 0.01 * signals.noise(95_000)
X[40_000:60_000] *= 3
X[[25_000, 72_000]] = 0.9, 0.5


def log_of(path, block, x=X, ports=("report",)):
    graph, sink = gr.top_block(), papr.report_sink(str(path))
    graph.connect(blocks.vector_source_c(x), block)
    for port in ports:
        graph.msg_connect(block, port, sink, "report")
    graph.run()
    return path.read_text()


def assert_figures_of(found, x):
    assert_db([found["average_db"], found["peak_db"]], db([power(x).mean(), power(x).max()]))


@pytest.mark.parametrize("name", ["a.csv", "a.jsonl"])
@pytest.mark.parametrize("rate", [RATE, None])
@pytest.mark.parametrize("cumulative", [True, False])
def test_each_sample_of_several_runs_counts_once(history, tmp_path, name, rate, cumulative):
    runs = X[:50_000], X[50_000:] * 0.5, X
    for x in runs:
        analyzer = papr.analyzer_c(sample_rate=rate, interval=10_000, cumulative=cumulative)
        text = log_of(tmp_path / name, analyzer, x)
    found = history(text)
    assert found["cumulative"] == cumulative
    assert_figures_of(found, [sample for x in runs for sample in x])


def test_cumulative_rows_behind_a_gate(history, tmp_path):
    analyzer = papr.analyzer_c(sample_rate=RATE, interval=10_000, gate_db=-20)
    x = X * 0.1
    x[12_000:18_000], x[55_000:75_000] = 0.5, 0.25j
    found = history(log_of(tmp_path / "a.csv", analyzer, x))
    assert_figures_of(found, x[abs(x) > 0.1])
    assert_db(found["covered_seconds"], len(x) / RATE, 1e-6)


def test_the_pauses_between_bursts_are_no_gaps(history, tmp_path):
    x = X * 0
    for start in range(1000, 90_000, 10_000):
        x[start : start + 2000] = start / 1e5
    meter = papr.burst_meter_c(sample_rate=RATE, gate_db=-60)
    found = history(log_of(tmp_path / "a.csv", meter, x))
    assert (found["rows"], found["gaps"], found["bursts"]) == (9, [], True)
    assert_figures_of(found, x[x != 0])


def test_both_ports_of_the_recorder(history, tmp_path):
    recorder = papr.peak_recorder_c(str(tmp_path / "peaks"), RATE, limit=20)
    found = history(log_of(tmp_path / "a.csv", recorder, ports=("report", "recording")))
    assert found["rows"] == 10
    assert_figures_of(found, X)
    first, second, third = (peak["recording"] for peak in found["peaks"][:3])
    assert papr.load(first).samples.tobytes() == X[24_000:26_000].tobytes()
    assert papr.load(second).samples.tobytes() == X[71_000:73_000].tobytes()
    assert third is None


def test_from_monitor_to_the_plot_of_a_spike(history, command, tmp_path):
    X.tofile(tmp_path / "in.cf32")
    flags = "--file in.cf32 --rate 100k --interval 0.1 --above papr_db=20 --record peaks --json"
    done = gr_papr("monitor", *flags.split(), "--log", "a.csv", cwd=tmp_path)
    for text in ((tmp_path / "a.csv").read_text(), done.stdout):
        found = history(text)
        assert (found["rows"], found["gaps"], found["alarm_seconds"]) == (10, [], 0.2)
        assert_figures_of(found, X)
    done = command("analyze", found["peaks"][0]["recording"], "--json", "--plot", "spike.png")
    assert_db(json.loads(done.stdout)["peak_db"], db(0.81))
    assert (tmp_path / "spike.png").exists()
