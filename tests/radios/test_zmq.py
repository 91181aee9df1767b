"""Streams from GNU Radio's own ZMQ sinks, on loopback."""

import numpy as np
import pytest
import zmq
from gnuradio import blocks, gr, zeromq

from support import graphs
from support.commands import gr_papr, outcome, start
from support.radios import assert_refused, assert_total

PERIOD = np.array([0.5, 0, 0, 0j] * 250)
LOOPBACK = "tcp://127.0.0.1:*"


def received(*flags, pushes=False, tags=False, key="", rate=1e6, before=""):
    if pushes:
        sink = zeromq.push_sink(8, 1, LOOPBACK, 100, tags)
    else:
        sink = zeromq.pub_sink(8, 1, LOOPBACK, 100, tags, -1, key)
    graph = gr.top_block()
    source = graphs.source(PERIOD, [graphs.tag(0, "rx_freq", 7e6)], repeat=True)
    graph.connect(source, blocks.throttle(8, rate), sink)
    with graphs.running(graph):
        usual = ["--rate", "1M", "--duration", 0.1, "--json"]
        return gr_papr("monitor", "--zmq", sink.last_endpoint(), *usual, *flags, before=before)


@pytest.mark.parametrize(
    ("sender", "flags"),
    [
        ({}, []),
        ({"pushes": True}, ["--zmq-pull"]),
        ({"pushes": True, "tags": True}, ["--zmq-pull", "--zmq-tags"]),
        ({"key": "antenna1"}, ["--zmq-key", "antenna1"]),
        ({"key": "Küche", "tags": True}, ["--zmq-key", "Küche", "--zmq-tags"]),
    ],
)
def test_each_kind_of_sender(sender, flags):
    total = assert_total(received(*flags, **sender), np.tile(PERIOD, 100))
    assert total["frequency"] == (7e6 if "tags" in sender else None)


@pytest.mark.parametrize(
    ("sender", "flags", "advice"),
    [
        ({"tags": True}, [], "add --zmq-tags"),
        ({}, ["--zmq-tags"], "leave out --zmq-tags"),
        ({"key": "antenna1"}, [], "the key 'antenna1': name it with --zmq-key"),
        ({"key": "antenna1"}, ["--zmq-key", "antenna"], "the sender has 'antenna1'"),
        ({}, ["--zmq-key", "antenna1"], "leave out --zmq-key"),
        ({"pushes": True}, [], "add --zmq-pull"),
    ],
)
def test_a_wrong_flag_is_named_and_nothing_is_measured(sender, flags, advice):
    done = received(*flags, "--timeout", 2, **sender)
    found = (done.returncode, done.stderr.count("\n"), advice in done.stderr)
    assert found == (1, 1, True), done.stderr
    assert '"total_samples": 0' in done.stdout


@pytest.mark.parametrize(("rate", "text"), [(250e3, "runs slower"), (2e6, "bands are wrong")])
def test_a_sender_at_another_rate(rate, text):
    done = received("--duration", 3 * rate / 1e6, rate=rate)
    assert (done.returncode, "not 1 MS/s" in done.stderr, text in done.stderr) == (0, True, True)


def test_a_silent_sender():
    with zmq.Context() as context, context.socket(zmq.PUB) as sender:
        port = sender.bind_to_random_port("tcp://127.0.0.1")
        done = gr_papr("monitor", "--zmq", f"tcp://127.0.0.1:{port}", "--timeout", 0.5)
    assert (done.returncode, "no samples" in done.stderr) == (1, True)
    assert "nothing measured" in done.stdout


def test_a_malformed_address():
    assert_refused(gr_papr("monitor", "--zmq", "nonsense"), "cannot open ZeroMQ nonsense")


THREADS_AT_START = """
import contextlib, os, sys, time
from pathlib import Path
from gnuradio import gr

def count():
    # A thread that was just joined is still listed for a moment, and may go while it is read.
    found = 0
    for thread in os.listdir("/proc/self/task"):
        with contextlib.suppress(OSError):
            found += "ZMQ" in Path("/proc/self/task", thread, "comm").read_text()
    return found

def start(graph, start=gr.top_block.start):
    deadline = time.monotonic() + 2
    while (found := count()) and time.monotonic() < deadline:
        time.sleep(0.01)
    print("ZeroMQ threads:", found, file=sys.stderr)
    start(graph)

gr.top_block.start = start
"""


def test_no_thread_of_zeromq_runs_while_the_buffers_are_mapped():
    done = received(before=THREADS_AT_START)
    assert (done.returncode, done.stderr) == (0, "ZeroMQ threads: 0\n")


def test_trying_the_address_takes_nothing_from_a_sender_that_waits():
    ramp = (np.arange(10_000, 0, -1) / 20_000).astype(np.complex64)
    with zmq.Context() as context, context.socket(zmq.PUSH) as sender:
        sender.linger, sender.sndtimeo = 0, 60_000
        address = f"tcp://127.0.0.1:{sender.bind_to_random_port('tcp://127.0.0.1')}"
        flags = ["--zmq-pull", "--rate", "1M", "--duration", 0.01, "--json"]
        process = start("monitor", "--zmq", address, *flags)
        for part in np.split(ramp, 10):
            sender.send(part.tobytes())
        assert_total(outcome(process), ramp)
