"""The EVM within the bursts."""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...inputs.samples import chunks
from ...inputs.statistics_options import StatisticsOptions
from ..conditioning.chain import Conditioning
from ..conditioning.prescan import prescan
from ..conditioning.spans import listed
from .alignment import Alignment, gain_and_errors


def gated_evm(
    found: Alignment, x: NDArray[Any], options: StatisticsOptions, start: int, ratio: float
) -> float | None:
    """Of the samples that the gate keeps of x, which is the reference from the sample `start` on.

    `ratio` is that of the two rates. It is None if the gate keeps none.
    """
    options = options.fitted(x.dtype.kind == "c")
    read, track = partial(chunks, x, backend=options.backend), found.course.track
    is_idle = np.ones(len(found.output), bool)
    for piece in Conditioning(options, prescan(options, read)).all_of(read()):
        places = track.delay + (start + piece.spans) * ratio * (1 + track.clock) - found.first
        for first, stop in listed(np.rint(places).clip(0).astype(np.int64)):
            is_idle[first:stop] = False
        start += piece.length
    unusable = is_idle if found.unusable is None else is_idle | found.unusable
    signal, error = gain_and_errors(found.reference, found.output, unusable)[1].sum(axis=1)
    return math.sqrt(error / signal) if signal else None
