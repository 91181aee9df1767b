"""The delay from a live source to a result, and the delay that a tap adds to the user's chain."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import blocks, gr, papr
from harness import Effort, heading, noise, row

PACKET_SECONDS = 0.005
RATES = {"48 kS/s": 48e3, "2.4 MS/s": 2.4e6}
TAPPED_BUFFER = 1024


class PacedSource(gr.sync_block):  # type: ignore[misc]
    """Gives a packet each 5 ms, as a driver does, and notes when."""

    def __init__(self, rate: float, packets: int) -> None:
        super().__init__("paced", None, [np.complex64])
        self.packet = noise(round(rate * PACKET_SECONDS))
        self.sent: list[float] = []
        self._packets = packets
        self._left = self.packet[:0]

    def work(self, inputs: Any, outputs: Any) -> int:
        if not len(self._left):
            if self.sent:
                time.sleep(
                    max(0, self.sent[0] + len(self.sent) * PACKET_SECONDS - time.monotonic())
                )
            if len(self.sent) == self._packets:
                return -1
            self._left = self.packet
            self.sent.append(time.monotonic())
        count = min(len(self._left), len(outputs[0]))
        outputs[0][:count], self._left = self._left[:count], self._left[count:]
        return count


class Clock(gr.sync_block):  # type: ignore[misc]
    """Notes when each item arrives, or each message if that is what is connected."""

    def __init__(self, has_stream: bool) -> None:
        super().__init__("clock", [np.float32] if has_stream else None, None)
        self.arrivals: list[tuple[int, float]] = []
        self.message_port_register_in(gr.pmt.intern("in"))
        self.set_msg_handler(gr.pmt.intern("in"), self.on_message)

    def on_message(self, message: Any) -> None:
        self.arrivals.append((len(self.arrivals) + 1, time.monotonic()))

    def work(self, inputs: Any, outputs: Any) -> int:
        self.arrivals.append((self.nitems_read(0) + len(inputs[0]), time.monotonic()))
        return len(inputs[0])


class PacedSink(gr.sync_block):  # type: ignore[misc]
    """Takes a millisecond at a time, as a sound card or a transmitter does."""

    def __init__(self, rate: float) -> None:
        super().__init__("paced", [np.complex64], None)
        self.level, self.changed_at = 0.0, 0
        self._rate, self._due = rate, 0.0

    def work(self, inputs: Any, outputs: Any) -> int:
        x = inputs[0][: round(self._rate / 1000)].real
        self._due = max(self._due, time.monotonic() - 0.001) + len(x) / self._rate
        time.sleep(max(0, self._due - time.monotonic()))
        if x[-1] != self.level:
            self.changed_at = self.nitems_read(0) + int(np.argmax(x == x[-1]))
            self.level = x[-1]
        return len(x)


def tap_delays_ms(tap: Any, rate: float, changes: int) -> list[float]:
    """Return how much signal the sink takes between each change of gain and its effect."""
    graph, gain, sink = gr.top_block(), blocks.multiply_const_cc(0), PacedSink(rate)
    gain.set_max_output_buffer(TAPPED_BUFFER)
    graph.connect(blocks.vector_source_c([1] * 1024, True), gain, sink)
    graph.connect(gain, tap, *[blocks.null_sink(4)] * bool(tap.output_signature().max_streams()))
    graph.start()
    delays = []
    for level in range(1, changes + 1):
        time.sleep(0.05)
        taken = sink.nitems_read(0)
        gain.set_k(level)
        while sink.level != level:
            time.sleep(0.001)
        delays.append(1000 * (sink.changed_at - taken) / rate)
    graph.stop()
    graph.wait()
    return delays


def delays_ms(make: Callable[[int], Any], rate: float, packets: int) -> Any:
    """Return each packet's wait for its last result."""
    graph, source = gr.top_block(), PacedSource(rate, packets)
    block = make(len(source.packet))
    clock = Clock(has_stream := bool(block.output_signature().max_streams()))
    graph.connect(source, block, *[clock] * has_stream)
    if not has_stream:
        graph.msg_connect(block, "report", clock, "in")
    graph.run()
    counts, times = np.array(clock.arrivals).T
    due = np.arange(1, packets + 1) * round(counts[-1] / packets)
    return 1000 * (times[np.searchsorted(counts, due)] - source.sent)


def measure(effort: Effort) -> None:
    makers: dict[str, Callable[[int], Any]] = {
        "`complex_to_mag_squared`": lambda packet: blocks.complex_to_mag_squared(),
        "`meter_cf`, C++": lambda packet: papr.meter_cf(backend="native"),
        "`meter_cf`, Python": lambda packet: papr.meter_cf(backend="python"),
        "`frame_meter_cf`, C++": lambda packet: papr.frame_meter_cf(packet, backend="native"),
        "`analyzer_c`, to its message": lambda packet: papr.analyzer_c(interval=packet),
    }
    heading("Delay from sample to result, median and worst, in ms", "block", *RATES)
    for name, make in makers.items():
        runs = [delays_ms(make, rate, int(400 * effort.scale)) for rate in RATES.values()]
        row(name, *(f"{np.median(delays):.2f}, {delays.max():.1f}" for delays in runs))

    taps: dict[str, Callable[[float], Any]] = {
        "`probe_signal_c`": lambda rate: blocks.probe_signal_c(),
        "`meter_cf`, C++": lambda rate: papr.meter_cf(backend="native"),
        "`meter_cf`, Python": lambda rate: papr.meter_cf(backend="python"),
        "`frame_meter_cf(256)`": lambda rate: papr.frame_meter_cf(256),
        "`frame_meter_cf(1024)`": lambda rate: papr.frame_meter_cf(1024),
        "`analyzer_c()`": lambda rate: papr.analyzer_c(),
        "`analyzer_c(sample_rate)`": papr.analyzer_c,
    }
    heading("Delay of a chain that its sink paces, by its tap, in ms", "tap", *RATES)
    for name, tap in taps.items():
        runs = [tap_delays_ms(tap(rate), rate, effort.rounds) for rate in RATES.values()]
        row(name, *(float(np.median(delays)) for delays in runs))
