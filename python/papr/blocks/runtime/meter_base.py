"""What the two meters share: their checked arguments, their setters, and the choice of a block."""

import inspect
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import gr

from ...inputs import options
from ...inputs.framing import Framing
from ...kernels.constants import MAX_WINDOW, REACH
from ...measurements.meters import MeterOptions
from .base import BATCH, Buffers, Guarded, sample_type


@dataclass(frozen=True)
class MeterBlockOptions:
    """A meter block's checked arguments. `gr-papr/blocks/meter_block.h` takes the same."""

    name: str
    is_complex: bool
    meter: MeterOptions
    framing: Framing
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

    def room(self, framing: Framing) -> int:
        """Items to ask room for. Whoever else reads them may be waiting for a frame's result."""
        wait = min(framing.skip, MAX_WINDOW) + framing.window + REACH if framing.hops else 0
        return max(1, max(BATCH, wait) // self.vlen)


class MeterBase(Guarded):
    """The NumPy meters, but for their work."""

    def _set_up(self, checked: MeterBlockOptions) -> None:
        ports, item = len(checked.meter.outputs), sample_type(checked.is_complex)
        super().__init__(
            checked.name,
            [(item, checked.vlen) if checked.vlen > 1 else item],
            gr.py_io_signature(1, ports, [np.float32] * ports),
            checked.room(checked.framing),
        )
        self._options = checked
        self._framing = checked.framing
        self._offset_db = checked.meter.offset_db
        self._connected = ports
        self._meter = checked.meter.make(checked.is_complex, checked.framing, "python")
        for port in range(0 if checked.framing.hops else ports):
            self.set_min_output_buffer(port, 2 * BATCH)  # The form for all ports prints.
        self._accept_commands(
            reset=lambda _: self.reset(), window=self.set_window, offset_db=self.set_offset_db
        )

    def backend(self) -> str:
        """Return "python" or "native"."""
        return "python"

    def delay(self) -> int:
        """Return how many later samples a result waits for."""
        return self._meter.delay

    def invalid(self) -> int:
        """Return how many invalid samples have come in."""
        return self._meter.invalid

    def window(self) -> int:
        return self._framing.window

    def set_window(self, window: float) -> None:
        """Take a new window, which starts empty."""
        framing = self._options.with_window(window)
        with self._lock:
            if framing != self._framing:
                self._framing, self._batch = framing, self._options.room(framing)
                framing.configure(self._meter)
                if not self._is_running:
                    self._ask_for_room()

    def offset_db(self) -> float:
        return self._offset_db

    def set_offset_db(self, offset_db: float) -> None:
        checked = options.offset_db(offset_db)
        with self._lock:
            self._offset_db = checked
            self._set_readout()

    def reset(self) -> None:
        """Make the next sample the first."""
        with self._lock:
            self._meter.restart()

    def stop(self) -> bool:
        # The scheduler notes a buffer's size as its maximum, and would then ignore our minimum.
        for port in range(self._connected):
            if self.max_output_buffer(port) >= 2 * BATCH:
                self.set_max_output_buffer(port, -1)
        return super().stop()

    def _follow_ports(self, outputs: Buffers) -> None:
        """Compute just the outputs that are connected."""
        if len(outputs) != self._connected:
            grew, self._connected = len(outputs) > self._connected, len(outputs)
            self._set_readout()
            if grew:
                self._framing.configure(self._meter)

    def _set_readout(self) -> None:
        meter = self._options.meter
        self._meter.set_readout(meter.outputs[: self._connected], meter.linear, self._offset_db)


class ChoosesItsBlock(type):
    """Lets a public class hand out another block, such as its C++ twin, in place of its own.

    The class has `_choose`, which takes its arguments and returns that block or None. A user's
    subclass always gets an instance of itself.
    """

    def __call__(cls, *args: Any, **kwargs: Any) -> Any:
        if "_is_complex" in vars(cls):
            arguments = cls.__signature__.bind(*args, **kwargs)
            arguments.apply_defaults()
            if (block := cls._choose(**arguments.arguments)) is not None:  # type: ignore[attr-defined]
                return block
        return super().__call__(*args, **kwargs)

    @property
    def __signature__(cls) -> inspect.Signature:
        found = inspect.signature(cls.__init__)  # type: ignore[misc]
        return found.replace(parameters=list(found.parameters.values())[1:])


def refuse_stand_ins(block: object, backend: str, holds_samples: bool) -> None:
    """A subclass cannot be given what only another block can do."""
    if options.choice("backend", backend, ("auto", "python", "native")) == "native":
        raise ValueError(f"backend must not be 'native' for a subclass: {type(block).__name__}")
    if holds_samples:
        raise ValueError(f"oversample must be 1 for a subclass: {type(block).__name__}")
