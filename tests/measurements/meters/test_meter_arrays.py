"""papr.sliding and papr.frames, and through them the kernels of the meters."""

import numpy as np
import pytest
from gnuradio import papr
from gnuradio.papr.inputs.framing import Framing
from gnuradio.papr.measurements.meters.arrays import MeterOptions
from hypothesis import given
from hypothesis import strategies as st

from support import reference, signals
from support.reference import assert_db, db, rows

# Short inputs are meant here; test_shapes.py has the warnings about them.
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ignore_invalid = pytest.mark.filterwarnings("ignore:invalid samples")


def in_pieces(pieces, framing, backend, oversample=1, cyclic=False):
    setup = MeterOptions.checked(("papr", "peak", "average"), "db", 0, oversample, cyclic)
    meter = setup.make(np.iscomplexobj(pieces[0]), framing, backend)
    outs = np.empty((3, framing.results(sum(map(len, pieces)))), np.float32)
    written = 0
    for piece in pieces:
        written += meter.process(piece, list(outs[:, written:]))
    while meter.held:
        written += meter.flush(min(5, meter.held), list(outs[:, written:]))
    assert written == outs.shape[1]
    return outs


@given(signals.stepped_signals(), st.integers(0, 70) | st.integers(0, 2500), signals.cuts)
def test_sliding_is_the_definition_however_it_is_cut(target, x, window, cuts):
    assert_db(in_pieces(np.split(x, cuts), Framing(window), target), reference.sliding(x, window))


@given(
    signals.stepped_signals(),
    st.integers(1, 300),
    st.integers(1, 400),
    st.integers(0, 99),
    signals.cuts,
)
def test_frames_are_the_definition_however_they_are_cut(target, x, window, hop, skip, cuts):
    result = in_pieces(np.split(x, cuts), Framing(window, (hop,), skip), target)
    assert_db(result, reference.frames(x, window, hop, skip))


@pytest.mark.parametrize("window", [0, 1, 5, 48, 49, 1000, 8192, 9001])
@pytest.mark.parametrize("oversample", [1, 4])
def test_pieces_of_any_size_give_the_same_bits(backend, window, oversample):
    x = signals.noise(20_000)
    whole = in_pieces([x], Framing(window), backend, oversample)
    for size, stop in ((1, 300), (7, 3000), (4096, len(x))):
        pieces = np.split(x, range(size, stop, size))
        assert np.array_equal(in_pieces(pieces, Framing(window), backend, oversample), whole)


@pytest.mark.parametrize("window", [8191, 8192, 8193, 16384, 50_001])
def test_long_windows_across_steps_in_level(target, window):
    x = signals.noise(200_000) * np.repeat([1, 1e10, 1e-12, 1e-12, 1], 40_000).astype(np.float32)
    edges = [80_000 + window + d for d in (-2, -1, 0)] + [window + d for d in (-2, -1, 0, 1)]
    at = [*range(0, len(x), 997), *edges]
    assert_db(
        rows(papr.sliding(x, window, backend=target))[:, at], reference.sliding(x, window, at)
    )


@pytest.mark.parametrize("window", [0, 1 << 24])
def test_the_longest_window_does_not_drift(backend, window):
    x = np.full((1 << 24) + 100_000, 0.3, np.float32)
    x[0] = 1000
    at = [1 << 20, (1 << 24) - 1, 1 << 24, len(x) - 1]
    assert_db(
        rows(papr.sliding(x, window, backend=backend))[:, at], reference.sliding(x, window, at)
    )


def test_an_endless_window_outgrows_float32(backend):
    setup = MeterOptions.checked("average", "db", 0, 1, False)
    meter = setup.make(False, Framing(0), backend)
    x, out = np.full(1 << 20, 1e15, np.float32), np.empty(1 << 20, np.float32)
    for _ in range(350):
        meter.process(x, [out])
    assert meter.position * 1e30 > float(np.finfo(np.float32).max)
    assert_db(out, 300)


def test_a_drop_in_level_leaves_no_trace(target):
    result = papr.sliding([1e3] * 8 + [1e-3] * 20, 8, backend=target)
    assert_db(result.average[15:], -60)
    assert_db(result.papr[15:], 0)


def test_the_window_is_not_padded(target):
    assert_db(rows(papr.sliding(np.ones(2000), 1000, backend=target)), 0)


@pytest.mark.parametrize(
    ("x", "papr_db", "average_db"),
    [([1, 10] * 4, 2.967, 17.033), ([1, 0, 0, 0], 6.021, -6.021), ([1 + 1j], 0, 3.010)],
)
def test_averages_are_taken_in_power(target, x, papr_db, average_db):
    for function in (papr.sliding, papr.frames):
        result = function(x, len(x), backend=target)
        assert_db([result.papr[-1], result.average[-1]], [papr_db, average_db])


@pytest.mark.parametrize("quiet", [0, 1e-16, 1e-20, 1e-42])
def test_silence(target, quiet):
    result = rows(papr.sliding([quiet] * 50 + [1] * 50, 10, backend=target))
    assert_db(result[:, :50], np.repeat([[0], [-300], [-300]], 50, axis=1))
    assert_db(result[:, 59:], 0)


@pytest.mark.parametrize("amplitude", [1e-15, 1e15])
def test_the_ends_of_the_range(target, amplitude):
    result = papr.sliding(amplitude * np.exp(1j * np.arange(500)), 100, backend=target)
    assert_db(result.average, db(amplitude**2))
    assert_db(result.papr, 0)


def test_a_nan_passes_out_of_the_window_and_is_warned_of_once(target):
    x = np.ones(100)
    x[20] = np.nan
    with pytest.warns(RuntimeWarning, match="invalid samples") as caught:
        result = papr.sliding(x, 10, backend=target)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    assert_db(result.papr[20:30], db(10 / 9))
    assert_db(result.papr[30:], 0)


def test_offset_moves_powers_and_not_the_ratio(target):
    result = papr.sliding([0.1, 0.1, 0.1, 0.0], 2, offset_db=-30, backend=target)
    assert_db(rows(result)[:, 2:], [[0, db(2)], [-50, -50], [-50, -50 - db(2)]])


def test_linear_units(target):
    x = signals.noise(300)
    x[100:200] = 0
    result = papr.sliding(x, 30, units="linear", offset_db=10, backend=target)
    assert_db(db(rows(result)), reference.sliding(x, 30) + np.array([[0], [10], [10]]))
    assert np.isfinite(papr.sliding([1e15], units="linear", offset_db=300, backend=target).peak)


@pytest.mark.parametrize("name", ["papr", "peak", "average"])
def test_one_output_alone(backend, name):
    x = signals.noise(500)
    result = papr.sliding(x, 64, outputs=[name], backend=backend)
    assert_db(
        getattr(result, name), reference.sliding(x, 64)[["papr", "peak", "average"].index(name)]
    )
    with pytest.raises(AttributeError, match="not measured"):
        rows(result)


@pytest.mark.parametrize(
    ("x", "expected"),
    [
        ([3, 0, -4], [3, 0, -4]),
        ((0.5, 1j), [0.5, 1j]),
        (np.array([True, False]), [1, 0]),
        (np.array([-32768, 30000], np.int16), [-1, 30000 / 32768]),
        (np.array([-128, 64], np.int8), [-1, 0.5]),
        (np.array([2**30, 1], ">i4"), [0.5, 2.0**-31]),
        (np.array([255, 127], np.uint8), [127.6 / 128, -0.4 / 128]),
        (np.array([0, 49152], np.uint16), [-1, 0.5]),
        (np.array([1.5, 2], ">f4"), [1.5, 2]),
        (np.array([300, 2], np.float16), [300, 2]),
        (np.arange(1, 20, dtype=np.complex64)[::-3], np.arange(1, 20)[::-3]),
        (np.frombuffer(b"\0" + np.float32([1, 2]).tobytes(), np.float32, offset=1), [1, 2]),
    ],
)
def test_what_people_have(backend, x, expected):
    assert_db(rows(papr.sliding(x, 2, backend=backend)), reference.sliding(expected, 2))


@pytest.mark.parametrize("axis", [0, 1, -1])
@pytest.mark.parametrize("oversample", [1, 2])
def test_channels_along_an_axis(backend, axis, oversample):
    streams = signals.noise(6 * 200).reshape(2, 3, 200)
    x = np.moveaxis(streams, -1, axis)
    for function, definition in (
        (papr.sliding, reference.sliding),
        (papr.frames, reference.frames),
    ):
        result = function(x, 30, axis=axis, oversample=oversample, backend=backend)
        averages = np.moveaxis(result.average, axis, -1)
        for channel in np.ndindex(2, 3):
            assert_db(averages[channel], definition(streams[channel], 30)[2])


def test_empty_and_short_input(backend):
    assert papr.sliding([], 4, oversample=2, backend=backend).papr.shape == (0,)
    assert papr.sliding(np.empty((0, 5)), 4, backend=backend).peak.shape == (0, 5)
    short = papr.frames(np.ones((2, 3)), 4, backend=backend)
    assert short.average.shape == (2, 0)
    assert short.level_db(0.5) is None
    assert short.ccdf([1]) is None


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("window", v) for v in (-1, 0, 1.5, (1 << 24) + 1, 10**400, "8", None, True, np.nan)],
        *[("hop", v) for v in (0, -2, np.inf)],
        *[("outputs", v) for v in ((), ["peak", "peak"], ["rms"], 3, [["papr"]])],
        *[("offset_db", v) for v in (np.nan, 1e9, "3", 1j)],
        *[("oversample", v) for v in (0, 3, 16, True)],
        *[("x", v) for v in (3.0, "abc", [None], [[1, 2], [3]])],
        ("skip", -1),
        ("units", "dBm"),
        ("axis", 1),
        ("cyclic", "yes"),
        ("backend", "c++"),
    ],
)
@pytest.mark.filterwarnings("ignore:Creating an ndarray from ragged")
def test_a_bad_argument_is_named(name, value):
    with pytest.raises((ValueError, TypeError), match=f"^{name} must"):
        papr.frames(**{"x": [1.0], name: value})


class TestTruePeak:
    @pytest.mark.parametrize("oversample", [2, 4, 8])
    @pytest.mark.parametrize("real", [False, True])
    def test_matches_fft_interpolation(self, target, oversample, real):
        x = signals.band_limited(4096, real=real)
        dense = reference.power(reference.upsampled(x, oversample))
        peaks = dense.reshape(-1, 32 * oversample).max(axis=1)
        result = papr.frames(x, 32, oversample=oversample, backend=target)
        assert_db(result.peak[1:-1], db(peaks[1:-1]), reference.TRUE_PEAK_DB)
        assert_db(result.average, reference.frames(x, 32)[2])
        slid = papr.sliding(x, 32, oversample=oversample, backend=target)
        assert_db(slid.peak[63:-32:32], db(peaks[1:-1]), reference.TRUE_PEAK_DB)

    @pytest.mark.parametrize("frequency", np.linspace(-0.4, 0.4, 17))
    def test_does_not_ring_at_the_ends_or_at_a_nan(self, backend, frequency):
        x = signals.tone(200, frequency)
        x[100] = np.nan
        with pytest.warns(RuntimeWarning):
            peak = papr.sliding(x, 2, oversample=8, backend=backend).peak
        assert_db(peak, 0, reference.TRUE_PEAK_DB)

    def test_finds_the_peak_between_equal_samples(self, target):
        x = np.tile([1.0, 1, -1, -1], 50)
        assert_db(papr.sliding(x, 8, backend=target).papr, 0)
        assert_db(papr.sliding(x, 8, oversample=4, backend=target).papr[20:-20], 3.0103, 0.01)

    @pytest.mark.parametrize("length", [1, 2, 15, 64, 2500])
    @pytest.mark.parametrize("real", [False, True])
    def test_vectors_are_interpolated_exactly(self, backend, length, real):
        x = signals.noise(5 * length, real=real).reshape(5, length)
        peaks = db(reference.power(reference.upsampled(x, 4)).max(axis=1))
        assert_db(papr.frames(x, length, oversample=4, backend=backend).peak[:, 0], peaks)
        spaced = np.pad(x, ((0, 0), (3, 0)), constant_values=9).ravel()
        framing = Framing(length, (length + 3,), 3)
        assert_db(in_pieces(np.array_split(spaced, 11), framing, backend, 4, True)[1], peaks)

    @ignore_invalid
    def test_a_vector_with_an_invalid_sample_is_taken_as_sampled(self, backend):
        x = signals.noise(64).reshape(2, 32)
        x[:, 5] = np.inf, 1e16
        result = papr.frames(x, 32, oversample=4, backend=backend)
        assert_db(rows(result)[..., 0], reference.frames(x.ravel(), 32))

    def test_cyclic_frames_cannot_overlap(self):
        with pytest.raises(ValueError, match="hop must be at least"):
            papr.frames(np.ones(9), 4, 2, cyclic=True)


@pytest.mark.parametrize("carriers", [256, 1024])
@pytest.mark.parametrize("oversample", [1, 4])
def test_the_per_symbol_ccdf_of_ofdm(backend, carriers, oversample):
    x = signals.ofdm_symbols(2000, carriers)
    dense = reference.power(reference.upsampled(x, oversample))
    ratios = dense.max(axis=1) / dense.mean(axis=1)
    result = papr.frames(x, carriers, oversample=oversample, backend=backend)
    for p in (0.5, 0.1, 0.01):
        assert_db(result.level_db(p), reference.level_db(ratios, p, 1), reference.LEVEL_DB)
        theory = papr.theory.ofdm_level_db(p, carriers, oversampled=oversample > 1)
        assert_db(result.level_db(p), theory, 0.3)  # The formula is an approximation.
    assert result.level_db(0.001) is None
    levels = np.array([7, 9, 10.5])
    assert np.allclose(result.ccdf(levels), (db(ratios) > levels[:, None]).mean(axis=1), atol=0.003)
