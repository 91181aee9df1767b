"""Check the power of a signal in unit tests, under pytest or `gr_unittest`.

`measure` and `spectrum` run a chain of GNU Radio blocks, and return a `Report` or a spectrum of its
output. Each `assert_` function takes such a result or an array of samples. If the check fails, it
raises `AssertionError` with the measured values.

Example:
    Two complex tones have a peak-to-average power ratio (PAPR) of 3.01 dB.

    >>> from gnuradio import papr
    >>> report = papr.testing.measure(papr.multitone_source_c(tones=2), samples=1024)
    >>> papr.testing.assert_papr(report, 3.01)
"""

from .assertions import (
    assert_aclr_above,
    assert_imd3_above,
    assert_level,
    assert_level_below,
    assert_no_clipping,
    assert_papr,
    assert_papr_below,
)
from .chains import measure, spectrum

__all__ = [
    "assert_aclr_above",
    "assert_imd3_above",
    "assert_level",
    "assert_level_below",
    "assert_no_clipping",
    "assert_papr",
    "assert_papr_below",
    "measure",
    "spectrum",
]
