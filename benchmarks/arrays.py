"""The array functions over windows and signals, and beside the memory limit."""

import subprocess
import sys
from functools import partial

import numpy as np
from gnuradio import papr
from gnuradio.papr.inputs.framing import Framing
from gnuradio.papr.kernels.backends import load_extension
from gnuradio.papr.measurements.meters.arrays import MeterOptions
from harness import (
    WINDOW,
    Effort,
    Job,
    heading,
    in_turn,
    noise,
    rate,
    resident_mb,
    row,
    verdict,
)

SAMPLES = 4_000_000
BACKENDS = ("native", "python")


def _rates(jobs: list[Job], effort: Effort, samples: int = SAMPLES) -> list[float]:
    return [rate(samples, times) for times in in_turn(jobs, effort.rounds)]


def over_windows(effort: Effort) -> None:
    x, windows = noise(SAMPLES), [0, 1, 3, 16, 31, 47, 49, 65, 1023, 1024, 8191, 65537, 1 << 20]
    heading("`papr.sliding` by window, in MS/s", "window", *map(str, windows))
    for backend in BACKENDS:
        rates = _rates(
            [partial(papr.sliding, x, w, backend=backend, threads=1) for w in windows], effort
        )
        row(backend, *rates)
        if backend == "native":
            spread = max(rates[3:]) / min(rates[3:])
    print(f"\nC++, 16 to 2^20: fastest over slowest {spread:.2f}, goal 2, {verdict(spread <= 2)}")

    heading("Memory of a meter with a full window, in MB", "window", "2^20", "2^22", "2^24")
    for backend in BACKENDS:
        command = [sys.executable, __file__, backend]
        row(
            backend,
            *(float(subprocess.check_output([*command, str(1 << n)])) for n in (20, 22, 24)),
        )


def _meter_memory(backend: str, window: int) -> float:
    x, out = noise(1 << 15), np.ones(1 << 15, np.float32)
    before = resident_mb()
    meter = MeterOptions.checked("papr", "db", 0, 1, False).make(True, Framing(window), backend)
    while meter.position < 2 * window:
        meter.process(x, [out])
    return resident_mb() - before


def over_signals(effort: Effort) -> None:
    x, ramp = noise(SAMPLES), np.linspace(0.01, 1, SAMPLES).astype(np.complex64)
    signals = {
        "noise": x,
        "rising": ramp,
        "falling": ramp[::-1].copy(),
        "constant": np.full_like(x, 0.5),
        "silence": x * 0,
        "denormal powers": x * np.float32(1e-19),
        "denormal samples": x * np.float32(1e-39),
    }
    heading("By signal, in MS/s", "function", *signals)
    for backend in BACKENDS:
        for function in (papr.sliding, papr.frames, papr.measure):
            jobs: list[Job] = [
                partial(function, signal, backend=backend, threads=1) for signal in signals.values()
            ]
            row(f"`{function.__name__}`, {backend}", *_rates(jobs, effort))


def over_bands(effort: Effort) -> None:
    x, widths = np.tile(noise(1 << 20), 16), [5e6, 1e6, 160e3, 150e3, 12.5e3, 2e3]
    heading(
        "`papr.measure` in a band of 20 MS/s, in MS/s", "kHz", *(f"{w / 1e3:g}" for w in widths)
    )
    for backend in BACKENDS:
        measure = partial(papr.measure, x, sample_rate=20e6, backend=backend, threads=1)
        jobs: list[Job] = [partial(measure, band=(1e6, width)) for width in widths]
        row(backend, *_rates(jobs, Effort(min(3, effort.rounds), 1), len(x)))


def beside_memory(effort: Effort) -> None:
    """The input is far larger than the cache, and the outputs are already mapped."""
    kernels = load_extension("_kernels")
    assert not isinstance(kernels, str), kernels
    x = np.tile(noise(1 << 20), int(16 + 48 * effort.scale))
    outs = list(np.ones((3, len(x)), np.float32))

    def metered(framing: Framing, outputs: tuple[str, ...]) -> None:
        meter = MeterOptions.checked(outputs, "db", 0, 1, False).make(True, framing, "native")
        meter.process(x, outs[: len(outputs)])

    jobs: dict[str, Job] = {
        "reading alone": x.view(np.float32).max,
        "frames": partial(metered, Framing(WINDOW, (WINDOW,)), ("papr",)),
        "statistics": partial(papr.measure, x, backend="native", threads=1),
        "sliding PAPR": partial(metered, Framing(WINDOW), ("papr",)),
        "sliding, three outputs": partial(metered, Framing(WINDOW), ("papr", "peak", "average")),
    }
    heading("The C++ kernels on one core, from main memory, in MS/s", "target", *jobs)
    for target in kernels.targets():
        kernels.use_target(target)
        row(target, *_rates(list(jobs.values()), Effort(min(3, effort.rounds), 1), len(x)))
    kernels.use_target(kernels.targets()[0])


if __name__ == "__main__":
    print(_meter_memory(sys.argv[1], int(sys.argv[2])))
