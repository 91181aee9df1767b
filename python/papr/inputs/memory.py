"""How much memory a job can count on."""

import re
from pathlib import Path

import numpy as np


def _number_in(path: str, pattern: str = r"^(\d+)$") -> int | None:
    try:
        match = re.search(pattern, Path(path).read_text(), re.MULTILINE)
    except OSError:
        return None
    return int(match[1]) if match else None


def _free_bytes() -> int | None:
    """Linux promises more than it has, and kills a process that then uses it."""
    kib = _number_in("/proc/meminfo", r"^MemAvailable: +(\d+) kB")
    known = [kib and 1024 * kib, _number_in("/sys/fs/cgroup/memory.max")]
    return min(filter(None, known), default=None)


def how_many_fit(count: int, reserved: int, used: int, spare: int) -> int:
    """Each of so many things reserves some bytes, and uses some of those. `spare` must remain."""
    if (free := _free_bytes()) is not None:
        count = min(count, max(0, free - spare) // used)
    trials = []
    try:  # Memory that is never written costs nothing.
        for size in [spare] + [reserved] * count:
            trials.append(np.empty(size, np.uint8))
    except MemoryError:
        pass
    return max(0, len(trials) - 1)
