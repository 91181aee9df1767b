"""meter_cf and frame_meter_cf in real flowgraphs."""

import numpy as np
import pmt
import pytest
from gnuradio import gr, papr
from hypothesis import given, settings
from hypothesis import strategies as st

from support import graphs, reference, signals
from support.graphs import block_for, tag, tags_of, through, wait_for
from support.reference import assert_db, db, rows

both_meters = pytest.mark.parametrize("name", ["meter", "frame_meter"])
DEFINITIONS = {"meter": reference.sliding, "frame_meter": reference.frames}


@both_meters
@pytest.mark.parametrize("recording", ["wifi_11a_conducted.cs16", "lte_dl_1M92.cf32"])
@pytest.mark.parametrize("window", [80, 1024])
def test_recordings(backend, name, recording, window):
    x = signals.recorded(recording)
    meter = block_for(x, name, window, backend=backend)
    assert meter.backend() == backend
    assert_db(through(meter, x)[0], DEFINITIONS[name](x, window))


@settings(max_examples=25)
@given(signals.stepped_signals(), st.integers(0, 600), st.sampled_from([None, 7, 100]))
def test_sliding_is_the_definition(backend, x, window, max_items):
    result, _ = through(block_for(x, "meter", window, backend=backend), x, max_items=max_items)
    assert_db(result, reference.sliding(x, window))


@settings(max_examples=25)
@given(signals.stepped_signals(), st.integers(1, 99), st.integers(1, 150), st.integers(0, 50))
def test_frames_are_the_definition(backend, x, window, hop, skip):
    meter = block_for(x, "frame_meter", window, hop, skip, backend=backend)
    assert_db(through(meter, x, max_items=9)[0], reference.frames(x, window, hop, skip))


@both_meters
@pytest.mark.parametrize("max_items", [1, 7, 4096])
@pytest.mark.parametrize("length", [5, 400])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_true_peak_keeps_the_last_samples(backend, name, max_items, length):
    x = signals.band_limited(length)
    meter = block_for(x, name, 5, oversample=4, backend=backend)
    result, _ = through(meter, x, ports=2, max_items=max_items)
    function = papr.sliding if name == "meter" else papr.frames
    assert_db(result, rows(function(x, 5, oversample=4, backend="python"))[:2])
    assert_db(result[1] - result[0], DEFINITIONS[name](x, 5)[2])
    assert meter.delay() == 12


def test_a_long_stream_after_an_80_db_drop(backend):
    x = signals.noise(300_001) * np.where(np.arange(300_001) < 150_000, 1, 1e-4).astype("f4")
    result, _ = through(papr.meter_cf(256, backend=backend), x)
    at = [*range(149_900, 151_000), *range(0, len(x), 100)]
    assert result.shape == (3, len(x))
    assert_db(result[:, at], reference.sliding(x, 256, at))


def test_frames_of_a_million_samples(backend):
    x = signals.noise(2_000_000, real=True)
    result, _ = through(papr.frame_meter_ff(1_000_000, backend=backend), x)
    assert_db(result, reference.frames(x, 1_000_000))


def test_vectors(backend):
    x = signals.ofdm_symbols(40, 64)
    meter = papr.frame_meter_cf(vlen=64, oversample=4, backend=backend)
    result, sinks = through(meter, x, tags=[tag(7, "symbol")], vlen=64)
    dense = reference.power(reference.upsampled(x, 4))
    assert_db(result, reference.readings(dense.max(axis=1), dense.mean(axis=1)))
    assert tags_of(sinks[0]) == [(7, "symbol")]
    with pytest.raises(ValueError, match="window cannot be set"):
        meter.set_window(32)


@both_meters
@pytest.mark.parametrize("ports", [1, 2])
def test_outputs_choose_the_ports(backend, name, ports):
    x = signals.noise(1000)
    outputs = ("average", "papr", "peak")
    meter = block_for(x, name, 100, outputs=outputs, units="linear", backend=backend)
    assert_db(db(through(meter, x, ports)[0]), DEFINITIONS[name](x, 100)[[2, 0][:ports]])


@both_meters
def test_invalid_samples_are_counted_and_warned_of_once(backend, name, log):
    x = np.ones(1000, np.complex64)
    x[[100, 900]] = np.nan
    meter = block_for(x, name, 10, backend=backend)
    assert_db(through(meter, x, max_items=20)[0], DEFINITIONS[name](x, 10))
    assert meter.invalid() == 2
    assert log().count("invalid samples") == 1


@pytest.mark.parametrize("oversample", [1, 4])
class TestTags:
    def test_sliding_keeps_them_in_place(self, backend, oversample):
        x = np.full(70_000, 0.01, np.complex64)
        x[500] = 1
        places = [(0, "first"), (500, "spike"), (69_999, "last")]
        meter = papr.meter_cf(1, oversample=oversample, backend=backend)
        result, sinks = through(meter, x, tags=[tag(*place) for place in places])
        assert all(tags_of(sink) == places for sink in sinks)
        assert result[1].argmax() == 500

    @pytest.mark.parametrize(
        ("framing", "expected"),
        [
            ((100,), {0: 0, 60: 0, 99: 0, 100: 1, 299: 2}),
            ((100, 50), {0: 0, 99: 0, 100: 1, 150: 2, 299: 4}),
            ((80, 100, 20), {0: 0, 99: 0, 100: 1, 119: 1, 299: 2}),
        ],
    )
    @pytest.mark.parametrize("max_items", [None, 3])
    def test_each_goes_to_its_frame(self, backend, oversample, framing, expected, max_items):
        meter = papr.frame_meter_cf(*framing, oversample=oversample, backend=backend)
        tags = [tag(offset, f"t{offset}") for offset in expected]
        _, sinks = through(meter, signals.noise(300), tags=tags, max_items=max_items)
        for sink in sinks:
            assert tags_of(sink) == [(frame, f"t{offset}") for offset, frame in expected.items()]

    @pytest.mark.parametrize("max_items", [None, 1, 7])
    def test_frames_lock_to_one(self, backend, oversample, max_items):
        x = signals.noise(700)
        meter = papr.frame_meter_cf(
            64, 80, 16, sync_tag="sync", oversample=oversample, backend=backend
        )
        tags = [
            tag(37, "sync"),
            tag(300, "sync"),
            tag(310, "other"),
            tag(330, "sync"),
            tag(620, "sync"),
        ]
        result, sinks = through(meter, x, tags=tags, max_items=max_items)
        starts = [53, 133, 213, 346, 426, 506, 636]
        expected = reference.frames_at(x, 64, starts)
        assert_db(result[2], expected[2])
        if oversample == 1:
            assert_db(result, expected)
        assert tags_of(sinks[0]) == [(0, "sync"), (3, "other"), (3, "sync"), (6, "sync")]


class Live:
    """A meter in a running graph, fed by hand."""

    def __init__(self, meter):
        self.meter, self.graph, self.feeder = meter, gr.top_block(), graphs.Feeder()
        self.graph.connect(self.feeder, meter)
        self.sinks = graphs.attach_sinks(self.graph, meter, 3)
        self.send = graphs.sender_to(self.graph, meter, "cmd")

    def results(self, x, count):
        before = len(self.sinks[0].data())
        self.feeder.feed(x)
        wait_for(lambda: all(sink.nitems_read(0) >= before + count for sink in self.sinks))
        return np.array([sink.data()[before:] for sink in self.sinks])

    def command(self, how, key, value):
        if how == "setter":
            self.meter.reset() if key == "reset" else getattr(self.meter, f"set_{key}")(value)
            return
        self.send(pmt.cons(pmt.intern(key), pmt.to_pmt(value)) if how == "pair" else {key: value})
        self.await_messages(value if key == "offset_db" else self.meter.offset_db())

    def await_messages(self, offset_db=0.0):
        for value in (123.0, offset_db):
            self.send({"offset_db": value})
            wait_for(lambda value=value: self.meter.offset_db() == value)


@both_meters
@pytest.mark.parametrize("how", ["setter", "pair", "dictionary"])
def test_control_while_running(backend, name, how):
    live = Live(block_for(np.complex64(0), name, 64, backend=backend))

    def check(x, window, offset_db=0, history=()):
        at = range(0, len(x), 1 if len(x) < 1000 else 9973)
        if name == "meter":
            joined = np.concatenate((history, x))
            expected = reference.sliding(joined, window, [len(history) + i for i in at])
            result = live.results(x, len(x))[:, at]
        else:
            expected = reference.frames(np.concatenate((history, x)), window)
            result = live.results(x, expected.shape[1])
        assert_db(result, expected + np.array([[0], [offset_db], [offset_db]]))

    with graphs.running(live.graph):
        check(100 * signals.noise(100), 64)
        live.command(how, "window", 100_000)
        assert live.meter.window() == 100_000
        check(signals.noise(200_000, 1), 100_000)
        live.command(how, "window", 10)
        check(100 * signals.noise(25), 10)
        live.command(how, "reset", True)
        live.command(how, "offset_db", -30.0)
        check(signals.noise(25, 2), 10, -30)
        live.command(how, "window", 10)  # No change, so nothing is forgotten.
        check(signals.noise(25, 3), 10, -30, signals.noise(25, 2)[-9 if name == "meter" else -5 :])


@both_meters
@pytest.mark.parametrize("oversample", [1, 2])
def test_malformed_messages_are_logged_and_ignored(backend, name, oversample, log):
    live = Live(block_for(np.complex64(0), name, 8, oversample=oversample, backend=backend))
    with graphs.running(live.graph):
        for message in graphs.MALFORMED:
            live.send(message)
        live.await_messages()
        assert log().count("message ignored") == len(graphs.MALFORMED)
        assert live.meter.window() == 8
        count = (80 - live.meter.delay()) // (1 if name == "meter" else 8)
        assert_db(live.results(np.ones(80), count)[0, :8], 0, 0.01)


@both_meters
def test_bad_arguments_and_setters_name_the_rule(backend, name):
    x = np.complex64(0)
    with pytest.raises(ValueError, match=r"window must be a whole number from . to 16777216"):
        block_for(x, name, 1 << 25, backend=backend)
    meter = block_for(x, name, 8, backend=backend)
    with pytest.raises(ValueError, match="window must be a whole number"):
        meter.set_window(-1)
    with pytest.raises(ValueError, match="offset_db must be a number from -300 to 300"):
        meter.set_offset_db(np.inf)
    assert (meter.window(), meter.offset_db()) == (8, 0)


@pytest.mark.parametrize("bad", [{"vlen": 0}, {"sync_tag": 3}, {"skip": 2, "vlen": 4}])
def test_bad_frame_arguments(bad):
    with pytest.raises((ValueError, TypeError), match=next(iter(bad))):
        papr.frame_meter_cf(**bad)


def test_a_user_may_limit_the_output_buffer(backend):
    meter = papr.meter_cf(8, backend=backend)
    meter.set_max_output_buffer(2048)
    x = signals.noise(5000)
    assert_db(through(meter, x)[0], reference.sliding(x, 8))
    assert meter.max_output_buffer(0) == 2048


def test_an_error_in_work_ends_the_stream(monkeypatch, log):
    meter = papr.meter_ff(backend="python")
    monkeypatch.setattr(meter._meter, "process", lambda *_: 1 / 0)
    assert through(meter, np.ones(10))[0].size == 0
    assert "ZeroDivisionError" in log()


def test_frames_follow_a_list_of_prefixes(backend):
    x, prefixes = signals.noise(3000), [10, 9, 9]
    starts = np.cumsum(np.resize(prefixes, 21) + 128) - 128
    rows, _ = graphs.through(
        papr.frame_meter_cf(128, skip=prefixes, backend=backend), x, max_items=5
    )
    assert_db(rows, reference.frames_at(x, 128, starts))


def test_the_python_meter_is_a_sync_block_to_subclass():
    class Negated(papr.meter_cf):
        def work(self, input_items, output_items):
            count = super().work(input_items, output_items)
            output_items[0][:count] *= -1
            return count

    assert isinstance(papr.meter_ff(backend="python"), gr.sync_block)
    x = signals.noise(500)
    assert_db(-graphs.through(Negated(16), x, 1)[0][0], reference.sliding(x, 16)[0])
