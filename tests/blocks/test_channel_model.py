"""papr.compare on a bench made of GNU Radio's `channel_model`."""

import re
import runpy

import numpy as np
import pytest
from gnuradio import papr

from support import ROOT, bench, stock
from support import transmitters as tx
from support.reference import assert_db, db

EVM_POINTS = 0.001


@pytest.mark.parametrize("name", bench.SIGNALS)
def test_the_figures_are_those_of_one_clock(name, backend):
    x = bench.SIGNALS[name](60_000)
    y = tx.rapp(x, -8) + 0.002 * tx.noise_in(len(x), 0, 0.5, 99)
    found = papr.compare(x, stock.through_channel_model(y, -37, 0.0123), backend=backend)
    assert found.evm == pytest.approx(tx.evm(x, y), abs=EVM_POINTS)
    assert_db(found.gain_db, db(abs(np.vdot(x, y) / np.vdot(x, x)) ** 2), 0.02)
    assert found.frequency_offset == pytest.approx(0.0123, abs=1e-6)
    assert found.clock_offset_ppm == pytest.approx(-37, abs=1)


def test_long_signals_that_lie_far_apart():
    x = tx.noise_in(700_000, 0, 0.2)
    y = tx.rapp(x, -8)
    found = papr.compare(x, stock.through_channel_model(y, 80, -0.03)[400_000:])
    assert found.evm == pytest.approx(tx.evm(x[400_000:], y[400_000:]), abs=EVM_POINTS)


def test_the_example(capsys):
    with pytest.warns(RuntimeWarning, match="frequency response") as caught:
        runpy.run_path(str(ROOT / "examples/two_radios.py"), run_name="__main__")
    assert len(caught) == 1
    text = " ".join(capsys.readouterr().out.split())
    across, equalized, alone = map(float, re.findall(r"(\S+) %", text)[-3:])
    assert (across > alone + 1, abs(equalized - alone) < 0.1) == (True, True)
    frequency, clock = re.search(r"frequency (\S+) Hz offset clock (\S+) ppm", text).groups()
    assert (float(frequency), float(clock)) == pytest.approx((1234.5, 20), abs=0.2)
