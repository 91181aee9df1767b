"""What the dashboard shows, as CSV."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..measurements.reports.rows import csv_line, flatten
from .snapshot import Array, Theory, Trace


def _rows(
    traces: Sequence[Trace], held: Sequence[Trace], theory: Theory, levels: Array
) -> Iterator[tuple[object, ...]]:
    yield "table", "label", "x", "value"
    for trace in traces:
        for field, value in flatten(trace.total.to_dict()).items():
            yield "report", trace.label, field, value

    curves = [("ccdf", trace.label, trace.distribution.ccdf(levels)) for trace in traces]
    curves += [("held_ccdf", trace.label, trace.distribution.ccdf(levels)) for trace in held]
    for table, label, fractions in [*curves, ("theory_ccdf", theory.name, theory.ccdf(levels))]:
        if fractions is not None:
            for level, fraction in zip(levels.round(6), fractions, strict=True):
                yield table, label, float(level), float(fraction)

    for trace in traces:
        for column, table in enumerate(("peak_db", "average_db", "papr_db"), 1):
            for x, value in trace.history[:, (0, column)]:
                yield table, trace.label, float(x), None if np.isnan(value) else float(value)

    for trace in traces:
        if sweep := trace.spectrum:
            for frequency, level in zip(sweep.frequencies, sweep.average_db, strict=True):
                yield "spectrum_db", trace.label, float(frequency), float(level)


def csv_text(traces: Sequence[Trace], held: Sequence[Trace], theory: Theory, levels: Array) -> str:
    return "".join(map(csv_line, _rows(traces, held, theory, levels)))
