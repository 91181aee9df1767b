"""Files from radios, instruments and programs, each with its figures from a float64 reference."""

import pytest
from gnuradio.papr.cli.main import main

from support.commands import json_lines
from support.public_recordings import FOLDERS, LISTED, recording, table
from support.reference import assert_db


def checked_report(capsys, path, row, *flags):
    assert main(["analyze", str(path), "--json", *flags]) == 0, row
    report = json_lines(capsys.readouterr().out)[0]
    assert report["samples"] == int(row["samples"]), row
    for key in {"average_db", "papr_db"} & row.keys():
        assert_db(report[key], float(row[key]))
    return report


@pytest.mark.parametrize("name", [name for name, row in LISTED.items() if row["samples"]])
def test_a_public_recording(name, backend, capsys):
    row = LISTED[name]
    report = checked_report(capsys, recording(name), row, "--backend", backend)
    if row["peak_db"]:  # These rows have a digit more.
        for key in ("average_db", "papr_db", "peak_db"):
            assert_db(report[key], float(row[key]), 0.0001)
        assert report["clipped"] == int(row["clipped"])
        assert not [text for text in report["warnings"] if "--format" in text]


def test_files_of_your_own(capsys, monkeypatch):
    """Its columns are file, flags, samples, papr_db and sample_rate, and may include average_db.

    A row is passed over if it has a column "needs" that is not "right".
    """
    tables = [path for folder in FOLDERS if (path := folder / "CASES.tsv").exists()]
    if not tables:
        pytest.skip("no folder of recordings has a CASES.tsv that lists files of your own")
    for path in tables:
        monkeypatch.chdir(path.parent)
        for row in table(path):
            if row["samples"] and row.get("needs", "right") == "right":
                report = checked_report(capsys, row["file"], row, *row["flags"].split())
                assert report["sample_rate"] == (float(row["sample_rate"] or 0) or None), row
