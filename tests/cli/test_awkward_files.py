"""Files that invite a believable wrong number: simulators', MATLAB's, and raw ones."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from support import formats, graphs, reference, signals
from support.commands import json_lines
from support.files import sigmf_pair
from support.reading import X, encoded
from support.reference import assert_db, db

SMOOTH = 0.1 * signals.band_limited(8000, 0.2)
REAL = SMOOTH.real.copy()
SYMBOLS = np.sign(signals.noise(4000).view(np.float32)).view(np.complex64)


@pytest.fixture
def report(command):
    def run(*words):
        done = command("analyze", *words, "--json")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run


def assert_is_of(found, x, rate=None):
    assert (found["samples"], found["is_complex"]) == (len(x), np.iscomplexobj(x))
    assert_db([found["papr_db"], found["average_db"]], reference.whole(x)[[0, 2]])
    assert found["sample_rate"] == rate


def named_in(text):
    return set(re.findall(r"\bc?[fsu](?:8|16|32|64)(?:_be)?\b", text.partition("content")[2]))


@pytest.mark.parametrize(
    ("format", "numbers", "is_proved"),
    [
        ("cf32", np.repeat(SYMBOLS.real, 4).astype("c8"), True),
        ("cf32", np.repeat(SYMBOLS / 2, 4), True),
        ("cf32", SYMBOLS * np.float32(0.7071), False),
        ("cf32_be", np.repeat(SYMBOLS, 4).astype(">c8"), True),
        ("cf64", np.rint(2047 * SMOOTH).astype("c16"), False),
        ("f32", REAL, False),
        ("cs16", encoded("<i2", SMOOTH.view("f4"))[0], True),
        ("cs16", (SYMBOLS.view("f4") * 32000).astype("<i2"), False),
        ("cs16", (SYMBOLS.view("f4") * 16384).astype("<i2"), False),
        ("cs16", encoded("<i2", REAL.astype("c8").view("f4"))[0], False),
        ("s16", encoded("<i2", REAL)[0], False),
        ("s16_be", encoded(">i2", REAL)[0], False),
        ("u16", encoded("<u2", REAL)[0], False),
        ("cs32", encoded("<i4", SMOOTH.view("f4"))[0], False),
        ("s8", encoded("i1", REAL)[0], False),
        ("cu8", encoded("u1", SMOOTH.view("f4"))[0], True),
    ],
)
def test_advice_names_the_right_format(command, format, numbers, is_proved):
    numbers.tofile("a.dat")
    named = named_in(command("analyze", "a.dat").stderr)
    assert named == {format} if is_proved else format in named


@pytest.mark.parametrize(
    ("header", "text"),
    [
        (b"RATE=2000000\nFORMAT: complex short\n", "text header"),
        ("Captured by hand, rate 2 MS/s\n".encode("utf-16-le"), "text header"),
        (
            "Title: * amp.asc\nDate: Mon\nPlotname: Transient\nBinary:\n".encode("utf-16-le"),
            "LTspice",
        ),
        (b"Title: amp\nDate: Mon\nPlotname: Transient\nBinary:\n", "LTspice"),
    ],
)
def test_a_header_gets_no_raw_format(command, report, header, text):
    Path("a.raw").write_bytes(header + encoded("<i2")[0].tobytes())
    done = command("analyze", "a.raw")
    assert (done.returncode, text in done.stderr, "s16" in done.stderr) == (1, True, False)
    assert any(text in warning for warning in report("a.raw", "--format", "cs16")["warnings"])


@pytest.mark.parametrize("metadata", [b"", b"\x05\0\0\0Gain\x01\x08\0\0\0\x01\0\0\0\x01\0\0\0" * 3])
@pytest.mark.parametrize(("kind", "number"), [(1, "<f8"), (2, "<f4"), (4, "<i2")])
def test_a_matlab_baseband_file(command, report, kind, number, metadata):
    numbers, values = encoded(number)
    Path("a.bin").write_bytes(data := formats.baseband_bytes(numbers, kind, metadata))
    assert_is_of(found := report("a.bin"), values.astype(float).view(complex), 2e6)
    assert found["frequency"] == 1e9
    others = [
        formats.baseband_bytes(numbers, 9),
        formats.baseband_bytes(numbers, kind, metadata, 2),
    ]
    for damaged in (data[:-1], data + b"\0", data[:40], data.replace(b"1.0.0", b"2.0.0"), *others):
        Path("a.bb").write_bytes(damaged)
        done = command("analyze", "a.bb")
        assert (done.returncode, "MATLAB baseband" in done.stderr) == (1, True)


TIMES = np.arange(len(REAL)) / 8e6


@pytest.mark.parametrize("header", ["", "X,Y", "/out X,/out Y", "v(out) x,v(out) y", "time,V(out)"])
@pytest.mark.parametrize("digits", ["%.9e", "%.4g"])
def test_even_times_give_the_rate(report, header, digits):
    np.savetxt(
        "a.csv", np.column_stack((TIMES, REAL)), [digits, "%.9g"], ",", header=header, comments=""
    )
    found = report("a.csv")
    assert_is_of(found | {"sample_rate": round(found["sample_rate"], -4)}, REAL, 8e6)
    assert not any("uneven" in text for text in found["warnings"])


def test_each_trace_has_its_own_times(command, report):
    rows = np.column_stack((TIMES, SMOOTH.real, TIMES, SMOOTH.imag))
    np.savetxt("a.csv", rows, "%.9g", ",", header="V(a) X,V(a) Y,V(b) X,V(b) Y", comments="")
    first, second = json_lines(command("analyze", "a.csv", "--json").stdout)
    assert_is_of(first, SMOOTH.real, 8e6)
    assert_is_of(second, SMOOTH.imag, 8e6)
    np.savetxt("a.csv", rows, "%.9g", ",", header="re X,re Y,im X,im Y", comments="")
    assert_is_of(report("a.csv"), SMOOTH, 8e6)
    np.save("a.npy", rows[:, :2])
    assert_is_of(report("a.npy"), REAL, 8e6)
    np.savetxt("a.csv", np.column_stack((np.arange(len(REAL)), REAL)))
    assert_is_of(report("a.csv"), REAL)


def test_times_alone_are_warned_of(report):
    Path("a.csv").write_text("\n".join(["X,Y", *map("{},".format, TIMES)]))
    assert "may be the time" in report("a.csv")["warnings"][0]


@pytest.mark.parametrize("periods", [1, 300])
@pytest.mark.parametrize("header", ["", "time V(out)", "X Y"])
def test_uneven_times_are_warned_of(report, header, periods):
    """Pulses that last a tenth of the time, on which a simulator spends most of its steps."""
    period = np.r_[np.linspace(0, 0.1, 41), np.linspace(0.1001, 0.9999, 10)]
    times = (period + np.arange(periods)[:, None]).ravel() * 1e-6
    rows = np.column_stack((times, np.tile(np.where(period <= 0.1, 0.9, 0), periods)))
    np.savetxt("a.txt", rows, header=header, comments="")
    found = report("a.txt")
    assert (found["is_complex"], found["sample_rate"]) == (False, None)
    over_time = re.search(r"uneven.*Over time, the PAPR is (\S+) dB", " ".join(found["warnings"]))
    assert_db(over_time[1], db(10), 0.02)
    np.save("a.npy", rows)
    np.savez("a.npz", t=times, v=rows[:, 1])
    for name in ("a.npy", "a.npz"):
        found = report(name)
        assert (found["is_complex"], found["sample_rate"]) == (False, None)
        assert any("uneven" in text for text in found["warnings"])


@pytest.mark.parametrize(
    ("others", "rate"),
    [({"Fs_tx": 1e6}, 1e6), ({"adc_fs": 1e6}, 1e6), ({"fs_tx": 1e6, "fs_rx": 2e6}, None)],
)
def test_the_only_rate_beside_the_only_signal(report, others, rate):
    scipy.io.savemat("a.mat", {"waveform": SMOOTH} | others)
    assert_is_of(report("a.mat"), SMOOTH, rate)


@pytest.mark.parametrize(
    ("header", "row", "place"), [("I,Q", "{},", 1), ("n;real;imag", "7;;{}", 3)]
)
def test_half_a_pair_is_no_real_signal(command, report, header, row, place):
    Path("a.csv").write_text("\n".join([header, *map(row.format, REAL)]))
    done = command("analyze", "a.csv")
    assert (
        done.returncode,
        f"is empty. To read the other as real, give --columns {place}" in done.stderr,
    ) == (1, True)
    assert_is_of(report("a.csv", "--columns", place), REAL)


@pytest.mark.parametrize("detached", [False, True])
def test_file_meta_follows_its_later_headers(report, tmp_path, detached):
    def written(*tags):
        formats.write_file_meta(
            tmp_path / "a.dat", X, detached, tags=[graphs.time_tag(0, 1_700_000_000, 0.25), *tags]
        )
        return report("a.dat")

    def on_time(offset, lost=0):
        return graphs.time_tag(offset, 1_700_000_000, 0.25 + (offset + lost) / 2e6)

    found = written(graphs.tag(20_500, "burst", 1), on_time(30_000), on_time(45_123))
    assert (found["lost"], found["warnings"], found["sample_rate"]) == (0, [], 2e6)
    found = written(on_time(18_000, 500), graphs.tag(40_000, "rx_freq", 2e9), on_time(50_001, 501))
    assert (found["lost"], found["frequency"], found["samples"]) == (501, 1e9, len(X))
    assert "retuned at sample 40,000" in found["warnings"][0]
    assert "501 samples were not recorded, at sample 18,000" in found["warnings"][1]
    later = report("a.dat", "--start", 40_000)
    assert (later["lost"], later["frequency"]) == (1, 2e9)
    found = written(graphs.tag(40_000, "rx_rate", 1e6))
    assert (found["sample_rate"], found["lost"]) == (None, 0)
    assert "differ in sample rate" in found["warnings"][0]


@pytest.mark.parametrize(
    ("key", "marks", "lost"),
    [
        ("global_index", [1000, 21_000, 41_300], 300),
        ("global_index", [None, 20_007, None], 7),
        ("datetime", ["00.990000000", "01.000000000", "01.010150000"], 300),
        ("datetime", ["00", "01", "01"], 0),
    ],
)
def test_sigmfs_gaps_are_lost_samples(command, report, tmp_path, key, marks, lost):
    marks = [f"2026-01-01T00:00:{mark}Z" if key == "datetime" else mark for mark in marks]
    captures = [
        {"core:sample_start": 20_000 * n} | ({} if mark is None else {f"core:{key}": mark})
        for n, mark in enumerate(marks)
    ]
    meta, _ = sigmf_pair(tmp_path, X, info={"core:num_channels": 1.0}, captures=captures)
    assert report(meta)["lost"] == lost
    assert command("scale", meta, "b.sigmf-meta", "--peak", -1).returncode == 0
    assert report("b.sigmf-meta")["lost"] == lost


def test_rswaveforms_channels_lie_one_after_the_other(report):
    def write(numbers, name):
        fields = {"Name": name, "NumberOfChannels": 2, "Samples": len(SMOOTH)}
        Path("a.iq.tar").write_bytes(formats.iq_tar_bytes(numbers.view("f4"), **fields))

    channels = np.array([SMOOTH, X[: len(SMOOTH)]])
    for numbers, name in ((channels, "Python iq.tar Writer"), (channels.T.copy(), "FSW")):
        write(numbers.ravel(), name)
        for channel, x in enumerate(channels):
            assert_is_of(report("a.iq.tar", "--channel", channel, "--start", 10), x[10:], 2e6)


def test_many_signals_get_a_row_each(command):
    np.savez("a.npz", **{f"run{n}": SMOOTH[n : n + 100] for n in range(400)})
    done = command("analyze", "a.npz")
    assert (done.returncode, done.stdout.count(" 100\n")) == (0, 400)
    assert command("analyze", "a.npz", "--signal", "run399").stdout.count("PAPR  ") == 2
    assert len(command("analyze", "a.npz", "--json").stdout.splitlines()) == 400
    assert len(command("analyze", "a.npz", "--csv").stdout.splitlines()) == 401
    assert command("analyze", "a.npz", "--max-papr", 30).returncode == 0
