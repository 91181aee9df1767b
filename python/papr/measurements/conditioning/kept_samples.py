"""The samples that the gate keeps, for the spectrum and the back-off, less their DC offset.

They do not pass the band's filter, which would take out the adjacent channels. The gate still
judges by the band, so it keeps the samples that the report covers. With `envelope`, the back-off
is of the envelope, and the spectrum of the real samples.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import Samples
from ...kernels.dc_offset import less_dc
from .band.band_filter import BandFilters
from .band.envelope import hilbert_reach
from .band.filter_design import FilterDesign
from .chain import Conditioning, PrescanResult
from .piece import Piece
from .spans import listed

GATE_NEVER_OPENED = "the gate never opened: lower gate_db"


class Splicer:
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


class _WholeEnvelope:
    """Of all of a real stream but its ends. A band only tells how near to 0 Hz it must be exact."""

    def __init__(self, options: StatisticsOptions) -> None:
        band, rate = options.band, options.sample_rate or 1.0
        reach = hilbert_reach(band.positive_part.high if band else rate, rate)
        self._design = FilterDesign(None, rate, True, reach)
        self._options = replace(options, gate_db=None)
        self.is_inexact = False

    def of(self, stream: Iterable[Samples], dc: complex) -> Iterator[Samples]:
        running = BandFilters([self._design], self._options)
        for x in stream:
            pieces = running.push(Piece.of(x, dc))
            yield from (piece.signal for piece in pieces if not piece.is_left_out)
        yield from (piece.signal for piece in running.flush() if not piece.is_left_out)
        self.is_inexact = running.balances[0].is_off


class KeptSamples:
    """Of a record that can be read again and again."""

    def __init__(self, options: StatisticsOptions, prescan: PrescanResult) -> None:
        self._options, self._prescan = options, prescan
        self._envelope = _WholeEnvelope(options) if options.envelope else None

    @property
    def has_inexact_envelope(self) -> bool:
        """It is known once the record has been read to its end."""
        return bool(self._envelope and self._envelope.is_inexact)

    def of(self, stream: Iterable[Samples]) -> Iterator[Samples]:
        options, prescan = self._options, self._prescan
        if self._envelope:
            stream, prescan = self._envelope.of(stream, prescan.dc), replace(prescan, dc=0j)
            band = options.band and options.band.positive_part
            options = replace(options, envelope=False, band=band)
        needed = replace(options, band=None) if options.gate_db is None else options
        pieces = Conditioning(needed, prescan).all_of(stream)
        return filter(len, map(Splicer(options).samples_of, pieces))
