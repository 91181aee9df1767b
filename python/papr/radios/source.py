"""A source that is open, with the settings that it really has."""

from collections.abc import Callable
from dataclasses import dataclass, field
from time import monotonic
from typing import Any

from ..measurements.reports.log_file import RadioGain
from ..recordings.recording import Recording

CLIP_LEVEL = 0.99


@dataclass(kw_only=True)
class Source:
    blocks: list[Any]
    """To be connected in a row."""
    sample_rate: float | None
    frequency: float | None
    gain: RadioGain = field(default_factory=RadioGain)
    is_complex: bool = True
    clip_level: float = CLIP_LEVEL
    offset_db: float | None = None
    """The dBm that give 0 dBFS, if its own calibration was asked for."""
    has_wrong_clock: bool = False
    """Its `rx_time` tags must be ignored."""
    is_live: bool = True
    """It keeps its own pace, and drops what is not taken in time."""
    is_finite: bool = False
    """An end of its stream is no failure."""
    recording: Recording | None = None
    """What it replays, whose samples need not have a full scale."""
    settle_factor: float = 1.0
    """By how much it draws out the settling time."""
    opened_at: float = field(default_factory=monotonic)
    notes: list[str] = field(default_factory=list)
    """Where it differs from what was asked, and what was chosen for the user."""
    warnings: list[str] = field(default_factory=list)
    """Why its results may be wrong."""
    explain_silence: Callable[[str], Exception] = TimeoutError
    """Makes the error for there having been no sample at all, and adds any likely cause."""
    close: Callable[[], object] = object
    """Frees its socket once the flowgraph has stopped. A radio is freed with its blocks."""
