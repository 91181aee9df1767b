"""The stretches of a recording that have settings of their own, in SigMF and in File Meta."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from ..recording import Recording


@dataclass(frozen=True)
class Capture:
    start: int
    sample_rate: float | None
    frequency: float | None
    lost: int = 0
    """Samples that are missing just before it."""


def apply_captures(recording: Recording, captures: Sequence[Capture]) -> None:
    """They must be in order."""
    rates = {capture.sample_rate for capture in captures} - {None}
    if len(rates) > 1:
        recording.warnings.append("its captures differ in sample rate, so it has none")
    if rates:
        recording.sample_rate = rates.pop() if len(rates) == 1 else None
    recording.frequency = captures[0].frequency if captures else None
    changes = (new for old, new in pairwise(captures) if new.frequency != old.frequency)
    recording.retunes = [(capture.start, capture.frequency) for capture in changes]
    recording.gaps = [(capture.start, capture.lost) for capture in captures if capture.lost > 0]
