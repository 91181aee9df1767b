"""Stretches of a stream, as rows of (start, stop)."""

from typing import Any

import numpy as np

from ...kernels.constants import Spans

NO_SPANS: Spans = np.empty((0, 2), np.int64)


def whole_span(length: int) -> Spans:
    return np.array([[0, length]], np.int64) if length else NO_SPANS


def within(spans: Spans, start: int, stop: int) -> Spans:
    """Return what lies of `spans` between `start` and `stop`."""
    cut = np.minimum(np.maximum(spans, start), stop)
    inside: Spans = cut[cut[:, 0] < cut[:, 1]]
    return inside


def listed(spans: Spans) -> list[list[int]]:
    rows: Any = spans.tolist()
    return rows
