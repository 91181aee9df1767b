"""The per-sample work of the statistics."""

import numpy as np

from ..constants import BIN_SHIFT, LOOK_AHEAD, LOOK_BACK, Counts, Floats, Samples, Spans
from .power import valid_power
from .true_peak import powers_between


def inspect(x: Samples, clip_level: float) -> tuple[int, int, complex]:
    invalid = valid_power(x)[1]
    valid = x if invalid is None else x[~invalid]
    rails = np.abs(valid.view(np.float32))
    clipped = 0
    if rails.max(initial=0) >= np.float32(clip_level):
        over = rails >= np.float32(clip_level)
        clipped = int(np.count_nonzero(over.view(np.uint16) if x.dtype.kind == "c" else over))
    total = valid.sum(dtype=np.complex128 if x.dtype.kind == "c" else np.float64)
    return len(x) - len(valid), clipped, complex(total)


def _count(power: Floats, counts: Counts) -> None:
    bins = power.view(np.int32) >> BIN_SHIFT
    lowest = bins.min()
    found = np.bincount(bins - lowest)
    counts[lowest : lowest + len(found)] += found


def tally(x: Samples, spans: Spans, taps: Floats, counts: Counts) -> tuple[int, float, float, int]:
    if not len(spans):
        return 0, 0.0, -1.0, 0
    first, stop = int(spans[0, 0]), int(spans[-1, 1])
    power, invalid = valid_power(x[first:stop])
    kept: slice | Counts = slice(None)
    if len(spans) > 1 or invalid is not None:
        lengths = np.diff(spans.ravel())
        inside = np.repeat(np.arange(len(lengths)) % 2 == 0, lengths)
        kept = np.flatnonzero(inside if invalid is None else inside & ~invalid)
        power = power[kept]
    if not len(power):
        return 0, 0.0, -1.0, 0
    _count(power, counts)
    highest = power
    if len(taps):
        for between in powers_between(x[first - LOOK_BACK : stop + LOOK_AHEAD], taps):
            point = between[kept]
            point = np.where(np.isnan(point), power, point)
            _count(point, counts)
            highest = np.maximum(highest, point)
    best = int(highest.argmax())
    index = best if isinstance(kept, slice) else int(kept[best])
    return len(power), float(power.sum(dtype=np.float64)), float(highest[best]), first + index
