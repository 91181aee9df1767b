"""Counts, the peak's index and accuracy after more than 2^32 samples, in real flowgraphs."""

from typing import Any

import numpy as np
from gnuradio import blocks, gr, papr
from harness import LARGE_BUFFER, WINDOW, Effort, heading, noise, require_agreement, row

PERIOD = 1 << 16
STRETCHES = [(1 << 30) + PERIOD] * 4
"""A Stream Mux takes no length over 2^31."""
BEFORE = sum(STRETCHES)
SPIKE_AT = 12_345


def check(effort: Effort) -> None:
    period, last = noise(PERIOD), noise(PERIOD, 1)
    last[SPIKE_AT] = 3
    powers, last_powers = (np.abs(x.astype(complex)) ** 2 for x in (period, last))
    total = BEFORE + PERIOD
    average = (powers.sum() * (BEFORE // PERIOD) + last_powers.sum()) / total
    recent = last_powers[-WINDOW:]
    expected = 10 * np.log10(
        [9 / average, 9 / average, recent.max() / recent.mean(), recent.max() / recent.mean()]
    )

    heading(f"After {total:,} samples", "backend", "samples", "peak_index", "worst error, dB")
    for backend in ("native", "python"):
        fast: dict[str, Any] = {"backend": backend, "buffer_size": LARGE_BUFFER}
        meters = [papr.meter_cf(0, **fast), papr.meter_cf(WINDOW, **fast)]
        meters.append(papr.frame_meter_cf(WINDOW, **fast))
        analyzer = papr.analyzer_c(interval=0, **fast)
        probes = [blocks.probe_signal_f() for _ in meters]
        graph, head = gr.top_block(), blocks.head(8, total)
        graph.connect(mux := blocks.stream_mux(8, [*STRETCHES, PERIOD]), head, analyzer)
        for port, x in enumerate([period] * len(STRETCHES) + [last]):
            graph.connect(blocks.vector_source_c(x.tolist(), True), (mux, port))
        for meter, probe in zip(meters, probes, strict=True):
            graph.connect(head, meter, probe)
        graph.run()

        report = analyzer.report()
        assert (report.samples, report.peak_index) == (total, BEFORE + SPIKE_AT), report
        measured = np.array([report.papr_db, *(probe.level() for probe in probes)])
        require_agreement(measured, expected)
        require_agreement(
            report.level_db(0.01),
            10 * np.log10(np.quantile(powers, 0.99, method="higher") / average),
            0.01,
        )
        row(
            backend,
            f"{report.samples:,}",
            f"{report.peak_index:,}",
            f"{abs(measured - expected).max():.6f}",
        )
