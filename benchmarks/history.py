"""`gr_papr history` on long logs: its time against Python's `csv`, and its memory."""

import json
import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from files import PEAK_MEMORY, temporary
from gnuradio import papr
from gnuradio.papr.measurements.reports.columns import log_columns
from gnuradio.papr.measurements.reports.rows import clock_time, csv_line, flatten, json_line
from harness import Effort, heading, noise, require_agreement, row, verdict

GOAL = 3
CSV_SCRIPT = "import csv, sys\nfor row in csv.reader(open(sys.argv[1], newline='')): pass"
_LENGTH, _START = 1_000_000, 1.9e9


@contextmanager
def log(name: str, count: int) -> Iterator[tuple[str, float]]:
    """Give a log as `monitor` writes it, with a row a second, and its average."""
    report = papr.measure(noise(_LENGTH), sample_rate=_LENGTH).to_dict()
    levels = np.random.default_rng(0).normal(-30, 2, count)
    columns, is_csv = log_columns(), name.endswith(".csv")
    with temporary(name) as path:
        with open(path, "w") as file:
            file.write(csv_line(columns) * is_csv)
            for n, level in enumerate(map(float, levels)):
                entry: dict[str, Any] = {"logged_at": clock_time(_START + n + 1.02), **report}
                entry |= {"average_db": level, "peak_db": level + report["papr_db"]}
                entry |= {"sample_offset": n * _LENGTH, "peak_index": n * _LENGTH + 500_000}
                entry |= {"radio_gain_db": 29.7, "radio_gain_mode": "manual", "frequency": 433.92e6}
                entry |= {"started_at": clock_time(_START + n), "alarms": []}
                entry |= {"peak_at": clock_time(_START + n + 0.5)}
                file.write(
                    csv_line(map(flatten(entry).get, columns)) if is_csv else json_line(entry)
                )
        yield path, 10 * np.log10(np.mean(10 ** (levels / 10)))


def _processor_seconds(*command: str) -> float:
    before = os.times()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def measure(effort: Effort) -> None:
    columns = "log", "processor s", "`csv`: s", "ratio", "goal", "peak MB", "with `--plot`: MB"
    heading("`gr_papr history`", *columns)
    most = round(1_000_000 * effort.scale)
    for name, count in (("log.csv", most // 5), ("log.csv", most), ("log.jsonl", most)):
        with log(name, count) as (path, average_db):
            ours = ["gr_papr", "history", "--json", path]
            require_agreement(json.loads(subprocess.check_output(ours))["average_db"], average_db)
            commands = ours, [sys.executable, "-c", CSV_SCRIPT, path]
            times = [[_processor_seconds(*each) for each in commands] for _ in range(3)]
            ratio = statistics.median(a / b for a, b in times)
            memory = (
                float(subprocess.check_output([sys.executable, "-c", PEAK_MEMORY, *ours, *flags]))
                for flags in ([], ["--plot", f"{path}.png"])
            )
            goal = f"{GOAL}, {verdict(ratio <= GOAL)}" if count == 1_000_000 else ""
            row(f"{count:,} rows of {name}", *np.median(times, axis=0), ratio, goal, *memory)
