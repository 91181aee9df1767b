"""What the stages hand on."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...inputs.statistics_options import StatisticsOptions
from ...kernels.backends import kernels
from ...kernels.constants import Floats, Samples, Spans
from ...kernels.dc_offset import less_dc
from .spans import whole_span, within


@dataclass(frozen=True, eq=False)
class Piece:
    """The next samples of a stream as they came in, and what is known of them so far.

    Places and lengths count input samples. The signal that is measured may have fewer points.
    """

    parts: tuple[Samples, ...]
    """Many bands share them, so they are joined only for whoever asks for the `samples`."""
    spans: Spans
    """The samples that count."""
    dc: complex = 0j
    filtered: Samples | None = None
    """Their band or envelope, and NaN where the filter was not full of valid samples."""
    band: int = 0
    """Which of the stream's bands that is."""
    step: int = 1
    first: int = 0
    """It has a point at the sample `first`, and at each `step` after that."""
    rounding: float = 0.0
    """A power under which those hold nothing but the filter's rounding errors."""
    has_input: NDArray[np.bool_] | None = None
    """From the filter to the gate: which cells that end in the piece were not digital silence."""
    is_left_out: bool = False
    """Whether this is one of a stream's ends, at which the filter is not full."""
    runs_on: bool = True
    """Whether a span that reaches the end may go on in the next piece."""
    gate_db: float | None = None
    provisional: int | None = None
    """If the gate may yet find that these were idle time, a number for that stretch of it."""
    retracts: int | None = None
    """The number of an earlier such stretch, which has proved to be idle time."""
    cell_powers: Floats | None = None
    """The mean power of each of the gate's cells that ends in the piece, as the gate gave it."""

    @classmethod
    def of(cls, x: Samples, dc: complex = 0j) -> "Piece":
        return cls((x,), whole_span(len(x)), dc)

    @property
    def length(self) -> int:
        return sum(map(len, self.parts))

    @property
    def samples(self) -> Samples:
        return self.parts[0] if len(self.parts) == 1 else np.concatenate(self.parts)

    @property
    def signal_and_dc(self) -> tuple[Samples, complex]:
        """The points in the band, and the DC that a kernel is still to take from them."""
        return (self.samples, self.dc) if self.filtered is None else (self.filtered, 0j)

    @property
    def signal(self) -> Samples:
        """The points that are measured: less the DC, and filtered."""
        return less_dc(*self.signal_and_dc)

    @property
    def signal_spans(self) -> Spans:
        """The spans, counted in those points. Some may be empty."""
        return self.spans if self.step == 1 else -((self.first - self.spans) // self.step)

    @property
    def is_plain(self) -> bool:
        """Whether all of the samples count, and just as they came in."""
        is_whole = len(self.spans) == 1 and self.spans[0].tolist() == [0, self.length]
        return is_whole and self.filtered is None and not self.dc

    def cut(self, start: int, stop: int) -> "Piece":
        parts, at = [], 0
        for part in self.parts:
            if start < at + len(part) and at < stop:
                parts.append(part[max(0, start - at) : stop - at])
            at += len(part)
        points = slice(-((self.first - start) // self.step), -((self.first - stop) // self.step))
        return replace(
            self,
            parts=tuple(parts) or (self.parts[-1][:0],),
            filtered=None if self.filtered is None else self.filtered[points],
            first=(self.first - start) % self.step,
            spans=within(self.spans, start, stop) - start if len(self.spans) else self.spans,
            runs_on=self.runs_on or stop < at,
        )

    def kept(self) -> "Piece":
        """Return one whose signal shares no memory with the caller's, nor with a longer piece."""
        if self.filtered is None:
            return replace(self, parts=(np.concatenate(self.parts),))
        return replace(self, filtered=self.filtered.copy())


def joined(pieces: Sequence[Piece]) -> Piece:
    """Join the samples. All else is that of the last piece."""
    full = [piece for piece in pieces if piece.length] or [pieces[-1]]
    if len(full) == 1:
        return full[0]
    parts = tuple(part for piece in full for part in piece.parts)
    if not (filtered := [piece.filtered for piece in full if piece.filtered is not None]):
        return replace(full[-1], parts=(np.concatenate(parts),))
    return replace(full[-1], parts=parts, filtered=np.concatenate(filtered), first=full[0].first)


class Inspected(NamedTuple):
    """What is counted of samples as they came in."""

    is_complex: bool = False
    invalid: int = 0
    clipped: int = 0
    sample_sum: complex = 0j

    @classmethod
    def of(cls, x: Samples, options: StatisticsOptions) -> "Inspected":
        clip_level = math.inf if options.clip_level is None else options.clip_level
        return cls(
            x.dtype.kind == "c", *kernels(options.backend).inspect(x, clip_level, options.threads)
        )

    def plus(self, other: "Inspected") -> "Inspected":
        return Inspected(
            self.is_complex or other.is_complex,
            self.invalid + other.invalid,
            self.clipped + other.clipped,
            self.sample_sum + other.sample_sum,
        )


NO_SAMPLES = Inspected()
