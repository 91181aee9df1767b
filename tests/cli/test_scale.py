"""gr_papr scale, the same flags of gr_papr reduce, and the files that they and plots write."""

import json
import os
import signal
import tracemalloc
import wave
from pathlib import Path

import numpy as np
import pytest
import scipy.io.wavfile
import sigmf
import soundfile
from gnuradio import papr
from matplotlib.figure import Figure

from support import commands, graphs
from support import transmitters as tx
from support.files import sigmf_pair
from support.reference import TRUE_PEAK_DB, assert_db, db, power

X = 12 * tx.noise_in(100_000, -0.1, 0.4)
REDUCE = ["--papr", 7, "--band", "-200k:800k"]


@pytest.fixture
def run(command):
    X.tofile("in_2Msps.cf32")
    return lambda name, *words: command(name, "in_2Msps.cf32", *words)


def gain_of(x, y):
    gain = np.vdot(x, y.astype(complex)) / np.vdot(x, x.astype(complex))
    return 20 * np.log10(abs(gain))


@pytest.mark.parametrize("name", ["scale", "reduce"])
@pytest.mark.parametrize(("flag", "level"), [("--peak", -1), ("--average", -14.5)])
def test_one_gain_reaches_the_level_and_is_printed(run, name, flag, level, backend):
    words = [name, "out.cf32", flag, level, "--backend", backend, *REDUCE * (name == "reduce")]
    done = run(*words)
    x = papr.reduce_peaks(X, 7, (-0.1, 0.4), 1) if name == "reduce" else X
    y = np.fromfile("out.cf32", np.complex64)
    assert (done.returncode, done.stderr) == (0, "")
    peak_db, average_db = db(tx.true_peak(y)), db(power(y).mean())
    assert_db(*((peak_db, level, TRUE_PEAK_DB) if flag == "--peak" else (average_db, level)))
    assert tx.evm(x, y) < 1e-7
    assert (
        f"{gain_of(x, y):+.2f} dB  (a factor of {10 ** (gain_of(x, y) / 20):.6g}"[:-1]
        in done.stdout
    )
    found = json.loads(run(*words, "--json").stdout)
    assert_db([found["gain_db"], found["after"]["average_db"]], [gain_of(x, y), average_db])
    assert (found["before"]["unit"], found["after"]["unit"]) == ("dB", "dBFS")


@pytest.mark.parametrize(
    ("words", "step"),
    [
        (["out.cs16"], 2**-15),
        (["out.cs8"], 2**-7),
        (["out.cu8"], 2**-7),
        (["out.cs32_be"], 2**-23),
        (["out.sc16q11"], 2**-11),
        (["out.sigmf", "--output-format", "cs16"], 2**-15),
        (["out.sigmf", "--output-format", "cu8"], 2**-7),
        (["out.sigmf-meta", "--output-format", "cu8", "--output-zero", 127.4], 2**-7),
        (["out.sigmf-meta", "--output-format", "cu16", "--output-zero", 32767.5], 2**-15),
        (["out.wav"], 2**-15),
        (["OUT.WAV", "--output-format", "cu8"], 2**-7),
        (["out.wav", "--output-format", "cs32"], 2**-23),
        (["out.wav", "--output-format", "cf32"], 2**-23),
    ],
)
def test_each_format_reads_back(run, words, step):
    gain_db = json.loads(run("scale", *words, "--peak", 0, "--json").stdout)["gain_db"]
    error = (papr.load(words[0]).samples - X * np.float32(10 ** (gain_db / 20))).view(np.float32)
    assert np.abs(error).max() <= 0.5001 * step


def test_wav_is_plain_pcm_with_i_on_the_left(run):
    assert run("reduce", "out.wav", *REDUCE, "--peak", -1).returncode == 0
    with wave.open("out.wav") as file:
        assert file.getparams()[:4] == (2, 2, 2_000_000, len(X))
        y = np.frombuffer(file.readframes(len(X)), "<i2").astype(np.float32).view(np.complex64)
    assert tx.evm(X, y) < 0.04


@pytest.mark.parametrize("format", ["cf32", "cs16", "cu8", "cf64"])
def test_the_samples_of_a_wav_file_start_at_byte_44(run, format):
    """SDR++ takes them from there, whatever the header says."""
    words = ["--peak", -1, "--output-format", format, "--output-zero", 128][
        : 6 if "u" in format else 4
    ]
    assert run("scale", "out.wav", *words).returncode == run("scale", "raw", *words).returncode == 0
    assert Path("out.wav").read_bytes()[44:] == Path("raw").read_bytes()
    for rate, y in (scipy.io.wavfile.read("out.wav"), soundfile.read("out.wav")[::-1]):
        assert (rate, y.shape) == (2_000_000, (len(X), 2))
        assert tx.evm(X, (y - y.mean()) @ [1, 1j]) < 0.02


@pytest.mark.parametrize("flags", [[], ["--output-zero", 128]])
def test_cu8_in_sigmf_has_no_dc_offset_for_any_reader(run, flags):
    assert run("scale", "out.sigmf-meta", "--peak", -1, "--output-format", "cu8", *flags).stdout
    (written := sigmf.sigmffile.fromfile("out.sigmf-meta")).validate()
    np.testing.assert_array_equal(y := written.read_samples(), papr.load("out.sigmf-meta").samples)
    assert abs((y - X * 10 ** (gain_of(X, y) / 20)).mean()) < 0.01 / 128


@pytest.mark.parametrize("name", ["scale", "reduce"])
@pytest.mark.parametrize("flags", [[], ["--signal", "a"], ["--signal", "b"]])
@pytest.mark.parametrize("output", ["a.sigmf-meta", "b.sigmf-meta", "empty.sigmf-data"])
def test_no_member_of_a_collection_is_overwritten(command, tmp_path, name, flags, output):
    members = {"a": X, "b": X, "empty": b""}
    for member, x in members.items():
        for path in sigmf_pair(tmp_path, x):
            path.rename(member + path.suffix)
    streams = [{"name": member} for member in members]
    Path("c.sigmf-collection").write_text(json.dumps({"collection": {"core:streams": streams}}))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    words = [*flags, "--peak", -1, *REDUCE * (name == "reduce")]
    for done in (
        command(name, "c.sigmf-collection", output, *words),
        command("monitor", "--file", "c.sigmf-collection", "--log", output, *flags),
    ):
        assert (done.returncode, "is also an input" in done.stderr) == (1, True), done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_real_audio_from_wav_to_wav(command):
    soundfile.write("in.wav", 0.01 * np.sin(0.05 * np.arange(9000)), 48_000, "FLOAT")
    assert command("scale", "in.wav", "out.wav", "--peak", -6.0206).returncode == 0
    y, rate = soundfile.read("out.wav")
    assert rate == 48_000
    np.testing.assert_allclose(y, 0.5 * np.sin(0.05 * np.arange(9000)), atol=1e-4)


def test_a_wav_file_that_is_too_long_becomes_rf64(run, monkeypatch):
    monkeypatch.setattr("gnuradio.papr.recordings.writing.containers._MOST_WAV_BYTES", 1000)
    run("scale", "out.wav", "--peak", -1)
    assert Path("out.wav").read_bytes()[:4] == b"RF64"
    assert tx.evm(X, papr.load("out.wav").samples) < 1e-4
    assert tx.evm(X, soundfile.read("out.wav")[0] @ [1, 1j]) < 1e-4


def test_codes_for_a_transmitter(run, command):
    run("scale", "a.cu8", "--peak", -1, "--output-zero", 128)
    command("scale", "a.cu8", "b.cu8", "--peak", -3, "--zero", 128)
    for name in ("a.cu8", "b.cu8"):
        assert np.fromfile(name, "u1").mean() == pytest.approx(128, abs=0.1)
    run("scale", "c.cs16", "--average", -20, "--output-bits", 12)
    codes = np.fromfile("c.cs16", "<i2").astype(np.float32).view(np.complex64)
    assert_db(db(power(codes / 2048).mean()), -20)


def test_idle_time_in_the_average_is_said_and_the_gate_leaves_it_out(command):
    is_on = np.arange(len(X)) % 20_000 < 5000
    (X * is_on).tofile("bursts.cf32")
    words = ["scale", "bursts.cf32", "out.cf32", "--average", -20]
    assert "6.0 dB over --average: with --gate auto" in command(*words).stderr
    done = command(*words, "--gate", "auto")
    assert (done.stderr, "75 %: left out" in done.stdout) == ("", True)
    assert_db(db(power(np.fromfile("out.cf32", np.complex64)[is_on]).mean()), -20, 0.01)


@pytest.mark.parametrize(
    ("words", "text"),
    [
        (["scale", "out.cf32", "--average", -3], "over full scale"),
        (["scale", "out.cs8", "--average", -40], "rounding to cs8 adds an EVM of 31.9 %"),
        (["scale", "out.wav", "--peak", -1, "--rate", 1000.4], "says 1,000 S/s"),
        (["reduce", "out.cf32", "--band", "-200k:800k", "--ceiling", 24], "with --peak"),
    ],
)
def test_what_harms_the_signal_is_said(run, words, text):
    done = run(*words)
    assert (done.returncode, text in done.stderr) == (0, True)


def test_invalid_samples_become_zero(command):
    np.where(np.arange(len(X)) == 7, np.nan, X).tofile("in.cf32")
    assert "1 invalid" in command("scale", "in.cf32", "out.cf32", "--peak", -1).stderr
    assert tx.evm(X * (np.arange(len(X)) != 7), np.fromfile("out.cf32", np.complex64)) < 1e-7


@pytest.mark.parametrize(
    ("words", "status", "text"),
    [
        (["in.cf32", "old.cs16"], 2, "--peak --average is required"),
        (["in.cf32", "old.cs16", "--peak", 0, "--average", 0], 2, "not allowed with"),
        (["in.cf32", "old.cs16", "--average", -3], 1, "would clip them: lower --average"),
        (["in.cf32", "in.cf32", "--peak", 0], 1, "also an input"),
        (["i.f32", "q.f32", "--q-file", "q.f32", "--peak", 0], 1, "does not suit"),
        (["i.f32", "q.cf32", "--q-file", "q.cf32", "--format", "f32", "--peak", 0], 1, "an input"),
        (["silent.cf32", "old.cs16", "--peak", 0], 1, "it is silent"),
        (["invalid.cf32", "old.cs16", "--peak", 0], 1, "no valid sample"),
        (["in.cf32", "old.cs16", "--average", -20, "--gate", 99], 1, "never opened"),
        (["in.cf32", "out.wav", "--peak", 0], 1, "give --rate"),
        (["in.cf32", "out.wav", "--peak", 0, "--rate", "3G"], 1, "WAV holds rates"),
        (["in.cf32", "out.wav", "--peak", 0, "--output-format", "cs8"], 1, "does not suit WAV"),
        (["in.cf32", "old.cs16", "--peak", 0, "--output-zero", 128], 1, "unsigned codes"),
        (["in.cf32", "out.cu8", "--peak", 0, "--output-zero", 0], 1, "within 1 of 128"),
        (
            [
                "in.cf32",
                "o.wav",
                "--peak=0",
                "--rate=1",
                "--output-format=cu8",
                "--output-zero=127",
            ],
            1,
            "always 128",
        ),
        (["in.cf32", "out.cs8", "--peak", 0, "--output-bits", 12], 1, "12 bits or more"),
    ],
)
def test_what_scale_refuses_leaves_every_file_as_it_was(command, words, status, text):
    files = {"in.cf32": X, "silent.cf32": 0 * X, "invalid.cf32": np.nan * X}
    for name, x in (files | {"i.f32": X.real, "q.f32": X.imag, "q.cf32": X.imag}).items():
        x.tofile(name)
    Path("old.cs16").write_bytes(b"kept")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    done = command("scale", *words)
    assert (done.returncode, done.stdout) == (status, "")
    assert text in done.stderr
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_from_pipe_to_pipe(run):
    with open("in_2Msps.cf32") as source, open("out", "w") as sink:
        words = ["scale", "-", "-", "--format", "cf32", "--average", -20]
        done = commands.gr_papr(*words, stdin=source, stdout=sink)
    assert (done.returncode, "-41.58 dB" in done.stderr) == (0, True)
    np.testing.assert_allclose(np.fromfile("out", np.complex64), X / 120, rtol=1e-5)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_an_interrupt_leaves_no_half_file(run, number):
    os.truncate("in_2Msps.cf32", 1 << 36)
    process = commands.start("scale", "in_2Msps.cf32", "out.cf32", "--peak", -1)
    graphs.wait_for(lambda: list(Path().glob(".gr_papr-*/data")))
    process.send_signal(number)
    assert commands.outcome(process).returncode == 130
    assert os.listdir() == ["in_2Msps.cf32"]


def test_memory_does_not_grow_with_the_file(command, native):
    def highest(copies):
        np.tile(X, copies).tofile("long.cf32")
        tracemalloc.start()
        assert command("scale", "long.cf32", "out.wav", "--peak", -1, "--rate", 1).returncode == 0
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert highest(60) < 1.3 * highest(15)


@pytest.mark.parametrize("words", [["analyze"], ["compare", "in_2Msps.cf32"]])
def test_a_plot_that_fails_leaves_the_old_picture(run, monkeypatch, words):
    def fail(figure, path):
        Path(path).write_bytes(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Figure, "savefig", fail)
    Path("old.png").write_bytes(b"kept")
    done = run(*words, "--plot", "old.png")
    assert (done.returncode, "old.png: No space left" in done.stderr) == (1, True)
    assert Path("old.png").read_bytes() == b"kept"
    assert sorted(os.listdir()) == ["in_2Msps.cf32", "old.png"]
