"""Files from instruments and programs, each with its figures from a float64 reference."""

import csv

import pytest
from gnuradio.papr.cli.main import main

from support import recording
from support.commands import json_lines
from support.reference import assert_db


@pytest.mark.parametrize("index", ["made/CASES.tsv", "public/INDEX.tsv"])
def test_each_comes_out_right(index, capsys):
    path = recording(f"../files/{index}")
    with path.open() as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["samples"]]
    assert rows
    for row in rows:
        flags = row.get("flags", "").split()
        assert main(["analyze", str(path.parent / row["file"]), "--json", *flags]) == 0, row
        report = json_lines(capsys.readouterr().out)[0]
        assert report["samples"] == int(row["samples"]), row
        for key in ("average_db", "papr_db"):
            assert_db(report[key], float(row[key]))
        if "sample_rate" in row:
            assert report["sample_rate"] == (float(row["sample_rate"] or 0) or None), row
