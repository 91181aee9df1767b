"""Named values beside the samples: a text file's preamble, or MATLAB's other variables.

An instrument gives them the same names in either.
"""

import re
from collections.abc import Iterable
from dataclasses import replace

from .iq import from_polar
from .recording import Recording, RecordingError, Scale, number_or_none, rate_of
from .time_axis import SECONDS

Value = float | str

_RATES = (
    *("samplerate", "samplingrate", "samprate", "samplingfrequency", "samplefrequency"),
    *("samplingfreq", "fs", "fsamp", "fsample", "srate", "sr"),
)
_INTERVALS = (
    *("xdelta", "sampleinterval", "samplinginterval", "increment", "xincrement", "xinc", "tinc"),
    *("tinterval", "dt"),
)
_FREQUENCIES = (
    *("inputcenter", "iqcenterfrequency", "centerfrequency", "centrefrequency", "cfrequency"),
    *("centerfreq", "centrefreq", "carrierfrequency", "fc"),
)
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_KEYSIGHT_FREQUENCY_DOMAIN = 1


def _without_unit(name: str) -> tuple[str, float]:
    """Also return what brings a value in that unit to hertz or seconds."""
    if unit := re.fullmatch(r"(.+?)(?:[\W_]+([kmg]?)|([mg]?))(?:hz|sps|sa?/s)\W*", name):
        return unit[1], _PREFIXES[unit[2] or unit[3] or ""]
    # The "s" of "f_s" is no unit.
    unit = re.fullmatch(r"(.{2,}?)[\W_]+([a-z\u03bc]+)\W*", name)
    return (unit[1], SECONDS[unit[2]]) if unit and unit[2] in SECONDS else (name, 1.0)


class Settings:
    """Names count without their case, punctuation and unit. Of two alike, the first counts.

    A scope's values count before those of the scopes after it, whatever their names.
    """

    def __init__(self, *scopes: Iterable[tuple[str, Value]]) -> None:
        self._values: dict[str, Value] = {}
        self._distances: dict[str, int] = {}
        entries = ((n, *entry) for n, scope in enumerate(scopes) for entry in scope)
        for distance, name, value in entries:
            name = name[:100].lower()
            name, factor = _without_unit(name)
            value = value * factor if isinstance(value, float) else value
            key = re.sub(r"[^a-z\d]", "", name)
            self._values.setdefault(key, value)
            self._distances.setdefault(key, distance)

    def __contains__(self, key: str) -> bool:
        return key in self._values

    def text(self, key: str) -> str:
        value = self._values.get(key)
        return value.strip() if isinstance(value, str) else ""

    def _nearest(self, keys: Iterable[str], channel: int) -> tuple[str, float | None]:
        """Return the first that is there, be it the channel's own or that of all."""
        found = [
            (self._distances[spelling], key, number)
            for key in keys
            for spelling in (f"ch{channel}{key}", f"{key}{channel}", key)
            if (number := number_or_none(self._values.get(spelling)))
        ]
        return min(found, key=lambda entry: entry[0])[1:] if found else ("", None)

    def number(self, *keys: str, channel: int = 1) -> float | None:
        return self._nearest(keys, channel)[1]

    @property
    def is_rohde_schwarz(self) -> bool:
        return "ch1clock" in self or "ch1samples" in self

    @property
    def is_vector_analyzer(self) -> bool:
        """Keysight's 89600 and X-series, and Tektronix's RSA."""
        has_step = "xdelta" in self or "xdelta1" in self
        marks = ("inputzoom", "inputzoom1", "inputcenter", "inputcenter1", "xdomain")
        return "acquisitionbandwidth" in self or (has_step and any(key in self for key in marks))

    @property
    def is_tektronix_iq(self) -> bool:
        marks = ("iqcenterfrequency", "iqspan", "iqfftlength", "iqsamplerate")
        return self.text("waveformtype").upper() == "IQ" or any(key in self for key in marks)

    @property
    def _unit(self) -> str:
        unit = self.text("yunit") or self.text("yunits") or self.text("verticalunits")
        return unit.rpartition(":")[2]  # Siglent writes "CH1:V".

    @property
    def is_oscilloscope(self) -> bool:
        is_iq = self.is_vector_analyzer or self.is_tektronix_iq or self.is_rohde_schwarz
        return not is_iq and ("verticalunits" in self or "yunits" in self)

    def sample_rate(self, channel: int = 1) -> float | None:
        rates = ("clock", *_RATES) if self.is_rohde_schwarz else _RATES
        key, number = self._nearest((*rates, *_INTERVALS), channel)
        if key in rates:
            return number_or_none(number, 0)
        rate = rate_of(number)
        # Tektronix counts I and Q as a step each.
        return rate / 2 if rate and self.is_tektronix_iq else rate

    def frequency(self, channel: int = 1) -> float | None:
        keys = (*_FREQUENCIES, "frequency") if self.is_vector_analyzer else _FREQUENCIES
        return self.number(*keys, channel=channel)

    def refuse_spectra(self) -> None:
        x = self.text("xunit") or self.text("xunits") or self.text("horizontalunits")
        if self.number("xdomain") == _KEYSIGHT_FREQUENCY_DOMAIN or x.lower() == "hz":
            raise RecordingError("it holds a spectrum, and not samples over time")
        if self._unit.lower().startswith("db"):
            raise RecordingError(f"it holds levels in {self._unit[:10]}, and not samples")

    def applied_to(self, recording: Recording, channel: int = 1) -> Recording:
        if self.is_rohde_schwarz and recording.is_complex and self.text("format") == "polar":
            recording = from_polar(recording)
        return replace(
            recording,
            sample_rate=self.sample_rate(channel) or recording.sample_rate,
            frequency=self.frequency(channel),
            scale=self._scale(recording),
            warnings=list(recording.warnings),
        )

    def _scale(self, recording: Recording) -> Scale:
        unit = self._unit.lower()
        if unit not in ("", "v", "volt", "volts"):
            return Scale.NONE
        if self.is_rohde_schwarz:
            return Scale.RMS_VOLTS if recording.is_complex else Scale.VOLTS
        if self.is_vector_analyzer or self.is_tektronix_iq:
            return Scale.PEAK_VOLTS if recording.is_complex else Scale.VOLTS
        return Scale.VOLTS if unit else recording.scale
