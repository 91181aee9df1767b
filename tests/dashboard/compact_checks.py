"""The compact view. `test_dashboard.py` runs this on a virtual screen."""

import numpy as np
import pytest

from support import graphs
from support.qt import QTest, QtGui, QtWidgets
from support.reference import assert_db, db

QUARTER = np.tile([0.5, 0, 0, 0], 500)
QUIET = np.full(500, 0.01)


@pytest.fixture
def compact(rig):
    return lambda **options: rig(view="compact", **options)


def shows(rig, *numbers, input=0):
    def is_shown():
        QTest.qWait(10)
        return tuple(label.text() for label in rig.panel.numbers[input]) == numbers

    graphs.wait_for(is_shown, 15)


def test_the_numbers_and_the_bar_of_two_inputs(compact, backend):
    rig = compact(labels=["<b>in</b>", "out"], offset_db=30, unit="dBm", backend=backend)
    rig.feed(QUARTER, np.full(2000, 0.1))
    shows(rig, "6.02", "23.98", "17.96")
    shows(rig, "0.00", "10.00", "10.00", input=1)
    rig.shows("<b>in</b>", "Peak dBm", "no clipping")
    bar = rig.panel.bars[0]
    assert_db([bar.average_db, bar.marker_db], 30 + db(np.array([0.0625, 0.25])))
    image = bar.grab().toImage()
    row = [image.pixelColor(x, bar.height() // 2) for x in range(bar.width())]
    for colour, level_db in ((bar.theme.traces[0], 17.96), (bar.theme.text, 23.98)):
        end = max(x for x, found in enumerate(row) if found == QtGui.QColor(colour))
        assert end == pytest.approx(14 + (level_db + 30) / 60 * (bar.width() - 28), abs=2)
    assert not rig.sink._streams[0].statistics.bands[0].excerpts
    assert not rig.sink._displayed[0].frames.take(256)


@pytest.mark.parametrize("inputs", [1, 2, 3, 4])
def test_it_fits_600_by_130(compact, inputs):
    rig = compact(labels=["W" * 50] * inputs, title="W" * 99, unit="W" * 16, offset_db=-100)
    rig.feed(*[QUARTER * 2] * inputs)
    shows(rig, "6.02", "-100.00", "-106.02")
    for size in (rig.panel.minimumSizeHint(), rig.panel.size()):
        assert size.width() <= 600 and size.height() <= 130
    for label in rig.panel.findChildren(QtWidgets.QLabel):
        assert label.fontMetrics().horizontalAdvance(label.text()) <= label.width()


def test_one_sample_between_two_updates_is_held_until_the_reset(compact):
    rig = compact(peak_hold=600)
    x = np.tile(QUIET, 100)
    x[777] = 1
    rig.feed(x)
    average_db = db(np.mean(x**2))
    shows(rig, f"{-average_db:.2f}", "0.00", f"{average_db:.2f}")
    rig.shows("1 clipped")
    assert rig.panel.bars[0].marker_db == 0
    rig.click("Reset")
    shows(rig, *"\u2013" * 3)
    rig.shows("no clipping")


def test_the_marker_falls_after_the_hold_time(compact):
    rig = compact(peak_hold=0.05, peak_decay=1000)
    rig.feed(QUARTER)
    shows(rig, "6.02", "-6.02", "-12.04")

    def has_fallen():
        rig.feed(QUIET)
        QTest.qWait(20)
        return abs(rig.panel.bars[0].marker_db + 40) < 1e-3

    graphs.wait_for(has_fallen)
    shows(rig, "0.00", "-40.00", "-40.00")


@pytest.mark.parametrize("interval", [0, 100_000])
def test_an_unfinished_interval_is_shown(compact, interval):
    rig = compact(interval=interval, clip_level=None)
    rig.feed(100 * QUARTER)
    shows(rig, "6.02", "33.98", "27.96")
    rig.shows("no full scale")
    assert rig.panel.bars[0].span == (-20, 40)


def test_silence(compact):
    rig = compact()
    rig.feed(0 * QUARTER)
    shows(rig, "0.00", "-300.00", "-300.00")
