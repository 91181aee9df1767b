"""The NumPy backend. `..interface` says what each name does."""

from .fft_filter import Filter
from .gating import cell_powers, gate_edges
from .histogram import inspect, tally
from .meter import Meter

__all__ = ["Filter", "Meter", "cell_powers", "gate_edges", "inspect", "tally"]
