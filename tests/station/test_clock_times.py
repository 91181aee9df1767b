"""When rows began and when their peaks came, by the computer's clock."""

import csv
import re
import time
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.station import timekeeper
from gnuradio.papr.station.sample_clock import SampleClock
from gnuradio.papr.station.timekeeper import Timekeeper

from support.commands import gr_papr, on_terminal
from support.live_server import RATE, LiveServer
from support.watching import SLACK_SECONDS, seconds_of, watching

TIME = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}\+00:00"
REPORT = papr.measure([1.0])


def report(start, length, peak, **more):
    place = {"sample_offset": start, "total_samples": length, "peak_index": peak}
    return replace(REPORT, sample_rate=float(RATE), **place, **more)


@pytest.fixture
def keeper(monkeypatch):
    """Its times are those that its clock is told."""
    monkeypatch.setattr(timekeeper, "wall_time", float)
    keeper = Timekeeper(counts_gaps=True)
    keeper.clock = SampleClock(RATE, 0.0)
    keeper.begin_stream(keeper.clock, 0)
    return keeper


@pytest.mark.parametrize("ppm", [-50, 50])
@pytest.mark.parametrize("interval", [60, 7 * 86400])
def test_three_weeks_on_a_crystal_that_is_off(keeper, ppm, interval):
    """It drifts by 91 s in all. Arrivals are up to 0.2 s late."""
    rng, rate, step, length = np.random.default_rng(1), RATE * (1 + ppm / 1e6), 20, interval * RATE
    for start in range(0, 21 * 86400 * RATE, length):
        for count in range(start + step * RATE, start + length + 1, step * RATE):
            keeper.clock.add(count / rate + 0.2 * rng.random(), count)
        peak = start + int(rng.random() * length)
        row = keeper.row(report(start, length, peak))
        keeper.forget_past()
        assert abs(row.started_at - start / rate) < SLACK_SECONDS
        assert abs(row.peak_at - peak / rate) < SLACK_SECONDS
        assert row.gap == 0


def test_a_late_lump_is_dated_by_the_arrivals_after_it():
    clock = SampleClock(1000, 0.0)
    clock.add(1.0, 1000)
    clock.add(4.0, 2000)
    assert not clock.is_sure(1500, 4.5)
    clock.add(4.6, 4600)
    assert clock.is_sure(1500, 4.6)
    assert clock.time_of(1500) == pytest.approx(1.5)


def test_samples_after_a_loss_are_not_dated_by_those_before_it():
    clock = SampleClock(1000, 0.0)
    for now, count in [(1.0, 1000), (4.0, 2000), (5.0, 3000)]:
        clock.add(now, count)
    assert clock.is_sure(1500, 5.0)
    assert [clock.time_of(500), clock.time_of(1500)] == pytest.approx([0.5, 3.5])


@pytest.mark.parametrize(("arrival", "expected"), [(1.5, 1.05), (3.0, 2.95)])
def test_a_run_that_ends_within_a_lump_or_after_a_gap(arrival, expected):
    clock = SampleClock(1000, 0.0)
    for now, count in [(0.5, 500), (1.0, 1000), (arrival, 1100)]:
        clock.add(now, count)
    clock.cut_off(arrival)
    assert clock.time_of(1050) == pytest.approx(expected, abs=0.002)


def test_without_a_rate_the_time_is_that_of_the_arrival():
    clock = SampleClock(None, 0.0)
    for now, count in [(1.0, 10), (7.0, 20)]:
        clock.add(now, count)
    assert [clock.time_of(9), clock.time_of(10)] == [1, 7]
    clock.set_rate(10)
    assert clock.time_of(10) == 6


@pytest.mark.parametrize("where", [1.0, 1.5])
def test_a_loss_that_tags_have_counted_is_not_counted_again(keeper, where):
    for count in range(RATE // 10, 3 * RATE + 1, RATE // 10):
        keeper.clock.add(count / RATE + 2 * (count > where * RATE), count)
    losses = [0, 2 * RATE, 0]
    rows = [keeper.row(report(n * RATE, RATE, None, lost=lost)) for n, lost in enumerate(losses)]
    assert [row.report.lost for row in rows] == losses


def test_a_gap_counts_after_samples_that_came_faster_than_their_rate(keeper):
    keeper.clock.add(0.1, RATE)
    keeper.row(report(0, RATE, None))
    keeper.begin_stream(clock := SampleClock(RATE, 0.6), RATE)
    clock.add(0.7, RATE)
    assert keeper.row(report(RATE, RATE, None)).report.lost == pytest.approx(0.5 * RATE, abs=2)


def test_after_a_reset_the_total_forgets_the_earlier_peak(keeper):
    keeper.clock.add(3.0, 3 * RATE)
    keeper.row(report(0, RATE, 0, peak_db=-3.0))
    assert keeper.total(report(0, RATE, 0)).peak_at == 0
    keeper.total(report(RATE, 0, None))
    keeper.row(report(RATE, RATE, RATE * 3 // 2, peak_db=-9.0))
    total = keeper.total(report(RATE, RATE, RATE * 3 // 2))
    assert (total.started_at, total.peak_at) == (1, 1.5)


def test_lines_and_the_log_tell_when_the_peak_came(tmp_path):
    log = tmp_path / "log.csv"
    with LiveServer() as server:
        flags = "--rtl-tcp", server.address, "--rate", RATE, "--interval", 1, "--log", log
        with watching(*flags, env={"TZ": "Asia/Tokyo"}) as run:
            run.wait_for_rows(1)
            time.sleep(0.4)
            server.peak()
            run.wait_for_rows(2)
            run.end()
    row, ((made, _),) = max(run.rows, key=lambda row: row["peak_db"]), server.peaks
    assert re.fullmatch(TIME, row["peak_at"])
    assert seconds_of(row["peak_at"]) == pytest.approx(made, abs=SLACK_SECONDS)
    began = made - (row["peak_index"] - row["sample_offset"]) / RATE
    assert seconds_of(row["started_at"]) == pytest.approx(began, abs=SLACK_SECONDS)
    assert run.totals[0]["peak_at"] == row["peak_at"]
    logged = list(csv.DictReader(log.read_text().splitlines()))
    for name in ("started_at", "peak_at"):
        assert [each[name] for each in logged] == [each[name] for each in run.rows]


@pytest.mark.parametrize("bands", [[], ["--band", "a=0:100k", "--band", "b=200k:200k"]])
def test_the_terminal_and_the_final_report_give_the_time_of_the_highest_peak(bands):
    words, before = ["monitor", "--test-signal", "--duration", 0.4, *bands], time.time()
    printed = gr_papr(*words).stdout
    shown = on_terminal("stdout", *words, "--interval", 0.1)[1]
    times = re.findall(f"highest peak at ({TIME})", printed)
    assert len(times) == (2 if bands else 1)
    assert all(before < seconds_of(each) < time.time() for each in times)
    assert re.search(f"highest peak at {TIME}{', in b' if bands else ''}\x1b", shown)
