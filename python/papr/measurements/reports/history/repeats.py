"""Rows that repeat others: copies of a log, and the peak recorder's second message."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from .numbers import rounding_step
from .row import NO_ROWS, Rows, end_sample, in_order, is_of_recorder

_SAME_TIME = 0.05
"""Two report sinks write one message to their files within so many seconds."""
_REACH = 120.0
"""The most seconds between a row and its repeat."""
_LEAST_HELD, _MOST_HELD = 1 << 10, 1 << 15


def in_windows(clean: Callable[[Rows], Rows], batches: Iterable[Rows]) -> Iterator[Rows]:
    """Apply `clean` so that it sees each row together with those near it in time."""
    held = NO_ROWS
    for batch in filter(len, batches):
        held = clean(np.concatenate([held, batch]))
        near = len(held) - int(np.searchsorted(held["at"], held["at"][-1] - _REACH))
        ready = len(held) - min(max(near, _LEAST_HELD), _MOST_HELD)
        if ready >= _LEAST_HELD:
            yield held[:ready]
            held = held[ready:]
    if len(held):
        yield held


def without_copies(rows: Rows) -> Rows:
    """A copy has the same samples, the same peak and the same time. A replay has another time."""
    keys = [rows[name] for name in ("total_samples", "sample_offset", "setting")]
    keys.insert(0, np.nan_to_num(rows["peak_index"]))
    order = np.lexsort((rows["at"], *keys))
    pairs = np.flatnonzero(np.all([np.diff(key[order]) == 0 for key in keys], axis=0))
    if not len(pairs):
        return rows
    a, b = rows.take(order[pairs]), rows.take(order[pairs + 1])
    apart = np.abs(b["started_at"] - a["started_at"])
    apart = np.where(np.isnan(apart), b["at"] - a["at"], apart)
    rounding = np.maximum(a["time_step"], b["time_step"]) - 1e-4
    is_copy = apart < np.maximum(np.where(a["file"] == b["file"], 1e-4, _SAME_TIME), rounding)
    step_db = np.maximum(rounding_step(a["peak_db"]), rounding_step(b["peak_db"]))
    is_copy &= ~(np.abs(a["peak_db"] - b["peak_db"]) > step_db)

    is_first = np.ones(len(rows), bool)
    is_first[pairs[is_copy] + 1] = False
    rows, firsts = rows.take(order), np.flatnonzero(is_first)
    # Keep the most exact of each group, with all that any of them knows.
    faults = rounding_step(rows["peak_db"]), is_of_recorder(rows), rows["time_step"]
    kept = rows.take(np.lexsort((*faults, np.cumsum(is_first)))[firsts])
    for name in ("recording", "alarms"):
        kept[name] = np.maximum.reduceat(rows[name], firsts)
    known = np.fmax.reduceat(rows["peak_at"], firsts)
    kept["peak_at"] = np.where(np.isnan(kept["peak_at"]), known, kept["peak_at"])
    return in_order(kept)


def with_recordings_joined(rows: Rows) -> Rows:
    """Move each recording to the report sink's row that has the sample of its peak.

    That row can be the recorder's own report, or a longer one of an analyzer.
    """
    is_extra = is_of_recorder(rows) & np.isfinite(rows["started_at"])
    extras, hosts = np.flatnonzero(is_extra), np.flatnonzero(np.isnan(rows["started_at"]))
    if not (len(extras) and len(hosts)):
        return rows
    extras = extras[np.argsort(rows["peak_db"][extras])]  # In one row, the highest comes last.
    extra = rows.take(extras)
    # Each run counts its samples from 0. With `bases`, the count goes on through all runs.
    firsts, ends = rows["sample_offset"][hosts], end_sample(rows)[hosts]
    bases = np.cumsum(np.append(0, np.where(firsts[1:] < ends[:-1], ends[:-1], 0)))
    following = np.searchsorted(hosts, extras)
    found: NDArray[np.intp] = np.full(len(extras), -1)
    for neighbor in (np.minimum(following, len(hosts) - 1), np.maximum(following - 1, 0)):
        place = bases[neighbor] + extra["peak_index"]
        at = np.maximum(np.searchsorted(bases + firsts, place, "right") - 1, 0)
        host = rows.take(hosts[at])
        fits = (firsts[at] <= extra["peak_index"]) & (extra["peak_index"] < ends[at])
        fits &= host["setting"] == extra["setting"]
        reach = _REACH + host["total_samples"] / extra["sample_rate"]
        found = np.where(fits & ~(np.abs(host["at"] - extra["at"]) > reach), hosts[at], found)

    host = rows.take(found)
    is_its_peak = host["has_earlier_peak"] | (host["peak_index"] == extra["peak_index"])
    gives = (found >= 0) & is_its_peak
    for name in ("recording", "peak_at", "peak_index", "peak_db"):
        rows[name][found[gives]] = extra[name][gives]
    rows["has_earlier_peak"][found[gives]] = False
    return np.delete(rows, extras[found >= 0])
