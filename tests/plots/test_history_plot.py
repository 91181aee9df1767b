"""What `gr_papr history --plot` draws."""

import numpy as np
import pytest
from gnuradio.papr.cli.main import main
from gnuradio.papr.plots import figure

from support.logs import START, as_csv, average_db, row
from support.reference import assert_db

pytest.importorskip("matplotlib")
DAY, MINUTES = 86_400, 600


@pytest.fixture
def drawn(tmp_path, monkeypatch):
    def draw(rows):
        figures = []
        monkeypatch.setattr(figure, "save_figure", lambda made, path: figures.append(made))
        (log := tmp_path / "log").write_text(as_csv(rows))
        assert main(["history", str(log), "--plot", str(tmp_path / "a.png")]) == 0
        return figures[0].axes

    return draw


def seconds(days):
    return np.asarray(days) * DAY - START


def spans(axes, name):
    (found,) = (each for each in axes.collections if each.get_label() == name)
    return [seconds(path.get_extents().intervalx) for path in found.get_paths()]


def test_a_month_shows_each_spike_its_alarm_and_a_short_gap(drawn):
    rows = [row(start, seconds=MINUTES) for start in range(0, 30 * DAY, MINUTES)]
    spikes = {500: -3.0, 2000: -9.0, 4001: -15.0}
    for index, level in spikes.items():
        rows[index] |= {"peak_db": level, "alarms": ["peak_db>-18"]}
    del rows[3000]
    power, ratio = drawn(rows)
    peak, average = power.lines[:2]
    times, step = [MINUTES * (index + 0.5) for index in spikes], 30 * DAY / 1000
    for line, usual, offset in ((peak, -20, 0), (ratio.lines[0], 10, 30)):
        x, y = line.get_data()
        assert_db(y[y > usual], np.add(list(spikes.values()), offset))
        np.testing.assert_allclose(seconds(x[y > usual]), times, atol=step / 2)
    assert_db(average.get_ydata(), -30)
    assert power.get_ylim()[1] > -3
    np.testing.assert_allclose(spans(power, "gap"), [[3000 * MINUTES, 3001 * MINUTES]], atol=0.01)
    assert all(a < t < b for (a, b), t in zip(spans(power, "alarm"), times, strict=True))


def test_a_step_has_the_average_power_of_its_rows(drawn):
    rows = [row(n, -10 - 20 * (n % 2), 0) for n in range(2000)]
    assert_db(drawn(rows)[0].lines[1].get_ydata(), average_db(rows))


def test_labels_stay_text_and_each_setting_is_named(tmp_path):
    rows = [row(n, label="$a^$", radio_gain_db=10.0 * (n // 5)) for n in range(10)]
    (log := tmp_path / "log").write_text(as_csv(rows))
    assert main(["history", str(log), "--plot", str(plot := tmp_path / "a.svg")]) == 0
    assert all(text in plot.read_text() for text in ("$a^$", "gain 0 dB", "gain 10 dB"))
