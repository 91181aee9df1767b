"""The NumPy backend. `..interface` says what each name does."""

from .fft_filter import Filter
from .gating import cell_powers, gate_edges, smooth, to_levels
from .histogram import inspect, inspect_and_tally, inspect_and_tally_codes, tally
from .meter import Meter
from .periodogram import Transform
from .power import count_invalid, decode
from .rate_change import decimate, interpolate
from .resampling import resample

__all__ = ["Filter", "Meter", "cell_powers", "decimate", "decode", "gate_edges", "inspect"]
__all__ += ["inspect_and_tally", "inspect_and_tally_codes", "interpolate", "smooth", "tally"]
__all__ += ["Transform", "count_invalid", "resample", "to_levels"]
