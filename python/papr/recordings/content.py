"""What a file's bytes look like. It informs messages, and never chooses a raw number type."""

import re
from typing import Any

import numpy as np

from .messages import FORMAT, Message, Setting
from .raw import RawFormat
from .signatures import COMPRESSIONS, container_of, foreign_format_of
from .storage.source import Source

_PROBE = 1 << 14
CLEAR_MARGIN = 0.06
_FLOATS = ("<f4", ">f4", "<f8", ">f8")


def probe(source: Source) -> bytes:
    """Return pieces from all over the file, since a capture may start with silence."""
    if source.is_packed:
        return source.read(0, 8 * _PROBE)
    step = max(_PROBE, source.size // 8 // 16 * 16)
    return b"".join(source.read(offset, _PROBE) for offset in range(0, source.size, step))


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
    """Return the value of --format that the content suggests, if it is no container."""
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


def alternates(data: bytes, number: np.dtype[Any], margin: float = 0.0) -> bool | None:
    """Whether the numbers are I and Q by turns, or one real sequence. None if it does not show.

    In a real sequence a number is as like the one before it as the one after, and more so than
    the next but one. I is not like its own Q, but it is like the next I, or the Q before it.
    """
    numbers = np.nan_to_num(_numbers(data, number), posinf=0, neginf=0).clip(-1e15, 1e15)
    lanes = numbers[: len(numbers) // 2 * 2].reshape(-1, 2).T.copy()
    if lanes.shape[1] < 16:
        return None
    means = lanes.mean(axis=1)
    even, odd = lanes - means[:, None]
    chance, power = margin + 4 / np.sqrt(len(even)), np.mean(even**2 + odd**2) / 2
    if abs(means[0] - means[1]) > 5 * chance * np.sqrt(power):
        return None if margin else True  # A real tone at half the rate does this too.
    if power < 1e-60:
        return None
    if not margin and np.mean(odd**2) < 1e-6 * power:
        return True  # Q is empty.
    within, across = np.mean(even * odd) / power, np.mean(odd[:-1] * even[1:]) / power
    next_but_one = np.mean(even[:-1] * even[1:] + odd[:-1] * odd[1:]) / 2 / power
    if next_but_one - abs(within + across) / 2 > chance or abs(across) - abs(within) > 2 * chance:
        return True
    # Off centre, a signal's likeness to its next sample is shared between those two.
    if np.hypot(max(next_but_one, 0), across) - 2 * abs(within) > 1.2 * chance:
        return True
    return False if min(abs(within), abs(across)) > chance else None


def _try_format(start: str, looks: str, format: str) -> str:
    return Message(f"{start} the content looks like {looks}: try ", Setting("format", format))


def contradiction(data: bytes, format: RawFormat, is_stated: bool = False) -> list[str]:
    """Return a warning if the content is clearly something else.

    `is_stated` is for a format from a header, whose word is taken on real or complex.
    """
    start = f"it is read as {format}, but"
    if container := container_of(data):
        wrong = f"{start} it is a {container} file, so these figures are wrong: "
        is_packed = container in COMPRESSIONS
        return [f"{wrong}unpack it first" if is_packed else Message(f"{wrong}leave out ", FORMAT)]
    if foreign := foreign_format_of(data):
        return [
            Message(f"{start} it is {foreign}, so these figures are wrong whatever the ", FORMAT)
        ]
    likely = guess(data, format.is_complex)
    if likely and likely != str(format):
        other = RawFormat.parse(likely)
        if not other or _is_clearly(data, other.number, format.number):
            return [_try_format(start, likely, likely)]
    if not (format.is_complex or is_stated) and alternates(data, format.number, CLEAR_MARGIN):
        return [_try_format(start, "I and Q by turns", f"c{format}")]
    return []
