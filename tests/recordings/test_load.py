"""papr.load."""

import sys

import numpy as np
import pytest
from gnuradio import papr

from support import formats
from support.files import sigmf_pair, write
from support.reading import X


def test_samples_rate_and_frequency(tmp_path):
    captures = [{"core:sample_start": n, "core:frequency": f} for n, f in ((0, 1e9), (100, 2e9))]
    meta, _ = sigmf_pair(tmp_path, X, captures=captures)
    with pytest.warns(UserWarning, match="retuned at sample 100"):
        whole = papr.load(meta)
    assert np.array_equal(whole.samples, X)
    assert (whole.sample_rate, whole.frequency, whole.unit) == (2e6, 1e9, "dBFS")
    part = papr.load(str(meta), start=65_000, count=1000)
    assert np.array_equal(part.samples, X[65_000:66_000])
    assert part.frequency == 2e9


def test_one_of_several(tmp_path):
    path = formats.write_mat(tmp_path / "a.mat", "7", {"tx": X, "rx": X.reshape(-1, 2)})
    with pytest.warns(UserWarning, match=r"2 signals \(tx, rx\), and the first is taken"):
        first = papr.load(path)
    assert (first.name, first.names, first.unit) == ("tx", ("tx", "rx"), "dB")
    with pytest.warns(UserWarning, match="2 channels"):
        papr.load(path, signal="rx")
    assert np.array_equal(papr.load(path, signal="RX", channel=1).samples, X[1::2])


def test_format_and_columns(tmp_path):
    assert np.array_equal(papr.load(write(tmp_path, "a.bin", X), "cf32").samples, X)
    path = write(tmp_path, "a.csv", b"a,b,c\n0.5,1,2\n0.25,3,4\n")
    assert papr.load(path, columns=["c", 1]).samples.tolist() == [2 + 0.5j, 4 + 0.25j]
    assert papr.load(path, columns="b").samples.tolist() == [1, 3]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, r"a\.bin: .* fits cf32 and f32 .* as `?format"),
        ({"format": "cf31"}, "format must be"),
        ({"format": "cf32", "signal": "x"}, "no signal 'x'"),
        ({"format": "cf32", "channel": 1}, "no channel 1"),
        ({"format": "cf32", "start": 10**6}, "only 70,000"),
        ({"format": "cf32", "count": 0}, "count"),
        ({"columns": "1,2,3"}, "columns"),
    ],
)
def test_errors_name_the_argument(tmp_path, options, cause):
    with pytest.raises(ValueError, match=cause):
        papr.load(write(tmp_path, "a.bin", X), **options)


def test_a_name_in_the_file_is_not_taken_for_a_flag(tmp_path):
    path = write(tmp_path, "a.csv", b"--format,--signal,c\n0.5,1,2\n0.25,7,4\n0.3,2,1\n")
    with pytest.raises(ValueError, match=r'--format.*--signal.* with columns="I,Q"$'):
        papr.load(path)


@pytest.mark.parametrize(
    ("module", "version"), [("scipy.io", "7"), ("h5py", "7.3"), ("zstandard", "")]
)
def test_a_missing_library_is_named_with_its_command(tmp_path, monkeypatch, module, version):
    path = write(tmp_path, "a.cf32.zst", formats.PACKERS["zst"](X.tobytes()))
    if version:
        path = formats.write_mat(tmp_path / "a.mat", version, {"x": X})
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ValueError, match=f"pip install {module.partition('.')[0]}$"):
        papr.load(path)
