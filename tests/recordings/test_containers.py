"""Rohde & Schwarz's formats, BLUE, SDRangel's, and compression."""

import tracemalloc

import numpy as np
import pytest
from gnuradio.papr.recordings.recording import RecordingError, Scale

from support import formats, signals
from support.files import sigmf_pair, write
from support.formats import PACKERS
from support.reading import RAILS, X, all_opened, assert_holds, encoded, opened, text_of

CODES, VALUES = encoded("<i2")


def tuning(recording):
    return recording.sample_rate, recording.frequency


class TestIqTar:
    @pytest.mark.parametrize("number", ["i1", "<i2", "<i4", "<f4", "<f8"])
    @pytest.mark.parametrize("kind", ["complex", "real"])
    def test_each_type_in_volts(self, tmp_path, number, kind):
        codes = encoded(number)[0]
        step = 3 / float(np.abs(codes).max())
        data = formats.iq_tar_bytes(codes, Format=kind, ScalingFactor=step)
        recording = opened(write(tmp_path, "a.iq.tar", data))
        assert_holds(recording, codes.astype(float) * step, kind == "complex")
        assert (*tuning(recording), recording.scale.unit) == (2e6, 1e9, "dBV")

    def test_only_the_magnitude_of_polar_samples_is_scaled(self, tmp_path):
        polar = np.column_stack([abs(X) / 4, np.angle(X)])
        data = formats.iq_tar_bytes(polar, Format="polar", ScalingFactor=4)
        samples = np.concatenate(list(opened(write(tmp_path, "a.iq.tar", data)).read()))
        np.testing.assert_allclose(samples, X, rtol=1e-6)

    def test_channels(self, tmp_path):
        second = X[1:200:2].copy().view(np.float32)
        options = {"NumberOfChannels": 2, "Samples": 100}
        path = write(tmp_path, "a.iq.tar", formats.iq_tar_bytes(RAILS, **options))
        assert_holds(opened(path), second, channel=1)
        names = "<ChannelName>in</ChannelName><ChannelName>out</ChannelName>"
        options["UserData"] = f"<ChannelNames>{names}</ChannelNames>"
        path.write_bytes(formats.iq_tar_bytes(RAILS, **options))
        assert_holds(all_opened(path)["out"], second)


class TestWv:
    def test_one_waveform(self, tmp_path):
        data = formats.wv_bytes(CODES, f"{{COMMENT:{'long ' * 999}}}\r\n")
        assert_holds(recording := opened(write(tmp_path, "a.wv", data)), VALUES)
        assert (recording.sample_rate, recording.scale) == (2e6, Scale.CODES)

    def test_segments(self, tmp_path):
        tags = "{MWV_SEGMENT_LENGTH:10,20}{MWV_SEGMENT_START:0,16}{MWV_SEGMENT_CLOCK:1e6,3e6}"
        found = all_opened(write(tmp_path, "a.wv", formats.wv_bytes(CODES, tags, "SMU-MWV")))
        assert_holds(found["segment1"], VALUES[32:72])
        assert [recording.sample_rate for recording in found.values()] == [1e6, 3e6]

    @pytest.mark.parametrize(
        ("options", "cause"), [({"name": "WWAVEFORM"}, "encrypted"), ({"kind": "WV"}, "'WV'")]
    )
    def test_what_cannot_be_read(self, tmp_path, options, cause):
        with pytest.raises(RecordingError, match=cause):
            opened(write(tmp_path, "a.wv", formats.wv_bytes(CODES, **options)))


class TestIqw:
    @pytest.mark.parametrize("shift", [0, 0.1, -0.35])
    @pytest.mark.parametrize("kind", ["noise", "tone", "only I"])
    def test_either_order_is_found_and_said(self, tmp_path, kind, shift):
        x = signals.tone(5000, 0.01) if kind == "tone" else signals.band_limited(5000)
        x = (1e-4 * x * signals.tone(5000, shift)).astype(np.complex64)
        x.imag *= kind != "only I"
        for data, order in ((x, "I,Q pairs"), (np.append(x.real, x.imag), "all I then all Q")):
            recording = opened(write(tmp_path, "a.iqw", data))
            assert np.array_equal(np.concatenate(list(recording.read())), x)
            assert (order in recording.format, recording.warnings) == (True, [])

    def test_white_noise_does_not_show_its_order(self, tmp_path):
        path = write(tmp_path, "a.iqw", np.append(X.real, X.imag))
        assert_holds(opened(path), RAILS, warning="--format iqw-pairs")
        assert_holds(opened(path, "iqw-blocks"), RAILS)
        assert "all I and then all Q" in opened(path, "cf32").warnings[-1]
        assert_holds(opened(write(tmp_path, "a.iqw", X), "iqw-pairs"), RAILS)


class TestBlue:
    @pytest.mark.parametrize("order", ["<", ">"])
    @pytest.mark.parametrize("mode", ["C", "S"])
    @pytest.mark.parametrize(
        ("code", "number"), [("B", "i1"), ("I", "i2"), ("L", "i4"), ("F", "f4"), ("D", "f8")]
    )
    def test_each_format(self, tmp_path, order, mode, code, number):
        codes, rails = encoded(number)
        recording = opened(write(tmp_path, "a.tmp", formats.blue_bytes(codes, mode + code, order)))
        assert_holds(recording, rails, mode == "C")
        assert tuning(recording) == (2e6, 1e9)

    def test_detached_data(self, tmp_path):
        write(tmp_path, "a.det", X)
        assert_holds(
            opened(write(tmp_path, "a.tmp", formats.blue_bytes(X, is_detached=True))), RAILS
        )

    @pytest.mark.parametrize(
        ("options", "cause"),
        [({"kind": 3000}, "type 3000"), ({"code": "VF"}, "'VF'"), ({"unit": 3}, "spectrum")],
    )
    def test_what_cannot_be_read(self, tmp_path, options, cause):
        with pytest.raises(RecordingError, match=cause):
            opened(write(tmp_path, "a.tmp", formats.blue_bytes(X, **options)))


@pytest.mark.parametrize(("bits", "number"), [(16, "<i2"), (24, "<i4")])
def test_sdriq(tmp_path, bits, number):
    codes = np.rint(RAILS * 2.0 ** (bits - 1)).astype(number)
    data = formats.sdriq_bytes(codes, bits)
    assert_holds(recording := opened(write(tmp_path, "a.sdriq", data)), codes / 2 ** (bits - 1))
    assert tuning(recording) == (2e6, 1e9)
    with pytest.raises(RecordingError, match="checksum"):
        opened(write(tmp_path, "a.sdriq", b"\1" + data[1:]))


@pytest.mark.parametrize("ending", PACKERS)
class TestCompression:
    def test_raw_samples_in_several_streams(self, tmp_path, ending):
        data = b"".join(PACKERS[ending](part.tobytes()) for part in np.array_split(CODES, 3))
        recording = opened(write(tmp_path, f"a_2Msps.cs16.{ending}", data))
        assert_holds(recording, VALUES)
        assert recording.sample_rate == 2e6
        assert_holds(opened(write(tmp_path, "a.bin", data), "cs16"), VALUES)

    def test_other_formats(self, tmp_path, ending):
        meta, data = sigmf_pair(tmp_path, X)
        archive = formats.tar_bytes({f"a/{p.name}": p.read_bytes() for p in (data, meta)})
        assert_holds(opened(write(tmp_path, "a.tgz", PACKERS[ending](archive))), RAILS)
        data.unlink()
        packed = write(tmp_path, f"{data.name}.{ending}", PACKERS[ending](X.tobytes()))
        for path in (meta, packed):
            assert_holds(opened(path), RAILS)
        text = PACKERS[ending](text_of("{i},{q}").encode())
        assert_holds(opened(write(tmp_path, f"a.csv.{ending}", text)), RAILS[:40])

    def test_a_stream_that_is_cut_short(self, tmp_path, ending):
        with pytest.raises(RecordingError, match="cannot be unpacked"):
            opened(write(tmp_path, f"a.cf32.{ending}", PACKERS[ending](X.tobytes())[:-9]))

    def test_it_is_read_in_pieces(self, tmp_path, ending):
        path = write(tmp_path, f"a.cf32.{ending}", PACKERS[ending](bytes(1 << 22)) * 32)
        tracemalloc.start()
        count = sum(map(len, opened(path).read()))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert (count, peak < 64e6) == (1 << 24, True)
