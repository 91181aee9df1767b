"""The NumPy backend. `..interface` says what each name does."""

from .fft_filter import Filter
from .gating import cell_powers, gate_edges
from .histogram import inspect, inspect_and_tally, tally
from .meter import Meter
from .power import decode

__all__ = [
    "Filter",
    "Meter",
    "cell_powers",
    "decode",
    "gate_edges",
    "inspect",
    "inspect_and_tally",
    "tally",
]
