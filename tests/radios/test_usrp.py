"""A USRP, on a stand-in for gr-uhd's source."""

import pytest

from support import usrp
from support.radios import TUNED, assert_refused, monitor, total_of
from support.reference import assert_db


def watch(*flags, before=""):
    install = "from support import usrp; usrp.install()"
    return monitor("--uhd", "type=b200", *flags, before=f"{install}\n{before}")


def test_its_clock_tells_the_time_and_the_losses_after_settling():
    total = total_of(watch("--gain", 30, "--duration", 1))
    assert_db([total["peak_db"], total["average_db"]], -10)
    assert (total["samples"], total["frequency"]) == (1e6, TUNED)
    assert total["lost"] == usrp.OVERFLOW_LOSES
    after_start = 0.5 + usrp.OVERFLOW_LOSES / 1e6
    assert total["time"] - usrp.START_SECONDS == pytest.approx(after_start, abs=1e-6)


@pytest.mark.parametrize(("asked", "nearest"), [(20.4, 20.5), (20.2, 20), (76, 60)])
def test_the_gain_is_read_back(asked, nearest):
    done = watch("--gain", asked)
    assert total_of(done)["radio_gain_db"] == nearest
    assert_db(total_of(done)["average_db"], nearest - 40)
    assert f"the gain is {nearest} dB" in done.stderr


def test_what_it_took_instead_is_said():
    done = watch("--rate", "2.4M", "--bandwidth", "100M", "--antenna", "RX2")
    assert total_of(done)["sample_rate"] == 100e6 / 42
    for text in ("rate is 2.380952381 MS/s", "bandwidth is 56 MHz", "the gain stays at 0 dB"):
        assert text in done.stderr


@pytest.mark.parametrize(
    ("flags", "text"),
    [
        (["--freq", "7G"], "the nearest is 6000 MHz"),
        (["--antenna", "RX3"], "TX/RX, RX2"),
        (["--lo-offset", "60M"], "with --lo-offset 60000000"),
        (["--ppm", 3], "takes no --ppm"),
    ],
)
def test_what_it_cannot_do_is_refused(flags, text):
    assert_refused(watch(*flags), text)


CALIBRATED = "usrp.StandIn.calibrated_port = 'TX/RX'"


@pytest.mark.parametrize(
    "flags", [["--gain", 10], ["--gain", 30.2, "--band=250k:99k", "--band=250k:50k"]]
)
def test_its_own_calibration_gives_dbm_at_any_gain(flags):
    flags = [*flags, "--offset-db", "uhd", "--antenna", "TX/RX", "--below", "average_db=-33"]
    total = total_of(watch(*flags, before=CALIBRATED))
    assert total["unit"] == "dBm"
    assert_db(total["average_db"], -40 + 7 + TUNED / 1e9, 0.01)


@pytest.mark.parametrize("before", ["", CALIBRATED])
def test_without_a_calibration_there_are_no_dbm(before):
    assert_refused(watch("--offset-db", "uhd", before=before), "no power calibration")
    assert_refused(monitor("--test-signal", "--offset-db", "uhd"), "needs --uhd")


def test_a_fixed_filter_is_not_confirmed():
    done = watch("--bandwidth", "1M", before="usrp.StandIn.bandwidths = 40e6, 40e6")
    assert "fixed at 40 MHz, so --bandwidth is ignored" in done.stderr
    assert total_of(done)["samples"]


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        (["--lo-offset", "-600k"], ""),
        (["--lo-offset", "200k"], "still within the signal, at 0.2 MHz"),
        (["--lo-offset", "2M", "--freq", "6G"], "still within the signal, at 0 MHz"),
        (["--lo-offset", "2M", "--bandwidth", "4M"], "past its analog filter of 4 MHz"),
    ],
)
def test_an_lo_offset_leaves_the_frequency(flags, warning):
    show = "import atexit, sys; atexit.register(lambda: print(usrp.StandIn.calls, file=sys.stderr))"
    total = total_of(done := watch(*flags, before=show))
    assert total["frequency"] == (6e9 if "--freq" in flags else TUNED)
    assert [warning in text for text in total["warnings"]] == [True] * bool(warning)
    assert f"{float(flags[1].replace('k', 'e3').replace('M', 'e6'))}, 0]" in done.stderr


def test_an_oscillator_that_does_not_lock():
    assert "has not locked" in " ".join(
        total_of(watch(before="usrp.StandIn.locks = False"))["warnings"]
    )


def test_a_missing_usrp():
    refuse = """from gnuradio import uhd
def usrp_source(*args):
    raise RuntimeError("LookupError: KeyError: No devices found for ----->\\nEmpty Device Address")
uhd.usrp_source = usrp_source"""
    done = watch(before=refuse)
    assert_refused(done, "No devices found")
    assert len(done.stderr.splitlines()) == 1


@pytest.mark.parametrize(
    "call", [("set_gain", ("high", 0)), ("set_samp_rate", (1e6, 0)), ("__init__", ("",))]
)
def test_the_stand_in_refuses_what_the_real_class_would(call):
    with pytest.raises(TypeError, match="does not take"):
        usrp.check_call(*call)
