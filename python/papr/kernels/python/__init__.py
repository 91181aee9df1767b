"""The NumPy backend. `..interface` says what each name does."""

from .gating import cell_powers, gate_edges
from .histogram import inspect, tally
from .meter import Meter

__all__ = ["Meter", "cell_powers", "gate_edges", "inspect", "tally"]
