"""The peak reducer against a stock chain of one clip and one FFT filter, on one core."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

import numpy as np
from flowgraphs import Chain, one
from gnuradio import analog, blocks, gr, papr
from gnuradio.filter import fft_filter_ccf
from harness import Effort, compare, heading, in_turn, rate, row, verdict
from numpy.typing import NDArray

RATE = 30.72e6
BAND = (0, 18e6)
TARGET_DB = 7.0
SYMBOLS = 140

TAPS = np.sinc(2 * 9.5e6 / RATE * np.arange(-63, 64)) * np.kaiser(127, 7) * 2 * 9.5e6 / RATE
"""LTE-20's channel filter."""


@cache
def _period() -> list[complex]:
    """LTE-20 of unit power, which joins its own start."""
    levels = 2 * np.random.default_rng(0).integers(8, size=(SYMBOLS, 1200, 2)) - 7
    bins = np.zeros((SYMBOLS, 2048), complex)
    bins[:, np.r_[-600:0, 1:601]] = levels[..., 0] + 1j * levels[..., 1]
    rows = np.fft.ifft(bins)
    raw = np.hstack((rows[:, -144:], rows)).ravel()
    x = np.fft.ifft(np.fft.fft(raw) * np.fft.fft(TAPS, len(raw)))
    return [complex(sample) for sample in x / np.sqrt(np.mean(np.abs(x) ** 2))]


def clip_and_filter(graph: gr.top_block, source: Any) -> Any:
    """x * limit / max(|x|, limit), in the blocks that have vector kernels."""
    limit = 10 ** (TARGET_DB / 20)
    magnitude, divide, multiply = blocks.complex_to_mag(), blocks.divide_ff(), blocks.multiply_cc()
    graph.connect(analog.sig_source_f(1, analog.GR_CONST_WAVE, 0, 0, limit), divide)
    graph.connect(source, magnitude, analog.rail_ff(limit, 4 * limit), (divide, 1))
    graph.connect(divide, blocks.float_to_complex(), (multiply, 1))
    graph.connect(source, multiply, channel := fft_filter_ccf(1, TAPS.tolist()))
    return channel


def rails_and_filter(graph: gr.top_block, source: Any) -> Any:
    """The cheapest clip: of I and Q apart, which leaves the corners 3 dB higher."""
    limit = 10 ** (TARGET_DB / 20) / 2**0.5
    split, join = blocks.complex_to_float(), blocks.float_to_complex()
    graph.connect(source, split)
    for port in range(2):
        graph.connect((split, port), analog.rail_ff(-limit, limit), (join, port))
    graph.connect(join, channel := fft_filter_ccf(1, TAPS.tolist()))
    return channel


PEERS = {
    "stock clip and FFT filter": clip_and_filter,
    "stock clip of I and Q, and FFT filter": rails_and_filter,
}


def reducer(backend: str) -> Chain:
    return one(lambda: papr.peak_reducer_cc(TARGET_DB, BAND, RATE, backend))


@cache
def _source() -> Any:
    return blocks.vector_source_c(_period(), True)


def run(chain: Chain, samples: int, sink: Any = None) -> None:
    graph, head = gr.top_block(), blocks.head(8, samples)
    _source().rewind()
    graph.connect(_source(), head)
    graph.connect(chain(graph, head), sink or blocks.null_sink(8))
    graph.run()
    graph.disconnect_all()


def output(chain: Chain) -> NDArray[np.complex64]:
    run(chain, len(_period()), sink := blocks.vector_sink_c())
    return np.array(sink.data(), np.complex64)


@contextmanager
def one_core() -> Iterator[None]:
    """A flowgraph's threads inherit it."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def against_peers(effort: Effort) -> None:
    samples = int(100e6 * effort.scale)
    for name, peer in PEERS.items():
        jobs = partial(run, reducer("native"), samples), partial(run, peer, samples)
        with one_core():
            compare(("`peak_reducer_cc`, C++, one core", name), jobs, (samples, samples), 1, effort)


def on_lte(effort: Effort) -> None:
    heading(
        f"LTE-20 at {RATE / 1e6:g} MS/s, set for {TARGET_DB:g} dB, on one core",
        "method",
        "true PAPR in dB",
        "EVM in %",
        "MS/s",
        "keeps up",
    )
    for name, chain, samples in (
        ("`peak_reducer_cc`, C++", reducer("native"), int(100e6 * effort.scale)),
        ("`peak_reducer_cc`, Python", reducer("python"), int(5e6 * effort.scale)),
        *((name, peer, int(100e6 * effort.scale)) for name, peer in PEERS.items()),
    ):
        y = output(chain)[len(TAPS) :]
        papr_db, evm = papr.measure(y, oversample=8).papr_db, papr.compare(_period(), y).evm
        with one_core():
            speed = rate(samples, in_turn([partial(run, chain, samples)], effort.rounds)[0])
        row(name, f"{papr_db:.2f}", f"{100 * evm:.2f}", speed, verdict(speed >= RATE / 1e6))
