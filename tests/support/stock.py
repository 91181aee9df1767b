"""Signals through GNU Radio's own transmitters, and its channel model."""

import numpy as np
from gnuradio import blocks, channels, digital, dtv, gr

from . import graphs


def ofdm_packets(packets, length, seed=0, bits=2):
    """Return the packets of GNU Radio's `ofdm_tx`, whose preamble is 6 dB under a QPSK payload."""
    data = np.random.default_rng(seed).integers(256, size=packets * length).tolist()
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    tagger = blocks.stream_to_tagged_stream(1, 1, length, "packet_len")
    transmitter = digital.ofdm_tx(packet_length_tag_key="packet_len", bps_payload=bits)
    graph.connect(blocks.vector_source_b(data), tagger, transmitter, sink)
    graph.run()
    return np.split(np.array(sink.data(), np.complex64), packets)


def dvb_t(count, seed=0):
    """gr-dtv's DVB-T (2K, 64-QAM) from its first sample, where its interleaver is still empty."""
    rows = np.random.default_rng(seed).integers(256, size=(count // 150 + 400, 188))
    rows[:, 0] = 0x47
    mode = dtv.MOD_64QAM, dtv.NH
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(
        blocks.vector_source_b(rows.ravel().tolist()),
        dtv.dvbt_energy_dispersal(1),
        dtv.dvbt_reed_solomon_enc(2, 8, 0x11D, 255, 239, 8, 51, 8),
        dtv.dvbt_convolutional_interleaver(136, 12, 17),
        dtv.dvbt_inner_coder(1, 1512, *mode, dtv.C7_8),
        dtv.dvbt_bit_inner_interleaver(1512, *mode, dtv.T2k),
        dtv.dvbt_symbol_inner_interleaver(1512, dtv.T2k, 1),
        dtv.dvbt_map(1512, *mode, dtv.T2k, 1),
        dtv.dvbt_reference_signals(
            8, 1512, 2048, *mode, dtv.C7_8, dtv.C7_8, dtv.GI_1_32, dtv.T2k, 1, 0
        ),
        digital.ofdm_cyclic_prefixer(2048, 2048 + 64, 0, ""),
        sink,
    )
    graph.run()
    return np.array(sink.data()[:count], np.complex64)


def through_channel_model(x, ppm=0.0, frequency=0.0, noise=0.0, taps=(1,)):
    """Its `epsilon` is the step from one output sample to the next."""
    channel = channels.channel_model(noise, frequency, 1 / (1 + 1e-6 * ppm), list(taps), 1)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(graphs.source(x.astype(np.complex64)), channel, sink)
    graphs.run(graph)
    return np.array(sink.data(), np.complex64)
