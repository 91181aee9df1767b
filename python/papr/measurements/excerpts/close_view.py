"""Power against time around a peak, of the signal as it was measured."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import LOOK_AHEAD, LOOK_BACK, MAX_POWER, REACH, SILENCE
from ...kernels.true_peak_taps import interpolation_taps
from ..conditioning.band.taps import decimation
from ..conditioning.chain import Conditioning, cell_length
from ..conditioning.gate.noise_floor import CELL
from .excerpt import Excerpt

_SECONDS, _FEWEST, _MOST = 0.0005, 128, 4096
"""It shows these seconds on each side of the peak, within so many independent samples."""
_POINTS_PER_INDEPENDENT = 8
_DEPTH_DB = 60


@dataclass(frozen=True, eq=False)
class CloseView:
    offsets: NDArray[np.float64]
    """From the peak, in samples."""
    powers_db: NDArray[np.float64]
    """Calibrated, and NaN where nothing was measured."""
    range_db: tuple[float, float]
    """The powers worth showing. Nulls and silence would flatten the rest."""


def time_unit(seconds: float) -> tuple[str, float]:
    """Return the unit that suits such a time, and the seconds in one of it."""
    power = sum(seconds < least for least in (1, 1e-3, 1e-6))
    return ("s", "ms", "\u00b5s", "ns")[power], 1000.0**-power


def _spacing(options: StatisticsOptions) -> int:
    """Of the independent samples."""
    return cell_length(options) // CELL


def _decimation(options: StatisticsOptions) -> int:
    band, rate = options.band, options.sample_rate
    return decimation(band, rate) if band and rate else 1


def _reach(options: StatisticsOptions) -> int:
    wanted = round(_SECONDS * (options.sample_rate or 0) / _spacing(options))
    return _spacing(options) * min(max(wanted, _FEWEST), _MOST)


def samples_for_view(options: StatisticsOptions, delay: int) -> int:
    """Return how long an excerpt a close view needs, behind a filter with this delay."""
    return 2 * (_reach(options) + delay + REACH * _decimation(options)) + 1


def close_view(excerpt: Excerpt, options: StatisticsOptions) -> CloseView:
    """The DC offset is removed and the band is taken, as for the report. The gate hides nothing."""
    conditioning = Conditioning(replace(options, gate_db=None, remove_dc=excerpt.dc or False))
    side = samples_for_view(options, conditioning.delay) // 2
    peak = min(excerpt.peak, side)
    peak -= peak % _decimation(options)  # So that one of a narrow band's points lies on it.
    pieces = list(
        conditioning.all_of([excerpt.samples()[excerpt.peak - peak : excerpt.peak + side + 1]])
    )
    x, apart = np.concatenate([piece.signal for piece in pieces]), pieces[0].step
    step = apart * max(1, _spacing(options) // _POINTS_PER_INDEPENDENT // apart)
    oversample = options.oversample if step == 1 else 1
    with np.errstate(all="ignore"):
        x = x[peak % step // apart :: step // apart].astype(np.complex128)
        x[~(np.abs(x) ** 2 <= MAX_POWER)] = np.nan
        padded = np.pad(x, (LOOK_BACK, LOOK_AHEAD), constant_values=np.nan)
        between = [np.correlate(padded, taps) for taps in interpolation_taps(oversample)]
        # As in the statistics, a sample stands for the points that cannot be interpolated.
        points = [x, *(np.where(np.isnan(each), x, each) for each in between)]
        powers = np.abs(np.stack(points, axis=1).ravel()) ** 2
    offsets = (np.arange(len(powers)) / oversample - peak // step) * step
    is_near = np.abs(offsets) <= _reach(options)
    powers_db = 10 * np.log10(np.maximum(powers[is_near], SILENCE)) + options.offset_db
    low, high = np.nanpercentile(powers_db, (2, 100))
    low = max(high - _DEPTH_DB, min(low, excerpt.report.average_db or 0.0))
    return CloseView(offsets[is_near], powers_db, (low - 3, high + 3))
