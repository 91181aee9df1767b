"""What `gr_papr analyze` finds beyond the report: the spectrum's figures and the back-off."""

import argparse
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...inputs import options
from ...inputs.band import Band
from ...measurements.reports.notation import with_prefix
from ...measurements.reports.report import Report
from .. import arguments as flags
from ..bands import has_grid
from ..console import CommandError

if TYPE_CHECKING:
    from ...measurements.spectrum.two_tone import TwoTone

_SMOOTHNESS = 2.0
_UNKNOWN = None, None
_HEADINGS = {
    "aclr_lower_db": "ACLR lower",
    "aclr_upper_db": "ACLR upper",
    "imd3_lower_db": "IMD3 lower",
    "imd3_upper_db": "IMD3 upper",
    "back_off_db": "back-off dB",
}


def _evm(text: str) -> float:
    if not 0 < (value := flags.quantity(text.removesuffix("%"))) < 100:
        raise argparse.ArgumentTypeError(f"{text!r} is not a percentage above 0 and below 100")
    return value / 100


def add_extra_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("spectrum and power amplifier (PA) back-off").add_argument
    add(
        "--aclr",
        type=flags.positive,
        metavar="SPACING",
        help="channel spacing in Hz. Measures the adjacent channel leakage ratio (ACLR, also "
        "called ACPR), the channel power (printed as 'band power') and the occupied "
        "bandwidth (OBW, printed as 'occupied band'). Needs --band",
    )
    add(
        "--imd",
        action="store_true",
        help="two-tone test: measure the intermodulation distortion (IMD) of third and fifth "
        "order (IMD3, IMD5), and the output third-order intercept point (OIP3)",
    )
    add(
        "--max-evm",
        type=_evm,
        metavar="PERCENT",
        help="find the smallest output back-off (OBO) at which a PA model has an error vector "
        "magnitude (EVM) of at most this many percent",
    )
    add(
        "--min-aclr",
        type=flags.checked(lambda value: options.number("it", value, 0, options.MAX_DB)),
        metavar="DB",
        help="find the smallest OBO at which the PA model has an ACLR of at least this many dB. "
        "Needs --band and --aclr. With --max-evm, both limits are met",
    )
    add(
        "--smoothness",
        type=flags.checked(lambda value: options.number("it", value, 0.5, 1e6)),
        metavar="S",
        help="smoothness factor of the PA model, which is the Rapp model. "
        f"100 is a hard limiter (default: {_SMOOTHNESS:g})",
    )


@dataclass(frozen=True)
class RequestedFigures:
    """What the flags ask for."""

    spacing: float | None
    max_evm: float | None
    min_aclr_db: float | None
    smoothness: float
    curve: bool
    imd: bool

    @classmethod
    def of(cls, arguments: argparse.Namespace) -> "RequestedFigures":
        band = max(arguments.band or (), key=lambda band: band.width, default=None)
        spacing, smoothness = arguments.aclr, arguments.smoothness
        if arguments.min_aclr is not None and not (band and spacing):
            raise CommandError("--min-aclr needs --band and --aclr, such as 0:18M and 20M")
        if spacing and not band:
            raise CommandError("--aclr needs --band, the channel whose leakage is meant")
        if spacing and band and spacing < band.width:
            raise CommandError(
                "--aclr is the spacing of the channels, and must be at least the band's width "
                f"({band.width:.10g} Hz), not {spacing:.10g} Hz"
            )
        limits = arguments.max_evm, arguments.min_aclr
        curve = bool((band or arguments.imd) and arguments.plot and not has_grid(arguments))
        requested = cls(spacing, *limits, smoothness or _SMOOTHNESS, curve, arguments.imd)
        if smoothness and not requested.back_off:
            raise CommandError("--smoothness needs --max-evm or --min-aclr")
        return requested

    @property
    def spectrum(self) -> bool:
        return bool(self.spacing or self.curve or self.imd)

    @property
    def back_off(self) -> bool:
        return self.max_evm is not None or self.min_aclr_db is not None


@dataclass
class ExtraFigures:
    """A figure that was not measured is None. Powers are calibrated."""

    requested: RequestedFigures
    band_power_db: float | None = None
    occupied: Band | None = None
    aclr_db: tuple[float, float] | None = None
    curve: tuple[NDArray[np.float64], NDArray[np.float64]] | None = None
    """Frequencies from 0 Hz of the samples, and the power per Hz."""
    back_off_db: float | None = None
    whole_papr_db: float | None = None
    """Of the whole signal, since the ACLR needs a band, and the report is then of that band."""
    two_tone: "TwoTone | None" = None
    offset_db: float = 0.0
    """The calibration, which `two_tone` alone does not have yet."""
    warnings: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    was_interrupted: bool = False

    def fields(self) -> dict[str, Any]:
        """Return those that were asked for, as JSON and CSV name them."""
        found: dict[str, Any] = {}
        if spacing := self.requested.spacing:
            found["band_power_db"] = self.band_power_db
            found["occupied_center"], found["occupied_width"] = self.occupied or _UNKNOWN
            found["aclr_spacing"] = spacing
            found["aclr_lower_db"], found["aclr_upper_db"] = self.aclr_db or _UNKNOWN
            found["whole_papr_db"] = self.whole_papr_db
        if self.requested.back_off:
            found["back_off_db"] = self.back_off_db
        return found | (self._imd_fields() if self.requested.imd else {})

    def _imd_fields(self) -> dict[str, float | None]:
        def calibrated(db: float | None) -> float | None:
            return None if db is None else db + self.offset_db

        tones = self.two_tone
        pairs = {
            "tone_{}_frequency": tones.frequencies if tones else _UNKNOWN,
            "tone_{}_db": tuple(map(calibrated, tones.powers_db)) if tones else _UNKNOWN,
            "imd3_{}_db": tones.imd3_db if tones else _UNKNOWN,
            "imd5_{}_db": tones.imd5_db if tones else _UNKNOWN,
        }
        found = {
            name.format(side): value
            for name, pair in pairs.items()
            for side, value in zip(("lower", "upper"), pair, strict=True)
        }
        return found | {"oip3_db": calibrated(tones.oip3_db if tones else None)}

    def cells(self) -> dict[str, float | None]:
        """Return the main ones, by their headings in a table."""
        fields = self.fields()
        return {heading: fields[name] for name, heading in _HEADINGS.items() if name in fields}

    def lines(self, report: Report) -> list[str]:
        """Return them in the form of the report's own lines."""
        requested, rows = self.requested, []
        if self.whole_papr_db is not None:
            text = f"{_figure(self.whole_papr_db)} dB  (of the whole signal, unfiltered)"
            rows.append(("whole PAPR", text))
        if self.band_power_db is not None:
            rows.append(("band power", f"{_figure(self.band_power_db)} {report.unit}"))
        if self.occupied:
            rows.append(("occupied band", _occupied_text(self.occupied, report.frequency)))
        if self.aclr_db and requested.spacing:
            away = with_prefix(requested.spacing, "Hz")
            for side, sign, aclr_db in zip(("lower", "upper"), "-+", self.aclr_db, strict=True):
                rows.append((f"ACLR {side}", f"{_figure(aclr_db)} dB  (at {sign}{away})"))
        if self.back_off_db is not None:
            limits = [f"EVM {100 * requested.max_evm:g} %"] if requested.max_evm else []
            limits += (
                [] if requested.min_aclr_db is None else [f"ACLR {requested.min_aclr_db:g} dB"]
            )
            model = f"on a Rapp model of smoothness {requested.smoothness:g}"
            text = f"{_figure(self.back_off_db)} dB  (for {' and '.join(limits)}, {model})"
            rows.append(("back-off", text))
        lines = [f"{name:<14}{text}" for name, text in rows]
        if self.two_tone:
            from ...measurements.spectrum.two_tone import two_tone_lines

            has_rate = bool(report.sample_rate)
            lines += two_tone_lines(self.two_tone, report.unit, self.offset_db, has_rate)
        return lines


def _figure(value: float) -> str:
    return f"{round(value, 2) + 0:7.2f}"


def _occupied_text(band: Band, frequency: float | None) -> str:
    digits = 3 - int(np.floor(np.log10(band.width)))
    center, width = (round(value, digits) + 0 for value in band)
    text = f"{with_prefix(width, 'Hz')} at {with_prefix(center, 'Hz')}  ("
    if frequency is not None:
        text += f"{with_prefix(frequency + center, 'Hz')}; "
    return text + "99 % of all the power)"
