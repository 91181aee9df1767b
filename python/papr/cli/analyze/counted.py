"""The samples that count, for the spectrum and the back-off: less the DC, and within bursts.

They do not pass the band's filter, which would take out the adjacent channels. The gate still
judges by the band, so it keeps the samples that the report covers.
"""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ...kernels.constants import Samples
from ...kernels.python.power import valid_power
from ...measurements.conditioning.chain import Conditioning, Foresight
from ...measurements.conditioning.piece import Piece
from ...measurements.conditioning.spans import listed
from ...measurements.spectra import RunningSpectrum, Spectrum
from ...measurements.statistics.options import StatisticsOptions


def unfiltered(options: StatisticsOptions) -> StatisticsOptions:
    """Return options that keep the band only where the gate needs it."""
    return replace(options, band=None) if options.gate_db is None else options


class _Splicer:
    """Joins the spans of pieces. A NaN marks each seam, which would otherwise splatter."""

    def __init__(self) -> None:
        self._end: int | None = None
        """Of the last span, counted from the start of the next piece."""

    def samples_of(self, piece: Piece) -> Samples:
        x = replace(piece, filtered=None).signal
        parts: list[Samples] = []
        for start, stop in listed(piece.spans):
            if self._end not in (None, start):
                parts.append(np.full(1, np.nan, x.dtype))
            parts.append(x[start:stop])
            self._end = stop
        self._end = None if self._end is None else self._end - len(x)
        return np.concatenate(parts) if len(parts) > 1 else parts[0] if parts else x[:0]


def counted(
    stream: Iterable[Samples], options: StatisticsOptions, foresight: Foresight
) -> Iterator[Samples]:
    pieces = Conditioning(options, foresight).all_of(stream)
    return filter(len, map(_Splicer().samples_of, pieces))


class CountedSpectrum:
    """Their spectrum, in one pass. On a pipe, the gate may take back what it let through."""

    def __init__(
        self, running: RunningSpectrum, options: StatisticsOptions, foresight: Foresight | None
    ) -> None:
        self._running = self._before_doubt = running
        self._conditioning = Conditioning(options, foresight)
        self._splicer = _Splicer()
        self._doubt: int | None = None
        self._doubted_energy, self._doubted_count = 0.0, 0

    def push(self, x: Samples) -> None:
        self._add(self._conditioning.push(x))

    def finish(self) -> Spectrum | None:
        self._add(self._conditioning.finish())
        return self._running.spectrum()

    def _add(self, pieces: Iterable[Piece]) -> None:
        for piece in pieces:
            doubt, idle_power = piece.verdict or (None, 0.0)
            if doubt == self._doubt and self._doubted_energy < idle_power * self._doubted_count:
                self._running, self._doubt = self._before_doubt, None
            if piece.doubt != self._doubt:
                self._doubt, self._doubted_energy, self._doubted_count = piece.doubt, 0.0, 0
                if piece.doubt is not None:
                    self._before_doubt = copy.deepcopy(self._running)
            for start, stop in [] if piece.doubt is None else piece.spans:
                self._doubted_energy += valid_power(piece.signal[start:stop])[0].sum(dtype=float)
                self._doubted_count += stop - start
            if len(x := self._splicer.samples_of(piece)):
                self._running.push(x)
