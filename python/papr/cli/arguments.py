"""Flags and kinds of value that the subcommands share."""

import argparse
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TypeVar

from ..inputs import options
from ..inputs.band import Band
from ..inputs.options import GateLevel
from ..inputs.statistics_options import StatisticsOptions
from ..kernels.backends import BACKENDS
from ..measurements.reports.notation import with_prefix
from .console import CommandError

T = TypeVar("T")

MOST_BANDS = 256
_PREFIXES = {"": 0, "k": 3, "K": 3, "M": 6, "G": 9}
_PLOT_ENDINGS = (".png", ".svg", ".pdf")
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6}


def quantity(text: str) -> float:
    """Take 2.4e6, 2.4M or 2.4MHz."""
    match = re.fullmatch(
        r"([+-]?(?:\d+\.?\d*|\.\d+))(?:e([+-]?\d{1,3}))? ?([kKMG]?)(?:Hz|S/s|sps|dB)?",
        text.replace("E", "e"),
    )
    value = float(f"{match[1]}e{int(match[2] or 0) + _PREFIXES[match[3]]}") if match else math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 2.4e6 or 2.4M")
    return value


def checked(check: Callable[[float], T]) -> Callable[[str], T]:
    """Make an argument type out of one of the checks in `options`."""

    def convert(text: str) -> T:
        try:
            return check(quantity(text))
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


positive = checked(lambda value: options.number("it", value, 1e-9, 1e15))


def count(low: int, high: int = options.MAX_COUNT) -> Callable[[str], int]:
    return checked(lambda value: options.whole("it", value, low, high))


@dataclass(frozen=True)
class Extent:
    """A number of samples or of seconds."""

    amount: float
    is_seconds: bool

    @classmethod
    def parse(cls, text: str) -> "Extent":
        if match := re.fullmatch(r"(.*?\d\.?) ?(s|ms|us)", text):
            seconds = checked(lambda value: options.number("it", value, 0, 1e12))(match[1])
            return cls(seconds * _SECONDS[match[2]], True)
        return cls(count(0)(text), False)

    def samples(self, sample_rate: float | None) -> int:
        if self.is_seconds and not sample_rate:
            raise CommandError("a time in seconds needs the sample rate: give --rate")
        return round(self.amount * (sample_rate if self.is_seconds and sample_rate else 1))


def tuning(sample_rate: float | None, frequency: float | None) -> list[str]:
    known = ((sample_rate, "S/s"), (frequency, "Hz"))
    return [with_prefix(value, unit) for value, unit in known if value is not None]


def typed_band(text: str) -> Band:
    """The argument type of CENTER:WIDTH."""
    if "=" in text:
        raise argparse.ArgumentTypeError(f"this command takes CENTER:WIDTH with no name: {text!r}")
    center, colon, width = text.partition(":")
    if not colon or not (band := Band(quantity(center), quantity(width))).width > 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not CENTER:WIDTH, such as -300k:200k")
    return band


class NamedBand(Band):
    """It equals the same band with another name, or with none."""

    name: str


class GridBand(NamedBand):
    """One of the channels of `--grid`."""

    grid: tuple[float, float]
    """The first and the last of their centers."""


def _grid(text: str) -> list[GridBand]:
    """The argument type of FIRST:SPACING:COUNT."""
    if len(parts := text.split(":")) != 3 or not (spacing := quantity(parts[1])) > 0:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not FIRST:SPACING:COUNT, such as -1M:12.5k:160"
        )
    first, channels = (
        quantity(parts[0]),
        checked(lambda n: options.whole("COUNT", n, 1, MOST_BANDS))(parts[2]),
    )
    # The filter reaches a tenth of the width past each edge, and so ends where the channel does.
    bands = [GridBand(round(first + n * spacing, 6) + 0, spacing / 1.2) for n in range(channels)]
    for band in bands:
        band.name, band.grid = with_prefix(band.center, "Hz", 12), (first, bands[-1].center)
    return bands


def _band_with_any_name(text: str) -> Band:
    """The argument type of [NAME=]CENTER:WIDTH."""
    name, equals, rest = text.rpartition("=")
    if not equals:
        return typed_band(rest)
    if not (name.strip() and name.isprintable()):
        raise argparse.ArgumentTypeError(
            f"{text!r} needs a name of printable characters before the =, such as pager=-300k:200k"
        )
    band = NamedBand(*typed_band(rest))
    band.name = name.strip()
    return band


def plot_path(text: str) -> str:
    if Path(text).suffix.lower() not in _PLOT_ENDINGS:
        raise argparse.ArgumentTypeError(f"{text!r} must end in {', '.join(_PLOT_ENDINGS)}")
    if not Path(text).parent.is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder for {text!r}")
    return text


def _gate(text: str) -> GateLevel:
    return "auto" if text == "auto" else checked(options.gate_db)(text)


def _unit(text: str) -> str | None:
    try:
        return options.unit(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def lengths(low: int) -> Callable[[str], int | list[int]]:
    """Make the argument type of a number of samples, or of a list such as 10,9,9."""
    one = count(low)
    return lambda text: (
        [one(part.strip()) for part in text.split(",")] if "," in text else one(text)
    )


def add_gate_flag(group: argparse._ArgumentGroup) -> None:
    text = (
        "measure only the bursts, and not the idle time between them. Give the threshold in "
        "dBFS, or auto to set it from the noise floor (default: no gate)"
    )
    group.add_argument("--gate", dest="gate_db", type=_gate, metavar="DBFS|auto", help=text)


def add_envelope_flag(group: argparse._ArgumentGroup) -> None:
    text = (
        "use the envelope of real samples, such as the audio of an SSB transmitter. The "
        "peak is then the peak envelope power (PEP). No effect on complex samples"
    )
    group.add_argument("--envelope", action="store_true", help=text)


def add_backend_flag(group: argparse._ArgumentGroup) -> None:
    text = (
        "which code processes the samples: python is NumPy, native is C++, and auto is C++ "
        "if it is available (default: auto)"
    )
    group.add_argument("--backend", choices=BACKENDS, default="auto", help=text)


def _offset_or_uhd(text: str) -> float | str:
    return text if text == "uhd" else checked(options.offset_db)(text)


def add_measurement_flags(
    parser: argparse.ArgumentParser, several_bands: bool = False, has_usrp: bool = False
) -> argparse._ArgumentGroup:
    """Each flag's `dest` is a field of `StatisticsOptions`."""
    group = parser.add_argument_group("measurement")
    add = group.add_argument
    several = ". Repeat the flag to measure several bands. NAME is the label of the band's reports"
    add(
        "--band",
        type=_band_with_any_name if several_bands else typed_band,
        action="append",
        metavar="[NAME=]" * several_bands + "CENTER:WIDTH",
        help="measure only this band, in Hz, such as -300k:200k (default: the whole signal). "
        "CENTER is an offset from the center frequency; above half the sample rate, it is "
        "an absolute frequency" + several * several_bands,
    )
    if several_bands:
        add(
            "--grid",
            dest="band",
            type=_grid,
            action="extend",
            metavar="FIRST:SPACING:COUNT",
            help="measure COUNT channels, SPACING Hz apart, such as 446.00625M:12.5k:16. FIRST is "
            "the center of the lowest, as in --band. Each band is SPACING / 1.2 wide, so that its "
            "filter ends at the edge of its channel",
        )
    add_envelope_flag(group)
    add_gate_flag(group)
    add("--remove-dc", action="store_true", help="remove the DC offset (the mean) before measuring")
    add(
        "--oversample",
        type=int,
        choices=(1, 2, 4, 8),
        default=1,
        help="oversampling factor, to find the true peak, which may lie between samples "
        "(default: 1, no oversampling)",
    )
    add(
        "--offset-db",
        type=_offset_or_uhd if has_usrp else checked(options.offset_db),
        default=0.0,
        metavar="DB|uhd" if has_usrp else "DB",
        help="calibration offset in dB, such as from dBFS to dBm. It is added to absolute "
        "powers, and does not change ratios"
        + ". 'uhd' gives dBm from the power calibration of a USRP" * has_usrp
        + " (default: 0)",
    )
    add(
        "--unit",
        type=_unit,
        metavar="NAME",
        help="name of the unit to show for absolute powers, such as dBm after --offset-db. It "
        "changes no value",
    )
    add(
        "--clip-level",
        type=positive,
        metavar="LEVEL",
        help="a sample counts as clipped when |I| or |Q| reaches this linear level. Full scale "
        "is 1 (default: 0.99, or lower if the ADC's range ends below that; no check for "
        "samples that have no full scale, such as volts)",
    )
    add_backend_flag(group)
    return group


def checked_options(**given: object) -> StatisticsOptions:
    try:
        return StatisticsOptions.checked(**given)
    except RuntimeError as error:
        raise CommandError(str(error)) from None


def statistics_options(arguments: argparse.Namespace) -> StatisticsOptions:
    """They have no band: `bands.band_in` places each, once the signal is known."""
    names = (option.name for option in fields(StatisticsOptions) if option.name != "band")
    given = {name: vars(arguments).get(name) for name in names}
    return checked_options(**{name: value for name, value in given.items() if value is not None})
