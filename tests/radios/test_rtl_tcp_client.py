"""The client of rtl_tcp, against a server that sends known bytes and fails in chosen ways."""

import contextlib
import socket
import subprocess
import sys

import numpy as np
import pytest

from support import ROOT, commands, reference
from support.commands import gr_papr
from support.public_recordings import recording
from support.radios import CU8, X, assert_refused, assert_total

TUNING = ["--rate", "2.4M", "--freq", "433.92e6", "--gain", "19.7"]
COMMANDS = {1: 433_920_000, 2: 2_400_000, 3: 1, 4: 197}


@pytest.fixture
def serve(tmp_path):
    @contextlib.contextmanager
    def server(ending, data=CU8):
        """Yield the address, and a function that gives the commands that came."""
        data.tofile(path := tmp_path / "a.cu8")
        command = [sys.executable, ROOT / "tests/support/rtl_tcp_server.py", path, ending]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            try:
                yield (
                    f"127.0.0.1:{int(process.stdout.readline())}",
                    lambda: dict(map(int, line.split()) for line in process.stdout),
                )
            finally:
                process.kill()

    return server


def test_it_tunes_and_measures(serve):
    with serve("stall") as (address, received):
        flags = [*TUNING, "--settle", 0.01, "--duration", 0.04, "--json"]
        done = gr_papr("monitor", "--rtl-tcp", address, *flags)
        assert received() == COMMANDS
    assert assert_total(done, X[24_000:])["frequency"] == 433.92e6


@pytest.mark.parametrize("public", [False, True])
def test_the_server_satisfies_the_real_client(serve, public):
    data = np.fromfile(recording("adsb_modes1.cu8"), np.uint8) if public else CU8
    x = ((data - 127.4) / 128).view(complex)
    client = f"""if True:
        import os, sys, osmosdr
        from gnuradio import papr
        source = osmosdr.source("rtl_tcp=" + sys.argv[1])
        source.set_sample_rate(2.4e6)
        source.set_center_freq(433.92e6)
        source.set_gain_mode(False)
        source.set_gain(19.7)
        print(papr.testing.measure(source, samples={len(x)}, timeout=60).papr_db, flush=True)
        os._exit(0)
    """
    with serve("loop", data) as (address, received):
        out = commands.checked(sys.executable, "-c", client, address, timeout=100)
        assert received().items() >= COMMANDS.items()
    reference.assert_db(out.split()[-1], reference.whole(x)[0])


@pytest.mark.parametrize(
    ("ending", "cause"), [("close", "closed the connection"), ("stall", "no samples for")]
)
def test_a_stream_that_dies(serve, ending, cause):
    with serve(ending) as (address, _):
        done = gr_papr("monitor", "--rtl-tcp", address, "--settle", 0, "--timeout", 1.5, "--json")
    assert_total(done, X, status=1)
    assert cause in done.stderr


def test_another_kind_of_server(serve):
    with serve("impostor") as (address, _):
        assert_refused(gr_papr("monitor", "--rtl-tcp", address), "not an rtl_tcp server")


def test_a_refused_connection():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{ours.getsockname()[1]}"
        done = gr_papr("monitor", "--rtl-tcp", address)
        assert done.stderr == f"gr_papr: cannot open rtl_tcp {address}: Connection refused\n"
        assert done.returncode == 1
        assert_refused(gr_papr("monitor", "--rtl-tcp", address, "--freq", "5G"), "32 bits")
