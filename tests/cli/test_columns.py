"""Each output has a column for each of its fields. A new field fails here until it has."""

import csv
import json

import pytest
from gnuradio import papr
from gnuradio.papr.measurements.reports.columns import log_columns
from gnuradio.papr.measurements.reports.limit import change_message
from gnuradio.papr.measurements.reports.rows import FIELDS, flatten

from support import commands, headers


def test_the_alarm_knows_each_field():
    assert sorted(FIELDS) == sorted(flatten(papr.measure([1.0]).to_dict()))


def test_a_csv_log_has_what_a_json_log_has(tmp_path):
    log = tmp_path / "log.jsonl"
    bands = ["--band", "0:100k", "--band", "0:200k"]  # Several bands give each row a label.
    commands.gr_papr("monitor", "--test-signal", "--duration", 0.01, *bands, "--log", log)
    report = flatten(json.loads(log.read_text().splitlines()[0]))
    assert sorted(log_columns()) == sorted(report | change_message(True, "", 0, 0, {}, False))


@pytest.mark.parametrize("flags", ["", *headers.FLAGS, " ".join(headers.FLAGS)])
def test_analyze_has_in_csv_what_it_has_in_json(tmp_path, flags):
    entry = flatten(json.loads(headers.analyze(tmp_path, "--json", flags)))
    header, row = csv.reader(headers.analyze(tmp_path, "--csv", flags).splitlines())
    assert sorted([*header, "format_version"]) == sorted(entry)
    entry["warnings"] = "; ".join(entry["warnings"])
    assert row == ["" if entry[name] is None else str(entry[name]) for name in header]
