"""The checked arguments of a meter block, which all its variants take."""

from dataclasses import dataclass

from ...inputs import options
from ...inputs.framing import Framing
from ...kernels.constants import MAX_WINDOW, REACH
from ...measurements.meters.arrays import MeterOptions


@dataclass(frozen=True)
class MeterBlockOptions:
    """A meter block's checked arguments. `gr-papr/blocks/meter_block.h` takes the same."""

    name: str
    is_complex: bool
    meter: MeterOptions
    framing: Framing
    buffer_size: int
    """In samples, for the NumPy blocks."""
    hop_follows_window: bool = False
    vlen: int = 1
    sync_tag: str = ""

    @property
    def holds_samples(self) -> bool:
        return self.meter.oversample > 1 and not self.meter.cyclic

    def with_window(self, window: object) -> Framing:
        if not self.framing.hops:
            return Framing.sliding(window)
        if self.vlen > 1:
            raise ValueError(f"window cannot be set: each vector of {self.vlen} is a frame")
        old, length = self.framing, options.whole("window", window, 1, MAX_WINDOW)
        hops = [hop + (length - old.window) * self.hop_follows_window for hop in old.hops]
        return Framing.frames(length, hops, old.skip, self.meter.cyclic)

    def input_buffer(self, framing: Framing) -> int:
        """In items. A frame gets a decimator's, since another reader may wait for its result."""
        wait = min(framing.skip, MAX_WINDOW) + framing.window + REACH * self.holds_samples
        return max(self.buffer_size, 2 * wait if framing.hops else 0) // self.vlen
