"""Filters that share one forward FFT."""

import numpy as np

from ..constants import Samples
from ..runs import runs_every

_AT_ONCE = 1 << 15


class FilterBank:
    def __init__(self, size: int, overlap: int, out_size: int) -> None:
        self._size, self._overlap, self._out_size = size, overlap, out_size

    def transform(self, x: Samples, start: int, spectra: Samples) -> None:
        hop, step = self._size - self._overlap, max(1, _AT_ONCE // self._size)
        for frame in range(0, len(spectra), step):
            rows, at = spectra[frame : frame + step], start + frame * hop
            padded = np.zeros(len(rows) * hop + self._overlap, np.complex128)
            inside = x[max(0, at) : max(0, at + len(padded))]
            padded[max(0, -at) :][: len(inside)] = inside
            with np.errstate(under="ignore"):
                rows[:] = np.fft.fft(runs_every(padded, self._size, hop))

    def run(self, spectra: Samples, response: Samples, first_bin: int, out: Samples) -> None:
        size, out_size = self._size, self._out_size
        overlap, step = self._overlap * out_size // size, max(1, _AT_ONCE // out_size)
        for frame in range(0, -(-len(out) // (out_size - overlap)), step):
            rows, done = spectra[frame : frame + step], 0
            sums = np.zeros((len(rows), out_size), np.complex128)
            with np.errstate(all="ignore"):
                while done < len(response):
                    source, to = (first_bin + done) % size, (first_bin + done) % out_size
                    factors = response[done : done + min(size - source, out_size - to)]
                    sums[:, to : to + len(factors)] += rows[:, source:][:, : len(factors)] * factors
                    done += len(factors)
                results = np.fft.ifft(sums, norm="forward")[:, overlap:].ravel()
                part = out[frame * (out_size - overlap) :][: len(results)]
                part[:] = (results if out.dtype.kind == "c" else results.real)[: len(part)]
