"""Running a meter over an array: short rows many at a time, and long ones in several threads."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...inputs.framing import Framing
from ...inputs.samples import CHUNK, as_samples, chunks
from ...inputs.threads import LEAST_PER_THREAD, divided, in_parallel
from ...kernels.constants import LOOK_AHEAD, LOOK_BACK, Floats
from ...kernels.interface import Meter

_LONG_CHUNK = 1 << 22
"""Few calls of the kernel, and still a quick answer to Ctrl-C."""


@dataclass(frozen=True)
class MeterRun:
    """Each method writes to an array for each output, and returns whether a sample was invalid."""

    make: Callable[[Framing], Meter]
    framing: Framing
    interpolates: bool
    """Whether a result depends on samples outside its window."""
    backend: str
    is_light: bool
    """Whether a sample costs so little that it takes many more to repay a thread."""

    @property
    def _least_per_thread(self) -> int:
        return LEAST_PER_THREAD * (8 if self.is_light else 1)

    def over(self, streams: NDArray[Any], outs: Sequence[Floats], threads: int) -> bool:
        """Time is the last axis of all the arrays."""
        if not outs[0].size:
            return False
        if streams.ndim > 2 and not streams.flags.c_contiguous:
            found = [self.over(s, o, threads) for s, *o in zip(streams, *outs, strict=True)]
            return any(found)
        rows = streams.reshape(-1, length := streams.shape[-1])
        outs = [out.reshape(len(rows), -1) for out in outs]
        if len(rows) >= threads or length < 2 * self._least_per_thread:

            def some_rows(numbers: range) -> bool:
                part = slice(numbers.start, numbers.stop)
                return self._rows(rows[part], [out[part] for out in outs])

            return any(
                in_parallel(
                    some_rows, divided(len(rows), self._least_per_thread // length, threads)
                )
            )
        found = [self._in_parallel(row, o, threads) for row, *o in zip(rows, *outs, strict=True)]
        return any(found)

    def _rows(self, rows: NDArray[Any], outs: Sequence[Floats]) -> bool:
        length = rows.shape[1]
        if self.framing.hops and not self.interpolates and length <= CHUNK and len(rows) > 1:
            meter = self.make(self.framing.over_rows(length))
            self._feed(meter, self._joined(rows), [out.reshape(-1) for out in outs])
            return bool(meter.invalid)
        meter = self.make(self.framing)
        for row, *row_outs in zip(rows, *outs, strict=True):
            rest = self._feed(meter, self._chunks(row), row_outs)
            meter.flush(meter.held, rest)
            meter.restart()
        return bool(meter.invalid)

    def _in_parallel(self, stream: NDArray[Any], outs: Sequence[Floats], threads: int) -> bool:
        framing, results = self.framing, len(outs[0])
        step, cycle = len(framing.hops) or 1, sum(framing.hops) or 1
        back, ahead = (LOOK_BACK, LOOK_AHEAD) if self.interpolates else (0, 0)

        def one_part(part: range) -> bool:
            first, stop = part.start * step, min(part.stop * step, results)
            if framing.hops:
                start = framing.skip + part.start * cycle
                end = framing.skip + part.stop * cycle - framing.hops[-1] + framing.window
                lead = min(start, back)
                meter = self.make(replace(framing, skip=lead))
                start -= lead
            else:  # The results of the samples that fill the window are another part's.
                lead = min(first, framing.window + back)
                start, end = first + ahead * bool(lead), stop
                meter = self.make(framing)
                spare = [np.empty(lead, np.float32) for _ in outs]
                self._feed(meter, self._chunks(stream[first - lead : start]), spare)
            x = stream[start : end + ahead]
            rest = self._feed(meter, self._chunks(x), [out[first:stop] for out in outs])
            meter.flush(max(0, meter.held - (start + len(x) - min(end, len(stream)))), rest)
            return bool(meter.invalid)

        least = max(self._least_per_thread, 4 * framing.window) // cycle
        parts = divided(-(-results // step), least, threads if framing.window else 1)
        return any(in_parallel(one_part, parts))

    def _chunks(self, stream: NDArray[Any]) -> Iterator[Floats]:
        return chunks(stream, _LONG_CHUNK, self.backend)

    def _joined(self, rows: NDArray[Any]) -> Iterator[Floats]:
        if rows.flags.c_contiguous:
            return self._chunks(rows.reshape(-1))
        step = CHUNK // rows.shape[1]
        batches = (rows[at : at + step] for at in range(0, len(rows), step))
        return (as_samples(batch, self.backend).reshape(-1) for batch in batches)

    def _feed(
        self, meter: Meter, pieces: Iterator[Floats], outs: Sequence[Floats]
    ) -> Sequence[Floats]:
        for piece in pieces:
            written = meter.process(piece, outs)
            outs = [out[written:] for out in outs]
        return outs
