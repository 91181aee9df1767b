"""`gr_papr analyze` reads a long file ahead, and more than once."""

import wave

import numpy as np
import pytest

from support import commands, reference, signals
from support.reference import assert_db

INTERRUPT_IN_READ = """
import os, signal
from gnuradio.papr.recordings.recording import Recording
read, passes = Recording.read, []
def interrupting(self, channel=0, start=0, count=None):
    passes.extend([count] * (count == self.length))
    for number, piece in enumerate(read(self, channel, start, count)):
        if (len(passes), number, count) == ({}, 2, self.length):
            os.kill(os.getpid(), signal.SIGINT)
        yield piece
Recording.read = interrupting
"""


@pytest.fixture(scope="module")
def long_file(tmp_path_factory):
    x, spans = signals.stretches(1000 * [(2000, -70, False), (2000, -20, True)])
    x.tofile(path := tmp_path_factory.mktemp("long") / "bursts.cf32")
    return path, x, spans


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("interrupted_pass", [1, 2, 3])
def test_ctrl_c_in_any_pass_gives_the_report_so_far(long_file, interrupted_pass, threads):
    path, x, _ = long_file
    flags = ["--json", "--remove-dc", "--gate", "auto", "--threads", threads]
    done = commands.gr_papr(
        "analyze", path, *flags, before=INTERRUPT_IN_READ.format(interrupted_pass)
    )
    (report,) = commands.json_lines(done.stdout)
    is_whole = interrupted_pass == 2  # The first pass got to the end, and the file is short.
    assert (report["total_samples"] == len(x)) == is_whole
    assert ("only the start of the file" in done.stderr) != is_whole
    assert_db(report["peak_db"], reference.whole(x[: report["total_samples"]])[1], 0.02)
    assert_db(report["average_db"], -20, 0.1)


@pytest.mark.parametrize("threads", [1, 2])
def test_threads_change_nothing(long_file, backend, threads):
    path, x, _ = long_file
    done = commands.gr_papr("analyze", path, "--json", "--threads", threads, "--backend", backend)
    (report,) = commands.json_lines(done.stdout)
    assert_db([report[key] for key in ("papr_db", "peak_db", "average_db")], reference.whole(x))
    assert report["peak_index"] == np.argmax(reference.power(x))
    assert "idle 49%" in done.stderr or "idle 50%" in done.stderr


SMALL_SHARES = "import gnuradio.papr.cli.analyze.reading as p; p._STRETCH = 300_000\n"


@pytest.mark.parametrize("flags", [[], ["--remove-dc"], ["--oversample", 4]])
def test_a_stretch_in_many_shares(long_file, flags):
    path, x, _ = long_file
    arguments = ["analyze", path, "--json", "--start", 1234, "--length", 3_000_001, *flags]
    shared, alone = (
        commands.json_lines(
            commands.gr_papr(*arguments, "--threads", n, before=SMALL_SHARES).stdout
        )[0]
        for n in (3, 1)
    )
    assert_db(shared["average_db"], reference.whole(x[1234:3_001_235])[2])
    reference.assert_same_report(shared | {"warnings": 0}, alone | {"warnings": 0})


def test_ctrl_c_among_the_shares_leaves_no_gap(long_file):
    path, x, _ = long_file
    interrupt = """
import os, signal
rounds = p.SelectionReader.in_parallel
def interrupting(self, takes_codes):
    for number, shares in enumerate(rounds(self, takes_codes)):
        if number == 1:
            os.kill(os.getpid(), signal.SIGINT)
        yield shares
p.SelectionReader.in_parallel = interrupting
"""
    done = commands.gr_papr(
        "analyze", path, "--json", "--threads", 2, before=SMALL_SHARES + interrupt
    )
    (report,) = commands.json_lines(done.stdout)
    assert (done.returncode, report["total_samples"]) == (130, 1_200_000)
    assert_db(report["papr_db"], reference.whole(x[:1_200_000])[0])


@pytest.mark.parametrize("flags", [[], ["--threads", 1], ["--remove-dc"]])
@pytest.mark.parametrize(
    ("format", "number", "centre", "half"),
    [("cu8", "u1", 127.4, 128), ("cs16_be", ">i2", 0, 32768), ("sc16q11", "<i2", 0, 2048)],
)
def test_a_long_file_of_integers(tmp_path, backend, format, number, centre, half, flags):
    codes = np.random.default_rng(1).normal(centre + half / 20, half / 9, (1_300_001, 2))
    codes = codes.astype(number)
    codes.tofile(path := tmp_path / "codes.bin")
    x = ((codes[7:] - float(centre)) / half) @ [1, 1j]
    x -= x.mean() * ("--remove-dc" in flags)
    usual = ["--format", format, "--start", 7, "--backend", backend, "--json"]
    done = commands.gr_papr("analyze", path, *usual, *flags)
    (report,) = commands.json_lines(done.stdout)
    assert_db([report[key] for key in ("papr_db", "peak_db", "average_db")], reference.whole(x))
    assert report["samples"] == len(x)


def test_a_long_wav_of_i_and_q(tmp_path):
    codes = np.random.default_rng(2).normal(0, [1000, 3000], (1_300_000, 2)).astype("<i2")
    with wave.open(str(path := tmp_path / "iq.wav"), "wb") as file:
        file.setparams((2, 2, 48_000, 0, "NONE", ""))
        file.writeframes(codes.tobytes())
    (report,) = commands.json_lines(commands.gr_papr("analyze", path, "--json").stdout)
    expected = reference.whole(codes / 32768 @ [1, 1j])
    assert_db([report[key] for key in ("papr_db", "peak_db", "average_db")], expected)
