"""Seeded power sweeps and pulse trains through an amplifier, with their figures in float64."""

from dataclasses import dataclass

import numpy as np

from . import transmitters as tx

KINDS = "tone", "two tones", "repeated", "pulses"
CAPTURES = "whole", "cut short", "late", "loop"
"""The output has all of the signal; is as long as the reference; misses its start; or is cyclic."""


def amplified(x, smoothness=2, degrees=0):
    """Rapp's model, saturating at 1. The phase turns by up to so many degrees."""
    power = np.abs(x) ** 2
    gain = (1 + power**smoothness) ** (-0.5 / smoothness)
    return x * gain * np.exp(1j * np.radians(degrees) * power / (1 + power))


def p1db_db(smoothness=2):
    return 10 / smoothness * np.log10(10 ** (smoothness / 10) - 1) - 1


def stepped(piece_of, levels_db, length):
    levels = np.repeat(10 ** (np.asarray(levels_db) / 20), length)
    return levels * piece_of(len(levels))


def pulses(count, length, period, edge):
    times = np.arange(count * period) % period
    return np.clip(np.minimum(times + 1, length - times) / edge, 0, 1)


def captured(y, lead=500, tail=700, noise_db=-60, seed=0):
    y = np.pad(y, (lead, tail))
    return y + 10 ** (noise_db / 20) * tx.noise_in(len(y), 0, 1, seed + 1000)


def figures(x, y, delay):
    """Return the gain in dB and the EVM of the overlap, less 32 samples at each end."""
    x, y = x[max(0, -delay) :], y[max(0, delay) :]
    x, y = (z[32 : min(len(x), len(y)) - 32].astype(complex) for z in (x, y))
    return 20 * np.log10(abs(np.vdot(x, y) / np.vdot(x, x))), tx.evm(x, y)


@dataclass
class Bench:
    x: np.ndarray
    y: np.ndarray
    delay: int
    p1db_db: float


def _reference(kind, rng):
    hz = rng.choice([0, rng.uniform(-0.2, 0.2)])

    def tone(count):
        return np.exp(2j * np.pi * hz * np.arange(count))

    if kind == "pulses":
        length = int(10 ** rng.uniform(1.7, 3.5))
        period, edge = int(length * rng.uniform(2, 12)), max(1, int(length * rng.uniform(0, 0.08)))
        train = pulses(rng.integers(3, 25), length, period, edge)
        return rng.uniform(0.7, 2.5) * train * tone(len(train))
    levels = np.arange(rng.uniform(-2, 9), rng.uniform(-35, -18), -rng.choice([0.5, 1, 2, 3]))
    levels = [levels[::-1], levels[::-1], levels, np.r_[levels[::-1], levels[1:]]][rng.integers(4)]
    length = int(rng.uniform(500, 5000))
    if kind == "tone":
        return stepped(tone, levels, length)
    if kind == "two tones":
        beat = rng.choice([0.01, 0.025, rng.uniform(0.003, 0.03)])
        return stepped(lambda n: tone(n) * np.cos(2 * np.pi * beat * np.arange(n)), levels, length)
    piece = tx.noise_in(length, 0, rng.uniform(0.05, 0.3), rng.integers(1000))
    return stepped(lambda n: np.resize(piece, n), levels - 6, length)


def bench(kind, capture, seed):
    rng = np.random.default_rng([KINDS.index(kind), seed])
    x, smoothness = _reference(kind, rng), rng.choice([1, 2, 2, 3, 10])
    y = amplified(x, smoothness, rng.choice([0, rng.uniform(-30, 30)])) * np.exp(
        1j * rng.uniform(0, 6)
    )
    delay, tail = int(min(10 ** rng.uniform(0, 4), len(x) / 5)), int(10 ** rng.uniform(0, 4))
    noise = {"noise_db": rng.uniform(-75, -40), "seed": seed}
    if capture == "loop":
        y = captured(np.roll(y, delay), 0, 0, **noise)
    elif capture == "late":
        y, delay = captured(y[delay:], 0, tail, **noise), -delay
    else:
        y = captured(y, delay, tail, **noise)[: len(x) if capture == "cut short" else None]
    return Bench(x, y, delay, p1db_db(smoothness))
