"""gr_papr analyze."""

import csv
import io
import os
import signal
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from gnuradio.papr.cli.main import main

from support import commands, formats, reference, signals
from support.commands import json_lines
from support.files import sigmf_pair
from support.reference import assert_db, db

X = 0.1 * signals.noise(100_000)


@pytest.fixture
def analyze(capsys, tmp_path, monkeypatch):
    """Return a function that runs the command, in a folder with noise.cf32."""
    monkeypatch.chdir(tmp_path)
    X.tofile("noise.cf32")

    def run(*arguments):
        try:
            status = main(["analyze", *map(str, arguments)])
        except SystemExit as exit:
            status = exit.code
        return subprocess.CompletedProcess(arguments, status, *capsys.readouterr())

    return run


@pytest.fixture
def reports(analyze):
    def run(*arguments):
        done = analyze(*arguments, "--json")
        assert done.returncode == 0, done.stderr
        return json_lines(done.stdout)

    return run


def figures(report):
    return [report["papr_db"], report["peak_db"], report["average_db"]]


def test_the_table(analyze):
    os.rename("noise.cf32", "g1_433.92M_250k.cf32")
    done = analyze("g1_433.92M_250k.cf32")
    assert done.stdout.startswith("g1_433.92M_250k.cf32 (cf32, 250 kS/s, 433.92 MHz, 0.4 s)\n")
    assert f"PAPR {reference.whole(X)[0]:.2f} dB" in " ".join(done.stdout.split())
    assert (done.returncode, done.stderr, "warning" in done.stdout) == (0, "", False)


@pytest.mark.parametrize(
    ("x", "word", "flags"),
    [
        (8 * X, "clipped", ["--clip-level", "9"]),
        (X + 0.05, "DC is 20%", ["--remove-dc"]),
        (X * (np.arange(len(X)) % 10_000 < 1000), "idle 90%", ["--gate", "auto"]),
        (np.append(X, np.complex64(np.nan)), "invalid", ["--length", len(X)]),
    ],
)
def test_warnings_name_the_flag_that_helps(analyze, x, word, flags):
    x.astype(np.complex64).tofile("a.cf32")
    (warning,) = [
        line for line in analyze("a.cf32").stdout.splitlines() if line.startswith("warning")
    ]
    assert word in warning
    assert (flags[0] if word != "invalid" else "--format") in warning
    assert "warning" not in analyze("a.cf32", *flags).stdout


@pytest.mark.parametrize(
    "extent", [["--start", "70000", "--length", "1k"], ["--start", "0.7s", "--length", "10ms"]]
)
def test_a_part_with_an_offset(reports, extent):
    (report,) = reports("noise.cf32", "--rate", "100k", "--offset-db", "-30", *extent)
    part = X[70_000:71_000]
    assert_db(figures(report), reference.whole(part) + np.array([0, -30, -30]))
    assert report["peak_index"] == 70_000 + reference.power(part).argmax()
    assert report["format_version"] == 1


def test_dc_and_true_peak(reports):
    x = signals.band_limited(300_000)
    (x + np.complex64(3)).tofile("a.cf32")
    (report,) = reports("a.cf32", "--remove-dc", "--oversample", 4)
    assert_db(
        figures(report),
        reference.whole(reference.upsampled(x - x.mean(), 4)),
        reference.TRUE_PEAK_DB,
    )


def test_bursts(analyze, reports):
    x, _ = signals.bursts([5000, 70_000], 2000, 100_000)
    (0.1 * x).tofile("a.cf32")
    *bursts, total = reports("a.cf32", "--bursts", "--start", 1000)
    assert [b["burst"] for b in bursts] == [1, 2]
    assert [b["sample_offset"] for b in bursts] == pytest.approx([5000, 70_000], abs=3)
    assert total["samples"] == sum(b["samples"] for b in bursts) == pytest.approx(4000, abs=10)
    assert f"{bursts[1]['papr_db']:.2f}" in analyze("a.cf32", "--bursts").stdout.splitlines()[4]


def test_frames(analyze, reports):
    symbols = signals.ofdm_symbols(2000, 64)
    np.hstack([symbols[:, -16:], symbols]).tofile("a.cf32")
    flags = ["--frames", 64, "--hop", 80, "--skip", 16, "--cyclic", "--oversample", 4]
    (report,) = reports("a.cf32", *flags)
    ratios = reference.power(reference.upsampled(symbols, 4)).max(axis=1)
    assert report["frames"] == 2000
    assert_db(report["frame_max_papr_db"], db(ratios.max()))
    assert_db(
        report["frame_level_db"]["0.01"], reference.level_db(ratios, 0.01, 1), reference.LEVEL_DB
    )
    assert "2,000 frames of 64 samples" in analyze("a.cf32", *flags).stdout


@pytest.mark.parametrize("hops", [[], ["--hop", "138,137,137,137,137,137,137"]])
def test_frames_with_unequal_prefixes(reports, hops):
    symbols, prefixes = signals.ofdm_symbols(700, 128), [10, 9, 9, 9, 9, 9, 9] * 100
    parts = [np.append(s[-n:], s) for s, n in zip(symbols, prefixes, strict=True)]
    np.concatenate(parts).tofile("a.cf32")
    flags = ["--frames", 128, "--skip", "10,9,9,9,9,9,9", "--cyclic", "--oversample", 4]
    (report,) = reports("a.cf32", *flags, *hops)
    ratios = reference.power(reference.upsampled(symbols, 4)).max(axis=1)
    assert report["frames"] == 700
    assert_db(report["frame_max_papr_db"], db(ratios.max()))
    assert_db(
        report["frame_level_db"]["0.1"], reference.level_db(ratios, 0.1, 1), reference.LEVEL_DB
    )


def test_new_csv_columns_come_after_the_first_releases(analyze):
    np.savez("a.npz", tx=X, fs=1e6)
    done = analyze("a.npz", "--csv", "--frames", 64, "--band", "100k:200k", "--unit", "dBm")
    (row,) = csv.DictReader(io.StringIO(done.stdout))
    added = ["band_center", "band_width", "raw_cubic_metric_db", "unit", "signal"]
    from_warnings = list(row)[list(row).index("warnings") :]
    assert from_warnings[:8] == ["warnings", *added, "envelope", "independent_samples"]
    assert (float(row["band_center"]), float(row["band_width"])) == (1e5, 2e5)
    assert (row["unit"], row["signal"]) == ("dBm", "tx")
    assert_db(float(row["raw_cubic_metric_db"]), db(6), 0.3)  # That of Gaussian noise.


def test_each_signal_has_its_report_and_a_flag_picks_one(analyze, reports, tmp_path):
    formats.write_mat(tmp_path / "a.mat", "7", {"tx": X, "rx": 100 * X[:999], "fs": 2e6})
    tx, rx = reports("a.mat")
    assert [(r["signal"], r["unit"], r["clipped"]) for r in (tx, rx)] == [
        ("tx", "dB", 0),
        ("rx", "dB", 0),
    ]
    assert_db(figures(rx), reference.whole(100 * X[:999])[:3])
    assert reports("a.mat", "--signal", "rx") == [rx]
    assert reports("a.mat", "--signal", "rx", "--clip-level", 1)[0]["clipped"] > 900
    table = analyze("a.mat").stdout
    assert ("a.mat, rx (MATLAB, 2 MS/s" in table, "dBFS" in table) == (True, False)
    assert "it has tx, rx" in analyze("a.mat", "--signal", "y").stderr


def test_volts_as_each_instrument_shows_them(analyze, reports, tmp_path):
    """Each is a carrier of 1 V peak, which is 10 dBm into 50 ohms."""
    tone = signals.tone(640)
    (tmp_path / "rs.iq.tar").write_bytes(formats.iq_tar_bytes((tone * 0.5**0.5).view("f4")))
    formats.write_mat(tmp_path / "vsa.mat", "7", {"Y": tone, "XDelta": 1e-6, "InputZoom": 1})
    np.savetxt("scope.csv", 1000 * tone.real, header="CH1 (mV)\t", comments="")
    found = reports("rs.iq.tar", "vsa.mat", "scope.csv", "--ohms", 50)
    assert_db([report["average_db"] for report in found], [10, 10, 10])
    assert {(r["unit"], r["clipped"], len(r["warnings"])) for r in found} == {("dBm", 0, 0)}
    assert [report["unit"] for report in reports("vsa.mat", "scope.csv")] == ["dBV", "dBmV"]
    np.arange(99, dtype="i2").tofile("a.s16")
    assert "--offset-db" in analyze("a.s16", "--ohms", 50).stderr


def test_channels_and_annotations(reports, tmp_path):
    annotations = [
        {"core:sample_start": s, "core:sample_count": 500, "core:label": str(s)}
        for s in (0, 900, 10**6)
    ]
    meta, _ = sigmf_pair(tmp_path, X, info={"core:num_channels": 2}, annotations=annotations)
    for channel, report in enumerate(reports(meta)):
        assert_db(figures(report), reference.whole(X[channel::2]))
    _, report, beyond = reports(meta, "--annotations", "--channel", 1)
    assert (report["annotation"], report["channel"], beyond["papr_db"]) == ("900", 1, None)
    assert_db(figures(report), reference.whole(X[1::2][900:1400]))


def test_the_limit_has_its_own_status(analyze):
    papr_db = reference.whole(X)[0]
    assert analyze("noise.cf32", "--max-papr", papr_db + 0.01).returncode == 0
    assert analyze("noise.cf32", "--max-papr", papr_db - 0.01).returncode == 3
    assert analyze("noise.cf32", "gone.cf32", "--max-papr", 1).returncode == 1
    assert analyze("noise.cf32", "--max-papr", 99, "--gate", 50).returncode == 1


def test_each_bad_file_gets_one_line_and_the_rest_are_analyzed(analyze, tmp_path):
    for name, data in (
        ("empty.cf32", b""),
        ("tiny.cf32", b"abc"),
        ("a\nb.npy", b"nonsense"),
        ("a.bin", X.tobytes()),
    ):
        (tmp_path / name).write_bytes(data)
    (tmp_path / "loop.cf32").symlink_to("loop.cf32")
    causes = {
        "gone.cf32": "No such file",
        "empty.cf32": "empty",
        "tiny.cf32": "no whole sample",
        "a\nb.npy": "not valid",
        "a.bin": "fits cf32 and f32",
        "loop.cf32": "symbolic links",
        ".": "folder",
    }
    done = analyze(*causes, "--json", "noise.cf32")
    assert done.returncode == 1
    assert [report["file"] for report in json_lines(done.stdout)] == ["noise.cf32"]
    for line, (name, cause) in zip(done.stderr.splitlines(), causes.items(), strict=True):
        assert line.startswith(f"gr_papr: {name}: ".replace("\n", "\\n"))
        assert cause in line


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--rate", "fast"], "2.4M"),
        (["--rate", "0"], "--rate"),
        (["--format", "cf31"], "cf32"),
        (["--gate", "nan"], "--gate"),
        (["--frames", "1e9"], "16777216"),
        (["--hop", "5"], "need --frames"),
        (["--frames", "8", "--skip", "2,,1"], "--skip"),
        (["--frames", "8", "--skip", "2,1", "--hop", "9,9,9"], "one length"),
        (["--start", "1s"], "--rate"),
        (["--start", "1e6"], "only 100,000"),
        (["--length", "0"], "--length"),
        (["--channel", "1"], "no channel 1"),
        (["--annotations"], "no annotations"),
        (["--plot", "a.jpg"], ".png"),
        (["--plot", "nowhere/a.png"], "no folder"),
    ],
)
def test_wrong_flags(analyze, flags, cause):
    done = analyze("noise.cf32", *flags)
    assert (done.returncode in (1, 2), done.stdout) == (True, "")
    assert cause in done.stderr.splitlines()[-1]


NAMES = ["=1+$x^2$.cf32", '_it\'s "é", <b>.cf32', "a\\$b\udcff.cf32"]


def test_names_stay_text_in_csv_and_plots(analyze):
    for name in NAMES:
        X.tofile(name)
    rows = list(csv.DictReader(io.StringIO(analyze(*NAMES, "--csv", "--plot", "a.svg").stdout)))
    assert [row["file"] for row in rows] == ["'" + NAMES[0], NAMES[1], "a\\$b\\udcff.cf32"]
    assert_db([row["papr_db"] for row in rows], reference.whole(X)[0])
    texts = [
        "".join(e.itertext())
        for e in ElementTree.parse("a.svg").iter("{http://www.w3.org/2000/svg}text")
    ]
    for name in [*NAMES[:2], "a\\$b\\udcff.cf32", "Gaussian noise"]:
        assert any(text.startswith(name) for text in texts), name


@pytest.mark.parametrize(("name", "mark"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")])
def test_plots(analyze, tmp_path, name, mark):
    np.zeros(3, np.float32).tofile("silent.f32")
    assert analyze("noise.cf32", "silent.f32", "--frames", 64, "--plot", name).returncode == 0
    assert (tmp_path / name).read_bytes().startswith(mark)


def test_the_plot_has_a_close_view_of_the_peak_of_a_pipe(tmp_path):
    x = X.copy()
    x[65_535] = 2
    (tmp_path / "in").write_bytes(x.tobytes())
    flags = "--format", "cf32", "--rate", "1M", "--start", 1000, "--plot", tmp_path / "a.svg"
    with (tmp_path / "in").open() as file:
        assert commands.gr_papr("analyze", "-", *flags, stdin=file).returncode == 0
    text = (tmp_path / "a.svg").read_text()
    assert "6.02 dBFS at sample 65,535 (0.065535 s)" in text
    assert "time from the peak (\u00b5s)" in text


def test_the_trace_over_time():
    from gnuradio.papr.measurements.conditioning.piece import Piece
    from gnuradio.papr.measurements.statistics.power_over_time import PowerOverTime

    x = signals.noise(64 * 5001) * np.linspace(1, 9, 64 * 5001, dtype=np.float32)
    overview = PowerOverTime(None, "auto")
    for piece in np.array_split(x, 37):
        overview.follow(Piece.of(piece))
    starts, peaks, averages = overview.trace()
    assert np.array_equal(starts, np.arange(0, len(x), 512))
    assert_db(
        [peaks, averages], reference.of_windows(x, [(int(s), int(s) + 512) for s in starts])[1:]
    )


def test_no_output_overwrites_an_input(analyze, tmp_path):
    os.link("noise.cf32", "twin.png")
    meta, _ = sigmf_pair(tmp_path, b"", info={"core:dataset": "twin.png"})
    for file in ("noise.cf32", meta):
        done = analyze(file, "--plot", "./twin.png")
        assert (done.returncode, "also an input" in done.stderr) == (1, True)
    assert (tmp_path / "noise.cf32").read_bytes() == X.tobytes()


def test_a_pipe_and_ctrl_c():
    reading, writing = os.pipe()
    process = commands.start("analyze", "--format", "cu8", "--json", "-", stdin=reading)
    with open(writing, "wb", buffering=0) as pipe, open(reading, "rb") as ours:
        for _ in range(100):
            pipe.write(bytes([255, 127, 127, 127]) * 2500)
        commands.wait_until_drained(ours, process)
        process.send_signal(signal.SIGINT)
        done = commands.outcome(process)
    (report,) = json_lines(done.stdout)
    assert (done.returncode, report["samples"], report["clipped"]) == (0, 500_000, 250_000)
    assert_db(report["papr_db"], db(2))


def test_a_pipe_needs_a_format_and_samples():
    assert "needs a raw --format" in commands.gr_papr("analyze", "-").stderr
    done = commands.gr_papr("analyze", "--format", "cu8", "-")
    assert (done.returncode, done.stderr) == (1, "gr_papr: standard input: no samples came\n")


def test_a_full_disk_under_standard_output(tmp_path):
    X.tofile(tmp_path / "a.cf32")
    with open("/dev/full", "w") as full:
        done = commands.gr_papr("analyze", tmp_path / "a.cf32", stdout=full)
    assert (done.returncode, "No space left" in done.stderr) == (1, True)


def test_progress_goes_to_a_terminal_and_never_to_standard_output(tmp_path):
    X.tofile(tmp_path / "a.cf32")
    at_once = "import gnuradio.papr.cli.progress as s; s._DELAY_SECONDS = 0"
    done, shown = commands.on_terminal(
        "stderr", "analyze", tmp_path / "a.cf32", "--json", before=at_once
    )
    assert "%|" in shown
    assert len(json_lines(done.stdout)) == 1
    assert commands.gr_papr("analyze", tmp_path / "a.cf32", before=at_once).stderr == ""


def test_memory_does_not_grow_with_the_file(tmp_path):
    with open(tmp_path / "a.cf32", "wb") as file:
        file.truncate(256 << 20)
    peak = "import atexit; atexit.register(lambda: print(open('/proc/self/status').read()))"
    out = commands.checked(
        sys.executable, "-c", f"{peak}\n{commands.MAIN}", "analyze", tmp_path / "a.cf32"
    )
    assert "33,554,432" in out
    assert int(out.split("VmHWM:")[1].split()[0]) * 1024 < 200e6


def test_the_burst_list_has_noise_snr_and_times(command, tmp_path):
    x, _ = signals.stretches([(5000, -60, False), (2000, -60, True), (3000, -60, False)])
    x[5000:7000] += 0.1
    x.tofile(path := tmp_path / "a.cf32")
    words = "analyze", path, "--bursts", "--start", 1000, "--offset-db", 10
    heading, row = command(*words, "--rate", "100k").stdout.splitlines()[2:4]
    assert heading.split()[-8:] == ["clipped", "noise", "SNR", "dB", "start", "s", "length", "s"]
    noise_db, snr_db, *times = map(float, row.split()[-4:])
    assert_db([noise_db, snr_db], [-50, 40], 0.5)
    assert times == [0.05, 0.02]
    assert command(*words).stdout.splitlines()[2].endswith("SNR dB")
    rows = list(csv.DictReader(command(*words, "--csv").stdout.splitlines()))
    assert_db(
        [[float(row["noise_db"]), float(row["snr_db"])] for row in rows], [[-50, 40]] * 2, 0.5
    )
