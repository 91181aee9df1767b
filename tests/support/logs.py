"""Logs with known contents, in the form that `monitor` and the report sink write."""

import csv
import io
import json
from datetime import datetime, timezone

import numpy as np

from . import ROOT
from .reference import db

START = datetime(2031, 3, 14, 22, tzinfo=timezone.utc).timestamp()
RATE = 1_000_000
_NEW_COLUMNS = [
    "started_at",
    "peak_at",
    "alarms",
    "recording",
    "active",
    "field",
    "value",
    "limit",
    "timed_out",
]
RELEASES = ["1.0.0", "1.1.0", "1.2.0"]


def clock(seconds):
    """The text of the time so many seconds after START."""
    return datetime.fromtimestamp(START + seconds, timezone.utc).isoformat(timespec="milliseconds")


def row(start, average_db=-30.0, peak_db=-20.0, seconds=1, **others):
    """A row of `monitor`, in a run that began at START. Its peak is in its middle."""
    first, length = round(start * RATE), round(seconds * RATE)
    return {
        "logged_at": clock(start + seconds + 0.02),
        "samples": length,
        "total_samples": length,
        "average_db": average_db,
        "peak_db": peak_db,
        "papr_db": peak_db - average_db,
        "peak_index": first + length // 2,
        "offset_db": 0.0,
        "sample_offset": first,
        "sample_rate": float(RATE),
        "frequency": 433.92e6,
        "lost": 0,
        "format_version": 1,
        "unit": "dBFS",
        "envelope": False,
        "independent_samples": length,
        "started_at": clock(start),
        "peak_at": clock(start + seconds / 2),
        "alarms": [],
    } | others


def night(count, seed=0, **others):
    """Rows of one second, each with other levels."""
    levels = np.random.default_rng(seed).normal([-30, 10], [3, 1], (count, 2)).tolist()
    return [row(n, a, a + ratio, **others) for n, (a, ratio) in enumerate(levels)]


def average_db(rows):
    powers = [10 ** (each["average_db"] / 10) for each in rows]
    return db(np.average(powers, weights=[each["samples"] for each in rows]))


def columns_of(release=None):
    """None is the present one."""
    file = ROOT / "tests/released" / (release or RELEASES[-1]) / "headers.json"
    (header,) = {text for text in json.loads(file.read_text()).values() if "logged_at" in text}
    return header.split(",") + _NEW_COLUMNS * (not release)


def as_csv(rows, release=None, **dialect):
    text = io.StringIO()
    dialect = {"lineterminator": "\n"} | dialect
    writer = csv.DictWriter(text, columns_of(release), extrasaction="ignore", **dialect)
    writer.writeheader()
    writer.writerows(each | {"alarms": "; ".join(each["alarms"])} for each in rows)
    return text.getvalue()


def as_json(rows, release=None):
    names = columns_of(release)
    return "".join(json.dumps({name: each.get(name) for name in names}) + "\n" for each in rows)
