"""`gr_papr analyze` as a whole process: against a script that sorts, and its memory."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from harness import Effort, compare, heading, noise, require_agreement, row, verdict

MIB = 1 << 20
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


@contextmanager
def recording(mib: int) -> Iterator[str]:
    with tempfile.TemporaryDirectory(dir=Path(__file__).parent.parent / "build") as folder:
        with open(path := f"{folder}/noise.cf32", "wb") as file:
            for seed in range(mib // 8):
                noise(MIB, seed).tofile(file)
        yield path


def against_peers(effort: Effort) -> None:
    with recording(256) as path:

        def ours() -> list[float]:
            report = json.loads(subprocess.check_output(["gr_papr", "analyze", "--json", path]))
            return list(report["level_db"].values())

        def peer() -> list[float]:
            return list(
                json.loads(subprocess.check_output([sys.executable, "-c", SORTING_SCRIPT, path]))
            )

        require_agreement(ours(), peer(), 0.01)
        names = "`gr_papr analyze`, 256 MiB", "NumPy script that sorts"
        compare(names, (ours, peer), (32 * MIB, 32 * MIB), 3, effort)


def memory(effort: Effort) -> None:
    flags = {
        "no flags": [],
        "gate, DC, 4x, frames and plot": [
            "--gate",
            "auto",
            "--remove-dc",
            "--oversample",
            "4",
            "--frames",
            "256",
            "--plot",
        ],
    }
    heading("Peak memory of `gr_papr analyze`, in MB", "file", *flags, "under 200")
    for mib in (256, 2560) if effort.scale >= 1 else (256,):
        with recording(mib) as path:
            command = [sys.executable, "-c", PEAK_MEMORY, "gr_papr", "analyze", path]
            peaks = [
                float(subprocess.check_output(command + f + [f"{path}.png"] * bool(f)))
                for f in flags.values()
            ]
            row(f"{mib} MiB", *peaks, verdict(max(peaks) < 200))
