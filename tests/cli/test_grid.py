"""`--grid`, and the spectra of many bands."""

import csv
import re
import subprocess
import sys

import numpy as np
import pytest
from gnuradio.papr.inputs import memory
from gnuradio.papr.measurements.spectrum import running

from support import signals
from support.commands import gr_papr, json_lines, on_terminal
from support.radios import assert_refused
from support.reference import assert_db, db
from support.signals import RATE, tone_at

COUNT, CHANNELS = 720_000, 40
GRID = "--grid", f"445.75M:12.5k:{CHANNELS}"
LABELS = [f"{445.75 + n * 0.0125:.7g} MHz" for n in range(CHANNELS)]
STEADY, KEYED = {3: -20, 30: -26}, {17: -23, 39: -29}
NOISE_DB = -40 + db(12.5e3 / 1.2 * 1.08 / RATE)
"""The two skirts of the filter add about 8 % to its width."""


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    """Two channels are always on, two are on for a quarter of the time, and the rest are empty."""
    is_on = np.interp(np.arange(COUNT) % 360_000, [150e3, 151e3, 240e3, 241e3], [0, 1, 1, 0])
    x = 0.01 * signals.noise(COUNT).astype(complex)
    for levels, key in ((STEADY, 1), (KEYED, is_on)):
        x += sum(
            10 ** (v / 20) * key * tone_at(12.5e3 * (n - 20), COUNT) for n, v in levels.items()
        )
    x.astype("c8").tofile(path := tmp_path_factory.mktemp("grid") / "a_446M_2400k.cf32")
    return path


def table_of(text):
    rows = re.findall(r"^ *(\S+ MHz)  +(.*)$", text, re.M)
    return {label: re.split(r"  +", cells) for label, cells in rows}


def test_its_channels_are_bands_with_their_frequencies_as_labels(command, scene, backend):
    done = command("analyze", scene, *GRID, "--json", "--backend", backend)
    reports = json_lines(done.stdout)
    assert ([report["label"] for report in reports], done.stderr) == (LABELS, "")
    assert [report["band_center"] for report in reports] == [12.5e3 * n for n in range(-20, 20)]
    assert {report["band_width"] for report in reports} == {12.5e3 / 1.2}
    assert_db([reports[n]["average_db"] for n in STEADY], list(STEADY.values()), 0.02)
    assert_db([reports[n]["average_db"] for n in (2, 4, 25)], NOISE_DB, 0.3)
    rows = csv.DictReader(command("analyze", scene, *GRID, "--csv").stdout.splitlines())
    assert [row["label"] for row in rows] == LABELS


@pytest.mark.parametrize("words", [["analyze"], ["monitor", "--file"]])
def test_the_table_has_a_row_for_each(scene, words):
    text = gr_papr(*words, scene, *GRID, "--gate", "auto").stdout
    table = table_of(text[text.index("channel") :])
    assert list(table) == LABELS and "warning" not in text
    for channel, level in KEYED.items():
        _, _, average, duty, snr = map(float, table[LABELS[channel]])
        assert_db([average, snr], [level, level - NOISE_DB], 0.4)
        assert duty == pytest.approx(25.5, abs=0.5)
    assert [table[LABELS[n]][3] for n in (0, 3)] == ["no idle"] * 2
    assert text.count("empty or always on") == 1


def test_a_channel_under_the_gate_is_no_fault_unless_all_are(command, scene):
    text = command("analyze", scene, *GRID, "--gate", -45).stdout
    assert table_of(text)[LABELS[0]][:4] == ["-", "-", "-", "0.00"] and "warning" not in text
    assert command("analyze", scene, *GRID, "--gate", -5).stdout.count("never opened") == 1


def test_a_warning_comes_once_and_names_its_channels(command, scene):
    (np.fromfile(scene, "c8") + 0.9).tofile("b_446M_2400k.cf32")
    for form in ([], ["--json"]):
        done = command("analyze", "b_446M_2400k.cf32", *GRID, *form)
        first, second = re.findall("warning: (.*)", done.stderr if form else done.stdout)
        assert "samples are clipped" in first and second.startswith("446 MHz: DC is 100%")


def test_other_figures_get_columns(command, scene):
    words = "analyze", scene, "--grid", "445.7875M:12.5k:2", "--aclr", "12.5k", "--frames", 1000
    text = command(*words).stdout
    assert re.search("average dBFS  ACLR lower  ACLR upper  highest frame PAPR", text)
    assert_db(list(map(float, table_of(text)[LABELS[3]][3:5])), -20 - NOISE_DB + db(1.08), 0.3)


def test_bursts_are_listed_by_channel(command, scene):
    text = command("analyze", scene, *GRID, "--bursts", "--gate", -45).stdout
    listed = text.split(f"{LABELS[17]} (")[1].split("a_446M")[0]
    starts = [int(n.replace(",", "")) for n in re.findall(r"^ +\d +([\d,]+) ", listed, re.M)]
    np.testing.assert_allclose(starts, [150_100, 510_100], atol=100)


def test_the_terminal_shows_the_strongest_that_fit(scene):
    _, screen = on_terminal("stdout", "monitor", "--file", scene, *GRID, "--interval", 0.15)
    frame = screen.split("the 24 strongest of 40 bands")[1].split("highest peak at")[0]
    shown = re.findall(r"^(\S+ MHz)", frame, re.M)
    assert len(shown) == 24 and shown == [label for label in LABELS if label in shown]
    assert {LABELS[n] for n in STEADY | KEYED} <= set(shown)


@pytest.mark.parametrize("gate", [[], ["--gate", "auto"]])
def test_the_plot_is_against_frequency(command, scene, gate):
    assert not command("analyze", scene, *GRID, *gate, "--plot", "a.svg").returncode
    with open("a.svg") as file:
        texts = re.findall(r">([^<>]+)</text>", file.read())
    assert {"frequency (MHz)", "446.0", "peak", "average", "power (dBFS)"} <= set(texts)
    assert ("duty cycle (%)" in texts) == any("no idle time" in t for t in texts) == bool(gate)


@pytest.mark.parametrize(
    ("grid", "frequency", "centers", "label"),
    [
        ("-25k:25k:3", "446M", [-25e3, 0, 25e3], "-25 kHz"),
        ("1090.003125M:6.25k:1", "1090M", [3125], "1.090003125 GHz"),
        ("900k:400k:3", "1M", [-1e5, 3e5, 7e5], "900 kHz"),
    ],
)
def test_offsets_and_absolute_frequencies(command, scene, grid, frequency, centers, label):
    reports = json_lines(
        command("analyze", scene, "--grid", grid, "--freq", frequency, "--json").stdout
    )
    assert ([report["band_center"] for report in reports], reports[0]["label"]) == (centers, label)


@pytest.mark.parametrize(
    ("grid", "text"),
    [
        ("0:12.5k", "is not FIRST:SPACING:COUNT"),
        ("0:0:3", "is not FIRST:SPACING:COUNT"),
        ("0:1k:257", "from 1 to 256"),
        ("0:1k:1e15", "from 1 to 256"),
        ("0:100:3", "ten-thousandth"),
        ("-1M:12.5k:200", "channel at 1.2 MHz must lie within the signal"),
        ("900M:25k:3", "counted from 446000000 Hz"),
    ],
)
def test_a_wrong_grid_is_refused(command, scene, grid, text):
    done = command("analyze", scene, "--grid", grid)
    assert done.returncode and text in done.stderr and not done.stdout


@pytest.mark.parametrize(("gate", "spectra"), [([], 1), (["--gate", -45], 4)])
def test_bands_share_a_spectrum_unless_gates_make_them_differ(
    command, scene, monkeypatch, gate, spectra
):
    made, periodogram = [], running.Periodogram
    monkeypatch.setattr(running, "Periodogram", lambda *a: made.append(a) or periodogram(*a))
    words = "analyze", scene, "--grid", "445.75M:12.5k:4", "--aclr", "12.5k", "--json", *gate
    assert_db(json_lines(command(*words).stdout)[3]["band_power_db"], STEADY[3], 0.02)
    assert len(made) == spectra


def test_spectra_that_do_not_fit_are_refused_with_the_number_that_would(
    command, scene, monkeypatch
):
    monkeypatch.setattr(memory, "_free_bytes", lambda: 600 << 20)
    done = command("analyze", scene, *GRID, "--imd", "--gate", "auto")
    assert_refused(done, f"There is memory for 5 of the {CHANNELS} bands")


def test_a_limit_on_the_address_space_counts_too():
    code = """
import re, resource
from gnuradio.papr.inputs.memory import how_many_fit
kib = int(re.search(r"VmSize:\\s+(\\d+)", open("/proc/self/status").read())[1])
resource.setrlimit(resource.RLIMIT_AS, (1024 * kib + (370 << 20),) * 2)
print(how_many_fit(64, 50 << 20, 1, 100 << 20))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "5\n"
