"""The histogram of powers, whose bins `constants.BIN_SHIFT` explains."""

import numpy as np

from .constants import BIN_SHIFT, Counts, Floats


def add_to_bins(counts: Counts, powers: Floats) -> None:
    if len(powers):
        bins = powers.view(np.int32) >> BIN_SHIFT
        found = np.bincount(bins - (lowest := bins.min()))
        counts[lowest : lowest + len(found)] += found
