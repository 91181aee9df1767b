"""A flowgraph test to copy. Run it with pytest, or with python3 alone."""

from gnuradio import analog, blocks, gr_unittest, papr


class TestTransmitter(gr_unittest.TestCase):
    def test_two_tones_peak_3_db_over_their_average(self):
        source = papr.multitone_source_c(tones=2, amplitudes=0.4)
        report = papr.testing.measure(source, samples=10 * 1024)
        papr.testing.assert_papr(report, 3.01)

    def test_the_back_off_leaves_headroom(self):
        source = analog.noise_source_c(analog.GR_GAUSSIAN, 1.0, seed=1)
        back_off = blocks.multiply_const_cc(10 ** (-15 / 20))
        report = papr.testing.measure(source, back_off, samples=200_000)
        papr.testing.assert_level(report, 0.001, 8.39, tolerance_db=0.2)
        papr.testing.assert_papr_below(report, 15)
        papr.testing.assert_no_clipping(report)


if __name__ == "__main__":
    gr_unittest.main()
