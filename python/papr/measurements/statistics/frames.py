"""The CCDF of per-frame PAPR, on a stream of any length."""

import numpy as np

from ...inputs.framing import Framing, Lengths
from ...kernels.constants import BINS, OUTPUTS, Samples
from ...kernels.histogram_bins import add_to_bins
from ...kernels.interface import Meter
from ..conditioning.piece import Piece
from ..meters.arrays import MeterOptions
from ..reports.distribution import Distribution


class FrameStatistics:
    """Counts the PAPR of each frame in a histogram, so that memory stays fixed."""

    def __init__(
        self,
        window: int,
        hop: Lengths | None = None,
        skip: Lengths = 0,
        *,
        oversample: int = 1,
        cyclic: bool = False,
        backend: str = "auto",
    ) -> None:
        self._options = MeterOptions.checked(OUTPUTS[:1], "linear", 0.0, oversample, cyclic)
        self._framing = Framing.frames(window, hop, skip, cyclic)
        self.window = self._framing.window
        self.is_oversampled = self._options.oversample > 1
        self._backend = backend
        self._meter: Meter | None = None
        self.position = 0
        self._start = 0
        self._seen = 0
        self._first_whole = 0
        """Frames since the start: those that have ended, and the first with nothing left out."""
        self.clear()

    def clear(self) -> None:
        """Forget the frames so far, but stay in step with the frames to come."""
        self._counts = np.zeros(BINS, np.int64)
        self._highest = 0.0
        self.frames = 0

    def follow(self, piece: Piece) -> None:
        if piece.is_left_out:
            self.pass_over(piece.signal)
        elif piece.length:
            self.push(piece.signal)

    def pass_over(self, x: Samples) -> None:
        """Stay in step over samples that do not count, and drop the frames that have any."""
        if len(x):
            last_start = self.position - self._start + len(x) - 1
            self._first_whole = self._framing.results(last_start + self.window)
            self.push(x)

    def push(self, x: Samples) -> None:
        self.position += len(x)
        if not self._meter:
            self._meter = self._options.make(x.dtype.kind == "c", self._framing, self._backend)
        ratios = np.empty(len(x) // min(self._framing.hops) + 1, np.float32)
        self._count(ratios[: self._meter.process(x, [ratios])])

    def finish(self) -> None:
        """Count the frames that end in the samples held back for true peak, and start anew."""
        if self._meter:
            ratios = np.empty(self._meter.held, np.float32)
            self._count(ratios[: self._meter.flush(self._meter.held, [ratios])])
            self._meter.restart()
            self._start, self._seen, self._first_whole = self.position, 0, 0

    def distribution(self) -> Distribution:
        """Its `level_db` and `ccdf` are of PAPR in dB, and `peak` is the highest as a ratio."""
        return Distribution.of_counts(self._counts, 1.0, self._highest, self.frames)

    def _count(self, ratios: Samples) -> None:
        seen, self._seen = self._seen, self._seen + len(ratios)
        if len(ratios := ratios[max(0, self._first_whole - seen) :]):
            add_to_bins(self._counts, ratios.real)
            self._highest = max(self._highest, float(ratios.real.max()))
            self.frames += len(ratios)
