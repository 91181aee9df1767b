"""The rows of logs as arrays, which each step of the history takes and gives."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

ROW = np.dtype(
    [
        # Columns of the log. An empty cell is NaN. Times are seconds since 1970.
        ("started_at", "f8"),
        ("peak_at", "f8"),
        ("sample_offset", "f8"),
        ("total_samples", "f8"),
        ("samples", "f8"),
        ("lost", "f8"),
        ("peak_index", "f8"),
        ("average_db", "f8"),
        ("peak_db", "f8"),
        ("offset_db", "f8"),
        ("sample_rate", "f8"),
        # The numbers under which `Logs` keeps these. 0 is no recording, and no alarm.
        ("recording", "i8"),
        ("alarms", "i4"),
        ("setting", "i4"),
        # About the end of the row: `logged_at`, if it has that. Rows are sorted by it.
        ("at", "f8"),
        ("time_step", "f8"),  # To which a spreadsheet has rounded the times.
        ("energy", "f8"),  # The sum of the powers, without `offset_db`.
        ("file", "i4"),  # Counts the logs.
        # From `cumulative.py`.
        ("is_difference", "?"),
        ("is_rounded_difference", "?"),
        ("has_earlier_peak", "?"),  # Then the row's own peak is not known, and is not higher.
        # From `timing.py`.
        ("start", "f8"),
        ("seconds", "f8"),
    ],
    align=True,
)

Rows = NDArray[Any]
Mask = NDArray[np.bool_]

NO_ROWS: Rows = np.zeros(0, ROW)


def end_sample(rows: Rows) -> NDArray[np.float64]:
    return rows["sample_offset"] + rows["total_samples"]


def in_order(rows: Rows) -> Rows:
    """A fast flowgraph logs many rows in one millisecond."""
    return rows.take(np.lexsort((end_sample(rows), rows["at"])))


def is_of_recorder(rows: Rows) -> Mask:
    """Of the port `recording` of the peak recorder. `monitor` records only during an alarm."""
    return (rows["recording"] > 0) & (rows["alarms"] == 0)


def is_of_monitor(rows: Rows) -> Mask:
    """Of a `monitor` that has clock times and alarms."""
    return (rows["alarms"] > 0) | (np.isfinite(rows["started_at"]) & ~is_of_recorder(rows))


def has_peak(rows: Rows) -> Mask:
    return np.isfinite(rows["peak_db"]) & ~rows["has_earlier_peak"]


def papr_db(rows: Rows) -> NDArray[np.float64]:
    """NaN where it is not known."""
    is_known = has_peak(rows) & ~rows["is_rounded_difference"]
    return np.where(is_known, np.maximum(rows["peak_db"] - rows["average_db"], 0), np.nan)
