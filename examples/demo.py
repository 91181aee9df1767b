"""Runs known signals through the PAPR blocks, and prints each reading beside the expected one."""

import math
import sys
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr, papr

PERIOD = 1024  # Of the multitone source, in samples.
TONE_TOLERANCE_DB = 0.001
OFDM_TOLERANCE_DB = 0.5  # It is only nearly Gaussian: it has 52 carriers, pilots and preambles.


def metered(source: Any, meter: Any, item_size: int) -> float:
    """Return the sliding meter's last PAPR."""
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    graph.connect(source, blocks.head(item_size, 8 * PERIOD), meter, sink)
    graph.run()
    return float(sink.data()[-1])


def tone_rows() -> list[tuple[str, float, float, float]]:
    cases = [
        ("one tone", [1], papr.theory.tones_papr_db(1)),
        ("two equal tones", [1, 1], papr.theory.two_tone_papr_db(1, 1)),
        ("two tones, 2 to 1", [2, 1], papr.theory.two_tone_papr_db(2, 1)),
        ("64 tones in phase", [1] * 64, papr.theory.tones_papr_db(64)),
    ]
    rows = []
    for name, sizes, expected in cases:
        source = papr.multitone_source_c(tones=len(sizes), amplitudes=sizes)
        measured = metered(source, papr.meter_cf(PERIOD), gr.sizeof_gr_complex)
        rows.append((f"{name}, complex", measured, expected, TONE_TOLERANCE_DB))
        source = papr.multitone_source_f(tones=len(sizes), amplitudes=sizes)
        measured = metered(source, papr.meter_ff(PERIOD), gr.sizeof_float)
        rows.append((f"{name}, real", measured, expected + 10 * math.log10(2), TONE_TOLERANCE_DB))
    return rows


def ofdm_report(packets: int = 400, packet_bytes: int = 250) -> Any:
    payload = np.random.default_rng(0).integers(256, size=packets * packet_bytes).tolist()
    transmitter = digital.ofdm_tx(packet_length_tag_key="length", bps_payload=2)
    return papr.testing.measure(
        blocks.vector_source_b(payload),
        blocks.stream_to_tagged_stream(gr.sizeof_char, 1, packet_bytes, "length"),
        transmitter,
        blocks.multiply_const_cc(0.02),
        timeout=60,
    )


def main() -> int:
    report = ofdm_report()
    rows = tone_rows()
    # A random signal has no one peak, so its PAPR is given at a probability.
    for p in (0.01, 0.001):
        expected = papr.theory.gaussian_level_db(p)
        name = f"GNU Radio's OFDM, at {100 * p:g} %"
        rows.append((name, report.level_db(p), expected, OFDM_TOLERANCE_DB))

    print(f"{'PAPR in dB':<30}{'measured':>10}{'expected':>10}")
    wrong = 0
    for name, measured, expected, tolerance in rows:
        is_wrong = not abs(measured - expected) <= tolerance
        wrong += is_wrong
        print(f"{name:<30}{measured:>10.3f}{expected:>10.3f}{'  WRONG' * is_wrong}")
    print("\nOFDM is held against Gaussian noise, which it approaches. Its whole report:\n")
    print(report)
    print(f"\nbackend: {papr.meter_cf().backend()}")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
