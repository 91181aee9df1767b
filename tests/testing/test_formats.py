"""Streams of integers: `format` reads them, and without it they do not pass for floats."""

import numpy as np
import pytest
from gnuradio import blocks, papr

from support import graphs, signals
from support.reference import assert_db, db

testing = papr.testing
N = np.arange(20_000)
NOISE = signals.noise(len(N))


def tone(amplitude, frequency=0.01):
    return amplitude * np.exp(2j * np.pi * frequency * N)


def as_sc16(x):
    return x, blocks.complex_to_interleaved_short(True, 32767)


CONVERTERS = {
    "cs16": lambda: [blocks.complex_to_interleaved_short(True, 32768)],
    "sc16": lambda: [blocks.complex_to_interleaved_short(False, 32768)],
    "ci16_le": lambda: [*CONVERTERS["cs16"](), blocks.stream_to_vector(4, 100)],
    "cs8": lambda: [blocks.multiply_const_cc(128), blocks.complex_to_interleaved_char(True)],
    "cf32": list,
    "s32": lambda: [blocks.complex_to_real(), blocks.float_to_int(1, 2**31)],
    "s16": lambda: [blocks.complex_to_real(), blocks.float_to_short(1, 2**15)],
}


@pytest.mark.parametrize("format", CONVERTERS)
def test_a_format_gives_the_samples_back(format):
    x, make = tone(0.5), CONVERTERS[format]
    expected = (x if "c" in format else x.real)[101:10_101]
    given = {"format": format, "skip": 101, "samples": 10_000}
    step = 2**-7 if format == "cs8" else 2**-15
    assert abs(testing.capture(x, *make(), **given) - expected).max() < step
    average = db(0.25 if "c" in format else 0.125)
    assert_db(testing.measure(x, *make(), **given).average_db, average, 0.02)
    found = testing.spectrum(x, *make(), sample_rate=1, **given)
    assert_db(found.band_power_db((0, 0.1)), average, 0.02)


def test_the_tags_of_a_radio_pass_the_conversion():
    source = graphs.source(tone(1), [graphs.tag(0, "rx_rate", 2e6)])
    report = testing.measure(*as_sc16(source), format="cs16")
    assert_db([report.average_db, report.papr_db], [0, 0])
    assert (report.sample_rate, report.samples) == (2e6, len(N))


@pytest.mark.parametrize("frequency", [0.001, 0.1, 0.125, 1 / 32])
@pytest.mark.parametrize("amplitude", [1, 0.707, 0.5, 0.1, 0.001])
def test_a_tone_in_sc16_does_not_pass_for_floats(amplitude, frequency):
    with pytest.raises(AssertionError, match='format="cs16"'):
        testing.measure(*as_sc16(tone(amplitude, frequency)))


@pytest.mark.parametrize(
    "make",
    [
        lambda: as_sc16(0.2 * NOISE),
        lambda: as_sc16(0.2 * NOISE * (N > 19_800)),
        lambda: as_sc16(0.35 * (np.sign(NOISE.real) + 1j * np.sign(NOISE.imag))),
        lambda: as_sc16(tone(0.7, 1e-4)[:1000]),
        lambda: as_sc16(tone(0.5).real + 0j),
        lambda: as_sc16(tone(1, 0.25)),
        lambda: (N / 1.0, blocks.float_to_int()),
        lambda: (NOISE.real, blocks.float_to_int(1, 1000)),
        lambda: (NOISE.real, blocks.float_to_int(1, 2**28)),
        lambda: (np.random.default_rng(0).bytes(80_000), blocks.stream_to_vector(1, 8)),
    ],
    ids=[
        "noise",
        "a late burst",
        "QPSK",
        "slow",
        "only I",
        "fs/4",
        "counts",
        "small",
        "int32",
        "bytes",
    ],
)
@pytest.mark.parametrize(
    "run", [testing.capture, testing.measure, lambda *c: testing.spectrum(*c, sample_rate=1)]
)
def test_other_integers_do_not_pass_for_floats(make, run):
    with pytest.raises(AssertionError, match="look like integers"):
        run(*make())


@pytest.mark.parametrize(
    "make", [lambda: as_sc16(tone(0.5, 0)), lambda: (9e4 * N, blocks.float_to_int())]
)
def test_integers_that_could_be_floats_give_a_warning(make):
    with pytest.warns(RuntimeWarning, match='format="cs16"') as caught:
        testing.measure(*make())
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("size", [0, 1e-12, 1, 2**31])
def test_usual_floats_give_no_warning(size, recwarn):
    testing.measure(size * tone(1))
    assert not recwarn


FLOATS = {
    **{f"noise times {size:g}": size * NOISE for size in (1e-42, 1e-30, 1e-15, 1e9, 1e15, 1e30)},
    "zeros": 0 * NOISE,
    "whole numbers": np.round(3000 * NOISE),
    "powers": 1e-25 * abs(NOISE) ** 2,
    "negative": -1e12 * abs(NOISE),
    "sparse": 1e15 * (N % 999 == 0) + 1e-30,
    "a drop": NOISE * np.where(N % 100 < 50, 1e14, 1e-15),
    "a decay": np.exp(-(N % 500) / 4),
    "a slow decay": 0.98 ** (N % 4000),
    "a pole near 0.5": 0.5001 ** (N % 100),
    "a pole at 0.7071": 0.7071 ** (N % 200),
    "a slow tone that grows": np.geomspace(1e-12, 1e12, len(N)) * np.sin(2 * np.pi * N / len(N)),
    "I and Q of different sizes": -4e14 + 1e-14j * (1 + NOISE.real / 9),
    "narrow pulses": np.exp(-23.0 * (N % 8 - 4) ** 2),
    "a filter that blows up": (-1.0) ** N * np.geomspace(1e-38, 1e38, len(N)),
    "rounding errors": np.cos(np.pi / 2 * N) ** 2,
    "a leaky rectifier": np.where(NOISE.real > 0, 1, 1e-9) * NOISE.real,
    "NaN after a decay": np.where(N % 500 > 400, -np.nan, np.exp(-(N % 500) / 4)),
    "infinities": np.where(N % 2, -np.inf, NOISE.real),
}


@pytest.mark.filterwarnings("ignore:the peak is under -300 or over 200")
@pytest.mark.parametrize("name", FLOATS)
def test_floats_of_any_size_are_taken_as_they_are(name):
    x = FLOATS[name].astype(np.complex64 if np.iscomplexobj(FLOATS[name]) else np.float32)
    np.testing.assert_array_equal(testing.capture(graphs.source(x)), x)


def test_a_stated_float_format_is_believed():
    assert len(testing.capture(*as_sc16(tone(0.5)), format="f32")) == len(N)


@pytest.mark.parametrize(
    ("source", "given", "cause"),
    [
        (blocks.null_source(2), {}, "give their format"),
        (blocks.null_source(1), {"format": "cs16"}, "samples of 4 bytes, .* items of 1 bytes"),
        (blocks.null_source(4), {"format": "cs12"}, "format must be one of cf32"),
        (blocks.null_source(4), {"format": "cs16", "is_complex": False}, "contradicts"),
        (NOISE, {"format": "cs16"}, "leave out format"),
    ],
)
def test_a_format_that_does_not_fit(source, given, cause):
    with pytest.raises(ValueError, match=cause):
        testing.measure(source, samples=10, **given)
