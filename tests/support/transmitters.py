"""Seeded signals of transmitters, and plain float64 measurements of them."""

import numpy as np

LTE_RATE = 122.88e6
LTE_BAND = (0, 18e6)
LTE_SPACING = 20e6


def _qam(rng, size, side=8):
    return (2 * rng.integers(side, size=(*size, 2)) - side + 1) @ [1, 1j]


def _unit(x):
    return (x / np.sqrt(np.mean(np.abs(x) ** 2))).astype(np.complex64)


def _filtered(x, taps):
    size = 1 << (len(x) + len(taps)).bit_length()
    return np.fft.ifft(np.fft.fft(x, size) * np.fft.fft(taps, size))[len(taps) - 1 : len(x)]


def lte(symbols, seed=0, rate=LTE_RATE):
    """LTE-20 of unit power: 1200 carriers of 64-QAM, with a prefix and a channel filter."""
    bins = np.zeros((symbols, 8192), complex)
    bins[:, np.r_[-600:0, 1:601]] = _qam(np.random.default_rng(seed), (symbols, 1200))
    rows = np.fft.ifft(bins)
    taps = np.sinc(2 * 9.5e6 / LTE_RATE * np.arange(-255, 256)) * np.kaiser(511, 7)
    x = _filtered(np.hstack((rows[:, -576:], rows)).ravel(), taps)
    return _unit(x[:: round(LTE_RATE / rate)])


def shifted(x, cycles_per_sample):
    return (x * np.exp(2j * np.pi * cycles_per_sample * np.arange(len(x)))).astype(np.complex64)


def two_carriers(symbols, seed=0):
    lower, upper = (
        shifted(lte(symbols, seed + n), f / LTE_RATE) for n, f in enumerate((-20e6, 20e6))
    )
    return _unit(lower + upper)


def noise_in(count, center, width, seed=0):
    """Gaussian noise of unit power in a band, cut from a longer record. In cycles a sample."""
    rng, size = np.random.default_rng(seed), 1 << (count + count // 4).bit_length()
    inside = np.abs(np.fft.fftfreq(size) - center) < width / 2
    bins = np.zeros(size, complex)
    bins[inside] = rng.standard_normal((np.count_nonzero(inside), 2)) @ [1, 1j]
    return _unit(np.fft.ifft(bins)[:count])


def shaped_qam(symbols, samples_per_symbol, roll_off, seed=0):
    """64-QAM of unit power through a root raised cosine."""
    impulses = np.zeros(symbols * samples_per_symbol, complex)
    impulses[::samples_per_symbol] = _qam(np.random.default_rng(seed), (symbols,))
    f = np.abs(np.fft.fftfreq(len(impulses))) * samples_per_symbol
    response = np.cos(np.pi / 2 * np.clip((f - (1 - roll_off) / 2) / roll_off, 0, 1))
    return _unit(np.fft.ifft(np.fft.fft(impulses) * response))


def true_peak(x, margin=64):
    """The highest power at 16 points a sample, clear of the ends."""
    padded = np.pad(x.astype(complex), (0, (1 << len(x).bit_length()) - len(x)))
    spectrum, turn = np.fft.fft(padded), np.exp(2j * np.pi * np.fft.fftfreq(len(padded)) / 16)
    peak = 0
    for _ in range(16):
        peak = max(peak, np.abs(np.fft.ifft(spectrum)[margin : len(x) - margin]).max())
        spectrum *= turn
    return peak**2


def true_papr_db(x):
    return 10 * np.log10(true_peak(x) / np.mean(np.abs(x.astype(complex)) ** 2))


def burst_papr_db(x, beyond="constant"):
    """The true PAPR up to its ends, beyond which lie zeros, or with "edge" its last samples."""
    peak = true_peak(np.pad(x, 256, beyond), 255)
    return 10 * np.log10(peak / np.mean(np.abs(x.astype(complex)) ** 2))


def evm(reference, output):
    x, y = reference.astype(complex), output.astype(complex)
    return np.linalg.norm(y / (np.vdot(x, y) / np.vdot(x, x)) - x) / np.linalg.norm(x)


def power_in(x, center, width):
    """The power in a band of a steady signal, from one long window. In cycles a sample."""
    window = np.kaiser(len(x), 12)
    powers = np.abs(np.fft.fft(x * window)) ** 2 / (len(x) * np.sum(window**2))
    return powers[np.abs(np.fft.fftfreq(len(x)) - center) <= width / 2].sum()


def aclr_db(x, center, width, spacing):
    """The worse of the two sides."""
    worse = max(power_in(x, center + side * spacing, width) for side in (-1, 1))
    return 10 * np.log10(power_in(x, center, width) / worse)


def rapp(x, drive_db, smoothness=2):
    """The model amplifier, saturating at 1, for an input of this average power."""
    x = x.astype(complex) * 10 ** (drive_db / 20) / np.sqrt(np.mean(np.abs(x) ** 2))
    return x / (1 + np.abs(x) ** (2 * smoothness)) ** (1 / (2 * smoothness))
