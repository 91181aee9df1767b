"""GNU Radio's own transmitters: the function, the block and the command agree on a miss."""

import json
import re
import warnings
from functools import cache

import numpy as np
import pytest
from gnuradio import blocks, gr, papr

from support import graphs, stock
from support import transmitters as tx
from support.reference import db, power


@cache
def packets(count, length):
    return stock.ofdm_packets(count, length)


@cache
def dvb_t():
    return stock.dvb_t(300_000)


def through_block(x, papr_db, width, backend, tags=(), **options):
    block = papr.peak_reducer_cc(papr_db, (0, width), 1, backend, **options)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(graphs.source(x, tags), block, sink)
    reports = graphs.collect(graph, block)
    graphs.run(graph)
    return np.array(sink.data(), np.complex64), block, reports()


@pytest.mark.parametrize(
    ("make", "papr_db", "width", "is_missed"),
    [
        (lambda: np.concatenate(packets(100, 96)), 7, 0.83, True),
        (lambda: np.concatenate(packets(100, 96)), 7, 0.9, True),
        (dvb_t, 8, 0.84, True),
        (lambda: dvb_t()[20_000:120_000], 8, 0.9, False),
        (lambda: tx.noise_in(120_000, 0, 0.5) * np.repeat([1, 0.5, 0], 40_000), 7, 0.5, True),
    ],
    ids=["ofdm_tx", "ofdm_tx, wide", "DVB-T", "DVB-T, later", "a step between reports"],
)
def test_all_three_say_the_same(command, backend, make, papr_db, width, is_missed):
    x = make().astype(np.complex64)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        y = papr.reduce_peaks(x, papr_db, (0, width), 1, backend)
    excess = tx.burst_papr_db(y[: np.flatnonzero(x)[-1] + 1], "edge") - papr_db
    assert (excess > 0.3) == is_missed
    expected = pytest.approx(excess * is_missed, abs=0.08)
    assert sum(float(re.search(r"stay (\S+) dB", str(w.message))[1]) for w in caught) == expected

    x.tofile("in.cf32")
    words = ["--papr", papr_db, "--rate", 1, "--band", f"0:{width}", "--backend", backend]
    done = command("reduce", "in.cf32", "out.cf32", *words, "--json")
    found = json.loads(done.stdout)
    assert (found["excess_db"], done.returncode) == (expected, 3 * is_missed)
    assert found["after"]["papr_db"] == pytest.approx(papr_db + excess, abs=0.08)

    z, block, _ = through_block(x, papr_db, width, backend, interval=40_000)
    assert np.array_equal(z, y)
    assert block.excess_db() == expected


def test_a_miss_is_said_while_the_stream_still_runs(backend, log):
    _, _, reports = through_block(dvb_t(), 8, 0.84, backend, interval=100_000)
    assert [report["excess_db"] > 20 for report in reports] == [True, False, False, True]
    assert [report["excess_db"] for report in reports[1:3]] == [0, 0]
    assert log().count("out of reach") == 1


def test_a_late_spike_in_a_long_report_is_said(backend):
    x = tx.noise_in(200_000, 0, 0.8)
    x[190_000] = 100
    y, block, _ = through_block(x, 8, 0.8, backend)
    assert block.excess_db() == pytest.approx(db(power(y).max() / power(y).mean()) - 8, abs=0.01)


@pytest.mark.parametrize("length", [10, 96, 500])
@pytest.mark.parametrize("width", [0.83, 0.9])
def test_each_tagged_packet_meets_the_target_or_is_said_not_to(backend, length, width):
    sent = packets(20, length)
    tags = [graphs.tag(n * len(packet), "packet_len", len(packet)) for n, packet in enumerate(sent)]
    x = np.concatenate(sent)
    y, _, reports = through_block(x, 7, width, backend, tags, length_tag="packet_len")
    excesses = [tx.burst_papr_db(packet, "edge") - 7 for packet in np.split(y, len(sent))]
    assert abs(np.median(excesses)) < 0.2
    for excess, report in zip(excesses, reports, strict=True):
        if excess > 0.3 or report["excess_db"]:
            assert report["excess_db"] == pytest.approx(excess, abs=0.08)


def test_the_table_of_dvb_t_is_of_all_its_samples(command):
    x = dvb_t()
    x.tofile("in.cf32")
    text = command(
        "reduce", "in.cf32", "out.cf32", "--papr", 8, "--rate", 1, "--band", "0:.84"
    ).stdout
    before = {name: float(value) for name, value in re.findall(r"(?m)^(\w+) +(-?\d+\.\d\d) ", text)}
    assert before["PAPR"] == pytest.approx(tx.burst_papr_db(x, "edge"), abs=0.05)
    assert before["average"] == pytest.approx(db(power(x).mean()), abs=0.02)
    assert "idle" not in text + command("analyze", "in.cf32").stdout


@pytest.mark.parametrize("floor", [0, 1e-4])
def test_the_table_leaves_out_idle_time_and_says_so(command, floor):
    is_on = np.arange(100_000) % 20_000 >= 15_000
    x = 0.1 * tx.noise_in(100_000, 0, 0.5) * is_on + floor * tx.noise_in(100_000, 0, 1, 1)
    x.astype(np.complex64).tofile("in.cf32")
    words = ["reduce", "in.cf32", "out.cf32", "--papr", 7, "--rate", 1, "--band", "0:.5"]
    assert re.search(r"idle +7[45],\d{3}  \(75 %: left out", command(*words).stdout)
    before = json.loads(command(*words, "--json").stdout)["before"]
    powers = power(x[is_on])
    assert before["average_db"] == pytest.approx(db(powers.mean()), abs=0.02)
    assert before["level_db"]["0.1"] == pytest.approx(
        db(np.quantile(powers, 0.9) / powers.mean()), abs=0.1
    )
    cubic = db(np.mean(powers**3) / powers.mean() ** 3)
    assert before["raw_cubic_metric_db"] == pytest.approx(cubic, abs=0.05)


def test_analyze_gives_the_factor_for_multiply_const(command):
    x = np.concatenate(packets(100, 96))
    x.tofile("in.cf32")
    text = command("analyze", "in.cf32").stdout
    gain, factor = re.search(r"gain to clip +(\S+) dB  \(a factor of (\S+) ", text).groups()
    assert float(gain) == pytest.approx(-db(power(x).max()), abs=0.006)
    assert 0.99 < float(factor) * np.abs(x).max() <= 1
    tenth = re.search(r"10 %.* (\S+)\n", text)[1]
    assert np.mean(np.abs(x) * float(tenth) > 1) == pytest.approx(0.1, abs=0.003)
    assert "gain to clip" not in command("analyze", "in.cf32", "--ohms", 50).stdout
    at_100 = command("analyze", "in.cf32", "--clip-level", 100).stdout
    assert f"gain to clip {float(gain) + 40:+8.2f} dB" in at_100


def test_the_block_says_that_a_ceiling_costs_much(backend, log):
    through_block(tx.noise_in(60_000, 0, 0.5), None, 0.5, backend, ceiling_db=3, interval=20_000)
    assert log().count("the ceiling costs an EVM of") == 1
