"""gr_papr compare and gr_papr reduce."""

import json
import os
import re
import signal
import sys
import tracemalloc
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import sigmf
from gnuradio import papr

from support import bench, commands, graphs, reference, signals
from support import transmitters as tx
from support.files import sigmf_pair
from support.public_recordings import recording
from support.reference import assert_db, db

X = 0.2 * tx.noise_in(100_000, -0.1, 0.4)
Y = (0.5j * tx.rapp(X, -6)).astype(np.complex64)
TARGET = ["--papr", 7, "--band", "-200k:800k", "--rate", "2M"]


def reduced(x=X, papr_db=7, band=(-0.1, 0.4), **options):
    return papr.reduce_peaks(x, papr_db, band, 1, **options)


@pytest.fixture
def run(command):
    """Return a function that runs a command, in a folder with in.cf32 and amplified.cf32."""
    X.tofile("in.cf32")
    np.pad(Y, (300, 0))[:90_000].tofile("amplified.cf32")
    return command


def test_compare_prints_a_table_or_json(run):
    x, y = X[:89_700], Y[:89_700]
    gain_db, evm = 2 * db(abs(np.vdot(x, y) / np.vdot(x, x))), tx.evm(x, y)
    found = json.loads(run("compare", "in.cf32", "amplified.cf32", "--json").stdout)
    figures = [found[key] for key in ("delay", "gain_db", "phase", "evm")]
    assert figures == pytest.approx([300, gain_db, np.pi / 2, evm], abs=0.001)
    paprs = [reference.whole(z)[0] for z in (x, y)]
    assert_db([found["reference"]["papr_db"], found["output"]["papr_db"]], paprs)
    text = " ".join(run("compare", "in.cf32", "amplified.cf32", "--rate", "1M").stdout.split())
    assert f"300.000 samples (0.0003 s) gain {gain_db:.2f} dB phase 90.00 degrees" in text
    assert f"EVM {100 * found['evm']:.2f} %" in text
    assert f"PAPR {paprs[0]:.2f} {paprs[1]:.2f} dB" in text


@pytest.mark.parametrize("kind", ["measured", "real", "short"])
def test_the_plot_has_its_four_parts(run, kind):
    if kind == "measured":
        files = [recording(f"amplifier_{n}.csv") for n in ("input", "output")]
    else:
        files = ["x.npy", "y.npy"]
        for file, z in zip(files, (X, -1j * Y), strict=True):
            np.save(file, z.real if kind == "real" else z[:40])
    assert run("compare", *files, "--plot", "it.svg").returncode == 0
    texts = set(ElementTree.parse("it.svg").getroot().itertext())
    assert {"CCDF", "Spectrum", "AM/AM", "AM/PM", "output, less the gain"} <= texts


def test_two_columns_of_one_file_and_a_part_of_them(run):
    np.savetxt("scope.csv", np.c_[X.real, -2 * np.roll(X.real, 5)][:5000], delimiter=",")
    words = ["--columns", 1, "--output-columns", 2, "--start", 1000, "--length", 2000, "--json"]
    found = json.loads(run("compare", "scope.csv", "scope.csv", *words).stdout)
    assert (found["delay"], found["gain_db"]) == pytest.approx((5, db(4)), abs=0.001)
    assert (found["output"]["sample_offset"], found["output"]["samples"]) == (1005, 1995)


def test_compare_in_a_band_at_an_absolute_frequency(run):
    meta, _ = sigmf_pair(Path(), X + 10 * tx.noise_in(len(X), 0.35, 0.1))
    found = json.loads(run("compare", "in.cf32", meta, "--band", "999.8M:800k", "--json").stdout)
    assert (found["evm"] < 0.001, found["reference"]["band_center"]) == (True, -200e3)


@pytest.mark.parametrize(
    ("words", "text"),
    [
        (["other.cf32"], "do not match"),
        (["missing.cf32"], "missing.cf32: No such file"),
        (["other"], "give --output-format"),
        (["in.cf32", "--start", "1e6"], "--start is at sample 1,000,000"),
        (["in.cf32", "--band", "0:1k"], "needs the sample rate"),
        (["other.png", "--output-format", "cf32", "--plot", "other.png"], "would be overwritten"),
    ],
)
def test_what_compare_refuses(run, words, text):
    for name in ("other.cf32", "other", "other.png"):
        (0.1 * tx.noise_in(5000, -0.1, 0.4, 1)).tofile(name)
    done = run("compare", "in.cf32", *words)
    assert (done.returncode, done.stdout) == (1, "")
    assert text in done.stderr


def test_two_radios_at_their_own_rates(run):
    y = bench.received(np.convolve(Y, [1, 0.2j]), 12, 25, 0.003, 1.5, True)
    y.tofile("b_3Msps.cf32")
    meta, _ = sigmf_pair(Path(), X)
    words = ["--equalize", "--start", 20_000, "--length", "20ms", "--json"]
    found = json.loads(run("compare", meta, "b_3Msps.cf32", *words).stdout)
    assert (found["frequency_offset"], found["clock_offset_ppm"]) == pytest.approx(
        (9000, 25), abs=1
    )
    assert (found["is_inverted"], found["warnings"]) == (True, [])
    linear = np.vdot(X, Y) / np.vdot(X, X) * X
    signal, rest = (np.convolve(z, [1, 0.2j])[20_000:60_000] for z in (linear, Y - linear))
    assert found["evm"] == pytest.approx(np.linalg.norm(rest) / np.linalg.norm(signal), rel=0.02)
    assert found["output"]["sample_offset"] == pytest.approx(30_012, abs=2)
    assert found["output"]["samples"] == pytest.approx(60_000, abs=20)
    y.tofile("b.cf32")
    text = run("compare", "in.cf32", "b.cf32", "--rate", 2, "--output-rate", 3).stdout
    assert "I and Q swapped" in " ".join(text.split())
    assert "give --rate" in run("compare", "in.cf32", "b.cf32", "--output-rate", 3).stderr


def test_the_compression_point_is_printed_and_marked_in_the_outputs_unit(run):
    (100 * Y).tofile("loud.cf32")
    text = run("compare", "in.cf32", "loud.cf32", "--plot", "it.svg").stdout
    level = re.search(r"P1dB +(\S+) dB ", text)[1]
    assert_db(float(level), db(50**2) - 2.16, 0.05)
    assert f"P1dB: {level} dB" in set(ElementTree.parse("it.svg").getroot().itertext())
    assert "dBFS (reference), dB (output)" in text


def test_too_little_memory_is_an_error_that_names_the_flag(run):
    np.tile(X, 80).tofile("long.cf32")
    limit = """if True:
        import resource, gnuradio.papr.cli.compare
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 200_000_000, -1))
    """
    done = commands.gr_papr(
        "compare", "long.cf32", "long.cf32", "--backend", "python", before=limit
    )
    assert (done.returncode, "--length" in done.stderr) == (1, True)


def test_reduce_writes_what_the_function_gives_and_says_what_it_cost(run, backend):
    done = run("reduce", "in.cf32", "out.cf32", *TARGET, "--backend", backend, "--json")
    y, found = np.fromfile("out.cf32", np.complex64), json.loads(done.stdout)
    assert (done.returncode, done.stderr, found["excess_db"]) == (0, "", 0)
    assert np.array_equal(y, reduced())
    paprs = [found[when]["papr_db"] for when in ("before", "after")]
    assert_db(paprs, [tx.true_papr_db(X), tx.true_papr_db(y)], reference.TRUE_PEAK_DB)
    assert found["evm"] == pytest.approx(tx.evm(X, y), rel=1e-4)
    assert f"{100 * tx.evm(X, y):.2f} %" in run("reduce", "in.cf32", "out.cf32", *TARGET).stdout


@pytest.mark.parametrize(
    ("ending", "step"),
    [("cf64", 0), ("cs16", 2**-15), ("cs16_be", 2**-15), ("cu8", 2**-7), ("sc16q11", 2**-11)],
)
def test_each_raw_format_reads_back(run, ending, step):
    assert run("reduce", "in.cf32", f"out.{ending}", *TARGET).returncode == 0
    error = (papr.load(f"out.{ending}").samples - reduced()).view(np.float32)
    assert np.abs(error).max() <= 0.5001 * step


@pytest.mark.parametrize("name", ["out.sigmf-meta", "out.sigmf-data", "out.sigmf"])
def test_sigmf_keeps_rate_tunings_and_annotations(run, name):
    captures = [{"core:sample_start": n, "core:frequency": 1e9 + n} for n in (0, 50_000)]
    notes = [{"core:sample_start": 10, "core:sample_count": 20, "core:label": 'a "burst"'}]
    meta, _ = sigmf_pair(Path(), X, captures=captures, annotations=notes)
    assert run("reduce", meta, name, "--papr", 7, "--band", "999.8M:800k").returncode == 0
    written = sigmf.sigmffile.fromfile(name)
    written.validate()
    assert np.array_equal(written.read_samples(), reduced())
    assert (written.get_captures(), written.get_annotations()) == (captures, notes)
    assert written.get_global_field("core:sample_rate") == 2e6


def test_two_bands_a_ceiling_and_real_samples(run):
    x = 0.3 * (tx.noise_in(50_000, 0.1, 0.05) + tx.noise_in(50_000, 0.3, 0.05, 1)).real
    x.tofile("in.f32")
    words = ["--rate", 100, "--band", "10:5", "--band", "30:5", "--ceiling", 0]
    done = run("reduce", "in.f32", "out.sigmf-meta", "--output-format", "s16", *words)
    assert (done.returncode, np.abs(x).max() > 1) == (0, True)
    expected = reduced(x, None, [(0.1, 0.05), (0.3, 0.05)], ceiling_db=0)
    np.testing.assert_allclose(papr.load("out.sigmf-meta").samples, expected, atol=2**-15)


def test_a_target_out_of_reach_has_its_own_status(run):
    done = run("reduce", "in.cf32", "out.cf32", *TARGET, "--papr", 1)
    assert (done.returncode, "out of reach" in done.stderr) == (3, True)
    assert os.path.getsize("out.cf32") == X.nbytes


def test_levels_that_differ_are_pointed_out(run):
    np.concatenate((X, 0.5 * X)).tofile("steps.cf32")
    done = run("reduce", "steps.cf32", "out.cf32", *TARGET)
    assert (done.returncode, "each stretch of steady power" in done.stderr) == (3, True)


@pytest.mark.parametrize(
    ("words", "text"),
    [
        (["in.cf32", "in.cf32"], "also an input"),
        (["in.cf32", "link.cf32"], "also an input"),
        (["in.cf32", "twin.cf32"], "also an input"),
        (["a.b.sigmf-meta", "a.b.sigmf-data"], "also an input"),
        (["a.b.sigmf-data", "a.b.sigmf-meta", "--format", "cf32"], "also an input"),
        (["in.cf32", "out.npy"], "only raw samples, SigMF and WAV"),
        (["invalid.cf32", "old.cs16"], "no valid sample"),
        (["in.cf32", "out.cf32.gz"], "only raw samples, SigMF and WAV"),
        (["in.cf32", "out"], "does not say the format"),
        (["in.cf32", "out.f32"], "does not suit these samples"),
        (["in.cf32", "out.cf32", "--output-format", "cs16"], "its name says cf32"),
        (["in.cf32", "nowhere/out.cf32"], "nowhere/out.cf32: No such file"),
        (["in.cf32", "."], "is a folder"),
        (["in.cf32", "/dev/full"], "No space left"),
        (["loud.cf32", "old.cs16"], "would clip them: scale them with --peak -1"),
        (["in.cf32", "out.cf32", "--band", "0:3M"], "must lie within the signal"),
    ],
)
def test_what_reduce_refuses_leaves_every_file_as_it_was(run, words, text):
    sigmf_pair(Path(), X)
    os.symlink("in.cf32", "link.cf32")
    os.link("in.cf32", "twin.cf32")
    np.concatenate((X, 5 * X)).tofile("loud.cf32")
    np.full(5000, np.nan, np.complex64).tofile("invalid.cf32")
    Path("old.cs16").write_bytes(b"kept")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    done = run("reduce", *words, *TARGET)
    assert (done.returncode, done.stdout) == (1, "")
    assert text in done.stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_reduce_needs_a_target_a_band_and_a_rate(run):
    for left_out, text in ((0, "give --papr"), (2, "required: --band"), (4, "give --rate")):
        words = TARGET[:left_out] + TARGET[left_out + 2 :]
        assert text in run("reduce", "in.cf32", "out.cf32", *words).stderr


def test_from_pipe_to_pipe_but_not_onto_the_input(run):
    words = ["reduce", "-", "-", "--format", "cf32", *TARGET]
    with open("in.cf32") as source, open("out", "w") as sink:
        done = commands.gr_papr(*words, stdin=source, stdout=sink)
    assert (done.returncode, "EVM" in done.stderr) == (0, True)
    assert np.array_equal(np.fromfile("out", np.complex64), reduced())
    with open("in.cf32") as source, open("in.cf32", "a") as sink:
        assert "also an input" in commands.gr_papr(*words, stdin=source, stdout=sink).stderr


def test_an_interrupt_leaves_no_half_file(run):
    os.truncate("in.cf32", 1 << 36)
    process = commands.start("reduce", "in.cf32", "out.cf32", *TARGET, "--backend", "python")
    graphs.wait_for(lambda: list(Path().glob(".gr_papr-*/data")))
    process.send_signal(signal.SIGINT)
    assert commands.outcome(process).returncode == 130
    assert sorted(os.listdir()) == ["amplified.cf32", "in.cf32"]


def test_memory_does_not_grow_with_the_file(run, native):
    def highest(copies):
        np.tile(X, copies).tofile("long.cf32")
        tracemalloc.start()
        assert run("reduce", "long.cf32", "out.cf32", *TARGET).returncode == 0
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert highest(60) < 1.3 * highest(15)


def test_only_the_command_that_runs_is_imported():
    code = "from gnuradio.papr.cli.main import parse, sys; parse(['doctor']); print(*sys.modules)"
    loaded = commands.checked(sys.executable, "-c", code).split()
    assert {name.split(".")[3] for name in loaded if ".cli." in name}.isdisjoint(
        {"analyze", "compare", "reduce", "scale", "monitor", "grc"}
    )


def test_compare_takes_a_delay_and_a_gate(run):
    x = np.linspace(0, 0.9, 20_000).astype("c8")
    x.tofile("ramp.cf32")
    np.pad(0.5 * x, (250, 100)).tofile("late.cf32")
    words = "compare", "ramp.cf32", "late.cf32", "--json"
    assert any(
        "give delay (--delay)" in text for text in json.loads(run(*words).stdout)["warnings"]
    )
    found = json.loads(run(*words, "--delay", 250, "--gate", -20, "--plot", "it.svg").stdout)
    assert (found["delay"], found["evm"] < 1e-5, found["gated_evm"] < 1e-5) == (250, True, True)
    assert not any("delay" in text for text in found["warnings"])
    texts = set(ElementTree.parse("it.svg").getroot().itertext())
    assert {"gain (dB)", "input power (dBFS)", "\u22126.0"} <= texts


@pytest.mark.parametrize("real", [False, True])
def test_reduce_gives_the_evm_of_each_band(run, real):
    bands = (0.1, 0.1), (0.3, 0.1)
    x = 0.1 * (tx.noise_in(100_000, *bands[0]) + 0.1 * tx.noise_in(100_000, *bands[1], 1))
    x, kind = (x.real.astype("f4"), "f32") if real else (x.astype("c8"), "cf32")
    x.tofile(f"two.{kind}")
    flags = "--rate", 1000, "--band", "100:100", "--band", "300:100", "--papr", 7 + real
    found = json.loads(run("reduce", f"two.{kind}", f"out.{kind}", *flags, "--json").stdout)
    before, after = (np.fft.fft(z) for z in (x, np.fromfile(f"out.{kind}", x.dtype)))
    for (center, width), entry in zip(bands, found["bands"], strict=True):
        inside = np.abs(np.fft.fftfreq(len(x)) - center) < width / 2
        evm = pytest.approx(tx.evm(before[inside], after[inside]), rel=0.01)
        assert entry == {"center": 1000 * center, "width": 100, "evm": evm}
    assert found["bands"][1]["evm"] > 2 * found["evm"]
    text = run("reduce", f"two.{kind}", f"out.{kind}", *flags).stdout
    assert f"{100 * found['bands'][1]['evm']:.2f} %  (100 Hz at 300 Hz)" in text


def test_syllables_are_led_to_a_ceiling_and_sigmf_states_what_was_reached(run):
    levels = np.repeat([0.3, 0, 1, 0, 0.2, 0, 0.4, 0, 0.25, 0, 0.3], 8000)
    (levels * signals.audio(len(levels))).astype("f4").tofile("speech.f32")
    words = (
        "reduce",
        "speech.f32",
        "o.sigmf-meta",
        "--rate",
        "48k",
        "--band",
        "1500:2600",
        "--envelope",
        "--json",
    )
    first = json.loads(run(*words, "--papr", 9).stdout)
    description = json.loads(Path("o.sigmf-meta").read_text())["global"]["core:description"]
    assert f"a PAPR of {first['after']['papr_db']:.2f} dB" in description
    assert first["after"]["papr_db"] > 13
    ceiling = re.search(r"Try --ceiling (\S+),", first["warnings"][0])[1]
    second = json.loads(run(*words, "--ceiling", ceiling).stdout)
    assert second["after"]["papr_db"] < 10.5
    assert "unless it is speech" in second["warnings"][-1]
