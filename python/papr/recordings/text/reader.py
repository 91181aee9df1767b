"""The signals in a text file."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...kernels.constants import Samples
from ..iq import joined
from ..messages import COLUMNS, Message
from ..recording import MAX_CHANNELS, Recording, RecordingError, Scale
from ..storage.source import Source
from ..time_axis import UNEVEN, is_rising, strays, weighted_by_time
from .cells import MAX_LINE, LongLineError, blocks_of, opened
from .column_warnings import by_turns_warning, decimal_word_warning
from .columns import Columns, Pick
from .layout import LONG_ROW, Layout, read_layout
from .long_rows import MAX_SIGNAL_ROWS, read_long_rows
from .rows import RowParser
from .table import Table

_HARMLESS_DB = 0.02


def _runs_along_rows(layout: Layout, table: Table, has_columns: bool) -> bool:
    """MATLAB writes a row vector, or [I; Q], so."""
    if layout.header:
        return False
    if table.length <= MAX_SIGNAL_ROWS and table.width > max(LONG_ROW, 4 * table.length):
        return True
    is_wide = table.width > 2 or table.has_complex_cells
    return table.length == 1 and is_wide and not has_columns


def _alternating(column: Recording) -> Recording:
    """Tektronix writes I and Q by turns in one column."""
    length, is_odd = divmod(column.length or 0, 2)

    def reader(channel: int, start: int) -> Iterator[Samples]:
        rest = np.zeros(0, np.float32)
        for piece in column.reader(0, 2 * start):
            rails = np.concatenate([rest, piece])
            whole = len(rails) // 2 * 2
            rest = rails[whole:]
            if whole:
                yield rails[:whole].view(np.complex64)

    warnings = ["the last row is an I without its Q, and left out"] * is_odd
    return replace(column, is_complex=True, length=length, reader=reader, warnings=warnings)


def _signal(layout: Layout, table: Table, pick: Pick, row_rate: float | None) -> Recording:
    if len(pick.columns) == 2:
        if table.has_imaginary_parts[list(pick.columns)].any():
            raise RecordingError(
                Message("the columns for I and Q hold complex numbers: pick one with ", COLUMNS)
            )
        recording = joined(*(table.recording(index) for index in pick.columns))
    else:
        recording = table.recording(pick.columns[0], table.has_complex_cells)
    if layout.settings.is_tektronix_iq and not recording.is_complex:
        recording, row_rate = _alternating(recording), row_rate and row_rate / 2
    format = "text I/Q" if recording.is_complex else "text"
    return replace(recording, format=format, name=pick.name, sample_rate=row_rate)


def _uneven_steps(table: Table, time: int, pick: Pick) -> str | None:
    """Return a warning if a simulator's rows do not stand for equal times."""
    times = next(table.column(time)).real
    if table.length < 8 or ((is_even := table.step(time)) and not strays(times)):
        return None
    with np.errstate(all="ignore"):
        columns = zip(*(table.column(index) for index in (time, *pick.columns)), strict=True)
        both = weighted_by_time(
            (t.real, np.sum(np.abs(parts) ** 2, axis=0)) for t, *parts in columns
        )
    if both and is_even and abs(both[0] - both[1]) < _HARMLESS_DB:
        return None
    over_time = f". Over time, the PAPR is {both[1]:.2f} dB" if both else ""
    return f"{UNEVEN}{over_time}: export it with a fixed step"


def _check_lengths(layout: Layout, rows: int | None = None) -> None:
    """Hold the preamble's counts against each other and, once they are known, against the rows."""
    settings = layout.settings
    if settings.is_rohde_schwarz:
        counts = {settings.number("samples", channel=n) for n in range(1, MAX_CHANNELS + 1)}
        if len(counts - {None}) > 1:
            raise RecordingError(
                "it is a Rohde & Schwarz CSV file whose channels differ in length, "
                "which cannot be read"
            )
    stated = settings.number("ch1samples", "recordlength", "numbersamples", "numberofdatapoints")
    if rows is not None and stated and stated > rows:
        layout.warnings.append(f"the preamble announces {stated:,.0f} rows, but there are {rows:,}")


def _refuse_several_variables(source: Source) -> None:
    """Only comments part those of Octave's text format, so they would pass for one signal."""
    if b"# name: " not in source.read(0, 256):
        return
    with opened(source) as file:
        lines = iter(partial(file.readline, MAX_LINE), "")
        if sum(line.startswith("# name: ") for line in lines) > 1:
            raise RecordingError("it holds several variables of Octave: save it with -v7")


def _read(source: Source, has_columns: bool) -> tuple[Layout, Table]:
    _refuse_several_variables(source)
    try:
        layout = read_layout(source)
    except LongLineError:
        return read_long_rows(source)
    layout.settings.refuse_spectra()
    _check_lengths(layout)
    table = Table(RowParser(layout).blocks(blocks_of(source)), len(layout.used))
    if _runs_along_rows(layout, table, has_columns):
        table = table.transposed()
        layout.used = tuple(range(table.width))
        if len(layout.row_labels) == table.width:
            layout.header = layout.names = layout.row_labels
            layout.worded_column = None  # It holds those labels.
    if layout.worded_column:
        layout.warnings.append(f"column {layout.worded_column} is not numbers, and is left out")
    _check_lengths(layout, table.length)
    return layout, table


def open_text(source: Source, names: Sequence[str] = ()) -> list[Recording]:
    layout, table = _read(source, bool(names))
    columns = Columns(layout, table)
    picks = [columns.asked_for(names)] if names else columns.found()
    picked = [index for pick in picks for index in pick.columns]
    is_unscaled = layout.is_of_pairs or table.lack_full_scale[picked].any()
    recordings = []
    for pick in picks:
        plain = _signal(layout, table, pick, columns.sample_rate(pick))
        plain.scale = columns.scale(pick) or (Scale.NONE if is_unscaled else Scale.NOMINAL)
        plain.warnings = layout.warnings + plain.warnings
        if table.width == 1 and not layout.header:
            plain.warnings += by_turns_warning(plain)
        excerpt = table.excerpt(pick.columns[0])
        if table.width == 1 and is_rising(excerpt):
            plain.warnings.append("its only column never falls: it may be the time, and no signal")
        plain.warnings += decimal_word_warning(excerpt, table.width == 1)
        time = columns.time_of(pick)
        if time is not None and (warning := _uneven_steps(table, time, pick)):
            plain.sample_rate = None
            plain.warnings.append(warning)
        recording = layout.settings.applied_to(plain, pick.columns[0] // (1 + plain.is_complex) + 1)
        # A preamble has the rate to more digits, but is stale once rows have been thinned out.
        timed, stated = plain.sample_rate, recording.sample_rate
        if timed and stated and not math.isclose(timed, stated, rel_tol=0.01):
            recording.sample_rate = timed
        recordings.append(recording)
    return recordings
