"""Blocks against their peers, between a repeating source, a head and a null sink."""

import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import bottleneck
import numpy as np
from gnuradio import blocks, filter, gr, papr
from gnuradio.papr.inputs.band import Band
from gnuradio.papr.measurements.conditioning.band.taps import band_taps
from harness import (
    LARGE_BUFFER,
    WINDOW,
    Effort,
    Job,
    compare,
    heading,
    in_turn,
    noise,
    rate,
    require_agreement,
    row,
    verdict,
)

PERIOD = 1 << 16
B210_RATE = 61.44
Chain = Callable[[gr.top_block, Any], Any]
"""Connects blocks after the given one, and returns the last, or None if that is a sink."""


class BottleneckMeter(gr.sync_block):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("bottleneck", [np.complex64], [np.float32])
        self.set_history(WINDOW)

    def work(self, inputs: Any, outputs: Any) -> int:
        power = inputs[0].real ** 2 + inputs[0].imag ** 2
        ratio = bottleneck.move_max(power, WINDOW) / bottleneck.move_mean(power, WINDOW)
        outputs[0][:] = 10 * np.log10(ratio[WINDOW - 1 :])
        return len(outputs[0])


def one(make: Callable[[], Any]) -> Chain:
    def chain(graph: gr.top_block, source: Any) -> Any:
        graph.block = block = make()
        graph.connect(source, block)
        return block if block.output_signature().max_streams() else None

    return chain


def nothing(graph: gr.top_block, source: Any) -> Any:
    return source


def stock_frames(graph: gr.top_block, source: Any) -> Any:
    power, divide = blocks.complex_to_mag_squared(), blocks.divide_ff()
    decibels = blocks.nlog10_ff(10, 1, 10 * np.log10(WINDOW))
    graph.connect(source, power, blocks.stream_to_vector(4, WINDOW), blocks.max_ff(WINDOW), divide)
    graph.connect(power, blocks.integrate_ff(WINDOW), (divide, 1))
    graph.connect(divide, decibels)
    return decibels


@cache
def _period(bursty: bool) -> list[complex]:
    x = noise(PERIOD)
    if bursty:
        x[np.arange(PERIOD) % 4096 >= 2000] *= 0.05
    return [complex(sample) for sample in x]


def run(chain: Chain, samples: int, sink: Any = None, bursty: bool = False) -> gr.top_block:
    graph, head = gr.top_block(), blocks.head(8, samples)
    graph.connect(blocks.vector_source_c(_period(bursty), True), head)
    if last := chain(graph, head):
        graph.connect(last, sink or blocks.null_sink(last.output_signature().sizeof_stream_item(0)))
    graph.run()
    return graph


def output(chain: Chain) -> Any:
    run(chain, 4 * PERIOD, sink := blocks.vector_sink_f())
    return np.array(sink.data())


def job(chain: Chain, samples: int, bursty: bool = False) -> Job:
    return lambda: run(chain, samples, bursty=bursty)


def meter(backend: str, **options: Any) -> Chain:
    return one(lambda: papr.meter_cf(WINDOW, backend=backend, **options))


def analyzer(backend: str = "native", **options: Any) -> Chain:
    told: dict[str, Any] = {"sample_rate": B210_RATE * 1e6} | options
    return one(lambda: papr.analyzer_c(backend=backend, **told))


def against_peers(effort: Effort) -> None:
    magnitude, peer = one(blocks.complex_to_mag_squared), one(BottleneckMeter)
    framer = one(lambda: papr.frame_meter_cf(WINDOW, backend="native"))
    for backend in ("native", "python"):
        require_agreement(output(meter(backend))[WINDOW:], output(peer)[WINDOW:])
    require_agreement(output(framer), output(stock_frames))
    powers = output(magnitude).astype(float)
    require_agreement(
        run(analyzer(), len(powers)).block.report().papr_db,
        10 * np.log10(powers.max() / powers.mean()),
    )

    fast, slow = int(200e6 * effort.scale), int(40e6 * effort.scale)
    loaded = analyzer(gate_db="auto", remove_dc=True, oversample=4)
    buffered, untold = meter("python", buffer_size=LARGE_BUFFER), analyzer(sample_rate=None)
    stock, on_bottleneck = "`complex_to_mag_squared`", "Python block on Bottleneck"
    for names, ours, theirs, samples, goal in (
        (("`meter_cf`", stock), meter("native"), magnitude, fast, 0.8),
        (("`meter_cf`, Python", on_bottleneck), meter("python"), peer, slow, None),
        (("the same, large buffer", on_bottleneck), buffered, peer, slow, 2),
        (("`frame_meter_cf`", "no block at all"), framer, nothing, fast, 0.8),
        (("`frame_meter_cf`", "chain of six stock blocks"), framer, stock_frames, fast, None),
        (("`analyzer_c`", stock), analyzer(), magnitude, fast, 0.8),
        (("`analyzer_c`, with no sample rate", stock), untold, magnitude, slow, None),
        (("`analyzer_c`, gate, DC and 4x", stock), loaded, magnitude, fast, None),
    ):
        jobs = job(ours, samples, ours is loaded), job(theirs, samples, ours is loaded)
        compare(names, jobs, (samples, samples), goal, effort)
    in_a_band(effort)
    while_nothing_is_recorded(effort)


def while_nothing_is_recorded(effort: Effort) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for backend, sample_rate, samples in (
            ("native", 2.4e6, 60e6),
            ("native", B210_RATE * 1e6, 200e6),
            ("python", B210_RATE * 1e6, 100e6),
        ):
            options: dict[str, Any] = {"sample_rate": sample_rate, "interval": sample_rate // 10}
            ours = one(partial(papr.peak_recorder_c, folder, backend=backend, **options))
            theirs, count = (
                analyzer(backend, cumulative=False, **options),
                int(samples * effort.scale),
            )
            name = f"`peak_recorder_c` at {sample_rate / 1e6:g} MS/s" + ", Python" * (
                backend == "python"
            )
            jobs = job(ours, count), job(theirs, count)
            compare((name, "`analyzer_c`"), jobs, (count, count), 0.83, effort)


def in_a_band(effort: Effort) -> None:
    band, sample_rate = Band(300e3, 200e3), 2.4e6
    taps = band_taps(Band(0, band.width), sample_rate, True).real.tolist()
    stock = one(lambda: filter.freq_xlating_fft_filter_ccc(1, taps, band.center, sample_rate))
    samples = int(100e6 * effort.scale)
    in_band = partial(analyzer, band=band, sample_rate=sample_rate)
    for name, ours, goal in (
        ("`analyzer_c`, 200 kHz of 2.4 MS/s", in_band(), None),
        ("the same, large buffer", in_band(buffer_size=LARGE_BUFFER), 1),
    ):
        jobs = job(ours, samples), job(stock, samples)
        compare((name, "`freq_xlating_fft_filter_ccc`"), jobs, (samples, samples), goal, effort)

    before, samples = time.process_time(), int(24e6 * effort.scale)
    run(in_band("python", buffer_size=LARGE_BUFFER), samples)
    most = samples / (time.process_time() - before) / 1e6
    row(
        "the same, Python, by CPU time",
        most,
        "2.4 MS/s on a quarter core",
        9.6,
        f"{most / 9.6:.2f}",
        f"1, {verdict(most >= 9.6)}",
    )


def with_options(effort: Effort) -> None:
    heading(
        "Flowgraphs on bursts of 2,000 samples, in MS/s",
        "block",
        "C++",
        "Python",
        f"C++ at {B210_RATE}",
    )
    settings: dict[str, dict[str, Any]] = {
        "plain": {},
        "gate": {"gate_db": "auto"},
        "4x true peak": {"oversample": 4},
        "gate and 4x true peak": {"gate_db": "auto", "oversample": 4},
        "gate, 4x true peak and DC removal": {
            "gate_db": "auto",
            "oversample": 4,
            "remove_dc": True,
        },
    }
    sizes = int(100e6 * effort.scale), int(10e6 * effort.scale)
    for name, options in settings.items():
        jobs = [
            job(analyzer(b, **options), n, True)
            for b, n in zip(("native", "python"), sizes, strict=True)
        ]
        native, python = map(rate, sizes, in_turn(jobs, effort.rounds))
        row(f"`analyzer_c`, {name}", native, python, verdict(native >= B210_RATE))
