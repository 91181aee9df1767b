"""The formats that mark themselves, known by their first bytes."""

import re
import zlib
from itertools import takewhile

HEAD_BYTES = 1024

COMPRESSIONS = ("gzip", "xz", "bzip2", "zstd")

_LETTERS = bytes([*range(65, 91), *range(97, 123)])


class _Mark:
    """How a format starts. In the pattern a dot is any byte.

    Compiling all the patterns would add to the time that every small file takes. So one is tried
    only if the head holds one of its clues: by default, the letters that it starts with.
    """

    def __init__(self, pattern: bytes, *clues: bytes) -> None:
        self._pattern = pattern
        self._clues = clues or (bytes(takewhile(_LETTERS.__contains__, pattern)),)

    def match(self, head: bytes) -> re.Match[bytes] | None:
        is_worth_trying = any(clue in head for clue in self._clues)
        return re.match(self._pattern, head, re.DOTALL) if is_worth_trying else None


# The first that fits counts.
_READ = {
    "wav": _Mark(rb"(RIFF|RIFX|RF64|BW64)....WAVE", b"WAVE"),
    "npy": _Mark(rb"\x93NUMPY", b"NUMPY"),
    "meta": _Mark(rb"[\x07\x09]\x07\x02\0.{0,140}\x04strt", b"strt"),
    "mat": _Mark(
        rb"MATLAB \d\.\d MAT-file|[ -~]{4}.{120}(\0[\x01\x02]IM|[\x01\x02]\0MI)"
        # Version 4 has no mark, but starts with a variable's type, shape and name.
        rb"|[\0\x01\x0a\x14\x1e\x28\x32\x33]\0\0\0(?:(?!\0{4})...[\0-\x0f]){2}[\0\x01]\0\0\0"
        rb"(?P<length>[\x02-\x40])\0\0\0(?P<name>[A-Za-z]\w*\0)",
        *(b"MATLAB", b"IM", b"MI", b"\0\0\0"),
    ),
    "hdf5": _Mark(rb"(.{512})?\x89HDF\r\n\x1a\n", b"HDF"),
    "wv": _Mark(rb"\{TYPE: ?[\w-]+[,}]", b"TYPE"),
    "blue": _Mark(rb"BLUE(EEEI|IEEE)"),
    "bb": _Mark(rb"BasebandVer\d"),
    "gzip": _Mark(rb"\x1f\x8b\x08[\0-\x1f]", b"\x1f\x8b"),
    "xz": _Mark(rb"\xfd7zXZ\0", b"7zXZ"),
    "bzip2": _Mark(rb"BZh[1-9]1AY&SY"),
    "zstd": _Mark(rb"(\x50\x2a\x4d\x18\x04\0\0\0....)?\x28\xb5\x2f\xfd", b"\x28\xb5"),
    "zip": _Mark(rb"PK\x03\x04|PK\x05\x06\0{8}"),
    "tar": _Mark(rb".{257}ustar[\0 ]", b"ustar"),
}
_NOT_READ = {
    "Octave's binary format (save with -v7)": _Mark(rb"Octave-1-[LB]"),
    "a Python pickle": _Mark(
        rb"\x80[\x04\x05]\x95....\0\0\0\0|\x80[\x02\x03](cnumpy|[}\]]q[\0\x01])",
        *(b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"),
    ),
    "a Tektronix TIQ file": _Mark(rb"(<\?xml[^>]*>\s*)?<DataFile\s", b"DataFile"),
    "a Tektronix SIQ file": _Mark(rb"RSASIQHT"),
    "a Tektronix R3F file": _Mark(rb"Tektronix RSA\d+ Data File"),
    "a Tektronix WFM file": _Mark(rb"..:WFM#", b"WFM"),
    "a Tektronix ISF file": _Mark(rb":WFM(P|OUTP)", b"WFM"),
    "a LeCroy waveform": _Mark(rb".{0,32}WAVEDESC", b"WAVEDESC"),
    "a Keysight or Rigol oscilloscope's binary file": _Mark(rb"[AR]G(0[1-3]|10)", b"G0", b"G1"),
    "an LTspice or other SPICE .raw file (export the trace as text)": _Mark(
        rb"(?:\xff\xfe)?T\0?i\0?t\0?l\0?e\0?:.*\n\0?(D\0?a\0?t\0?e|P\0?l\0?o\0?t)",
        b"Title:",
        b"T\0i\0",
    ),
    "a National Instruments TDMS file": _Mark(rb"TDSm.\0\0\0"),
    "SatDump's ZIQ format": _Mark(rb"ZIQ[_2]"),
    "a packet capture": _Mark(
        rb"(\xd4\xc3|M<)\xb2\xa1\x02\0|\xa1\xb2\xc3\xd4\0\x02|\n\r\r\n.{4}M<\+",
        *(b"\xb2\xa1", b"\xa1\xb2", b"M<+"),
    ),
    "FLAC audio": _Mark(rb"fLaC[\0\x80]"),
    "Ogg audio": _Mark(rb"OggS\0"),
    "MP3 audio": _Mark(rb"ID3[\x02-\x04]\0"),
    "MP4 audio or video": _Mark(rb"\0\0\0.ftyp", b"ftyp"),
    "AIFF audio": _Mark(rb"FORM....AIF[FC]"),
    "Sun audio": _Mark(rb"\.snd\0\0", b"snd"),
    "Core Audio": _Mark(rb"caff\0\x01"),
    "Wave64 audio": _Mark(rb"riff\x2e\x91\xcf\x11"),
    "a 7-Zip archive": _Mark(rb"7z\xbc\xaf\x27\x1c", b"7z"),
    "a RAR archive": _Mark(rb"Rar!\x1a\x07"),
    "an LZ4 stream": _Mark(rb"\x04\x22\x4d\x18", b"\x4d\x18"),
    "an Excel workbook (save it as CSV)": _Mark(rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", b"\xd0\xcf"),
    "a Parquet table": _Mark(rb"PAR1\x15"),
    "an Arrow table": _Mark(rb"ARROW1\0\0"),
    "an SQLite database": _Mark(rb"SQLite format 3"),
    "a FITS file": _Mark(rb"SIMPLE  = "),
    "a PDF document": _Mark(rb"%PDF-\d", b"PDF"),
    "a picture": _Mark(
        rb"\x89PNG\r\n|\xff\xd8\xff[\xe0\xe1]..(JFIF|Exif)|GIF8[79]a", b"PNG", b"\xff\xd8", b"GIF"
    ),
    "an XML or HTML document": _Mark(
        rb"(\xef\xbb\xbf)?\s*<(\?xml|!DOCTYPE|!doctype|html)", b"<?", b"<!", b"<h"
    ),
    "a Git LFS pointer (git lfs pull fetches the file)": _Mark(rb"version https://git-lfs"),
}


def container_of(head: bytes) -> str | None:
    """Recognise a format or a compression that can be read."""
    for name, mark in _READ.items():
        if match := mark.match(head):
            fields = match.groupdict()
            if not fields.get("name") or len(fields["name"]) == ord(fields["length"]):
                return name
    # SDRangel's header has no mark either, but ends in its checksum.
    return "sdriq" if head[28:32] == zlib.crc32(head[:28]).to_bytes(4, "little") else None


def foreign_format_of(head: bytes) -> str | None:
    """Recognise a format that cannot be read, and return its name."""
    return next((name for name, mark in _NOT_READ.items() if mark.match(head)), None)


def is_report_log(head: bytes) -> bool:
    """Recognise a log or the JSON of `gr_papr monitor`, also as a spreadsheet has saved it."""
    start = b"".join(head.replace(b"\0", b"").splitlines()[:2])  # The zeros are those of UTF-16.
    return b"total_samples" in start and (b"logged_at" in start or b'"final"' in start)
