"""Feeds the dashboard 20 MS/s for ten minutes: each sample must count, and memory stay flat."""

import os
import subprocess
import sys
import time

from gnuradio import blocks, gr, papr
from harness import Effort, heading, noise, resident_mb, row, verdict

RATE = 20e6
MAX_GROWTH_MB = 5


def check(effort: Effort) -> None:
    screen = [] if os.environ.get("DISPLAY") else ["xvfb-run", "-a", "-s", "-screen 0 1280x900x24"]
    if subprocess.run([*screen, sys.executable, __file__, str(600 * effort.scale)]).returncode:
        sys.exit("the soak run failed")


def soak(seconds: float) -> bool:
    from gnuradio.papr.dashboard.window import make_application, show_until_closed

    make_application()
    total, graph, sink = (
        round(RATE * seconds),
        gr.top_block(),
        papr.dashboard_c(RATE, int(RATE / 10)),
    )
    source = blocks.vector_source_c(noise(1 << 18).tolist(), True)
    graph.connect(source, blocks.throttle(8, RATE), blocks.head(8, total), sink)
    memory: list[float] = []
    lags: list[float] = []

    def goes_on() -> bool:
        elapsed, arrived = time.monotonic() - start, sink.nitems_read(0)
        if elapsed > seconds / 5:  # By now the history is full.
            memory.append(resident_mb())
        lags.append(elapsed - arrived / RATE)
        return bool(arrived < total and elapsed < 2 * seconds)

    widget = sink.widget()
    graph.start()
    start = time.monotonic()
    show_until_closed(widget, goes_on)
    graph.stop()
    graph.wait()
    counted = sink.report().samples
    is_met = counted == total and max(memory) - memory[0] < MAX_GROWTH_MB and lags[-1] < 1
    heading(
        f"The dashboard at 20 MS/s for {seconds:g} s",
        "sent",
        "counted",
        "MB after a fifth",
        "MB at most",
        "worst lag, ms",
        "",
    )
    row(
        f"{total:,}",
        f"{counted:,}",
        f"{memory[0]:.1f}",
        f"{max(memory):.1f}",
        1000 * max(lags),
        verdict(is_met),
    )
    return bool(is_met)


if __name__ == "__main__":
    sys.exit(not soak(float(sys.argv[1])))
