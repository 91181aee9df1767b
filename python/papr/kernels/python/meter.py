"""The sliding and the frame meter."""

from collections.abc import Sequence

import numpy as np

from ..constants import LOOK_AHEAD, Floats, Samples
from .power import valid_power
from .readout import Readout
from .true_peak import Interpolator, cyclic_peak
from .windows import WindowMean, WindowPeak

_CHUNK = 1 << 15
"""Samples a pass: enough to hide NumPy's overhead, few enough to stay in the cache."""


class Meter:
    """A frame's result is the sliding window's at the frame's last sample."""

    def __init__(self, is_complex: bool, taps: Floats, cyclic: bool) -> None:
        self._dtype = np.complex64 if is_complex else np.float32
        self._cyclic_factor = len(taps) + 1 if cyclic and len(taps) else 0
        self._interpolator = Interpolator(self._dtype, taps) if len(taps) and not cyclic else None
        self._readout = Readout()
        self.delay = LOOK_AHEAD if self._interpolator else 0
        self.position = 0
        self.invalid = 0
        self.configure(1, 0, 0)

    @property
    def held(self) -> int:
        return self._interpolator.held if self._interpolator else 0

    def configure(self, window: int, hop: int, skip: int) -> None:
        self._window, self._hop, self._skip = window, hop, skip
        self._forget()
        self.restart()

    def set_readout(self, outputs: Sequence[int], linear: bool, offset_db: float) -> None:
        self._readout = Readout(tuple(outputs), linear, offset_db)

    def restart(self) -> None:
        if self._hop:
            # The old samples have left the window by the time that this frame ends.
            self._frame_end = self.position + self._skip + self._window
        else:
            self._forget()

    def process(self, x: Samples, outs: Sequence[Floats]) -> int:
        written = 0
        for start in range(0, len(x), _CHUNK):
            chunk = x[start : start + _CHUNK]
            power, invalid = valid_power(chunk)
            if invalid is not None:
                self.invalid += int(np.count_nonzero(invalid))
            if self._cyclic_factor:
                self._unframed.append(chunk.copy())
            powers = self._interpolator.push(chunk) if self._interpolator else (power, power)
            written += self._measure(*powers, outs, written)
        return written

    def flush(self, count: int, outs: Sequence[Floats]) -> int:
        if not self._interpolator:
            return 0
        return self._measure(*self._interpolator.flush(count), outs, 0)

    def _forget(self) -> None:
        self._mean = WindowMean(self._window)
        self._peak = WindowPeak(self._window)
        self._unframed: list[Samples] = []

    def _measure(self, power: Floats, highest: Floats, outs: Sequence[Floats], start: int) -> int:
        if not len(power):
            return 0
        average = self._mean.push(power)
        peak = self._peak.push(highest) if self._readout.needs_peak else average
        if self._hop:
            last_samples = slice(self._frame_end - 1 - self.position, None, self._hop)
            peak, average = peak[last_samples], average[last_samples]
        self.position += len(power)
        if self._cyclic_factor:
            peak = np.maximum(peak, self._cyclic_peaks(len(peak)))
        if self._hop:
            self._frame_end += len(average) * self._hop
        if len(average):
            self._readout.write(peak, average, outs, start)
        return len(average)

    def _cyclic_peaks(self, count: int) -> Floats:
        """Interpolate the `count` frames that have just ended."""
        next_start = self._frame_end - self._window
        if not count:
            if next_start >= self.position:
                self._unframed = []
            return np.empty(0, np.float32)
        samples = np.concatenate(self._unframed)
        samples = samples[len(samples) - (self.position - next_start) :]
        self._unframed = [samples[count * self._hop :]]
        frames = np.lib.stride_tricks.sliding_window_view(samples, self._window)[:: self._hop]
        return cyclic_peak(frames, self._cyclic_factor)
