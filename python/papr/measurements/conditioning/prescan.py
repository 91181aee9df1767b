"""The first passes over an array or a file, which find what a stream cannot know ahead."""

import numpy as np

from ...inputs.samples import Reader
from ...inputs.statistics_options import StatisticsOptions
from .chain import BLOCK, MAX_LOOKAHEAD, Conditioning, PrescanResult, cell_length
from .dc import RunningMean
from .noise_floor import CELL, NO_LEVELS, Changes, levels_of


def prescan(options: StatisticsOptions, read: Reader) -> PrescanResult:
    """It reads the record once for the DC and once for the gate, at most."""
    dc = 0j if isinstance(options.remove_dc, bool) else options.remove_dc
    if options.remove_dc is True:
        mean = RunningMean(options.backend)
        for x in read():
            mean.add(x)
        dc = mean.mean
    return PrescanResult(dc, _gate_levels(options, dc, read) if options.gate_db == "auto" else [])


def finds_idle_time(options: StatisticsOptions, dc: complex, read: Reader) -> bool:
    """Whether the automatic gate would take a level. It reads only as far as the first."""
    return bool(_gate_levels(options, dc, read, stops_at_first=True))


def _gate_levels(
    options: StatisticsOptions, dc: complex, read: Reader, stops_at_first: bool = False
) -> Changes:
    from .floor_tracker import FloorTracker
    from .quantization import QuantizationStep
    from .smoothing import Smoother

    cell = cell_length(options)
    smoother = Smoother(cell, options.backend)
    tracker, quantization = FloorTracker(MAX_LOOKAHEAD // CELL, False), QuantizationStep(cell)
    # In the steps of a stream, so that both come to the same levels.
    step, levels = BLOCK // CELL, NO_LEVELS
    for piece in Conditioning(options, PrescanResult(dc, [])).all_of(read()):
        if not piece.is_left_out:
            quantization.add(piece.samples)
            smoothed = quantization.with_silence(smoother.push(piece))
            levels = np.concatenate((levels, levels_of(smoothed, options.backend)))
        while len(levels) >= step:
            tracker.push(levels[:step], step)
            levels = levels[step:]
        if stops_at_first and tracker.changes:
            break
    tracker.push(levels, step)
    tracker.push(NO_LEVELS, None)
    lowest_db = quantization.lowest_gate_db
    return [(start, max(level_db, lowest_db)) for start, level_db in tracker.changes]
