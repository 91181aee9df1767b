"""Running flowgraphs in tests."""

import contextlib
import threading
import time

import numpy as np
import pmt
from gnuradio import blocks, gr, papr

_stuck = []


def tag(offset, key, value=True):
    value = value if isinstance(value, pmt.pmt_base) else pmt.to_pmt(value)
    return gr.python_to_tag((int(offset), pmt.intern(key), value, pmt.PMT_F))


def time_tag(offset, seconds, fraction=0.0):
    return tag(
        offset, "rx_time", pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))
    )


def source(x, tags=(), repeat=False, vlen=1):
    make = blocks.vector_source_c if np.iscomplexobj(x) else blocks.vector_source_f
    return make(np.ravel(x).tolist(), repeat, vlen, list(tags))


def block_for(x, name, *args, **kwargs):
    """Make the variant of a block that takes x's type."""
    suffix = ("_c" if np.iscomplexobj(x) else "_f") + (
        "f" if name in ("meter", "frame_meter") else ""
    )
    return getattr(papr, name + suffix)(*args, **kwargs)


def finish(graph, seconds=60):
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(seconds)
    if waiter.is_alive():
        graph.stop()
        _stuck.append(graph)
        raise AssertionError("the flowgraph hangs")


def run(graph, max_items=None):
    graph.start(*[max_items] if max_items else [])
    finish(graph)


@contextlib.contextmanager
def running(graph):
    graph.start()
    try:
        yield graph
    finally:
        graph.stop()
        finish(graph)


def wait_for(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)


def attach_sinks(graph, meter, ports):
    sinks = [blocks.vector_sink_f() for _ in range(ports)]
    for port, sink in enumerate(sinks):
        graph.connect((meter, port), sink)
    return sinks


def through(meter, x, ports=3, tags=(), max_items=None, vlen=1):
    """Return the meter's outputs as rows, and its sinks."""
    graph = gr.top_block()
    graph.connect(source(x, tags, vlen=vlen), meter)
    sinks = attach_sinks(graph, meter, ports)
    run(graph, max_items)
    return np.array([sink.data() for sink in sinks]), sinks


def tags_of(sink):
    return [(t.offset, str(t.key)) for t in sink.tags()]


def collect(graph, block, port="report"):
    """Return a function that gives the messages from a port so far."""
    store = blocks.message_debug()
    graph.msg_connect(block, port, store, "store")
    vars(graph).setdefault("stores", []).append(store)
    return lambda: [pmt.to_python(store.get_message(i)) for i in range(store.num_messages())]


def reports_from(sink, x, tags=(), max_items=None):
    """Run x into a sink, and return its report messages."""
    graph = gr.top_block()
    graph.connect(source(x, tags), sink)
    messages = collect(graph, sink)
    run(graph, max_items)
    return messages()


class Sender(gr.basic_block):
    def __init__(self):
        super().__init__("sender", None, None)
        self.message_port_register_out(pmt.intern("out"))

    def send(self, message):
        message = message if isinstance(message, pmt.pmt_base) else pmt.to_pmt(message)
        self.message_port_pub(pmt.intern("out"), message)


def sender_to(graph, block, port):
    sender = Sender()
    graph.msg_connect(sender, "out", block, port)
    vars(graph).setdefault("senders", []).append(sender)
    return sender.send


class Feeder(gr.sync_block):
    """A source that gives just the samples that the test hands it, and never ends."""

    def __init__(self):
        super().__init__("feeder", None, [np.complex64])
        self._waiting = np.empty(0, np.complex64)
        self._lock = threading.Lock()

    def feed(self, x):
        with self._lock:
            self._waiting = np.concatenate((self._waiting, np.asarray(x, np.complex64)))
        self.set_blkd_input_timer_value(1)

    def work(self, inputs, outputs):
        with self._lock:
            count = min(len(self._waiting), len(outputs[0]))
            outputs[0][:count], self._waiting = np.split(self._waiting, [count])
        return count


MALFORMED = [
    pmt.PMT_NIL,
    pmt.PMT_T,
    pmt.from_long(3),
    pmt.intern("nonsense"),
    pmt.make_u8vector(3, 0),
    pmt.make_tuple(pmt.from_long(1)),
    pmt.cons(pmt.from_long(1), pmt.from_long(2)),
    pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(3, 0)),
    pmt.list2(pmt.from_long(1), pmt.intern("window")),
    pmt.cons(pmt.intern("offset_db"), pmt.from_double(float("nan"))),
    pmt.cons(pmt.intern("offset_db"), pmt.intern("loud")),
    pmt.cons(pmt.intern("window"), pmt.from_long(-1)),
    pmt.cons(pmt.intern("window"), pmt.from_double(1.5)),
    pmt.cons(pmt.intern("window"), pmt.from_uint64(1 << 63)),
    pmt.cons(pmt.intern("window"), pmt.from_complex(8j)),
    pmt.cons(pmt.intern("window"), pmt.PMT_T),
    pmt.to_pmt({"unknown": 1}),
]
"""Messages that no port of ours takes."""
