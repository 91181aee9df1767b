"""The delay from a sample leaving a live source to its result arriving at a sink."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import blocks, gr, papr
from harness import Effort, heading, noise, row

PACKET_SECONDS = 0.005


class PacedSource(gr.sync_block):  # type: ignore[misc]
    """Gives a packet each 5 ms, as a driver does, and notes when."""

    def __init__(self, rate: float, packets: int) -> None:
        super().__init__("paced", None, [np.complex64])
        self.packet = noise(round(rate * PACKET_SECONDS))
        self.sent: list[float] = []
        self.most_room = 0
        self._packets = packets
        self._left = self.packet[:0]

    def work(self, inputs: Any, outputs: Any) -> int:
        self.most_room = max(self.most_room, len(outputs[0]))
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


def delays_ms(make: Callable[[int], Any], rate: float, packets: int) -> tuple[Any, float]:
    """Return each packet's wait for its last result, and how long the source's room lasts."""
    graph, source = gr.top_block(), PacedSource(rate, packets)
    block = make(len(source.packet))
    clock = Clock(has_stream := bool(block.output_signature().max_streams()))
    graph.connect(source, block, *[clock] * has_stream)
    if not has_stream:
        graph.msg_connect(block, "report", clock, "in")
    graph.run()
    counts, times = np.array(clock.arrivals).T
    due = np.arange(1, packets + 1) * round(counts[-1] / packets)
    return 1000 * (
        times[np.searchsorted(counts, due)] - source.sent
    ), 1000 * source.most_room / rate


def measure(effort: Effort) -> None:
    makers: dict[str, Callable[[int], Any]] = {
        "`complex_to_mag_squared`": lambda packet: blocks.complex_to_mag_squared(),
        "`meter_cf`, C++": lambda packet: papr.meter_cf(backend="native"),
        "`meter_cf`, Python": lambda packet: papr.meter_cf(backend="python"),
        "`frame_meter_cf`, C++": lambda packet: papr.frame_meter_cf(packet, backend="native"),
        "`analyzer_c`, to its message": lambda packet: papr.analyzer_c(interval=packet),
    }
    rates = "48 kS/s", "2.4 MS/s"
    heading(
        "Delay from sample to result, median and worst, in ms",
        "block",
        *rates,
        *(f"room at {rate}" for rate in rates),
    )
    for name, make in makers.items():
        runs = [delays_ms(make, rate, int(400 * effort.scale)) for rate in (48e3, 2.4e6)]
        row(
            name,
            *(f"{np.median(d):.2f}, {d.max():.1f}" for d, _ in runs),
            *(room for _, room in runs),
        )
