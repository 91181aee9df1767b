"""The commands on an SSB transmitter's audio, and on two tones."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio import papr

from support import reference, signals
from support.commands import gr_papr, json_lines
from support.reference import assert_db

RATE = 8000
AUDIO = signals.audio(1 << 16, rate=RATE)
ENVELOPE = reference.envelope(AUDIO)
FIGURES = ("papr_db", "peak_db", "average_db")


def figures(report):
    return [report[name] for name in FIGURES]


@pytest.fixture
def report(command):
    soundfile.write("a.wav", AUDIO, RATE, "FLOAT")
    return lambda *words: json.loads(command(*words, "--json").stdout)


def test_analyze_and_monitor(report, tmp_path):
    found = report("analyze", "a.wav", "--envelope", "--frames", 512, "--plot", "a.svg")
    assert_db(figures(found), reference.whole(ENVELOPE[512:-512]), 0.05)
    assert_db(found["frame_max_papr_db"], reference.frames(ENVELOPE[512:-512], 512)[0].max(), 0.05)
    assert (found["envelope"], found["frames"]) == (True, 126)
    assert report("analyze", "a.wav")["envelope"] is False
    done = gr_papr(
        "monitor",
        "--file",
        tmp_path / "a.wav",
        "--rate",
        "1M",
        "--envelope",
        "--json",
        "--log",
        tmp_path / "l.csv",
    )
    assert_db(figures(json_lines(done.stdout)[-1]), reference.whole(ENVELOPE[512:-512]), 0.05)
    assert next(csv.DictReader(io.StringIO(Path("l.csv").read_text())))["envelope"] == "True"


def test_a_back_off_points_to_the_envelope_once(report):
    (warning,) = report("analyze", "a.wav", "--max-evm", 3)["warnings"]
    assert "--envelope" in warning
    found = report("analyze", "a.wav", "--max-evm", 3, "--envelope")
    assert found["warnings"] == report("analyze", "a.wav")["warnings"] == []
    assert_db(found["back_off_db"], papr.back_off_db(ENVELOPE, max_evm=0.03), 0.05)


@pytest.mark.parametrize("flags", [[], ["--band", "1500:2800"]])
def test_the_back_off_of_bursts(report, flags):
    is_on = np.arange(len(AUDIO)) % 16_384 > 10_000
    x = AUDIO * np.convolve(is_on, np.hanning(21) / 10, "same") + 1e-4 * signals.noise(
        len(AUDIO), 1, True
    )
    soundfile.write("b.wav", x + 0.05, RATE, "FLOAT")
    found = report(
        "analyze", "b.wav", "--max-evm", 3, "--envelope", "--gate", "auto", "--remove-dc", *flags
    )
    assert_db(
        found["back_off_db"],
        papr.back_off_db(reference.envelope(x)[:-512][is_on[:-512]], max_evm=0.03),
        0.05,
    )


def test_reduce_and_scale(report, command):
    found = report("reduce", "a.wav", "b.f32", "--envelope", "--band", "1500:2400", "--papr", 6)
    y = np.fromfile("b.f32", "f4")
    np.testing.assert_array_equal(y, papr.reduce_peaks(AUDIO, 6, (1500, 2400), RATE, envelope=True))
    for side, x in (("before", AUDIO), ("after", y)):
        exact = reference.upsampled(reference.envelope(np.pad(x, 4096)), 8)[32_768:-32_768]
        assert_db(figures(found[side]), reference.whole(exact), 0.05)
        assert (found[side]["envelope"], found[side]["is_complex"]) == (True, False)

    assert report("scale", "a.wav", "c.wav", "--envelope", "--peak", -4)["warnings"] == []
    exact = reference.upsampled(reference.envelope(soundfile.read("c.wav")[0]), 8)
    assert_db(reference.whole(exact)[1], -4, 0.05)
    assert "--peak -4" in command("scale", "a.wav", "c.wav", "--envelope", "--peak", -1).stderr
    assert "DAC may clip" in command("scale", "a.wav", "c.f32", "--envelope", "--peak", -1).stderr


HISS = 1e-4 * signals.noise(len(AUDIO), 5, real=True)
LATE = np.where(np.arange(len(AUDIO)) > 65_000, AUDIO, 0)


@pytest.mark.parametrize(
    ("left", "right", "text"),
    [
        (AUDIO, AUDIO, "both channels hold the same"),
        (AUDIO, AUDIO + HISS, "both channels hold the same"),
        (AUDIO, 0 * AUDIO, "right channel is silent"),
        (HISS + 0.01, AUDIO, "left channel is silent"),
        (LATE, LATE, "both channels hold the same"),
    ],
)
def test_one_signal_in_stereo_is_real_audio(report, left, right, text):
    soundfile.write("s.wav", np.column_stack((left, right)), RATE, "PCM_24")
    found = report("analyze", "s.wav")
    assert_db(figures(found), reference.whole(max(left, right, key=np.std)))
    assert not found["is_complex"]
    assert text in found["warnings"][0]
    assert "--format wav-iq" in found["warnings"][0]
    found = report("analyze", "s.wav", "--format", "wav-iq")
    assert_db(figures(found), reference.whole(left + 1j * right))
    with pytest.warns(UserWarning, match=text):
        assert papr.load("s.wav").samples.dtype == np.float32


@pytest.mark.parametrize(
    "x",
    [
        ENVELOPE,
        AUDIO * (1 + 0.9j),
        np.full(100, 0.5 + 0j),
        np.r_[np.tile(AUDIO, 9) * (1 + 1j), ENVELOPE[:900]],
    ],
    ids=["analytic", "bpsk", "constant", "iq at the end"],
)
def test_other_stereo_is_i_and_q(report, x):
    soundfile.write("s.wav", np.column_stack((x.real, x.imag)), RATE, "FLOAT")
    assert report("analyze", "s.wav")["is_complex"]


def test_the_two_tone_test(command, report):
    x = 0.2 * (signals.tone_at(24e3, 200_000) + signals.tone_at(41e3, 200_000))
    y = x / (1 + (np.abs(x) / 0.55) ** 4) ** 0.25
    np.save("t.npy", y)
    words = "analyze", "t.npy", "--imd", "--rate", "2.4M", "--offset-db", 30
    found = report(*words, "--plot", "t.svg")
    names = [f"imd{order}_{side}_db" for order in (3, 5) for side in ("lower", "upper")]
    assert_db([found[name] for name in names], [34.31, 34.31, 50.08, 50.08], 0.01)
    assert_db([found["tone_lower_frequency"], found["tone_upper_frequency"]], [24e3, 41e3], 0.1)
    tone_db = (
        reference.db(abs(np.vdot(signals.tone_at(24e3, 144_000), y[:144_000]) / 144_000) ** 2) + 30
    )
    assert_db([found["tone_lower_db"], found["oip3_db"]], [tone_db, tone_db + 34.31 / 2], 0.01)
    assert Path("t.svg").read_text().count("34.3 dB") == 2
    assert "IMD5 upper      50.08 dB" in command(*words).stdout
    (row,) = csv.DictReader(io.StringIO(command(*words, "--csv").stdout))
    assert_db(row["imd3_upper_db"], 34.31, 0.01)

    np.save("k.npy", y * (np.arange(len(y)) % 50_000 < 20_000) + 1e-4 * signals.noise(len(y)))
    found = report("analyze", "k.npy", "--imd", "--gate", "auto", "--offset-db", 30)
    assert_db(
        [found[name] for name in (*names, "tone_lower_db")],
        [34.31, 34.31, 50.08, 50.08, tone_db],
        0.1,
    )

    np.save("clean.npy", x)
    found = report("analyze", "clean.npy", "--imd")
    assert (found["imd3_lower_db"], found["oip3_db"]) == (None, None)
    assert "lost in the noise" in found["warnings"][0]
    done = command("analyze", "a.wav", "--imd")
    assert (done.returncode, "not two tones" in done.stderr) == (1, True)
