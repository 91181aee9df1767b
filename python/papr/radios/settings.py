"""What is asked of a live source."""

from dataclasses import dataclass
from typing import Literal

DEFAULT_RATE = 1e6
DEFAULT_FREQUENCY = 100e6

Gain = float | Literal["keep"] | None
"""In dB. None is automatic where the radio can, and "keep" leaves it as it is."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """None leaves a choice to the source."""

    sample_rate: float | None = None
    frequency: float | None = None
    gain: Gain = None
    ppm: float | None = None
    antenna: str | None = None
    bandwidth: float | None = None
    """Of the radio's analog filter, in Hz."""
    lo_offset: float | None = None
    """Of a USRP's local oscillator from the frequency, in Hz."""
    channel: int = 0
    uses_calibration: bool = False
    """Whether to give dBm, from a USRP's own power calibration."""
    settle: float = 0.0
    """The settling time in seconds. Samples in this time are discarded."""
    timeout: float = 5.0
    """Seconds for which the source may give nothing."""


class SettingError(ValueError):
    """The source cannot do what was asked. The text names the flag of `gr_papr monitor`."""
