"""Timing, signals and tables for the benchmarks."""

import os
import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

WINDOW = 1024
LARGE_BUFFER = 1 << 17
_NOTABLY_STOLEN = 0.05
Job = Callable[[], object]


@dataclass(frozen=True)
class Effort:
    rounds: int
    scale: float
    """Multiplies the length of streams."""


def noise(count: int, seed: int = 0) -> NDArray[np.complex64]:
    rails = np.random.default_rng(seed).standard_normal(2 * count, np.float32)
    return (rails * np.float32(0.1)).view(np.complex64)


def seconds(job: Job) -> float:
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


def resident_mb() -> float:
    """Heap and stacks. GNU Radio maps each buffer twice, so the whole resident size creeps up as
    a backlog first touches the second mapping, though no memory is added.
    """
    with open("/proc/self/status") as status:
        return int(status.read().split("RssAnon:")[1].split()[0]) * 1024 / 1e6


def stolen_seconds() -> float:
    """For how long a virtual machine's host has kept each core waiting, on average."""
    with open("/proc/stat") as stat:
        ticks = int(stat.readline().split()[8])
    return ticks / os.sysconf("SC_CLK_TCK") / (os.cpu_count() or 1)


def in_turn(jobs: Sequence[Job], rounds: int) -> list[list[float]]:
    """Return each job's times. They take turns, so that a busy moment costs all of them alike."""
    for job in jobs:
        job()
    times = [[seconds(job) for job in jobs] for _ in range(rounds)]
    return [list(column) for column in zip(*times, strict=True)]


def rate(samples: int, times: Sequence[float]) -> float:
    """In MS/s."""
    return samples / statistics.median(times) / 1e6


def require_agreement(ours: ArrayLike, theirs: ArrayLike, tolerance_db: float = 0.001) -> None:
    np.testing.assert_allclose(np.asarray(ours), np.asarray(theirs), rtol=0, atol=tolerance_db)


def verdict(is_met: bool) -> str:
    return "met" if is_met else "MISSED"


def heading(title: str, *columns: str) -> None:
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def _cell(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:.2g}" if 0 < value < 10 else f"{value:,.0f}"


def row(*cells: Any) -> None:
    print(
        "| " + " | ".join(map(_cell, cells)) + " |",
        flush=True,
    )


def compare(
    names: tuple[str, str],
    jobs: tuple[Job, Job],
    samples: tuple[int, int],
    goal: float | None,
    effort: Effort,
) -> None:
    """Print a row with both rates, and the median and range of the rounds' ratios."""
    start, stolen = time.perf_counter(), stolen_seconds()
    ours, peer = in_turn(jobs, effort.rounds)
    share = (stolen_seconds() - stolen) / (time.perf_counter() - start)
    ratios = [(samples[0] / a) / (samples[1] / b) for a, b in zip(ours, peer, strict=True)]
    ratio = statistics.median(ratios)
    spread = f"{ratio:.2f} ({min(ratios):.2f}-{max(ratios):.2f})"
    spread += f", with {share:.0%} of the time stolen" * (share >= _NOTABLY_STOLEN)
    row(
        names[0],
        rate(samples[0], ours),
        names[1],
        rate(samples[1], peer),
        spread,
        f"{goal:g}, {verdict(ratio >= goal)}" if goal else "",
    )
