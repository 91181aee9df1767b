"""The formats that mark themselves, known by their first bytes."""

import re
import zlib

HEAD_BYTES = 1024

COMPRESSIONS = ("gzip", "xz", "bzip2", "zstd")

# The first that fits counts. In these patterns a dot is any byte.
_READ = {
    "wav": rb"(RIFF|RIFX|RF64|BW64)....WAVE",
    "npy": rb"\x93NUMPY",
    "meta": rb"[\x07\x09]\x07\x02\0.{0,140}\x04strt",
    "mat": rb"MATLAB \d\.\d MAT-file|[ -~]{4}.{120}(\0[\x01\x02]IM|[\x01\x02]\0MI)"
    # Version 4 has no mark, but starts with a variable's type, shape and name.
    rb"|[\0\x01\x0a\x14\x1e\x28\x32\x33]\0\0\0(?:(?!\0{4})...[\0-\x0f]){2}[\0\x01]\0\0\0"
    rb"(?P<length>[\x02-\x40])\0\0\0(?P<name>[A-Za-z]\w*\0)",
    "wv": rb"\{TYPE: ?[\w-]+[,}]",
    "blue": rb"BLUE(EEEI|IEEE)",
    "gzip": rb"\x1f\x8b\x08[\0-\x1f]",
    "xz": rb"\xfd7zXZ\0",
    "bzip2": rb"BZh[1-9]1AY&SY",
    "zstd": rb"(\x50\x2a\x4d\x18\x04\0\0\0....)?\x28\xb5\x2f\xfd",
    "zip": rb"PK\x03\x04|PK\x05\x06\0{8}",
    "tar": rb".{257}ustar[\0 ]",
}
_NOT_READ = {
    "an HDF5 file that is not MATLAB's": rb"(.{512})?\x89HDF\r\n\x1a\n",
    "Octave's binary format (save with -v7)": rb"Octave-1-[LB]",
    "a Python pickle": rb"\x80[\x04\x05]\x95....\0\0\0\0|\x80[\x02\x03](cnumpy|[}\]]q[\0\x01])",
    "a Tektronix TIQ file": rb"(<\?xml[^>]*>\s*)?<DataFile\s",
    "a Tektronix SIQ file": rb"RSASIQHT",
    "a Tektronix R3F file": rb"Tektronix RSA\d+ Data File",
    "a Tektronix WFM file": rb"..:WFM#",
    "a Tektronix ISF file": rb":WFM(P|OUTP)",
    "a LeCroy waveform": rb".{0,32}WAVEDESC",
    "a Keysight or Rigol oscilloscope's binary file": rb"(AG|RG)(0[1-3]|10)",
    "a National Instruments TDMS file": rb"TDSm.\0\0\0",
    "SatDump's ZIQ format": rb"ZIQ[_2]",
    "a packet capture": rb"(\xd4\xc3|M<)\xb2\xa1\x02\0|\xa1\xb2\xc3\xd4\0\x02|\n\r\r\n.{4}M<\+",
    "FLAC audio": rb"fLaC[\0\x80]",
    "Ogg audio": rb"OggS\0",
    "MP3 audio": rb"ID3[\x02-\x04]\0",
    "MP4 audio or video": rb"\0\0\0.ftyp",
    "AIFF audio": rb"FORM....AIF[FC]",
    "Sun audio": rb"\.snd\0\0",
    "Core Audio": rb"caff\0\x01",
    "Wave64 audio": rb"riff\x2e\x91\xcf\x11",
    "a 7-Zip archive": rb"7z\xbc\xaf\x27\x1c",
    "a RAR archive": rb"Rar!\x1a\x07",
    "an LZ4 stream": rb"\x04\x22\x4d\x18",
    "an Excel workbook (save it as CSV)": rb"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "a Parquet table": rb"PAR1\x15",
    "an Arrow table": rb"ARROW1\0\0",
    "an SQLite database": rb"SQLite format 3",
    "a FITS file": rb"SIMPLE  = ",
    "a PDF document": rb"%PDF-\d",
    "a picture": rb"\x89PNG\r\n|\xff\xd8\xff[\xe0\xe1]..(JFIF|Exif)|GIF8[79]a",
    "an XML or HTML document": rb"(\xef\xbb\xbf)?\s*<(\?xml|!DOCTYPE|!doctype|html)",
    "a Git LFS pointer (git lfs pull fetches the file)": rb"version https://git-lfs",
}
_LITERAL = re.compile(rb"[A-Za-z]{2}(?![?*{])")


def _match(pattern: bytes, head: bytes) -> re.Match[bytes] | None:
    # Compiling them all would add to the time that every small file takes.
    if b"|" not in pattern and _LITERAL.match(pattern) and head[:2] != pattern[:2]:
        return None
    return re.match(pattern, head, re.DOTALL)


def container_of(head: bytes) -> str | None:
    """Recognise a format or a compression that can be read."""
    for name, pattern in _READ.items():
        if match := _match(pattern, head):
            fields = match.groupdict()
            if not fields.get("name") or len(fields["name"]) == ord(fields["length"]):
                return name
    # SDRangel's header has no mark either, but ends in its checksum.
    return "sdriq" if head[28:32] == zlib.crc32(head[:28]).to_bytes(4, "little") else None


def foreign_format_of(head: bytes) -> str | None:
    """Recognise a format that cannot be read, and return its name."""
    return next((name for name, pattern in _NOT_READ.items() if _match(pattern, head)), None)
