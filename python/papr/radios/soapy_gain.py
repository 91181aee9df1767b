"""The gain of a SoapySDR device. Most drivers read back what they were told, not what they did."""

from typing import Any

from ..measurements.reports.log_file import RadioGain
from . import limits, rtl_tuners
from .settings import Gain

_AIRSPY_STEPS = "its driver counts the gain in steps of its stages, which are not true decibels"


def set_gain(block: Any, wanted: Gain, driver: str) -> tuple[RadioGain, list[str]]:
    """Return the gain and the notes."""
    has_automatic = block.has_gain_mode(0)
    if has_automatic and wanted != "keep":
        block.set_gain_mode(0, wanted is None)
    if has_automatic and wanted in (None, "keep") and block.get_gain_mode(0):
        return RadioGain("automatic"), [limits.AUTOMATIC_GAIN]
    if wanted == "keep":
        return RadioGain("unknown"), []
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


def _set_hackrf(block: Any, wanted: float) -> float:
    """Its driver shares a gain out regardless of the steps: 8 dB in the LNA, 2 in the VGA."""
    # The overall gain switches the amplifier, past 51 dB. By name, that waits for a stream.
    block.set_gain(0, limits.nearest(wanted, [(0, 64)]))
    rest = 2 * round(limits.nearest(wanted - block.get_gain(0, "AMP"), [(0, 102)]) / 2)
    lna = min(40, 8 * round(rest / 16))
    block.set_gain(0, "LNA", lna)
    block.set_gain(0, "VGA", rest - lna)
    return float(block.get_gain(0))
