"""The test of a QPSK transmitter, to copy. Run it with pytest, or with python3 alone."""

import numpy as np
from gnuradio import blocks, digital, gr_unittest, papr
from gnuradio.filter import firdes

SAMPLE_RATE, SYMBOL_RATE, SAMPLES_PER_SYMBOL = 1e6, 250e3, 4
POINTS = np.array([1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j]) / np.sqrt(2)
PAYLOAD = np.random.default_rng(1).integers(256, size=2000)


def transmitter(roll_off=0.35):
    """Return the blocks under test, from bytes to samples. Put your own here."""
    qpsk = digital.constellation_calcdist(POINTS.tolist(), [], 4, 1)
    modulator = digital.generic_mod(qpsk, False, SAMPLES_PER_SYMBOL, excess_bw=roll_off)
    return [modulator, blocks.multiply_const_cc(0.25)]


def ideal_waveform():
    """The reference shares no block with the transmitter. Its delay and gain do not matter."""
    pairs_of_bits = (PAYLOAD[:, np.newaxis] >> [6, 4, 2, 0]) & 3
    pulses = np.zeros(pairs_of_bits.size * SAMPLES_PER_SYMBOL, complex)
    pulses[::SAMPLES_PER_SYMBOL] = POINTS[pairs_of_bits.ravel()]
    return np.convolve(pulses, firdes.root_raised_cosine(1, SAMPLE_RATE, SYMBOL_RATE, 0.35, 101))


class TestTransmitter(gr_unittest.TestCase):
    def setUp(self):
        self.output = papr.testing.capture(PAYLOAD, *transmitter(), skip=200)

    def test_the_waveform_and_its_spectrum(self):
        papr.testing.assert_evm_below(ideal_waveform(), self.output, 0.01)
        channel, spacing = (0, 300e3), 350e3
        papr.testing.assert_aclr_above(self.output, channel, spacing, 50, sample_rate=SAMPLE_RATE)

    def test_the_power_and_the_headroom(self):
        papr.testing.assert_average(self.output, -12.04)
        papr.testing.assert_peak_below(self.output, -7.5)


if __name__ == "__main__":
    gr_unittest.main()
