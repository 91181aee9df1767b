"""What a file's name says of its rate and frequency. No figure is better than a wrong one."""

import re
from pathlib import PurePath

from ..recording import number_or_none

_GQRX = r"_(\d{1,12})_(\d{1,12})_fc\.raw$"
_QUANTITY = r"(?<![a-z\d])(?<!\d\.)(\d{1,12}(?:\.\d{1,9})?)([kmg]?)(hz|sps|)(?![a-z\d])"
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}

_RATE_WORDS = ("fs", "sr", "rate", "samplerate")
_TUNING_WORDS = ("f", "fc", "cf", "lo", "rf", "freq", "frequency", "center", "centre", "at")
_WIDTH_WORDS = ("bw", "bandwidth", "wide", "span", "scs", "spacing", "offset", "dev", "rbw")
_WAVEFORMS = r"lte|(?<![a-z])(nr|5g)(?![a-z])|wi-?fi|wlan|ofdm|qam|psk|chirp|sine|tone|noise"
_CHANNEL_WIDTHS_MHZ = (1.25, 1.4, 2.5, *range(1, 81))
_LOWEST_TUNING = 300e3
_WIDE_CHANNELS_MHZ = (90, 100, 160, 200, 320, 400)
_CELLULAR_STEP_KHZ = 1920
_CELLULAR_RATES_KHZ = [k * _CELLULAR_STEP_KHZ << n for k in (1, 3) for n in range(10)]


def _with_points(stem: str) -> str:
    """Put back the decimal points that a name has spelt otherwise, where that is certain."""
    stem = re.sub(r"(?<!\d)\d\d[-_.]\d\d[-_.]\d\d(?=_\d)", "time", stem)
    stem = re.sub(r"(?<=\d)p(?=\d+[kmg](hz|sps))", ".", stem)

    def cellular(match: re.Match[str]) -> str:
        value = f"{match[1]}.{match[2]}"
        return match[0] if round(float(value) * 1000) % _CELLULAR_STEP_KHZ else f"_{value}"

    stem = re.sub(r"(?<![\d.])(\d{1,3})[-_,](\d\d)(?=msps)", cellular, stem)
    # Universal Radio Hacker writes 433.92 as "-433_92".
    return re.sub(r"(?<=-)(\d{1,3})_(?=\d{1,3}[kmg](hz|sps)(-|$))", r"\1.", stem)


def _may_be_a_fraction(digits: str, before: str) -> bool:
    """The 88 of "122_88Msps" may be, but not the 20 of "ch1_20Msps"."""
    labels = "|".join(_RATE_WORDS + _TUNING_WORDS)
    follows_number = re.search(rf"(?<![a-z\d.])({labels})?\d{{1,4}}[-_ ]$|\d,$", before)
    return len(digits) <= 3 and "." not in digits and bool(follows_number)


def _may_be_a_width(value: float, rate: float | None, stem: str) -> bool:
    """Or a sample rate in hertz."""
    if value / 1e6 in _CHANNEL_WIDTHS_MHZ or round(value / 1e3) in _CELLULAR_RATES_KHZ:
        return True
    if value <= max(rate or 0, _LOWEST_TUNING):
        return True
    return bool(re.search(_WAVEFORMS, stem)) and (value < 80e6 or value / 1e6 in _WIDE_CHANNELS_MHZ)


def rate_and_frequency(path: PurePath) -> tuple[float | None, float | None]:
    """Read gqrx's "_FREQ_RATE_fc.raw", SDR#'s "_FREQHz_IQ" and rtl_433's "_433.92M_250k"."""
    name = path.name.lower()
    if not re.search(r"\d(hz|sps|[kmg]|_fc)", name):
        return None, None
    if gqrx := re.search(_GQRX, name):
        return number_or_none(float(gqrx[2]), 0), float(gqrx[1])
    stem = _with_points(path.stem.lower())
    found = list(re.finditer(_QUANTITY, stem))
    # A bare "10M" or "64k" may mean anything: rtl_433 always writes the two together.
    bare = {"m": "hz", "k": "sps"} if re.search(r"\dm_[\d.]+k(?![a-z\d])", stem) else {}
    rates, certain, likely = set[float](), list[float](), list[float]()
    for match in found:
        digits, prefix, unit = match.groups()
        before, after = stem[: match.start()], stem[match.end() :]
        value, unit = float(digits) * _PREFIXES[prefix], unit or bare.get(prefix, "")
        label = re.split(r"[^a-z]", before.rstrip("-_= "))[-1]
        if not unit or label in _WIDTH_WORDS or _may_be_a_fraction(digits, before):
            continue
        if unit == "sps" or label in _RATE_WORDS:
            rates.add(value)
        elif re.match(rf"[-_ ]({'|'.join(_WIDTH_WORDS)})(?![a-z]|[-_= ]?\d)", after):
            continue
        else:
            # Recorders follow it with "_IQ" or the rate, or write it out in Hz.
            is_recorders = re.match(r"_(iq|rf|af)$", after) or (not prefix and value >= 1e4)
            is_urh = re.search(r"\d{8}_\d{6}-$", before) and re.match(r"-[\d.]+[kmg]?sps", after)
            is_certain = label in _TUNING_WORDS or is_urh or is_recorders
            (certain if is_certain else likely).append(value)
    rate = number_or_none(rates.pop(), 0) if len(rates) == 1 else None
    likely = [value for value in likely if not _may_be_a_width(value, rate, stem)]
    return rate, max(certain or likely, default=None)
