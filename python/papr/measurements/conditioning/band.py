"""Keeps one band of a stream, at the stream's own rate and with each sample in its place."""

import copy

import numpy as np

from ...inputs.band import Band
from ...kernels.backends import kernels
from ...kernels.constants import MAX_POWER, Samples
from .band_filters import band_filter, fft_size
from .band_taps import decimation, reach
from .piece import Piece
from .spans import NO_SPANS, whole_span

_TRUE_PEAK_EDGE = 0.4
"""Of the sample rate. True peak holds within this of 0 Hz, so a band beyond it is moved there."""
_TURN = 64
_ROUNDING = 1e-12
"""Of the strongest power that goes into the filter. The gate would see bursts in less."""


class BandFilter:
    """Works in whole blocks of its FFT. The first and last `delay` samples are left out."""

    def __init__(
        self, band: Band, sample_rate: float, backend: str, is_gated: bool, is_oversampled: bool
    ) -> None:
        self._is_gated = is_gated
        self._design = band, sample_rate
        self._backend = backend
        self.delay = reach(band, sample_rate)
        self._block = fft_size(2 * self.delay + 1) - 2 * self.delay
        self._block -= self._block % decimation(band, sample_rate)
        is_far_out = abs(band.center) + 0.55 * band.width > _TRUE_PEAK_EDGE * sample_rate
        self._shift = round(_TURN * band.center / sample_rate) * (is_far_out and is_oversampled)
        self._position = 0
        self._start_stream()

    def copy(self) -> "BandFilter":
        clone = copy.copy(self)
        clone._waiting = list(self._waiting)
        return clone

    def push(self, piece: Piece) -> list[Piece]:
        self._waiting.append(piece)
        self._length += len(piece.samples)
        if self._length - 2 * self.delay >= self._block:
            return self._pass_on((self._length - 2 * self.delay) // self._block * self._block)
        self._waiting[-1] = piece.kept()
        if len(self._waiting) > 256:
            self._pass_on(0)
        return []

    def flush(self) -> list[Piece]:
        """Return all but the last `delay` samples."""
        ready = self._length - 2 * self.delay
        return self._pass_on(max(0, ready), min(self.delay, ready + self.delay))

    def finish(self) -> list[Piece]:
        """After a flush, return the rest, and begin a new stream."""
        rest = (
            [self._left_out(self._waiting[0], self._passed, self._length)] if self._length else []
        )
        self._start_stream()
        return rest

    def _start_stream(self) -> None:
        self._waiting: list[Piece] = []
        self._length = 0
        self._passed = 0
        """How many of the waiting samples have been passed on, and only fill the filter."""

    def _pass_on(self, count: int, lead: int = 0) -> list[Piece]:
        """Filter so many samples. Before those, or else up to `lead`, the stream's first go out."""
        if not self._waiting:
            return []
        last = self._waiting[-1]
        raw = _joined([piece.samples for piece in self._waiting])
        clean = _joined([piece.signal for piece in self._waiting]) if last.dc else raw
        whole, done = Piece(raw, NO_SPANS, last.dc, clean), []
        if (lead := self.delay if count else lead) > self._passed:
            done.append(self._left_out(whole, self._passed, lead))
            self._passed = lead
        if count:
            x, spans = clean[: count + 2 * self.delay], whole_span(count)
            results = self._filtered(x), self._rounding(x)
            done.append(Piece(raw[self.delay :][:count], spans, last.dc, *results))
        self._length -= count
        rest = raw[count:].copy()
        self._waiting = [Piece(rest, NO_SPANS, last.dc, clean[count:].copy() if last.dc else None)]
        return done

    def _left_out(self, piece: Piece, start: int, stop: int) -> Piece:
        x = piece.samples[start:stop]
        return Piece(x, NO_SPANS, piece.dc, np.full_like(x, np.nan), is_left_out=True)

    def _rounding(self, x: Samples) -> float:
        if not self._is_gated:
            return 0.0
        powers = np.empty(-(-len(x) // self.delay), np.float32)
        kernels(self._backend).cell_powers(x, 0j, self.delay, powers)
        return _ROUNDING * float(powers.max())

    def _filtered(self, x: Samples) -> Samples:
        is_complex, taps = x.dtype.kind == "c", 2 * self.delay + 1
        out = np.empty(len(x) - taps + 1, x.dtype)
        invalid = None
        if kernels(self._backend).inspect(x, np.inf)[0]:
            with np.errstate(all="ignore"):
                invalid = ~(np.square(x.real) + np.square(x.imag) <= np.float32(MAX_POWER))
            x = np.where(invalid, x.dtype.type(0), x)
        band_filter(*self._design, is_complex, self._backend).run(x, out, self._position)
        if self._shift and is_complex:
            turns = self._shift * (self._position + np.arange(_TURN)) % _TURN / _TURN
            out *= np.resize(np.exp(-2j * np.pi * turns).astype(np.complex64), len(out))
        self._position += len(out)
        if invalid is not None:
            so_far = np.cumsum(np.append(False, invalid))
            out[so_far[taps:] > so_far[:-taps]] = np.nan
        return out


def _joined(arrays: list[Samples]) -> Samples:
    return np.concatenate(arrays) if len(arrays) > 1 else arrays[0]
