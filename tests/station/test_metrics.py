"""The series for Prometheus, and the server that gives them."""

import contextlib
import socket
import sys
import threading
import tracemalloc
import urllib.error
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.station import metrics as module
from gnuradio.papr.station.metrics import Metrics

from support import commands, radios, services, signals
from support.graphs import wait_for
from support.live_server import LOUD, QUIET, RATE, LiveServer, level_db
from support.reference import assert_db, db

AT_THE_START = {
    "papr_source_up": 0,
    "papr_energy_total": 0,
    "papr_samples_total": 0,
    "papr_clipped_samples_total": 0,
    "papr_lost_samples_total": 0,
    'papr_dropped_total{output="log"}': 0,
    'papr_dropped_total{output="stdout"}': 0,
}
PULSE = papr.measure(np.complex64([1, 0, 0, 0]))
STEADY = papr.measure(np.complex64([0.1] * 4))
IDLE = papr.measure(np.zeros(1000, np.complex64), gate_db=-40)


@pytest.fixture
def serve():
    """Return a function that gives a `Metrics` and its address."""
    with contextlib.ExitStack() as stack:

        def start(labels=("",), is_up=True):
            metrics = Metrics("127.0.0.1", port := services.free_port(), list(labels))
            stack.callback(metrics.close)
            if is_up:
                metrics.set_source_up(True)
            return metrics, f"127.0.0.1:{port}"

        yield start


@pytest.fixture
def clock(monkeypatch):
    now = [1000.9]
    monkeypatch.setattr(module, "monotonic", lambda: now[0])
    return now


def levels(address):
    found = services.scrape(address)
    assert found
    return {name: value for name, value in found.items() if name not in AT_THE_START}


def connect(address):
    host, port = address.split(":")
    return socket.create_connection((host, int(port)), timeout=30)


def test_only_the_counters_are_there_at_the_start(serve):
    assert services.scrape(serve(is_up=False)[1]) == AT_THE_START


def test_the_series_of_two_reports(serve):
    metrics, address = serve()
    metrics.add("", replace(PULSE, lost=2**40), {"papr_db>3": True, "peak_db<-10": False})
    metrics.add(
        "",
        replace(STEADY, lost=1, noise_db=-50.0, snr_db=30.0),
        {"papr_db>3": False, "peak_db<-10": True},
    )
    metrics.set_dropped({"log": 5})
    metrics.set_dropped({"log": 7, "command": 1})
    found = services.scrape(address)
    assert found.pop("papr_lost_samples_total") == 2**40 + 1
    assert found == pytest.approx(
        {
            "papr_source_up": 1,
            "papr_peak_db": 0,
            "papr_ratio_db": db(4),
            "papr_average_db": -20,
            "papr_duty_cycle": 1,
            "papr_noise_db": -50,
            "papr_snr_db": 30,
            'papr_alarm{alarm="papr_db>3"}': 0,
            'papr_alarm{alarm="peak_db<-10"}': 1,
            "papr_energy_total": 1.04,
            "papr_samples_total": 8,
            "papr_clipped_samples_total": 1,
            'papr_dropped_total{output="log"}': 7,
            'papr_dropped_total{output="stdout"}': 0,
            'papr_dropped_total{output="command"}': 1,
        },
        abs=1e-5,
    )


def test_a_peak_is_held_for_a_minute(serve, clock):
    metrics, address = serve()
    metrics.add("", PULSE, {})
    held = []
    for _ in range(62):
        clock[0] += 1
        metrics.add("", STEADY, {})
        found = levels(address)
        held.append([found["papr_peak_db"], found["papr_ratio_db"]])
    assert_db(held, [[0, db(4)]] * 60 + [[-20, 0]] * 2)


def test_the_peak_of_a_long_interval_stays_until_the_next_report(serve, clock):
    metrics, address = serve()
    metrics.add("", PULSE, {})
    clock[0] += 300
    assert levels(address)["papr_peak_db"] == 0
    metrics.add("", IDLE, {})
    assert set(levels(address)) <= {"papr_duty_cycle", "papr_noise_db"}
    assert levels(address)["papr_duty_cycle"] == 0


def test_levels_are_absent_in_a_gap_and_the_last_peak_is_not_lost(serve, clock):
    metrics, address = serve()
    metrics.add("", STEADY, {})
    metrics.set_source_up(False)
    metrics.add("", PULSE, {})  # The interval that the gap cut short.
    assert levels(address) == {"papr_peak_before_gap_db": 0}
    clock[0] += 61
    assert levels(address) == {}
    assert services.scrape(address)["papr_samples_total"] == 8
    metrics.set_source_up(True)
    assert levels(address) == {}
    metrics.add("", STEADY, {})
    assert_db(levels(address)["papr_peak_db"], -20)


def test_the_average_of_before_a_short_gap_does_not_return(serve):
    metrics, address = serve()
    metrics.add("", PULSE, {})
    metrics.set_source_up(False)
    metrics.set_source_up(True)
    assert set(levels(address)) == {"papr_peak_db", "papr_ratio_db"}


def test_weak_reports_add_up_after_strong_ones(serve):
    metrics, address = serve()
    metrics.add("", replace(STEADY, average_db=0.0, samples=2**53), {})
    for _ in range(1000):  # Each is less than half of the last digit.
        metrics.add("", replace(STEADY, average_db=-10.0, samples=4), {})
    assert services.scrape(address)["papr_energy_total"] == 2**53 + 400


def test_memory_stays_flat(serve, clock):
    metrics, _ = serve()
    tracemalloc.start()
    try:
        for step in [0.001] * 5000 + [1] * 2000:
            clock[0] += step
            metrics.add("", replace(PULSE, peak_db=-clock[0]), {})
        held = tracemalloc.take_snapshot().filter_traces(
            [tracemalloc.Filter(True, module.__file__)]
        )
    finally:
        tracemalloc.stop()
    assert 0 < sum(trace.size for trace in held.traces) < 30_000


def test_each_band_has_its_series_and_its_name_stays_text(serve):
    from prometheus_client.parser import text_string_to_metric_families

    names = ['a "b" \\ {c}\n', "Überhorizont 雷达", "latin-\udcfc"]
    metrics, address = serve(names)
    for count, name in enumerate(names):
        metrics.add(name, replace(PULSE, samples=count), {})
    (family,) = [
        family
        for family in text_string_to_metric_families(services.get(address))
        if family.name == "papr_samples"
    ]
    found = {sample.labels["band"]: sample.value for sample in family.samples}
    assert found == {names[0]: 0, names[1]: 1, "latin-\\udcfc": 2}


def test_promtool_accepts_every_series(serve):
    metrics, address = serve(["a", 'b "c"'])
    for label in ("a", 'b "c"'):
        metrics.add(label, replace(PULSE, noise_db=-40.0, snr_db=34.0), {"papr_db>3": True})
    seen = set()
    for is_up in (True, False):
        metrics.set_source_up(is_up)
        page = services.get(address)
        assert commands.checked(services.program("promtool"), "check", "metrics", input=page) == ""
        seen |= {series.partition("{")[0] for series in services.scrape(address)}
    assert seen == set(module._HELP)


def test_prometheus_finds_the_average_the_peak_and_the_gap(serve, tmp_path):
    metrics, address = serve()
    noise = signals.noise(6000)
    parts = [noise[:1000] * 0.3, noise[1000:] * 0.01]
    power = np.abs(np.concatenate(parts).astype(complex)) ** 2
    with services.prometheus(address, tmp_path) as query:
        for part in parts:
            metrics.add("", papr.measure(part, offset_db=-50), {})
        wait_for(lambda: query("papr_samples_total") == [6000])
        average = "10 * log10(increase(papr_energy_total[1h]) / increase(papr_samples_total[1h]))"
        assert_db(query(average), [db(power.mean()) - 50])
        assert_db(query("papr_peak_db"), [db(power.max()) - 50])
        metrics.set_source_up(False)
        wait_for(lambda: query("papr_source_up") == [0])
        assert query("papr_peak_db or papr_average_db or papr_ratio_db") == []


def test_stuck_scrapers_are_limited_and_delay_nothing(serve, capfd):
    metrics, address = serve()
    before = threading.active_count()
    with contextlib.ExitStack() as stack:
        stack.enter_context(connect(address)).sendall(b"GET /met")
        metrics.add("", PULSE, {})
        assert levels(address)["papr_peak_db"] == 0
        for _ in range(module._MAX_CLIENTS):
            stack.enter_context(connect(address))
        for _ in range(20):
            assert stack.enter_context(connect(address)).recv(1) == b""
        metrics.add("", PULSE, {})
        wait_for(lambda: threading.active_count() <= before + module._MAX_CLIENTS, 5)
    wait_for(lambda: services.scrape(address).get("papr_samples_total") == 8)
    assert capfd.readouterr() == ("", "")


def test_a_silent_scraper_loses_its_place(serve, monkeypatch):
    monkeypatch.setattr(module._Handler, "timeout", module._Handler.timeout / 100)
    with connect(serve()[1]) as silent:
        assert silent.recv(1) == b""


@pytest.mark.parametrize("ending", ["metrics.close()", ""])
def test_a_stuck_scraper_does_not_keep_the_process(ending):
    code = f"""if True:
        import socket, threading, time
        from gnuradio.papr.station import metrics as module
        module._Handler.timeout = None
        metrics = module.Metrics("127.0.0.1", port := {services.free_port()}, [""])
        before = threading.active_count()
        stuck = socket.create_connection(("127.0.0.1", port))
        while threading.active_count() == before:
            time.sleep(0.01)
        {ending}
    """
    assert commands.checked(sys.executable, "-c", code, timeout=60) == ""


def test_other_paths_are_not_found(serve):
    with pytest.raises(urllib.error.HTTPError, match=r"404.*at /metrics"):
        services.get(serve()[1], "/")


def test_the_port_is_refused_while_in_use_and_free_right_after():
    port = services.free_port()
    for _ in range(2):
        with contextlib.closing(Metrics("127.0.0.1", port, [""])):
            assert services.scrape(f"127.0.0.1:{port}") == AT_THE_START
            with pytest.raises(OSError, match="in use"):
                Metrics("127.0.0.1", port, [""])
        assert services.scrape(f"127.0.0.1:{port}") == {}


def test_ipv6():
    try:
        with socket.create_server(("::1", 0), family=socket.AF_INET6) as free:
            port = free.getsockname()[1]
    except OSError:
        pytest.skip("this computer has no IPv6")
    with contextlib.closing(Metrics("::1", port, [""])):
        assert services.scrape(f"[::1]:{port}") == AT_THE_START


def test_monitor_through_a_gap_as_prometheus_sees_it(tmp_path):
    address = f"127.0.0.1:{services.free_port()}"
    flags = ["--rate", RATE, "--settle", 0, "--interval", 0.1, "--above", "papr_db=10"]
    flags += ["--reconnect", "--metrics", address]
    with (
        LiveServer("dead") as server,
        services.monitor("--rtl-tcp", server.address, *flags),
        services.prometheus(address, tmp_path) as query,
    ):
        assert services.scrape(address) == AT_THE_START
        server.state = "sending"
        wait_for(lambda: query("papr_average_db"), 60)
        assert_db(query("papr_average_db"), [level_db(QUIET)])
        assert query("papr_alarm") == [0]

        server.peak()
        wait_for(lambda: query("papr_ratio_db > 10"))
        assert_db(query("papr_peak_db"), [level_db(LOUD)])

        server.state = "dead"
        wait_for(lambda: query("papr_source_up") == [0])
        assert query("papr_peak_db or papr_average_db") == []
        assert_db(query("papr_peak_before_gap_db"), [level_db(LOUD)])
        found = services.scrape(address)
        quiet, loud = (10 ** (level_db(code) / 10) for code in (QUIET, LOUD))
        energy = (found["papr_samples_total"] - 1) * quiet + loud
        assert_db(db(found["papr_energy_total"]), db(energy))

        server.state = "sending"
        wait_for(lambda: query("papr_lost_samples_total > 0 and papr_source_up == 1"), 60)


def test_monitor_names_its_bands_and_listens_on_loopback(tmp_path):
    (0.1 * np.exp(0.5j * np.pi * np.arange(4000))).astype(np.complex64).tofile(tmp_path / "a.cf32")
    flags = ["--file", tmp_path / "a.cf32", "--loop", "--rate", "100k", "--interval", 0.1]
    flags += ["--band", 'the "tone"=25k:10k', "--band", "empty=-25k:10k"]
    address = f"127.0.0.1:{(port := services.free_port())}"
    with services.monitor(*flags, "--metrics", port):
        wait_for(lambda: 'papr_average_db{band="empty"}' in services.scrape(address))
        found = services.scrape(address)
        assert f"0100007F:{port:04X} 00000000:0000 0A" in Path("/proc/net/tcp").read_text()
    assert found['papr_average_db{band="the \\"tone\\""}'] == pytest.approx(-20, abs=0.05)
    assert found['papr_average_db{band="empty"}'] < -70


def test_monitor_refuses_a_port_that_is_in_use(serve):
    _, address = serve()
    done = commands.gr_papr("monitor", "--test-signal", "--duration", 1, "--metrics", address)
    radios.assert_refused(done, f"cannot listen on {address}", "in use")


def test_monitor_names_the_missing_library_and_its_remedy():
    hide = "import sys; sys.modules['prometheus_client'] = None"
    flags = ["--test-signal", "--duration", 1, "--metrics", services.free_port()]
    done = commands.gr_papr("monitor", *flags, before=hide)
    radios.assert_refused(done, "need prometheus_client", " install ")
