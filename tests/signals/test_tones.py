"""The multitone source, the meters and papr.theory, against published values."""

import numpy as np
import pytest
from gnuradio import blocks, gr, papr
from gnuradio.papr.signals.multitone import Multitone

from support import graphs, reference
from support.reference import assert_db

theory = papr.theory
PERIOD = 1 << 15

# The source's arguments, the formula, and the PAPR of the real signal and the complex envelope.
TONE_ROWS = [
    ({"tones": 1}, lambda real: theory.tones_papr_db(1, real=real), 3.0103, 0),
    *[
        ({"frequencies": [1, m]}, lambda real: theory.two_tone_papr_db(real=real), 6.0206, 3.0103)
        for m in (2, 3, 17)
    ],
    ({"amplitudes": [2, 1]}, lambda real: theory.two_tone_papr_db(2, 1, real=real), 5.5630, 2.5527),
    (
        {"amplitudes": [100, 1]},
        lambda real: theory.two_tone_papr_db(100, 1, real=real),
        3.0963,
        0.0860,
    ),
    ({"tones": 64}, lambda real: theory.tones_papr_db(64, real=real), 21.0721, 18.0618),
    ({"tones": 128, "phases": "newman"}, None, 4.6044, 2.5983),
    ({"tones": 128, "phases": "rudin_shapiro"}, None, 6.0206, 3.0103),
]


def samples_of(source, count, real=False):
    graph, sink = gr.top_block(), blocks.vector_sink_f() if real else blocks.vector_sink_c()
    graph.connect(source, blocks.head(4 if real else 8, count), sink)
    graphs.run(graph)
    return np.array(sink.data())


@pytest.mark.parametrize(("arguments", "formula", "real_db", "complex_db"), TONE_ROWS)
@pytest.mark.parametrize("real", [True, False])
def test_source_meter_and_formula_agree(backend, arguments, formula, real_db, complex_db, real):
    kind, expected = (np.float32(0), real_db) if real else (np.complex64(0), complex_db)
    graph, head = gr.top_block(), blocks.head(kind.itemsize, 2 * PERIOD)
    graph.connect(graphs.block_for(kind, "multitone_source", PERIOD, spacing=1, **arguments), head)
    sinks = []
    for name in ("meter", "frame_meter"):
        sinks.append(blocks.vector_sink_f())
        graph.connect(head, graphs.block_for(kind, name, PERIOD, backend=backend), sinks[-1])
    graph.connect(head, analyzer := graphs.block_for(kind, "analyzer", backend=backend))
    graphs.run(graph)
    assert_db([*sinks[0].data()[PERIOD:], *sinks[1].data(), analyzer.report().papr_db], expected)
    if formula:
        assert_db(formula(real), expected, 0.0001)


def test_given_frequencies_amplitudes_and_phases():
    settings = {"frequencies": [-123.4, 0, 400], "amplitudes": [1, 0.5, 2], "phases": [0.1, 2, -1]}
    t = np.arange(100_000) / 1000
    expected = sum(
        a * np.exp(2j * np.pi * f * t + 1j * p) for f, a, p in zip(*settings.values(), strict=True)
    )
    assert np.allclose(
        samples_of(papr.multitone_source_c(1000, **settings), len(t)), expected, atol=1e-6
    )


def test_random_phases_follow_the_seed():
    first, again, other = (
        samples_of(papr.multitone_source_c(tones=64, phases="random", seed=seed), 1024)
        for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)
    assert_db(reference.whole(first)[2], 18.0618)


def test_phases_do_not_drift():
    tones = Multitone(3e6, 3, 1e3, None, 1.0, "in_step", 0)
    phases = 2j * np.pi * np.outer(np.arange(5000), [1, 2, 3]) / 3000
    assert np.allclose(tones.samples(3000 * 10**15, 5000), np.exp(phases).sum(axis=1), atol=1e-9)


def test_set_tones_changes_all_or_nothing():
    source = papr.multitone_source_c(tones=2, amplitudes=[1, 1])
    with pytest.raises(ValueError, match="amplitudes must be 4"):
        source.set_tones(tones=4)
    with pytest.raises(TypeError, match="colour"):
        source.set_tones(colour=4)
    source.set_tones(amplitudes=[2, 1])
    assert_db(reference.whole(samples_of(source, 1024))[0], 2.5527)


@pytest.mark.parametrize(
    "bad",
    [
        {"tones": 0},
        {"tones": 5000},
        {"spacing": 0.3},
        {"frequencies": [0.6]},
        {"frequencies": []},
        {"amplitudes": [1]},
        {"amplitudes": np.nan},
        {"amplitudes": 1e20},
        {"phases": "odd"},
        {"sample_rate": 0},
    ],
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(ValueError, match=f"{next(iter(bad))} must"):
        papr.multitone_source_c(**bad)


@pytest.mark.parametrize(
    ("real", "levels"),
    [
        (False, [3.622, 6.632, 8.393, 9.643, 10.612, 11.404]),
        (True, [4.323, 8.218, 10.345, 11.800, 12.903, 13.789]),
    ],
)
def test_gaussian_theory(real, levels):
    probabilities = 10.0 ** -np.arange(1, 7)
    assert_db([theory.gaussian_level_db(p, real=real) for p in probabilities], levels)
    assert np.allclose(theory.gaussian_ccdf(levels, real=real), probabilities, rtol=0.002, atol=0)


@pytest.mark.parametrize(
    ("oversampled", "levels"), [(False, [10.44, 10.95, 11.41]), (True, [10.83, 11.30, 11.72])]
)
def test_ofdm_theory(oversampled, levels):
    for carriers, level in zip((64, 256, 1024), levels, strict=True):
        assert_db(theory.ofdm_level_db(0.001, carriers, oversampled=oversampled), level, 0.005)
        assert theory.ofdm_ccdf(level, carriers, oversampled=oversampled) == pytest.approx(
            0.001, rel=0.02
        )


def test_other_closed_forms():
    assert_db(
        [theory.qam_papr_db(m) for m in (4, 16, 64, 256)], [0, 2.5527, 3.6798, 4.2276], 0.0001
    )
    assert_db(theory.gaussian_mean_papr_db(1024), 8.756)
    assert_db(
        theory.gaussian_mean_papr_db(50_000), reference.db(np.sum(1 / np.arange(1, 50_001))), 1e-6
    )
    with pytest.raises(ValueError, match="order must be a square"):
        theory.qam_papr_db(32)
    with pytest.raises(ValueError, match="must not both be 0"):
        theory.two_tone_papr_db(0, 0)
