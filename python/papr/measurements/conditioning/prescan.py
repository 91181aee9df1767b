"""The first passes over an array or a file, which find what a stream cannot know ahead."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...inputs.samples import Reader
from ...inputs.statistics_options import StatisticsOptions
from .chain import BLOCK, MAX_LOOKAHEAD, Conditioning, PrescanResult, cell_length
from .dc import RunningMean
from .gate.noise_floor import CELL, NO_LEVELS, Changes, levels_of
from .piece import Piece

_STEP = BLOCK // CELL
"""That of a stream, so that both come to the same levels."""


def prescan(options: StatisticsOptions, read: Reader) -> PrescanResult:
    """It reads the record once for the DC and once for the gate, at most."""
    return prescan_bands([options], read)[0]


def prescan_bands(each: Sequence[StatisticsOptions], read: Reader) -> list[PrescanResult]:
    """The same for options that differ only in their band, in the same two passes."""
    options = each[0]
    dc = 0j if isinstance(options.remove_dc, bool) else options.remove_dc
    if options.remove_dc is True:
        mean = RunningMean(options.backend)
        for x in read():
            mean.add(x)
        dc = mean.mean
    if options.gate_db != "auto":
        return [PrescanResult(dc, [])] * len(each)
    searches = [_LevelSearch(one, dc) for one in each]
    for x in read():
        for search in searches:
            search.take(search.conditioning.push(x))
    return [PrescanResult(dc, search.finish()) for search in searches]


def finds_idle_time(options: StatisticsOptions, dc: complex, read: Reader) -> bool:
    """Whether the automatic gate would take a level. It reads only as far as the first."""
    search = _LevelSearch(options, dc)
    for x in read():
        search.take(search.conditioning.push(x))
        if search.tracker.changes:
            break
    return bool(search.finish())


class _LevelSearch:
    def __init__(self, options: StatisticsOptions, dc: complex) -> None:
        from .gate.floor_tracker import FloorTracker
        from .gate.quantization import QuantizationStep
        from .gate.smoothing import Smoother

        self.conditioning = Conditioning(options, PrescanResult(dc, []))
        self.tracker = FloorTracker(MAX_LOOKAHEAD // CELL, False)
        self._backend = options.backend
        self._smoother = Smoother(cell_length(options), options.backend)
        self._quantization = QuantizationStep(cell_length(options))
        self._levels = NO_LEVELS

    def take(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            if not piece.is_left_out:
                self._quantization.add(piece.samples)
                smoothed = self._quantization.with_silence(self._smoother.push(piece))
                self._levels = np.concatenate((self._levels, levels_of(smoothed, self._backend)))
            while len(self._levels) >= _STEP:
                self.tracker.push(self._levels[:_STEP], _STEP)
                self._levels = self._levels[_STEP:]

    def finish(self) -> Changes:
        self.take(self.conditioning.finish())
        self.tracker.push(self._levels, _STEP)
        self.tracker.push(NO_LEVELS, None)
        lowest_db = self._quantization.lowest_gate_db
        return [(start, max(level_db, lowest_db)) for start, level_db in self.tracker.changes]
