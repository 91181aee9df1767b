"""gr_papr analyze: --band, the spectrum's figures and the back-off."""

import csv
import importlib.util
import io
import math
import os
import re
import signal
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from gnuradio.papr.cli.main import main

from support import commands, reference, transmitters
from support.commands import json_lines
from support.files import sigmf_pair
from support.reference import assert_db, db
from support.signals import RATE, crowded, noise_in, tone_at

BAND_DB = 0.05
COUNT = 1 << 18
CHANNEL = ["--rate", "2.4M", "--band", "-300k:200k", "--aclr", "250k"]
FIGURES = ["band_power_db", "aclr_lower_db", "aclr_upper_db"]
EXPECTED = [-20, 70, 45]


def leaky(count=COUNT):
    """A channel at -20 dBFS with neighbours 70 and 45 dB down, each exactly so."""
    levels = {-300e3: -20, -550e3: -90, -50e3: -65}
    parts = {center: noise_in((center, 190e3), count, n) for n, center in enumerate(levels)}
    return sum(x * 10 ** (levels[center] / 20) / x.std() for center, x in parts.items())


def limiter_evm(level_db):
    """Return the EVM and back-off of Gaussian noise in a limiter this far over its average."""
    ratio = 10 ** (level_db / 10)
    power = 1 - math.exp(-ratio)
    gain = power + math.sqrt(math.pi * ratio) / 2 * math.erfc(math.sqrt(ratio))
    return math.sqrt(power / gain**2 - 1), level_db - db(power)


@pytest.fixture
def analyze(capsys, tmp_path, monkeypatch):
    """Return a function that writes samples to x.cf32 or x.f32, and runs the command on that."""
    monkeypatch.chdir(tmp_path)

    def run(x, *arguments):
        name = x if isinstance(x, str) else "x.cf32" if np.iscomplexobj(x) else "x.f32"
        if not isinstance(x, str):
            x.astype("c8" if np.iscomplexobj(x) else "f4").tofile(name)
        try:
            status = main(["analyze", name, *map(str, arguments)])
        except SystemExit as exit:
            status = exit.code
        return subprocess.CompletedProcess(arguments, status, *capsys.readouterr())

    return run


@pytest.fixture(params=["file", "pipe"])
def source(request):
    return request.param


@pytest.fixture
def report(analyze):
    def run(x, *arguments, source="file"):
        if source == "file":
            done = analyze(x, *arguments, "--json")
        else:
            x.astype("c8").tofile("piped")
            with subprocess.Popen(["cat", "piped"], stdout=subprocess.PIPE) as cat:
                words = "analyze", "-", "--format", "cf32", "--json", *arguments
                done = commands.gr_papr(*words, stdin=cat.stdout)
        assert done.returncode == 0, done.stderr
        return json_lines(done.stdout)[-1]

    return run


def values(report, names=FIGURES):
    return [report[name] for name in names]


@pytest.mark.parametrize(
    "words",
    [
        ["--band", "-700k:12.5k"],
        ["--band=-7e5:12500"],
        ["--band", "-.7MHz:12.5kHz", "--freq", "433.92M"],
        ["--band", "433.22M:12.5k", "--freq", "433.92M"],
    ],
    ids=" ".join,
)
def test_a_band_reads_as_the_wanted_signal_alone(report, words):
    wanted, x = crowded(COUNT, (-700e3, 12.5e3))
    found = report(x, "--rate", "2.4M", *words)
    ends = (COUNT - found["samples"]) // 2
    figures = values(found, ["papr_db", "peak_db", "average_db"])
    assert_db(figures, reference.whole(wanted[ends:-ends]), BAND_DB)
    assert values(found, ["band_center", "band_width", "warnings"]) == [-700e3, 12.5e3, []]
    assert not {*FIGURES, "back_off_db"} & set(found)


@pytest.mark.parametrize(
    ("words", "status", "text"),
    [
        ("--band 0:200k", 1, "x.cf32: --band needs the sample rate: give --rate"),
        ("--band 0:200k --aclr 250k", 1, "--band needs the sample rate"),
        ("--rate 1M --band -450k:200k", 1, "must lie within the signal, from -500000 to 500000"),
        ("--rate 1M --band 100M:200k", 1, "for an absolute frequency, give --freq"),
        ("--rate 1M --freq 100M --band 101M:200k", 1, "counted from 100000000 Hz"),
        ("--rate 1M --band 0:10", 1, "at least a ten-thousandth"),
        ("--rate 1M --band 200k", 2, "is not CENTER:WIDTH"),
        ("--rate 1M --band 0:-1k", 2, "is not CENTER:WIDTH"),
        ("--rate 1M --aclr 200k", 1, "--aclr needs --band"),
        ("--rate 1M --band 0:200k --aclr 100k", 1, "at least the band's width (200000 Hz)"),
        ("--rate 1M --band 200k:200k --aclr 250k", 1, "the upper adjacent band must lie within"),
        ("--rate 1M --band 0:200k --min-aclr 45", 1, "--min-aclr needs --band and --aclr"),
        ("--rate 1M --band 0:200k --aclr 1G --min-aclr 45", 1, "--min-aclr: the lower adjacent"),
        ("--smoothness 3", 1, "--smoothness needs --max-evm or --min-aclr"),
        ("--max-evm 3 --smoothness 0", 2, "--smoothness: it must be a number from 0.5"),
        ("--max-evm 0", 2, "not a percentage"),
        ("--max-evm 100", 2, "not a percentage"),
    ],
)
def test_errors(analyze, words, status, text):
    done = analyze(tone_at(0, 1000), *words.split())
    assert (done.returncode, done.stdout, text in done.stderr) == (status, "", True), done.stderr


def test_band_power_occupied_band_and_aclr(report, source):
    x = np.r_[np.ones(1000), leaky() + 0.3, np.ones(1000)]
    found = report(x, *CHANNEL, "--start", 1000, "--length", COUNT, "--remove-dc", source=source)
    assert_db(values(found), EXPECTED, BAND_DB)
    occupied = values(found, ["occupied_center", "occupied_width", "aclr_spacing"])
    assert occupied == pytest.approx([-300e3, 0.99 * 190e3, 250e3], abs=300)


def test_touching_bands_on_a_short_record_give_a_lower_bound_and_a_back_off(command):
    lower, main, upper = (transmitters.noise_in(5000, 0.25 * n, 0.25, n + 6) for n in (-1, 0, 1))
    (0.1 * (main + (lower + upper) * 10 ** (-45 / 20))).tofile("a.cf32")
    words = ["--rate", 4, "--band", "0:1", "--aclr", 1, "--min-aclr", 43, "--json"]
    done = command("analyze", "a.cf32", *words)
    (found,) = commands.json_lines(done.stdout)
    assert (done.returncode, "the ACLR is a lower bound" in done.stderr) == (0, True)
    assert_db([found["aclr_lower_db"], found["aclr_upper_db"]], 45, 0.5)
    assert found["back_off_db"] > 10


def test_real_samples(report):
    x = sum(a * tone_at(hz, COUNT).real for a, hz in ((1, 5e5), (0.01, 3e5), (0.001, 7e5)))
    found = report(x, "--rate", "2.4M", "--band", "500k:100k", "--aclr", "200k")
    assert_db(values(found), [db(0.5), 40, 60], BAND_DB)


@pytest.mark.parametrize("gate", ["auto", "-50"])
@pytest.mark.parametrize("lead", [20_000, 3_000_000])
def test_under_a_gate_only_the_bursts_count(report, source, gate, lead):
    """After a long lead, a pipe's gate has to take back what it let through."""
    burst = sum(a * tone_at(hz, 120_000) for a, hz in ((0.1, -3e5), (1e-3, -55e4), (1e-2, -5e4)))
    x = np.r_[np.zeros(lead), np.tile(np.r_[burst, np.zeros(120_000)], 4)]
    x += 1e-5 * np.random.default_rng(0).standard_normal(2 * len(x)).view(complex)
    found = report(x, *CHANNEL, "--gate", gate, source=source)
    assert_db(values(found), [-20, 40, 20], BAND_DB)


def test_the_edges_of_short_bursts_do_not_leak(report):
    """The bursts are a random half of the record, so their levels are not exactly its own."""
    is_on = np.arange(1 << 20) % 4000 >= 2000
    x = leaky(len(is_on)) * is_on + 1e-6 * noise_in((0, RATE), len(is_on), 9)
    assert_db(values(report(x, *CHANNEL, "--gate", "auto")), EXPECTED, 0.15)


def test_text_and_csv_are_calibrated_and_say_the_frequency(analyze, tmp_path):
    x = leaky().astype("c8")
    meta, _ = sigmf_pair(tmp_path, x, info={"core:sample_rate": RATE})
    words = [
        str(meta),
        "--band",
        "999.7M:200k",
        "--aclr",
        "250k",
        "--offset-db",
        30,
        "--unit",
        "dBm",
    ]
    text = " ".join(analyze(*words).stdout.split())
    for part in (
        "band 200 kHz at -300 kHz (999.7 MHz)",
        "band power 10.00 dBm",
        "occupied band 188",
    ):
        assert part in text
    sides = re.search(r"lower (\S+) dB \(at -250 kHz\) ACLR upper (\S+) dB \(at \+250 kHz\)", text)
    assert_db(sides.groups(), EXPECTED[1:], BAND_DB)
    (row,) = csv.DictReader(io.StringIO(analyze(*words, "--csv", "--max-evm", 5).stdout))
    assert_db(values(row), [10, 70, 45], BAND_DB)
    plain = analyze(words[0], "--csv").stdout.partition("\n")[0].split(",")
    at = plain.index("envelope")
    assert list(row)[:at] == plain[:at]
    assert list(row)[-7:] == ["back_off_db", *plain[at : at + 2], "whole_papr_db", *plain[at + 2 :]]


def test_silence_and_short_records_give_no_believable_number(analyze, report):
    found = report(np.zeros(COUNT, complex), *CHANNEL)
    assert values(found, ["aclr_lower_db", "occupied_width"]) == [None, None]
    assert "silent" in found["warnings"][0]
    assert values(report(leaky(150), *CHANNEL)) == [None] * 3
    for x, words in ((np.zeros(1000), []), (np.full(1000, 0.1), ["--gate", 0])):
        done = analyze(x, "--max-evm", 3, *words, "--json")
        assert (done.returncode, "no back-off" in done.stderr) == (1, True)
        assert json_lines(done.stdout)[0]["back_off_db"] is None


@pytest.mark.parametrize("x", [leaky(), leaky().real], ids=["complex", "real"])
def test_the_plot_has_the_spectrum_and_the_band(analyze, x):
    def texts(*words):
        assert analyze(x, *words, "--plot", "a.svg").returncode == 0
        return {node.text for node in ElementTree.parse("a.svg").iter()}

    spectrum = {"Spectrum", "band", "power density (dBFS/Hz)", "frequency (kHz)"}
    assert spectrum | {"CCDF"} <= texts(*CHANNEL[:4])
    assert not spectrum & texts(*CHANNEL[:2])
    assert {"adjacent bands", "frequency (MHz)"} <= texts(
        *CHANNEL[:4], "--aclr", "200k", "--freq", "1G"
    )


def test_the_back_off_for_an_evm(report, source):
    evm, back_off_db = limiter_evm(3)
    x = 0.05 * noise_in((0, RATE), 1 << 19)
    found = report(x, "--max-evm", f"{100 * evm}%", "--smoothness", 1e4, source=source)
    assert_db(found["back_off_db"], back_off_db, BAND_DB)


def test_the_back_off_of_bursts_is_that_of_the_bursts_alone(report, source):
    evm, back_off_db = limiter_evm(3)
    x = noise_in((0, RATE), 1 << 20) * np.where(np.arange(1 << 20) % 20_000 < 12_000, 1e-4, 0.05)
    words = "--max-evm", 100 * evm, "--smoothness", 1e4, "--gate", "auto", "--remove-dc"
    assert_db(report(x + 0.02, *words, source=source)["back_off_db"], back_off_db, BAND_DB)


@pytest.mark.parametrize(
    ("rate", "words", "expected"), [(122.88e6, [], 10.4), (30.72e6, ["--smoothness", 3], 8.95)]
)
def test_the_back_off_for_an_aclr(analyze, rate, words, expected):
    x = 0.1 * transmitters.lte(60, rate=rate)
    done = analyze(x, "--rate", rate, "--band", "0:18M", "--aclr", "20M", "--min-aclr", 45, *words)
    (line,) = [line for line in done.stdout.splitlines() if line.startswith("back-off")]
    assert_db(line.split()[1], expected, 0.1)
    assert "for ACLR 45 dB, on a Rapp model of smoothness" in line
    has_room = rate > 1e8
    assert ("ACLR lower" in done.stdout, "not measured" in done.stdout) == (has_room, not has_room)


def test_an_aclr_out_of_reach_is_an_error_after_the_report(analyze):
    done = analyze(leaky(), *CHANNEL, "--min-aclr", 50)
    assert (done.returncode, "ACLR upper" in done.stdout) == (1, True)
    assert "no back-off gives an ACLR of 50 dB: the signal's own is 45.0" in done.stderr


def test_a_back_off_that_is_not_the_bands_alone_says_so(report):
    x = 0.1 * tone_at(-3e5, 50_000) + 0.2 * tone_at(3e5, 50_000)
    (warning,) = report(x, *CHANNEL[:4], "--max-evm", 3)["warnings"]
    assert "80% of its power lies outside --band" in warning


@pytest.mark.parametrize("words", [[], ["--max-evm", 5]])
def test_ctrl_c_on_a_pipe_gives_the_figures_so_far(words):
    reading, writing = os.pipe()
    process = commands.start(
        "analyze", "-", "--format", "cf32", "--json", *CHANNEL, *words, stdin=reading
    )
    with open(writing, "wb") as pipe:
        pipe.write(leaky().astype("c8").tobytes())
        pipe.flush()
        commands.wait_until_drained(reading, process)
        process.send_signal(signal.SIGINT)
        done = commands.outcome(process)
    os.close(reading)
    (found,) = json_lines(done.stdout)
    assert (done.returncode, bool(found.get("back_off_db"))) == (0, bool(words))
    assert_db(values(found), EXPECTED, 0.2)


def test_ctrl_c_during_the_search_gives_the_report_without_a_back_off(tmp_path):
    leaky().astype("c8").tofile(path := tmp_path / "x.cf32")
    before = """import signal
from gnuradio.papr.signals import amplifier as a
a.compression = lambda *x, f=a.compression: (signal.raise_signal(signal.SIGINT), f(*x))[1]"""
    done = commands.gr_papr("analyze", path, "--max-evm", 3, "--json", before=before)
    (found,) = json_lines(done.stdout)
    assert (done.returncode, found["samples"], found["back_off_db"]) == (130, COUNT, None)


def test_a_pipe_that_cannot_be_kept_is_a_clear_error():
    before = "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (1 << 20, 1 << 20))"
    words = "analyze", "-", "--format", "cf32", "--max-evm", 3, "--length", "1M"
    with subprocess.Popen(["head", "-c", "8M", "/dev/zero"], stdout=subprocess.PIPE) as zeros:
        done = commands.gr_papr(*words, before=before, stdin=zeros.stdout)
    assert (done.returncode, "set TMPDIR" in done.stderr) == (1, True)


def test_memory_does_not_grow_with_a_pipe():
    before = """import atexit, re
peak = lambda: re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
atexit.register(lambda: print(peak()))"""

    def megabytes(count):
        words = "analyze", "-", "--format", "cu8", *CHANNEL
        with subprocess.Popen(["head", "-c", str(2 * count), "/dev/zero"], stdout=-1) as zeros:
            done = commands.gr_papr(*words, before=before, stdin=zeros.stdout)
        return int(done.stdout.split()[-1]) / 1024

    assert megabytes(20_000_000) - megabytes(4_000_000) < 20


def test_a_plain_run_loads_none_of_it(tmp_path):
    np.ones(10, "c8").tofile(path := tmp_path / "x.cf32")
    before = "import atexit, sys; atexit.register(lambda: print(*sys.modules))"
    loaded = commands.gr_papr("analyze", path, before=before).stdout.splitlines()[-1]
    assert "analyze.command" in loaded
    for name in ("measurements.spectrum", "signals.amplifier", "plots"):
        assert importlib.util.find_spec(f"gnuradio.papr.{name}")
        assert f"gnuradio.papr.{name}" not in loaded
    assert "matplotlib" not in loaded
