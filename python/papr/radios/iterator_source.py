"""A source block around a Python iterator."""

import time
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..blocks.runtime.base import Block, Buffers, sample_type
from ..kernels.constants import Samples

_PACE_SECONDS = 0.02
_ROOM = 1 << 18
"""Samples of output buffer. With the default, a fast stream's calls cost more than its work."""


class Tagged(NamedTuple):
    samples: Samples
    tags: Sequence[tuple[int, Any, Any]]
    """Each is an index into the samples, and a key and a value as PMTs."""

    @classmethod
    def joined(cls, pieces: Sequence["Tagged"]) -> "Tagged":
        tags, start = [], 0
        for samples, own in pieces:
            tags += [(start + at, key, value) for at, key, value in own if 0 <= at < len(samples)]
            start += len(samples)
        return cls(np.concatenate([p.samples for p in pieces] or [np.empty(0, np.float32)]), tags)


class IteratorSource(Block):
    """Gives the iterator's samples, at `pace` samples a second if that is set.

    The iterator should yield, if only an empty array, several times a second. If it raises, the
    stream ends and `error` keeps the reason.
    """

    def __init__(
        self, pieces: Iterator[Samples | Tagged], is_complex: bool, pace: float | None
    ) -> None:
        super().__init__("source", None, [sample_type(is_complex)])
        # Or the scheduler would sleep for a quarter of a second after each empty piece.
        self.set_blkd_input_timer_value(1)
        self.set_min_output_buffer(0, _ROOM)  # Without the port, it logs.
        self.error: Exception | None = None
        self._pieces = pieces
        self._waiting: Samples = np.empty(0, np.float32)
        self._pace = pace
        self._due: float | None = None

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        if not len(self._waiting):
            try:
                piece = next(self._pieces)
            except StopIteration:
                return -1
            except Exception as error:
                self.error = error
                return -1
            self._waiting, tags = piece if isinstance(piece, Tagged) else (piece, ())
            for at, key, value in tags:
                self.add_item_tag(0, self.nitems_written(0) + at, key, value)
        count = min(len(self._waiting), len(outputs[0]))
        if self._pace:
            count = min(count, max(1, int(self._pace * _PACE_SECONDS)))
            now = time.monotonic()
            due = (self._due or now) + count / self._pace
            time.sleep(min(max(0, due - now), 10 * _PACE_SECONDS))
            if due - now > 10 * _PACE_SECONDS:  # A very slow stream must not hold up stop().
                self._due = self._due or now
                return 0
            self._due = due
        outputs[0][:count], self._waiting = self._waiting[:count], self._waiting[count:]
        return count
