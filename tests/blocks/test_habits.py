"""What any block must do in someone else's flowgraph. The stock blocks are the control."""

import contextlib
import gc
import inspect
import json
import os
import signal
import sys
import threading
import time
from functools import partial

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, papr

from support import catalog, graphs, signals, surface
from support.catalog import ALL, REPORTERS, SINKS, SOURCES, STREAMS, Wrapper, streams, wire
from support.graphs import run, running, wait_for

X = 0.1 * signals.band_limited(30_000)
WITH_INPUT = [*STREAMS, *SINKS]
SENDERS = [*REPORTERS, *(entry for entry in STREAMS if entry.name == "peak_reducer_cc")]
TO_SUBCLASS = [
    catalog.PYTHON_CONTROL,
    *(e for e in ALL if e.is_ours and e.is_python and "oversample" not in e.options),
]


def each(entries):
    return pytest.mark.parametrize("entry", entries, ids=str)


@pytest.fixture(autouse=True)
def _needs_its_backend(request):
    entry = getattr(request.node, "callspec", None) and request.node.callspec.params.get("entry")
    if entry and entry.options.get("backend") == "native":
        request.getfixturevalue("native")


@contextlib.contextmanager
def handling(number, handler):
    before = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, before)


def outcome(entry, block, x=X):
    """Return all that a block gives for x: its stream with its tags, or else its reports."""
    graph = gr.top_block()
    source, sink = wire(graph, block, x)
    if streams(block)[0]:
        source.set_data((x.real if streams(block)[0] == 4 else x).tolist(), [graphs.tag(640, "x")])
    reports = graphs.collect(graph, block) if entry in REPORTERS else list
    run(graph)
    return (sink.data(), graphs.tags_of(sink)) if sink else reports()


def feeding(graph, block):
    """Connect a block to a stream that the test feeds. Return a function that feeds it, and the
    block's sink.
    """
    takes, gives = streams(block)
    feeder = graphs.Feeder()
    graph.connect(feeder, *[blocks.complex_to_real()] * (takes == 4), block)
    sink = None
    if gives:
        graph.connect(
            block, sink := (blocks.vector_sink_c if gives == 8 else blocks.vector_sink_f)()
        )

    def feed(x):
        wanted = block.nitems_read(0) + len(x)
        wanted -= wanted % max(1, block.relative_rate_d())
        feeder.feed(x)
        wait_for(lambda: block.nitems_read(0) >= wanted)

    return feed, sink


def test_every_block_is_listed():
    assert {entry.name for entry in ALL if entry.is_ours} == set(surface.block_names())


@each(ALL)
def test_the_flowgraph_keeps_its_own_methods(entry):
    def start():
        graph = gr.top_block()
        methods = {name: getattr(graph, name) for name in dir(graph)}
        wire(graph, entry.make(), X, repeat=True)
        assert [n for n, m in methods.items() if callable(m) and getattr(graph, n) != m] == []
        graph.start()
        return graph.stop

    stop = start()
    gc.collect()
    stop()
    graphs.finish(stop.__self__)


@each(ALL)
def test_core_affinity_and_log_level(entry):
    graph, block, core = gr.top_block(), entry.make(), min(os.sched_getaffinity(0))
    wire(graph, block, X, repeat=True)
    block.set_processor_affinity([core])
    block.set_log_level("error")
    assert (block.processor_affinity(), block.log_level()) == ([core], "error")
    if isinstance(block, gr.hier_block2):  # GNU Radio's bug, which docs/install.md names.
        assert entry.is_python
    else:
        graph.set_log_level("critical")
        assert block.log_level() == "critical"
    with running(graph):
        block.unset_processor_affinity()
    assert block.processor_affinity() == []


class Gauge(gr.sync_block):
    """A source that notes the size of its empty buffer, of which the scheduler offers half."""

    def __init__(self, item_size):
        super().__init__("gauge", None, [(np.uint8, item_size)])
        self.size = None

    def work(self, inputs, outputs):
        self.size = 2 * len(outputs[0])
        return -1


def buffer_before(block, runs=1, limit=None):
    """Return the size of the buffer that a block reads, and of the one that it writes."""
    takes, gives = streams(block)
    graph, source, writer = gr.top_block(), Gauge(takes), getattr(block, "_inner", block)
    graph.connect(source, block, *[blocks.null_sink(gives)] if gives else [])
    for _ in range(runs):
        source.set_max_output_buffer(limit or -1)
        graph.start()
        # 3.10.5 notes a buffer's size as its maximum. In 3.10.12 only the request can be read.
        asked = [writer.max_output_buffer(0), writer.min_output_buffer(0)] if gives else []
        graphs.finish(graph)
    return source.size, next((size for size in asked if size > 0), 0)


@each(WITH_INPUT)
@pytest.mark.parametrize("runs", [1, 2])
def test_it_adds_no_latency_to_the_chain_that_it_taps(entry, runs):
    block = entry.make()
    before, after = buffer_before(block, runs, limit=1024)
    wanted = max(1024, entry.waits_for(block))
    assert wanted <= before <= wanted + 512 * (wanted > 1024)  # A page has 512 samples.
    assert after * streams(block)[1] in (0, 65_536)


@each([e for e in WITH_INPUT if e.is_ours and (e.is_python or e.name == "peak_reducer_cc")])
def test_the_user_may_ask_for_a_larger_buffer(entry):
    block = entry.make(buffer_size=200_000)
    before, after = buffer_before(block, runs=2)
    assert 200_000 <= before <= 201_024
    assert after >= 200_000 or not entry.name.startswith("meter")
    expected = outcome(entry, entry.make())
    if entry in STREAMS:
        data, tags = outcome(entry, block)
        np.testing.assert_allclose(data, expected[0], atol=1e-3)
        assert tags == expected[1]
    with pytest.raises(ValueError, match="buffer_size must be a whole number from 0"):
        entry.make(buffer_size=1e12)


@each(REPORTERS)
def test_a_known_rate_gets_five_milliseconds(entry):
    assert buffer_before(entry.make(sample_rate=20e6))[0] == pytest.approx(100_000, abs=1024)
    assert buffer_before(entry.make(sample_rate=20e6, buffer_size=0), limit=1024)[0] == 1024


@each(STREAMS)
def test_a_stream_comes_out_to_its_end(entry):
    data, tags = outcome(entry, entry.make())
    assert len(data) == len(X) // entry.per_result
    assert tags == [(640 // entry.per_result, "x")]


@each(SENDERS)
def test_the_last_report_reaches_a_stock_block(entry):
    graph, block = gr.top_block(), entry.make()
    wire(graph, block, X)
    reports = graphs.collect(graph, block)
    run(graph)
    assert [report["samples"] for report in reports()] == [len(X)]


@each(STREAMS)
def test_a_new_start_holds_nothing_old(entry):
    expected, _ = outcome(entry, entry.make(), np.tile(X, 2))
    graph, block = gr.top_block(), entry.make()
    feed, sink = feeding(graph, block)
    with running(graph):
        feed(100 * signals.noise(25_000))
    sink.reset()
    count = len(X) // entry.per_result
    with running(graph):
        feed(np.tile(X, 2))
        wait_for(lambda: len(sink.data()) >= count)
    np.testing.assert_allclose(sink.data()[:count], expected[:count], atol=1e-3)


@each(STREAMS)
def test_a_lock_between_samples_changes_nothing(entry):
    expected, _ = outcome(entry, entry.make(), np.tile(X, 2))
    graph, block = gr.top_block(), entry.make()
    feed, sink = feeding(graph, block)
    count = len(X) // entry.per_result
    with running(graph):
        feed(X[:6400])  # GNU Radio drops what is in its buffers, so that is waited for.
        held = getattr(block, "delay", int)()
        wait_for(lambda: len(sink.data()) >= (6400 - held) // entry.per_result)
        graph.lock()
        graph.unlock()
        feed(np.tile(X, 2)[6400:])
        wait_for(lambda: len(sink.data()) >= count)
    np.testing.assert_allclose(sink.data()[:count], expected[:count], atol=1e-3)


def own_names(block):
    names = {name for name in dir(block) if name[0] != "_"} - {"widget", "work"}
    names -= {
        *dir(gr.block_gateway),
        *dir(gr.hier_block2),
        *dir(gr.hier_block2_pb),
        *dir(catalog.Magnitude()),
    }
    return sorted(names)


def getters_and_setters(block):
    """Return a call of each method of the block's own that needs no argument or has a getter."""
    names, calls = own_names(block), []
    for name in (name for name in names if not name.startswith("set_")):
        with contextlib.suppress(TypeError):  # It is no method, or it needs an argument.
            value = getattr(block, name)()
            calls.append(getattr(block, name))
            if f"set_{name}" in names:
                args = () if name == "tones" else value if name == "target" else [value]
                kwargs = value if name == "tones" else {}
                calls.append(partial(getattr(block, f"set_{name}"), *args, **kwargs))
    return calls


NEW_VALUES = {"band": (1e3, 2e3), "target": (6.5, -3.0), "tones": {"tones": 3, "seed": 4}}


@each([entry for entry in ALL if entry.is_ours])
def test_each_setter_has_a_getter_that_gives_what_was_set(entry):
    block = entry.make(**{"sample_rate": catalog.RATE} if entry in REPORTERS else {})
    names = [name[4:] for name in own_names(block) if name.startswith("set_")]
    assert names
    for name in names:
        setter, value = (
            getattr(block, f"set_{name}"),
            NEW_VALUES.get(name, 96e3 if "rate" in name else 5),
        )
        if name == "tones":
            setter(**value)
            assert block.tones().items() > value.items()
        else:
            setter(*value if name == "target" else [value])
            assert getattr(block, name)() == value, name


@each([entry for entry in ALL if entry.name not in ("stock magnitude", "stock decimator")])
def test_a_signal_handler_can_stop_it_within_any_getter_or_setter(entry):
    graph, block = gr.top_block(), entry.make()
    wire(graph, block, X, repeat=True)
    calls, stops = getters_and_setters(block), []
    assert calls

    def stop(*_):
        graph.stop()
        graphs.finish(graph, 10)
        stops.append(True)

    with handling(signal.SIGUSR1, stop):
        for turn in range(5):
            graph.start()
            threading.Timer(0.003 * turn, os.kill, [os.getpid(), signal.SIGUSR1]).start()
            while len(stops) == turn:
                for call in calls:
                    call()
    assert len(stops) == 5


@each(REPORTERS)
@pytest.mark.parametrize("how", ["stop", "Ctrl-C", "lock"])
@pytest.mark.parametrize("is_wrapped", [False, True])
def test_what_it_has_is_logged_when_it_is_stopped(entry, how, is_wrapped, tmp_path):
    graph, block, feeder = gr.top_block(), entry.make(), graphs.Feeder()
    owner = Wrapper(block) if is_wrapped else graph
    to_real = [blocks.complex_to_real()] * (streams(block)[0] == 4)
    graph.connect(feeder, *to_real, owner if is_wrapped else block)
    owner.msg_connect(block, "report", papr.report_sink(log := tmp_path / "log.jsonl"), "report")
    feeder.feed(X)
    with running(graph), handling(signal.SIGINT, signal.default_int_handler):
        wait_for(lambda: block.nitems_read(0) == len(X))
        if how == "Ctrl-C":
            in_wait(graph, lambda: os.kill(os.getpid(), signal.SIGINT))
        elif how == "lock":
            graph.lock()
            graph.unlock()
            wait_for(log.read_text)
    assert [json.loads(line)["samples"] for line in log.read_text().splitlines()] == [len(X)]


def in_wait(graph, action):
    """Call `graph.wait()`, and do this once it sleeps in its loop."""
    main = threading.get_ident()

    def is_waiting():
        frame = sys._current_frames()[main]
        return [found.function for found in inspect.getouterframes(frame, 0)[:4]] == 4 * ["wait"]

    threading.Thread(target=lambda: (wait_for(is_waiting), action()), daemon=True).start()
    graph.wait()


def allocated():
    return gr.basic_block_ncurrently_allocated(), gr.buffer_ncurrently_allocated()


@each([*WITH_INPUT, *SOURCES])
@pytest.mark.parametrize("depth", [0, 1, 2])
@pytest.mark.parametrize("is_held", [False, True])
def test_it_lives_as_long_as_its_flowgraph_and_no_longer(entry, depth, is_held):
    def use():
        graph, block = gr.top_block(), entry.make()
        for _ in range(depth):
            block = Wrapper(block)
        _, sink = wire(graph, block, X[:6400])
        if not is_held:
            del block
        gc.collect(1)
        run(graph)
        assert sink is None or len(sink.data()) == 6400 // entry.per_result

    gc.collect()
    before = allocated()
    gc.disable()  # Buffers are too few to wait for a full collection.
    try:
        for _ in range(3):
            use()
        wait_for(lambda: all(np.less_equal(allocated(), before)), 5)
    finally:
        gc.enable()


@each([entry for entry in STREAMS if entry.is_ours])
def test_it_lives_in_a_hierarchical_block_that_was_connected_first(entry):
    graph, block = gr.top_block(), entry.make()
    wrapper = gr.hier_block2("wrapper", *(gr.io_signature(1, 1, s) for s in streams(block)))
    _, sink = wire(graph, wrapper, X[:6400])
    wrapper.connect(wrapper, block, wrapper)
    del wrapper, block
    gc.collect()
    run(graph)
    assert len(sink.data()) == 6400 // entry.per_result


@each(TO_SUBCLASS)
@pytest.mark.parametrize("calls_its_base", [False, True])
def test_a_subclass_has_its_own_start_and_stop(entry, calls_its_base):
    calls = []

    class Mine(entry.maker):
        def start(self):
            calls.append("start")
            return not calls_its_base or super().start()

        def stop(self):
            calls.append("stop")
            return not calls_its_base or super().stop()

    large = {"buffer_size": 50_000} if entry.is_ours and entry in WITH_INPUT else {}
    block = entry.make(Mine, **large)
    found, expected = outcome(entry, block), outcome(entry, entry.make(**large))
    if streams(block)[1]:
        np.testing.assert_allclose(found[0], expected[0], atol=1e-3)
        assert found[1] == expected[1]
    else:
        assert [report["samples"] for report in found] == [len(X)] * (entry in REPORTERS)
    assert calls == ["start", "stop"] * (not isinstance(block, gr.hier_block2))


@each([entry for entry in TO_SUBCLASS if entry.name != "peak_reducer_cc"])
def test_a_subclass_sends_on_any_of_its_ports(entry):
    block = entry.make(type("Mine", (entry.maker,), {}))
    block.message_port_register_out(pmt.intern("mine"))
    graph, ports = gr.top_block(), ["mine", *["report"] * (entry in REPORTERS)]
    wire(graph, block, X, repeat=True)
    stores = [graphs.collect(graph, block, port) for port in ports]
    with running(graph):
        assert pmt.length(block.message_subscribers(pmt.intern("mine"))) == 1
        for port, store in zip(ports, stores, strict=True):
            block.message_port_pub(pmt.intern(port), pmt.intern("hello"))
            wait_for(lambda store=store: "hello" in store())


@each([*SENDERS, catalog.Entry("stock rate probe", lambda: blocks.probe_rate(8, 0))])
@pytest.mark.parametrize("locks", [False, True])
def test_msg_disconnect(entry, locks):
    often = {"interval": 1000} if entry.is_ours and "burst" not in entry.name else {}
    graph, block = gr.top_block(), entry.make(**often)
    port = "report" if entry.is_ours else "rate"
    feed, _ = feeding(graph, block)
    stays, leaves = blocks.message_debug(), blocks.message_debug()
    for store in (stays, leaves):
        graph.msg_connect(block, port, store, "store")

    def await_more():
        wanted = stays.num_messages() + 3
        while stays.num_messages() < wanted:
            feed(np.r_[X[:5000], np.zeros(500)])
            time.sleep(0.01)

    with running(graph):
        await_more()
        graph.lock() if locks else None
        graph.msg_disconnect(block, port, leaves, "store")
        graph.unlock() if locks else None
        await_more()
        count = leaves.num_messages() + leaves.nmsgs(pmt.intern("store"))
        await_more()
    assert 0 < leaves.num_messages() + leaves.nmsgs(pmt.intern("store")) == count


@each(ALL)
def test_without_block_detail_at_most_a_tail_is_lost(entry, monkeypatch, log):
    """As on GNU Radio's main branch, which does not bind the type that `detail` returns."""

    def detail(block):
        raise TypeError("Unable to convert function return value to a Python type!")

    monkeypatch.setattr(gr.block, "detail", detail)
    block = entry.make()
    found = outcome(entry, block)
    lost = len(X) // entry.per_result - len(found[0]) if streams(block)[1] else 0
    assert 0 <= lost <= (block.delay() if isinstance(block, gr.hier_block2) else 0)
    assert ("end of a stream are lost" in log()) == isinstance(block, gr.hier_block2)
    assert "failed" not in log()
    if entry in REPORTERS:
        assert [report["samples"] for report in found] == [len(X)]
