"""The three forms of `gr_papr analyze`'s standard output."""

import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import groupby
from typing import Any

from ... import theory
from ...inputs.band import Band
from ...measurements.reports.columns import analyze_columns
from ...measurements.reports.distribution import decibels
from ...measurements.reports.notation import PROBABILITIES, percent
from ...measurements.reports.report import Report
from ...measurements.reports.rows import (
    csv_line,
    flatten,
    json_line,
)
from ...measurements.statistics.frames import FrameStatistics
from ..arguments import tuning
from ..console import complain, printable
from ..report_rows import ReportRow, shared_warnings, table_lines
from .measuring import Result
from .selection import Selection
from .spectrum_output import ExtraFigures, RequestedFigures

Results = list[tuple[Result, ExtraFigures]]


def _frame_figures(frames: FrameStatistics) -> dict[str, Any]:
    found = frames.distribution() if frames.frames else None
    return {
        "frames": frames.frames,
        "frame_max_papr_db": decibels(found.peak) if found else None,
        "frame_level_db": {
            k: found.level_db(p) if found else None for k, p in PROBABILITIES.items()
        },
    }


def _time_digits(sample_rate: float) -> int:
    """After the point of a time in seconds: enough for ten samples, as exact as a burst's edge."""
    return max(0, math.ceil(math.log10(sample_rate)) - 1)


def _row(result: Result, found: ExtraFigures, label: str | None = None) -> ReportRow:
    more = found.cells()
    if result.frames:
        more["highest frame PAPR"] = _frame_figures(result.frames)["frame_max_papr_db"]
    return ReportRow(label or result.selection.label or "", result.report, result.warnings, more)


class JsonPrinter:
    def burst(self, selection: Selection, number: int, report: Report) -> None:
        self._write(self._entry(selection, number, report) | {"warnings": []})

    def result(self, result: Result, found: ExtraFigures) -> None:
        self._write_result(result, found)
        for warning in result.warnings:
            complain(f"{result.selection.name}: warning: {warning}")

    def grid(self, channels: Results, has_gate: bool) -> None:
        for result, found in channels:
            self._write_result(result, found)
        for warning in shared_warnings([_row(*each) for each in channels]):
            complain(f"{channels[0][0].selection.all_bands.name}: warning: {warning}")

    def _write_result(self, result: Result, found: ExtraFigures) -> None:
        frames = _frame_figures(result.frames) if result.frames else {}
        entry = self._entry(result.selection, None, result.report)
        self._write(entry | frames | found.fields() | {"warnings": result.warnings})

    def _entry(self, selection: Selection, burst: int | None, report: Report) -> dict[str, Any]:
        return {
            "file": selection.file,
            "format": selection.recording.format,
            "signal": selection.recording.name,
            "channel": selection.channel,
            "annotation": selection.annotation,
            "label": selection.label,
            "burst": burst,
            **report.to_dict(),
        }

    def _write(self, entry: dict[str, Any]) -> None:
        sys.stdout.write(json_line(entry))


class CsvPrinter(JsonPrinter):
    def __init__(self, with_frames: bool, requested: RequestedFigures) -> None:
        asked = {
            "frames": with_frames,
            "aclr": requested.spacing,
            "back_off": requested.back_off,
            "imd": requested.imd,
        }
        self._columns = analyze_columns([name for name, is_asked in asked.items() if is_asked])
        self._header = csv_line(self._columns)

    def _write(self, entry: dict[str, Any]) -> None:
        row = flatten(entry) | {"warnings": "; ".join(entry["warnings"])}
        sys.stdout.write(self._header + csv_line(map(row.get, self._columns)))
        self._header = ""


class TablePrinter:
    def __init__(self) -> None:
        self._selection: Selection | None = None
        self._has_begun = self._has_bursts = False
        self._waiting: dict[Band, list[str]] = {}
        """The bursts of each of several bands, which come mixed."""
        self._rows: list[ReportRow] | None = None
        self._file_name = ""

    @contextmanager
    def in_rows(self, has_gate: bool) -> Iterator[None]:
        """Print the results of one file together, with a row for each."""
        self._rows = rows = list[ReportRow]()
        yield
        self._rows = None
        if not rows:
            return
        print("\n" * self._has_begun + f"{self._file_name} ({len(rows):,} reports)")
        for _, alike in groupby(rows, lambda row: (row.report.unit, *row.more)):
            print("", *table_lines(list(alike), has_gate, "signal"), sep="\n")
        print("\n--csv or --json gives the full reports; --signal, --channel or --start picks one")
        self._print_warnings(shared_warnings(rows))
        self._has_begun = True

    def burst(self, selection: Selection, number: int, report: Report) -> None:
        figures = report.papr_db, report.peak_db, report.average_db, report.noise_db, report.snr_db
        papr, peak, average, noise, snr = ("-" if v is None else f"{v:.2f}" for v in figures)
        row = (
            f"{number:>7}{report.sample_offset:>14,}{report.total_samples:>12,}"
            f"{papr:>10}{peak:>9}{average:>9}{report.clipped:>9,}{noise:>9}{snr:>8}"
        )
        if rate := selection.recording.sample_rate:
            digits = _time_digits(rate)
            row += f" {report.sample_offset / rate:>12.{digits}f}"
            row += f" {report.total_samples / rate:>11.{digits}f}"
        if not selection.band:
            self._print_burst(selection, row)
        elif number == 1:
            self._waiting[selection.band] = [row]
        else:
            self._waiting[selection.band].append(row)

    def result(self, result: Result, found: ExtraFigures) -> None:
        self._print_waiting(selection := result.selection)
        if self._rows is not None:
            row = _row(result, found, selection.name_in_file)
            place = {"start": selection.start, "samples": result.report.samples}
            self._rows.append(replace(row, more={**row.more, **place}))
            self._file_name = selection.file_name
            return
        self._introduce(selection)
        print("\n" * self._has_bursts + str(result.report))
        if lines := found.lines(result.report):
            print("", *lines, sep="\n")
        if result.frames:
            self._print_frames(result.frames)
        self._print_warnings(result.warnings)

    def grid(self, channels: Results, has_gate: bool) -> None:
        for result, _ in channels:
            self._print_waiting(result.selection)
        self._introduce(channels[0][0].selection.all_bands)
        rows = [_row(*each) for each in channels]
        print(*table_lines(rows, has_gate), sep="\n")
        self._print_warnings(shared_warnings(rows))

    def _print_warnings(self, warnings: list[str]) -> None:
        if warnings:
            print()
        for warning in warnings:
            print(f"warning: {printable(warning)}")

    def _print_waiting(self, selection: Selection) -> None:
        for row in self._waiting.pop(selection.band, []) if selection.band else []:
            self._print_burst(selection, row)

    def _print_burst(self, selection: Selection, row: str) -> None:
        self._introduce(selection)
        if not self._has_bursts:
            print(
                f"{'burst':>7}{'start':>14}{'samples':>12}"
                f"{'PAPR dB':>10}{'peak':>9}{'average':>9}{'clipped':>9}{'noise':>9}{'SNR dB':>8}"
                + f"{'start s':>13}{'length s':>12}"
                * bool(selection.recording.sample_rate)
            )
        self._has_bursts = True
        print(row)

    def _introduce(self, selection: Selection) -> None:
        if selection is self._selection:
            return
        recording = selection.recording
        facts = [recording.format, *tuning(recording.sample_rate, recording.frequency)]
        if recording.sample_rate and selection.count:
            facts.append(f"{selection.count / recording.sample_rate:.4g} s")
        print("\n" * self._has_begun + f"{selection.name} ({', '.join(facts)})\n")
        self._selection, self._has_begun, self._has_bursts = selection, True, False

    def _print_frames(self, frames: FrameStatistics) -> None:
        figures = _frame_figures(frames)
        if not frames.frames:
            print(f"\nno whole frame of {frames.window:,} samples")
            return
        print(
            f"\n{frames.frames:,} frames of {frames.window:,} samples, "
            f"PAPR up to {figures['frame_max_papr_db']:.2f} dB"
        )
        print(f"{'exceeded by':>11}{'PAPR':>12}{'OFDM':>12}")
        for key, level in figures["frame_level_db"].items():
            if level is not None:
                p = PROBABILITIES[key]
                ofdm = theory.ofdm_level_db(p, frames.window, oversampled=frames.is_oversampled)
                print(f"{percent(p):>11}{level:>9.2f} dB{ofdm:>9.2f} dB")
