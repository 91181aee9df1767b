"""A file that gives `gr_papr analyze` many reports: its signals, channels or annotations."""

import gzip
import re

import numpy as np
import pytest
from gnuradio.papr.recordings.storage import compression

from support import signals
from support.commands import json_lines
from support.files import sigmf_pair, write
from support.formats import write_mat
from support.reference import assert_db, db, power

X = 0.1 * signals.noise(1_500_000)


def papr_db(x):
    return db(power(x).max() / power(x).mean())


@pytest.mark.parametrize("columns", [19, 20, 140])
def test_past_20_each_report_is_a_row(command, tmp_path, columns):
    grid = X[: 160 * columns].reshape(160, -1)
    write_mat(tmp_path / "a.mat", "7", {"waveform": X[:4000], "grid": grid})
    expected = [papr_db(x) for x in (X[:4000], *grid.T)]
    done = command("analyze", "a.mat")
    rows = re.findall(r"(?m)^ *(?:waveform|grid, channel \d+) +(\S+)", done.stdout)
    assert (done.returncode, len(rows)) == (0, len(expected) * (columns > 19))
    if rows:
        assert_db(list(map(float, rows)), expected, 0.006)
        assert len(done.stdout.splitlines()) < len(rows) + 10
    reports = json_lines(command("analyze", "a.mat", "--json").stdout)
    assert_db([report["papr_db"] for report in reports], expected)
    assert len(command("analyze", "a.mat", "--csv").stdout.splitlines()) == len(expected) + 1
    assert command("analyze", "a.mat", "--max-papr", 3).returncode == 3
    assert "exceeded by" in command("analyze", "a.mat", "--signal", "waveform").stdout


def test_rows_in_other_units_get_their_own_headings(command):
    np.savez("a.npz", codes=np.full((100, 15), 8192, "i2"), plain=np.full((100, 15), 10.0))
    text = command("analyze", "a.npz").stdout
    assert re.search(r"(?s)peak dBFS .* -12.04 .*peak dB .* 20.00 ", text)


@pytest.mark.parametrize("flags", [[], ["--remove-dc"]])
def test_a_compressed_file_is_not_unpacked_for_each_annotation(
    command, tmp_path, monkeypatch, flags
):
    rng = np.random.default_rng(1)
    parts = [
        (0, len(X)),
        (len(X) - 10, 99),
        *rng.integers([0, 100], [len(X), 9000], (60, 2)).tolist(),
    ]
    annotations = [{"core:sample_start": a, "core:sample_count": n} for a, n in parts]
    meta, data = sigmf_pair(tmp_path, X, annotations=annotations)
    write(tmp_path, f"{data.name}.gz", gzip.compress(data.read_bytes(), 1))
    data.unlink()
    passes, pieces = [], compression._standard_pieces
    monkeypatch.setattr(compression, "_standard_pieces", lambda *a: passes.append(a) or pieces(*a))
    reports = json_lines(command("analyze", meta, "--annotations", "--json", *flags).stdout)
    stretches = [X[a : a + n].astype(complex) for a, n in parts]
    expected = [papr_db(x - x.mean() * bool(flags)) for x in stretches]
    assert_db([report["papr_db"] for report in reports], expected)
    assert len(passes) < 12
