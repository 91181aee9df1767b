"""What a test has at hand: arrays, vector sinks, ports, PDUs and flowgraphs of its own."""

import gc

import numpy as np
import pmt
import pytest
from gnuradio import blocks, digital, gr, papr, pdu

from support import graphs, signals
from support.reference import assert_db, db

testing = papr.testing
X = signals.noise(1000)
CODES = np.array([16384, 0, 0, -16384] * 50, np.int16)


def filled(sink, source):
    graph = gr.top_block()
    graph.connect(source, sink)
    graphs.run(graph)
    return sink


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: [X], X),
        (lambda: [X[:0]], []),
        (lambda: [X.astype(complex)[::2], blocks.multiply_const_cc(2)], 2 * X[::2]),
        (lambda: [(1, 0, 300), blocks.multiply_const_ff(2)], [2, 0, 600]),
        (lambda: [(1, 0, 300), blocks.multiply_const_cc(2j)], [2j, 0, 600j]),
        (lambda: [X.real, blocks.multiply_const_cc(2j)], 2j * X.real),
        (lambda: [[1, 255, -2], blocks.char_to_float()], [1, -1, -2]),
        (lambda: [np.array([1, 100], np.int32), blocks.char_to_float()], [1, 100]),
        (lambda: [np.array([1, -7], np.int32), blocks.int_to_float()], [1, -7]),
        (lambda: [b"\x01\xff", blocks.uchar_to_float()], [1, 255]),
        (lambda: [CODES], CODES / 32768),
        (lambda: [CODES, blocks.short_to_float()], CODES),
        (lambda: [X.reshape(-1, 10), blocks.vector_to_stream(8, 10)], X),
        (lambda: [filled(blocks.vector_sink_c(), graphs.source(X)), blocks.copy(8)], X),
    ],
)
def test_an_array_starts_a_chain(make, expected):
    np.testing.assert_array_equal(testing.capture(*make()), expected)


def test_a_vector_sink_is_a_signal():
    sink = filled(blocks.vector_sink_f(), graphs.source([0.1, 0, 0, 0] * 100))
    testing.assert_papr(sink, db(4))
    testing.assert_evm_below([1.0, 0, 0, 0] * 100, sink, 1e-4)
    with pytest.raises(AssertionError, match=r"-20\.0000 dBFS"):
        testing.assert_peak_below(sink, -21)
    with pytest.raises(AssertionError, match="check that the flowgraph has run"):
        testing.assert_papr(blocks.vector_sink_c(), 0)


def test_a_sink_of_integers_needs_its_format():
    sink = filled(blocks.vector_sink_s(), blocks.vector_source_s(CODES.tolist()))
    for refusing in testing.measure, testing.assert_no_clipping:
        with pytest.raises(TypeError, match=r'capture\(sink, format="cs16"\)'):
            refusing(sink)
    for given in sink, CODES, CODES.reshape(-1, 2), CODES.tolist():
        assert testing.capture(given, format="cs16").tolist() == [0.5, -0.5j] * 50


def test_a_pair_chooses_an_output_at_any_place():
    np.testing.assert_array_equal(testing.capture(X, (blocks.complex_to_float(), 1)), X.imag)
    chain = graphs.source(X, repeat=True), (blocks.complex_to_float(), 1), blocks.abs_ff(1)
    np.testing.assert_array_equal(testing.capture(*chain, samples=1000), abs(X.imag))
    every_third = testing.capture(X[:999], (blocks.deinterleave(8), 2), blocks.copy(8))
    np.testing.assert_array_equal(every_third, X[2::3])


@pytest.mark.parametrize(
    ("make", "cure"),
    [
        (lambda: [gr.top_block()], r"Connect a blocks\.vector_sink_c\(\) inside it"),
        (lambda: [[graphs.source(X), blocks.copy(8)]], r"write \*chain"),
        (lambda: [blocks.multiply_const_cc(2)], "start with a source or an array"),
        (lambda: [X, X], "Only its first link may be an array"),
        (lambda: [X, graphs.source(X)], "can only start the chain"),
        (lambda: [X, blocks.vector_sink_c()], "Leave out a sink"),
        (lambda: [X, (blocks.add_cc(), 1), blocks.copy(8)], "no output 1: .* feeds input 0"),
        (lambda: [X.real, blocks.magphase_to_complex()], "needs 2 inputs"),
        (lambda: [X, blocks.copy(8), blocks.abs_ff(1)], "8 bytes, but abs_blk takes items of 4"),
        (lambda: [X, blocks.multiply_const_ff(2)], r"as in x\.real"),
        (lambda: [X, blocks.conjugate_cc], "must hold GNU Radio blocks, not <class"),
        (lambda: [CODES, blocks.interleaved_short_to_complex(True)], r"reshape\(-1, length\)"),
        (lambda: [[1, 256], blocks.char_to_float()], "do not fit 8 bits"),
    ],
)
def test_a_wrong_chain_is_told_what_to_write(make, cure):
    with pytest.raises((TypeError, ValueError), match=cure):
        testing.measure(*make())


@pytest.mark.parametrize(
    ("make", "cure"),
    [
        (gr.top_block, "vector_sink_c"),
        (papr.analyzer_c, r"pass its report\(\)"),
        (digital.gmsk_mod, r"pass testing\.capture"),
    ],
)
def test_a_wrong_signal_is_told_what_to_write(make, cure):
    with pytest.raises(TypeError, match=cure):
        testing.assert_papr(make(), 0)


def test_the_capture_of_an_endless_source_does_not_fill_the_memory():
    with pytest.raises(AssertionError, match=r"over 16777216 samples .* needs samples="):
        testing.capture(blocks.null_source(4), timeout=100)


def test_a_hierarchical_block_is_free_for_the_next_run():
    modulator = digital.gmsk_mod()
    gc.disable()
    try:
        for run in testing.capture, testing.measure, testing.capture:
            run(bytes(100), modulator)
        assert_db(testing.measure(bytes(100), modulator).average_db, 0)
    finally:
        gc.enable()


def packet():
    return pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(10, list(range(10))))


def test_posted_pdus():
    source = pdu.pdu_to_tagged_stream(gr.types.byte_t, "packet_len")
    source.post(pmt.intern("pdus"), packet())
    with pytest.raises(AssertionError, match=r"gave 10 samples .* fed by PDUs"):
        testing.capture(source, blocks.char_to_float(), timeout=2)


def test_a_sender_of_messages_does_not_hold_up_the_end():
    class Beacon(gr.hier_block2):
        def __init__(self):
            super().__init__("beacon", gr.io_signature(0, 0, 0), gr.io_signature(1, 1, 4))
            source = pdu.pdu_to_tagged_stream(gr.types.byte_t, "packet_len")
            self.msg_connect(blocks.message_strobe(packet(), 5), "strobe", source, "pdus")
            self.connect(source, blocks.char_to_float(), self)

    assert testing.capture(Beacon(), samples=30).tolist() == list(range(10)) * 3
    assert_db(testing.measure(Beacon(), samples=30).average_db, db(28.5))
