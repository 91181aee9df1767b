"""burst_meter_c and burst_meter_f."""

import pickle

import numpy as np
import pmt
import pytest
from gnuradio import analog, gr, papr
from gnuradio.papr.inputs.statistics_options import StatisticsOptions
from gnuradio.papr.measurements.reports.timeline import Timeline
from gnuradio.papr.measurements.statistics.bursts import GatedBursts, MarkedBursts
from gnuradio.papr.measurements.statistics.stream import StreamStatistics

from support import graphs, reference, signals
from support.graphs import block_for, reports_from, tag, time_tag, wait_for
from support.reference import assert_db, db


def assert_bursts(messages, x, spans):
    assert [(m["sample_offset"], m["sample_offset"] + m["samples"]) for m in messages] == spans
    measured = [[m[key] for m in messages] for key in ("papr_db", "peak_db", "average_db")]
    assert_db(measured, reference.of_windows(x, spans))
    assert [m["peak_index"] for m in messages] == [
        a + reference.power(x[a:b]).argmax() for a, b in spans
    ]


@pytest.mark.parametrize("gate_db", ["auto", -40])
@pytest.mark.parametrize("max_items", [None, 61])
@pytest.mark.parametrize("dtype", [np.float32, np.complex64])
def test_by_power_up_to_the_last_sample(backend, gate_db, max_items, dtype):
    spans = [(0, 300), (1000, 1001), (1500, 1984), (2100, 20_000), (20_500, 21_000)]
    x = np.zeros(21_000, dtype)
    for number, (start, stop) in enumerate(spans):
        x[start:stop] = np.random.default_rng(number).uniform(0.5, 0.9, stop - start)
    meter = block_for(x, "burst_meter", gate_db=gate_db, backend=backend)
    assert_bursts(reports_from(meter, x, max_items=max_items), x, spans)
    assert_bursts([report.to_dict() for report in meter.reports()], x, spans)


def test_noise_before_the_first_burst_is_no_burst(backend):
    x, _ = signals.bursts([49_150, 60_000], 2000, 70_000)
    tags = [
        time_tag(0, 5),
        tag(0, "rx_freq", 1e8),
        tag(55_000, "rx_freq", 2e8),
        time_tag(61_000, 67),
    ]
    messages = reports_from(papr.burst_meter_c(sample_rate=1000, backend=backend), x, tags)
    assert [m["sample_offset"] for m in messages] == pytest.approx([49_150, 60_000], abs=3)
    assert [m["time"] for m in messages] == pytest.approx([54.15, 65], abs=0.003)
    assert [(m["frequency"], m["lost"]) for m in messages] == [(1e8, 0), (2e8, 1000)]
    assert_db([m["average_db"] for m in messages], 0, 0.3)


@pytest.mark.parametrize("gate_db", ["auto", -12])
def test_a_message_has_the_noise_and_the_snr(backend, gate_db):
    x, _ = signals.bursts([0, 9000, 19_000], 5000, 24_000)
    messages = reports_from(papr.burst_meter_c(gate_db=gate_db, backend=backend), x, max_items=999)
    expected = [[-25, db(10**2.5 - 1)]] * 3
    assert_db([[m["noise_db"], m["snr_db"]] for m in messages], expected, 0.5)


def test_a_new_band_does_not_lose_a_burst_that_waits_for_idle_time():
    x, _ = signals.bursts([0], 5000, 6000)
    graph, feeder = gr.top_block(), graphs.Feeder()
    graph.connect(feeder, meter := papr.burst_meter_c(gate_db=-12, sample_rate=1000))
    with graphs.running(graph):
        feeder.feed(x)
        wait_for(lambda: meter.nitems_read(0) == len(x))
        meter.set_band((0, 100))
        (report,) = meter.reports()
    assert_db(report.noise_db, -25, 0.5)


def test_the_wifi_recording_is_cut_at_its_gaps():
    x = signals.recorded("wifi_11a_conducted.cs16")
    inside = np.zeros(len(x), bool)
    for message in reports_from(papr.burst_meter_c(), x):
        inside[message["sample_offset"] :][: message["samples"]] = True
    assert 0.85 < inside.mean() < 0.9
    assert db(reference.power(x[~inside]).max()) < -55


@pytest.mark.parametrize("max_items", [None, 1, 7])
def test_by_start_and_end_tags(backend, max_items):
    x = signals.noise(400)
    marks = {"tx_sob": [10, 100, 101, 200, 350], "tx_eob": [5, 49, 100, 299]}
    tags = [tag(offset, key) for key, offsets in marks.items() for offset in offsets]
    messages = reports_from(papr.burst_meter_c("sob_eob", backend=backend), x, tags, max_items)
    assert_bursts(messages, x, [(10, 50), (100, 101), (101, 200), (200, 300), (350, 400)])


@pytest.mark.parametrize("max_items", [None, 7])
def test_by_length_tag(backend, max_items, log):
    x = signals.noise(400)
    tags = [tag(*t) for t in [(0, "n", 100), (100, "n", 50), (160, "n", "long"), (300, "n", 100)]]
    meter = papr.burst_meter_c("length_tag", length_tag="n", backend=backend)
    assert_bursts(reports_from(meter, x, tags, max_items), x, [(0, 100), (100, 150), (300, 400)])
    assert log().count("tag ignored") == 1


def test_a_burst_is_reported_before_more_samples_come():
    graph, feeder, meter = gr.top_block(), graphs.Feeder(), papr.burst_meter_c(gate_db=-20)
    graph.connect(feeder, meter)
    with graphs.running(graph):
        feeder.feed([1] * 100 + [0] * 200)
        wait_for(meter.reports)
        meter.reset()
        meter.set_offset_db(3)
        feeder.feed([0.5] * 50 + [0] * 200)
        wait_for(meter.reports)
    assert [(r.sample_offset, r.samples) for r in meter.reports()] == [(300, 50)]
    assert_db(meter.reports()[0].peak_db, 3 + db(0.25))


def test_pdus(backend, log):
    x = signals.noise(300)
    graph, meter = gr.top_block(), papr.burst_meter_c("pdu", backend=backend)
    send, messages = graphs.sender_to(graph, meter, "pdus"), graphs.collect(graph, meter)
    with graphs.running(graph):
        for message in graphs.MALFORMED:
            send(message)
        for part in np.split(x, [0, 100]):
            send(pmt.cons(pmt.make_dict(), pmt.init_c32vector(len(part), part.tolist())))
        wait_for(lambda: len(messages()) == 2)
    assert_bursts(messages(), x, [(0, 100), (100, 300)])
    assert log().count("message ignored") == len(graphs.MALFORMED)


@pytest.mark.parametrize("is_gated", [False, True])
def test_a_burst_that_never_ends_costs_no_more_memory(is_gated):
    x = signals.noise(1 << 16)
    if is_gated:
        bursts = GatedBursts(
            StreamStatistics(StatisticsOptions.checked(gate_db="auto"), low_latency=True)
        )
    else:
        (bursts := MarkedBursts(StatisticsOptions.checked(), Timeline())).begin()
    sizes = []
    for _ in range(30):
        assert bursts.push(x) == []
        sizes.append(len(pickle.dumps(bursts)))
    assert sizes[-1] < sizes[10] + 100
    assert bursts.finish()[0].samples == 30 * len(x)


@pytest.mark.parametrize(
    "bad", [{"find": "magic"}, {"gate_db": None}, {"length_tag": "", "find": "length_tag"}]
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} must"):
        papr.burst_meter_c(**bad)


def test_a_pdu_brings_its_metadata_along(backend):
    graph, meter = gr.top_block(), papr.burst_meter_c("pdu", sample_rate=5.0, backend=backend)
    send, messages = graphs.sender_to(graph, meter, "pdus"), graphs.collect(graph, meter)
    time = pmt.make_tuple(pmt.from_uint64(12), pmt.from_double(0.25))
    first = pmt.to_pmt({"rx_rate": 2e6, "rx_freq": 433e6, "station": "b", "papr_db": "old"})
    with graphs.running(graph):
        for metadata in (
            pmt.dict_add(first, pmt.intern("rx_time"), time),
            pmt.to_pmt({"sample_rate": 48_000}),
            pmt.make_dict(),
        ):
            send(pmt.cons(metadata, pmt.init_c32vector(4, [1, 0, 0, 0])))
        wait_for(lambda: len(messages()) == 3)
    places = [(m["time"], m["sample_rate"], m["frequency"], m.get("station")) for m in messages()]
    assert places == [(12.25, 2e6, 433e6, "b"), (None, 48_000, None, None), (None, 5, None, None)]
    assert_db(messages()[0]["papr_db"], db(4))


def test_by_the_tags_of_the_power_squelch(backend):
    x = np.tile(np.repeat([0, 1j], [3000, 1000]), 3)
    graph = gr.top_block()
    meter = papr.burst_meter_c(
        "sob_eob", start_tag="squelch_sob", end_tag="squelch_eob", backend=backend
    )
    graph.connect(
        graphs.source(np.r_[x, np.zeros(99)]), analog.pwr_squelch_cc(-20, 1, 0, False), meter
    )
    graphs.run(graph)
    found = [(report.sample_offset, report.samples) for report in meter.reports()]
    np.testing.assert_allclose(found, [(3000, 1000), (7000, 1000), (11_000, 1000)], atol=2)


def test_it_has_the_methods_of_its_siblings(backend):
    meter = papr.burst_meter_c("length_tag", backend=backend)
    assert {"backend", "set_sample_rate", "reports"} <= set(dir(meter))
    meter.set_sample_rate(8000)
    (message,) = reports_from(meter, signals.noise(10), [tag(0, "packet_len", 10)])
    assert (meter.backend(), message["sample_rate"]) == (backend, 8000)
