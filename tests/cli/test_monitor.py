"""gr_papr monitor, on loopback servers and stand-in drivers."""

import contextlib
import csv
import signal
import socket
import subprocess
import sys

import numpy as np
import pytest
import zmq

from support import ROOT, commands, recording, reference, signals, usrp
from support.commands import gr_papr, json_lines
from support.reference import assert_db

CU8 = np.clip(np.rint(127.4 + 40 * signals.noise(120_000).view(np.float32)), 0, 255).astype(
    np.uint8
)
X = ((CU8 - 127.4) / 128).view(complex)


def assert_total(done, x, status=0):
    assert done.returncode == status, done.stderr
    *intervals, total = json_lines(done.stdout)
    assert [report["final"] for report in (*intervals, total)] == [False] * len(intervals) + [True]
    assert sum(report["samples"] for report in intervals) == total["samples"] == len(x)
    assert_db([total["papr_db"], total["peak_db"], total["average_db"]], reference.whole(x))
    return total


@contextlib.contextmanager
def rtl_tcp(path, ending):
    """Yield the address, and a function that gives the commands that came."""
    command = [sys.executable, ROOT / "tests/support/rtl_tcp_server.py", path, ending]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield (
                f"127.0.0.1:{int(server.stdout.readline())}",
                lambda: dict(map(int, line.split()) for line in server.stdout),
            )
        finally:
            server.kill()


@pytest.fixture
def capture(tmp_path):
    CU8.tofile(tmp_path / "a.cu8")
    return tmp_path / "a.cu8"


TUNING = ["--rate", "2.4M", "--freq", "433.92e6", "--gain", "19.7"]
COMMANDS = {1: 433_920_000, 2: 2_400_000, 3: 1, 4: 197}


class TestRtlTcp:
    def test_it_tunes_and_measures(self, capture):
        with rtl_tcp(capture, "stall") as (address, received):
            done = gr_papr("monitor", "--rtl-tcp", address, *TUNING, "--duration", 0.05, "--json")
            assert received() == COMMANDS
        assert assert_total(done, X)["frequency"] == 433.92e6

    @pytest.mark.parametrize("public", [False, True])
    def test_the_server_satisfies_the_real_client(self, capture, public):
        path = recording("adsb_modes1.cu8") if public else capture
        x = ((np.fromfile(path, np.uint8) - 127.4) / 128).view(complex)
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
        with rtl_tcp(path, "loop") as (address, received):
            out = commands.checked(sys.executable, "-c", client, address, timeout=100)
            assert received().items() >= COMMANDS.items()
        assert_db(out.split()[-1], reference.whole(x)[0])

    @pytest.mark.parametrize(
        ("ending", "cause"), [("close", "closed the connection"), ("stall", "no samples for")]
    )
    def test_a_stream_that_dies(self, capture, ending, cause):
        with rtl_tcp(capture, ending) as (address, _):
            done = gr_papr("monitor", "--rtl-tcp", address, "--timeout", 1.5, "--json")
        assert_total(done, X, status=1)
        assert cause in done.stderr

    def test_another_kind_of_server(self, capture):
        with rtl_tcp(capture, "impostor") as (address, _):
            done = gr_papr("monitor", "--rtl-tcp", address)
        assert (done.returncode, "not an rtl_tcp server" in done.stderr) == (1, True)

    def test_a_refused_connection(self):
        with socket.socket() as ours:
            ours.bind(("127.0.0.1", 0))
            address = f"127.0.0.1:{ours.getsockname()[1]}"
            done = gr_papr("monitor", "--rtl-tcp", address)
            assert done.stderr == f"gr_papr: cannot open rtl_tcp {address}: Connection refused\n"
            assert done.returncode == 1
            assert (
                "--freq is outside"
                in gr_papr("monitor", "--rtl-tcp", address, "--freq", "5G").stderr
            )


class TestSoapy:
    @pytest.mark.parametrize("source", [["--rtlsdr"], ["--soapy", "driver=rtlsdr"]])
    def test_it_tunes_and_measures(self, dongle, tmp_path, source):
        done = gr_papr(
            "monitor", *source, *TUNING, "--duration", 0.05, "--json", env=dongle(CU8.tobytes())
        )
        assert assert_total(done, X)["sample_rate"] == 2.4e6
        calls = dict(line.split() for line in (tmp_path / "dongle.calls").read_text().splitlines())
        assert {k: float(v) for k, v in calls.items()} == {
            "rate": 2.4e6,
            "frequency": 433.92e6,
            "agc": 0,
            "gain": 19.7,
        }

    def test_an_unplugged_dongle(self, dongle):
        done = gr_papr("monitor", "--rtlsdr", "--timeout", 1.5, "--json", env=dongle(CU8.tobytes()))
        assert_total(done, X, status=1)
        assert "RTL-SDR: no samples for" in done.stderr

    def test_a_missing_dongle(self, soapy_driver):
        done = gr_papr("monitor", "--rtlsdr", env=soapy_driver)
        assert (done.returncode, done.stdout) == (1, "")
        assert "cannot open RTL-SDR" in done.stderr
        assert "plugged in" in done.stderr

    def test_a_rate_that_the_dongle_lacks(self, dongle):
        done = gr_papr("monitor", "--rtlsdr", "--rate", "20M", env=dongle(b""))
        assert (done.returncode, "sample rate" in done.stderr) == (1, True)

    def test_a_device_must_name_its_driver(self, soapy_driver):
        done = gr_papr("monitor", "--soapy", "serial=1", env=soapy_driver)
        assert (done.returncode, "name the driver" in done.stderr) == (2, True)


def test_a_usrp():
    flags = [
        "--uhd",
        "type=b200",
        "--rate",
        "1M",
        "--freq",
        "2.4G",
        "--gain",
        30,
        "--duration",
        0.2,
        "--json",
    ]
    done = gr_papr("monitor", *flags, before="from support import usrp; usrp.install()")
    total = assert_total(done, np.full(200_000, 10**-0.5))
    assert (total["frequency"], total["time"]) == (2.4e9, usrp.START_SECONDS)
    assert total["lost"] == usrp.OVERFLOW_LOSES


def test_a_missing_usrp():
    refuse = """from gnuradio import uhd
def usrp_source(*args):
    raise RuntimeError("LookupError: KeyError: No devices found for ----->\\nEmpty Device Address")
uhd.usrp_source = usrp_source"""
    done = gr_papr("monitor", "--uhd", before=refuse)
    assert (done.returncode, len(done.stderr.splitlines()), "No devices found" in done.stderr) == (
        1,
        1,
        True,
    )


class TestZeroMq:
    @pytest.mark.parametrize("flags", [[], ["--zmq-pull"], ["--zmq-pull", "--zmq-tags"]])
    def test_from_gnu_radio(self, flags):
        from gnuradio import blocks, gr, zeromq

        from support import graphs

        make = zeromq.push_sink if flags else zeromq.pub_sink
        graph, sink = gr.top_block(), make(8, 1, "tcp://127.0.0.1:*", 100, "--zmq-tags" in flags)
        period = np.array([0.5, 0, 0, 0j] * 250)
        source = graphs.source(period, [graphs.tag(0, "rx_freq", 7e6)], repeat=True)
        graph.connect(source, blocks.throttle(8, 1e6), sink)
        with graphs.running(graph):
            done = gr_papr(
                "monitor",
                "--zmq",
                sink.last_endpoint(),
                *flags,
                "--rate",
                "1M",
                "--duration",
                0.1,
                "--json",
            )
        assert assert_total(done, np.tile(period, 100))["frequency"] == (
            7e6 if "--zmq-tags" in flags else None
        )

    def test_a_silent_sender(self):
        with zmq.Context() as context, context.socket(zmq.PUB) as sender:
            port = sender.bind_to_random_port("tcp://127.0.0.1")
            done = gr_papr("monitor", "--zmq", f"tcp://127.0.0.1:{port}", "--timeout", 0.5)
        assert (done.returncode, "no samples" in done.stderr) == (1, True)
        assert "nothing measured" in done.stdout

    def test_a_malformed_address(self):
        done = gr_papr("monitor", "--zmq", "nonsense")
        assert (done.returncode, "cannot open ZeroMQ nonsense" in done.stderr) == (1, True)


def test_a_replay_is_logged_to_its_last_sample(capture, tmp_path):
    flags = [
        "--file",
        capture,
        "--rate",
        "1M",
        "--interval",
        0.05,
        "--log",
        tmp_path / "log.csv",
        "--json",
    ]
    assert_total(gr_papr("monitor", *flags), X)
    with (tmp_path / "log.csv").open() as file:
        assert [int(row["samples"]) for row in csv.DictReader(file)] == [50_000, 50_000, 20_000]
    assert_total(gr_papr("monitor", *flags, "--loop", "--duration", 0.3), np.tile(X, 3)[:300_000])


def test_a_replay_is_paced_by_its_rate(monkeypatch):
    from gnuradio.papr.blocks.runtime import python_source

    class Clock:
        now = 100.0

        def monotonic(self):
            return self.now

        def sleep(self, seconds):
            self.now += seconds

    monkeypatch.setattr(python_source, "time", clock := Clock())
    source = python_source.IteratorSource(iter([np.ones(5000, np.float32)]), False, 1000.0)
    while source._work([], [np.empty(4096, np.float32)]) >= 0:
        pass
    assert clock.now == pytest.approx(105)


def test_what_a_replay_refuses(capture):
    assert "--rate" in gr_papr("monitor", "--file", capture).stderr
    assert (
        "also an input"
        in gr_papr("monitor", "--file", capture, "--rate", 1e6, "--log", capture).stderr
    )
    assert capture.read_bytes() == CU8.tobytes()


def test_a_log_that_cannot_be_written():
    done = gr_papr(
        "monitor", "--test-signal", "--duration", 0.1, "--interval", 0.02, "--log", "/dev/full"
    )
    assert (done.returncode, done.stderr.count("No space left"), "crest factor" in done.stdout) == (
        1,
        1,
        True,
    )


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_prints_the_final_report(number):
    process = commands.start("monitor", "--test-signal", "--interval", 0.1)
    assert "PAPR" in process.stdout.readline()
    process.send_signal(number)
    done = commands.outcome(process)
    assert done.returncode == 0
    average = next(line for line in done.stdout.splitlines() if line.startswith("average"))
    assert_db(average.split()[1], -15, 0.01)


def test_the_terminal_readout():
    done, shown = commands.on_terminal(
        "stdout", "monitor", "--test-signal", "--gain", 12, "--duration", 0.3, "--interval", 0.1
    )
    assert done.returncode == 0
    for text in ("test signal, 1 MS/s", "now   PAPR", "CLIPPING", "since the start", "300,000"):
        assert text in shown
    assert shown.isascii()


def test_the_window(display):
    done = gr_papr("monitor", "--test-signal", "--gui", "--duration", 0.5, "--json")
    assert (done.returncode, json_lines(done.stdout)[-1]["samples"]) == (0, 500_000)


def test_closing_the_window_ends_the_program(display):
    close_soon = """from gnuradio.papr.dashboard.panel import Panel
refresh = Panel._refresh
Panel._refresh = lambda self: (refresh(self), self._traces[0].total.samples and self.close())"""
    done = gr_papr("monitor", "--test-signal", "--gui", before=close_soon)
    assert (done.returncode, "crest factor" in done.stdout) == (0, True)


def test_a_window_without_a_screen():
    done = gr_papr(
        "monitor", "--test-signal", "--gui", env={"DISPLAY": "", "QT_QPA_PLATFORM": "xcb"}
    )
    assert (done.returncode, "cannot open a window" in done.stderr) == (1, True)
