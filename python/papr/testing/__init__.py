"""Check the power of a signal in unit tests, under pytest or `gr_unittest`.

`capture`, `measure` and `spectrum` run a chain of GNU Radio blocks, and return the samples, a
`Report` or the spectrum of its output. The `assert_` functions take such a result, an array or a
vector sink. If a check fails, it raises `AssertionError` with the measured values.

Example:
    Two complex tones have a peak-to-average power ratio (PAPR) of 3.01 dB.

    >>> from gnuradio import papr
    >>> report = papr.testing.measure(papr.multitone_source_c(tones=2), samples=1024)
    >>> papr.testing.assert_papr(report, 3.01)
"""

from .chains import capture, measure, spectrum
from .evm_assertion import assert_evm_below
from .power_assertions import (
    assert_average,
    assert_level,
    assert_level_below,
    assert_no_clipping,
    assert_papr,
    assert_papr_below,
    assert_peak_below,
)
from .spectrum_assertions import assert_aclr_above, assert_imd3_above

__all__ = [
    "assert_aclr_above",
    "assert_average",
    "assert_evm_below",
    "assert_imd3_above",
    "assert_level",
    "assert_level_below",
    "assert_no_clipping",
    "assert_papr",
    "assert_papr_below",
    "assert_peak_below",
    "capture",
    "measure",
    "spectrum",
]
