"""The marker and the numbers of the compact view, on a clock that the test sets."""

import math

import pytest
from gnuradio.papr.dashboard.peak_hold import Part, PeakHold

from support.reference import assert_db, db

QUIET, LOUD, NOTHING = Part(100, 1e-2, 1e-4), Part(100, 2.0, 1.0), Part()


def after(hold, now, *intervals):
    for interval in intervals:
        hold.add(interval)
    return hold.update(now, NOTHING)


def test_hold_and_decay():
    hold = PeakHold(1.05, 20)
    bar, marker, recent = after(hold, 50, QUIET, LOUD, QUIET)
    assert_db([bar, marker, recent.peak_db], [db(2.02 / 300), 0, 0])
    for step in range(1, 40):
        bar, marker, recent = after(hold, 50 + step / 10, QUIET)
        assert_db([bar, marker], [-40, max(-40, min(0, -2 * (step - 10)))])
        average = (2.02 + step / 100) / (300 + 100 * step) if step <= 10 else 1e-4
        assert_db([recent.peak_db, recent.average_db], [0 if step <= 10 else -40, db(average)])


def test_all_stands_still_without_samples():
    hold = PeakHold(1, 20)
    assert after(hold, 50, LOUD) == after(hold, 99)


@pytest.mark.parametrize("seconds", [0, 1])
def test_behind_a_gate_the_numbers_of_the_last_burst_stay(seconds):
    hold = PeakHold(seconds, 20)
    assert after(hold, 50, LOUD)[1] == 0
    bar, marker, recent = after(hold, 60, NOTHING)
    assert (bar, recent) == (-math.inf, LOUD) and marker < -100
    assert after(hold, 61, QUIET)[2] == QUIET
