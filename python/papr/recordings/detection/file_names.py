"""What a file's name says of its format."""

import re
from pathlib import PurePath

from ..raw import RawFormat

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
    "sc8q7": "cs8",
    "wave": "wav",
    "rf64": "wav",
    "h5": "hdf5",
    "csv": "text",
    "tsv": "text",
    "txt": "text",
    "coe": "text",
    "mif": "text",
    "mem": "text",
}

WORD_FORMATS = {"hex": 16, "binary": 2, "decimal": 10}
"""Text whose words have this radix."""

CONTAINERS = (
    *("wav", "sigmf", "npy", "meta", "text", "mat", "npz", "blue", "sdriq"),
    *("iq.tar", "wv", "iqw", "iqw-blocks", "iqw-pairs", "wav-iq", "bb", "hdf5"),
    *WORD_FORMATS,
)

PACKED_ENDINGS = (".gz", ".xz", ".bz2", ".zst", ".zstd")

# These have no mark at their start that could not be samples too.
FOREIGN_ENDINGS = {
    ".wfm": "an oscilloscope's or generator's WFM file",
    ".wfm.bin": "a Rohde & Schwarz oscilloscope's binary file (export it as CSV)",
    ".sdf": "a Keysight SDF file",
    ".iqx": "a Rohde & Schwarz IQX file",
    ".aid": "a Rohde & Schwarz AID file",
    ".pkl": "a Python pickle",
    ".pickle": "a Python pickle",
    ".mp3": "MP3 audio",
}

_NUMPY_WORDS = {"complex64": "cf32", "complex128": "cf64", "float32": "f32", "float64": "f64"}
_NUMPY_WORDS |= {"int16": "s16", "int8": "s8", "uint8": "u8", "s8": "s8", "u8": "u8"}

_SATDUMP = r"\dsps_\d+hz.*\.(f32|s32|s16|s8|u8)$"
_FORMAT_WORD = (
    r"(?<![a-z\d])(sc16q11|(?:c[fsiu]|[fsu]c)(?:8|16|32|64)|f32|f64|[si]16)(_?[lb]e)?(?![a-z\d])"
)


def format_named(name: str) -> RawFormat | str | None:
    """Return a raw format or one of `CONTAINERS`, for an ending or the value of --format."""
    name = _ENDINGS.get(name.lower(), name.lower())
    return name if name in CONTAINERS else RawFormat.parse(name)


def unpacked_name(path: PurePath) -> PurePath:
    return path.with_suffix("") if path.suffix.lower() in PACKED_ENDINGS else path


def _format_within(name: str) -> RawFormat | None:
    """Read "x_cf32.iq". A name with two formats in it says nothing."""
    says_iq = re.search(r"(?<![a-z])iq(?![a-z])", name)
    words = ["".join(parts) for parts in re.findall(_FORMAT_WORD, name)]
    # Only "complex", or "iq" beside it, says that such a number is half a sample.
    spelt = (_NUMPY_WORDS.get(word, "") for word in re.split(r"[^a-z\d]+", name))
    words += [word for word in spelt if word.startswith("c") or (word and says_iq)]
    found = set(map(RawFormat.parse, words))
    if len(found) != 1 or not (format := found.pop()):
        return None
    return RawFormat(format.number, True, format.gain) if says_iq else format


def format_by_name(path: PurePath) -> RawFormat | str | None:
    name = path.name.lower()
    if name.endswith(
        tuple(f".sigmf{end}" for end in ("", "-meta", "-data", "-collection", ".zip"))
    ):
        return "sigmf"
    if name.endswith(".iq.tar"):
        return "iq.tar"
    if name.endswith("_fc.raw"):
        return format_named("cf32")
    if "sps_" in name and (satdump := re.search(_SATDUMP, name)):
        return format_named(f"c{satdump[1]}")
    found = format_named(path.suffix[1:])
    if found in WORD_FORMATS:  # An ending states no radix: a .hex file may hold binary words.
        found = "text" if found == "hex" else None
    return _format_within(name) if found in (None, "meta") else found
