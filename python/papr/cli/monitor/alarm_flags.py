"""The flags of `gr_papr monitor` that set alarms, and what is done on them."""

import argparse
import difflib
import os
import shlex
import shutil

from ...inputs import options
from ...measurements.reports.limit import NUMERIC_FIELDS, Limit
from .. import arguments as flags
from ..console import CommandError

_not_negative = flags.checked(lambda value: options.number("it", value, 0))


def _field(name: str) -> str:
    if name not in NUMERIC_FIELDS:
        near = difflib.get_close_matches(name, NUMERIC_FIELDS) or ["papr_db", "peak_db", "clipped"]
        raise argparse.ArgumentTypeError(
            f"{name!r} is not a numeric field of a report, such as {' or '.join(near)}"
        )
    return name


def _field_and_limit(text: str) -> tuple[str, float]:
    field, equals, limit = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not FIELD=LIMIT, such as peak_db=-3")
    return _field(field), flags.quantity(limit)


def _hysteresis(text: str) -> tuple[str, float]:
    field, equals, amount = text.rpartition("=")
    return _field(field) if equals else "", _not_negative(amount)


def _command(text: str) -> list[str]:
    try:
        words = shlex.split(text, posix=os.name != "nt")  # Paths on Windows have backslashes.
    except ValueError as error:
        raise argparse.ArgumentTypeError(f"{text!r}: {str(error).lower()}") from None
    if not (words and shutil.which(words[0])):
        raise argparse.ArgumentTypeError(f"{''.join(words[:1])!r} is not a program that can be run")
    return words


def add_alarm_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("alarms (each band has its own)").add_argument
    for flag, example in (("above", "peak_db=-3"), ("below", "duty_cycle=0.01")):
        add(
            f"--{flag}",
            type=_field_and_limit,
            action="append",
            default=[],
            metavar="FIELD=LIMIT",
            help=f"an alarm that is on when a field of the report is {flag} the limit, such as "
            f"{example}. It may be repeated",
        )
    add(
        "--hysteresis",
        type=_hysteresis,
        action="append",
        default=[],
        metavar="[FIELD=]AMOUNT",
        help="how far a field must return inside its limit before the alarm turns off. Without "
        "FIELD, it is for all fields in dB. It may be repeated (default: 0)",
    )
    add(
        "--hold",
        type=_not_negative,
        default=0.0,
        metavar="S",
        help="keep an alarm on for this many seconds of signal after the last report beyond its "
        "limit (default: 0)",
    )
    add(
        "--on-alarm",
        type=_command,
        metavar="COMMAND",
        help="run this, without a shell, when an alarm changes and when the source is lost or "
        "back. It gets one line of JSON on its standard input",
    )
    add(
        "--record",
        metavar="FOLDER",
        help="for each report that passes an --above, save the samples around its peak as SigMF",
    )
    add(
        "--record-length",
        type=flags.positive,
        metavar="S",
        help="length of each recording in seconds, with the peak in its middle (default: 0.02)",
    )
    add(
        "--record-limit",
        type=flags.count(1, options.MAX_COUNT),
        metavar="BYTES",
        help="stop recording when the SigMF files in FOLDER, older ones too, take this many "
        "bytes, such as 500M (default: 1G)",
    )


def limits_of(arguments: argparse.Namespace) -> list[Limit]:
    amounts = dict(arguments.hysteresis)
    limits, used = [], set()
    for kind, pairs in (("upper", arguments.above), ("lower", arguments.below)):
        for field, limit in pairs:
            key = "" if "_db" in field and field not in amounts else field
            limits.append(Limit(field, limit, kind, amounts.get(key, 0.0), arguments.hold))
            used |= {field, ""} if "_db" in field else {field}
    if unused := sorted(amounts.keys() - used):
        what = unused[0] or "a field in dB, or a name, as in --hysteresis duty_cycle=0.1"
        raise CommandError(f"--hysteresis needs an --above or a --below with {what}")
    if arguments.hold and not limits:
        raise CommandError("--hold needs an --above or a --below")
    if arguments.record is not None and not arguments.above:
        raise CommandError("--record needs an --above, such as --above papr_db=15")
    if arguments.record is None and (arguments.record_length or arguments.record_limit):
        raise CommandError("--record-length and --record-limit need --record FOLDER")
    return limits


def gate_warnings(limits: list[Limit]) -> list[str]:
    """Return what to say of these limits if there is a gate."""
    blind = [limit.field for limit in limits if limit.misses_dead_signal]
    if not blind or any((each.field, each.kind) == ("duty_cycle", "lower") for each in limits):
        return []
    return [
        f"behind --gate, {blind[0]} has no value when the signal stops, so its --below stays off: "
        "to detect that, add a limit such as --below duty_cycle=0.01"
    ]
