"""Numbers as a log has them, or as a spreadsheet has written them again."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

UNROUNDED_DB = 1e-5
_GROUPED = {
    False: re.compile(r"-?[1-9]\d{0,2}(?:([,'\s])\d{3})+(?:\.\d*)?"),
    True: re.compile(r"-?[1-9]\d{0,2}(?:([.'\s])\d{3})+(?:,\d*)?"),
}
"""Digits in groups of three, by whether the decimal mark is a comma."""


def number(cell: str, has_decimal_comma: bool) -> float:
    """Return NaN for a cell that is empty or is not a number."""
    cell = cell.strip().replace("\u2212", "-")
    if match := _GROUPED[has_decimal_comma].fullmatch(cell):
        cell = cell.replace(match[1], "")
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


def numbers(cells: Sequence[str], has_decimal_comma: bool) -> Floats:
    with suppress(ValueError):  # The plain way is five times as fast.
        if not has_decimal_comma:
            return np.array([float(cell) if cell else math.nan for cell in cells])
    return np.array([number(cell, has_decimal_comma) for cell in cells])


def rounding_step(levels_db: Floats) -> Floats:
    """Return the step to which each level seems to be rounded, from 1 down to `UNROUNDED_DB`."""
    steps = np.full(len(levels_db), UNROUNDED_DB)
    for decimals in (4, 3, 2, 1, 0):
        steps[np.round(levels_db, decimals) == levels_db] = 10.0**-decimals
    return steps
