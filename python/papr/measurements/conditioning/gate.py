"""The burst gate: which samples of a stream lie in bursts.

The power is averaged over `SMOOTHING` samples, once every `_CELL`. The gate opens when that rises
over the level and closes when it falls to half of it. Each edge is then moved to the sample where
the power changed, so that the smoothing adds no idle time to a burst.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...inputs.options import Framing, GateLevel
from ...kernels.constants import OUTPUTS, Floats, Samples, Spans
from ...kernels.python.power import valid_power
from ..meters import MeterOptions
from .dc import without_dc
from .noise_floor import LevelSurvey

_CELL = 16
_CELLS = 4
SMOOTHING = _CELL * _CELLS

_CELL_MEANS = MeterOptions((OUTPUTS.index("average"),), True, 0.0, 1, False)


@dataclass(frozen=True)
class Piece:
    """The next samples of a stream as they came in, with their DC and their bursts."""

    samples: Samples
    dc: complex
    spans: Spans
    runs_on: bool = False
    """Whether the last span's burst goes on in the next piece."""


class Gate:
    """Holds back the last `SMOOTHING` samples or so, in which an edge may yet turn up."""

    def __init__(self, gate_db: GateLevel, backend: str) -> None:
        self.survey = LevelSurvey() if gate_db == "auto" else None
        self.level_db = None if gate_db == "auto" else gate_db
        self._backend = backend
        self._start_stream()

    def _start_stream(self) -> None:
        self._lead_in = SMOOTHING
        """How many of the held samples are only the silence before the stream."""
        self._held: Samples = np.zeros(SMOOTHING, np.float32)
        self._edges: NDArray[np.int64] = np.empty(0, np.int64)
        """Starts and stops in turn among the held samples; an odd number while the gate is open."""

    @property
    def opening_power(self) -> float:
        """Zero, which keeps everything, for as long as "auto" has found no idle time."""
        return 0.0 if self.level_db is None else float(10 ** (self.level_db / 10))

    @property
    def closing_power(self) -> float:
        return self.opening_power / 2

    def update_level(self) -> None:
        found = self.survey.gate_db() if self.survey else None
        if found is not None:
            self.level_db = found

    def push(self, x: Samples, dc: complex, last: bool = False) -> Piece:
        """Return the samples that are now decided: with `last` all, and a new stream begins."""
        raw = np.concatenate((self._held, x))
        signal = without_dc(raw, dc)
        if self._lead_in:
            signal[: self._lead_in] = 0
        decided = len(raw) if last else len(raw) // _CELL * _CELL - SMOOTHING
        if last:
            signal = np.concatenate((signal, np.zeros(SMOOTHING + _CELL, signal.dtype)))
        smoothed = self._smoothed(signal)
        if self.survey:
            kept_mean = self.survey.mean_power() if self.level_db is None else None
            self.survey.add(smoothed[self._lead_in // _CELL : len(raw) // _CELL - _CELLS])
            self.update_level()
            if kept_mean is not None and kept_mean < self.closing_power:
                self._edges = self._edges[:0]  # It stood open over what was only idle time.

        edges = np.concatenate((self._edges, self._find_edges(signal, smoothed)))
        edges = np.maximum.accumulate(np.maximum(edges, self._lead_in))
        passed = int(np.searchsorted(edges, decided))
        runs_on = bool(passed % 2)
        spans = np.append(edges[:passed], [decided] * runs_on).astype(np.int64).reshape(-1, 2)
        # An empty span at the very start says that a burst that ran on has ended after all.
        spans = spans[(spans[:, 0] < spans[:, 1]) | (spans[:, 0] == 0)]
        piece = Piece(raw[self._lead_in : decided], dc, spans - self._lead_in, runs_on and not last)

        if last:
            self._start_stream()
        else:
            self._held = raw[decided:].copy()
            self._edges = np.append([0] * runs_on, edges[passed:] - decided).astype(np.int64)
            self._lead_in = max(0, self._lead_in - decided)
        return piece

    def _smoothed(self, signal: Samples) -> Floats:
        """Element i is the mean power of the `SMOOTHING` samples from `(i + 1) * _CELL`."""
        cells = np.empty(len(signal) // _CELL, np.float32)
        meter = _CELL_MEANS.make(signal.dtype.kind == "c", Framing(_CELL, _CELL), self._backend)
        meter.process(signal, [cells])
        pairs = cells[1:-1] + cells[2:]
        return np.asarray((pairs[:-2] + pairs[2:]) / np.float32(_CELLS), np.float32)

    def _find_edges(self, signal: Samples, smoothed: Floats) -> NDArray[np.int64]:
        high = smoothed > self.opening_power
        decisive = np.flatnonzero(high | (smoothed < self.closing_power))
        states = high[decisive]
        changes = np.flatnonzero(np.diff(states, prepend=bool(len(self._edges) % 2)))
        if not len(changes):
            return changes
        opens = states[changes]
        first = (decisive[changes] + opens) * _CELL
        power = valid_power(signal[first[:, None] + np.arange(SMOOTHING)])[0]

        # The running sum of (power - level) falls in idle time and climbs in a burst. Taken from
        # the idle side, it is least at the edge.
        level = np.where(opens, self.opening_power, self.closing_power)
        excess = power - level[:, None]
        inwards = np.where(opens[:, None], excess, excess[:, ::-1])
        sums = np.zeros_like(inwards)
        np.cumsum(inwards[:, :-1], axis=1, out=sums[:, 1:])
        idle = sums.argmin(axis=1)
        offsets = np.where(opens, idle, SMOOTHING - idle)
        edges: NDArray[np.int64] = first + offsets
        return edges
