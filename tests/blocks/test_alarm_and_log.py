"""alarm and report_sink."""

import csv
import fcntl
import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, papr

from support import commands, graphs
from support.graphs import wait_for
from support.reference import assert_db, db


def deliver(block, messages, ports=()):
    """Send messages to the `report` port, and return what then came out of each of `ports`."""
    graph, handled, handle = gr.top_block(), [], block._on_message
    block._on_message = lambda message: handled.append(handle(message))
    send = graphs.sender_to(graph, block, "report")
    outputs = [graphs.collect(graph, block, port) for port in ports]
    with graphs.running(graph):
        for message in messages:
            send(message)
        wait_for(lambda: len(handled) == len(messages))
        wait_for(
            lambda: all(
                store.empty_p(pmt.intern("store")) for store in vars(graph).get("stores", [])
            )
        )
    return [output() for output in outputs]


def reports(values, **more):
    """One a second."""
    return [
        {
            "papr_db": value,
            "sample_offset": 10 * i,
            "total_samples": 10,
            "sample_rate": 10.0,
            **more,
        }
        for i, value in enumerate(values)
    ]


@pytest.mark.parametrize(
    ("settings", "values", "changes"),
    [
        ({}, [9, 10, 11, 12, 10, 11], [2, 4, 5]),
        ({"kind": "lower"}, [11, 10, 9, 10], [2, 3]),
        ({"hysteresis": 2}, [9, 11, 9, 8.1, 8, 9.9], [1, 4]),
        ({"kind": "lower", "hysteresis": 2}, [9, 11.9, 12], [0, 2]),
        ({"hold": 3}, [11, 0, 11, 0, 0, 0, 0], [0, 5]),
        ({}, [11, None, 11, 0], [0, 3]),
    ],
)
def test_a_message_at_each_change_of_state(settings, values, changes):
    alarm = papr.alarm("papr_db", 10, **settings)
    alarms, states, shown = deliver(alarm, reports(values), ["alarm", "state", "value"])
    expected = [number % 2 == 0 for number in range(len(changes))]
    assert [(m["sample_offset"] // 10, m["active"]) for m in alarms] == list(
        zip(changes, expected, strict=True)
    )
    assert states == [("state", active) for active in expected]
    assert shown == [("papr_db", value) for value in values if value is not None]
    assert alarm.active() == expected[-1]


def test_the_newest_field_can_be_watched():
    alarm = papr.alarm("independent_samples", 100, kind="lower")
    deliver(alarm, reports([1.0], independent_samples=99))
    assert alarm.active()


def test_reports_that_fail_to_come(log):
    graph, alarm = gr.top_block(), papr.alarm(timeout=0.05)
    send = graphs.sender_to(graph, alarm, "report")
    alarms, states = (graphs.collect(graph, alarm, port) for port in ("alarm", "state"))
    with graphs.running(graph):
        wait_for(alarm.active)
        alarm.set_timeout(1000)
        send({"papr_db": 3.0})
        wait_for(lambda: not alarm.active())
        send({"papr_db": 13.0})
        wait_for(alarm.active)
        alarm.set_timeout(0.05)
        wait_for(lambda: (len(alarms()), len(states())) == (4, 3))
    assert [(m["active"], m["timed_out"], m["value"]) for m in alarms()] == [
        (True, True, None),
        (False, False, 3),
        (True, False, 13),
        (True, True, None),
    ]
    assert [on for _, on in states()] == [True, False, True]
    assert log().count("no report for 0.05 s") == 2


def test_each_report_starts_the_wait_anew_and_a_stopped_graph_waits_for_none():
    graph, alarm = gr.top_block(), papr.alarm(timeout=1.5)
    send, alarms = graphs.sender_to(graph, alarm, "report"), graphs.collect(graph, alarm, "alarm")
    with graphs.running(graph):
        for _ in range(20):
            send({"papr_db": 3.0})
            time.sleep(0.1)
    alarm.set_timeout(0.01)
    time.sleep(0.1)
    assert (alarms(), alarm.active()) == ([], False)


def test_without_a_rate_the_hold_runs_on_the_wall_clock(monkeypatch):
    monkeypatch.setattr(
        "gnuradio.papr.measurements.reports.limit.monotonic", iter([0, 1.9, 2.1]).__next__
    )
    (alarms,) = deliver(papr.alarm(hold=2), [{"papr_db": v} for v in (11, 1, 2)], ["alarm"])
    assert [m["value"] for m in alarms] == [11, 2]


def test_a_level_of_one_labelled_input_as_whole_numbers():
    alarm = papr.alarm("level_db(0.001)", 5, label="b", whole_numbers=True)
    messages = [{"label": label, "level_db": {"0.001": v}} for label, v in (("a", 9.0), ("b", 3.6))]
    assert deliver(alarm, messages, ["value", "alarm"]) == [[("level_db(0.001)", 4)], []]


@pytest.mark.parametrize(
    "bad",
    [
        {"field": "colour"},
        {"limit": np.nan},
        {"kind": "up"},
        {"hysteresis": -1},
        {"hold": -1},
        {"timeout": -1},
    ],
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(ValueError, match=f"^{next(iter(bad))} must"):
        papr.alarm(**bad)


def test_malformed_messages_are_logged_and_ignored(tmp_path, log):
    for block in (papr.alarm(), papr.report_sink(tmp_path / "log.jsonl")):
        deliver(block, [*graphs.MALFORMED, {"papr_db": np.nan}, {"papr_db": 20.0}])
    assert log().count("message ignored") == 2 * (len(graphs.MALFORMED) + 1)
    assert json.loads((tmp_path / "log.jsonl").read_text())["papr_db"] == 20


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file) if path.suffix == ".csv" else map(json.loads, file))


@pytest.mark.parametrize("name", ["log.csv", "log.jsonl"])
def test_an_analyzer_is_logged_to_its_last_report_and_appended_to(tmp_path, name):
    for _ in range(2):
        graph, analyzer = gr.top_block(), papr.analyzer_f(interval=100, cumulative=False)
        graph.connect(graphs.source([1.0, 0], repeat=True), blocks.head(4, 5000), analyzer)
        graph.msg_connect(analyzer, "report", papr.report_sink(tmp_path / name), "report")
        graphs.run(graph)
    rows = rows_of(tmp_path / name)
    assert [int(row["sample_offset"]) for row in rows] == 2 * list(range(0, 5000, 100))
    levels = [row["level_db(0.1)"] if name == "log.csv" else row["level_db"]["0.1"] for row in rows]
    assert_db(levels, db(2))
    assert {str(row["format_version"]) for row in rows} == {"1"}


def test_an_older_log_keeps_its_columns_and_its_broken_line_stays_apart(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("\ufeffpapr_db,gone,sample_offset\n1,2,3\n4,")
    deliver(papr.report_sink(path), reports([5.0]))
    assert path.read_text().splitlines()[1:] == ["1,2,3", "4,", "5.0,,0"]


def test_a_cut_line_of_json_stays_apart(tmp_path):
    (path := tmp_path / "log.jsonl").write_text(cut := '{"format_version": 1, "papr_')
    deliver(papr.report_sink(path), reports([5.0]))
    old, new = path.read_text().splitlines()
    assert (old, json.loads(new)["papr_db"]) == (cut, 5)


@pytest.mark.parametrize(
    ("gain", "cells"), [(None, ("", "")), (19.7, ("19.7", "manual")), ("auto", ("", "automatic"))]
)
def test_the_radios_gain_is_logged(tmp_path, gain, cells):
    sink = papr.report_sink(tmp_path / "log.csv", gain=gain)
    deliver(sink, reports([5.0]))
    (row,) = rows_of(tmp_path / "log.csv")
    assert (row["radio_gain_db"], row["radio_gain_mode"], sink.gain()) == (*cells, gain)


@pytest.mark.parametrize("gain", ["high", np.nan, True])
def test_a_bad_gain_starts_no_log(tmp_path, gain):
    with pytest.raises((TypeError, ValueError), match=r"^gain must"):
        papr.report_sink(tmp_path / "log.csv", gain=gain)
    assert not (tmp_path / "log.csv").exists()


def test_an_older_log_says_once_what_it_cannot_hold(tmp_path, log):
    (tmp_path / "log.csv").write_text("papr_db\n")
    deliver(papr.report_sink(tmp_path / "log.csv", gain=20), reports([5.0, 6.0], band_width=1e3))
    assert (tmp_path / "log.csv").read_text().split() == ["papr_db", "5.0", "6.0"]
    assert log().count("has no column for the gain or the band") == 1


@pytest.mark.parametrize("label", ["=1+1", "+x", "-x", "@x", " =x"])
def test_a_label_stays_text_in_a_spreadsheet(tmp_path, label):
    deliver(papr.report_sink(tmp_path / "log.csv"), reports([-1.5], label=label + '\n"é",'))
    (row,) = rows_of(tmp_path / "log.csv")
    assert (row["label"], row["papr_db"]) == (f'\'{label} "é",', "-1.5")


@pytest.mark.parametrize("name", ["notes.csv", "notes.jsonl"])
def test_another_file_is_refused_and_left_alone(tmp_path, name):
    (tmp_path / name).write_bytes(b"my notes\xff\0")
    with pytest.raises(ValueError, match="is not a"):
        papr.report_sink(tmp_path / name)
    assert (tmp_path / name).read_bytes() == b"my notes\xff\0"
    with pytest.raises(FileNotFoundError):
        papr.report_sink(tmp_path / "nowhere" / name)


LOGGER = """
import resource, sys
from gnuradio import blocks, gr, papr
graph, analyzer = gr.top_block(), papr.analyzer_c(interval=1000)
sink = papr.report_sink(sys.argv[1])
graph.connect(blocks.null_source(8), blocks.head(8, int(sys.argv[2])), analyzer)
graph.msg_connect(analyzer, "report", sink, "report")
graph.start()
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[3]),) * 2)
graph.wait()
print(sink.dropped())
"""


@pytest.mark.parametrize("name", ["log.csv", "log.jsonl"])
def test_a_process_killed_between_writes_leaves_whole_lines(tmp_path, name):
    path = tmp_path / name
    with subprocess.Popen([sys.executable, "-c", LOGGER, path, str(10**8), str(10**9)]) as process:
        wait_for(lambda: path.exists() and path.stat().st_size > 50_000)
        process.send_signal(signal.SIGSTOP)  # This lets a write finish. SIGKILL does not.
        os.waitpid(process.pid, os.WUNTRACED)
        process.kill()
    assert path.read_text().endswith("\n")
    assert [int(row["samples"]) for row in rows_of(path)] == [
        1000 * (i + 1) for i in range(len(rows_of(path)))
    ]


def test_a_write_that_is_cut_short_is_taken_back(tmp_path):
    path = tmp_path / "log.jsonl"
    dropped = int(
        commands.checked(sys.executable, "-c", LOGGER, path, 500_000, 100_000, timeout=60)
    )
    assert dropped > 0
    assert len(rows_of(path)) + dropped == 500


def test_a_full_disk_is_reported_once(log):
    sink = papr.report_sink("/dev/full")
    deliver(sink, reports([1.0, 2.0, 3.0]))
    assert sink.dropped() == 3
    assert log().count("No space left on device") == 1


@pytest.mark.parametrize(
    ("field", "kind", "duty_cycle", "warnings"),
    [
        ("average_db", "lower", 0.2, 1),
        ("average_db", "lower", 1.0, 0),
        ("average_db", "upper", 0.2, 0),
        ("duty_cycle", "lower", 0.2, 0),
    ],
)
def test_a_lower_limit_on_a_power_behind_a_gate_names_duty_cycle(
    log, field, kind, duty_cycle, warnings
):
    deliver(papr.alarm(field, -30, kind), reports([3, 3], average_db=-20, duty_cycle=duty_cycle))
    assert log().count("lower limit on duty_cycle") == warnings


@pytest.mark.parametrize("is_locked", [False, True])
def test_many_reports_at_once_are_dropped_only_if_the_log_is_locked(tmp_path, log, is_locked):
    path, count = tmp_path / "log.csv", 6000
    with path.open("w") as holder:
        fcntl.flock(holder, fcntl.LOCK_EX if is_locked else fcntl.LOCK_UN)
        graph, sink = gr.top_block(), papr.report_sink(path)
        analyzer = papr.analyzer_f(interval=1, cumulative=False)
        graph.connect(blocks.vector_source_f([0.5] * count), analyzer)
        graph.msg_connect(analyzer, "report", sink, "report")
        graph.run()
    assert sink.dropped() == count * is_locked
    assert len(rows_of(path)) == count - sink.dropped()
    assert log().count("holds a lock") == log().count("dropped in all: 6,000") == is_locked
