"""The readers, on files that the tests write as each tool would."""

import io
import os
import struct
import tarfile
import tracemalloc
import zipfile
from pathlib import Path

import numpy as np
import pmt
import pytest
import soundfile
from gnuradio import blocks, gr
from gnuradio.papr.recordings import names
from gnuradio.papr.recordings.opening import open_recording
from gnuradio.papr.recordings.recording import RecordingError

from support import graphs, signals
from support.files import sigmf_pair, write

X = 0.2 * signals.noise(70_000)
RAILS = X.view(np.float32)


def encoded(number, rails=RAILS):
    """Return the rails as numbers of this type, and the values that those stand for."""
    dtype = np.dtype(number)
    if dtype.kind == "f":
        return rails.astype(dtype), rails
    half = 2.0 ** (8 * dtype.itemsize - 1)
    centre = 0 if dtype.kind == "i" else 127.4 if dtype.itemsize == 1 else half
    codes = np.rint(rails.astype(float) * half + centre).astype(dtype)
    return codes, (codes - centre) / half


def opened(path, format=None, columns=()):
    return open_recording(str(path), format and names.format_named(format), columns)


def assert_holds(recording, rails, is_complex=True, channel=0, warning=None):
    samples = np.concatenate(list(recording.read(channel)))
    assert (recording.is_complex, recording.length) == (is_complex, len(samples))
    assert samples.dtype == (np.complex64 if is_complex else np.float32)
    np.testing.assert_allclose(samples.view(np.float32), rails, atol=1e-7, rtol=1e-6)
    middle = len(samples) // 2
    assert np.array_equal(
        np.concatenate(list(recording.read(channel, middle, 3))), samples[middle:][:3]
    )
    assert (
        [warning in text for text in recording.warnings] == [True]
        if warning
        else not recording.warnings
    )


ENDINGS = {
    "<f4": ["a.cf32", "a.CFILE", "a.fc32", "a.complex", "gqrx_1_2_3_4_fc.raw", "a.f32"],
    "<f8": ["a.cf64", "a.fc64", "a.f64"],
    "<i2": ["a.cs16", "a.SC16", "a.c16", "a.complex32s", "a.ci16_le", "a.s16"],
    "i1": ["a.cs8", "a.sc8", "a.c8", "a.complex16s", "a.s8"],
    "u1": ["a.cu8", "a.uc8", "a.Complex16u", "a.u8"],
    "<u2": ["a.cu16", "a.complex32u"],
    "<i4": ["a.cs32"],
    ">f4": ["a.cf32_be"],
    ">i2": ["a.cs16be", "a.s16_be"],
}


@pytest.mark.parametrize(
    ("number", "name"), [(n, e) for n, endings in ENDINGS.items() for e in endings]
)
def test_raw_endings(tmp_path, number, name):
    codes, rails = encoded(number)
    assert_holds(opened(write(tmp_path, name, codes)), rails, "c" in name.lower())


@pytest.mark.parametrize(
    ("name", "rate", "frequency"),
    [
        ("gqrx_20240101_120000_433920000_1800000_fc.raw", 1.8e6, 433.92e6),
        ("SDRSharp_20240101_120000Z_145800000Hz_IQ.wav", None, 145.8e6),
        ("SDRSharp_20140101_120000Z_7100kHz_IQ.wav", None, 7.1e6),
        ("g001_433.92M_250k.cu8", 250e3, 433.92e6),
        ("HackRF-433_92MHz-2MSps.cs8", 2e6, 433.92e6),
        ("RTL-SDR-20240101_120000-433_920MHz-1MSps-1MHz.complex16s", 1e6, 433.92e6),
        ("capture_2.4Msps_1090MHz.cu8", 2.4e6, 1090e6),
        ("lte_dl_1M92.cf32", None, None),
        ("first_10M_samples.cf32", None, None),
    ],
)
def test_rate_and_frequency_in_the_name(name, rate, frequency):
    assert names.rate_and_frequency(Path(name)) == pytest.approx((rate, frequency))


FORMATS = {
    "cf32": "<f4",
    "cf32_be": ">f4",
    "cf64": "<f8",
    "cs16": "<i2",
    "cs16_be": ">i2",
    "cs8": "i1",
    "cu8": "u1",
}


@pytest.mark.parametrize("actual", FORMATS)
@pytest.mark.parametrize("ending", ["bin", "dat", "iq", "raw"])
def test_an_ending_that_says_nothing_is_not_guessed(tmp_path, actual, ending):
    path = write(tmp_path, f"a.{ending}", encoded(FORMATS[actual])[0])
    with pytest.raises(RecordingError, match=f"looks like {actual}: give --format {actual}$"):
        opened(path)
    assert_holds(opened(path, actual), encoded(FORMATS[actual])[1])


@pytest.mark.parametrize(
    ("actual", "claimed"),
    [
        (a, c)
        for a in FORMATS
        for c in ("cf32", "cf64", "cs16", "cs8", "cu8")
        if a != c and (a, c) != ("cs8", "cs16")
    ],
)
def test_content_that_contradicts_the_format(tmp_path, actual, claimed):
    recording = opened(write(tmp_path, f"a.{claimed}", encoded(FORMATS[actual])[0]))
    assert recording.warnings == [
        f"it is read as {claimed}, but the content looks like {actual}: try --format {actual}"
    ]


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("kind", ["loud tone", "faint", "clipped", "constant", "silent start"])
def test_unusual_signals_are_no_contradiction(tmp_path, format, kind):
    rails = {
        "loud tone": 0.98 * signals.tone(9000, 0.0123).view(np.float32),
        "faint": 0.01 * RAILS,
        "clipped": np.clip(5 * RAILS, -0.99, 0.99),
        "constant": np.full(9000, 0.5, np.float32),
        "silent start": RAILS * (np.arange(len(RAILS)) > 100_000),
    }[kind]
    assert opened(write(tmp_path, f"a.{format}", encoded(FORMATS[format], rails)[0])).warnings == []


def test_a_trailing_part_of_a_sample(tmp_path):
    assert_holds(opened(write(tmp_path, "a.cf32", X.tobytes() + b"abc")), RAILS, warning="3 bytes")


def wav_bytes(frames, subtype="PCM_16", **options):
    file = io.BytesIO()
    soundfile.write(file, frames, 48_000, subtype, **{"format": "WAV"} | options)
    return file.getvalue()


class TestWav:
    CODES, VALUES = encoded("<i2")

    @pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE"])
    @pytest.mark.parametrize(
        "options", [{}, {"format": "RF64"}, {"format": "WAVEX"}, {"endian": "BIG"}]
    )
    @pytest.mark.parametrize("channels", [1, 2, 3])
    def test_each_kind(self, tmp_path, subtype, options, channels):
        codes = encoded("i1")[0][: 999 * channels].reshape(-1, channels)
        path = write(tmp_path, "a.wav", wav_bytes(codes / 128, subtype, **options))
        recording, channel = opened(path), 2 if channels == 3 else 0
        rails = codes.ravel() if channels == 2 else codes[:, channel]
        assert_holds(recording, rails / 128, channels == 2, channel)
        assert recording.sample_rate == 48_000

    def test_all_data_chunks_are_joined(self, tmp_path):
        body = wav_bytes(np.zeros((0, 2)))[8:36]
        for part in np.array_split(self.CODES.reshape(-1, 2), 300):
            body += b"kiwi" + struct.pack("<I", 10) + bytes(10)
            body += b"data" + struct.pack("<I", part.nbytes) + part.tobytes()
        path = write(tmp_path, "a.wav", b"RIFF" + struct.pack("<I", len(body)) + body)
        assert_holds(opened(path), self.VALUES)

    @pytest.mark.parametrize("length", [0, 4000, 4001, 10**7, 0xFFFFFFFF])
    def test_a_wrong_length(self, tmp_path, length):
        data = bytearray(wav_bytes(self.CODES.reshape(-1, 2)))
        data[4:8] = data[40:44] = struct.pack("<I", length)
        assert_holds(opened(write(tmp_path, "a.wav", bytes(data))), self.VALUES, warning="length")

    def test_a_chunk_after_the_samples_and_any_ending(self, tmp_path):
        data = wav_bytes(self.CODES.reshape(-1, 2)) + b"id3 " + struct.pack("<I", 4) + b"\x7f" * 4
        assert_holds(opened(write(tmp_path, "a.cs16", data)), self.VALUES)

    def test_what_cannot_be_read(self, tmp_path):
        for data, cause in (
            (wav_bytes(RAILS, "IMA_ADPCM"), "IMA_ADPCM"),
            (wav_bytes(RAILS)[:30], "format chunk is not valid"),
            (wav_bytes(RAILS)[:44], "no whole sample"),
            (RAILS.tobytes(), "does not start as a WAV"),
        ):
            with pytest.raises(RecordingError, match=cause):
                opened(write(tmp_path, "a.wav", data))


class TestSigmf:
    @pytest.mark.parametrize("kind", ["c", "r"])
    @pytest.mark.parametrize(
        "number", ["i1", "u1", *(o + n for o in "<>" for n in ("f4", "f8", "i2", "i4", "u2", "u4"))]
    )
    def test_each_datatype_by_either_file(self, tmp_path, kind, number):
        codes, rails = encoded(number)
        order = {"<": "_le", ">": "_be"}.get(number[0], "")
        for path in sigmf_pair(tmp_path, codes, f"{kind}{number[-2]}{8 * codes.itemsize}{order}"):
            recording = opened(path)
            assert_holds(recording, rails, kind == "c")
            assert (recording.sample_rate, recording.frequency) == (2e6, 1e9)

    def test_channels(self, tmp_path):
        meta, _ = sigmf_pair(tmp_path, X, info={"core:num_channels": 4})
        assert_holds(opened(meta), X[3::4].copy().view(np.float32), channel=3)

    @pytest.mark.parametrize("ending", ["sigmf", "sigmf.gz", "sigmf.xz", "sigmf.zip"])
    def test_archives(self, tmp_path, ending):
        pair, path = sigmf_pair(tmp_path, X), tmp_path / f"all.{ending}"
        is_zip = ending.endswith("zip")
        with (
            zipfile.ZipFile(path, "w")
            if is_zip
            else tarfile.open(path, f"w:{ending[6:]}") as archive
        ):
            for member in pair:
                (archive.write if is_zip else archive.add)(member, f"folder/{member.name}")
        assert_holds(opened(path), RAILS)

    def test_headers_within_the_data(self, tmp_path):
        data = b"head" + X[:100].tobytes() + b"er" + X[100:].tobytes() + b"end"
        captures = [{"core:sample_start": s, "core:header_bytes": n} for s, n in ((0, 4), (100, 2))]
        write(tmp_path, "other.dat", data)
        info = {"core:trailing_bytes": 3, "core:dataset": "other.dat"}
        assert_holds(opened(sigmf_pair(tmp_path, b"", info=info, captures=captures)[0]), RAILS)

    def test_annotations(self, tmp_path):
        annotations = [{"core:sample_start": 1005, "core:sample_count": 7, "core:label": "x"}]
        annotations.append({"core:sample_start": 1020})
        captures = [{"core:sample_start": 1000}, {"core:sample_start": 1050}]
        meta, _ = sigmf_pair(tmp_path, X, "cf32_le", {"core:offset": 1000}, captures, annotations)
        assert [tuple(vars(a).values()) for a in opened(meta).annotations] == [
            ("x", 5, 7),
            ("annotation 2", 20, 30),
        ]

    @pytest.mark.parametrize(
        ("info", "cause"),
        [
            ({"core:datatype": "cf31"}, "core:datatype"),
            ({"core:num_channels": 10**9}, "1 to 256 channels"),
            ({"core:dataset": "../other"}, "name alone"),
            ({"core:dataset": "gone.dat"}, "gone.dat belongs beside it"),
            ({"core:trailing_bytes": -1}, "core:trailing_bytes"),
        ],
    )
    def test_bad_metadata(self, tmp_path, info, cause):
        with pytest.raises(RecordingError, match=cause):
            opened(sigmf_pair(tmp_path, X, info=info)[1])


class TestNpy:
    @pytest.mark.parametrize(
        ("array", "is_complex"),
        [
            (X, True),
            (X.astype(">c16"), True),
            (X[None, :, None], True),
            (RAILS.astype(float), False),
            (RAILS.reshape(-1, 2), True),
            (RAILS.reshape(-1, 2).T, True),
            (RAILS.reshape(-1, 2).T.copy(), True),
        ],
    )
    def test_one_channel(self, tmp_path, array, is_complex):
        np.save(tmp_path / "a.npy", array)
        assert_holds(opened(tmp_path / "a.npy"), RAILS, is_complex)

    @pytest.mark.parametrize("order", ["C", "F"])
    @pytest.mark.parametrize("transposed", [False, True])
    def test_channels(self, tmp_path, order, transposed):
        rows = X.reshape(4, -1)
        np.save(tmp_path / "a.npy", np.array(rows.T if transposed else rows, order=order))
        assert_holds(opened(tmp_path / "a.npy"), rows[2].view(np.float32), channel=2)

    def test_what_cannot_be_read(self, tmp_path):
        path = tmp_path / "a.npy"
        for array, cause in (
            (np.array([{}]), "not object"),
            (np.ones((2, 2, 2)), "dimensions"),
            (X, "cut short"),
        ):
            np.save(path, array)
            path.write_bytes(path.read_bytes()[:1000])
            with pytest.raises(RecordingError, match=cause):
                opened(path)
        with pytest.raises(RecordingError, match="header length"):
            opened(write(tmp_path, "a.npy", b"\x93NUMPY\x02\x00\x01"))


def write_file_meta(path, x, detached=False, segment=9000):
    graph, is_complex = gr.top_block(), np.iscomplexobj(x)
    sink = blocks.file_meta_sink(
        x.itemsize,
        str(path),
        2e6,
        1,
        blocks.GR_FILE_FLOAT,
        is_complex,
        segment,
        pmt.make_dict(),
        detached,
    )
    graph.connect(
        graphs.source(x, [graphs.tag(0, "rx_freq", 1e9), graphs.tag(50, "note", "x")]), sink
    )
    graphs.run(graph)
    sink.close()


class TestFileMeta:
    @pytest.mark.parametrize("detached", [False, True])
    @pytest.mark.parametrize("x", [X, RAILS])
    def test_as_gnu_radio_writes_it(self, tmp_path, detached, x):
        write_file_meta(tmp_path / "a.dat", x, detached)
        for name in ["a.dat", "a.dat.hdr"] if detached else ["a.dat"]:
            recording = opened(tmp_path / name)
            assert_holds(recording, RAILS, x is X)
            assert (recording.sample_rate, recording.frequency) == (2e6, 1e9)

    def test_a_killed_recorder(self, tmp_path):
        write_file_meta(path := tmp_path / "a.cf32", X)
        data = bytearray(path.read_bytes())
        at = data.rindex(b"\x05bytes\x0b") + 7
        data[at : at + 8] = bytes(8)
        assert_holds(opened(write(tmp_path, "a.cf32", bytes(data))), RAILS, warning="length")


def text_of(row, header="", count=20):
    return header + "".join(
        row.format(n=n, t=n / 1000, i=x.real, q=x.imag) + "\n"
        for n, x in enumerate(X[:count].tolist())
    )


class TestText:
    @pytest.mark.parametrize(
        "text",
        [
            text_of("{i},{q}"),
            text_of("{i}\t{q}", "I\tQ\n").replace("\n", "\r\n"),
            text_of("{i};{q};", "Messung 3\n\nReal;Imag;\n").replace(".", ",") + ";;\n",
            text_of('"{i}","{q}"').replace(".", ",").replace("-", "\u2212"),
            text_of("  {i:.9e}   {q:.9e}", "% from MATLAB\n"),
            text_of("{q},{n},{i}", "# Q (V),n,I (V)\n"),
            text_of("{i}{q:+}i"),
            text_of(" ({i:.9e}{q:+.9e}j)"),
            text_of("{i} + {q}i").replace("+ -", "- "),
            text_of("{i}{q:+}i").replace("\n", ","),
            text_of("{i}|{q}").replace("\n", "\r"),
        ],
    )
    @pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
    def test_i_and_q(self, tmp_path, text, encoding):
        assert_holds(opened(write(tmp_path, "a.csv", text.encode(encoding))), RAILS[:40])

    @pytest.mark.parametrize(("unit", "rate"), [("second", 1e3), ("ms", 1e6), ("\xb5s", 1e9)])
    def test_a_scope_export(self, tmp_path, unit, rate):
        text = text_of(
            "{t},{i},{q}", f"Model,DSO\nRecord Length,20\nTime,CH1,CH2\n{unit},Volt,Volt\n"
        )
        recording = opened(write(tmp_path, "a.csv", text.encode()))
        assert_holds(recording, RAILS[:40], warning="line 2 and any above")
        assert recording.sample_rate == pytest.approx(rate)

    def test_a_time_column_without_a_name(self, tmp_path):
        path = write(tmp_path, "a.txt", text_of("{t} {i}").encode())
        assert_holds(opened(path), RAILS[:40:2], False, warning="taken for the time")

    @pytest.mark.parametrize("row", ["{i},{q},checked", "12:00:{n},{i},{q}"])
    def test_a_column_of_words_is_left_out(self, tmp_path, row):
        path = write(tmp_path, "a.csv", text_of(row).encode())
        assert_holds(opened(path), RAILS[:40], warning="is not numbers")

    def test_chosen_columns(self, tmp_path):
        path = write(tmp_path, "a.csv", text_of("{q},7,{i},8", "a,b,c,d\n").encode())
        assert_holds(opened(path, columns=["C", "1"]), RAILS[:40])
        with pytest.raises(RecordingError, match="no column '5'"):
            opened(path, columns=["5"])

    @pytest.mark.parametrize(
        ("text", "cause"),
        [
            (text_of("{i},{q},{i}"), "--columns"),
            (text_of("{i},{q}") + "0.5,n/a\n", "line 21: 'n/a' is not a number"),
            (text_of("{i},{q}") + "0.5\n", "line 21 .* does not have the columns"),
            (text_of("{i}").replace(".", ","), "may be a decimal comma"),
            ("1,234;5\n7;-2,500\n", "fraction or thousands"),
            ("1.234;5\n7;-2.500\n", "fraction or thousands"),
            ("1.234\t5\n7\t-2.500\n", "fraction or thousands"),
            ("I,Q\n0.5,n/a\n" + text_of("{i},{q}"), "line 2 lacks a number"),
            (text_of("{i},{q}") + "#DIV/0!,1\n", "line 21: '#DIV/0!' is not a number"),
            ("0,5;1\n0.5;1\n", "one decimal mark"),
            (text_of("{i},{q}", "Magnitude (dB),Phase\n"), "not dB or phase"),
            ("I,Q\n", "no row of numbers"),
        ],
    )
    def test_what_is_unclear_is_refused(self, tmp_path, text, cause):
        with pytest.raises(RecordingError, match=cause):
            opened(write(tmp_path, "a.csv", text.encode()))


def _seed_file(folder, kind):
    """Write a small valid recording; return the file to damage and the one to open."""
    path = folder / f"a.{kind}"
    if kind == "wav":
        path.write_bytes(wav_bytes(RAILS[:60].reshape(-1, 2), format="RF64"))
    elif kind == "npy":
        np.save(path, X[:30].reshape(3, 10))
    elif kind == "dat":
        write_file_meta(path, X[:60], segment=20)
    elif kind == "csv":
        path.write_text(text_of("{t};{i:.3};{q:.3}", "Time (s);I;Q\n"))
    else:
        annotations = [{"core:sample_start": 2, "core:sample_count": 5}]
        captures = [{"core:sample_start": 0, "core:header_bytes": 8}]
        pair = sigmf_pair(
            folder, X[:30], "cf32_le", {"core:num_channels": 2}, captures, annotations
        )
        if kind == "sigmf-meta":
            return pair[0]
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for member in pair:
                archive.write(member, member.name)
    return path


@pytest.mark.parametrize("kind", ["wav", "npy", "dat", "csv", "sigmf-meta", "sigmf.zip"])
def test_damaged_files_give_samples_or_a_clear_error(tmp_path, kind):

    path = _seed_file(tmp_path, kind)
    whole, rng, outcomes = path.read_bytes(), np.random.default_rng(1), set()
    inserts = [
        b"\xff" * 4,
        bytes(4),
        b"\x7f\xff\xff\xff",
        b"9" * 12,
        b"-",
        b"e999",
        b'"',
        b"[",
        b",",
        b"\n",
        b"null",
    ]
    opened(path)
    tracemalloc.start()
    for _ in range(int(os.environ.get("PAPR_FUZZ", 400))):
        data = bytearray(whole)
        for _ in range(rng.integers(1, 4)):
            at = rng.integers(len(data) + 1)
            piece = inserts[rng.integers(len(inserts))] if rng.random() < 0.5 else rng.bytes(1)
            data[at : at + rng.choice([0, len(piece), len(piece), len(piece), 10**6])] = piece
        path.write_bytes(data)
        try:
            recording = opened(path)
            count = sum(len(piece) for piece in recording.read(recording.channels - 1))
            assert count == recording.length <= len(data)
            outcomes.add("read")
        except RecordingError as error:
            assert str(error)
            outcomes.add("refused")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert outcomes == {"read", "refused"}
    assert peak < 50e6
