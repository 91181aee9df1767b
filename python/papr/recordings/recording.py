"""What every reader returns."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

from ..inputs.samples import from_rows
from ..kernels.constants import Codes, Samples

MAX_CHANNELS = 256
OUT_OF_MEMORY = "reading it needs more memory than there is"


class RecordingError(Exception):
    """A file cannot be read. The message names the cause, and not the file."""


@contextmanager
def failing_as(text: str) -> Iterator[None]:
    """Give a library's errors as ours: on a damaged file, each has many of its own."""
    try:
        yield
    except RecordingError:
        raise
    except MemoryError:
        raise RecordingError(OUT_OF_MEMORY) from None
    except Exception as error:
        cause = (str(error).splitlines() or [type(error).__name__])[0].rstrip(":")
        raise RecordingError(f"{text}: {cause[:200]}") from None


class Scale(Enum):
    """What a sample of 1 stands for."""

    CODES = auto()
    """A converter's full scale."""
    NOMINAL = auto()
    """Full scale by custom, as with GNU Radio's floats."""
    NONE = auto()
    MILLIVOLTS = auto()
    VOLTS = auto()
    """Of a real signal, or of an envelope whose maker is not known."""
    RMS_VOLTS = auto()
    """An envelope that is the carrier's RMS voltage, as Rohde & Schwarz has it."""
    PEAK_VOLTS = auto()
    """An envelope that is the carrier's amplitude, as Keysight and Tektronix have it."""

    @property
    def has_full_scale(self) -> bool:
        return self in (Scale.CODES, Scale.NOMINAL)

    @property
    def unit(self) -> str:
        """That of `10 log10 |x|^2`."""
        if self.has_full_scale:
            return "dBFS"
        return {Scale.NONE: "dB", Scale.MILLIVOLTS: "dBmV"}.get(self, "dBV")


@dataclass(frozen=True)
class Coding:
    """How a converter's codes become samples: less `zero`, and over `full_scale`."""

    bits: int
    zero: float
    is_signed: bool

    @property
    def full_scale(self) -> float:
        return 2.0 ** (self.bits - 1)


@dataclass(frozen=True)
class Annotation:
    label: str
    start: int
    count: int | None


@dataclass(frozen=True)
class CodeReader:
    """A reader whose samples are just a converter's codes, and which can also give those."""

    codes: Callable[[int, int], Iterator[Codes]]

    def __call__(self, channel: int, start: int) -> Iterator[Samples]:
        return map(from_rows, self.codes(channel, start))


@dataclass
class Recording:
    """One signal of a file. Its channels have all but their samples in common."""

    format: str
    is_complex: bool
    length: int | None
    """Samples in each channel. None for a pipe, which can be read only once."""
    reader: Callable[[int, int], Iterator[Samples]]
    """Gives a channel's samples from a given one on, a piece at a time."""
    channels: int = 1
    sample_rate: float | None = None
    frequency: float | None = None
    annotations: list[Annotation] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """More may be added as a pipe is read."""
    may_be_misread: bool = False
    """Whether the content contradicts the format that it is read as. A warning says how."""
    other_files: list[Path] = field(default_factory=list)
    """All that the named file is read with, also for its other signals. None may be overwritten."""
    name: str | None = None
    """What the file calls it."""
    scale: Scale = Scale.CODES
    coding: Coding | None = None
    """It holds only while the scale is CODES."""
    retunes: list[tuple[int, float | None]] = field(default_factory=list)
    """Each sample at which the frequency changes, in order, with the new one."""
    gaps: list[tuple[int, int]] = field(default_factory=list)
    """Each sample before which some are missing, with their number."""
    seeks_freely: bool = False
    """Whether readers may start anywhere at no cost, and several at once."""

    def read(
        self, channel: int = 0, start: int = 0, count: int | None = None, takes_codes: bool = False
    ) -> Iterator[Samples | Codes]:
        """`takes_codes` says that the caller can do without the conversion to floats."""
        reader = self.reader
        if takes_codes and isinstance(reader, CodeReader):
            reader = reader.codes
        for piece in reader(channel, start):
            yield piece[:count]
            if count is not None and (count := count - len(piece)) <= 0:
                return

    def frequency_at(self, sample: int) -> float | None:
        return next((new for at, new in reversed(self.retunes) if at <= sample), self.frequency)

    def gaps_in(self, start: int, count: int) -> list[tuple[int, int]]:
        return [gap for gap in self.gaps if start < gap[0] < start + count]

    def capture_warnings(self, start: int, count: int) -> list[str]:
        """Of what changes within these samples."""
        within = [at for at, new in self.retunes if new is not None and start < at < start + count]
        text = "it is retuned at sample {:,}: the frequency given is the one before that"
        return [text.format(at) for at in within[:1]] + self.gap_warning(start, count)

    def gap_warning(self, start: int, count: int) -> list[str]:
        if not (gaps := self.gaps_in(start, count)):
            return []
        lost, more = sum(size for _, size in gaps), f" and at {len(gaps) - 1:,} more places"
        return [
            f"{lost:,} samples were not recorded, at sample {gaps[0][0]:,}{more * (len(gaps) > 1)}"
        ]


def number_or_none(value: object, low: float = -1e15) -> float | None:
    """Return a rate or a frequency from a file's metadata, if it is one."""
    if isinstance(value, int | float) and not isinstance(value, bool) and low < value < 1e15:
        return float(value)
    return None


def rate_of(interval: object) -> float | None:
    """Return the sample rate for a time step: a round one, if printing has cost that little."""
    if not (step := number_or_none(interval, 1e-15)):
        return None
    rounded = float(f"{1 / step:.6g}")
    return rounded if abs(rounded * step - 1) < 1e-7 else 1 / step


def listed(names: list[str], most: int = 8) -> str:
    return ", ".join(name[:60] for name in names[:most]) + ", ..." * (len(names) > most)
