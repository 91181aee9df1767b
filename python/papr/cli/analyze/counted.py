"""The samples that count, for the spectrum and the back-off: less the DC, and within bursts.

They do not pass the band's filter, which would take out the adjacent channels. The gate still
judges by the band, so it keeps the samples that the report covers. With `--envelope`, the back-off
is of the envelope, and the spectrum of the real samples.
"""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import Samples
from ...kernels.dc_offset import less_dc
from ...measurements.conditioning.band.band_filter import WholeEnvelope
from ...measurements.conditioning.chain import Conditioning, PrescanResult
from ...measurements.conditioning.gate.provisional import Retractable
from ...measurements.conditioning.piece import Piece
from ...measurements.conditioning.spans import listed
from ...measurements.spectrum.power_spectrum import RunningSpectrum, Spectrum


class _Splicer:
    """Joins the spans of pieces. A NaN marks each seam, which would otherwise splatter."""

    def __init__(self, options: StatisticsOptions) -> None:
        self._is_gated = options.gate_db is not None
        self._end: int | None = None
        """Of the last span, counted from the start of the next piece."""

    def samples_of(self, piece: Piece) -> Samples:
        x = less_dc(piece.samples, piece.dc)
        if not self._is_gated:
            return x
        parts: list[Samples] = []
        for start, stop in listed(piece.spans):
            if self._end not in (None, start):
                parts.append(np.full(1, np.nan, x.dtype))
            parts.append(x[start:stop])
            self._end = stop
        self._end = None if self._end is None else self._end - len(x)
        return np.concatenate(parts) if len(parts) > 1 else parts[0] if parts else x[:0]


def counted(
    stream: Iterable[Samples], options: StatisticsOptions, prescan: PrescanResult
) -> Iterator[Samples]:
    if options.envelope:
        whole = WholeEnvelope(options.band, options.sample_rate or 1.0, options.backend)
        stream, prescan = whole.of(stream, prescan.dc), replace(prescan, dc=0j)
        options = replace(options, envelope=False, band=options.band and options.band.positive_part)
    needed = replace(options, band=None) if options.gate_db is None else options
    pieces = Conditioning(needed, prescan).all_of(stream)
    return filter(len, map(_Splicer(options).samples_of, pieces))


class CountedSpectrum:
    def __init__(self, running: RunningSpectrum, options: StatisticsOptions) -> None:
        self._running = Retractable(running, copy.deepcopy)
        self._splicer = _Splicer(options)

    def follow(self, piece: Piece) -> None:
        self._running.retract(piece)
        self._running.prepare_for(piece)
        if len(x := self._splicer.samples_of(piece)):
            self._running.value.push(x)

    def spectrum(self) -> Spectrum | None:
        return self._running.value.spectrum()
