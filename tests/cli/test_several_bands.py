"""Several bands from one pass, what a band's filter lets in, and a band's independent samples."""

import csv
import json
import re

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.recordings.recording import Recording

from support import reference, signals
from support.commands import gr_papr, json_lines, on_terminal
from support.radios import assert_refused
from support.reference import assert_db, db
from support.signals import RATE, noise_in, tone_at

COUNT = 240_000
CENTERS = np.arange(-8, 8) * 100e3 + 25e3
BANDS = [word for center in CENTERS for word in ("--band", f"{center}:12.5k")]
LEVELS = -20.0 - np.arange(16)


@pytest.fixture
def channels(tmp_path):
    """Each has two tones, at a level of its own."""
    pair = (tone_at(-2000, COUNT) + tone_at(2000, COUNT)) / 2**0.5
    x = sum(10 ** (db / 20) * tone_at(hz, COUNT) for hz, db in zip(CENTERS, LEVELS, strict=True))
    (0.5 * x * pair).astype("c8").tofile(path := tmp_path / "a.cf32")
    return path


def assert_channels(reports):
    assert [report["band_center"] for report in reports] == CENTERS.tolist()
    assert_db([report["average_db"] for report in reports], LEVELS + db(0.25), 0.02)
    assert_db([report["papr_db"] for report in reports], 3.0103, 0.02)


@pytest.mark.parametrize(("flags", "passes"), [([], 1), (["--gate", "auto", "--remove-dc"], 3)])
def test_each_band_of_a_file_shares_each_pass(
    command, channels, backend, monkeypatch, flags, passes
):
    counts, read = [], Recording.read

    def counting(self, channel=0, start=0, count=None, **options):
        counts.append(count)
        return read(self, channel, start, count, **options)

    monkeypatch.setattr(Recording, "read", counting)
    done = command(
        "analyze", channels, "--rate", RATE, *BANDS, *flags, "--backend", backend, "--json"
    )
    assert_channels(json_lines(done.stdout))
    assert counts.count(COUNT) == passes


def test_of_a_pipe(channels):
    with channels.open("rb") as file:
        done = gr_papr(
            "analyze", "-", "--format", "cf32", "--rate", RATE, *BANDS, "--json", stdin=file
        )
    assert_channels(json_lines(done.stdout))


def test_the_monitor_names_each_row(channels, tmp_path):
    flags = ["--file", channels, "--rate", RATE, *BANDS, "--interval", 0.03]
    reports = json_lines(gr_papr("monitor", *flags, "--json", "--log", tmp_path / "l.csv").stdout)
    assert [report["final"] for report in reports] == [False] * 64 + [True] * 16
    assert_channels(reports[16:32])
    assert_channels(reports[-16:])
    with (tmp_path / "l.csv").open() as file:
        labels = [row["label"] for row in csv.DictReader(file)]
    assert labels == [f"12.5 kHz at {hz / 1e3:g} kHz" for hz in CENTERS] * 4
    text = gr_papr("monitor", *flags).stdout
    assert text.count("12.5 kHz at -775 kHz  PAPR") == 4
    assert text.count("\n12.5 kHz at 725 kHz:\n") == 1


def test_a_terminal_has_a_row_for_each(channels):
    flags = ["--file", channels, "--rate", RATE, *BANDS, "--interval", 0.03]
    _, screen = on_terminal("stdout", "monitor", *flags)
    assert re.search(r"12\.5 kHz at -775 kHz( +3\.0\d +-23\.0\d +-26\.0\d){2}", screen)


def test_each_band_has_its_own_gate_and_its_own_list_of_bursts(command):
    times = np.arange(1 << 19)
    keys = times % 100_000 > 60_000, times % 200_000 > 150_000
    x = sum(0.1 * key * tone_at(hz, len(times)) for key, hz in zip(keys, (-5e5, 5e5), strict=True))
    (x + 1e-3 * signals.noise(len(x))).astype("c8").tofile("a.cf32")
    done = command(
        "analyze",
        "a.cf32",
        "--rate",
        RATE,
        "--band",
        "-500k:200k",
        "--band",
        "500k:200k",
        "--bursts",
    )
    _, first, second = done.stdout.split("a.cf32, 200 kHz at ")
    for text, starts in ((first, np.arange(60, 500, 100)), (second, [150, 350])):
        found = re.findall(r"^ +\d+ +([\d,]+) +[\d,]+ ", text, re.M)
        assert [round(int(start.replace(",", "")) / 1000) for start in found] == list(starts)


def test_a_second_band_is_refused_where_one_is_taken(command, channels):
    assert_refused(
        command("compare", channels, channels, "--rate", RATE, *BANDS[:4]), "only one --band"
    )
    assert_refused(command("monitor", "--test-signal", "--gui", *BANDS[:4]), "--gui takes only one")


def beside_a_neighbour(center, width, real):
    wanted = 0.003 * noise_in((center, 0.9 * width), 1 << 19)
    x = wanted + 0.1 * noise_in((center + width, 0.9 * width), 1 << 19, 1)
    return (wanted.real, x.real.astype("f4")) if real else (wanted, x.astype("c8"))


@pytest.mark.parametrize("flags", [[], ["--oversample", 2], ["--gate", -80], ["--envelope"]])
@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(("center", "width"), [(3e5, 4e5), (-1.05e6, 1e5), (123e3, 12.5e3)])
def test_a_neighbour_in_the_filters_reach_is_warned_of(command, center, width, real, flags):
    wanted, x = beside_a_neighbour(center, width, real)
    np.save("a.npy", x)

    def analyzed(width):
        words = "analyze", "a.npy", "--rate", RATE, "--band", f"{center}:{width}", "--json"
        report = json.loads(command(*words, *flags).stdout)
        if abs(center) > 0.4 * RATE:
            report["warnings"] = [text for text in report["warnings"] if "true peak" not in text]
        return report

    first, exact_db = analyzed(width), reference.whole(wanted)[2]
    (warning,) = first["warnings"]
    rise, better = re.search(r"by (\S+) dB: a width of (.*)Hz avoids that", warning).groups()
    assert_db(float(rise), first["average_db"] - exact_db, 0.15)
    second = analyzed(better.replace(" ", ""))
    assert second["warnings"] == []
    assert_db(second["average_db"], exact_db, 0.05)


@pytest.mark.parametrize("count", [2000, 20_000, 300_000])
@pytest.mark.parametrize("seed", range(3))
def test_a_signal_that_just_fills_its_band_is_not(command, count, seed):
    np.save("a.npy", 0.1 * noise_in((2e5, 2e5), 1 << 19, seed)[:count])
    assert (
        "warning" not in command("analyze", "a.npy", "--rate", RATE, "--band", "200k:200k").stdout
    )


def test_a_slice_of_a_wider_signal(command):
    np.save("a.npy", 0.1 * signals.noise(200_000))
    text = command("analyze", "a.npy", "--rate", RATE, "--band", "0:240k").stdout
    assert re.search(r"by 0\.3\d dB: a width of 200 kHz keeps the filter within", text)


@pytest.mark.parametrize("flags", [[], ["--gate", "auto"]])
def test_the_aclr_comes_with_the_papr_of_the_whole_signal(command, flags):
    x = noise_in((0, 2e5), 1 << 17)
    np.save("a.npy", x := 0.3 * x / np.maximum(1, np.abs(x) / 1.5))
    words = "analyze", "a.npy", "--rate", RATE, "--band", "0:240k", "--aclr", "240k", *flags
    report, exact_db = json.loads(command(*words, "--json").stdout), reference.whole(x)[0]
    assert_db(report["whole_papr_db"], exact_db)
    assert report["papr_db"] > exact_db + 1
    assert f"whole PAPR{exact_db:11.2f} dB" in command(*words).stdout


def marks(report):
    return re.findall(r"(\S+) % +\*\S+ dB .* \* needs (.*)", str(report))


@pytest.mark.parametrize(
    ("real", "options", "share", "expected"),
    [
        (False, {"band": (0, 12.5e3)}, 12.5e3 / RATE, [("0.1", "800 ms"), ("0.01", "8 s")]),
        (True, {"band": (1e5, 12.5e3)}, 25e3 / RATE, [("0.1", "400 ms"), ("0.01", "4 s")]),
        (True, {"band": (0, 12.5e3)}, 12.5e3 / RATE, [("0.1", "800 ms"), ("0.01", "8 s")]),
        (True, {"band": (3e5, 2e5), "envelope": True}, 2e5 / RATE, [("0.01", "500 ms")]),
        (False, {"band": (0, 1.2e6)}, 0.5, []),
        (False, {"oversample": 4}, 1, []),
    ],
)
def test_a_level_on_few_independent_samples_is_marked(real, options, share, expected):
    report = papr.measure(signals.noise(COUNT, real=real), sample_rate=RATE, **options)
    assert report.to_dict()["independent_samples"] == pytest.approx(report.samples * share, abs=1)
    assert marks(report) == expected
    assert ("* uncertain" in str(report)) == bool(expected)
    assert report.level_db(1e-4) is not None


def test_and_so_it_is_in_a_comparison():
    x = signals.noise(COUNT)
    text = str(papr.compare(x, x, (0, 100e3), RATE))
    assert re.search(r"level at 0.01 % +\*\S+ +\*\S+ dB +\* uncertain: needs 1 s", text)
    assert re.search(r"level at 1 %[^*]*\n", text)


@pytest.mark.parametrize(
    ("bands", "labels"),
    [
        ([], [None]),
        (["25k:12.5k"], [None]),
        (["pager=25k:12.5k"], ["pager"]),
        (["25k:12.5k", "a=b: Ü=25e3:12500"], ["a=b: Ü"]),
        (["25k:12.5k", "low=-75k:12.5k", "low=-75k:12.5k"], ["12.5 kHz at 25 kHz", "low"]),
    ],
)
def test_a_name_is_the_label_of_a_band(command, channels, bands, labels):
    words = ["analyze", channels, "--rate", RATE, *(f"--band={band}" for band in bands)]
    assert [report["label"] for report in json_lines(command(*words, "--json").stdout)] == labels
    rows = csv.DictReader(command(*words, "--csv").stdout.splitlines())
    assert [row["label"] or None for row in rows] == labels
    text = command(*words).stdout
    assert all(f"a.cf32, {label} (" in text for label in filter(None, labels))


@pytest.mark.parametrize(
    ("bands", "text"),
    [
        (["a=25k:12.5k", "a=50k:12.5k"], "two bands have the name 'a'"),
        (["25k:12.5k", "12.5 kHz at 25 kHz=50k:12.5k"], "two bands have the name"),
        (["a=25k:12.5k", "b=25k:12.5k"], "has two names, 'a' and 'b'"),
        (["=25k:12.5k"], "needs a name"),
        ([" =25k:12.5k"], "needs a name"),
        (["a\tb=25k:12.5k"], "printable"),
        (["a=25k"], "is not CENTER:WIDTH"),
    ],
)
def test_a_wrong_name_is_refused(command, channels, bands, text):
    done = command("analyze", channels, "--rate", RATE, *(f"--band={band}" for band in bands))
    assert done.returncode and text in done.stderr and not done.stdout


@pytest.mark.parametrize("name", ["reduce", "compare"])
def test_a_command_without_labels_refuses_a_name(command, channels, name):
    done = command(name, channels, channels.with_name("b.cf32"), "--band", "a=25k:12.5k")
    assert done.returncode == 2 and "with no name" in done.stderr
