"""The array functions against a user's own lines of NumPy, and at ten times the size."""

import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import bottleneck
import numpy as np
from gnuradio import papr
from harness import WINDOW, Effort, compare, heading, in_turn, noise, rate, require_agreement, row

SAMPLES = 4_000_000
SYMBOLS, CARRIERS = 20_000, 64
PEAK_OVER_MEAN = "NumPy's peak over mean"


@dataclass(frozen=True)
class Case:
    name: str
    ours: Callable[[Any], Any]
    peer_name: str
    peer: Callable[[Any], Any]
    make: Callable[[int], Any]
    """Gives the input, at so many times its usual size."""
    goal: float
    expected: Callable[[Any], Any] | None = None
    """Where the peer does not give the same figure."""


def peer_sliding(x: Any) -> tuple[Any, Any, Any]:
    power = x.real**2 + x.imag**2
    peak = 10 * np.log10(bottleneck.move_max(power, WINDOW, 1))
    average = 10 * np.log10(bottleneck.move_mean(power, WINDOW, 1))
    return peak - average, peak, average


def peer_measure(x: Any) -> Any:
    power = abs(x) ** 2
    return 10 * np.log10(power.max() / power.mean())


def peer_rows(x: Any) -> Any:
    power = abs(x) ** 2
    return 10 * np.log10(power.max(axis=1) / power.mean(axis=1))


def peer_oversampled(x: Any) -> Any:
    spectrum, half = np.fft.fft(x), CARRIERS // 2
    padded = np.zeros((len(x), 4 * CARRIERS), spectrum.dtype)
    padded[:, :half], padded[:, -half:] = spectrum[:, :half], spectrum[:, half:]
    return peer_rows(np.fft.ifft(padded))


def stream(times: int) -> Any:
    return noise(times * SAMPLES)


def bursts(times: int) -> Any:
    x = stream(times)
    x.reshape(-1, 2, 2000)[:, 0] *= 0.001
    return x


def symbols(times: int) -> Any:
    return noise(times * SYMBOLS * CARRIERS).reshape(-1, CARRIERS)


def few_symbols(times: int) -> Any:
    return symbols(times)[: times * 1000]


def our_sliding(x: Any) -> tuple[Any, Any, Any]:
    result = papr.sliding(x, WINDOW, backend="native")
    return result.papr, result.peak, result.average


def our_frames(x: Any, backend: str = "native", oversample: int = 1) -> Any:
    return papr.frames(x, CARRIERS, backend=backend, oversample=oversample).papr[:, 0]


def our_measure(x: Any, gate_db: Any = None) -> Any:
    return papr.measure(x, gate_db, backend="native").papr_db


def each(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda rows: [function(x) for x in rows]


_ROWS = Case("`frames`, rows of 64", our_frames, "the same by row", peer_rows, symbols, 2)
_WHOLE = Case("`measure`", our_measure, PEAK_OVER_MEAN, peer_measure, stream, 2)
_SHORT = Case(
    "`measure`, 64 samples",
    each(our_measure),
    PEAK_OVER_MEAN,
    each(peer_measure),
    few_symbols,
    0.25,
)
CASES = [
    _WHOLE,
    replace(
        _WHOLE,
        name="`measure`, automatic gate",
        ours=partial(our_measure, gate_db="auto"),
        make=bursts,
        goal=0.5,
        expected=lambda x: peer_measure(x.reshape(-1, 2, 2000)[:, 1]),
    ),
    _SHORT,
    replace(
        _SHORT,
        name="`measure`, each row of 64",
        ours=lambda x: [report.papr_db for report in papr.measure(x, axis=1, backend="native")],
        peer_name="the same on each row",
    ),
    _ROWS,
    replace(_ROWS, name="the same, NumPy", ours=partial(our_frames, backend="python"), goal=0.5),
    Case(
        "the same, C++, 4x",
        partial(our_frames, oversample=4),
        "zero-padded `np.fft`",
        peer_oversampled,
        symbols,
        3,
    ),
    Case("`sliding`", our_sliding, "Bottleneck and NumPy", peer_sliding, stream, 8),
]


def against_peers(effort: Effort) -> None:
    for case in CASES:
        x = case.make(1)
        require_agreement(
            case.ours(x), (case.expected or case.peer)(x), 0.002 if case.expected else 0.001
        )
        jobs = partial(case.ours, x), partial(case.peer, x)
        more = Effort(3 * effort.rounds, effort.scale)
        compare((case.name, case.peer_name), jobs, (x.size, x.size), case.goal, more)


def _working_mb(case: Case, x: Any) -> float:
    """The most that was allocated at once, less the results."""
    tracemalloc.start()
    results = case.ours(x)
    kept, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    del results
    return (most - kept) / 1e6


def scaling(effort: Effort) -> None:
    heading("At ten times the size", "ours", "MS/s", "at 10x", "working MB", "at 10x")
    for case in CASES:
        inputs = [case.make(times) for times in (1, 10)]
        times = in_turn([partial(case.ours, x) for x in inputs], effort.rounds)
        rates = [rate(x.size, seconds) for x, seconds in zip(inputs, times, strict=True)]
        row(case.name, *rates, *(_working_mb(case, x) for x in inputs))
