"""Where a meter's results fall."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, cycle, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..kernels.constants import MAX_WINDOW
from ..kernels.interface import Meter
from . import options

Lengths = float | Sequence[int] | NDArray[Any]
"""A number of samples, or a list of them that repeats."""

_MAX_LIST = 4096


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple | range) or (
        isinstance(value, np.ndarray) and value.ndim > 0
    )


def checked_lengths(name: str, value: Any, low: int) -> list[int]:
    if not _is_list(value):
        return [options.whole(name, value, low)]
    if not 1 <= len(value) <= _MAX_LIST:
        raise ValueError(f"{name} must list 1 to {_MAX_LIST} numbers, not {len(value)}")
    return [options.whole(name, entry, low) for entry in value]


@dataclass(frozen=True)
class Framing:
    window: int
    hops: tuple[int, ...] = ()
    """From each frame's start to the next, over and over. A sliding window has none."""
    skip: int = 0

    @classmethod
    def sliding(cls, window: object) -> "Framing":
        return cls(options.whole("window", window, 0, MAX_WINDOW))

    @classmethod
    def frames(cls, window: object, hop: object, skip: object, cyclic: bool) -> "Framing":
        """Frame k starts `skip[k]` after the sum of the first k of `hop`."""
        length, skips = (
            options.whole("window", window, 1, MAX_WINDOW),
            checked_lengths("skip", skip, 0),
        )
        if hop is not None:
            hops = checked_lengths("hop", hop, 1)
        else:
            hops = [length + prefix for prefix in skips] if _is_list(skip) else [length]
        count = max(len(hops), len(skips))
        if {len(hops), len(skips)} - {1, count}:
            raise ValueError(
                f"hop and skip must be lists of one length, not of {len(hops)} and {len(skips)}"
            )
        hops, skips = hops * (count // len(hops)), skips * (count // len(skips))
        steps = tuple(hops[k] - skips[k] + skips[(k + 1) % count] for k in range(count))
        if min(steps) < 1:
            raise ValueError("hop must be long enough for each frame to start after the one before")
        if cyclic and min(steps) < length:
            raise ValueError(f"hop must be at least the window ({length}) for cyclic frames")
        return cls(length, steps, skips[0])

    @property
    def closest_results(self) -> int:
        """No two results lie fewer samples apart than this, even across a restart."""
        return min(*self.hops, self.skip + self.window) if self.hops else 1

    def results(self, samples: int) -> int:
        """How many results a stream of this length gives."""
        if not self.hops:
            return samples
        if (latest_start := samples - self.skip - self.window) < 0:
            return 0
        rounds, rest = divmod(latest_start, sum(self.hops))
        return rounds * len(self.hops) + 1 + sum(at <= rest for at in accumulate(self.hops))

    def over_rows(self, length: int) -> "Framing":
        """Return the framing that finds the same frames in rows of this length, laid end to end."""
        hops = tuple(islice(cycle(self.hops), self.results(length) - 1))
        return Framing(self.window, (*hops, length - sum(hops)), self.skip)

    def configure(self, meter: Meter) -> None:
        meter.configure(self.window, self.hops, self.skip)
