"""What each backend provides for peak reduction. Both give the same samples, to the bit.

A stream is cut into cells, which each get a threshold from the signal's power, and into frames of
cells. A frame is interpolated to a finer grid. Then, pass after pass, a pulse that lies within the
bands is subtracted from each peak over the threshold, until none is left.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from .constants import Floats, Samples

IDLE_DB = 25
"""What is this much weaker than the signal is idle time."""
LOWEST_BIN_DB, LEVEL_BINS = -300, 601
"""Of `Totals.counts`. Each bin is 1 dB wide."""


class Plan(NamedTuple):
    """The sizes and filters for a set of bands."""

    cell: int
    """In samples: a multiple of 16."""
    frame: int
    """In cells."""
    look_ahead: int
    """The cells beyond a frame that count towards its power. More than `reach`."""
    reach: int
    """The cells that a pulse covers on either side."""
    apart: int
    """The fewest points between two pulses of one pass."""
    correlation: complex
    """Of a sample with the one before, for noise that fills the bands."""
    taps: Floats
    """A row for each point between two samples. Its length is even, and at most twice a cell."""
    half_way: Samples
    """Three taps for the place half way between two points, from it backwards. Those forwards are
    their conjugates."""
    pulses: Floats
    """Indexed by a peak's place between two points, by real or imaginary part, and by point."""

    @property
    def lag(self) -> int:
        """The samples that come out after their frame's limit is in the `Totals`."""
        return 2 * self.reach * self.cell

    @property
    def delay(self) -> int:
        """Fewer samples than this are held back."""
        return (self.frame + self.look_ahead) * self.cell + self.lag


class Totals(NamedTuple):
    """Of the samples that have come out, where the error is the output less the input."""

    energy: float
    error_energy: float
    error_along_input: complex
    """The sum of the error times the conjugate of the input."""
    peak: float
    """The highest power that was left near a threshold, or 0."""
    limit: float
    """The highest threshold, as a power."""
    invalid: int
    """Of the samples that have come in. They become zero."""
    counts: NDArray[np.float64]
    """A row of samples and a row of their energy in the input, with a column for each level.
    One more column is for packets, which are never idle time. Runs of zeros are in none."""


class Reducer(Protocol):
    def set_target(self, ratio: float, ceiling: float) -> None:
        """Limit power to `ratio` times the average, and to `ceiling`. Infinity is no limit."""

    def process(self, x: Samples, out: Samples) -> int:
        """Take complex samples, write those that are done and return how many those are.

        `out` must have room for a frame more than x.
        """

    def finish(self, out: Samples) -> int:
        """Write all that is held, and return as `process`. The next sample starts a new burst."""

    def take_totals(self) -> tuple[float, float, complex, float, float, int, NDArray[np.float64]]:
        """Return the `Totals` since the last call."""
