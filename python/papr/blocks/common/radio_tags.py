"""The tags `rx_time`, `rx_rate` and `rx_freq`, as UHD and Soapy sources add them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pmt

from ...inputs import options
from ...measurements.reports.timeline import Timeline
from ..runtime.base import Block
from .messages import scalar

_KEYS = {name: pmt.intern(name) for name in ("rx_time", "rx_rate", "rx_freq")}


def _two_parts(value: Any) -> tuple[Any, Any] | None:
    """A radio's time is a tuple. Some blocks that make PDUs write it as a pair."""
    if pmt.is_tuple(value) and pmt.length(value) == 2:
        return pmt.tuple_ref(value, 0), pmt.tuple_ref(value, 1)
    return (pmt.car(value), pmt.cdr(value)) if pmt.is_pair(value) else None


@dataclass
class RadioTags:
    """The tags on one sample."""

    time: tuple[int, float] | None = None
    rate: float | None = None
    frequency: float | None = None

    @classmethod
    def of_metadata(cls, metadata: Mapping[str, Any], warn: Callable[[str], None]) -> "RadioTags":
        """Read a PDU's, in which the rate may be `sample_rate`."""
        tags = cls()
        for name in ("sample_rate", *_KEYS):
            try:
                if name in metadata:
                    tags.read(name, metadata[name])
            except (TypeError, ValueError) as error:
                warn(f"metadata ignored: {error}")
        return tags

    def retunes(self, timeline: Timeline) -> bool:
        """UHD repeats its tags after an overflow, so only a changed value is a retune."""
        pairs = ((self.frequency, timeline.frequency), (self.rate, timeline.sample_rate))
        return any(None not in pair and pair[0] != pair[1] for pair in pairs)

    def apply(self, timeline: Timeline, position: int, with_time: bool = True) -> None:
        if self.frequency is not None:
            timeline.frequency = self.frequency
        if self.rate is not None:
            timeline.set_rate(position, self.rate)
        if self.time is not None and with_time:
            timeline.set_time(position, *self.time)

    def read(self, name: str, value: Any) -> None:
        if name == "rx_freq":
            self.frequency = options.number(name, scalar(value))
        elif name in ("rx_rate", "sample_rate"):
            self.rate = options.number(name, scalar(value), 1e-12, 1e15)
        elif parts := _two_parts(value):
            seconds, fraction = map(scalar, parts)
            self.time = (
                options.whole(name, seconds, 0, 1 << 64),
                options.number(name, fraction, -1e12, 1e12),
            )
        else:
            raise ValueError("rx_time must be a tuple of whole and fractional seconds")


def split_at_radio_tags(
    block: Block, port: int, start: int, stop: int
) -> Iterator[tuple[RadioTags, int, int]]:
    """Cut this range of the input buffer at each tagged sample, giving each piece's first tags."""
    first = block.nitems_read(port)
    found = {start: RadioTags()}
    for name, key in _KEYS.items():
        for tag in block.get_tags_in_window(port, start, stop, key):
            try:
                found.setdefault(tag.offset - first, RadioTags()).read(name, tag.value)
            except (TypeError, ValueError) as error:
                block._warn(f"tag ignored: {error}")
    cuts = sorted(found)
    for begin, end in zip(cuts, [*cuts[1:], stop], strict=True):
        yield found[begin], begin, end
