"""The arguments of a SoapySDR device, with each switch spelled "true" or "false".

Drivers disagree on all other words. SoapyRTLSDR takes them for off, and SoapySDRPlay3 for on.
"""

from typing import Any

from .settings import SettingError

_WORDS = {
    **dict.fromkeys(("true", "1", "on", "yes"), "true"),
    **dict.fromkeys(("false", "0", "off", "no"), "false"),
}
_SWITCHES = {
    *("biastee", "biastee_rx", "biastee_tx", "bias_tx", "biasT_ctrl"),
    *("digital_agc", "offset_tune", "iq_swap", "testmode", "bitpack"),
    *("iqcorr_ctrl", "extref_ctrl", "rfnotch_ctrl", "dabnotch_ctrl", "hdr_ctrl"),
}
"""A driver applies its arguments as it opens, before it can be asked which are switches."""


def _switch(key: str, word: str) -> str:
    if word.lower() not in _WORDS:
        raise SettingError(f"{key} must be true or false, not {word!r}")
    return _WORDS[word.lower()]


def device_arguments(device: str) -> dict[str, str]:
    pairs = (map(str.strip, part.partition("=")) for part in device.split(",") if part.strip())
    return {
        key: _switch(key, word) if key.removeprefix("remote:") in _SWITCHES else word
        for key, _, word in pairs
    }


def set_other_switches(block: Any, arguments: dict[str, str]) -> None:
    """Set those that only the open driver knows, if it may have misread them."""
    for info in block.get_setting_info():
        word = arguments.get(info.key, "false")
        if info.type.name == "BOOL" and word not in ("true", "false"):
            block.write_setting(info.key, _switch(info.key, word))
