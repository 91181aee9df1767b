#!/usr/bin/env python3
"""An amplifier between two radios with clocks of their own, simulated with no hardware.

`papr.compare` finds the offsets by itself, and gives the EVM that one clock would give.
It warns that the cable causes most of that EVM, and the equalizer then takes the cable out.
"""

import numpy as np
from gnuradio import analog, blocks, channels, digital, gr, papr

RATE = 1e6
FREQUENCY_OFFSET = 1234.5
CLOCK_OFFSET_PPM = 20
CABLE = (1, 0.2j, -0.05)


def transmit_and_receive():
    """Return the samples that were sent, those behind the amplifier, and those received."""
    graph = gr.top_block()
    data = blocks.vector_source_b(np.random.default_rng(1).integers(256, size=10_000).tolist())
    modulator = digital.generic_mod(digital.constellation_16qam().base(), samples_per_symbol=8)
    drive = blocks.multiply_const_cc(0.7)
    to_polar, from_polar = blocks.complex_to_magphase(), blocks.magphase_to_complex()
    limiter = analog.rail_ff(0, 1)
    channel = channels.channel_model(
        frequency_offset=FREQUENCY_OFFSET / RATE,
        epsilon=1 / (1 + 1e-6 * CLOCK_OFFSET_PPM),
        taps=CABLE,
    )
    sinks = [blocks.vector_sink_c() for _ in range(3)]
    graph.connect(data, modulator, drive, to_polar, limiter, from_polar, channel)
    graph.connect((to_polar, 1), (from_polar, 1))
    for block, sink in zip((drive, from_polar, channel), sinks, strict=True):
        graph.connect(block, sink)
    graph.run()
    return [np.array(sink.data(), np.complex64) for sink in sinks]


def main():
    sent, amplified, received = transmit_and_receive()
    across = papr.compare(sent, received, sample_rate=RATE)
    equalized = papr.compare(sent, received, sample_rate=RATE, equalize=True)
    print(across, end="\n\n")
    print(f"EVM across two radios and a cable  {100 * across.evm:5.2f} %")
    print(f"with the cable equalized           {100 * equalized.evm:5.2f} %")
    print(f"of the amplifier alone             {100 * papr.compare(sent, amplified).evm:5.2f} %")


if __name__ == "__main__":
    main()
