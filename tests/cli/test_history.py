"""The figures of `gr_papr history`."""

import json

import numpy as np
import pytest

from support.logs import RATE, RELEASES, as_csv, as_json, average_db, clock, night, row
from support.reference import assert_db, db

EXACT = 1e-9


def summaries(done):
    return list(map(json.loads, done.stdout.splitlines()))


def test_the_average_is_in_power_and_weighted_by_samples(history):
    rows = [row(0, -10, 0, samples=1000), row(1, -40, -30), row(2, -20, -5, seconds=3)]
    found = history(as_csv(rows))
    assert_db(found["average_db"], db((1e3 * 0.1 + 1e6 * 1e-4 + 3e6 * 0.01) / 4_001_000), EXACT)
    assert (found["rows"], found["covered_seconds"], found["gaps"]) == (3, 5, [])
    assert (found["from"], found["to"], found["label"]) == (clock(0), clock(5), None)
    assert (found["peak_db"], found["peak_at"]) == (0, clock(0.5))
    assert found["highest_papr"]["peak_at"] == clock(3.5)


def test_rows_without_measured_samples_cover_time_but_have_no_level(history):
    idle = {"samples": 0, "average_db": None, "peak_db": None, "papr_db": None}
    found = history(as_csv([row(0) | idle, row(1, -12, -3), row(2) | idle]))
    assert (found["covered_seconds"], len(found["peaks"])) == (3, 1)
    assert_db(found["average_db"], -12, EXACT)
    assert history(as_json([row(0) | idle]))["average_db"] is None


def test_the_highest_peaks_have_their_times_and_recordings(history):
    rows = night(100)
    rows[70] |= {"peak_db": 3.0, "recording": "/a,b/é.sigmf-meta", "alarms": ["peak_db>0"]}
    highest = sorted(rows, key=lambda each: -each["peak_db"])[:3]
    for text in (as_csv(rows), as_json(rows)):
        peaks = history(text, "--peaks", 3)["peaks"]
        for name in ("peak_db", "peak_at", "recording"):
            assert [peak[name] for peak in peaks] == [each.get(name) for each in highest]


def test_overlapping_alarms_count_once_in_the_total(history):
    alarms = [[], ["a>1"], ["a>1", "b<2"], ["b<2"], ["b<2"], []]
    found = history(as_csv([row(n, alarms=names) for n, names in enumerate(alarms)]))
    assert (found["alarm_seconds"], found["alarms"]) == (4, {"a>1": 2, "b<2": 3})
    assert history(as_csv(night(3)))["alarm_seconds"] == 0
    assert history(as_csv(night(3), "1.2.0"))["alarm_seconds"] is None


@pytest.mark.parametrize("release", [*RELEASES, None])
@pytest.mark.parametrize("form", [as_csv, as_json])
def test_a_gap_in_the_log_of_each_release(history, form, release):
    rows = night(100)
    del rows[40:70]
    found = history(form(rows, release))
    late = 0.02 if release else 0  # Only `logged_at` is known.
    assert found["gaps"] == [{"from": clock(40 + late), "to": clock(70 + late), "seconds": 30}]
    assert (found["rows"], found["covered_seconds"], found["unit"]) == (70, 70, "dBFS")
    assert_db(found["average_db"], average_db(rows), EXACT)
    top = max(rows, key=lambda each: each["peak_db"])
    assert found["peak_at"] == clock(top["peak_index"] / RATE + late)


def test_rows_that_are_logged_late_are_no_gap(history):
    delays = np.random.default_rng(0).uniform(0, 0.9, 300)
    rows = [row(n, logged_at=clock(n + 1 + delay)) for n, delay in enumerate(delays)]
    assert history(as_csv(rows, "1.2.0"))["gaps"] == history(as_csv(rows))["gaps"] == []


def test_from_and_to_select_rows_and_cut_gaps(history, command):
    rows = night(100)
    del rows[20:40]
    found = history(as_csv(rows), "--from", "2031-03-14 23:00:30+01:00", "--to", clock(60))
    assert (found["rows"], found["gap_seconds"]) == (20, 10)
    assert_db(found["average_db"], average_db(rows[20:40]), EXACT)
    done = command("history", "log", "--from", "2031-03-15")
    assert done.returncode == 1
    assert f"the logs go from {clock(0)} to" in done.stderr
    assert "such as" in command("history", "log", "--from", "03/04/2031").stderr


@pytest.mark.parametrize(
    "change",
    [
        {"radio_gain_db": 20.0},
        {"radio_gain_mode": "automatic"},
        {"frequency": 868e6},
        {"unit": "dBm"},
        {"offset_db": -30.0},
        {"band_center": 0.0, "band_width": 1e5},
        {"envelope": True},
    ],
    ids=lambda change: next(iter(change)),
)
def test_other_settings_are_not_mixed(command, tmp_path, change):
    rows = night(20)
    rows[5:12] = [each | change for each in rows[5:12]]
    (tmp_path / "log").write_text(as_csv(rows))
    done = command("history", "log", "--json")
    (found,) = summaries(done)
    assert done.stderr.count("2 different settings") == 1
    assert (found["rows"], found["average_db"], found["peak_db"]) == (20, None, None)
    parts = [average_db(rows[:5] + rows[12:]), average_db(rows[5:12])]
    assert_db([each["average_db"] for each in found["settings"]], parts, EXACT)


def test_each_label_has_its_summary(command, history, tmp_path):
    rows = {label: night(30, seed, label=label) for seed, label in enumerate(["a, b", "c\x1b"])}
    text = as_csv(each for pair in zip(*rows.values(), strict=True) for each in pair)
    assert history(text, "--label", "a, b")["rows"] == 30
    found = summaries(command("history", "log", "--json"))
    assert [each["label"] for each in found] == list(rows)
    assert_db([each["average_db"] for each in found], list(map(average_db, rows.values())), EXACT)
    assert "\x1b" not in command("history", "log").stdout
    assert "the logs have 'a, b'" in command("history", "log", "--label", "d").stderr


def test_two_sources_under_one_label_give_a_warning(command, tmp_path):
    other = [each | {"peak_index": each["peak_index"] + 1} for each in night(30, 1)]
    (tmp_path / "log").write_text(as_csv(night(30) + other))
    assert "give each its own label" in command("history", "log").stderr


def test_the_text(command, tmp_path):
    rows = [row(0), row(1, -30, -3, alarms=["peak_db>-6"], recording="/p.sigmf-meta"), row(3725)]
    (tmp_path / "log").write_text(as_csv(rows))
    assert command("history", "log", "--peaks", 1).stdout.splitlines() == [
        "time (UTC)    2031-03-14 22:00:00 to 2031-03-14 23:02:06",
        "covered       3 s  (3 rows)",
        "gaps          1, in all 1 h 2 min 3 s",
        "              2031-03-14 22:00:02 to 2031-03-14 23:02:05  1 h 2 min 3 s",
        "in alarm      1 s",
        "              peak_db>-6  1 s",
        "setting       433.92 MHz, 1 MS/s, dBFS",
        "average       -30.00 dBFS",
        "highest PAPR  27.00 dB at 2031-03-14 22:00:01.500  /p.sigmf-meta",
        "",
        "highest peaks (UTC)         dBFS  PAPR dB  recording",
        "2031-03-14 22:00:01.500    -3.00    27.00  /p.sigmf-meta",
    ]
