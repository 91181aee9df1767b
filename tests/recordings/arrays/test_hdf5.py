"""HDF5 files that are not MATLAB's, and Digital RF."""

import h5py
import numpy as np
import pytest
from gnuradio.papr.recordings.recording import RecordingError, Scale

from support.reading import RAILS, X, all_opened, assert_holds, encoded, opened

CODES = encoded("<i2")[0]


@pytest.fixture
def file(tmp_path):
    with h5py.File(tmp_path / "a.bin", "w") as made:
        yield made


def closed(file):
    path = file.filename
    file.close()
    return path


def pairs(*names):
    return CODES.view([(name, "<i2") for name in names])


@pytest.mark.parametrize("x", [X, X.astype(">c16")[None], RAILS.reshape(-1, 2)])
@pytest.mark.parametrize("place", ["/", "run", "run/iq"])
def test_attributes_give_the_rate_and_the_frequency(file, x, place):
    file.create_dataset("run/iq", data=x, compression="gzip")
    file[place].attrs.update({"sample_rate": 2_000_000, "Center Frequency (MHz)": [433.5]})
    file[place].attrs.update(note="a", taps=[1, 2], nothing=h5py.Empty("f"))
    file["note"] = "text"
    assert_holds(recording := opened(closed(file)), RAILS)
    assert (recording.name, recording.sample_rate, recording.frequency) == ("run.iq", 2e6, 433.5e6)


def test_an_attribute_is_for_its_own_array(file):
    file.update(a=X, b=X, I=RAILS[::2], Q=RAILS[1::2])
    file["a"].attrs["fs"], file["I"].attrs["fs"] = 2e6, 3e6
    found = {name: r.sample_rate for name, r in all_opened(closed(file)).items()}
    assert found == {"a": 2e6, "b": None, "I,Q": 3e6}


@pytest.mark.parametrize("names", [("r", "i"), ("I", "Q"), ("Real", "Imag"), ("q", "i")])
def test_a_compound_of_i_and_q(file, names):
    file["x"] = pairs(*names)
    rails = CODES.reshape(-1, 2)[:, :: -1 if names[0] == "q" else 1].ravel()
    assert_holds(recording := opened(closed(file)), rails)
    assert recording.scale is Scale.NONE


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"data": pairs("time", "level")}, "(time, level) are not I and Q"),
        ({"data": RAILS.reshape(100, -1, 2)}, "one or two dimensions"),
        ({"shape": (1000,), "dtype": "f4"}, "more than it holds"),
    ],
)
def test_other_arrays_are_left_out(file, options, cause):
    file["x"] = X
    file.create_dataset("other", **options)
    assert_holds(opened(closed(file)), RAILS, warning=cause)


def test_the_codes_of_a_keysight_oscilloscope_are_volts(file):
    file["Waveforms/Channel 1/Channel 1Data"] = CODES
    file["Waveforms/Channel 1"].attrs.update(XInc=1e-9, YInc=1e-4, YOrg=0.5, YUnits=b"Volt")
    assert_holds(recording := opened(closed(file)), CODES * 1e-4 + 0.5, False)
    assert (recording.sample_rate, recording.scale) == (1e9, Scale.VOLTS)


def digital_rf(file, data, index=((10**15, 0),), **options):
    stored = file.create_dataset("rf_data", data=data, **options)
    stored.attrs.update(sample_rate_numerator=np.uint64(10**7), sample_rate_denominator=3)
    file["rf_data_index"] = np.array(index, np.uint64)
    return opened(closed(file))


def test_digital_rf_with_gaps(file):
    index = [(10**15 + 110 * n, 100 * n) for n in range(20)]
    recording = digital_rf(file, pairs("r", "i")[:, None], index, chunks=True)
    assert_holds(recording, CODES)
    assert recording.sample_rate == 1e7 / 3
    assert recording.gaps == [(100 * n, 10) for n in range(1, 20)]


def test_two_real_subchannels_are_not_i_and_q(file):
    assert_holds(digital_rf(file, CODES.reshape(-1, 2)), CODES[1::2], False, channel=1)


def test_what_digital_rf_has_not_written_is_invalid(file):
    data = pairs("r", "i").copy()
    data[:500] = (-32768, -32768)
    samples = next(digital_rf(file, data[:, None], fillvalue=data[0]).read())
    assert np.isnan(samples[:500]).all()
    assert np.array_equal(samples[500:].view(np.float32), CODES[1000 : 2 * len(samples)])


def test_a_file_with_no_samples_is_refused(file):
    file.attrs["sample_rate"] = 1e6
    with pytest.raises(RecordingError, match="no array of samples"):
        opened(closed(file))
