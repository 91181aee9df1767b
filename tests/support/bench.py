"""An amplifier between two radios, simulated in float64."""

import numpy as np

from . import transmitters as tx


def received(x, delay=0.0, ppm=0.0, frequency=0.0, ratio=1.0, swapped=False):
    """Return the samples of a receiver at `ratio` times the rate. Frequency is in cycles a sample.

    x is raised to 16 times its rate by one FFT, and read between those points by a cubic.
    """
    size = 1 << (len(x) + 1000).bit_length()
    bins = np.fft.fft(x, size)
    bins[np.abs(np.fft.fftfreq(size)) > ratio / 2] = 0
    dense = 16 * np.fft.ifft(np.insert(bins, size // 2, np.zeros(15 * size)))
    samples = np.arange(int(delay + len(x) * ratio * (1 + 1e-6 * ppm)))
    places = 16 * (samples - delay) / (ratio * (1 + 1e-6 * ppm))
    whole = np.floor(places).astype(int)
    y = 0
    for node in range(-1, 3):
        others = [(places - whole - k) / (node - k) for k in range(-1, 3) if k != node]
        y = y + dense.take(whole + node, mode="wrap") * np.prod(others, axis=0)
    y = np.where(places > -8000, y, 0) * np.exp(2j * np.pi * frequency * samples)
    if not np.iscomplexobj(x):
        return y.real.astype(np.float32)
    return (1j * y.conj() if swapped else y).astype(np.complex64)


def _bursts(count):
    on = np.sin(np.pi * (np.arange(count) % 9973 / 2500).clip(0, 1)) ** 0.25
    return tx.noise_in(count, 0, 0.2, 2) * on * (on > 0.01)


SIGNALS = {
    "OFDM": lambda count: tx.lte(count // 8768 + 2)[:count],
    "QAM": lambda count: tx.shaped_qam(count // 4, 4, 0.35),
    "bursts": _bursts,
    "constant envelope": lambda count: np.exp(0.2j * np.cumsum(tx.noise_in(count, 0, 0.1).real)),
    "loop": lambda count: np.resize(
        np.fft.ifft(np.fft.fft(tx.noise_in(4096, 0, 1)) * (np.abs(np.fft.fftfreq(4096)) < 0.1)),
        count,
    ),
}
