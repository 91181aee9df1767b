"""The system's own Soapy modules and rtl_tcp, over the stand-ins for USB libraries in usb/."""

import contextlib
import functools
import os
import socket
import subprocess
from pathlib import Path

import numpy as np

from . import ROOT, reference, signals
from .commands import gr_papr, json_lines
from .graphs import wait_for

MODULES = {"rtlsdr": "librtlsdrSupport", "airspy": "libairspySupport", "hackrf": "libHackRFSupport"}

TUNED, TONE, TONE_DB = 433.92e6, 433.987_654e6, -52
"""At 49.6 dB of gain, the tone is still within the rails."""
STATION = 100.123_456e6, -34
"""Loud on the settings at which a radio starts."""
AIR = [(TONE, TONE_DB), STATION]
AUTOMATIC_GAIN_DB = 33

CU8 = np.rint(127.4 + 40 * signals.noise(120_000).view(np.float32)).clip(0, 255).astype(np.uint8)
X = ((CU8 - 127.4) / 128).view(complex)


@functools.cache
def build(driver, parent):
    """Return an environment in which SoapySDR has this driver alone, and that has no USB."""
    folder = parent / f"usb-{driver}"
    folder.mkdir()
    flags = ["-std=c++17", "-O2", "-shared", "-fPIC", "-pthread", "-Wall", "-Wextra", "-Werror"]
    source, library = ROOT / f"tests/support/usb/{driver}.cc", folder / "stand-in"
    environment = {"SOAPY_SDR_ROOT": str(folder), "SOAPY_SDR_PLUGIN_PATH": str(folder)}
    if driver not in MODULES:  # The stand-in is the driver itself.
        subprocess.run(["c++", *flags, source, "-o", f"{library}.so", "-lSoapySDR"], check=True)
        return environment
    subprocess.run(["c++", *flags, source, "-o", library], check=True)
    name = f"SoapySDR/modules*/{MODULES[driver]}.so"
    modules = [*Path("/usr").glob(f"lib*/{name}"), *Path("/usr").glob(f"lib/*/{name}")]
    assert modules, f"install soapysdr-module-{driver}"
    (folder / modules[0].name).symlink_to(modules[0])
    return environment | {
        "LD_PRELOAD": " ".join(filter(None, [os.environ.get("LD_PRELOAD"), str(library)])),
    }


class Radio:
    """The `knobs` are the stand-in's RADIO_ variables, such as unplug_at."""

    def __init__(self, built, notes, air=AIR, **knobs):
        knobs |= {"notes": notes, "air": " ".join(f"{hz} {level}" for hz, level in air)}
        self.env = built | {f"RADIO_{name.upper()}": str(value) for name, value in knobs.items()}
        self._notes = notes
        notes.write_text("")

    def history(self, name):
        lines = self._notes.read_text().splitlines()
        return [float(value) for key, value in map(str.split, lines) if key == name]

    def state(self):
        """What the hardware was last set to."""
        lines = self._notes.read_text().splitlines()
        return {name: float(value) for name, value in map(str.split, lines)}

    @contextlib.contextmanager
    def served(self, *flags):
        """Yield the address of an rtl_tcp on loopback."""
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        command = ["stdbuf", "-oL", "rtl_tcp", "-a", "127.0.0.1", "-p", port, *flags]
        with subprocess.Popen(
            list(map(str, command)), env=os.environ | self.env, stdout=subprocess.PIPE, text=True
        ) as server:
            try:
                assert any(line.startswith("Use the device") for line in server.stdout)
                _wait_until_listening(port)
                yield f"127.0.0.1:{port}"
            finally:
                server.kill()


def _wait_until_listening(port):
    """Without connecting, since the server would take that for its one client."""
    wait_for(lambda: f"0100007F:{port:04X} 00000000:0000 0A" in Path("/proc/net/tcp").read_text())


def monitor(*flags, **options):
    """Run briefly at TUNED unless the flags say otherwise. The outcome has the `reports`."""
    done = gr_papr("monitor", "--freq", TUNED, "--duration", 0.2, "--json", *flags, **options)
    done.reports = json_lines(done.stdout)
    return done


def total_of(done):
    assert done.returncode == 0, done.stderr
    return done.reports[-1]


def assert_total(done, x, status=0):
    """The intervals and the total of a run with --json are of these samples and no others."""
    assert done.returncode == status, done.stderr
    *intervals, total = json_lines(done.stdout)
    assert [report["final"] for report in (*intervals, total)] == [False] * len(intervals) + [True]
    assert sum(report["samples"] for report in intervals) == total["samples"] == len(x)
    figures = [total["papr_db"], total["peak_db"], total["average_db"]]
    reference.assert_db(figures, reference.whole(x))
    return total


def assert_refused(done, *words):
    assert (done.returncode, done.stdout) == (1, ""), done.stderr
    assert all(word in done.stderr.splitlines()[-1] for word in words), done.stderr
