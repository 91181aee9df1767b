"""The gain of a SoapySDR device. Most drivers read back what they were told, not what they did."""

import math
from typing import Any

from ..measurements.reports.log_file import RadioGain
from . import limits, rtl_tuners
from .settings import Gain

_AIRSPY_STEPS = "its driver counts the gain in steps of its stages, which are not true decibels"
_FEWER_LNA_STATES = {
    8: [(420e6, math.inf, 5)],  # RSP2
    9: [(0, 60e6, 6), (1e9, math.inf, 8)],  # RSP1A, RSP1B and RSPduo
    27: [(0, 60e6, 18), (60e6, 250e6, 26), (420e6, 1e9, 20), (1e9, math.inf, 18)],  # RSPdx
}
"""By the last state that an SDRplay's driver lists: the bands that end at an earlier one."""
_LAST_HI_Z_STATE = 4


def set_gain(block: Any, wanted: Gain, driver: str, keeps_lna: bool) -> tuple[RadioGain, list[str]]:
    """Return the gain and the notes. `keeps_lna` says that an SDRplay's arguments have set it."""
    has_automatic = block.has_gain_mode(0)
    if has_automatic and wanted != "keep":
        block.set_gain_mode(0, wanted is None)
    # SoapyUHD cannot read the mode back, and always answers "manual".
    if has_automatic and (wanted is None or (wanted == "keep" and block.get_gain_mode(0))):
        return RadioGain("automatic"), [limits.AUTOMATIC_GAIN]
    if wanted == "keep":
        return RadioGain("unknown"), []
    if driver == "sdrplay" and wanted is not None:
        return _set_sdrplay(block, wanted, keeps_lna)
    if wanted is None:
        # Until it is set, a driver's own default need not be the radio's.
        gain = _set_manual(block, block.get_gain(0), driver)
        notes = [f"it has no automatic gain, so the gain is {gain:g} dB: --gain DB sets it"]
    else:
        gain = _set_manual(block, wanted, driver)
        notes = limits.gain_notes(wanted, gain)
    return RadioGain("manual", round(gain, 6)), notes + [_AIRSPY_STEPS] * (driver == "airspy")


def _set_manual(block: Any, wanted: float, driver: str) -> float:
    if driver == "rtlsdr" and (
        tuner := rtl_tuners.tuner_reaching(block.get_gain_range(0, "TUNER").maximum())
    ):
        # By name, or an E4000's IF stages would get it first.
        block.set_gain(0, "TUNER", gain := tuner.nearest_gain(wanted, in_whole_db=True))
        return gain
    if driver == "hackrf":
        return _set_hackrf(block, wanted)
    whole = block.get_gain_range(0)

    def put(gain: float) -> float:
        # gr-soapy only logs a gain that is out of range, and leaves the old one.
        block.set_gain(0, limits.nearest(gain, [(whole.minimum(), whole.maximum())]))
        return float(block.get_gain(0))

    return limits.set_nearest_gain(wanted, put)


def _last_lna_state(block: Any, listed: int) -> int:
    """The radio does not start on a state that its band or its antenna port lacks."""
    frequency = block.get_frequency(0, "RF")
    if "Hi-Z" in block.get_antenna(0) and frequency < 60e6:
        return _LAST_HI_Z_STATE
    bands = _FEWER_LNA_STATES.get(listed, [])
    return next((last for low, high, last in bands if low <= frequency < high), listed)


def _set_sdrplay(block: Any, wanted: float, keeps_lna: bool) -> tuple[RadioGain, list[str]]:
    """Its driver has two reductions: the IF's in dB, and the LNA's in steps of several dB.

    The gain counts up from the most of both. The LNA comes up first, for the least noise.
    """
    of_if, states = block.get_gain_range(0, "IFGR"), block.get_gain_range(0, "RFGR").maximum()
    if not keeps_lna:
        last = _last_lna_state(block, round(states))
        block.set_gain(0, "RFGR", limits.nearest(states - round(wanted), [(0, last)]))
    lna = states - block.get_gain(0, "RFGR")
    reduction = of_if.maximum() - round(wanted - lna)
    block.set_gain(0, "IFGR", limits.nearest(reduction, [(of_if.minimum(), of_if.maximum())]))
    gain = lna + of_if.maximum() - block.get_gain(0, "IFGR")
    note = (
        f"its LNA state is {states - lna:g} and its IF gain reduction {block.get_gain(0, 'IFGR'):g}"
        f" dB. Under a --gain of {states:g}, the steps are the LNA's, and not true decibels"
    )
    return RadioGain("manual", gain), [*limits.gain_notes(wanted, gain), note]


def _set_hackrf(block: Any, wanted: float) -> float:
    """Its driver shares a gain out regardless of the steps: 8 dB in the LNA, 2 in the VGA."""
    # The overall gain switches the amplifier, past 51 dB. By name, that waits for a stream.
    block.set_gain(0, limits.nearest(wanted, [(0, 64)]))
    rest = 2 * round(limits.nearest(wanted - block.get_gain(0, "AMP"), [(0, 102)]) / 2)
    lna = min(40, 8 * round(rest / 16))
    block.set_gain(0, "LNA", lna)
    block.set_gain(0, "VGA", rest - lna)
    return float(block.get_gain(0))
