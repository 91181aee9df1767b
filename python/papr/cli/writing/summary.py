"""What `reduce` and `scale` print once the file is written."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ...inputs.band import Band
from ...measurements.reports.notation import band_text
from ...measurements.reports.report import Report
from ...measurements.reports.rows import json_line
from ...recordings.messages import Setting
from ...recordings.writing.output_file import OutputFile
from ...signals.cfr.envelope_stream import GAIN_DB
from ...signals.cfr.peak_reduction import INVALID_BECOME_ZERO
from ..console import complain, printable
from ..one_input import OneInput

_PAST_FULL_SCALE_DB = 0.005


@dataclass(frozen=True)
class Summary:
    before: Report
    after: Report
    gain_db: float | None
    warnings: list[str]
    evm: float | None = None
    more_fields: dict[str, Any] = field(default_factory=dict)
    band_evms: Sequence[tuple[Band, float | None]] = ()

    def __str__(self) -> str:
        before, after = self.before, self.after
        lines = [f"{'before':>22}{'after':>9}"]
        levels = (
            after.unit if before.unit == after.unit else f"{before.unit} before, {after.unit} after"
        )
        for name, key, unit in (
            ("PAPR", "papr_db", "dB" + "  (of the envelope)" * after.envelope),
            ("PEP" if after.envelope else "true peak", "peak_db", levels),
            ("average", "average_db", levels),
        ):
            old, new = (round(getattr(report, key) or 0, 2) + 0 for report in (before, after))
            lines.append(f"{name:<13}{old:>9.2f}{new:>9.2f} {unit}")
        if self.evm is not None:
            lines.append(f"{'EVM':<22}{100 * self.evm:>9.2f} %")
        for band, evm in self.band_evms:
            figure = "-" if evm is None else f"{100 * evm:.2f}"
            lines.append(f"{'EVM in band':<22}{figure:>9} %  ({band_text(*band)})")
        if self.gain_db is not None:
            factor = f"a factor of {10 ** (self.gain_db / 20):.6g}"
            lines.append(f"{'gain':<22}{round(self.gain_db, 2) + 0:>+9.2f} dB  ({factor})")
        lines.append(f"{'samples':<13}{before.total_samples:>18,}")
        idle = (
            round(before.samples / before.duty_cycle) - before.samples if before.duty_cycle else 0
        )
        for name, count in (("idle", idle), ("invalid", before.invalid)):
            if count:
                share = f"{100 * count / before.total_samples:.3g} %"
                lines.append(f"{name:<13}{count:>18,}  ({share}: left out of these figures)")
        return "\n".join(lines)

    def show(self, source: OneInput, out: OutputFile, arguments: argparse.Namespace) -> None:
        stream = sys.stderr if arguments.output == "-" else sys.stdout
        # Neither command counts clipped samples of its input, nor has a flag for that.
        warnings = (
            source.warnings_without(Setting("clip_level"))
            + self._own_warnings()
            + self.warnings
            + out.warnings
        )
        if arguments.json:
            entry: dict[str, Any] = {"input_file": arguments.input, "output_file": arguments.output}
            entry |= self.more_fields | {"gain_db": self.gain_db or 0.0}
            entry |= {"before": self.before.to_dict(), "after": self.after.to_dict()}
            stream.write(json_line(entry | {"warnings": warnings}))
        else:
            title = printable(f"{source.name} to {out.name} ({out.format})")
            print(title, self, sep="\n\n", file=stream)
        stream.flush()
        for text in warnings:
            complain(f"warning: {text}")

    def _own_warnings(self) -> list[str]:
        invalid, peak_db = self.before.invalid, self.after.peak_db or 0.0
        found = [f"{invalid:,} {INVALID_BECOME_ZERO}"] if invalid else []
        name = "the true peak is"
        if self.after.envelope:
            name, peak_db = "the samples reach up to", peak_db + GAIN_DB
        if self.gain_db is not None and peak_db > _PAST_FULL_SCALE_DB:
            found.append(f"{name} {peak_db:.2f} dB over full scale, so a DAC may clip it")
        return found
