"""What a row was measured at. Levels compare only within one setting."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields

from ..log_file import RadioGain
from ..notation import band_text, with_prefix
from .numbers import number

_TRUE = ("true", "1", "wahr", "vrai", "verdadero", "vero", "verdadeiro", "waar")
"""A spreadsheet translates it."""


@dataclass(frozen=True)
class Setting:
    """The names are those of the log's columns."""

    frequency: float | None
    sample_rate: float | None
    band_center: float | None
    band_width: float | None
    radio_gain_db: float | None
    radio_gain_mode: str | None
    offset_db: float
    unit: str
    envelope: bool

    @classmethod
    def of(cls, cells: Mapping[str, str], has_decimal_comma: bool) -> "Setting":
        def value(name: str) -> float | None:
            found = number(cells[name], has_decimal_comma)
            return found if math.isfinite(found) else None

        offset_db, rate = value("offset_db") or 0.0, value("sample_rate")
        return cls(
            frequency=value("frequency"),
            sample_rate=rate if rate and rate > 0 else None,
            band_center=value("band_center"),
            band_width=value("band_width"),
            radio_gain_db=value("radio_gain_db"),
            radio_gain_mode=cells["radio_gain_mode"] or None,
            offset_db=offset_db,
            unit=cells["unit"] or ("dB" if offset_db else "dBFS"),  # The first logs had no unit.
            envelope=cells["envelope"].lower() in _TRUE,
        )

    def __str__(self) -> str:
        parts = [
            self.frequency is not None and with_prefix(self.frequency, "Hz"),
            self.sample_rate and with_prefix(self.sample_rate, "S/s"),
            self.band_width and f"band {band_text(self.band_center or 0, self.band_width)}",
            str(RadioGain(db=self.radio_gain_db))
            or (self.radio_gain_mode and f"gain {self.radio_gain_mode}"),
            self.offset_db and f"offset {self.offset_db:g} dB",
            self.envelope and "envelope",
            self.unit,
        ]
        return ", ".join(part for part in parts if isinstance(part, str) and part)


SETTING_COLUMNS = tuple(field.name for field in fields(Setting))
