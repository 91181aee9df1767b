"""What a file's bytes look like. It informs messages, and never chooses a raw format."""

import re
from typing import IO, Any

import numpy as np

from .raw import RawFormat

_PROBE = 1 << 14
_FLOATS = ("<f4", ">f4", "<f8", ">f8")


def container_of(head: bytes) -> str | None:
    """Recognise the formats that mark themselves."""
    if head[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and head[8:12] == b"WAVE":
        return "wav"
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    if head[:4] in (b"\x09\x07\x02\x00", b"\x07\x07\x02\x00") and b"\x04strt" in head[:149]:
        return "meta"
    return None


def probe(file: IO[bytes], size: int) -> bytes:
    """Return pieces from all over the file, since a capture may start with silence."""
    pieces = []
    for offset in range(0, size, max(_PROBE, size // 8 // 16 * 16)):
        file.seek(offset)
        pieces.append(file.read(_PROBE))
    return b"".join(pieces)


def _numbers(data: bytes, number: Any) -> Any:
    with np.errstate(all="ignore"):
        return np.frombuffer(data, number, len(data) // np.dtype(number).itemsize).astype(float)


def _sane_share(data: bytes, number: Any) -> float:
    """The share of the non-zero floats that a signal could have."""
    sizes = np.abs(_numbers(data, number))
    sizes = sizes[sizes != 0]
    return float(np.mean((sizes > 1e-25) & (sizes < 2e15))) if len(sizes) else 1.0


def _float_type(data: bytes) -> str | None:
    for number in _FLOATS:
        if _sane_share(data, number) > 0.98 and len(np.unique(_numbers(data, number))) > 16:
            return number
    return None


def _spread(data: bytes, number: Any) -> float:
    """Integers read the wrong way are all over the range: the mean size, at a full scale of 1."""
    limits = np.iinfo(number)
    middle = (int(limits.max) + int(limits.min) + 1) / 2
    return float(np.abs(_numbers(data, number) - middle).mean() / (limits.max + 1 - middle))


def _integer_type(data: bytes) -> str:
    wide = min(("<i2", ">i2"), key=lambda number: _spread(data, number))
    octets = np.frombuffer(data, np.uint8)
    near_zero = np.count_nonzero((octets < 4) | (octets > 251))
    narrow = "u1" if np.count_nonzero((octets > 123) & (octets < 132)) > near_zero else "i1"
    lanes = [_spread(data, order + "i2") for order in "<>"]
    return wide if narrow == "i1" and max(lanes) > 1.3 * min(lanes) else narrow


def _is_text(data: bytes) -> bool:
    head = data[:4096]
    is_utf16 = (
        head[:2] in (b"\xff\xfe", b"\xfe\xff") and b"\n" in head and head.count(0) > len(head) / 3
    )
    return is_utf16 or (
        bool(re.search(rb"\d\s*\n", head)) and not re.search(rb"[\0-\x08\x0e-\x19]", head)
    )


def guess(data: bytes, is_complex: bool = True) -> str | None:
    """Return the value of --format that the content suggests."""
    if container := container_of(data):
        return container
    if _is_text(data):
        return "text"
    if len(data) < 64 or not any(data):
        return None
    return str(RawFormat(np.dtype(_float_type(data) or _integer_type(data)), is_complex))


def _roughness(data: bytes, number: Any) -> float:
    """The mean step from one I or Q to the next, which a wrong sign or byte order makes large."""
    numbers = _numbers(data, number) / 256 ** np.dtype(number).itemsize
    return float(np.abs(numbers[2:] - numbers[:-2]).mean())


def _is_clearly(data: bytes, likely: np.dtype[Any], claimed: np.dtype[Any]) -> bool:
    if claimed.kind != "f":
        if likely.kind == "f":
            return True
        is_wider = _spread(data, claimed) > max(0.2, 1.5 * _spread(data, likely))
        return is_wider and _roughness(data, claimed) > 1.3 * _roughness(data, likely)
    if _sane_share(data, claimed) < 0.75:
        return True
    if likely.kind != "f" or likely.itemsize == claimed.itemsize:
        return False
    # Either size of float may pass for the other, but for the low halves of the float64.
    halves = np.frombuffer(data, "<f4", len(data) // 8 * 2)
    low, high = halves[::2], halves[1::2]
    if likely.itemsize == 4:
        return bool(low.view(np.uint32).any())
    return _sane_share(low.tobytes(), "<f4") < 0.9 * _sane_share(high.tobytes(), "<f4")


def contradiction(data: bytes, format: RawFormat) -> list[str]:
    """Return a warning if the content is clearly something else."""
    likely = guess(data, format.is_complex)
    if likely is None or likely == str(format):
        return []
    if (other := RawFormat.parse(likely)) and not _is_clearly(data, other.number, format.number):
        return []
    return [f"it is read as {format}, but the content looks like {likely}: try --format {likely}"]
