"""papr.compare on amplifier benches: power sweeps, pulses, ramps and a known delay."""

import numpy as np
import pytest
from gnuradio import papr

from support import bench, sweeps
from support import transmitters as tx
from support.reference import assert_db, db
from support.sweeps import amplified, captured, pulses, stepped

P1DB = sweeps.p1db_db()
LEVELS = np.arange(-30, 7, 2)
PIECE = tx.noise_in(4096, 0, 0.2)


def tone(count, cycles=0.05):
    return np.exp(2j * np.pi * cycles * np.arange(count))


STEPS = stepped(tone, LEVELS, 3000)
BENCHES = {
    "a tone in steps": (STEPS, P1DB),
    "two tones": (stepped(lambda n: np.cos(0.06 * np.arange(n)) + 0j, LEVELS, 4000), P1DB),
    "a repeated piece": (stepped(lambda n: np.resize(PIECE, n), np.arange(-21, -1), 4096), P1DB),
    "long pulses": (1.5 * pulses(5, 2000, 10_000, 50) + 0j, P1DB),
    "pulses with steep edges": (1.5 * pulses(20, 100, 1000, 5) + 0j, None),
    "pulses on a tone": (pulses(5, 1000, 10_000, 20) * tone(50_000), P1DB),
    "a thousand pulses": (1.5 * pulses(1000, 50, 400, 5) + 0j, None),
}


def assert_right(found, x, y, delay, within=0.1):
    gain_db, evm = sweeps.figures(x, y, delay)
    assert found.delay == pytest.approx(delay, abs=within)
    assert_db(found.gain_db, gain_db, 0.02)
    assert found.evm == pytest.approx(evm, abs=0.001)


@pytest.mark.parametrize("degrees", [0, 28])
@pytest.mark.parametrize("name", BENCHES)
def test_with_no_settings(name, degrees):
    x, p1db_db = BENCHES[name]
    found = papr.compare(x, y := captured(amplified(x, 2, degrees)))
    assert_right(found, x, y, 500)
    assert (found.frequency_offset, found.clock_offset_ppm) == (0, 0)
    assert found.p1db_db == (p1db_db and pytest.approx(p1db_db, abs=0.05))


@pytest.mark.filterwarnings("ignore:noise in the idle time")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("capture", ["whole", "cut short"])
@pytest.mark.parametrize("kind", sweeps.KINDS)
def test_seeded_benches(kind, capture, seed):
    made = sweeps.bench(kind, capture, seed)
    assert_right(found := papr.compare(made.x, made.y), made.x, made.y, made.delay, 0.5)
    assert found.p1db_db is None or abs(found.p1db_db - made.p1db_db) < 0.2


@pytest.mark.parametrize("delay", [4321, -1700])
def test_a_capture_of_a_sweep_that_runs_in_a_loop(delay):
    y = captured(np.roll(amplified(STEPS), delay), 0, 0)
    assert_right(papr.compare(STEPS, y), STEPS, y, delay)


@pytest.mark.parametrize("name", ["a tone in steps", "a repeated piece", "pulses on a tone"])
@pytest.mark.parametrize(("frequency", "swapped"), [(3e-6, False), (0.01, True)])
def test_am_pm_is_told_from_a_frequency_offset(name, frequency, swapped):
    x = BENCHES[name][0]
    y = captured(amplified(x, 2, 20))
    found = papr.compare(x, bench.received(y, 0, 0, frequency, 1, swapped))
    assert_right(found, x, y, 500)
    assert (found.is_inverted, found.frequency_offset) == (
        swapped,
        pytest.approx(frequency, abs=2e-8),
    )


def test_real_samples_of_a_sweep():
    y = captured(amplified(STEPS)).real
    assert_right(papr.compare(STEPS.real, y), STEPS.real, y, 500)


def test_long_steps_give_no_false_offsets():
    x = stepped(tone, LEVELS[::3], 70_000)
    found = papr.compare(x, y := captured(amplified(x, 2, 10)))
    assert_right(found, x, y, 500)
    assert (found.frequency_offset, found.clock_offset_ppm) == (0, 0)


def test_the_ringing_of_pulses_is_no_small_signal():
    x = 2.5 * pulses(20, 100, 500, 3) + 0j
    assert papr.compare(x, bench.received(captured(amplified(x)), 0.4)).p1db_db is None


@pytest.mark.parametrize("degrees", [3, 28])
def test_a_ramp_needs_the_delay(degrees):
    x = np.linspace(0, 1.2, 50_000) * tone(50_000)
    y = captured(amplified(x, 2, degrees))
    with pytest.warns(
        RuntimeWarning, match=r"several delays fit.*give delay \(--delay\)"
    ) as caught:
        papr.compare(x, y)
    assert len(caught) == 1
    assert_right(found := papr.compare(x, y, delay=500), x, y, 500, 0)
    assert_db(found.p1db_db, P1DB, 0.05)


def test_so_does_an_output_that_shows_neither_end_of_a_sweep():
    y = captured(amplified(STEPS)[10_000:-9000], 0, 0)
    with pytest.warns(RuntimeWarning, match="several delays fit"):
        papr.compare(STEPS, y)
    assert_right(papr.compare(STEPS, y, delay=-10_000), STEPS, y, -10_000, 0)


@pytest.mark.filterwarnings("ignore:the frequency response")
def test_a_known_delay_turns_off_the_search_and_the_tracking():
    x = tx.noise_in(20_000, 0, 0.2)
    assert papr.compare(x, bench.received(x, 7.25), delay=7.25).evm < 1e-3
    late = papr.compare(x, x, delay=0.05).evm  # The slope of flat noise is width * pi / sqrt(3).
    assert late == pytest.approx(0.05 * 0.2 * np.pi / 3**0.5, rel=0.03)
    with pytest.warns(RuntimeWarning, match="phase drifts"):
        found = papr.compare(x, y := x * tone(len(x), 2e-6), delay=0)
    assert (found.frequency_offset, found.evm) == (0, pytest.approx(tx.evm(x, y), abs=0.001))
    assert papr.compare(tone(1000), 2 * tone(1003)[3:], delay=-3).phase == pytest.approx(
        0, abs=1e-4
    )


@pytest.mark.filterwarnings("ignore:the frequency response")
@pytest.mark.parametrize(
    ("delay", "text"),
    [
        (None, r"do not match at any delay.*give delay \(--delay\)"),
        (3, "do not match at a delay of 3 samples"),
        (1e6, "do not overlap"),
        (np.nan, "delay must be"),
        (1e12, "delay must be"),
    ],
)
def test_each_error_names_the_delay(delay, text):
    with pytest.raises(ValueError, match=text):
        papr.compare(PIECE, tx.noise_in(4096, 0, 0.2, 1), delay=delay)


@pytest.mark.parametrize("equalize", [False, True])
@pytest.mark.parametrize("width", [0.2, 0.6])
def test_the_compression_point_does_not_depend_on_the_band(width, equalize):
    x = 0.35 * tx.noise_in(100_000, 0, 0.2)
    y = bench.received(3 * captured(amplified(x)), 0, 20, 0.01)
    found = papr.compare(x, y, (0, width), 1, equalize=equalize)
    assert_db(found.p1db_db, P1DB + db(9), 0.05)
