"""An Airspy and a HackRF, through their real Soapy modules, and stand-ins for others."""

import numpy as np
import pytest

from support.radios import TONE, TONE_DB, TUNED, assert_refused, monitor, total_of
from support.reference import assert_db

SETTLED = "--settle", 2
"""On a busy machine, SoapyHackRF skips buffers of its ring, and delivers their old content."""


@pytest.fixture
def watch(radio):
    def run(driver, *flags, **knobs):
        plugged = radio(driver.split(",")[0], **knobs)
        return monitor("--soapy", f"driver={driver}", *flags, env=plugged.env), plugged.state()

    return run


def test_an_airspy_clips_at_half_scale(watch):
    done, _ = watch("airspy", "--gain", 30, air=[(TONE, -29)])
    # |I| or |Q| is at the clip level within this angle of each of four axes.
    share = 4 * np.arccos(0.99 / 10 ** (1 / 20)) / np.pi
    total = total_of(done)
    assert total["clipped"] / total["samples"] == pytest.approx(share, abs=0.001)
    done, _ = watch("airspy", "--gain", 30, "--clip-level", 0.9, air=[(TONE, -29)])
    assert total_of(done)["clipped"] == 0


@pytest.mark.parametrize("driver", ["airspy", "hackrf"])
def test_a_radio_is_known_without_the_name_of_its_driver(watch, driver):
    """As it is behind SoapyRemote, which is not run here: its server announces itself."""
    done, state = watch(f"{driver},remote:driver=", "--gain", 30, air=[(TONE, -29)])
    assert total_of(done)["clipped"] > 0
    assert state["rate"] == {"airspy": 2.5e6, "hackrf": 8e6}[driver]


def test_an_airspy_gets_a_rate_that_it_lists(watch):
    done, state = watch("airspy")
    assert total_of(done)["sample_rate"] == state["rate"] == 2.5e6
    assert (total_of(done)["radio_gain_mode"], state["automatic"]) == ("automatic", 1)
    assert_refused(watch("airspy", "--rate", "1M")[0], "it takes 2.5, 10 MS/s")


@pytest.mark.parametrize(("asked", "nearest"), [(20.7, 21), (60, 45)])
def test_an_airspys_gain_is_in_steps(watch, asked, nearest):
    done, state = watch("airspy", "--gain", asked)
    assert total_of(done)["radio_gain_db"] == state["gain"] == nearest
    assert "not true decibels" in done.stderr


@pytest.mark.parametrize("flag", ["--ppm", "--bandwidth"])
def test_what_a_driver_lacks_is_refused(watch, flag):
    assert_refused(watch("airspy", flag, 20)[0], flag)


@pytest.mark.parametrize(
    ("asked", "nearest"), [(-3, 0), (20, 20), (50.9, 50), (62, 62), (130, 116)]
)
def test_a_hackrf_is_at_the_gain_that_is_reported(watch, asked, nearest):
    done, state = watch("hackrf", "--gain", asked, *SETTLED, air=[(TONE, -3 - nearest)])
    assert total_of(done)["radio_gain_db"] == state["gain"] == nearest
    assert_db(total_of(done)["average_db"], -3, 0.05)


def test_a_hackrf_has_no_automatic_gain(watch):
    done, state = watch("hackrf", "--antenna", "TX/RX", "--bandwidth", "2.4M", *SETTLED)
    total = total_of(done)
    assert (total["radio_gain_mode"], total["radio_gain_db"]) == ("manual", state["gain"])
    assert_db(total["average_db"], TONE_DB + state["gain"], 0.05)
    assert "it has no automatic gain" in done.stderr
    assert state["bandwidth"] == 2.5e6
    assert "the bandwidth is 2.5 MHz, not 2.4 MHz" in done.stderr


def test_a_hackrf_gets_a_rate_that_its_filter_suits(watch):
    done, state = watch("hackrf", "--gain", 20)
    assert (state["rate"], total_of(done)["sample_rate"]) == (8e6, 8e6)
    assert "at least 2 MS/s" not in done.stderr
    assert "at least 2 MS/s" in watch("hackrf", "--gain", 20, "--rate", "1M")[0].stderr


@pytest.mark.parametrize(("word", "state"), [("0", 0), ("off", 0), ("False", 0), ("1", 1)])
def test_an_sdrplays_bias_tee_is_never_on_by_mistake(radio, word, state):
    plugged = radio("sdrplay")
    device = f"driver=sdrplay, biasT_ctrl = {word},a_newer_switch={word}"
    total_of(monitor("--soapy", device, "--settle", 0, env=plugged.env))
    assert set(plugged.history("biasT_ctrl")) == {state}
    assert plugged.state()["a_newer_switch"] == state


@pytest.mark.parametrize(
    ("arguments", "asked", "gain", "lna_state", "if_reduction"),
    [
        ("", 0, 0, 9, 59),
        ("", 5, 5, 4, 59),
        ("", 30.2, 30, 0, 38),
        ("", 70, 48, 0, 20),
        (",rfgain_sel=3", 30, 30, 3, 35),
    ],
)
def test_an_sdrplays_gain_is_no_reduction(watch, arguments, asked, gain, lna_state, if_reduction):
    done, state = watch(f"sdrplay{arguments}", "--gain", asked)
    assert (state["lna_state"], state["if_reduction"]) == (lna_state, if_reduction)
    assert total_of(done)["radio_gain_db"] == gain
    assert_db(total_of(done)["average_db"], TONE_DB + 68 - if_reduction - 6 * lna_state)


@pytest.mark.parametrize(
    ("last_listed", "flags", "last"),
    [
        (9, ["--freq", "14M"], 6),
        (9, ["--freq", "60M"], 9),
        (9, ["--freq", "1.09G"], 8),
        (9, ["--freq", "14M", "--antenna", "Hi-Z"], 4),
        (8, ["--freq", "433M"], 5),
        (27, ["--freq", "7M"], 18),
        (27, ["--freq", "300M"], 27),
        (27, ["--freq", "433M"], 20),
    ],
)
def test_an_sdrplay_gets_no_state_that_its_band_lacks(watch, last_listed, flags, last):
    done, state = watch("sdrplay", "--gain", 0, "--settle", 0, *flags, last_state=last_listed)
    assert (state["lna_state"], state["if_reduction"]) == (last, 59)
    assert total_of(done)["radio_gain_db"] == last_listed - last


@pytest.mark.parametrize(("flags", "mode"), [([], "automatic"), (["--gain", 20], "manual")])
def test_a_gain_mode_that_cannot_be_read_back(watch, flags, mode):
    done, state = watch("two_habits", *flags)
    assert (total_of(done)["radio_gain_mode"], state["automatic"]) == (mode, mode == "automatic")
    assert state["bandwidth"] == 28e6


@pytest.mark.parametrize(
    ("flags", "bandwidth"),
    [
        ([], 1.75e6),
        (["--rate", "4M"], 3.84e6),
        (["--rate", "1M"], 1.5e6),
        (["--rate", "4M", "--bandwidth", "2.5M"], 2.5e6),
    ],
)
def test_a_bladerf_1_gets_a_filter_under_its_rate(watch, flags, bandwidth):
    done, state = watch("two_habits", "--settle", 0, *flags, stage="rxvga1")
    assert state["bandwidth"] == bandwidth
    assert ("neighbours fold" in done.stderr) == (total_of(done)["sample_rate"] < bandwidth)


@pytest.mark.parametrize("knobs", [{}, {"adds_correction": 1}])
def test_a_correction_leaves_the_frequency(watch, knobs):
    done, state = watch("sdrplay", "--ppm", 30, **knobs)
    assert (total_of(done)["frequency"], state["ppm"]) == (TUNED, 30)


def test_a_gain_that_is_kept_is_unknown(watch):
    done, state = watch("hackrf", "--gain", "keep")
    assert (total_of(done)["radio_gain_mode"], state["gain"]) == ("unknown", 44)


@pytest.mark.parametrize(
    ("driver", "minor", "is_warned"),
    [("hackrf", "1", True), ("airspy", "2", True), ("hackrf", "3", False), ("rtlsdr", "1", False)],
)
def test_a_gnu_radio_that_crashes_on_it_is_named(radio, driver, minor, is_warned):
    before = f"from gnuradio import gr; gr.minor_version = lambda: {minor!r}"
    done = monitor("--soapy", f"driver={driver}", env=radio(driver).env, before=before)
    assert done.stderr.count("before 3.10.3") == is_warned
