"""`gr_papr analyze` as a whole process: against NumPy scripts, and its memory."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from harness import Effort, compare, heading, noise, require_agreement, row

MIB = 1 << 20
BACKENDS = "native", "python"
PROBABILITIES = [10.0**-n for n in range(1, 7)]
SORTING_SCRIPT = f"""
import sys, numpy as np
power = np.abs(np.fromfile(sys.argv[1], np.complex64)) ** 2
average = power.mean(dtype=float)
power.sort()
print([float(10 * np.log10(power[-1 - int(p * len(power))] / average)) for p in {PROBABILITIES}])
"""
# A child's own count starts from its parent's size, so a small parent has to do the asking.
PEAK_MEMORY = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6)
"""
LOOP_SCRIPT = """
import sys, numpy as np
number, centre, scale = NUMBERS
peak = total = count = 0
with open(sys.argv[1], "rb") as file:
    while len(x := np.fromfile(file, number, 2 * 65536)):
        if scale != 1:
            x = (x.astype(np.float32) - np.float32(centre)) * np.float32(scale)
        power = abs(x.view(np.complex64)) ** 2
        peak, total, count = max(peak, power.max()), total + float(power.sum()), count + len(power)
print(10 * np.log10(peak / (total / count)))
"""
LOADTXT_SCRIPT = """
import sys, numpy as np
power = (np.loadtxt(sys.argv[1], delimiter=",") ** 2).sum(axis=1)
print(10 * np.log10(power.max() / power.mean()))
"""
NUMBERS = {"cu8": ("u1", 127.4, 1 / 128), "cs16": ("i2", 0, 1 / 32768), "cf32": ("f4", 0, 1)}


@contextmanager
def temporary(name: str) -> Iterator[str]:
    with tempfile.TemporaryDirectory(dir=Path(__file__).parent.parent / "build") as folder:
        yield f"{folder}/{name}"


@contextmanager
def recording(mib: int, format: str = "cf32") -> Iterator[str]:
    number, centre, scale = NUMBERS[format]
    piece = (noise(4 * MIB).view(np.float32) / scale + centre).astype(number).tobytes()
    with temporary(f"noise.{format}") as path:
        with open(path, "wb") as file:
            file.writelines([piece] * (mib * MIB // len(piece)))
        yield path


@contextmanager
def table(rows: int) -> Iterator[str]:
    with temporary("noise.csv") as path:
        np.savetxt(path, noise(min(rows, 1_000_000)).view(np.float32).reshape(-1, 2), "%.7f", ",")
        Path(path).write_bytes(Path(path).read_bytes() * max(1, rows // 1_000_000))
        yield path


def analyze(path: str, key: str = "papr_db") -> Any:
    return json.loads(subprocess.check_output(["gr_papr", "analyze", "--json", path]))[key]


def script(text: str, path: str) -> Any:
    return json.loads(subprocess.check_output([sys.executable, "-c", text, path]) or "null")


def against_peers(effort: Effort) -> None:
    def race(name: str, peer: str, text: str, path: str, samples: int, goal: float) -> None:
        jobs = partial(analyze, path), partial(script, text, path)
        compare((f"`analyze`, {name}", peer), jobs, (samples, samples), goal, effort)

    mib = 1024 if effort.scale >= 1 else 256
    for format, goal in (("cu8", 2), ("cs16", 1), ("cf32", 1)):
        loop = LOOP_SCRIPT.replace("NUMBERS", repr(NUMBERS[format]))
        with recording(mib, format) as path:
            require_agreement(analyze(path), script(loop, path))
            samples = analyze(path, "samples")
            race(f"{mib} MiB of {format}", "NumPy loop, peak and mean", loop, path, samples, goal)
    with recording(256) as path:
        levels = list(analyze(path, "level_db").values())
        require_agreement(levels, script(SORTING_SCRIPT, path), 0.01)
        race("256 MiB of cf32", "NumPy script that sorts", SORTING_SCRIPT, path, 32 * MIB, 3)
    with table(1_000_000) as path:
        require_agreement(analyze(path), script(LOADTXT_SCRIPT, path))
        race("a million rows of text", "`np.loadtxt`", LOADTXT_SCRIPT, path, 1_000_000, 0.6)
    with temporary("tiny.cf32") as path:
        noise(1000).tofile(path)
        effort = Effort(3 * effort.rounds, effort.scale)
        race("1,000 samples", "`import numpy`", "import numpy", path, 1000, 0.65)


def _time_and_memory(path: str, *flags: str) -> tuple[float, float]:
    start = time.perf_counter()
    command = [sys.executable, "-c", PEAK_MEMORY, "gr_papr", "analyze", path, *flags]
    return float(subprocess.check_output(command)), time.perf_counter() - start


def memory(effort: Effort) -> None:
    heading("`gr_papr analyze` by size", "file", "peak MB", "s", "with flags: peak MB", "s")
    flags = ["--gate", "auto", "--remove-dc", "--oversample", "4", "--frames", "256", "--plot"]
    for times in (1, 10) if effort.scale >= 1 else (1,):
        for name, made in (
            (f"{times} GiB of cu8", recording(1024 * times, "cu8")),
            (f"{times} million rows of text", table(1_000_000 * times)),
        ):
            with made as path:
                row(name, *_time_and_memory(path), *_time_and_memory(path, *flags, f"{path}.png"))
