"""The files that `gr_papr history` reads, as rotation, failures and spreadsheets leave them."""

import bz2
import csv
import gzip
import json
import lzma
import re
import tracemalloc
from datetime import datetime

import numpy as np
import pytest

from support import ROOT
from support.logs import as_csv, as_json, average_db, clock, night, row
from support.reference import assert_db

ROWS = night(50, label="=x")
del ROWS[10:20]
TOP = max(ROWS, key=lambda each: each["peak_db"])
ISO = r"\d{4}-\d\d-\d\dT[\d:.]+\+00:00"


def assert_all_rows(found, tolerance_db=1e-9):
    assert (found["rows"], found["gap_count"], found["label"]) == (40, 1, "=x")
    assert not found["alarm_seconds"]
    levels = [average_db(ROWS), TOP["peak_db"]]
    assert_db([found["average_db"], found["peak_db"]], levels, tolerance_db)
    assert found["peak_at"][:19] == TOP["peak_at"][:19]


def with_times(text, form):
    return re.sub(ISO, lambda time: datetime.fromisoformat(time[0]).strftime(form), text)


def with_commas(delimiter):
    rows = [
        {k: str(v).replace(".", ",") if isinstance(v, float) else v for k, v in each.items()}
        for each in ROWS
    ]
    return as_csv(rows, delimiter=delimiter).replace("False", "FALSCH")


SAVED = {
    "guarded label": lambda: as_csv(ROWS).replace("=x", "'=x"),
    "BOM and CRLF": lambda: as_csv(ROWS, lineterminator="\r\n").encode("utf-8-sig"),
    "UTF-16 with tabs": lambda: as_csv(ROWS, delimiter="\t").encode("utf-16"),
    "all quoted": lambda: as_csv(ROWS, quoting=csv.QUOTE_ALL),
    "semicolons": lambda: "sep=;\n" + with_commas(";"),
    "quoted decimal commas": lambda: with_commas(","),
    "spaces": lambda: as_csv(ROWS).replace(",", ", "),
    "exponents": lambda: as_csv(ROWS).replace(",1000000,", ",1.00E+06,"),
    "sorted by peak": lambda: as_csv(sorted(ROWS, key=lambda each: each["peak_db"])),
    "no empty cells at the end": lambda: re.sub(r",+\n", "\n", as_csv(ROWS)),
    "American times": lambda: with_times(as_csv(ROWS), "%m/%d/%Y %I:%M:%S %p"),
    "British times": lambda: with_times(as_csv(ROWS), "%d/%m/%Y %H:%M:%S"),
    "German times": lambda: with_times(with_commas(";"), "%d.%m.%y %H:%M:%S"),
    "joined with cat": lambda: as_csv(ROWS[:7], "1.2.0") + as_csv(ROWS[7:30]) + as_json(ROWS[30:]),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_log_gives_the_same(history, form):
    assert_all_rows(history(SAVED[form]()))


def test_dates_that_can_be_read_two_ways_are_refused(command, tmp_path):
    (tmp_path / "log").write_text(with_times(as_csv(ROWS), "%m/04/%Y %H:%M:%S"))
    done = command("history", "log")
    assert (done.returncode, done.stdout) == (1, "")
    assert "whether the day or the month comes first" in done.stderr


def test_times_without_seconds_give_a_warning(command, tmp_path):
    (tmp_path / "log").write_text(with_times(as_csv(night(200)), "%Y-%m-%d %H:%M"))
    done = command("history", "log", "--json")
    assert (json.loads(done.stdout)["rows"], json.loads(done.stdout)["gaps"]) == (200, [])
    assert "rounded to 60 s" in done.stderr


def test_rotated_and_compressed_files_in_any_order_and_with_copies(command, tmp_path):
    files = {
        "log.csv": as_csv(ROWS[30:]).encode(),
        "log.csv.3.xz": lzma.compress(as_csv(ROWS[:5]).encode()),
        "log.csv.1": as_csv(ROWS[18:33]).encode(),
        "copy.jsonl.bz2": bz2.compress(as_json(ROWS[3:25]).encode()),
        "log.csv.2.gz": gzip.compress(as_csv(ROWS[5:18]).encode()),
        "new.csv": b"",
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    done = command("history", *files, "--json")
    assert (done.returncode, done.stderr) == (0, "")
    assert_all_rows(json.loads(done.stdout))


@pytest.mark.parametrize("form", [as_csv, as_json])
def test_a_line_that_is_cut_anywhere_gives_no_wrong_number(command, tmp_path, form):
    rows = [row(0), row(1), row(2, -12.5, -10.5)]
    whole, following = form(rows), form([row(3)]).splitlines()[-1]
    for end in range(len(form(rows[:2])) + 1, len(whole) - 1, 3):
        for later, more in (("", []), (f"\n{following}\n", [row(3)])):
            (tmp_path / "log").write_text(whole[:end] + later)
            done = command("history", "log", "--json")
            found = json.loads(done.stdout)
            is_left_out = found["rows"] == 2 + len(more)
            assert done.stderr.count("cut or damaged") == done.stderr.count("\n") == is_left_out
            assert_db(found["average_db"], average_db(rows[: 3 - is_left_out] + more), 1e-9)


def test_the_stored_logs_of_the_first_release(history):
    folder = ROOT / "tests/released/1.0.0/logs"
    rows = list(map(json.loads, (folder / "log.jsonl").read_text().splitlines()))
    for name in ("log.csv", "log.jsonl"):
        found = history((folder / name).read_text())
        assert found["peak_db"] == max(each["peak_db"] for each in rows)
        assert_db(found["average_db"], average_db(rows), 1e-9)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (np.random.default_rng(0).bytes(5000), "not a log"),
        (b"I,Q\n1,2\n", "not a log"),
        (b"samples,total_samples,average_db\n1,1,0\n", "no column peak_db"),
        (b"samples,total_samples,average_db,peak_db\n1,1,0,0\n", "no readable date"),
        (as_csv([row(0, format_version=2)]).encode(), "update gr-papr"),
        (gzip.compress(b"x")[:11] + b"\xff" * 20, "gzip"),
    ],
    ids=range(6),
)
def test_a_bad_file_is_named_and_the_others_are_read(command, tmp_path, data, cause):
    (tmp_path / "bad").write_bytes(data)
    (tmp_path / "good").write_text(as_csv(ROWS))
    done = command("history", "bad", "good", "missing", "--json")
    assert done.returncode == 1
    assert re.search(f"bad: .*{cause}.*\n.*missing: no such file", done.stderr)
    assert_all_rows(json.loads(done.stdout))


@pytest.mark.parametrize("name", ["log.csv", "log.jsonl", "log.csv.gz", "monitor.log"])
def test_analyze_points_to_history(command, tmp_path, name):
    data = (as_json if "json" in name else as_csv)(ROWS).encode()
    (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    done = command("analyze", name)
    assert done.returncode == 1
    assert "gr_papr history" in done.stderr


def test_memory_does_not_grow_with_a_shuffled_log(command, tmp_path, monkeypatch):
    from gnuradio.papr.measurements.reports.history import store

    for name, size in {"_IN_MEMORY": 1000, "_RUN": 2000, "_PAGE": 16, "_BATCH": 500}.items():
        monkeypatch.setattr(store, name, size)
    peaks = []
    for count in (10_000, 10_000, 30_000):
        rows = night(count)
        np.random.default_rng(0).shuffle(rows)
        (tmp_path / "log").write_text(as_csv(rows))
        tracemalloc.start()
        found = json.loads(command("history", "log", "--json").stdout)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert (found["rows"], found["gaps"], found["to"]) == (count, [], clock(count))
        assert_db(found["average_db"], average_db(rows), 1e-9)
    assert peaks[2] - peaks[1] < 20_000 * 40  # A row takes 152 bytes.
