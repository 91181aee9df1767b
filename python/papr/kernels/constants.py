"""Numbers that define the measurements. `gr-papr/kernels/constants.h` repeats them for C++."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[Any]
"""Contiguous float32 or complex64."""
Codes = NDArray[Any]
"""A converter's contiguous integers of 8 or 16 bits, in rows of I and Q or of one real sample."""
Floats = NDArray[np.float32]
Counts = NDArray[np.int64]
Spans = NDArray[np.int64]
"""Rows of (start, stop), in order and not overlapping."""

SILENCE = 1e-30
"""An average power under this is silence, and powers read no lower."""

MAX_POWER = 1.000001e30
"""A sample over this is invalid. The margin keeps an amplitude of 1e15 valid after rounding."""

MAX_WINDOW = 1 << 24

OUTPUTS = ("papr", "peak", "average")
"""What a meter can give. Kernels name an output by its index here."""

BIN_SHIFT = 14
"""A power's histogram bin is its float32 bits shifted by this: 512 bins an octave, each at most
0.0085 dB wide."""

BINS = 1 << (31 - BIN_SHIFT)

GATE_CELLS = 4
"""The gate averages the power over this many cells of samples."""

RINGING = 0.02
"""Around a burst, a band's filter rings at under this share of the burst's peaks."""

LOOK_BACK = 11
LOOK_AHEAD = 12
"""The points between a sample and the next are interpolated from this many on either side."""

REACH = LOOK_BACK + LOOK_AHEAD
