"""Seeded test signals, and Hypothesis strategies for them."""

import numpy as np
from hypothesis import strategies as st

from .public_recordings import recording


def noise(count, seed=0, real=False):
    """Gaussian noise of unit power."""
    rng = np.random.default_rng(seed)
    if real:
        return rng.standard_normal(count).astype(np.float32)
    return (rng.standard_normal(2 * count) / np.sqrt(2)).astype(np.float32).view(np.complex64)


def band_limited(count, band=0.8, seed=0, real=False):
    """One period of noise that fills this share of the band."""
    spectrum = np.fft.fft(noise(count, seed, real))
    x = np.fft.ifft(spectrum * (np.abs(np.fft.fftfreq(count)) <= band / 2)) / np.sqrt(band)
    return x.real.astype(np.float32) if real else x.astype(np.complex64)


def tone(count, cycles_per_sample=1 / 64):
    return np.exp(2j * np.pi * cycles_per_sample * np.arange(count)).astype(np.complex64)


def stretches(plan, seed=0, real=False):
    """Return noise by a list of (length, dBFS or None for zeros, is a burst), and the bursts."""
    lengths, levels, is_burst = zip(*plan, strict=True)
    gains = np.repeat([0 if level is None else 10 ** (level / 20) for level in levels], lengths)
    edges = np.flatnonzero(np.diff(np.repeat(is_burst, lengths), prepend=False, append=False))
    return noise(sum(lengths), seed, real) * gains.astype(np.float32), edges.reshape(-1, 2)


RATE = 2.4e6


def tone_at(hz, count):
    return np.exp(2j * np.pi * hz / RATE * np.arange(count))


def noise_in(band, count, seed=0):
    """One period of noise of unit power, which fills the band and nothing else."""
    inside = np.abs(np.fft.fftfreq(count, 1 / RATE) - band[0]) <= band[1] / 2
    return np.fft.ifft(np.fft.fft(noise(count, seed)) * inside) / np.sqrt(inside.mean())


def audio(count, low=300, high=2700, rate=48e3, seed=0):
    """One period of real noise at -20 dBFS, between two frequencies."""
    hz = np.fft.rfftfreq(count, 1 / rate)
    x = np.fft.irfft(np.fft.rfft(noise(count, seed, True)) * ((low <= hz) & (hz <= high)), count)
    return (0.1 * x / x.std()).astype(np.float32)


def crowded(count, band, kind="noise", real=False):
    """Return a signal, alone and beside a DC spike and neighbours 40 dB stronger."""
    center, width = band
    wanted = noise_in(band, count)
    if kind == "fm":
        wanted = tone_at(center, count) * np.exp(2j * tone_at(width / 40, count).real)
    others = noise_in((center + 1.1 * width, width), count, 1) + tone_at(
        center - 0.6 * width, count
    )
    wanted, x = 0.002 * wanted, 0.002 * wanted + 0.2 * others + 0.1
    return (wanted.real, x.real.astype("f4")) if real else (wanted, x.astype("c8"))


def ofdm_symbols(count, carriers, seed=0):
    """Rows of QPSK OFDM symbols of unit power, at the Nyquist rate."""
    qpsk = 1j ** np.random.default_rng(seed).integers(4, size=(count, carriers))
    return (np.fft.ifft(qpsk) * np.sqrt(carriers)).astype(np.complex64)


def bursts(starts, length, total, over_noise_db=25, seed=0):
    """Return Gaussian bursts of unit power in noise, and a mask of their samples."""
    inside = np.zeros(total, bool)
    for start in starts:
        inside[start : start + length] = True
    gain = np.where(inside, 1, 10 ** (-over_noise_db / 20)).astype(np.float32)
    return noise(total, seed) * gain, inside


def recorded(name):
    raw = recording(name).read_bytes()
    rails = {
        "cf32": lambda: np.frombuffer(raw, "<f4"),
        "cs16": lambda: np.frombuffer(raw, "<i2") / 32768,
        "cs8": lambda: np.frombuffer(raw, "i1") / 128,
        "cu8": lambda: (np.frombuffer(raw, "u1") - 127.4) / 128,
    }[name.split(".")[1]]()
    return rails.astype(np.float32).view(np.complex64)


@st.composite
def stepped_signals(draw, max_stretch=400, invalid=True):
    """Stretches of noise, ramps, constants and silence at any level, with invalid samples."""
    real = draw(st.booleans())
    pieces = []
    for seed in draw(st.lists(st.integers(0, 1000), min_size=1, max_size=5)):
        count = draw(st.integers(1, max_stretch))
        shape = draw(st.sampled_from(["noise", "noise", "ramp", "constant", "silence"]))
        piece = noise(count, seed, real)
        if shape != "noise":
            piece[:] = {"ramp": np.linspace(2, 1, count), "constant": 1.1, "silence": 0}[shape]
        pieces.append(piece * np.float32(10.0 ** draw(st.integers(-13, 14))))
    x = np.concatenate(pieces)
    if invalid:
        for index in draw(st.lists(st.integers(0, len(x) - 1), max_size=2)):
            x[index] = draw(st.sampled_from([np.nan, np.inf, -np.inf, 1e16, 3e38]))
    return x


cuts = st.lists(st.integers(0, 2000), max_size=6).map(sorted)
