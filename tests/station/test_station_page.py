"""The systemd unit, and the files and queries of docs/station.md, with the real programs."""

import configparser
import csv
import getpass
import grp
import gzip
import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from gnuradio.papr.station import metrics

from support import ROOT, commands, radios, services
from support.graphs import wait_for
from support.reference import db

PAGE = (ROOT / "docs/station.md").read_text()
UNIT = (ROOT / "systemd/gr-papr.service").read_text()


def fenced(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.S)


def rows(path):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt") as file:
        return list(csv.DictReader(file))


def test_systemd_accepts_the_unit(tmp_path):
    """systemd looks for the command in /usr/local/bin and /usr/bin, where it may not be yet."""
    (command := tmp_path / "gr_papr").symlink_to(shutil.which("true"))
    (unit := tmp_path / "gr-papr.service").write_text(UNIT.replace("=gr_papr ", f"={command} "))
    done = subprocess.run(
        [services.program("systemd-analyze"), "verify", unit], capture_output=True, text=True
    )
    # A misspelled setting is only a warning.
    assert (done.returncode, "gr-papr" in done.stdout + done.stderr) == (0, False), done.stderr


def test_cmake_installs_the_unit_where_systemd_looks(tmp_path):
    options = [
        "-DENABLE_NATIVE=OFF",
        "-DCOMPILE_PYTHON=OFF",
        f"-DPython_EXECUTABLE={sys.executable}",
    ]
    commands.checked("cmake", "-S", ROOT, "-B", tmp_path / "build", *options)
    commands.checked("cmake", "--install", tmp_path / "build", "--prefix", tmp_path)
    assert (tmp_path / "lib/systemd/system/gr-papr.service").read_text() == UNIT


def test_the_command_of_the_unit_runs_with_the_flags_of_the_page(radio, tmp_path):
    unit = configparser.ConfigParser()
    unit.read_string(UNIT)
    (flags,) = re.findall(r'FLAGS="(.*)"', fenced("ini")[0])
    flags = re.sub(r"--metrics \d+", f"--metrics {(port := services.free_port())}", flags)
    command = unit["Service"]["ExecStart"].replace("$FLAGS", flags)
    command = command.replace(f"/var/lib/{unit['Service']['StateDirectory']}", ".")
    words = shlex.split(command.replace(f"/var/log/{unit['Service']['LogsDirectory']}", "."))
    loud = radio(air=[(radios.TONE, -31.5)]).env | {"HOME": str(tmp_path)}
    assert words[:2] == ["gr_papr", "monitor"]
    with services.monitor(*words[2:], env=loud, cwd=tmp_path) as done:
        wait_for(lambda: services.scrape(f"127.0.0.1:{port}").get('papr_alarm{alarm="peak_db>-3"}'))
    assert done.returncode == unit["Service"].getint("SuccessExitStatus"), done.stderr
    assert "peak_db" in done.stderr  # Which is what the journal gets.
    assert rows(tmp_path / "monitor.csv")[0]["alarms"] == "peak_db>-3"
    assert os.path.exists(rows(tmp_path / "monitor.csv")[0]["recording"])


def test_logrotate_loses_no_row(tmp_path):
    logrotate, log = services.program("logrotate"), tmp_path / "monitor.csv"
    (settings,) = fenced("logrotate")
    owner = f"su {getpass.getuser()} {grp.getgrgid(os.getgid()).gr_name}"
    settings = settings.replace("/var/log/gr-papr", str(tmp_path))
    (file := tmp_path / "settings").write_text(settings.replace("su gr-papr gr-papr", owner))
    file.chmod(0o644)
    with services.monitor("--test-signal", "--interval", 0.02, "--log", log) as done:
        for _ in range(2):
            wait_for(lambda: log.exists() and len(rows(log)) > 2)
            commands.checked(logrotate, "--force", "--state", tmp_path / "state", file)
        wait_for(lambda: log.exists() and rows(log))
    assert done.returncode == 0
    found = [row for end in (".2.gz", ".1", "") for row in rows(tmp_path / f"{log.name}{end}")]
    assert [int(row["sample_offset"]) for row in found] == [20_000 * n for n in range(len(found))]


def test_the_page_lists_every_series():
    table = "".join(re.findall(r"(?m)^\| (`papr_.*?) \|", PAGE))
    assert set(re.findall(r"papr_\w+", table)) == set(metrics._HELP)


@pytest.fixture
def promtool(tmp_path):
    """Return a function that runs it beside the two files of the page."""
    for name, text in zip(["prometheus.yml", "gr-papr.rules.yml"], fenced("yaml"), strict=True):
        (tmp_path / name).write_text(text)
    return lambda *words: commands.checked(services.program("promtool"), *words, cwd=tmp_path)


def test_promtool_accepts_the_files(promtool):
    assert "1 rules found" in promtool("check", "config", "prometheus.yml")


def run_on_series(promtool, folder, series, **expected):
    """`series` has one value for each 15 s, in promtool's notation."""
    given = [{"series": name, "values": values} for name, values in series.items()]
    test = {"interval": "15s", "input_series": given, **expected}
    (folder / "test.yml").write_text(
        json.dumps({"rule_files": ["gr-papr.rules.yml"], "tests": [test]})
    )
    return promtool("test", "rules", "test.yml")


@pytest.mark.parametrize(
    ("source_up", "up"), [("1+0x19 0+0x60", "1+0x80"), ("1+0x19 stale", "1+0x19 0+0x60")]
)
def test_the_rule_fires_five_minutes_after_the_radio_or_the_monitor_fails(
    promtool, tmp_path, source_up, up
):
    series = {'papr_source_up{job="gr-papr"}': source_up, 'up{job="gr-papr"}': up}
    expected = [
        {"alertname": "StationDown", "eval_time": time, "exp_alerts": alerts}
        for time, alerts in [("9m", []), ("10m", [{"exp_labels": {"job": "gr-papr"}}])]
    ]
    assert "SUCCESS" in run_on_series(promtool, tmp_path, series, alert_rule_test=expected)


def test_the_queries_give_the_average_over_a_restart_and_the_peak_before_a_gap(promtool, tmp_path):
    series = {
        "papr_samples_total": "9000+100x140 100+100x99",
        "papr_energy_total": "900+1x140 7+7x99",
        "papr_peak_db": "-20+0x99 stale _x40 -30+0x99",
        "papr_peak_before_gap_db": "_x100 -5+0x3 stale",
    }
    average, peak = fenced("promql")
    # Prometheus 3 leaves out the first sample of the range, and Prometheus 2 does not.
    checks = [(average, db((140 * 1 + 100 * 7) / 24_000), 0.02), (peak, -5, 1e-9)]
    expected = [
        {
            "expr": f"abs(({query}) - {value}) < bool {tolerance}",
            "eval_time": "1h",
            "exp_samples": [{"labels": "{}", "value": 1}],
        }
        for query, value, tolerance in checks
    ]
    assert "SUCCESS" in run_on_series(promtool, tmp_path, series, promql_expr_test=expected)
