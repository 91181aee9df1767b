"""The NumPy side needs no module, signal, path or file lock that only Unix has."""

import ast
import csv
import json
import re
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio.papr.inputs import packages
from gnuradio.papr.measurements.reports import file_lock
from gnuradio.papr.measurements.reports.log_file import LogFile

from support import ROOT, commands, signals, without_unix
from support.reference import assert_db, db

HIDE = "from support import without_unix; without_unix.hide()"
X = np.tile(np.complex64([0.5, 0, 0, 0]), 4096)


def gr_papr(*words, **options):
    done = commands.gr_papr(*words, before=HIDE, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_source_names_nothing_of_unix():
    hidden = {f"os.{name}" for name in without_unix.OF_OS}
    hidden |= {f"signal.{name}" for name in without_unix.OF_SIGNAL} | set(without_unix.MODULES)
    found = set()
    for path in (ROOT / "python/papr").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            is_path = isinstance(node, ast.Constant) and re.match(
                "/(dev|etc|proc|sys|tmp|usr|var)/?", str(node.value)
            )
            name = ast.unparse(node) if isinstance(node, ast.Attribute | ast.alias) else None
            if is_path or (getattr(node, "module", None) or name) in hidden:
                found.add((path.name, ast.unparse(node)))
    assert found == {
        ("threads.py", "os.sched_getaffinity"),  # Behind `hasattr`.
        ("memory.py", "'/proc/meminfo'"),  # Both are read only where they exist.
        ("memory.py", "'/sys/fs/cgroup/memory.max'"),
    }


def test_each_module_imports(display):
    code = f"""{HIDE}
import importlib, pkgutil
from gnuradio import papr
names = [module.name for module in pkgutil.walk_packages(papr.__path__, "gnuradio.papr.")]
print(len([importlib.import_module(name) for name in names]))
"""
    files = list((ROOT / "python/papr").rglob("*.py"))
    assert int(commands.checked(sys.executable, "-c", code)) >= len(files) - 1


@pytest.mark.parametrize("name", ["log.csv", "log.jsonl"])
def test_the_report_sink_and_monitor_share_a_log(tmp_path, name):
    code = f"""{HIDE}
from gnuradio import blocks, gr, papr
graph, analyzer = gr.top_block(), papr.analyzer_f(interval=4, backend="python")
graph.connect(blocks.vector_source_f([1, 0, 0, 0]), analyzer)
graph.msg_connect(analyzer, "report", papr.report_sink({name!r}), "report")
graph.run()
"""
    commands.checked(sys.executable, "-c", code, cwd=tmp_path)
    X.tofile(tmp_path / "a.cf32")
    words = ["--file", "a.cf32", "--rate", "1M", "--log", name, "--backend", "python"]
    gr_papr("monitor", *words, cwd=tmp_path)
    with (tmp_path / name).open() as file:
        rows = list(csv.DictReader(file) if name == "log.csv" else map(json.loads, file))
    assert [int(row["samples"]) for row in rows] == [4, len(X)]
    assert_db([row["papr_db"] for row in rows], db(4))


def test_the_commands_on_files_and_pipes(tmp_path):
    signals.band_limited(1 << 15, 0.4).tofile(tmp_path / "a.cf32")

    def run(*words, **options):
        return gr_papr(*words, "--backend", "python", cwd=tmp_path, **options)

    with (tmp_path / "a.cf32").open("rb") as source, (tmp_path / "b.cf32").open("wb") as sink:
        run("scale", "-", "-", "--format", "cf32", "--average", -20, stdin=source, stdout=sink)
    found = json.loads(run("analyze", "b.cf32", "--json", "--plot", "b.png"))
    assert_db(found["average_db"], -20)
    run("reduce", "b.cf32", "c.sigmf", "--papr", 7, "--band", "0:0.4", "--rate", 1)
    assert json.loads(run("analyze", "c.sigmf", "--json"))["papr_db"] < 7.3 < found["papr_db"]
    assert json.loads(run("compare", "a.cf32", "b.cf32", "--json"))["evm"] < 1e-5


@pytest.mark.parametrize("has_locks", [True, False])
def test_writers_of_one_log_take_turns(tmp_path, monkeypatch, has_locks):
    if not has_locks:
        monkeypatch.setattr(file_lock, "_fcntl", None)
    for turn in range(30):  # Each would write the header, unless it waits for the one before.
        logs = [LogFile(tmp_path / f"{turn}.csv") for _ in range(8)]
        with ThreadPoolExecutor(8) as pool:
            entry = logs[0].entry({"papr_db": 1.5})
            list(pool.map(LogFile.write_from, logs, [lambda _, entry=entry: [entry]] * len(logs)))
        with (tmp_path / f"{turn}.csv").open() as file:
            assert [row["papr_db"] for row in csv.DictReader(file)] == ["1.5"] * 8


@pytest.mark.parametrize(
    ("folder", "command"),
    [("conda-meta", "conda install -c conda-forge pysoundfile"), ("lib", "pip install soundfile")],
)
def test_a_remedy_suits_the_system(tmp_path, monkeypatch, folder, command):
    (tmp_path / folder).mkdir()
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path))
    remedy = packages.library_command("soundfile")
    assert (remedy.endswith(command), "apt" in remedy.split()) == (True, False)
