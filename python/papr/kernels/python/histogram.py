"""The per-sample work of the statistics."""

import numpy as np

from ..constants import LOOK_AHEAD, LOOK_BACK, Codes, Counts, Floats, Samples, Spans
from ..dc_offset import less_dc
from ..histogram_bins import add_to_bins
from ..interface import Inspection, Tally
from .power import SURELY_VALID, decode, largest_part, valid_power
from .true_peak import powers_between

_NOTHING = 0, 0.0, 0.0, 0.0, -1.0, 0


def inspect(x: Samples, clip_level: float, threads: int = 1) -> Inspection:
    largest = largest_part(x)
    invalid = None if largest < SURELY_VALID else valid_power(x)[1]
    valid = x if invalid is None else x[~invalid]
    clipped = 0
    if invalid is not None or largest >= np.float32(clip_level):
        over = np.abs(valid.view(np.float32)) >= np.float32(clip_level)
        clipped = int(np.count_nonzero(over.view(np.uint16) if x.dtype.kind == "c" else over))
    total = valid.sum(dtype=np.complex128 if x.dtype.kind == "c" else np.float64)
    return len(x) - len(valid), clipped, complex(total)


def _put(power: Floats, store: Counts | Floats, row: int) -> None:
    if store.dtype.kind == "f":
        store[row * len(power) : (row + 1) * len(power)] = power
    else:
        add_to_bins(store, power)  # type: ignore[arg-type]


def _sum_and_cube_sum(power: Floats) -> tuple[float, float]:
    wide = power.astype(np.float64)
    return float(wide.sum()), float(np.einsum("i,i,i", wide, wide, wide))


def tally(
    x: Samples, dc: complex, spans: Spans, taps: Floats, store: Counts | Floats, threads: int
) -> Tally:
    if not len(spans):
        return _NOTHING
    x = less_dc(x, dc)
    first, stop = int(spans[0, 0]), int(spans[-1, 1])
    power, invalid = valid_power(x[first:stop])
    kept: slice | Counts = slice(None)
    if len(spans) > 1 or invalid is not None:
        lengths = np.diff(spans.ravel()).astype(np.intp)
        inside = np.repeat(np.arange(len(lengths)) % 2 == 0, lengths)
        kept = np.flatnonzero(inside if invalid is None else inside & ~invalid)
        power = power[kept]
    if not len(power):
        return _NOTHING
    _put(power, store, 0)
    highest, between_sum = power, 0.0
    power_sum, cube_sum = _sum_and_cube_sum(power)
    if len(taps):
        rows = powers_between(x[first - LOOK_BACK : stop + LOOK_AHEAD], taps)
        for row, between in enumerate(rows, 1):
            point = between[kept]
            point = np.where(np.isnan(point), power, point)
            _put(point, store, row)
            highest = np.maximum(highest, point)
            sums = _sum_and_cube_sum(point)
            between_sum, cube_sum = between_sum + sums[0], cube_sum + sums[1]
    best = int(highest.argmax())
    index = best if isinstance(kept, slice) else int(kept[best])
    return len(power), power_sum, between_sum, cube_sum, float(highest[best]), first + index


def inspect_and_tally(
    x: Samples, clip_level: float, store: Counts | Floats, threads: int
) -> tuple[Inspection, Tally]:
    return inspect(x, clip_level), tally(
        x, 0j, np.array([[0, len(x)]], np.int64), np.empty(0, np.float32), store, 1
    )


def inspect_and_tally_codes(
    codes: Codes, centre: float, clip_level: float, store: Counts | Floats
) -> tuple[Inspection, Tally]:
    decode(codes, centre, parts := np.empty(codes.shape, np.float32))
    x = parts.view(np.complex64) if codes.shape[1] == 2 else parts
    return inspect_and_tally(x.ravel(), clip_level, store, 1)
