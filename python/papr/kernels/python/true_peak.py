"""Powers between the samples.

An invalid sample, or a place beyond the stream's ends, is NaN here. It spoils just the points
that would have needed it, and those fall back to the power of their own sample, so that the filter
never rings on an edge that is not in the signal.
"""

from collections.abc import Iterator

import numpy as np

from ..constants import LOOK_AHEAD, LOOK_BACK, REACH, Floats, Samples
from .power import raw_power, valid_power, with_invalid_as


def powers_between(x: Samples, taps: Floats) -> Iterator[Floats]:
    """For each row of taps, yield the power after each sample of x[LOOK_BACK:-LOOK_AHEAD]."""
    rails = with_invalid_as(x, np.nan).view(np.float32)
    step = len(rails) // len(x)
    size = len(rails) - REACH * step
    term = np.empty(size, np.float32)
    for row in taps:
        point = np.zeros(size, np.float32)
        with np.errstate(all="ignore"):
            for start, tap in zip(range(0, len(rails), step), row, strict=False):
                point += np.multiply(rails[start : start + size], tap, out=term)
        yield raw_power(point.view(x.dtype))


def cyclic_peak(frames: Samples, oversample: int) -> Floats:
    """Return the highest power between the samples of each row, taken as one period.

    The bin at half the rate counts as the lowest frequency of a complex row, as it does in OFDM.
    """
    turn = 2j * np.pi * np.fft.fftfreq(frames.shape[1], oversample)
    peak = np.zeros(len(frames), np.float32)
    with np.errstate(all="ignore"):
        spectrum = np.fft.fft(with_invalid_as(frames, np.nan))
        for k in range(1, oversample):
            point: Samples = np.fft.ifft(spectrum * np.exp(k * turn))
            point = point if frames.dtype.kind == "c" else point.real
            peak = np.fmax(peak, raw_power(point.astype(frames.dtype)).max(axis=1))
    return peak


class Interpolator:
    """Gives each sample of a stream its own power, and the highest up to the next sample."""

    def __init__(self, dtype: type, taps: Floats) -> None:
        self._taps = taps
        self._gap: Samples = np.full(LOOK_AHEAD, np.nan, dtype)
        self._recent: Samples = self._gap[:LOOK_BACK]

    @property
    def held(self) -> int:
        return len(self._recent) - LOOK_BACK

    def push(self, x: Samples) -> tuple[Floats, Floats]:
        joined = np.concatenate((self._recent, x))
        self._recent = joined[-REACH:].copy()
        return self._powers(joined)

    def flush(self, count: int) -> tuple[Floats, Floats]:
        joined = np.concatenate((self._recent, self._gap))[: REACH + count]
        self._recent = self._recent[count:] if count < self.held else self._gap[:LOOK_BACK]
        return self._powers(joined)

    def _powers(self, joined: Samples) -> tuple[Floats, Floats]:
        power = valid_power(joined[LOOK_BACK:-LOOK_AHEAD])[0]
        peak = power.copy()
        if len(power):
            for between in powers_between(joined, self._taps):
                np.fmax(peak, between, out=peak)
        return power, peak
