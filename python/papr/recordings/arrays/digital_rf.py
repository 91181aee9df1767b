"""What one file of Digital RF says beside its samples: their rate, and where some are missing."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...kernels.constants import Samples
from ..recording import Recording, number_or_none


def _gaps(index: Any) -> list[tuple[int, int]]:
    """Each row has the start of a stretch: in samples since 1970, and in the file."""
    steps = np.diff(rows := index[...].astype(np.int64), axis=0)
    gaps = zip(rows[1:, 1].tolist(), (steps[:, 0] - steps[:, 1]).tolist(), strict=True)
    return [(at, lost) for at, lost in gaps if lost > 0]


def as_digital_rf(stored: Recording, data: Any, index: Any) -> Recording:
    """A continuous recording has NaN or the lowest integer where nothing was written.

    That is so before its start and after its end, since all its files cover equal times.
    """
    fill = data.fillvalue.item()
    fill = complex(*fill) if isinstance(fill, tuple) else fill

    def reader(channel: int, start: int) -> Iterator[Samples]:
        for piece in stored.reader(channel, start):
            yield np.where(piece == fill, np.float32("nan"), piece)

    numerator = float(data.attrs["sample_rate_numerator"].item())
    denominator = float(data.attrs["sample_rate_denominator"].item())
    return replace(
        stored,
        name="rf_data",
        reader=reader if fill.real < 0 and not data.chunks else stored.reader,
        sample_rate=number_or_none(numerator / denominator, 0),
        gaps=_gaps(index) if index else [],
    )
