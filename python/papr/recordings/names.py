"""What a file's name says of its format, sample rate and frequency."""

import re
from pathlib import PurePath

from .raw import RawFormat
from .recording import number_or_none

# Endings that are not simply a format's name. Universal Radio Hacker counts the bits of I and Q
# together; inspectrum's c8, c16 and c32 count those of each, and are signed.
_ENDINGS = {
    "cfile": "cf32",
    "complex": "cf32",
    "complex16s": "cs8",
    "complex16u": "cu8",
    "complex32s": "cs16",
    "complex32u": "cu16",
    "c8": "cs8",
    "c16": "cs16",
    "wave": "wav",
    "rf64": "wav",
    "csv": "text",
    "tsv": "text",
    "txt": "text",
}

CONTAINERS = ("wav", "sigmf", "npy", "meta", "text")

_GQRX = re.compile(r"_(\d{1,12})_(\d{1,12})_fc\.raw$")
_QUANTITY = re.compile(r"(?<![a-z\d])(\d{1,12}(?:\.\d{1,9})?)([kmg]?)(hz|sps|)(?![a-z\d])")
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}


def format_named(name: str) -> RawFormat | str | None:
    """Return a raw format or one of `CONTAINERS`, for an ending or the value of --format."""
    name = _ENDINGS.get(name.lower(), name.lower())
    return name if name in CONTAINERS else RawFormat.parse(name)


def format_by_ending(path: PurePath) -> RawFormat | str | None:
    name = path.name.lower()
    if re.search(r"\.sigmf(-meta|-data|\.gz|\.xz|\.zip)?$", name):
        return "sigmf"
    if name.endswith("_fc.raw"):
        return format_named("cf32")
    found = format_named(path.suffix[1:])
    return None if found == "meta" else found


def rate_and_frequency(path: PurePath) -> tuple[float | None, float | None]:
    """Read gqrx's "_FREQ_RATE_fc.raw", SDR#'s "_FREQHz_IQ" and rtl_433's "_433.92M_250k"."""
    if gqrx := _GQRX.search(path.name.lower()):
        return number_or_none(float(gqrx[2]), 0), float(gqrx[1])
    rate = frequency = None
    # Universal Radio Hacker writes 433.92 as "-433_92", and a bandwidth after the frequency.
    found = _QUANTITY.findall(
        re.sub(r"(?<=-)(\d{1,3})_(?=\d{1,3}[kmg])", r"\1.", path.stem.lower())
    )
    # A bare "10M" or "64k" may mean anything: rtl_433 always writes the two together.
    is_rtl_433 = {"m", "k"} <= {prefix + unit for _, prefix, unit in found}
    for digits, prefix, unit in reversed(found):
        value = float(digits) * _PREFIXES[prefix]
        if unit == "sps" or (is_rtl_433 and prefix + unit == "k"):
            rate = number_or_none(value, 0)
        elif unit == "hz" or (is_rtl_433 and prefix + unit == "m"):
            frequency = value
    return rate, frequency
