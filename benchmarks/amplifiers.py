"""`compare` and `spectrum` against SciPy."""

from functools import partial
from typing import Any

import numpy as np
from gnuradio import papr
from harness import Effort, compare, noise, require_agreement
from scipy import signal

SAMPLES = 4_000_000
DELAY = 1000
BAND, SPACING = (0, 0.2), 0.25


def peer_evm_db(x: Any, y: Any) -> float:
    """It finds a whole delay, and takes out no offset."""
    lag = int(np.abs(signal.correlate(y, x)).argmax()) - len(x) + 1
    x, y = x[: len(y) - lag], y[lag:]
    gain = np.vdot(x, y) / np.vdot(x, x)
    return float(20 * np.log10(np.linalg.norm(y / gain - x) / np.linalg.norm(x)))


def our_evm_db(x: Any, y: Any, equalize: bool = False) -> float:
    return float(20 * np.log10(papr.compare(x, y, backend="native", equalize=equalize).evm))


def peer_aclr_db(x: Any) -> float:
    frequencies, powers = signal.welch(x, nperseg=4096, return_onesided=False)
    main, side = (powers[np.abs(frequencies - f) < BAND[1] / 2].sum() for f in (0, SPACING))
    return float(10 * np.log10(main / side))


def our_aclr_db(x: Any) -> float:
    return papr.spectrum(x, 1, backend="native").aclr_db(BAND, SPACING)[1]


def against_peers(effort: Effort) -> None:
    x = signal.lfilter(signal.firwin(129, 0.18), 1, noise(SAMPLES)).astype(np.complex64)
    x /= 2 * x.std()
    y = np.pad(x / (1 + np.abs(x) ** 4) ** 0.25, (DELAY, 0))[:SAMPLES]
    dense = signal.resample_poly(y, 50_001, 50_000, window=("kaiser", 9))[:SAMPLES]
    across = (dense * np.exp(0.02j * np.pi * np.arange(SAMPLES))).conj().astype(np.complex64)
    peer, sizes = partial(peer_evm_db, x, y), (SAMPLES, SAMPLES)
    for name, ours in (
        ("`compare`, one clock", partial(our_evm_db, x, y)),
        ("the same, two radios, equalized", partial(our_evm_db, x, across, True)),
    ):
        require_agreement(ours(), peer(), 0.05)
        compare((name, "SciPy's `correlate` and a fit"), (ours, peer), sizes, 1, effort)
    require_agreement(our_aclr_db(y), peer_aclr_db(y), 0.1)
    jobs = partial(our_aclr_db, y), partial(peer_aclr_db, y)
    compare(("`spectrum` and its ACLR", "SciPy's `welch`, 4096 points"), jobs, sizes, 2, effort)
