"""The summary of one label, as text."""

from typing import Any

from ...measurements.reports.history.summary import Summary
from ..console import printable

_MOST_GAPS = 10
_CUMULATIVE = (
    "The rows are cumulative. They show a peak only if it is the highest of its run so far."
)
_BURSTS = "The rows are separate bursts or recordings. The figures leave out the time between them."


def _duration(seconds: float) -> str:
    if seconds < 59.95:
        return f"{seconds:.3g} s"
    minutes, seconds = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    parts = zip((hours, minutes, seconds), ("h", "min", "s"), strict=True)
    return " ".join(f"{count} {unit}" for count, unit in parts if count)


def _time(text: str, digits: int = 19) -> str:
    return text[:digits].replace("T", " ")


def _between(span: dict[str, Any]) -> str:
    return f"{_time(span['from'])} to {_time(span['to'])}"


def _line(name: str, value: str) -> str:
    return f"{name:<14}{value}".rstrip()


def _covered(figures: dict[str, Any]) -> list[str]:
    rows = f"{figures['rows']:,} row{'s' * (figures['rows'] != 1)}"
    return [
        _line("time (UTC)", _between(figures)),
        _line("covered", f"{_duration(figures['covered_seconds'])}  ({rows})"),
    ]


def _gaps(figures: dict[str, Any]) -> list[str]:
    if not (count := figures["gap_count"]):
        return [_line("gaps", "none")]
    longest = sorted(figures["gaps"], key=lambda gap: -gap["seconds"])[:_MOST_GAPS]
    total = f"{count:,}, in all {_duration(figures['gap_seconds'])}"
    return [
        _line("gaps", total + f". The longest {_MOST_GAPS}:" * (count > _MOST_GAPS)),
        *(
            _line("", f"{_between(gap)}  {_duration(gap['seconds'])}")
            for gap in sorted(longest, key=lambda gap: gap["from"])
        ),
    ]


def _alarms(figures: dict[str, Any]) -> list[str]:
    seconds = figures["alarm_seconds"]
    total = "not logged" if seconds is None else _duration(seconds) if seconds else "never"
    each = (_line("", f"{name}  {_duration(time)}") for name, time in figures["alarms"].items())
    return [_line("in alarm", total), *each]


def _db(value: float | None) -> str:
    return "-" if value is None else f"{round(value, 2) + 0:.2f}"


def _levels(figures: dict[str, Any]) -> list[str]:
    unit, average_db = figures["unit"], figures["average_db"]
    lines = [
        _line("average", "not measured" if average_db is None else f"{_db(average_db)} {unit}")
    ]
    if top := figures["highest_papr"]:
        when = f"{_time(top['peak_at'], 23)}  {top['recording'] or ''}"
        lines.append(_line("highest PAPR", f"{_db(top['papr_db'])} dB at {when}"))
    if peaks := figures["peaks"]:
        heading = f"{'highest peaks (UTC)':<23}{unit:>9}{'PAPR dB':>9}"
        lines += ["", heading + "  recording" * any(peak["recording"] for peak in peaks)]
    for peak in peaks:
        levels = f"{_db(peak['peak_db']):>9}{_db(peak['papr_db']):>9}"
        lines.append(f"{_time(peak['peak_at'], 23)}{levels}  {peak['recording'] or ''}".rstrip())
    return lines


def summary_text(summary: Summary) -> str:
    figures = summary.to_dict()
    lines = [f"{summary.label}:", ""] if summary.label else []
    lines += [*_covered(figures), *_gaps(figures)]
    lines += [_line("lost", f"{figures['lost']:,} samples")] * bool(figures["lost"])
    lines += _alarms(figures)
    for levels, each in zip(summary.in_order, figures["settings"], strict=True):
        setting = _line("setting", str(levels.setting))
        lines += ["", setting, *_covered(each)] if len(summary.levels) > 1 else [setting]
        lines += _levels(each)
    notes = [_CUMULATIVE] * figures["cumulative"] + [_BURSTS] * figures["bursts"]
    return "\n".join(map(printable, lines + [""] * bool(notes) + notes))
