"""Sums and maxima over a sliding window, without ever subtracting.

NumPy's `accumulate` costs as much as some 25 element-wise passes, so these use such passes alone.
Each result is formed in an order that depends on the sample's position and not on where the stream
was cut. Powers are never negative, so zero stands for the samples before the first.
"""

import numpy as np

from ..constants import Floats

_LANES = 8192
"""Windows up to this are built by doubling. It also keeps any float32 sum to 2048 terms."""


def _by_doubling(op: np.ufunc, values: Floats, window: int, count: int) -> Floats:
    """Reduce each of the last `count` windows of `values`, a power of two of samples at a time."""
    runs = values[len(values) - count - window + 1 :]
    result = None
    width, covered = 1, 0
    while True:
        if window & width:
            part = runs[covered : covered + count]
            result = part if result is None else op(result, part)
            covered += width
            if covered == window:
                return result
        runs = op(runs[:-width], runs[width:])
        width *= 2


class _Columns:
    """Reduces each value with those `_LANES`, `2 * _LANES`, ... before it, `rows` in all.

    This is van Herk's algorithm down each column of the stream, laid out in rows: a result is the
    current segment's prefix joined to the previous segment's suffix.
    """

    def __init__(self, op: np.ufunc, rows: int) -> None:
        self._op = op
        self._rows = rows
        # Suffixes of the previous segment, each row overwritten by the current one once it is used.
        self._store = np.zeros((rows + 1, _LANES), np.float32)
        self._prefix = np.zeros(_LANES, np.float32)
        self._position = 0

    def push(self, values: Floats) -> Floats:
        op, store = self._op, self._store
        result = np.empty_like(values)
        done = 0
        while done < len(values):
            row, lane = divmod(self._position, _LANES)
            piece = values[done : done + _LANES - lane]
            lanes = slice(lane, lane + len(piece))
            prefix = op(self._prefix[lanes], piece, out=self._prefix[lanes])
            op(prefix, store[row + 1, lanes], out=result[done : done + len(piece)])
            store[row, lanes] = piece
            done += len(piece)
            self._position += len(piece)
            if self._position == self._rows * _LANES:
                for row in range(self._rows - 2, 0, -1):
                    op(store[row], store[row + 1], out=store[row])
                self._prefix[:] = 0
                self._position = 0
        return result


class Sliding:
    """`np.add` or `np.maximum` over the last `window` values."""

    def __init__(self, op: np.ufunc, window: int) -> None:
        self._op = op
        rows, self._rest = divmod(window, _LANES)
        self._columns = _Columns(op, rows) if rows else None
        self._recent: Floats = np.zeros(self._rest + (_LANES if rows else 0), np.float32)

    def push(self, values: Floats) -> Floats:
        count = len(values)
        joined = np.concatenate((self._recent, values))
        self._recent = joined[count:].copy()
        if self._columns is None:
            return _by_doubling(self._op, joined, self._rest, count)
        older = joined[: len(joined) - self._rest]
        result = self._columns.push(_by_doubling(self._op, older, _LANES, count))
        if self._rest:
            self._op(result, _by_doubling(self._op, joined, self._rest, count), out=result)
        return result


class WindowPeak:
    """The maximum of the last `window` values, or with `window` 0 of all."""

    def __init__(self, window: int) -> None:
        self._sliding = Sliding(np.maximum, window) if window else None
        self._peak = np.float32(0)

    def push(self, values: Floats) -> Floats:
        if self._sliding:
            return self._sliding.push(values)
        if values.max() <= self._peak:
            return np.full_like(values, self._peak)
        peaks: Floats = np.maximum(np.maximum.accumulate(values), self._peak)
        self._peak = peaks[-1]
        return peaks


class WindowMean:
    """The mean of the last `window` values or of those so far, or with `window` 0 of all."""

    def __init__(self, window: int) -> None:
        self._window = window
        self._sliding = Sliding(np.add, window) if window else None
        self._seen = 0
        self._sum = 0.0

    def push(self, values: Floats) -> Floats:
        first = self._seen + 1
        self._seen += len(values)
        with np.errstate(under="ignore"):
            if self._sliding and first >= self._window:
                return self._sliding.push(values) / np.float32(self._window)
            counts = np.arange(first, self._seen + 1, dtype=np.float64)
            if self._sliding:
                means = self._sliding.push(values) / np.minimum(counts, self._window)
            else:
                sums = np.cumsum(values, dtype=np.float64) + self._sum
                self._sum = float(sums[-1])
                means = sums / counts
            return np.asarray(means, np.float32)
