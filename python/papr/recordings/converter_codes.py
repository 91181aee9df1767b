"""Where zero and full scale lie among a converter's codes, if that is not where their type says."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..kernels.constants import Samples
from .full_scale import sampled_numbers
from .messages import BITS, ZERO, Message, Setting
from .read_options import ReadOptions
from .recording import Coding, Recording, RecordingError, Scale

_PLAIN_NUMBERS = Coding(1, 0.0, is_signed=True)
"""Of floats and text that hold codes."""
_LEAST_RAIL_BITS = 4
_LEAST_ON_RAILS = 8
_NEAR_RAIL = 1 / 64
_AROUND_PEAK = 1 << 17


def _codes(numbers: NDArray[np.float32], coding: Coding) -> NDArray[np.float64]:
    return numbers.astype(np.float64) * coding.full_scale + coding.zero


def _coding_of(recording: Recording) -> Coding | None:
    return recording.coding if recording.scale is Scale.CODES else None


def _wanted(stored: Coding, bits: int | None, zero: float | None) -> Coding:
    if bits is None and stored.is_signed:
        raise RecordingError(
            Message(ZERO, " is for unsigned codes. If its numbers are such, give ", BITS, " too")
        )
    if stored is not _PLAIN_NUMBERS and not stored.is_signed and stored.bits > 24:
        raise RecordingError(
            f"unsigned codes of {stored.bits} bits cannot be given another zero or full scale"
        )
    bits = bits or stored.bits
    is_signed = stored.is_signed and zero is None
    if zero is None:
        zero = stored.zero if is_signed or bits == stored.bits else 2.0 ** (bits - 1)
    if not is_signed and zero > 2**bits - 1:
        raise RecordingError(Message(ZERO, f" must be a code of {bits} bits, not {zero:g}"))
    return Coding(bits, zero, is_signed)


def _require_fit(codes: NDArray[np.float64], wanted: Coding, are_integers: bool) -> None:
    codes = codes[np.isfinite(codes)]
    if not are_integers and np.any(codes != np.rint(codes)):
        raise RecordingError(
            Message("its values are not whole numbers, and ", BITS, " is for a converter's codes")
        )
    low = -wanted.full_scale if wanted.is_signed else 0
    # A full scale of 2048 is often written as +2048 too.
    high = low + 2 * wanted.full_scale
    if np.any((codes < low - 0.5) | (codes > high + 0.5)):
        span = f"{round(codes.min())} to {round(codes.max())}"
        raise RecordingError(
            Message(
                f"its codes go from {span}, which is more than {wanted.bits} bits: check ", BITS
            )
        )


def recoded(recording: Recording, options: ReadOptions, is_packed: bool) -> Recording:
    """Take the stored numbers for codes of `options.bits` bits, with 0 at `options.zero`."""
    bits, zero = options.bits, options.zero
    stored = _coding_of(recording) or _PLAIN_NUMBERS
    wanted = _wanted(stored, bits, zero)
    if recording.length is not None:
        codes = _codes(sampled_numbers(recording, is_packed), stored)
        _require_fit(codes, wanted, are_integers=stored is not _PLAIN_NUMBERS)

    def reader(channel: int, start: int) -> Iterator[Samples]:
        for piece in recording.reader(channel, start):
            codes = np.rint(_codes(piece.view(np.float32), stored))
            yield ((codes - wanted.zero) / wanted.full_scale).astype(np.float32).view(piece.dtype)

    facts = [f"{bits} bits"] * (bits is not None) + [f"zero at {zero or 0:g}"] * (zero is not None)
    label = ", ".join([recording.format, *facts])
    return replace(recording, format=label, reader=reader, scale=Scale.CODES, coding=wanted)


def recheck_rails(recording: Recording, samples: Samples) -> None:
    """Opening looks at a few places. These samples are to hold the peak."""
    recording.warnings += [
        t for t in rail_warning(recording, samples) if t not in recording.warnings
    ]


def check_rails_at(recording: Recording, channel: int, peak: int | None) -> None:
    """Look around the sample that a measurement found highest, if it can be read again."""
    if peak is not None and recording.seeks_freely and _coding_of(recording):
        pieces = recording.read(channel, max(0, peak - _AROUND_PEAK // 2), _AROUND_PEAK)
        recheck_rails(recording, np.concatenate(list(pieces)))


def rail_warning(recording: Recording, samples: Samples) -> list[str]:
    """Return a warning if codes pile up at the ends of fewer bits than they are read with."""
    if (coding := _coding_of(recording)) and np.isnan(samples.sum()):  # Undefined words.
        samples = samples[np.isfinite(samples)]
    if not (coding and len(samples)) or recording.may_be_misread:
        return []
    numbers = samples.view(np.float32)
    extremes = _codes(np.array([numbers.min(), numbers.max()]), coding)
    least, most = (round(float(code)) for code in extremes)
    bits = max(most, -least - 1).bit_length() + coding.is_signed
    if not _LEAST_RAIL_BITS <= bits < coding.bits:
        return []
    low = -(2 ** (bits - 1)) if coding.is_signed else 0
    high, codes = low + 2**bits - 1, np.rint(_codes(numbers, coding))
    # Some converters stop at -2047, as they do at +2047.
    distances = np.minimum(codes - (-high if least == -high else low), high - codes)
    on_rails = np.count_nonzero(distances == 0)
    near = np.count_nonzero(distances <= max(1, _NEAR_RAIL * 2 ** (bits - 1))) - on_rails
    # A tone lingers near its crests, or has only a few values. Neither is clipping.
    is_clipped = on_rails > near if (least, most) == (low, high) else on_rails > 2 * near > 0
    if on_rails < _LEAST_ON_RAILS or not is_clipped:
        return []
    text = (
        f"its codes pile up at the limits of {bits} bits ({low} and {high}), so it may be clipped"
    )
    return [Message(f"{text}: ", Setting("bits", bits), " puts full scale there")]
