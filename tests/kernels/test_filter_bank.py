"""The filters that share a forward FFT, against a plain convolution."""

import numpy as np
import pytest
from gnuradio.papr.kernels.backends import kernels

from support import signals

SIZE, OVERLAP, FRAMES = 96, 12, 4


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("first_bin", [-48, 0, 301])
@pytest.mark.parametrize(("step", "start"), [(1, 0), (3, -20), (4, 7), (1, 1000)])
def test_it_gives_the_convolution_at_each_step(target, step, start, first_bin, real):
    x, taps = signals.noise(300, real=real), signals.noise(OVERLAP + 1, 1, real)
    bank = kernels(target).FilterBank(SIZE, OVERLAP, SIZE // step)
    bank.transform(x, start, spectra := np.empty((FRAMES, SIZE), np.complex64))
    response = np.roll(np.fft.fft(taps, SIZE) / SIZE, -first_bin).astype(np.complex64)
    out = np.empty(FRAMES * (SIZE - OVERLAP) // step - 5, x.dtype)
    bank.run(spectra, response, first_bin, out)
    exact = np.convolve(np.pad(x.astype(complex), 2000), taps)[2000 + start + OVERLAP :: step]
    np.testing.assert_allclose(out, exact[: len(out)], atol=1e-5)


def test_a_higher_rate_interpolates(target):
    bank, turn = kernels(target).FilterBank(SIZE, OVERLAP, 4 * SIZE), 2j * np.pi * 70 / SIZE
    x = np.exp(turn * np.arange(SIZE)).astype(np.complex64)
    bank.transform(x, 0, spectra := np.empty((1, SIZE), np.complex64))
    out = np.empty(4 * (SIZE - OVERLAP), np.complex64)
    bank.run(spectra, np.full(10, 1 / SIZE, np.complex64), 65, out)
    np.testing.assert_allclose(out, np.exp(turn * (OVERLAP + np.arange(len(out)) / 4)), atol=1e-5)
