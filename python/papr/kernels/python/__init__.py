"""The NumPy backend. `..interface` says what each name does."""

from .histogram import inspect, tally
from .meter import Meter

__all__ = ["Meter", "inspect", "tally"]
