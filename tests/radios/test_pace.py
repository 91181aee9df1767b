"""The check of a stream's rate, on made-up arrivals."""

import numpy as np
import pytest
from gnuradio.papr.radios.pace import Pace

LUMP = 131_072


def warnings(stated, actual, seconds=20, jitter=0.1, backlog=0.0, gap=0.0):
    """A radio's lumps, each up to `jitter` late, are read from `backlog` seconds on."""
    counts = np.arange(1, seconds * actual / LUMP) * LUMP
    made = counts / actual + gap * (counts / actual > seconds / 2)
    late = np.random.default_rng(0).uniform(0, jitter, len(made))
    pace, found = Pace(stated, 0), []
    for time, count in zip(np.maximum.accumulate(made + late).clip(backlog), counts, strict=True):
        pace.add(time, count)
        found.append(pace.warning() if pace.is_mature else None)
    return list(filter(None, [*found, pace.warning()]))


@pytest.mark.parametrize("rate", [250e3, 2.4e6, 20e6])
@pytest.mark.parametrize("backlog", [0, 3])
@pytest.mark.parametrize("seconds", [0.1, 2, 20])
def test_lumps_lateness_and_a_crystals_error_are_no_reason(rate, backlog, seconds):
    assert warnings(rate, rate * 1.0002, seconds, jitter=0.2, backlog=backlog) == []


@pytest.mark.parametrize(
    ("stated", "actual", "text"),
    [
        (500e3, 2.048e6, "at 2.05 MS/s, not 0.5 MS/s: unless"),
        (2.4e6, 2.048e6, "at 2.05 MS/s, not 2.4 MS/s: some are lost"),
        (2.4e6, 2.3e6, "at 2.3 MS/s"),
    ],
)
def test_another_rate_is_measured(stated, actual, text):
    assert text in warnings(stated, actual, jitter=0.01)[-1]


def test_one_gap_shows():
    assert "some are lost" in warnings(2.4e6, 2.4e6, gap=1)[-1]
