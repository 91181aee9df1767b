"""One short test for each of GNU Radio's own transmitters fails for each ordinary fault."""

import runpy

import numpy as np
import pytest
from gnuradio import analog, blocks, digital, filter, gr, papr

from support import ROOT
from support.reference import db, power

testing = papr.testing
EXAMPLE = runpy.run_path(str(ROOT / "examples" / "test_my_flowgraph.py"))
PAYLOAD = EXAMPLE["PAYLOAD"]


def qpsk_test(*faults, **settings):
    """It is the example, with its transmitter broken."""
    case = EXAMPLE["TestTransmitter"]()
    case.output = testing.capture(PAYLOAD, *EXAMPLE["transmitter"](**settings), *faults, skip=200)
    case.test_the_waveform_and_its_spectrum()
    case.test_the_power_and_the_headroom()


def gmsk_test(*faults, bt=0.35):
    output = testing.capture(
        PAYLOAD[:500], digital.gmsk_mod(8, bt), blocks.multiply_const_cc(0.25), *faults
    )
    steps = np.repeat(2.0 * np.unpackbits(PAYLOAD[:500].astype(np.uint8)) - 1, 8)
    gaussian = np.exp(-2 * (np.pi * 0.35 * np.arange(-16, 17) / 8) ** 2 / np.log(2))
    ideal = np.exp(0.5j * np.pi * np.cumsum(np.convolve(steps, gaussian / gaussian.sum())) / 8)
    testing.assert_evm_below(ideal, output, 0.01)
    testing.assert_average(output, db(0.25**2))
    testing.assert_papr(output, 0)
    testing.assert_aclr_above(output, (0, 1.5), 2, 40, sample_rate=8)


def ofdm_test(*faults, cutoff=0.12):
    def modulator():
        packets = blocks.stream_to_tagged_stream(1, 1, 100, "packet_length")
        return PAYLOAD, packets, digital.ofdm_tx(bps_payload=2)

    def taps(cutoff):
        return filter.firdes.low_pass(0.08, 1, cutoff, 0.02)

    output = testing.capture(*modulator(), filter.interp_fir_filter_ccf(4, taps(cutoff)), *faults)
    ideal = np.convolve(np.kron(testing.capture(*modulator()), [1, 0, 0, 0]), taps(0.12))
    testing.assert_evm_below(ideal, output, 0.01)
    testing.assert_average(output, db(power(ideal).mean()))
    testing.assert_peak_below(output, -1)
    testing.assert_aclr_above(output, (0, 0.22), 0.25, 50, sample_rate=1)


class Clipper(gr.hier_block2):
    def __init__(self, level):
        super().__init__("clipper", gr.io_signature(1, 1, 8), gr.io_signature(1, 1, 8))
        split, join = blocks.complex_to_float(), blocks.float_to_complex()
        self.connect(self, split)
        for part in range(2):
            self.connect((split, part), analog.rail_ff(-level, level), (join, part))
        self.connect(join, self)


FAULTS = {
    "muted": (lambda: [blocks.multiply_const_cc(0)], "the output is silent"),
    "6 dB too loud": (lambda: [blocks.multiply_const_cc(2)], r"average power .*6\.0\d dB too high"),
    "clipped": (lambda: [Clipper(0.22)], "I or Q is at its limit .* clipping"),
    "a DC offset": (lambda: [blocks.add_const_cc(0.01)], "without the DC offset, the EVM is 0"),
    "only I": (lambda: [blocks.complex_to_real(), blocks.float_to_complex()], "Q is 0 in all"),
    "I and Q swapped": (lambda: [blocks.conjugate_cc()], "I and Q swapped"),
    "off frequency": (lambda: [blocks.rotator_cc(2e-3 * np.pi)], r"frequency offset of 0\.001 "),
}
each_transmitter = pytest.mark.parametrize("test", [ofdm_test, gmsk_test, qpsk_test])


@each_transmitter
def test_a_good_transmitter_passes_at_any_delay_and_phase(test):
    test()
    test(blocks.delay(8, 7), blocks.multiply_const_cc(1j), blocks.skiphead(8, 7))


@each_transmitter
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_fails_with_its_cause(test, fault):
    make, cause = FAULTS[fault]
    with pytest.raises(AssertionError, match=cause):
        test(*make())


@pytest.mark.parametrize(
    ("test", "setting"),
    [
        (ofdm_test, {"cutoff": 0.1}),
        (ofdm_test, {"cutoff": 0.2}),
        (gmsk_test, {"bt": 0.3}),
        (gmsk_test, {"bt": 0.5}),
        (qpsk_test, {"roll_off": 0.2}),
        (qpsk_test, {"roll_off": 0.5}),
        (qpsk_test, {"roll_off": 1}),
    ],
)
def test_a_wrong_filter_fails_with_its_cause(test, setting):
    with pytest.raises(AssertionError, match="check the filters"):
        test(**setting)
