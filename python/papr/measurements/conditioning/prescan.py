"""The first passes over an array or a file, which find what a stream cannot know ahead."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...inputs.band import Band
from ...inputs.samples import Reader
from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import Samples
from .chain import BLOCK, MAX_LOOKAHEAD, Conditioning, PrescanResult, cell_length, for_each_band
from .dc import RunningMean
from .gate.noise_floor import CELL, NO_LEVELS, Changes, levels_of
from .gate.quantization import QuantizationStep
from .piece import Piece

_STEP = BLOCK // CELL
"""That of a stream, so that both come to the same levels."""


def prescan(options: StatisticsOptions, read: Reader, bands: Sequence[Band] = ()) -> PrescanResult:
    """It reads the record once for the DC and once for the gates of all the bands, at most."""
    dc = 0j if isinstance(options.remove_dc, bool) else options.remove_dc
    if options.remove_dc is True:
        mean = RunningMean(options.backend)
        for x in read():
            mean.add(x)
        dc = mean.mean
    if options.gate_db != "auto":
        return PrescanResult(dc)
    search = _Search(options, dc, bands)
    for x in read():
        search.push(x)
    return PrescanResult(dc, search.finish())


def finds_idle_time(options: StatisticsOptions, dc: complex, read: Reader) -> bool:
    """Whether the automatic gate would take a level. It reads only as far as the first."""
    search = _Search(options, dc, ())
    for x in read():
        search.push(x)
        if search.bands[0].tracker.changes:
            break
    return any(search.finish())


class _Search:
    def __init__(self, options: StatisticsOptions, dc: complex, bands: Sequence[Band]) -> None:
        self._conditioning = Conditioning(options, PrescanResult(dc), bands=bands)
        self._quantization = QuantizationStep()
        self.bands = [_BandSearch(one) for one in for_each_band(options, bands)]

    def push(self, x: Samples) -> None:
        self._quantization = self._quantization.after(x)
        self._take(self._conditioning.push(x))

    def finish(self) -> list[Changes]:
        self._take(self._conditioning.finish())
        return [band.finish(self._quantization) for band in self.bands]

    def _take(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            if not piece.is_left_out:
                self.bands[piece.band].take(piece, self._quantization)


class _BandSearch:
    def __init__(self, options: StatisticsOptions) -> None:
        from .gate.floor_tracker import FloorTracker
        from .gate.smoothing import Smoother

        self.tracker = FloorTracker(MAX_LOOKAHEAD // CELL, False)
        self._backend, self._cell = options.backend, cell_length(options)
        self._smoother = Smoother(self._cell, options.backend)
        self._levels = NO_LEVELS

    def take(self, piece: Piece, quantization: QuantizationStep) -> None:
        smoothed = quantization.with_silence(self._smoother.push(piece), self._cell)
        self._levels = np.concatenate((self._levels, levels_of(smoothed, self._backend)))
        while len(self._levels) >= _STEP:
            self.tracker.push(self._levels[:_STEP], _STEP)
            self._levels = self._levels[_STEP:]

    def finish(self, quantization: QuantizationStep) -> Changes:
        self.tracker.push(self._levels, _STEP)
        self.tracker.push(NO_LEVELS, None)
        lowest_db = quantization.lowest_gate_db(self._cell)
        return [(start, max(level_db, lowest_db)) for start, level_db in self.tracker.changes]
