"""Files of named arrays: MATLAB's and .npz."""

import numpy as np
import pytest
from gnuradio.papr.recordings.recording import RecordingError, Scale

from support.formats import write_mat
from support.reading import RAILS, X, all_opened, assert_holds, opened

PAIRS = RAILS.reshape(-1, 2)


def _save(folder, version, variables):
    if version == "npz":
        np.savez_compressed(folder / "a.npz", **variables)
        return folder / "a.npz"
    return write_mat(folder / "a.mat", version, variables)


@pytest.fixture(params=["4", "6", "7", "7.3", "npz"])
def save(request, tmp_path):
    return lambda **variables: _save(tmp_path, request.param, variables)


@pytest.mark.parametrize("x", [X, X.astype(complex)[:, None], PAIRS, PAIRS.T.copy()])
def test_one_signal_with_its_rate(save, x):
    recording = opened(save(x=x, Fs=2e6, fc=1e9, gains=np.array([1.0, 2, 3]), note="text"))
    assert_holds(recording, RAILS)
    assert (recording.name, recording.sample_rate, recording.frequency) == ("x", 2e6, 1e9)
    assert recording.scale is Scale.NONE


def test_several_signals(save):
    found = all_opened(save(a=X, b=RAILS, c=X.reshape(-1, 4), fs=2e6, fs_b=4e6))
    assert {name: r.sample_rate for name, r in found.items()} == {"a": 2e6, "b": 4e6, "c": 2e6}
    assert_holds(found["b"], RAILS, False)
    assert_holds(found["c"], X[3::4].copy().view(np.float32), channel=3)


@pytest.mark.parametrize("names", [("I", "Q"), ("Ichannel", "Qchannel"), ("x_re", "x_im")])
def test_i_and_q_as_two_variables(save, names):
    assert_holds(opened(save(**dict(zip(names, PAIRS.T.copy(), strict=True)))), RAILS)


def test_a_time_axis_is_no_signal(save):
    times = np.arange(len(RAILS)) / 2e6
    assert_holds(recording := opened(save(t=times, x=RAILS)), RAILS, False)
    assert recording.sample_rate == 2e6
    assert_holds(opened(save(x=np.column_stack([times, RAILS]))), RAILS, False, warning="time")


@pytest.mark.parametrize(
    ("name", "start", "step", "rate"),
    [("t_ms", 0, 5e-4, 2e6), ("t", -1e-3, 5e-7, 2e6), ("t", 9, 5e-7, None), ("t", 1e6, 5e-7, None)],
)
def test_times_give_the_right_rate_or_none(save, name, start, step, rate):
    assert opened(save(**{name: start + step * np.arange(len(X)), "x": X})).sample_rate == rate


def test_times_before_i_and_q(save):
    assert_holds(opened(save(x=np.column_stack([np.arange(len(X)), PAIRS]))), RAILS, warning="time")


@pytest.mark.parametrize(
    ("names", "rates"),
    [("x1 x2 fs1 fs2", [1e6, 2e6]), ("tx rx txFs fsRx", [1e6, 2e6]), ("a b fs1 fs2", [None, None])],
)
def test_a_rate_for_each_signal(save, names, rates):
    found = all_opened(save(**dict(zip(names.split(), [X, X, 1e6, 2e6], strict=True))))
    assert [found[name].sample_rate for name in names.split()[:2]] == rates


@pytest.mark.parametrize("version", ["7", "7.3"])
def test_a_keysight_oscilloscopes_codes(tmp_path, version):
    codes = np.rint(RAILS * 1000).astype(np.int16)
    channel = {"Data": codes, "XInc": 5e-7, "YInc": 1e-3, "YOrg": 0.5, "YUnits": "Volt"}
    recording = opened(_save(tmp_path, version, {"Channel_1": channel}))
    assert_holds(recording, codes * 1e-3 + 0.5, False)
    assert (recording.sample_rate, recording.scale) == (2e6, Scale.VOLTS)


ROHDE = {"Ch1_Clock_Hz": 2e6, "Ch1_CFrequency_Hz": 1e9}


@pytest.mark.parametrize(
    ("variables", "scale"),
    [
        ({"Y": X, "XDelta": 5e-7, "InputCenter": 1e9, "InputZoom": 1}, Scale.PEAK_VOLTS),
        ({"Y2_2": X, "XDelta": 5e-7, "InputCenter1": 5, "InputCenter2": 1e9}, Scale.PEAK_VOLTS),
        (
            {"IQData": X, "waveformType": "IQ", "sampleInterval": 2.5e-7, "centerFreq": 1e9},
            Scale.PEAK_VOLTS,
        ),
        ({"Ch1_Data": PAIRS, "Format": "complex"} | ROHDE, Scale.RMS_VOLTS),
        (
            {"Ch1_Data": np.column_stack([abs(X), np.angle(X)]), "Format": "polar"} | ROHDE,
            Scale.RMS_VOLTS,
        ),
    ],
)
def test_each_makers_names(save, variables, scale):
    recording = opened(save(**variables))
    # A phase in float32 is good to 2e-7 radians.
    np.testing.assert_allclose(np.concatenate(list(recording.read())), X, rtol=1e-6)
    assert (recording.sample_rate, recording.frequency, recording.scale) == (2e6, 1e9, scale)


@pytest.mark.parametrize("version", ["6", "7", "7.3"])
def test_structures_cells_and_types(tmp_path, version):
    codes = np.rint(RAILS[:99] * 1000).astype(np.int16)
    variables = {
        "capture": {"iq": X, "fs": 3e6},
        "cells": np.array([X[:50], codes], object),
        "mask": RAILS > 0,
        "params": {"SampleRate": 2e6},
    }
    found = all_opened(_save(tmp_path, version, variables))
    rates = {name: recording.sample_rate for name, recording in found.items()}
    assert rates == {"capture.iq": 3e6, "cells{1}": 2e6, "cells{2}": 2e6}
    assert_holds(found["capture.iq"], RAILS)
    assert_holds(found["cells{2}"], codes, False)


@pytest.mark.parametrize("version", ["7", "7.3", "npz"])
def test_what_is_no_signal(tmp_path, version):
    cube = X[:1000].reshape(10, 10, 10)
    assert_holds(opened(_save(tmp_path, version, {"h": cube, "x": X})), RAILS, warning="h is left")
    for variables, cause in (
        ({"h": cube}, "no array of samples; h .* two dimensions"),
        ({"fs": 1e6}, "no array of samples"),
        ({"Y": X, "XDelta": 1.0, "XDomain": 1}, "a spectrum"),
    ):
        with pytest.raises(RecordingError, match=cause):
            opened(_save(tmp_path, version, variables))
