"""What a file's first bytes, its name and its neighbours say of it."""

import io
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest
from gnuradio.papr.recordings.detection import tuning_in_name
from gnuradio.papr.recordings.recording import RecordingError, Scale

from support import formats, signals
from support.files import write
from support.reading import RAILS, X, assert_holds, encoded, opened

CODES, VALUES = encoded("<i2")
SMOOTH = 0.1 * signals.band_limited(20_000)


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
        ("nr_122_88Msps.cs16", 122.88e6, None),
        ("fs30_72Msps.cs16", 30.72e6, None),
        ("a_30p72Msps.cs16", 30.72e6, None),
        ("a_12_5Msps.cs16", None, None),
        ("a_12,5Msps.cs16", None, None),
        ("a_2_048_000sps.cs16", None, None),
        ("a_433_92MHz_2Msps.cs16", 2e6, None),
        ("ch1_20Msps.cs16", 20e6, None),
        ("20240101_120000_2Msps_915MHz.cs16", 2e6, 915e6),
        ("2024-01-01_12-00-00_250kSPS_137100000Hz.s16", 250e3, 137.1e6),
        ("LTE_20MHz_30.72Msps.cs16", 30.72e6, None),
        ("LTE_20MHz_1.92Msps.cs16", 1.92e6, None),
        ("NR_100MHz.cs16", None, None),
        ("fm_100MHz_2Msps.cs16", 2e6, 100e6),
        ("NR_100MHz_3500MHz_122.88Msps.cs16", 122.88e6, 3.5e9),
        ("bw_200kHz_fc_10MHz.cs16", None, 10e6),
        ("dvbt_8MHz.cs16", None, None),
        ("fm_12.5kHz.cs16", None, None),
        ("a_122.88MHz.cs16", None, None),
        ("a_433.92MHz.cs16", None, 433.92e6),
        ("Sine-1MHZ.wv", None, None),
        ("HackRF-20240101_120000-7_1MHz-10MSps-10MHz.complex16s", 10e6, 7.1e6),
        ("from_10Msps_to_2Msps.cs16", None, None),
        ("first_10M_samples.cf32", None, None),
    ],
)
def test_rate_and_frequency_in_the_name(name, rate, frequency):
    assert tuning_in_name.rate_and_frequency(Path(name)) == pytest.approx((rate, frequency))


def zip_bytes(*names):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name in names:
            archive.writestr(name, X[:99].tobytes())
    return file.getvalue()


@pytest.mark.parametrize("name", ["a.bin", "a.cf32", "a.csv", "a.sigmf", "a"])
@pytest.mark.parametrize("kind", ["wv", "blue", "sdriq", "iq.tar", "mat", "npz"])
def test_a_container_under_any_ending(tmp_path, name, kind):
    x = VALUES.astype(np.float32).view(np.complex64)
    np.savez(npz := io.BytesIO(), x=x)
    data = {
        "wv": lambda: formats.wv_bytes(CODES),
        "blue": lambda: formats.blue_bytes(x),
        "sdriq": lambda: formats.sdriq_bytes(CODES, 16),
        "iq.tar": lambda: formats.iq_tar_bytes(x.view(np.float32)),
        "mat": lambda: formats.write_mat(tmp_path / "x", "6", {"x": x}).read_bytes(),
        "npz": npz.getvalue,
    }[kind]()
    assert_holds(opened(path := write(tmp_path, name, data)), VALUES)
    assert "these figures are wrong: leave out --format" in opened(path, "cs16").warnings[-1]


@pytest.mark.parametrize(
    ("name", "data", "called"),
    [
        ("a.bin", b"\x89HDF\r\n\x1a\n", "HDF5"),
        ("a.cs16", b"fLaC\0", "FLAC"),
        ("a.dat", b"RSASIQHT:1024,1", "Tektronix SIQ"),
        ("a.tiq", b'<DataFile offset="9">', "Tektronix TIQ"),
        ("a.bin", pickle.dumps(X[:9]), "pickle"),
        ("a.mat", b"# Created by Octave 8", "Octave"),
        ("a.wfm", b"\xa5\xa5", "WFM"),
        ("a.Wfm.bin", X[:99].tobytes(), "Rohde & Schwarz oscilloscope"),
        ("a.bin", b"RG01\0", "Rigol"),
        ("a.cf32", b"version https://git-lfs", "LFS"),
        ("a.csv", zip_bytes("[Content_Types].xml"), "Office"),
        ("a.zip", zip_bytes("a.cf32"), "archive of a.cf32"),
        ("a.bin", formats.PACKERS["gz"](b"fLaC\0"), "FLAC"),
    ],
)
def test_a_format_that_cannot_be_read_is_refused_by_name(tmp_path, name, data, called):
    with pytest.raises(RecordingError, match=called) as refusal:
        opened(write(tmp_path, name, data))
    assert "--format" not in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "number", "is_complex"),
    [
        ("x_cf32.iq", "<f4", True),
        ("x.sc16.bin", "<i2", True),
        ("x_ci16_be_1.dat", ">i2", True),
        ("x_f32.iq", "<f4", True),
        ("x_complex64.bin", "<f4", True),
        ("x_int16.iq", "<i2", True),
        ("x_f32.raw", "<f4", False),
        ("x_cf32.cs16", "<i2", True),
        ("2026-01-01_12-00-00_2400000SPS_137100000Hz.s16", "<i2", True),
        ("2026-01-01_12-00-00_2400000SPS_137100000Hz.f32", "<f4", True),
        ("2026-01-01_12-00-00_2400000SPS_137100000Hz.s8", "i1", True),
    ],
)
def test_the_format_in_a_name(tmp_path, name, number, is_complex):
    codes, rails = encoded(number)
    assert_holds(opened(write(tmp_path, name, codes)), rails, is_complex)


@pytest.mark.parametrize("name", ["cu8_to_cf32.bin", "specf32.bin", "c16.bin", "float32.bin"])
def test_a_name_that_does_not_settle_the_format(tmp_path, name):
    with pytest.raises(RecordingError, match="does not say the format"):
        opened(write(tmp_path, name, X))


@pytest.mark.parametrize("shift", [0, 0.1, -0.25, 0.4])
@pytest.mark.parametrize("x", [SMOOTH, 0.5 * signals.tone(20_000, 0.013)], ids=["noise", "tone"])
@pytest.mark.parametrize(("ending", "number"), [("f32", "<f4"), ("s16", "<i2")])
def test_i_and_q_in_a_real_file_are_warned_of(tmp_path, x, shift, ending, number):
    x = (x * signals.tone(len(x), shift)).astype(np.complex64)
    (warning,) = opened(write(tmp_path, f"a.{ending}", encoded(number, x.view("f4"))[0])).warnings
    assert warning.endswith(f"--format c{ending}")


@pytest.mark.parametrize("shift", [0, 0.1, 0.2, 0.25, 0.3, 0.4])
@pytest.mark.parametrize("band", [0, 0.02, 0.2, 0.5, 1])
def test_a_real_signal_is_not_taken_for_i_and_q(tmp_path, band, shift):
    x = signals.band_limited(20_000, band) if band else signals.tone(20_000, 0.013)
    assert (
        opened(
            write(tmp_path, "a.f32", (0.1 * x * signals.tone(len(x), shift)).real.copy())
        ).warnings
        == []
    )


def test_metadata_that_names_a_file_is_never_passed_over(tmp_path):
    text = '{"global": {"core:datatype": "ci16_be", "core:dataset": "a.cs16"}}'
    codes, rails = encoded(">i2")
    path = write(tmp_path, "a.cs16", codes)
    write(tmp_path, "a.sigmf-meta", text.encode("utf-16"))
    assert_holds(opened(path), rails)
    write(tmp_path, "a.sigmf-meta", text.replace("}}", ",}}").encode())
    with pytest.raises(RecordingError, match="metadata is not valid"):
        opened(path)


def test_bladerf(tmp_path):
    codes = np.rint(RAILS * 2048).astype("<i2")
    assert_holds(opened(write(tmp_path, "a.sc16q11", codes)), codes / 2048)


@pytest.mark.parametrize("notes", ["A.TXT", "A.txt"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_portapacks_notes(tmp_path, notes, encoding):
    write(tmp_path, notes, "center_frequency=433920000\r\nsample_rate=500000\r\n".encode(encoding))
    recording = opened(write(tmp_path, "A.C16", CODES))
    assert (recording.sample_rate, recording.frequency) == (5e5, 433.92e6)


@pytest.mark.parametrize(
    ("x", "raw", "saved"),
    [
        (X, Scale.NOMINAL, Scale.NOMINAL),
        (5 * X, Scale.NOMINAL, Scale.NONE),
        (np.sign(RAILS).view(np.complex64), Scale.NOMINAL, Scale.NONE),
        (3000 * X, Scale.NONE, Scale.NONE),
    ],
)
def test_whether_floats_have_a_full_scale(tmp_path, x, raw, saved):
    np.save(tmp_path / "a.npy", x)
    np.savetxt(tmp_path / "a.txt", x[:999].view(np.float32).reshape(-1, 2))
    assert opened(write(tmp_path, "a.cf32", x)).scale == raw
    assert opened(tmp_path / "a.npy").scale == opened(tmp_path / "a.txt").scale == saved
