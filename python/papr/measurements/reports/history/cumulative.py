"""From an analyzer's cumulative rows to rows that each cover only their own interval."""

from collections.abc import Iterable, Iterator

import numpy as np

from .numbers import UNROUNDED_DB, rounding_step
from .row import NO_ROWS, Mask, Rows

_ROUNDED_COUNT = 1e11
"""Excel saves only six digits of such a count."""
_NOISE = 1e-13
"""A smaller change of the energy is an error of rounding."""


def _peak_rise_db(old: Rows, new: Rows) -> Rows:
    return (new["peak_db"] - new["offset_db"]) - (old["peak_db"] - old["offset_db"])


def _has_same_peak(old: Rows, new: Rows) -> Mask:
    # Behind a filter, the last samples of a report change a little when more have come.
    return (new["peak_index"] == old["peak_index"]) & (np.abs(_peak_rise_db(old, new)) < 0.01)


def _continues(old: Rows, new: Rows) -> Mask:
    """Whether `new` includes the samples of `old`. No column says so, and each run starts at 0."""
    length, old_length = new["total_samples"], old["total_samples"]
    has_same_peak = _has_same_peak(old, new)
    elapsed = new["at"] - old["at"] + new["time_step"]
    is_too_long_for_new_run = length / new["sample_rate"] > 2 * elapsed + 1

    is_ungated = (new["samples"] == length) & (old["samples"] == old_length)
    is_other_signal = (_peak_rise_db(old, new) < -1) | (
        is_ungated & (new["energy"] < 0.75 * old["energy"])
    )
    is_other_signal |= (new["peak_index"] != old["peak_index"]) & (
        is_ungated & (new["peak_index"] < new["sample_offset"] + old_length / 2)
    )
    grows = (length > old_length) & (is_too_long_for_new_run | ~is_other_signal)

    # The clock was set back, so two rows have changed places; or the counts are rounded.
    stays = has_same_peak & (is_too_long_for_new_run | (length < old_length))
    stays = (stays | (length >= _ROUNDED_COUNT)) & (np.abs(length / old_length - 1) < 0.1)
    return (new["sample_offset"] == old["sample_offset"]) & (grows | stays)


def _difference(old: Rows, new: Rows) -> Rows:
    """A gate can take samples back, so a difference can be negative. The sums are still right."""
    rows = new.copy()
    for name in ("total_samples", "samples", "lost", "energy"):
        rows[name] -= old[name]
    rows["sample_offset"] += old["total_samples"]
    rows["energy"][np.abs(rows["energy"]) < _NOISE * new["energy"]] = 0
    is_measured = (rows["samples"] > 0) & (rows["energy"] > 0)
    with np.errstate(all="ignore"):
        average_db = 10 * np.log10(rows["energy"] / rows["samples"]) + rows["offset_db"]
    rows["average_db"] = np.where(is_measured, average_db, np.nan)
    rows["is_difference"] = True
    rows["is_rounded_difference"] = (rounding_step(new["average_db"]) > UNROUNDED_DB) & (
        new["average_db"] != old["average_db"]
    )
    rows["has_earlier_peak"] = _has_same_peak(old, new) | (_peak_rise_db(old, new) <= 0)
    return rows


def as_intervals(batches: Iterable[Rows]) -> Iterator[Rows]:
    """Rows that have `started_at` are never cumulative."""
    last = NO_ROWS
    for rows in batches:
        places = np.flatnonzero(np.isnan(rows["started_at"]))
        chain = np.concatenate([last, rows.take(places)])
        old, new, last = chain[:-1], chain[1:], chain[-1:]
        found = np.flatnonzero(_continues(old, new))
        rows[places[len(places) - len(new) + found]] = _difference(old.take(found), new.take(found))
        yield rows
