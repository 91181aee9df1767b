"""How much of a signal the automatic gate would leave out, for advice. The gate itself is asked."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from ...inputs.samples import Reader
from ...inputs.statistics_options import StatisticsOptions
from ...kernels.constants import Samples
from ..conditioning.chain import PrescanResult
from ..conditioning.gate.spikes import Openings
from ..conditioning.piece import Piece
from ..conditioning.prescan import finds_idle_time, prescan
from ..reports.distribution import decibels
from ..reports.report import Report
from .stream import StreamStatistics
from .transients import TransientFinder

LONG = 1 << 24
_EXCERPTS, _EXCERPT = 64, 1 << 16
"""Of a record that is longer than `LONG`, the gate is given so many excerpts of so many samples."""
_GOLDEN = (5**0.5 - 1) / 2
_NOTABLE_SHARE = 0.05
"""From here on, the average is 0.2 dB out."""
_EDGES = 128
"""Samples that the gate may keep around a transient."""


@dataclass(frozen=True)
class IdleTime:
    share: float
    """Of the time."""
    rise_db: float
    """Of the average, if the gate is used."""

    @property
    def most_rise_db(self) -> float:
        """That rise, if the idle time holds no power."""
        return -decibels(1 - self.share)


def _gated(options: StatisticsOptions) -> StatisticsOptions:
    return replace(options, gate_db="auto", oversample=1)


class TrialGate:
    """Takes samples that are measured without a gate. It serves where they come only once."""

    def __init__(self, options: StatisticsOptions, found: PrescanResult | None = None) -> None:
        self._statistics = StreamStatistics(_gated(options), prescan=found)
        self._openings = Openings()
        self._transients = TransientFinder(options.backend)
        self._statistics.bands[0].followers.append(self._openings.follow)

    def follow(self, piece: Piece) -> None:
        self.push(piece.samples)

    def push(self, x: Samples) -> None:
        self._statistics.push(x)
        self._transients.push(x)

    def idle_time(self, whole: Report) -> IdleTime | None:
        """End the stream. `whole` is its report without a gate. None means too little to matter."""
        self._statistics.finish()
        gated = self._statistics.report()
        if gated.average_db is None or whole.average_db is None or gated.duty_cycle is None:
            return None
        duty, rise_db = gated.duty_cycle, gated.average_db - whole.average_db
        if self._openings.are_only_spikes(gated.samples, duty * 10 ** (rise_db / 10)):
            return None
        ends = self._transients.finish()
        if ends and not ends.may_be_burst and gated.samples <= ends.head + ends.tail + _EDGES:
            return None  # The gate would keep the transient, and leave out the signal.
        return IdleTime(1 - duty, rise_db) if 1 - duty > _NOTABLE_SHARE else None


def idle_time(read: Reader, options: StatisticsOptions, whole: Report) -> IdleTime | None:
    """Of a record that can be read again."""
    return _tried(read, options, prescan(_gated(options), read), whole)


def idle_time_from_excerpts(
    read_part: Callable[[int, int], Iterable[Samples]], options: StatisticsOptions, whole: Report
) -> IdleTime | None:
    """Of a long record. `read_part` takes a first sample, numbered as in `whole`, and a count."""
    read = partial(_excerpts, read_part, whole)
    found = prescan(_gated(options), read)
    read_all = partial(read_part, whole.sample_offset, whole.total_samples)
    # Excerpts hurry a slow decay, until it looks like the end of a burst.
    if any(found.gate_levels) and not finds_idle_time(_gated(options), found.dc, read_all):
        return None
    return _tried(read, options, found, whole)


def _tried(
    read: Reader, options: StatisticsOptions, found: PrescanResult, whole: Report
) -> IdleTime | None:
    if not any(found.gate_levels):
        return None
    gate = TrialGate(options, found)
    for x in read():
        gate.push(x)
    return gate.idle_time(whole)


def _excerpts(
    read_part: Callable[[int, int], Iterable[Samples]], whole: Report
) -> Iterator[Samples]:
    """They lie at uneven places, with which no rhythm of bursts keeps time, and at the peak."""
    step, peak = max(1, -(-whole.total_samples // _EXCERPTS)), whole.peak_index or 0
    stop = whole.sample_offset + whole.total_samples
    for number, first in enumerate(range(whole.sample_offset, stop, step)):
        start = first + int(number * _GOLDEN % 1 * (step - _EXCERPT))
        if first <= peak < first + step:
            start = max(first, peak - _EXCERPT // 2)
        yield from read_part(start, min(_EXCERPT, stop - start))
