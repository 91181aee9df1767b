"""An RTL-SDR, through the real SoapyRTLSDR and through the real rtl_tcp."""

import csv
import socket
import struct
import subprocess
import sys

import numpy as np
import pytest

from support import commands, reference
from support.commands import gr_papr
from support.graphs import wait_for
from support.radios import (
    AUTOMATIC_GAIN_DB,
    TONE,
    TONE_DB,
    TUNED,
    assert_refused,
    monitor,
    total_of,
)
from support.reference import assert_db

ROUNDING_DB = 20 * np.log10(1 + 0.5**0.5 / 128 / 10 ** ((TONE_DB + 40) / 20))
"""The most that eight bits add to the tone's peak, from 40 dB of gain up."""


@pytest.fixture(params=["soapy", "rtl_tcp"])
def watch(request):
    """Return a function that monitors a dongle, in either way."""

    def run(dongle, *flags):
        if request.param == "soapy":
            return monitor("--rtlsdr", *flags, env=dongle.env)
        with dongle.served() as address:
            return monitor("--rtl-tcp", address, *flags)

    return run


def assert_tone(report, gain):
    assert_db(report["average_db"], TONE_DB + gain, 0.05)
    assert report["papr_db"] < ROUNDING_DB


@pytest.mark.parametrize("rate", [2.4e6, 250e3])
def test_what_came_before_tuning_counts_nowhere(radio, watch, rate):
    done = watch(dongle := radio(), "--gain", 40.2, "--rate", rate, "--interval", 0.1)
    *intervals, total = done.reports
    for report in done.reports:
        assert_tone(report, 40.2)
    assert [report["samples"] for report in intervals] == [rate / 10] * 2
    assert (total["total_samples"], total["frequency"]) == (rate / 5, TUNED)
    assert dongle.state().items() >= {"rate": rate, "frequency": TUNED, "automatic": 0}.items()


def test_without_settling_the_old_station_sets_the_peak(radio, watch):
    total = total_of(watch(radio(), "--gain", 40.2, "--settle", 0))
    assert total["peak_db"] > TONE_DB + 40.2 + 10


@pytest.mark.parametrize(
    ("tuner", "asked", "nearest"),
    [("R820T", 50, 49.6), ("R820T", 45, 44.5), ("R820T", 41, 40.2), ("E4000", 40, 42)],
)
def test_the_nearest_gain_is_taken_said_and_logged(radio, watch, tmp_path, tuner, asked, nearest):
    done = watch(dongle := radio(tuner=tuner), "--gain", asked, "--log", tmp_path / "log.csv")
    assert_tone(total_of(done), nearest)
    assert dongle.state()["gain"] == nearest
    assert f"the gain is {nearest} dB, the nearest that it has to {asked} dB" in done.stderr
    assert {(r["radio_gain_db"], r["radio_gain_mode"]) for r in done.reports} == {
        (nearest, "manual")
    }
    with (tmp_path / "log.csv").open() as file:
        assert [float(row["radio_gain_db"]) for row in csv.DictReader(file)] == [nearest]


@pytest.mark.parametrize("tuner", ["R820T", "E4000"])
def test_each_gain_that_soapy_reports_is_the_one_in_the_tuner(radio, tuner):
    code = """if True:
        import os, numpy
        from gnuradio.papr.radios import settings, soapy
        for gain in numpy.arange(-5, 55, 0.5):
            source = soapy.open_soapy("driver=rtlsdr", settings.Settings(gain=float(gain)))
            taken = open(os.environ["RADIO_NOTES"]).read().rpartition("\\ngain")[2].split()[0]
            assert source.gain.db == float(taken), (gain, source.gain, taken)
            print(taken)
    """
    env = commands.environment(radio(tuner=tuner).env)
    gains = list(map(float, commands.checked(sys.executable, "-c", code, env=env).split()))
    assert (len(gains), gains[-1]) == (120, 49.6 if tuner == "R820T" else 42)
    assert gains == sorted(gains)


def test_automatic_gain_is_said(radio, watch):
    done = watch(dongle := radio())
    assert (total_of(done)["radio_gain_mode"], dongle.state()["automatic"]) == ("automatic", 1)
    assert "the gain is automatic" in done.stderr


def test_the_servers_own_gain_can_be_kept(radio):
    with radio().served("-g", 48) as address:
        done = monitor("--rtl-tcp", address, "--gain", "keep")
    assert_tone(total_of(done), 48)
    assert (total_of(done)["radio_gain_mode"], done.stderr) == ("unknown", "")
    with radio().served("-g", 48) as address:
        done = monitor("--rtl-tcp", address)
    assert_db(total_of(done)["average_db"], TONE_DB + AUTOMATIC_GAIN_DB, 0.05)
    assert "--gain keep" in done.stderr


def test_the_readout_has_the_gain_and_the_unit(radio):
    flags = ["--freq", TUNED, "--gain", 50, "--offset-db", -60, "--unit", "dBm", "--duration", 0.1]
    line, *final = gr_papr("monitor", "--rtlsdr", *flags, env=radio().env).stdout.splitlines()
    assert line.endswith(f"average  {TONE_DB + 49.6 - 60:.2f} dBm  clipped 0  gain 49.6 dB")
    assert "RTL-SDR, 2.4 MS/s, 433.92 MHz, gain 49.6 dB" in final


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--rate", "500k"], ["--rate 500000", "0.900001 to 3.2 MS/s"]),
        (["--rate", "20M"], ["--rate"]),
        (["--freq", "2.4G"], ["--freq is outside"]),
        (["--ppm", 1000], ["--ppm must be"]),
        (["--antenna", "RX2"], ["--antenna"]),
        (["--band", "435.5M:200k"], ["--band"]),
    ],
)
def test_what_no_dongle_can_do_is_refused(radio, watch, flags, words):
    assert_refused(watch(radio(), *flags), *words)


def test_a_frequency_below_the_tuner_gets_a_warning(radio, watch):
    assert "--freq is outside" in total_of(watch(radio(), "--freq", "7M"))["warnings"][-1]


def test_the_correction_reaches_the_dongle_and_leaves_the_frequency(radio, watch):
    done = watch(dongle := radio(), "--ppm", -12.4)
    assert (dongle.state()["ppm"], total_of(done)["frequency"]) == (-12, TUNED)
    assert "the correction is -12 ppm, not -12.4" in done.stderr


def test_the_drivers_own_arguments_that_change_the_gain(radio):
    direct = total_of(monitor("--rtlsdr", "direct_samp=2", "--freq", "7M", env=radio().env))
    assert direct["radio_gain_mode"] == "unknown"
    assert "--freq" not in " ".join(direct["warnings"])
    digital = total_of(monitor("--rtlsdr", "digital_agc=true", "--gain", 28, env=radio().env))
    assert (digital["radio_gain_mode"], digital["radio_gain_db"]) == ("automatic", None)


def test_another_clients_digital_agc_is_turned_off(radio):
    dongle = radio()
    with dongle.served() as address:
        with socket.create_connection(("127.0.0.1", int(address.split(":")[1]))) as other:
            other.recv(12)
            other.sendall(struct.pack(">BI", 8, 1))
            wait_for(lambda: dongle.history("digital_agc") == [1])
        total = total_of(monitor("--rtl-tcp", address, "--gain", 30, "--timeout", 30))
    assert (total["radio_gain_mode"], dongle.state()["digital_agc"]) == ("manual", 0)


def test_the_bandwidth_and_the_bias_tee(radio):
    dongle = radio()
    total_of(monitor("--rtlsdr", "biastee=true", "--bandwidth", "1M", env=dongle.env))
    assert dongle.state().items() >= {"bias_tee": 1, "bandwidth": 1e6}.items()


@pytest.mark.parametrize(("word", "state"), [("1", 1), ("On", 1), ("0", 0), ("no", 0)])
def test_a_switch_takes_the_usual_words(radio, word, state):
    dongle = radio()
    total_of(monitor("--rtlsdr", f"biastee={word}", env=dongle.env))
    assert dongle.state().get("bias_tee", 0) == state


@pytest.mark.parametrize("argument", ["biastee=2", "biastee", "biasT_ctrl=none"])
def test_another_word_is_refused_before_the_radio_is_opened(radio, argument):
    dongle = radio()
    assert_refused(monitor("--rtlsdr", argument, env=dongle.env), "true or false")
    assert dongle.state() == {}


@pytest.mark.parametrize("center", [TONE, TONE - TUNED])
def test_a_band_leaves_out_the_neighbour(radio, watch, center):
    dongle = radio(air=[(TONE, TONE_DB - 10), (TUNED - 500e3 / 1.01, TONE_DB + 5)])
    total = total_of(watch(dongle, "--gain", 40.2, "--band", f"{center}:25k"))
    assert_tone(total, 40.2 - 10)
    assert (total["band_center"], total["band_width"]) == (TONE - TUNED, 25e3)


def test_the_rails_count_as_clipped(radio, watch):
    total = total_of(watch(radio(air=[(TONE, -40)]), "--gain", 49.6))
    assert total["clipped"] == total["samples"]


@pytest.mark.parametrize("source", [["--rtlsdr"], ["--soapy", "driver=rtlsdr"]])
def test_each_sample_is_what_its_bytes_stand_for(dongle, source):
    period = np.random.default_rng(1).integers(0, 256, 2000, np.uint8)
    total = total_of(monitor(*source, env=dongle(period.tobytes(), loop=True)))
    expected = reference.whole(((period - 127.4) / 128).view(complex))
    assert_db([total["papr_db"], total["peak_db"], total["average_db"]], expected)


def test_an_overflow_shows_in_the_rate_and_never_by_the_wrong_clock(radio, watch):
    done = watch(radio(stall_at=2), "--duration", 4)
    assert {(report["lost"], report["time"]) for report in done.reports} == {(0, None)}
    assert "not 2.4 MS/s: some are lost" in total_of(done)["warnings"][-1]
    assert done.stderr.count("samples arrive at") == 1


def test_an_unplugged_dongle(radio, watch):
    done = watch(radio(unplug_at=1), "--gain", 40.2, "--duration", 60, "--timeout", 2)
    assert (done.returncode, "no samples for" in done.stderr) == (1, True)
    assert_tone(done.reports[-1], 40.2)


def test_a_missing_dongle(radio):
    assert_refused(monitor("--rtlsdr", env=radio(tuner="none").env), "open RTL-SDR", "plugged in")
    assert_refused(monitor("--rtlsdr", "serial=99", env=radio().env), "plugged in")
    assert_refused(monitor("--soapy", "driver=hackrf", env=radio().env), "module installed")


def test_a_device_must_name_its_driver(radio):
    done = monitor("--soapy", "serial=1", env=radio().env)
    assert (done.returncode, "name the driver" in done.stderr) == (2, True)


def test_a_server_that_has_another_client(radio):
    with radio().served() as address:
        first = commands.start("monitor", "--rtl-tcp", address, stderr=subprocess.DEVNULL)
        try:
            assert "PAPR" in first.stdout.readline()
            assert_refused(monitor("--rtl-tcp", address, "--timeout", 0.5), "another client")
        finally:
            first.terminate()
            commands.outcome(first)
