"""Drives the dashboard with the mouse. `test_dashboard.py` runs this on a virtual screen."""

import csv
import gc
import json
import weakref
from datetime import datetime, timezone

import numpy as np
import pytest
from gnuradio import papr

from support import graphs, reference, signals
from support.dashboard_rig import APPLICATION
from support.qt import QtCore, QTest, QtGui, QtWidgets
from support.reference import assert_db, db

LABELS = ["<b>in</b>", "=out"]
QUARTER = np.tile([0.5, 0, 0, 0], 500)


def test_readouts_table_and_curves_of_two_inputs(rig, backend):
    rig = rig(labels=LABELS, title="<i>amp</i>", backend=backend)
    rig.feed(QUARTER, np.full(2000, 0.1))
    rig.shows(
        "2,000 samples",
        "6.02 dB",
        "-6.02 dBFS",
        "-12.04 dBFS",
        "-20.00 dBFS",
        *LABELS,
        "<i>amp</i>",
    )
    assert {label.textFormat() for label in rig.panel.findChildren(QtWidgets.QLabel)} == {
        QtCore.Qt.TextFormat.PlainText
    }
    assert [label.text() for label in rig.panel._table.columns[0][1:4]] == [
        "6.02 dB",
        "6.02 dB",
        "\u2013",
    ]
    gains = [[label.text() for label in cells] for cells in rig.panel._table.gains]
    assert gains == [["6.02 dB", "2"], ["20.00 dB", "10"]]
    levels, logarithms = rig.panel._ccdf.curves[0].getData()
    assert np.allclose(10 ** logarithms[levels < 6], 0.25)
    assert (logarithms[levels > 6.1] < -6).all()
    times, ratios = rig.panel._ratios.curves[0][0].getData()
    assert list(times) == [0.5, 1, 1.5, 2]
    assert_db(ratios, db(4))
    assert_db([curve.getData()[1][0] for curve in rig.panel._powers.curves[0]], db([0.25, 0.0625]))
    graphs.wait_for(lambda: len(rig.messages()) == 8)
    assert sorted(m["label"] for m in rig.messages()) == sorted(4 * LABELS)


def test_the_clipping_light_and_reset(rig):
    rig = rig()
    rig.shows("no clipping", "0 samples")
    rig.feed([1, 1, 0])
    rig.shows("CLIPPING")
    rig.shows("2 clipped")
    rig.click("Reset")
    assert {"no clipping", "0 samples"} <= set(rig.texts())
    assert rig.sink.report().samples == 0


def test_the_light_claims_nothing_where_clipping_is_not_counted(rig):
    rig = rig(clip_level=None)
    rig.feed([5, 5, 0])
    rig.shows("no full scale", "3 samples")
    assert "no clipping" not in rig.texts()


def test_pause_freezes_the_display_and_not_the_measurement(rig):
    rig = rig()
    rig.click("Pause")
    rig.feed(QUARTER)
    QTest.qWait(100)
    assert "0 samples, paused" in rig.texts()
    assert rig.sink.report().samples == 2000
    rig.click("Pause")
    rig.shows("2,000 samples")


def test_a_held_trace_outlasts_a_reset(rig):
    rig = rig()
    rig.feed(QUARTER)
    rig.shows("2,000 samples")
    rig.click("Hold")
    rig.click("Reset")
    rig.feed(np.full(1000, 0.1))
    rig.shows("1,000 samples", "held", "6.02 dB")
    assert 10 ** rig.panel._ccdf.held[0].getData()[1][10] == pytest.approx(0.25)
    rig.click("Hold")
    assert "held" not in rig.texts()
    assert not len(rig.panel._ccdf.held[0].getData()[0])


def test_the_cursor(rig):
    rig = rig()
    rig.feed(QUARTER)
    rig.shows("2,000 samples")
    plot = rig.panel._ccdf
    point = plot.mapFromScene(plot.getViewBox().mapViewToScene(QtCore.QPointF(3, -2)))
    move = QtGui.QMouseEvent(
        QtCore.QEvent.Type.MouseMove,
        QtCore.QPointF(point),
        QtCore.QPointF(plot.viewport().mapToGlobal(point)),
        QtCore.Qt.MouseButton.NoButton,
        QtCore.Qt.MouseButton.NoButton,
        QtCore.Qt.KeyboardModifier.NoModifier,
    )
    QtWidgets.QApplication.sendEvent(plot.viewport(), move)
    assert plot.cursor_db == pytest.approx(3, abs=0.05)
    rig.shows(f"signal 25 %, Gaussian {100 * np.exp(-(10 ** (plot.cursor_db / 10))):.3g} %")


def test_the_per_symbol_ccdf(rig):
    rig = rig(symbol_length=64, cyclic_prefix=16, oversample=4)
    symbols = signals.ofdm_symbols(200, 64)
    rig.feed(np.hstack([9 * symbols[:, -16:], symbols]).ravel())
    rig.shows("200 symbols", "OFDM theory")
    expected = reference.level_db(
        reference.power(reference.upsampled(symbols, 4)).max(axis=1), 0.1, 1
    )
    assert_db(rig.panel._table.columns[0][1].text().split()[0], expected, reference.LEVEL_DB)


def test_themes_and_png(rig, tmp_path):
    rig, lightness = rig(theme="light"), []
    for name in ("light", "dark"):
        rig.save("PNG", tmp_path / name)
        picture = QtGui.QImage(str(tmp_path / f"{name}.png"))
        assert picture.size() == rig.panel.size()
        lightness.append(picture.pixelColor(2, 2).lightness())
        rig.click("Dark")
    assert lightness[0] > 200 > 50 > lightness[1]


def test_csv(rig, tmp_path):
    rig = rig(labels=LABELS)
    rig.feed(QUARTER, QUARTER)
    rig.shows("2,000 samples")
    rig.save("CSV", tmp_path / "a.csv")
    rig.shows("Saved")
    with (tmp_path / "a.csv").open() as file:
        values = {tuple(row[:3]): row[3] for row in csv.reader(file)}
    assert_db([values["report", "'=out", "papr_db"], values["papr_db", LABELS[0], "2.0"]], db(4))
    assert float(values["ccdf", LABELS[0], "3.0"]) == 0.25
    assert float(values["theory_ccdf", "Gaussian", "0.0"]) == pytest.approx(np.exp(-1))


def test_a_file_that_cannot_be_saved(rig):
    rig = rig()
    rig.save("CSV", "/proc/a.csv")
    rig.shows("Not saved")


def test_samples_flow_while_the_display_is_stuck(rig):
    rig = rig()
    rig.feed(np.zeros(2_000_000))  # This thread, which draws, handles no event meanwhile.
    assert "0 samples" in rig.texts()
    rig.shows("2,000,000 samples", "-300.00 dBFS")


def test_levels_are_in_the_calibrated_unit(rig):
    rig = rig(offset_db=-30, unit="<i>dBm", gate_db=-20)
    rig.feed(np.tile(np.repeat([0, 0.5], 500), 4))
    rig.shows("4,000 samples", "now -36.02 <i>dBm", "gate -50 <i>dBm")
    assert not any("dBFS" in text for text in rig.texts())
    assert rig.axes("_powers") == ("", "power (&lt;i&gt;dBm)")
    assert rig.axes("_ratios") == ("time (s)", "PAPR (dB)")
    assert rig.panel._spectrum.plot.getAxis("left").labelText == "power (&lt;i&gt;dBm)"


@pytest.mark.parametrize("inputs", [1, 2, 3, 4])
def test_it_fits_a_small_screen(rig, inputs):
    rig = rig(labels=["the output of the last stage, before the filter"] * inputs)
    rig.feed(*[QUARTER] * inputs)
    rig.shows("2,000 samples")
    rig.click("Hold")
    rig.shows("held")
    assert rig.panel.width() <= 1366 - 40
    assert rig.panel.height() <= 768 - 100


class Collector(QtCore.QObject):
    def eventFilter(self, watched, event):
        if event.type() in (QtCore.QEvent.Type.Paint, QtCore.QEvent.Type.Timer):
            gc.collect(1)
        return False


def test_a_panel_without_a_name_lives_until_qt_deletes_it():
    """Collected while Qt hands it an event, it would crash the program."""
    collector = Collector()
    gc.disable()
    try:
        panel = papr.dashboard_c(update_time=0.02).widget()
        panel.show()
        assert QTest.qWaitForWindowExposed(panel)
        panel = weakref.ref(panel)
        APPLICATION.installEventFilter(collector)
        QTest.qWait(100)
    finally:
        APPLICATION.removeEventFilter(collector)
        gc.enable()
    gc.collect()
    assert panel().isVisible()
    panel().deleteLater()
    graphs.wait_for(lambda: QTest.qWait(10) or (gc.collect(), panel())[1] is None, 10)


def test_a_deleted_panel_is_made_anew():
    sink = papr.dashboard_c(title="again")
    sink.widget().deleteLater()
    QTest.qWait(10)
    assert sink.widget().windowTitle() == "PAPR: again"


def test_the_highest_peak_is_shown_dated_and_saved(rig, tmp_path):
    rig, quiet = rig(labels=["in", "out"], sample_rate=1e6, interval=30_000), np.full(90_000, 0.01)
    rig.shows("No peak yet")
    rig.click("Peak")
    rig.shows("no peak to save")
    x, before = quiet.astype(np.complex64), datetime.now(timezone.utc)
    x[10_000], x[59_900:60_100], x[59_990] = 0.3, 0.1, 0.5j
    rig.feed(quiet, x)
    view = rig.panel._peak
    view._choice.setCurrentIndex(1)
    graphs.wait_for(lambda: QTest.qWait(10) or view.trace.total.samples == 90_000)
    times, powers = view.plot.curve.getData()
    assert view.plot.getAxis("bottom").labelText == "time from the peak (\u00b5s)"
    assert np.allclose(times, np.arange(-500, 501))
    assert_db(powers, db(reference.power(x[59_490:60_491])))

    for _ in range(2):
        rig.save("Peak", tmp_path / "spike")
    for name in ("spike", "spike_2"):
        assert papr.load(tmp_path / f"{name}.sigmf-meta").samples.tobytes() == bytes(
            x[49_990:69_990]
        )
    report = json.loads((tmp_path / "spike.sigmf-meta").read_text())["global"]["papr:report"]
    peak_at = datetime.fromisoformat(report["peak_at"])
    assert (report["label"], -0.1 < (peak_at - before).total_seconds() < 30) == ("out", True)
    rig.shows(f"{peak_at:%H:%M:%S}")
    rig.save("Peak", "/proc/spike")
    rig.shows("Not saved")
    rig.click("Reset")
    rig.shows("No peak yet")
    assert len(view.plot.curve.getData()[0]) == 0


def test_a_peak_that_the_filter_still_holds_is_not_drawn(rig):
    rig, x = rig(sample_rate=1e6, interval=100, band=(0, 200e3)), 0.01 * signals.noise(1200)
    x[600] = 1
    for piece in np.split(x, 24):
        rig.feed(piece)
        rig.panel._refresh()
    assert_db(np.nanmax(rig.panel._peak.plot.curve.getData()[1]), rig.sink.report().peak_db, 0.01)
