"""A SoapySDR device, opened by the name of its driver."""

from typing import Any

from gnuradio import blocks, gr

from ..measurements.reports.log_file import RadioGain
from . import limits, rtl_tuners
from .settings import DEFAULT_FREQUENCY, DEFAULT_RATE, SettingError, Settings
from .soapy_arguments import device_arguments, set_other_switches
from .soapy_gain import set_gain
from .source import CLIP_LEVEL, Source

_FULL_SCALES = {"airspy": 0.5}
"""What the converter's rails come out as, for the drivers where that is not 1."""
_DEFAULT_RATES = {"rtlsdr": rtl_tuners.DEFAULT_RATE, "hackrf": 8e6, "bladerf1": 2e6}
"""That of a HackRF is the least that its maker recommends."""
_LEAST_RATES = {"hackrf": 2e6, "bladerf1": 1.5e6}
_BLADERF1_FILTERS = (1.5, 1.75, 2.5, 2.75, 3, 3.84, 5, 5.5, 6, 7, 8.75, 10, 12, 14, 20, 28)
"""In MHz."""
_GAIN_STAGES = {
    "sdrplay": {"IFGR"},
    "airspy": {"LNA", "MIX", "VGA"},
    "hackrf": {"LNA", "AMP", "VGA"},
    "bladerf1": {"rxvga1"},
}


def open_soapy(device: str, settings: Settings) -> Source:
    from gnuradio import soapy

    arguments = device_arguments(device)
    spelled = ",".join(f"{key}={word}" for key, word in arguments.items())
    block = soapy.source(spelled, "fc32", 1, "", "", [""], [""])
    driver = _driver_of(block, arguments)
    is_rtl = driver == "rtlsdr"
    set_other_switches(block, arguments)

    notes = _set_antenna(block, settings.antenna)
    notes += _set_rate(block, settings.sample_rate, driver)
    notes += _set_bandwidth(block, settings.bandwidth, driver)
    wanted = DEFAULT_FREQUENCY if settings.frequency is None else settings.frequency
    is_direct = is_rtl and arguments.get("direct_samp", "0") != "0"
    warnings = _tune(block, wanted, is_direct)
    if block.get_sample_rate(0) < (least := _LEAST_RATES.get(driver, 0)):
        warnings.append(
            f"it needs at least {limits.in_mega(least, 'S/s')} for its narrowest filter, so "
            "neighbours fold into this signal: raise --rate, and pick the signal with --band"
        )
    if driver in ("hackrf", "airspy") and _closes_running_streams():
        warnings.append(
            "GNU Radio before 3.10.3 can crash as it stops this radio, and the final report is "
            "then lost: keep the reports with --log, or use a newer GNU Radio"
        )
    # After tuning, which clears the correction of a driver that lists it among its frequencies.
    notes += _set_ppm(block, settings.ppm, is_rtl)
    chain, frequency = [block], block.get_frequency(0)
    if "CORR" in (parts := block.list_frequencies(0)):
        # Most drivers add that correction to the frequency as if it were in Hz, in the tags too.
        frequency = sum(block.get_frequency(0, part) for part in parts if part != "CORR")
        chain.append(blocks.tag_gate(gr.sizeof_gr_complex, False))
        chain[-1].set_single_key("rx_freq")
    notes += limits.tuning_notes("frequency", "Hz", wanted, frequency)
    if is_direct:
        gain, gain_notes = RadioGain("unknown"), ["direct sampling bypasses the tuner's gain"]
    else:
        gain, gain_notes = set_gain(block, settings.gain, driver, "rfgain_sel" in arguments)
    if is_rtl and arguments.get("digital_agc") == "true":
        gain, gain_notes = RadioGain("automatic"), ["digital_agc makes the gain automatic"]

    return Source(
        blocks=chain,
        sample_rate=block.get_sample_rate(0),
        frequency=frequency,
        gain=gain,
        clip_level=CLIP_LEVEL * _FULL_SCALES.get(driver, 1.0),
        # SoapyRTLSDR 0.3.3 counts bytes as samples, so that its clock runs twice too fast.
        has_wrong_clock=is_rtl,
        notes=notes + gain_notes,
        warnings=warnings,
    )


def _driver_of(block: Any, arguments: dict[str, str]) -> str:
    """gr-soapy does not tell, and SoapyRemote need not be told. The stages give a radio away."""
    stages = set(block.list_gains(0))
    if "sw_ticks" in block.list_time_sources() and "TUNER" in stages:
        return "rtlsdr"
    named = arguments.get("remote:driver", arguments.get("driver", ""))
    return next((driver for driver, own in _GAIN_STAGES.items() if own <= stages), named)


def _closes_running_streams() -> bool:
    """gr-soapy then frees the driver's buffers while the driver's thread still fills them."""
    return gr.api_version() == "10" and gr.minor_version() in ("0", "1", "2")


def _ranges(ranges: Any) -> limits.Ranges:
    return [(each.minimum(), each.maximum()) for each in ranges]


def _set_antenna(block: Any, antenna: str | None) -> list[str]:
    if antenna is None:
        return []
    limits.check_antenna(antenna, block.list_antennas(0))
    block.set_antenna(0, antenna)
    return [] if (got := block.get_antenna(0)) == antenna else [f"the antenna is {got}"]


def _set_rate(block: Any, wanted: float | None, driver: str) -> list[str]:
    ranges = _ranges(block.get_sample_rate_range(0))
    rate = wanted or limits.nearest(_DEFAULT_RATES.get(driver, DEFAULT_RATE), ranges)
    limits.check_rate(rate, ranges)
    block.set_sample_rate(0, rate)
    return limits.tuning_notes("sample rate", "S/s", wanted, block.get_sample_rate(0))


def _set_bandwidth(block: Any, wanted: float | None, driver: str) -> list[str]:
    if wanted is None and driver == "bladerf1":  # No driver fits it to the rate, as others do.
        under = [mhz for mhz in _BLADERF1_FILTERS if mhz * 1e6 < block.get_sample_rate(0)]
        block.set_bandwidth(0, round(1e6 * max(under, default=_BLADERF1_FILTERS[0])))
        got = limits.in_mega(block.get_bandwidth(0), "Hz")
        return [f"its analog filter is set to {got}: --bandwidth HZ sets another"]
    if wanted is None:
        return []
    if not (ranges := _ranges(block.get_bandwidth_range(0))):
        raise SettingError("it has no filter for --bandwidth to set")
    block.set_bandwidth(0, limits.nearest(wanted, ranges))
    return limits.tuning_notes("bandwidth", "Hz", wanted, block.get_bandwidth(0))


def _tune(block: Any, frequency: float, is_direct: bool) -> list[str]:
    """Return the warnings. Some drivers read back whatever they were told."""
    names = block.list_frequencies(0)
    # SoapySDR would widen the range by the correction's, or by the bandwidth.
    ranges = _ranges(block.get_frequency_range(0, *(["RF"] if "CORR" in names else [])))
    if is_direct:
        ranges = [rtl_tuners.DIRECT_FREQUENCIES]
    warnings = limits.frequency_warnings(frequency, ranges)
    try:
        block.set_frequency(0, frequency)
    except RuntimeError as error:
        reach = f": it covers {limits.listed(ranges, 'Hz')}" if warnings else f" ({error})"
        raise SettingError(f"it cannot tune to --freq {frequency:.10g}{reach}") from None
    return warnings


def _set_ppm(block: Any, wanted: float | None, is_rtl: bool) -> list[str]:
    if wanted is None or not (wanted or block.has_frequency_correction(0)):
        return []
    if not block.has_frequency_correction(0):
        raise SettingError("its driver has no frequency correction for --ppm to set")
    block.set_frequency_correction(0, rtl_tuners.whole_ppm(wanted) if is_rtl else wanted)
    return limits.ppm_notes(wanted, block.get_frequency_correction(0))
