"""A USRP. UHD takes the nearest that it has of each setting, mostly in silence."""

import time
from contextlib import suppress
from typing import Any

from ..measurements.reports.log_file import RadioGain
from . import limits
from .settings import DEFAULT_FREQUENCY, DEFAULT_RATE, Gain, SettingError, Settings
from .source import Source

_LOCK_TRIES, _LOCK_PAUSE_SECONDS = 20, 0.05


def open_usrp(device: str, settings: Settings) -> Source:
    from gnuradio import uhd

    stream = uhd.stream_args(cpu_format="fc32", channels=[settings.channel])
    try:
        block = uhd.usrp_source(device, stream)
    except RuntimeError as error:
        # Python gets each of UHD's errors as this one, with the name of its own in the text.
        raise SettingError(error) if "IndexError" in str(error) else error from None
    if settings.antenna is not None:
        limits.check_antenna(settings.antenna, block.get_antennas(0))
        block.set_antenna(settings.antenna, 0)
    block.set_samp_rate(settings.sample_rate or DEFAULT_RATE)
    wanted = DEFAULT_FREQUENCY if settings.frequency is None else settings.frequency
    # Before tuning, whose range depends on it.
    notes = [] if settings.bandwidth is None else _set_bandwidth(block, settings.bandwidth)
    offset = settings.lo_offset
    tuned = block.set_center_freq(uhd.tune_request(wanted, offset) if offset else wanted, 0)
    rate, frequency = block.get_samp_rate(), block.get_center_freq(0)
    if offset and abs(frequency - wanted) > 1e-6 * abs(wanted):
        raise SettingError(f"it cannot tune to {wanted:.10g} Hz with --lo-offset {offset:.10g}")
    if settings.frequency is not None and abs(frequency - wanted) > rate / 2:
        nearest = limits.in_mega(frequency, "Hz")
        raise SettingError(f"it cannot tune to --freq {wanted:.10g}: the nearest is {nearest}")
    notes += limits.tuning_notes("sample rate", "S/s", settings.sample_rate, rate)
    notes += limits.tuning_notes("frequency", "Hz", wanted, frequency)
    warnings = _offset_warnings(tuned.actual_rf_freq - frequency, rate, block) if offset else []
    # After tuning, since the range of gains can depend on the frequency.
    gain, gain_notes = _set_gain(block, settings.gain)
    offset_db = _power_reference(block) if settings.uses_calibration else None
    if offset_db is not None:
        gain_notes.append(f"by its calibration, 0 dBFS is {offset_db:.2f} dBm")
    return Source(
        blocks=[block],
        sample_rate=rate,
        frequency=frequency,
        gain=RadioGain("manual", round(gain, 6)),
        offset_db=offset_db,
        notes=notes + gain_notes,
        warnings=warnings + _wait_for_lock(block),
    )


def _set_bandwidth(block: Any, wanted: float) -> list[str]:
    """A daughterboard whose filter is fixed reads back whatever it is told."""
    reach = block.get_bandwidth_range(0)
    if reach.start() == reach.stop():
        fixed = limits.in_mega(reach.start(), "Hz")
        return [f"its filter is fixed at {fixed}, so --bandwidth is ignored: --band picks a signal"]
    block.set_bandwidth(limits.nearest(wanted, [(reach.start(), reach.stop())]), 0)
    return limits.tuning_notes("bandwidth", "Hz", wanted, block.get_bandwidth(0))


def _offset_warnings(offset: float, rate: float, block: Any) -> list[str]:
    """`offset` is where the oscillator really lies."""
    if abs(offset) + rate / 2 > (bandwidth := block.get_bandwidth(0)) / 2:
        text = f"the signal reaches past its analog filter of {limits.in_mega(bandwidth, 'Hz')}"
        return [f"{text}, and reads too low: lower --lo-offset"]
    if abs(offset) < rate / 2:
        place = limits.in_mega(round(offset, -3), "Hz")
        return [f"its DC notch is still within the signal, at {place}: raise --lo-offset"]
    return []


def _set_gain(block: Any, wanted: Gain) -> tuple[float, list[str]]:
    def put(gain: float) -> float:
        block.set_gain(gain, 0)
        return float(block.get_gain(0))

    if wanted is None or wanted == "keep":
        gain = block.get_gain(0)
        return gain, [] if wanted else [f"the gain stays at {gain:g} dB: --gain DB sets it"]
    gain = limits.set_nearest_gain(wanted, put)
    return gain, limits.gain_notes(wanted, gain)


def _power_reference(block: Any) -> float:
    """It depends on the gain, the frequency and the antenna port, so they must be set."""
    with suppress(RuntimeError):  # Some have a calibration for only their other port.
        if block.has_power_reference(0):
            return float(block.get_power_reference(0))
    raise SettingError(
        "it has no power calibration for this antenna port: make one with UHD's "
        "uhd_power_cal.py, or give --offset-db in dB"
    )


def _wait_for_lock(block: Any) -> list[str]:
    """Return the warnings. UHD streams whether or not the oscillator has locked."""
    if "lo_locked" not in block.get_sensor_names(0):
        return []
    for _ in range(_LOCK_TRIES):
        if block.get_sensor("lo_locked", 0).to_bool():
            return []
        time.sleep(_LOCK_PAUSE_SECONDS)
    return ["its oscillator has not locked, so it may not be at the frequency that it reports"]
