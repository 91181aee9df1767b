"""`monitor --reconnect`, on each kind of live source."""

import struct
import time

import numpy as np
import pytest
import zmq

from support.commands import gr_papr, json_lines
from support.graphs import wait_for
from support.live_server import GREETING, LOUD, QUIET, RATE, LiveServer, level_db
from support.radios import TONE_DB, TUNED, assert_refused
from support.reference import assert_db
from support.watching import SLACK_SECONDS, seconds_of, unexplained_seconds, watching


def from_server(server, *flags, **options):
    usual = "--rate", RATE, "--freq", TUNED, "--gain", 28, "--reconnect", "--timeout", 2
    return watching("--rtl-tcp", server.address, *usual, *flags, **options)


def assert_totals_go_on(run):
    for total in run.totals:
        rows = [row for row in run.rows if row.get("label") == total.get("label")]
        for name in ("lost", "clipped"):
            assert total[name] == sum(row[name] for row in rows)
        assert total["samples"] >= sum(row["samples"] for row in rows)
        assert total["started_at"] == rows[0]["started_at"]


@pytest.mark.parametrize(
    ("fault", "seconds", "clients"), [("dead", 1, 2), ("losing", 3, 2), ("losing", 1.6, 1)]
)
def test_no_row_spans_a_gap_and_the_next_one_counts_it(fault, seconds, clients):
    with LiveServer() as server, from_server(server, "--timeout", 2.2) as run:
        run.wait_for_rows()
        server.state = fault
        time.sleep(seconds)
        server.level, server.state = 200, "sending"
        wait_for(lambda: sum(row["average_db"] > -10 for row in run.rows) > 2)
        assert run.end() == 0
    assert server.commands == [server.commands[0]] * clients
    assert server.commands[0][4] == 280
    assert_db([row["papr_db"] for row in run.rows], 0)
    first = next(row for row in run.rows if row["average_db"] > -10)
    assert first["lost"] / RATE > seconds - SLACK_SECONDS
    assert unexplained_seconds(run.rows) < SLACK_SECONDS
    assert_totals_go_on(run)
    assert run.totals[0]["error"] is None
    assert "lower --rate" not in str(run.totals[0]["warnings"])
    assert run.stderr.count("trying again") >= run.stderr.count("arrive again") == clients - 1


def test_samples_that_are_only_held_up_are_no_gap_and_keep_their_time():
    with LiveServer() as server, from_server(server, "--timeout", 20) as run:
        run.wait_for_rows()
        server.state = "holding"
        time.sleep(0.5)
        server.peak()
        server.fail("holding", 1.5)
        run.wait_for_rows(16)
        run.end()
    (total,), ((made, _),) = run.totals, server.peaks
    assert total["lost"] == 0
    assert seconds_of(total["peak_at"]) == pytest.approx(made, abs=SLACK_SECONDS)


def test_each_band_keeps_its_times_through_a_failure():
    bands = "--band", "wide=0:500k", "--band", "narrow=0:100k"
    with LiveServer() as server, from_server(server, *bands) as run:
        run.wait_for_rows(4)
        server.fail("dead", 0.3)
        run.wait_for_text("arrive again")
        server.peak()
        run.wait_for_rows(10)
        run.end()
    assert [total["label"] for total in run.totals] == ["wide", "narrow"]
    assert_totals_go_on(run)
    for total in run.totals:
        assert seconds_of(total["peak_at"]) == pytest.approx(server.peaks[0][0], abs=SLACK_SECONDS)


def test_a_source_that_is_missing_at_first_and_a_duration_of_signal():
    with LiveServer("dead") as server, from_server(server, "--duration", 2) as run:
        run.wait_for_text("refused")
        server.fail("dead", 1)
        run.wait_for_rows()
        server.fail("dead", 0.1)
        assert run.end(None) == 0
    assert run.stderr.count("refused") <= 2  # Once for each time that it is down.
    assert (run.rows[0]["lost"], run.totals[0]["samples"]) == (0, 2 * RATE)
    assert_db(run.totals[0]["peak_db"], level_db(QUIET))


def test_a_source_that_never_came_is_a_failure_and_one_that_went_is_a_warning():
    with LiveServer("dead") as server:
        with from_server(server) as never:
            never.wait_for_text("refused")
            assert never.end() == 1
        server.state, server.level = "sending", LOUD
        with from_server(server) as went:
            went.wait_for_rows()
            server.state = "dead"
            went.wait_for_text("refused")
            assert went.end() == 0
    assert "refused" in never.totals[0]["error"]
    assert (went.totals[0]["error"], went.totals[0]["warnings"][-1][:15]) == (
        None,
        "no source since",
    )


def test_the_pauses_double_up_to_half_a_minute(monkeypatch):
    from gnuradio.papr.station import link

    class Owner:
        def open_source(self):
            tries.append(now)
            raise link.OpenError("it is missing", is_wrong_setting=False)

        def on_down(self, failure, silence, will_retry):
            failures.append(will_retry)

    now, tries, failures = 0.0, [], []
    monkeypatch.setattr(link, "monotonic", lambda: now)
    kept = link.Link(Owner(), None, 5.0, reconnects=True, has_reset=False)
    while now < 100:
        assert kept.poll()
        wait_for(lambda: not kept.is_in_driver)
        if len(tries) > len(failures):
            kept.poll()
        now += 0.5
    assert list(np.diff(tries)) == [0.5, 1, 2, 4, 8, 16, 30, 30]


@pytest.mark.parametrize(
    ("greeting", "flags", "text"),
    [
        (GREETING, ["--rate", "500k"], "--rate"),
        (GREETING, ["--band", "900k:900k"], "--band"),
        (GREETING, ["--log", "."], "directory"),
        (b"SSH-2.0-OpenSSH", [], "not an rtl_tcp server"),
    ],
)
def test_a_wrong_setting_stays_an_error(greeting, flags, text):
    with LiveServer(greeting=greeting) as server:
        assert_refused(gr_papr("monitor", "--rtl-tcp", server.address, "--reconnect", *flags), text)


def test_a_setting_that_has_worked_is_tried_again():
    with LiveServer() as server, from_server(server) as run:
        run.wait_for_rows()
        server.greeting = struct.pack("12s", b"broken")
        server.fail("dead", 0.1)
        run.wait_for_text("not an rtl_tcp server")
        server.greeting = GREETING
        run.wait_for_text("arrive again")
        assert run.end() == 0


def test_without_the_flag_the_last_line_names_the_failure():
    with LiveServer() as server, watching("--rtl-tcp", server.address, "--rate", RATE) as run:
        run.wait_for_rows()
        server.state = "dead"
        assert run.end(None) == 1
    assert run.totals[0]["error"] == f"rtl_tcp {server.address}: the server closed the connection"


def test_a_recording_is_not_played_again(tmp_path):
    np.ones(1000, np.complex64).tofile(path := tmp_path / "x.cf32")
    done = gr_papr("monitor", "--file", path, "--rate", "1M", "--reconnect", "--json")
    assert (done.returncode, json_lines(done.stdout)[-1]["samples"]) == (0, 1000)
    assert "takes no --reconnect" in done.stderr


def test_an_rtlsdr_is_closed_set_and_settled_anew(radio):
    dongle = radio(unplug_at=1.2)
    flags = "--rtlsdr", "--freq", TUNED, "--gain", 28, "--timeout", 1, "--reconnect"
    with watching(*flags, env=dongle.env) as run:
        run.wait_for_text("arrive again", 2)
        run.wait_for_rows(1)
        assert run.end() == 0
    opened = dongle.history("is_open")
    assert opened == [1, 0] * (len(opened) // 2)
    assert dongle.history("gain").count(28) >= 3
    assert_db([row["average_db"] for row in run.rows], TONE_DB + 28, 0.2)  # It starts loud.
    assert sum(row["lost"] > 1.5 * row["sample_rate"] for row in run.rows) == 2
    assert_totals_go_on(run)


@pytest.mark.parametrize(("call", "text"), [("cancel", "driver is stuck"), ("close", "in close")])
def test_a_stuck_driver_ends_the_run_for_the_service_manager(radio, call, text):
    quickly = "from gnuradio.papr.station import link; link._CLOSE_SECONDS = 1"
    flags = "--rtlsdr", "--timeout", 1, "--reconnect"
    with watching(*flags, env=radio(unplug_at=1.2, sticks=call).env, before=quickly) as run:
        assert run.end(None) == 1
    assert run.rows
    assert text in run.stderr


def test_a_usrp_whose_clock_starts_again():
    fails = """from support import usrp
usrp.install()
work, usrp.OVERFLOW_SECONDS = usrp.StandIn.work, ()
usrp.StandIn.work = lambda self, *buffers: work(self, *buffers) if self._clock < 1e6 else -1"""
    flags = "--uhd", "type=b200", "--gain", 30, "--reconnect", "--duration", 1.5
    with watching(*flags, before=fails) as run:
        assert run.end(None) == 0
    assert_db([row["peak_db"] for row in run.rows], -10)
    assert [row["lost"] > 0 for row in run.rows] == [False] * 3 + [True, False, False] * 2
    assert unexplained_seconds(run.rows) < SLACK_SECONDS


def test_a_usrp_that_comes_back_with_another_calibration_is_not_measured():
    drifts = """from support import usrp
usrp.install()
work, offsets, usrp.StandIn.calibrated_port = usrp.StandIn.work, iter([3, 9, 3]), "RX2"
usrp.StandIn.work = lambda self, *buffers: work(self, *buffers) if self._clock < 1e6 else -1
usrp.StandIn.get_power_reference = lambda *_: next(offsets)"""
    flags = "--uhd", "--gain", 30, "--offset-db", "uhd", "--reconnect", "--duration", 0.8
    with watching(*flags, before=drifts) as run:
        assert run.end(None) == 0
    assert_db([row["peak_db"] for row in run.rows], -10 + 3)
    assert "0 dBFS is now 9.00 dBm" in run.stderr


def test_a_channel_that_a_usrp_lacks_stays_an_error():
    refuses = """from gnuradio import uhd
def refuse(*arguments):
    raise RuntimeError("LookupError: IndexError: multi_usrp: RX channel 3 out of range")
uhd.usrp_source = refuse"""
    done = gr_papr("monitor", "--uhd", "--channel", 3, "--reconnect", before=refuses)
    assert_refused(done, "channel 3 out of range")


@pytest.mark.parametrize("rate", [["--rate", "100k"], []])
def test_a_zeromq_sender_that_pauses(rate):
    def send_until(condition, level):
        start, sent = time.monotonic(), 0
        while not condition():
            assert sent < 1500
            sender.send(np.full(2000, level, np.complex64).tobytes())
            sent += 1
            time.sleep(max(0, start + sent / 50 - time.monotonic()))

    with zmq.Context() as context, context.socket(zmq.PUB) as sender:
        address = f"tcp://127.0.0.1:{sender.bind_to_random_port('tcp://127.0.0.1')}"
        flags = "--zmq", address, "--timeout", 1, "--reconnect", "--interval", 0.03, *rate
        with watching(*flags) as run:
            send_until(lambda: run.rows, 0.01)
            run.wait_for_text("no samples for")
            send_until(lambda: run.rows[-1]["peak_db"] > -30, 0.1)
            assert run.end() == 0
    assert_db([row["papr_db"] for row in run.rows], 0)
    after = next(row for row in run.rows if row["peak_db"] > -30)
    assert after["lost"] > 100_000 if rate else after["lost"] == 0


def test_a_wrong_zeromq_key_stays_an_error():
    with zmq.Context() as context, context.socket(zmq.PUB) as sender:
        address = f"tcp://127.0.0.1:{sender.bind_to_random_port('tcp://127.0.0.1')}"
        with watching("--zmq", address, "--zmq-key", "a", "--timeout", 1, "--reconnect") as run:
            wait_for(lambda: sender.send_multipart([b"b", bytes(8)]) or run.process.poll())
            assert run.end(None) == 1
    assert "the sender has 'b'" in run.totals[0]["error"]


@pytest.mark.parametrize("reconnects", [False, True])
def test_the_window_stays_and_shows_a_lost_source(display, reconnects):
    tells = """import sys
from gnuradio.papr.dashboard.panel import Panel
refresh = Panel._refresh
def tell(self):
    refresh(self)
    print("shows", self._problem.isVisible(), self._problem.text(), file=sys.stderr, flush=True)
Panel._refresh = tell"""
    with LiveServer() as server:
        flags = "--rtl-tcp", server.address, "--rate", RATE, "--gui", *["--reconnect"] * reconnects
        with watching(*flags, before=tells) as run:
            run.wait_for_rows()
            server.state = "dead"
            run.wait_for_text("shows True No source since 2", 3)
            if reconnects:
                server.state = "sending"
                run.wait_for_text("shows False", run.stderr.count("shows False") + 1)
            assert run.end() == (0 if reconnects else 1)
