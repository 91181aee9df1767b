"""The per-symbol CCDF of QPSK OFDM beside theory. Rewrites docs/ofdm-ccdf.png."""

from pathlib import Path

import numpy as np
from gnuradio import papr
from harness import Effort, heading, row
from matplotlib.figure import Figure


def draw(effort: Effort) -> None:
    figure = Figure(figsize=(7, 4.2), dpi=100, constrained_layout=True)
    axes, levels = figure.subplots(), np.linspace(6, 13, 141)
    heading(
        "PAPR that 1 OFDM symbol in 1000 exceeds, in dB",
        "carriers",
        "oversample",
        "measured",
        "theory",
    )
    for carriers in (256, 1024):
        qpsk = np.array([1, 1j, -1, -1j], np.complex64)[
            np.random.default_rng(1).integers(4, size=(100_000, carriers), dtype=np.uint8)
        ]
        symbols = np.concatenate(
            [np.fft.ifft(part).astype(np.complex64) for part in np.split(qpsk, 100)]
        )
        for oversample in (1, 4):
            result = papr.frames(symbols, carriers, oversample=oversample)
            (line,) = axes.semilogy(
                levels, result.ccdf(levels), label=f"N = {carriers}, {oversample}x"
            )
            theory = papr.theory.ofdm_ccdf(levels, carriers, oversampled=oversample > 1)
            axes.semilogy(levels, theory, "--", color=line.get_color(), linewidth=0.8)
            expected = papr.theory.ofdm_level_db(0.001, carriers, oversampled=oversample > 1)
            row(carriers, oversample, f"{result.level_db(0.001):.2f}", f"{expected:.2f}")
    axes.set(xlim=(6, 13), ylim=(1e-4, 1.2), xlabel="PAPR (dB)", ylabel="fraction of symbols above")
    axes.legend(title="measured (dashed: theory)")
    axes.grid(alpha=0.3)
    figure.savefig(Path(__file__).parent.parent / "docs/ofdm-ccdf.png")
