"""Telling one audio signal in a stereo file from I and Q."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ...kernels.constants import Samples
from ..messages import Message, Setting
from ..recording import Recording

_NEGLIGIBLE = 1e-4
"""Of the stronger channel's power. Dither and a sound card's noise are less."""
_EXCERPTS, _EXCERPT = 16, 1 << 14
_SURELY_IQ = 1e-5
"""A weaker power may be a sound card's noise in a pause of the audio."""
_KINDS = {
    "left": "its right channel is silent",
    "right": "its left channel is silent",
    "both": "both channels hold the same",
}


def _powers(pieces: Iterable[Samples]) -> list[float]:
    """Return those of the left channel, the right one and their difference, without any DC."""
    count, sums, squares = 0, np.zeros(3), np.zeros(3)
    for z in pieces:
        z = z[np.isfinite(z)].astype(np.complex128)
        rows = np.array([z.real, z.imag, z.real - z.imag])
        count, sums, squares = count + len(z), sums + rows.sum(1), squares + (rows**2).sum(1)
    means, powers = sums / max(count, 1), squares / max(count, 1)
    return [float(p) for p in np.maximum(0, powers * (1 - 1e-9) - means**2)]


def _kind(powers: list[float]) -> str | None:
    left, right, difference = powers
    least = _NEGLIGIBLE * max(left, right)
    found = {"left": right, "right": left, "both": difference}
    return next((kind for kind, power in found.items() if power < least), None)


def as_audio(stereo: Recording, is_packed: bool) -> Recording | None:
    """Return the real signal, if there is just one. Excerpts spare most I/Q files a whole pass."""
    count = 1 if is_packed else _EXCERPTS
    starts = sorted({(stereo.length or 0) * n // count for n in range(count)})
    powers = _powers(piece for start in starts for piece in stereo.read(0, start, _EXCERPT))
    if (not _kind(powers) and max(powers) > _SURELY_IQ) or not (
        kind := _kind(_powers(stereo.read()))
    ):
        return None

    def reader(channel: int, start: int) -> Iterator[Samples]:
        return ((z.imag if kind == "right" else z.real).copy() for z in stereo.reader(0, start))

    text = f"{_KINDS[kind]}, so it is read as real audio: for I and Q, give "
    return replace(
        stereo,
        format=stereo.format.replace(" I/Q", " stereo audio"),
        is_complex=False,
        reader=reader,
        warnings=[*stereo.warnings, Message(text, Setting("format", "wav-iq"))],
    )
