"""Damaged and hostile files give samples or a clear error, quickly and in little memory."""

import os
import struct
import tracemalloc
import zipfile
import zlib

import h5py
import numpy as np
import pytest
from gnuradio.papr.recordings.arrays import mat_checks
from gnuradio.papr.recordings.recording import RecordingError

from support import formats
from support.files import sigmf_pair, write
from support.formats import PACKERS, wav_bytes, write_file_meta
from support.reading import RAILS, X, all_opened, encoded, opened, text_of

CODES = encoded("<i2")[0][:60]
SEGMENTS = "{SAMPLES:30}{MWV_SEGMENT_LENGTH:10,20}{MWV_SEGMENT_START:0,10}{MWV_SEGMENT_CLOCK:1,2}"
AUXI = b"auxi" + struct.pack("<I", 40) + bytes(range(40))
SEEDS = {
    "wv": formats.wv_bytes(CODES, SEGMENTS),
    "blue": formats.blue_bytes(X[:30]),
    "sdriq": formats.sdriq_bytes(CODES, 16),
    "iqw": RAILS[:100].tobytes(),
    "iq.tar": formats.iq_tar_bytes(CODES, Samples=15, NumberOfChannels=2, ScalingFactor=2)[:2560],
    "tagged.wav": wav_bytes(RAILS[:60]) + AUXI + b"TAG" + bytes(125),
    "bb": formats.baseband_bytes(CODES, 4, b"\x04\0\0\0Gain"),
    "mem": b"@00\n" + b"0x1f_a0 xxxx 8001 // words\n" * 9,
    "ragged.hex": b"/* a\nb */ 12ab @1 8'h0f\n" + b"ffff 0001 /**/ 00x0\n0002\n" * 9,
    "indexed.txt": b"time,i,q\n"
    + b"".join(b"%de-3,0x%02x,01101001\n" % (n, 9 * n) for n in range(20)),
    "pairs.txt": text_of("({i:.2},{q:.2})", "# name: x\n").encode(),
    "bits.mif": b"0\n1\n1\n" * 9,
    "fir.coe": b"radix=10; a\ncoefficient_width=8;\ncoefdata=" + b"-5,12, ; b\n" * 9 + b"0;",
    "coe": b"; words\nmemory_initialization_radix=2;\ncoefdata=\n" + b"0110,1001,\n" * 9 + b"0000;",
    "ila.csv": b"Sample in Buffer,valid,a_i[7:0],a_q[7:0]\nRadix - UNSIGNED,HEX,HEX,SIGNED\n"
    + b"0,1,f0,-3\n" * 9,
    "rigol.csv": text_of("{n},{i:.2},", "X,CH1,Start,Increment,\nSequence,Volt,0,4e-8,\n").encode(),
    "tek.csv": text_of("{t},{i:.2}", "Sample Interval,1e-3\nIQ_span,1\nTIME,REF1\n").encode(),
    "rs.csv": text_of("{i:.2};{q:.2}", "Format;polar\nCh1_Samples;20\nA_I;A_Q\n").encode(),
    "rows.csv": (text_of("{i:.5f}", "I\n", 300).replace("\n", ",") + "\n").encode() * 2,
    **{f"cs16.{ending}": pack(CODES.tobytes()) for ending, pack in PACKERS.items()},
}


def _seed_file(folder, kind):
    """Write a small valid recording; return the file to damage."""
    path = folder / f"a.{kind}"
    if kind == "wav":
        path.write_bytes(wav_bytes(RAILS[:60].reshape(-1, 2), format="RF64"))
    elif kind == "npy":
        np.save(path, X[:30].reshape(3, 10))
    elif kind == "dat":
        write_file_meta(path, X[:60], segment=20)
    elif kind == "csv":
        path.write_text(text_of("{t};{i:.3};{q:.3}", "Time (s);I;Q\n"))
    elif kind.startswith("mat"):
        cells = np.array([X[:20], "text"], object)
        more = {} if kind == "mat4" else {"s": {"c": cells, "fs": 2.0}}
        formats.write_mat(path, kind[3:], {"x": X[:30], "fs": 1e6, "note": "a"} | more)
    elif kind.endswith("h5"):
        with h5py.File(path, "w") as file:
            data = file.create_dataset(kind[:-3], data=CODES.view([("r", "<i2"), ("i", "<i2")]))
            data.attrs.update(sample_rate_numerator=3, sample_rate_denominator=2)
            file["rf_data_index"] = [[5, 0], [25, 10]]
    elif kind == "npz":
        with zipfile.ZipFile(path, "w") as archive:
            for name, value in (("x", X[:30]), ("fs", 1e6), ("note", "a")):
                with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w") as member:
                    np.save(member, value)
    elif kind in SEEDS:
        path.write_bytes(SEEDS[kind])
    elif kind == "sigmf-collection":
        sigmf_pair(folder, X[:30])
        path.write_text('{"collection": {"core:streams": [{"name": "a.b", "hash": "0"}]}}')
    elif kind == "TXT":
        write(folder, "a.C16", CODES)
        path.write_text("sample_rate=500000\ncenter_frequency=433920000\n")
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


@pytest.mark.parametrize(
    "kind",
    [
        *("wav", "npy", "npz", "dat", "csv", "sigmf-meta", "sigmf.zip", "sigmf-collection", "TXT"),
        *("mat4", "mat6", "mat7", "mat7.3", "x.h5", "rf_data.h5", *SEEDS),
    ],
)
def test_damaged_files_give_samples_or_a_clear_error(tmp_path, monkeypatch, kind):
    if kind == "rows.csv":
        monkeypatch.setattr("gnuradio.papr.recordings.text.cells.MAX_LINE", 100)
        monkeypatch.setattr("gnuradio.papr.recordings.text.long_rows._PIECE", 500)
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
        b"/*",
        b"=",
    ]
    to_open = tmp_path / "a.C16" if kind == "TXT" else path
    all_opened(to_open)
    tracemalloc.start()
    for _ in range(int(os.environ.get("PAPR_FUZZ", 400))):
        data = bytearray(whole)
        for _ in range(rng.integers(1, 4)):
            at = rng.integers(len(data) + 1)
            piece = inserts[rng.integers(len(inserts))] if rng.random() < 0.5 else rng.bytes(1)
            data[at : at + rng.choice([0, len(piece), len(piece), len(piece), 10**6])] = piece
        path.write_bytes(data)
        try:
            for recording in all_opened(to_open).values():
                count = sum(len(piece) for piece in recording.read(recording.channels - 1))
                assert count == recording.length <= max(len(data), 100)
            outcomes.add("read")
        except RecordingError as error:
            assert str(error)
            outcomes.add("refused")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert outcomes == ({"read"} if kind == "TXT" else {"read", "refused"})
    assert peak < 50e6


def element(kind, data, size=None):
    return struct.pack("<II", kind, size or len(data)) + data + bytes(-len(data) % 8)


def matrix(mat_class, shape, *parts, size=None):
    flags, sides = struct.pack("<II", mat_class, 0), struct.pack("<2i", *shape)
    return element(
        14, element(6, flags) + element(5, sides) + element(1, b"x") + b"".join(parts), size
    )


MAT = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\x01IM"
LAUGHS = '<!DOCTYPE a [<!ENTITY a "aaaaaaaa"><!ENTITY b "&a;&a;&a;&a;&a;">]>'


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (MAT + matrix(6, (1, 1), element(9, bytes(8)), size=1 << 31), "cut short"),
        (MAT + matrix(6, (1, 1 << 28), element(9, bytes(8), 1 << 31)), "announces more"),
        (MAT + matrix(1, (1 << 14, 1 << 14)), "more than it holds"),
        (MAT + matrix(4, (1 << 15, 1 << 15), element(4, b"")), "more than it holds"),
        (MAT + matrix(6, (1, 1), element(99, bytes(8))), "out of place"),
        (MAT + matrix(6, (1, 1), matrix(6, (1, 1), element(9, bytes(8)))), "parts"),
        (MAT + element(15, zlib.compress(matrix(6, (1, 1), size=1 << 30))), "512 MiB.*-v7.3"),
        (formats.blue_bytes(X[:30], size=1e15), "cut short"),
        (formats.wv_bytes(CODES)[:-9], "cut short"),
        (formats.wv_bytes(CODES, "{SAMPLES:1e12}"), "announce more"),
        (formats.iq_tar_bytes(CODES, Samples=10**12), "cut short"),
        (formats.iq_tar_bytes(CODES, LAUGHS, Name="&b;"), "entities are not expanded"),
        (formats.iq_tar_bytes(CODES, DataFilename="../outside.cs16"), "lacks"),
        (formats.iq_tar_bytes(RAILS)[:9999], "archive cannot be read"),
        (PACKERS["gz"](formats.tar_bytes({"a" * (1 << 21): b""})), "a header announces"),
        (PACKERS["gz"](PACKERS["gz"](PACKERS["gz"](b"a"))), "over and over"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_a_header_claims_is_checked_first(tmp_path, data, cause):
    write(tmp_path, "outside.cs16", CODES)
    (tmp_path / "in").mkdir()
    path = write(tmp_path / "in", "a", data)
    tracemalloc.start()
    with pytest.raises(RecordingError, match=cause):
        opened(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"shape": (1, 1 << 40), "chunks": (1, 1024)}, "more than it holds"),
        ({"shape": (1, 1 << 30)}, "more than it holds"),
        ({"shape": (1, 1 << 28), "chunks": (1, 1 << 28)}, "pieces of over"),
        ({"shape": (1, 60), "external": [("other.f32", 0, 240)]}, "other files"),
    ],
)
def test_hdf5_that_is_not_all_there(tmp_path, options, cause):
    with h5py.File(path := formats.write_mat(tmp_path / "a.mat", "7.3", {}), "r+") as file:
        file.create_dataset("x", dtype="f4", **options)
    with pytest.raises(RecordingError, match=cause):
        opened(path)


def test_complex_numbers_count_at_the_size_that_they_are_loaded_in(tmp_path, monkeypatch):
    monkeypatch.setattr(mat_checks, "MAX_BYTES", 1 << 20)
    part = element(2, bytes(100_000))
    assert opened(write(tmp_path, "a.mat", MAT + matrix(6, (1, 100_000), part))).length == 100_000
    with pytest.raises(RecordingError, match="over 1 MiB"):
        opened(write(tmp_path, "a.mat", MAT + matrix(0x806, (1, 100_000), part, part)))


def test_hdf5_links_and_loops_are_not_followed(tmp_path):
    other = formats.write_mat(tmp_path / "other.mat", "7.3", {"x": X[:30]})
    with h5py.File(path := formats.write_mat(tmp_path / "a.mat", "7.3", {}), "r+") as file:
        file["x"] = h5py.ExternalLink(other, "x")
    with pytest.raises(RecordingError, match="no array of samples"):
        opened(path)
    with h5py.File(path, "r+") as file:
        file["loop"] = file["/"]
    with pytest.raises(RecordingError, match="levels"):
        opened(path)


def test_nothing_is_unpickled(tmp_path):
    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "sprung"),)

    np.savez(tmp_path / "a.npz", x=X, trap=np.array([Trap()]))
    (warning,) = opened(tmp_path / "a.npz").warnings
    assert "never unpickled" in warning
    assert not (tmp_path / "sprung").exists()
