"""The channels of an RTL-SDR's span: whole processes, beside GNU Radio's own channelizer."""

import json
import resource
import statistics
import subprocess
import sys
import time

import numpy as np
from files import temporary
from harness import Effort, heading, noise, require_agreement, row, verdict

RATE, SPACING, SECONDS = 2.4e6, 12.5e3, 10
CHANNELIZER_SCRIPT = """
import sys
from gnuradio import analog, blocks, gr
from gnuradio.filter import firdes, pfb
from gnuradio.fft import window
taps = firdes.low_pass_2(1, 2.4e6, 6875, 1250, 80, window.WIN_BLACKMAN_hARRIS)
graph, channelizer = gr.top_block(), pfb.channelizer_ccf(192, taps, 4)
graph.connect(blocks.file_source(gr.sizeof_gr_complex, sys.argv[1]), channelizer)
probes = [analog.probe_avg_mag_sqrd_c(0, 2e-4) for _ in range(192)]
for port, probe in enumerate(probes):
    graph.connect((channelizer, port), probe)
graph.run()
print(probes[1].level())
"""


def _write_scene(path: str) -> None:
    """Noise, a carrier at 12.5 kHz, and in each eighth channel bursts of 0.2 s in each second."""
    times = np.arange(int(RATE))
    signal = 0.1 * np.exp(2j * np.pi * SPACING / RATE * times)
    for channel in range(-76, 80, 8):
        is_on = (times / RATE + channel / 50) % 1 < 0.2
        signal += 0.02 * is_on * np.exp(2j * np.pi * channel * SPACING / RATE * times)
    with open(path, "wb") as file:
        for second in range(SECONDS):
            file.write((signal + 0.1 * noise(len(times), second)).astype(np.complex64).tobytes())


def _command(name: str, path: str, channels: int, *flags: str) -> list[str]:
    """The monitor reads a pipe, so that nothing paces it."""
    bands = [f"--band={(n - channels // 2) * SPACING}:{SPACING}" for n in range(channels)]
    source = [path] if name == "analyze" else ["--file=-"]
    return ["gr_papr", name, *source, "--format=cf32", f"--rate={RATE}", "--json", *bands, *flags]


def _run(command: list[str], path: str) -> tuple[float, float, str]:
    """Return the processor's seconds, the clock's, and the output."""
    start, before = time.perf_counter(), resource.getrusage(resource.RUSAGE_CHILDREN)
    with open(path, "rb") as file:
        done = subprocess.run(command, stdin=file, capture_output=True, text=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    used = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return used, time.perf_counter() - start, done.stdout


def measure(effort: Effort) -> None:
    title = "Channels of 12.5 kHz in 2.4 MS/s, as multiples of real time"
    heading(title, "command", "by processor time", "by the clock", "goal")
    gate, numpy = "--gate=auto", "--backend=python"
    with temporary("channels.cf32") as path:
        _write_scene(path)
        commands = {
            "stock channelizer at 4x, with probes": [
                sys.executable,
                "-c",
                CHANNELIZER_SCRIPT,
                path,
            ],
            "`analyze`, 160": _command("analyze", path, 160),
            "`analyze`, 160, gated": _command("analyze", path, 160, gate),
            "`monitor`, 160": _command("monitor", path, 160),
            "`monitor`, 160, gated": _command("monitor", path, 160, gate),
            "`monitor`, 16, gated, NumPy": _command("monitor", path, 16, gate, numpy),
        }
        rounds = [[_run(c, path) for c in commands.values()] for _ in range(min(3, effort.rounds))]
    stock_level, ours = float(rounds[0][0][2].split()[-1]), rounds[0][1][2].splitlines()
    require_agreement(json.loads(ours[81])["average_db"], 10 * np.log10(stock_level), 0.05)
    stock = statistics.median(runs[0][0] for runs in rounds)
    for name, runs in zip(commands, zip(*rounds, strict=True), strict=True):
        used, clock = (statistics.median(run[n] for run in runs) for n in (0, 1))
        goal = f"real time, {verdict(clock < SECONDS)}" if "monitor" in name else ""
        if name == "`analyze`, 160":
            goal = f"the stock channelizer's time, {verdict(used <= stock)}"
        row(name, SECONDS / used, SECONDS / clock, goal)
