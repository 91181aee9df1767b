"""Counting samples that may yet prove to be idle time, and taking them back.

A stream's automatic gate cannot wait for ever to learn the noise floor. What it lets through
meanwhile is provisional. If its level then rises over those samples, it retracts them: whoever
counts goes back to a copy from before the first. Each `Piece` says which of the two holds.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from ....kernels.constants import Floats
from ..piece import Piece

T = TypeVar("T")


@dataclass(frozen=True)
class Provisional:
    """The gate's side: a stretch that it has let through provisionally."""

    start: int
    """Its first cell, by which the pieces name it."""
    power_sum: float = 0.0
    cells: int = 0

    def extended(self, smoothed: Floats, closing_power: float) -> "Provisional":
        powers = np.abs(smoothed)
        kept = powers[powers >= closing_power]
        return self.joined(Provisional(self.start, float(kept.sum(dtype=np.float64)), len(kept)))

    def joined(self, later: "Provisional") -> "Provisional":
        return Provisional(self.start, self.power_sum + later.power_sum, self.cells + later.cells)

    def was_idle(self, closing_power: float) -> bool:
        return self.power_sum < closing_power * self.cells


class Retractable(Generic[T]):
    """The counting side: something that samples are added to, and the copy to go back to."""

    def __init__(self, value: T, copy: Callable[[T], T]) -> None:
        self.value = value
        self._copy = copy
        self._stretch: int | None = None
        self._before = value
        """From before that stretch. While there is one, this is never changed."""

    @property
    def possible_values(self) -> list[T]:
        """The value, and any that a retraction could bring back."""
        return [self.value] if self._stretch is None else [self.value, self._before]

    def retract(self, piece: Piece) -> bool:
        """Go back if the piece says so, and return whether it did."""
        if self._stretch is None or piece.retracts != self._stretch:
            return False
        self.value, self._stretch = self._copy(self._before), None
        return True

    def prepare_for(self, piece: Piece) -> None:
        """Call it after `retract`, and before adding the piece's samples to `value`."""
        if piece.provisional not in (None, self._stretch):
            self._before = self._copy(self.value)
        self._stretch = piece.provisional

    def join(self, later: "Retractable[T]", join: Callable[[T, T], None]) -> None:
        """`join` appends its second argument to its first."""
        if later._stretch not in (None, self._stretch):
            join(before := self._copy(self.value), later._before)
            self._before = before
        self._stretch = later._stretch
        join(self.value, later.value)

    def copy(self) -> "Retractable[T]":
        clone = Retractable(self._copy(self.value), self._copy)
        clone._stretch, clone._before = self._stretch, self._before
        return clone
