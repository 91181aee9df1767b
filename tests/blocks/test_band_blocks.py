"""`band` on the analyzer, the burst meter and the dashboard."""

import ast
import csv
import json

import numpy as np
import pmt
import pytest
from gnuradio import gr, papr
from gnuradio.papr.station.bands_analyzer import BandsAnalyzer

from support import graphs, reference
from support.reference import assert_db, db
from support.signals import RATE, crowded, noise_in, tone_at

BAND_DB = 0.05
BAND = (300e3, 200e3)
OTHER = (-600e3, 100e3)
SINKS = ["analyzer", "dashboard"]
BLOCKS = [*SINKS, "burst_meter"]

TWO_CHANNELS = 0.1 * tone_at(300e3, 48_000) + 0.01 * sum(
    tone_at(hz, 48_000) for hz in (-610e3, -590e3)
)
READINGS = {BAND: db([1, 0.01, 0.01]), OTHER: db([2, 4e-4, 2e-4])}


def band_of(report):
    report = report if isinstance(report, dict) else report.to_dict()
    return report["band_center"], report["band_width"]


def one_burst(name):
    """Options with which the burst meter takes a tagged stream for one burst."""
    return {"find": "length_tag"} if name == "burst_meter" else {}


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    ("band", "count", "max_items"), [(BAND, 1 << 16, 333), ((-700e3, 12.5e3), 1 << 18, None)]
)
@pytest.mark.parametrize("name", BLOCKS)
def test_it_reads_as_the_wanted_signal_alone(backend, name, band, count, max_items, real):
    wanted, x = crowded(count, band, real=real)
    block = graphs.block_for(
        x, name, band=band, sample_rate=RATE, backend=backend, **one_burst(name)
    )
    graphs.reports_from(block, x, [graphs.tag(0, "packet_len", count)], max_items)
    (report,) = block.reports() if name == "burst_meter" else [block.report()]
    ends = (count - report.samples) // 2
    wanted = wanted[ends:-ends]
    assert_db(reference.figures(report), reference.whole(wanted), BAND_DB)
    assert_db(report.level_db(0.01), reference.level_db(reference.power(wanted), 0.01), BAND_DB)
    assert (band_of(report), report.total_samples, block.band()) == (band, count, band)


def test_bursts_are_found_under_a_steady_neighbour(backend):
    count = 400_000
    is_on = np.arange(count) % 100_000 >= 60_000
    is_on[-20_000:] = False
    envelope = np.convolve(is_on, np.hanning(101) / 50, "same")
    x = 0.003 * envelope * tone_at(BAND[0], count) + 0.3 * tone_at(OTHER[0], count)
    x += 3e-5 * noise_in((0, RATE), count)
    meter = papr.burst_meter_c(band=BAND, sample_rate=RATE, backend=backend)
    reports = graphs.reports_from(meter, x)
    starts = [report["sample_offset"] for report in reports]
    assert starts == pytest.approx([60_000, 160_000, 260_000, 360_000], abs=400)
    assert_db([report["peak_db"] for report in reports], db(0.003**2), 0.15)
    assert_db([report["average_db"] for report in reports], db(0.003**2), 0.15)


@pytest.mark.parametrize("by_message", [False, True])
@pytest.mark.parametrize("name", SINKS)
def test_a_change_while_running_starts_again(backend, name, by_message):
    sink = getattr(papr, f"{name}_c")(RATE, band=BAND, backend=backend)
    graph, feeder, count = gr.top_block(), graphs.Feeder(), len(TWO_CHANNELS)
    graph.connect(feeder, sink)
    send = graphs.sender_to(graph, sink, "cmd")

    def measured_in(band):
        if by_message:
            send(pmt.cons(pmt.intern("band"), pmt.to_pmt(band)))
            graphs.wait_for(lambda: sink.band() == band)
        else:
            sink.set_band(band)
        expected = sink.nitems_read(0) + count
        feeder.feed(TWO_CHANNELS)
        graphs.wait_for(lambda: sink.nitems_read(0) == expected)
        return sink.report()

    with graphs.running(graph):
        first, same, other, whole = map(measured_in, (BAND, BAND, OTHER, None))
    for report, band in ((first, BAND), (same, BAND), (other, OTHER)):
        assert_db(reference.figures(report), READINGS[band], 0.01)
        assert band_of(report) == band
    assert_db(reference.figures(whole), reference.whole(TWO_CHANNELS))
    assert band_of(whole) == (None, None)
    assert [(r.sample_offset / count, r.total_samples / count) for r in (same, other, whole)] == [
        (0, 2),
        (2, 1),
        (3, 1),
    ]


def test_a_burst_never_mixes_two_bands(backend):
    meter = papr.burst_meter_c(gate_db=-60, band=BAND, sample_rate=RATE, backend=backend)
    graph, feeder, count = gr.top_block(), graphs.Feeder(), len(TWO_CHANNELS)
    graph.connect(feeder, meter)
    with graphs.running(graph):
        feeder.feed(TWO_CHANNELS)
        graphs.wait_for(lambda: meter.nitems_read(0) == count)
        meter.set_band(OTHER)
        feeder.feed(np.r_[TWO_CHANNELS * np.hanning(2 * count)[count:] ** 0.1, np.zeros(count)])
        graphs.wait_for(meter.reports)
    (report,) = meter.reports()
    assert (band_of(report), report.sample_offset >= count) == (OTHER, True)
    assert_db(report.peak_db, READINGS[OTHER][1], 0.01)


def test_a_pdu_is_measured_in_the_band_at_its_own_rate(backend):
    meter = papr.burst_meter_c("pdu", band=BAND, sample_rate=10 * RATE, backend=backend)
    graph = gr.top_block()
    send = graphs.sender_to(graph, meter, "pdus")
    with graphs.running(graph):
        x = TWO_CHANNELS.astype(np.complex64)
        send(pmt.cons(pmt.to_pmt({"sample_rate": RATE}), pmt.to_pmt(x)))
        graphs.wait_for(meter.reports)
    assert_db(reference.figures(meter.reports()[0]), READINGS[BAND], 0.01)


@pytest.mark.parametrize("name", SINKS)
def test_the_band_stays_in_hertz_when_the_rate_changes(backend, name, log):
    sink = getattr(papr, f"{name}_c")(2 * RATE, band=BAND, backend=backend)
    graphs.reports_from(sink, TWO_CHANNELS, [graphs.tag(1000, "rx_rate", RATE)])
    assert_db(reference.figures(sink.report()), READINGS[BAND], 0.01)

    sink.set_sample_rate(RATE / 10)
    assert (sink.band(), "the whole signal is measured" in log()) == (None, True)
    sink.set_sample_rate(RATE)
    assert sink.band() == BAND


@pytest.mark.parametrize("ending", ["csv", "jsonl"])
@pytest.mark.parametrize("name", BLOCKS)
def test_messages_and_logs_say_the_band(name, ending, tmp_path):
    options = one_burst(name) or {"interval": 16_000}
    block = getattr(papr, f"{name}_c")(band=OTHER, sample_rate=RATE, **options)
    graph, path = gr.top_block(), tmp_path / f"log.{ending}"
    tags = [graphs.tag(at, "packet_len", 16_000) for at in (0, 16_000, 32_000)]
    graph.connect(graphs.source(TWO_CHANNELS, tags), block)
    graph.msg_connect(block, "report", papr.report_sink(path), "report")
    messages = graphs.collect(graph, block)
    graphs.run(graph)
    with path.open() as file:
        rows = list(csv.DictReader(file) if ending == "csv" else map(json.loads, file))
    assert [tuple(map(float, band_of(row))) for row in rows + messages()] == 6 * [OTHER]
    assert_db([row["papr_db"] for row in rows], db(2), 0.02)


@pytest.mark.parametrize(
    ("band", "rate", "text"),
    [
        (BAND, None, "band needs a sample_rate"),
        ((1.15e6, 2e5), RATE, "band must lie within the signal"),
        ((0, 100), RATE, "at least a ten-thousandth"),
        ((0, -1e5), RATE, "band's width must"),
        (2e5, RATE, r"band must be \(center, width\)"),
    ],
)
@pytest.mark.parametrize("name", BLOCKS)
def test_a_bad_band_is_refused_and_changes_nothing(name, band, rate, text):
    make = getattr(papr, f"{name}_c")
    with pytest.raises((ValueError, TypeError), match=text):
        make(band=band, sample_rate=rate)
    block = make(band=(good := rate and OTHER), sample_rate=rate)
    with pytest.raises((ValueError, TypeError), match=text):
        block.set_band(band)
    assert block.band() == good


@pytest.mark.parametrize(
    ("band", "rate", "is_valid"),
    [
        ("(center, 200e3)", "samp_rate", True),
        ("[-1.1e6, 200e3]", "samp_rate", True),
        ("(0, 240)", "samp_rate", True),
        ("(0, 230)", "samp_rate", False),
        ("(-1.11e6, 200e3)", "samp_rate", False),
        ("(center, 200e3)", "None", False),
        ("200e3", "samp_rate", False),
    ],
)
@pytest.mark.parametrize("name", BLOCKS)
def test_in_grc(platform, name, band, rate, is_valid):
    graph, variables = platform.make_flow_graph(), {"samp_rate": RATE, "center": 3e5}
    graph.options_block.params["generate_options"].set_value("qt_gui")
    placed = [("variable", {"id": key, "value": str(value)}) for key, value in variables.items()]
    for key, values in [*placed, (f"papr_{name}", {"id": "it", "band": band, "sample_rate": rate})]:
        block = graph.new_block(key)
        for parameter, value in values.items():
            block.params[parameter].set_value(value)
    graph.rewrite()
    graph.rewrite()
    block.validate()
    errors = [text for _, text in block.iter_error_messages() if "not connected" not in text]
    assert bool(errors) != is_valid
    if is_valid:
        call = ast.unparse(ast.parse(block.templates.render("make")).body[0])
        made = eval(call, {"papr": papr, **variables})
        assert made.band() == tuple(eval(band, variables))
        (callback,) = [text for text in block.get_callbacks() if "set_band" in text]
        variables["center"] = -5e5
        exec(callback, {"self": type("Flowgraph", (), {"it": made}), **variables})
        assert made.band() == tuple(eval(band, variables))


def test_an_interval_may_be_shorter_than_a_narrow_bands_step(backend):
    """A step is 11 samples here."""
    x = tone_at(1e5, 13_000) * np.linspace(0.1, 0.9, 13_000)
    sink = papr.analyzer_c(RATE, 10, band=(1e5, 12.5e3), cumulative=False, backend=backend)
    for report in graphs.reports_from(sink, x.astype("c8"))[640:660]:
        exact = reference.whole(x[report["sample_offset"] :][:10])
        assert_db([report["peak_db"], report["average_db"]], exact[1:], 0.002)


def test_the_monitors_bands_stay_in_hertz_when_the_rate_changes(backend, log):
    settings = {"sample_rate": 2 * RATE, "interval": len(TWO_CHANNELS), "backend": backend}
    sink = BandsAnalyzer(True, [papr.Band(*BAND), papr.Band(*OTHER)], **settings)
    reports = graphs.reports_from(sink, TWO_CHANNELS, [graphs.tag(0, "rx_rate", RATE)])
    assert [band_of(report) for report in reports] == [BAND, OTHER]
    assert_db([r["papr_db"] for r in reports], [READINGS[BAND][0], READINGS[OTHER][0]], 0.01)
    sink.set_sample_rate(RATE / 10)
    assert "the whole signal is measured" in log()
    assert sink.report().band_width == RATE / 10
