"""Prometheus and the other programs around a station. Servers listen on loopback only."""

import contextlib
import json
import os
import platform
import shutil
import socket
import subprocess
import types
import urllib.parse
import urllib.request

import pytest

from . import ROOT, commands
from .graphs import wait_for

_UNPACKED = ROOT / "build" / f"tools-{platform.machine()}" / "usr"
_WITHOUT_PROXY = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def program(name):
    """Return the path of a program that scripts/test has unpacked, or that the system has."""
    folders = [_UNPACKED / "bin", _UNPACKED / "sbin", os.environ["PATH"], "/usr/sbin"]
    path = shutil.which(name, path=os.pathsep.join(map(str, folders)))
    return path or pytest.skip(f"{name} is not installed")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return free.getsockname()[1]


def get(address, path="/metrics"):
    with _WITHOUT_PROXY.open(f"http://{address}{path}", timeout=30) as response:
        return response.read().decode()


def scrape(address):
    """Return the value of each series, by its name and labels. There are none without a server."""
    try:
        lines = get(address).splitlines()
    except OSError:
        return {}
    pairs = [line.rsplit(" ", 1) for line in lines if not line.startswith("#")]
    assert len(dict(pairs)) == len(pairs)
    return {series: float(value) for series, value in pairs}


@contextlib.contextmanager
def monitor(*flags, **options):
    """Run `gr_papr monitor`, and stop it as systemd does. What this yields then has the outcome."""
    run = types.SimpleNamespace()
    process = commands.start("monitor", *flags, stdout=subprocess.DEVNULL, **options)
    try:
        yield run
    finally:
        process.terminate()
        vars(run).update(vars(commands.outcome(process)))
        print(run.stderr)  # pytest shows it after a failure.


@contextlib.contextmanager
def prometheus(target, folder):
    """Scrape `target` five times a second. Yield a function that gives the values of a query."""
    job = {"job_name": "papr", "static_configs": [{"targets": [target]}]}
    job |= {"scrape_interval": "200ms", "scrape_timeout": "200ms"}
    (folder / "prometheus.yml").write_text(json.dumps({"scrape_configs": [job]}))
    address = f"127.0.0.1:{free_port()}"
    command = [program("prometheus"), f"--config.file={folder}/prometheus.yml"]
    command += [f"--storage.tsdb.path={folder}/data", f"--web.listen-address={address}"]

    def query(text):
        """On a busy computer a scrape may time out, which hides all series until the next."""
        marked = urllib.parse.quote(f'({text}) or label_replace(up == 0, "failed", "yes", "", "")')
        found = []

        def follows_a_good_scrape():
            found[:] = json.loads(get(address, f"/api/v1/query?query={marked}"))["data"]["result"]
            return not any("failed" in series["metric"] for series in found)

        wait_for(follows_a_good_scrape, 60)
        return [float(series["value"][1]) for series in found]

    def has_scraped():
        assert server.poll() is None, (folder / "prometheus.log").read_text()
        with contextlib.suppress(OSError):
            return query("up") == [1]

    with (
        (folder / "prometheus.log").open("w") as log,
        subprocess.Popen(command, stderr=log) as server,
    ):
        try:
            wait_for(has_scraped, 90)
            yield query
        finally:
            server.kill()
