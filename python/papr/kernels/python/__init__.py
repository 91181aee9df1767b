"""The NumPy backend. `..interface` says what each name does."""

from .fft_filter import Filter
from .filter_bank import FilterBank
from .gating import cell_powers, gate_edges, smooth, to_levels
from .histogram import inspect, inspect_and_tally, inspect_and_tally_codes, tally
from .meter import Meter
from .periodogram import Transform
from .power import count_invalid, decode
from .resampling import resample

__all__ = ["Filter", "FilterBank", "Meter", "cell_powers", "decode", "gate_edges", "inspect"]
__all__ += ["inspect_and_tally", "inspect_and_tally_codes", "smooth", "tally"]
__all__ += ["Transform", "count_invalid", "resample", "to_levels"]
