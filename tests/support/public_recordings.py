"""Public recordings, which their licences keep out of the project.

`public_recordings.tsv` gives each one's origin, licence and checksum, and the figures of its first
signal from a float64 reference. A test that needs one skips until it is in `tests/downloads/`, or
in one of the folders that `PAPR_RECORDINGS` lists as `PATH` would.
"""

import csv
import hashlib
import os
from pathlib import Path

import pytest

from . import ROOT

_DOWNLOADS = ROOT / "tests" / "downloads"
FOLDERS = [_DOWNLOADS, *map(Path, filter(None, os.getenv("PAPR_RECORDINGS", "").split(os.pathsep)))]


def table(path):
    with path.open() as file:
        return list(csv.DictReader(file, delimiter="\t"))


LISTED = {row["file"]: row for row in table(Path(__file__).with_suffix(".tsv"))}


def recording(name):
    row = LISTED[name]
    if name.endswith(".sigmf-data"):
        recording(name.removesuffix("data") + "meta")
    for path in filter(Path.exists, (folder / name for folder in FOLDERS)):
        checksum = hashlib.sha256(path.read_bytes()).hexdigest()
        assert checksum == row["sha256"], f"{path} differs from {row['url']}"
        return path
    return pytest.skip(f"to run it, save {row['url']} as {(_DOWNLOADS / name).relative_to(ROOT)}")
