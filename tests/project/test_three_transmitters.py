"""The example of three transmitters, with the mouse dragged across each."""

import json
import sys

import numpy as np
import pytest

from support import ROOT, commands, examples, reference
from support.reference import assert_db, db


def shaped_qpsk(symbols=20_000, roll_off=0.35):
    impulses = np.zeros(8 * symbols, complex)
    impulses[::8] = 1j ** np.random.default_rng(0).integers(4, size=symbols)
    f = 8 * np.abs(np.fft.fftfreq(len(impulses)))
    response = np.cos(np.pi / 2 * np.clip((f - (1 - roll_off) / 2) / roll_off, 0, 1))
    return np.fft.ifft(np.fft.fft(impulses) * response)


def test_three_transmitters(display, tmp_path):
    examples.compile_into(tmp_path, [ROOT / "examples/three_transmitters.grc"])
    spans = [[-780e3, -520e3], [-350e3, 50e3], [850e3, 250e3], None]
    out = commands.checked(
        *(sys.executable, "-m", "support.drag_runner"),
        *(tmp_path / "papr_three_transmitters.py", json.dumps(spans)),
        env=commands.environment({"HOME": str(tmp_path), "XDG_CONFIG_HOME": str(tmp_path)}),
    )
    *each, whole = commands.json_lines(out)
    assert [r["band_center"] for r in each] == pytest.approx([-650e3, -150e3, 550e3], abs=5e3)
    assert_db([r["average_db"] for r in each], -20, 0.15)
    fm, qpsk, ofdm = each
    assert fm["papr_db"] < 0.1
    assert_db(qpsk["papr_db"], reference.whole(shaped_qpsk())[0], 0.1)
    assert_db(ofdm["level_db"]["0.001"], db(-np.log(0.001)), 0.2)
    assert whole["band_width"] is None
    assert_db(whole["average_db"], db(0.03), 0.1)
