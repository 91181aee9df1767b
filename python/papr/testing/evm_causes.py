"""The likely cause of a high EVM: clipping, a DC offset, a filter or compression."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..inputs.samples import as_samples
from ..inputs.statistics_options import StatisticsOptions
from ..measurements.comparison.compare import Match, Side, match
from ..measurements.comparison.result import Comparison
from ..measurements.spectrum.arrays import spectrum

_EXPLAINED = 0.6
"""A correction names the cause if it leaves less than this share of the EVM."""
_CLIPPED_SHARE = 0.002
_ROUNDING = 1 - 1e-5
_LOWER_PAPR_DB = 0.5
_OTHER_WIDTH = 0.05


def matched(
    x: NDArray[Any], y: NDArray[Any], remove_dc: bool = False, equalize: bool = False
) -> Match:
    settings = StatisticsOptions(remove_dc=remove_dc)
    return match(Side(x, settings), Side(y, settings), equalize)


def likely_cause(x: NDArray[Any], y: NDArray[Any], result: Comparison) -> list[str]:
    """Return one hint or none. x is the reference, and y the output. The surest signs are first."""
    if result.reference.is_complex and not result.output.is_complex:
        return ["the reference is complex, but the output is real"]
    if (share := _share_at_limit(y)) > _CLIPPED_SHARE + 2 * _share_at_limit(x):
        return [f"I or Q is at its limit in {100 * share:.3g} % of the samples: look for clipping"]
    if (evm := _evm(x, y, remove_dc=True)) < _EXPLAINED * result.evm:
        return [f"without the DC offset, the EVM is {100 * evm:.2f} %"]
    if (evm := _evm(x, y, equalize=True)) < _EXPLAINED * result.evm:
        return [f"after an equalizer, the EVM is {100 * evm:.2f} %: check the filters"]
    if (drop := (result.reference.papr_db or 0) - (result.output.papr_db or 0)) > _LOWER_PAPR_DB:
        return [f"the PAPR has dropped by {drop:.1f} dB: look for compression or clipping"]
    if abs((ratio := _width(y) / _width(x)) - 1) > _OTHER_WIDTH:
        return [
            f"the occupied bandwidth is {ratio:.2f} times the reference's: check the filters, "
            "and look for noise"
        ]
    return []


def _share_at_limit(x: NDArray[Any]) -> float:
    samples = as_samples(x)
    sizes = np.maximum(np.abs(samples.real), np.abs(samples.imag))
    return (int(np.count_nonzero(sizes >= sizes.max() * _ROUNDING)) - 1) / len(sizes)


def _evm(x: NDArray[Any], y: NDArray[Any], **correction: bool) -> float:
    try:
        return matched(x, y, **correction).comparison.evm
    except ValueError:  # For example, nothing is left of a signal that is only DC.
        return math.inf


def _width(x: NDArray[Any]) -> float:
    return spectrum(x, 1).occupied_band().width
