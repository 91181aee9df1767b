"""The readers, on files that the tests write as each tool would."""

import json
import struct
import tarfile
import zipfile

import numpy as np
import pytest
from gnuradio.papr.recordings.recording import RecordingError

from support import signals
from support.files import sigmf_pair, write
from support.formats import wav_bytes, write_file_meta
from support.reading import RAILS, X, all_opened, assert_holds, encoded, opened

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
    with pytest.raises(RecordingError, match=f"fits {actual} and {actual[1:]} "):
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

    @pytest.mark.parametrize(
        "tag", [b"TAG" + b"a" * 125, b"ID3\x03\0" + bytes(900), b"APETAGEX" + bytes(56)]
    )
    @pytest.mark.parametrize("last_chunk", [b"", b"LIST\x04\0\0\0INFO"])
    def test_a_tag_after_the_riff_chunk(self, tmp_path, tag, last_chunk):
        data = wav_bytes(self.CODES.reshape(-1, 2)) + last_chunk + tag
        assert_holds(opened(write(tmp_path, "a.wav", data)), self.VALUES)

    @pytest.mark.parametrize(
        ("auxi", "frequency"),
        [
            (bytes(32) + struct.pack("<I", 3_000_000_000) + bytes(128), 3e9),
            (
                '<?xml version="1.0"?><Definition RadioCenterFreq="7100000"/>'.encode("utf-16-le"),
                7.1e6,
            ),
            ('<?xml version="1.0"?><Definition Other="7100000"/>'.encode("utf-16"), None),
            (bytes(164), None),
        ],
    )
    def test_the_frequency_in_auxi(self, tmp_path, auxi, frequency):
        data = wav_bytes(self.CODES.reshape(-1, 2))
        data = data[:36] + b"auxi" + struct.pack("<I", len(auxi)) + auxi + data[36:]
        assert_holds(recording := opened(write(tmp_path, "a.wav", data)), self.VALUES)
        assert recording.frequency == frequency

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

    def test_sdrangels_captures_have_their_own_rates(self, tmp_path):
        captures = [{"core:sample_start": n, "sdrangel:sample_rate": n + 1e6} for n in (0, 9)]
        assert opened(sigmf_pair(tmp_path, X, captures=captures[:1])[0]).sample_rate == 1e6
        mixed = opened(sigmf_pair(tmp_path, X, captures=captures)[0])
        assert_holds(mixed, RAILS, warning="differ in sample rate")
        assert mixed.sample_rate is None

    def test_sdrangels_24_bits(self, tmp_path):
        codes = np.rint(RAILS * 2.0**23).astype("<i4")
        meta, _ = sigmf_pair(tmp_path, codes, "ci32_le", {"sdrangel:rx_bits": 24})
        assert_holds(opened(meta), codes / 2**23)

    @pytest.mark.parametrize("meta_name", ["other.sigmf-meta", "unlike.sigmf-meta"])
    @pytest.mark.parametrize("name", ["other.cs16", "other.dat"])
    def test_metadata_that_names_the_file(self, tmp_path, name, meta_name):
        path = write(tmp_path, name, b"head" + X.tobytes())
        captures = [{"core:sample_start": 0, "core:header_bytes": 4}]
        meta, _ = sigmf_pair(tmp_path, b"", info={"core:dataset": name}, captures=captures)
        meta = meta.rename(tmp_path / meta_name)
        assert_holds(recording := opened(path), RAILS)
        assert meta in recording.other_files
        assert opened(write(tmp_path, "other.cf32", X)).format == "cf32"

    @pytest.mark.parametrize("form", ["objects", "lists", "archive"])
    def test_several_recordings(self, tmp_path, form):
        with tarfile.open(tmp_path / "all.sigmf", "w") as archive:
            for name, x in (("one", X), ("two", X[:99])):
                for file in sigmf_pair(tmp_path, x):
                    archive.add(file, f"{name}/{name}{file.suffix}")
                    file.rename(tmp_path / (name + file.suffix))
        streams = [[n, "0"] if form == "lists" else {"name": n} for n in ("one", "two")]
        text = json.dumps({"collection": {"core:streams": streams}})
        path = write(tmp_path, "all.sigmf-collection", text.encode())
        found = all_opened(tmp_path / "all.sigmf" if form == "archive" else path)
        assert list(found) == ["one", "two"]
        assert_holds(found["two"], RAILS[:198])

    @pytest.mark.parametrize(
        ("offset", "capture", "stated", "starts", "is_doubtful"),
        [
            (1000, 0, [200, 3000], [200, 3000], False),
            (1000, 1000, [1200, 4000], [200, 3000], False),
            (10**6, 0, [10**6 + 200, 10**6 + 3000], [200, 3000], False),
            (1000, 0, [1200, 3000], [1200, 3000], True),
            (1000, 1000, [200, 3000], [200, 3000], True),
        ],
    )
    def test_one_origin_for_all_annotations(
        self, tmp_path, offset, capture, stated, starts, is_doubtful
    ):
        captures = [{"core:sample_start": capture + n, "core:frequency": n} for n in (0, 5000)]
        annotations = [{"core:sample_start": start} for start in stated]
        meta, _ = sigmf_pair(tmp_path, X, "cf32_le", {"core:offset": offset}, captures, annotations)
        assert_holds(recording := opened(meta), RAILS, warning="core:offset" * is_doubtful)
        assert [each.start for each in recording.annotations] == starts
        assert recording.retunes == [(5000, 5000)]

    @pytest.mark.parametrize(
        ("name", "is_optional", "warning"),
        [("packed", False, "(packed)"), ("packed", True, None), ("sdrangel", False, None)],
    )
    def test_a_required_extension(self, tmp_path, name, is_optional, warning):
        info = {"core:extensions": [{"name": name, "version": "1.0.0", "optional": is_optional}]}
        assert_holds(opened(sigmf_pair(tmp_path, X, info=info)[0]), RAILS, warning=warning)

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

    def test_a_column_of_times_is_not_i(self, tmp_path):
        np.save(tmp_path / "a.npy", np.column_stack([np.arange(len(RAILS)) / 1e6, RAILS]))
        assert_holds(opened(tmp_path / "a.npy"), RAILS, False, warning="taken for the time")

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
