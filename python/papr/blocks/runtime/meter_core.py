"""The block behind both meters, on either backend."""

from collections import deque
from dataclasses import dataclass
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ...inputs import options
from ...inputs.options import Framing
from ...inputs.samples import INVALID_IN_WINDOWS
from ...kernels.backends import native_extension
from ...kernels.taps import interpolation_taps
from ...measurements.meters import MeterOptions
from .base import BATCH, Block, Buffers, sample_type
from .stream_end import EndSensor, WithEndSensor


@dataclass(frozen=True)
class MeterBlockOptions:
    """A meter block's checked arguments. `gr-papr/blocks/meter_block.h` takes the same."""

    name: str
    is_complex: bool
    setup: MeterOptions
    framing: Framing
    hop_follows_window: bool = False
    vlen: int = 1
    sync_tag: str = ""

    def with_window(self, window: object) -> Framing:
        if not self.framing.hop:
            return Framing.sliding(window)
        if self.vlen > 1:
            raise ValueError(f"window cannot be set: each vector of {self.vlen} is a frame")
        hop = None if self.hop_follows_window else self.framing.hop
        return Framing.frames(window, hop, self.framing.skip, self.setup.cyclic)


class PythonMeter(Block):
    def __init__(self, plan: MeterBlockOptions, sensor: EndSensor | None) -> None:
        ports = len(plan.setup.outputs)
        item = sample_type(plan.is_complex)
        super().__init__(
            plan.name,
            [(item, plan.vlen) if plan.vlen > 1 else item],
            gr.py_io_signature(1, ports, [np.float32] * ports),
            batch=max(1, BATCH // plan.vlen),
        )
        self._plan = plan
        self._sensor = sensor
        self._framing = plan.framing
        self._offset_db = plan.setup.offset_db
        self._connected = ports
        self._meter = plan.setup.make(plan.is_complex, plan.framing, "python")
        self._sync_key = pmt.intern(plan.sync_tag) if plan.sync_tag else None
        self._tags_ahead: deque[tuple[int, Any]] = deque()
        """Tags on samples that are not measured yet, each with the sample's position."""
        self._tags_due: list[Any] = []
        """Tags for the next frame."""
        if plan.framing.hop:
            self.set_tag_propagation_policy(gr.TPP_DONT)
        else:
            for port in range(ports):  # The form for all ports writes to standard output.
                self.set_min_output_buffer(port, 2 * BATCH)
        self._accept_commands(window=self.set_window, offset_db=self.set_offset_db)

    def backend(self) -> str:
        return "python"

    def delay(self) -> int:
        return self._meter.delay

    def invalid(self) -> int:
        return self._meter.invalid

    def window(self) -> int:
        return self._framing.window

    def set_window(self, window: int) -> None:
        framing = self._plan.with_window(window)
        with self._lock:
            if framing != self._framing:
                self._framing = framing
                self._configure()

    def offset_db(self) -> float:
        return self._offset_db

    def set_offset_db(self, offset_db: float) -> None:
        checked = options.offset_db(offset_db)
        with self._lock:
            self._offset_db = checked
            self._set_readout()

    def reset(self) -> None:
        with self._lock:
            self._meter.restart()

    def stop(self) -> bool:
        # The scheduler notes a buffer's size as its maximum, and would then ignore our minimum.
        for port in range(self._connected):
            if self.max_output_buffer(port) >= 2 * BATCH:
                self.set_max_output_buffer(port, -1)
        return super().stop()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._meter.held and self._sensor and self._sensor.has_ended() else 1]

    def _configure(self) -> None:
        self._meter.configure(self._framing.window, self._framing.hop, self._framing.skip)

    def _set_readout(self) -> None:
        setup = self._plan.setup
        self._meter.set_readout(setup.outputs[: self._connected], setup.linear, self._offset_db)

    def _work(self, inputs: Buffers, outputs: Buffers) -> int:
        if len(outputs) != self._connected:
            grew, self._connected = len(outputs) > self._connected, len(outputs)
            self._set_readout()
            if grew:
                self._configure()

        window, hop, skip = self._framing.window, self._framing.hop, self._framing.skip
        # No two results lie closer together than this, even across a restart.
        room = len(outputs[0]) * (min(hop, skip + window) if hop else 1)
        items = inputs[0][: room // self._plan.vlen]
        ending = not len(items) and self._sensor and self._sensor.is_last(self.nitems_read(0))
        if hop:
            self._collect_tags(len(items))
        written = self._measure(
            items.ravel(), min(room, self._meter.held) if ending else 0, outputs
        )
        self.consume_each(len(items))
        self._note_invalid(self._meter.invalid, INVALID_IN_WINDOWS)
        return written

    def _collect_tags(self, items: int) -> None:
        first, arrived = self.nitems_read(0), self._meter.position + self._meter.held
        for tag in sorted(self.get_tags_in_window(0, 0, items), key=lambda tag: tag.offset):
            self._tags_ahead.append((arrived + (tag.offset - first) * self._plan.vlen, tag))

    def _measure(self, x: Any, to_flush: int, outputs: Buffers) -> int:
        """Take `x`, or else flush, stopping at each tag. A tag goes to the next frame to end."""
        meter, written = self._meter, 0
        while len(x) or to_flush:
            while self._tags_ahead and self._tags_ahead[0][0] <= meter.position:
                self._reach_tag(self._tags_ahead.popleft()[1])
            to_tag = self._tags_ahead[0][0] - meter.position if self._tags_ahead else 1 << 62
            outs = [out[written:] for out in outputs]
            if to_flush:
                count = min(to_flush, to_tag)
                results, to_flush = meter.flush(count, outs), to_flush - count
            else:
                count = min(len(x), to_tag + meter.delay - meter.held)
                results, x = meter.process(x[:count], outs), x[count:]
            if results and self._tags_due:
                self._write_tags(self.nitems_written(0) + written, len(outputs))
            written += results
        return written

    def _reach_tag(self, tag: Any) -> None:
        if self._sync_key is not None and pmt.eq(tag.key, self._sync_key):
            self._meter.restart()
            self._tags_due = [due for due in self._tags_due if not pmt.eq(due.key, tag.key)]
        self._tags_due.append(tag)

    def _write_tags(self, offset: int, ports: int) -> None:
        for tag in self._tags_due:
            for port in range(ports):
                self.add_item_tag(port, offset, tag.key, tag.value, tag.srcid)
        self._tags_due.clear()


@cache
def _native_meter_class(extension: ModuleType) -> type:
    class NativeMeter(extension.MeterBlock):  # type: ignore[name-defined, misc]
        """The C++ block, with Python's checks in front of its setters."""

        def __init__(self, plan: MeterBlockOptions) -> None:
            setup = plan.setup
            super().__init__(
                name=plan.name,
                is_complex=plan.is_complex,
                taps=interpolation_taps(setup.oversample).ravel().tolist(),
                cyclic=setup.cyclic,
                outputs=setup.outputs,
                linear=setup.linear,
                offset_db=setup.offset_db,
                hop_follows_window=plan.hop_follows_window,
                vlen=plan.vlen,
                sync_tag=plan.sync_tag,
                batch=BATCH,
                **vars(plan.framing),
            )
            self._plan = plan

        def backend(self) -> str:
            return "native"

        def set_window(self, window: int) -> None:
            super().set_window(self._plan.with_window(window).window)

        def set_offset_db(self, offset_db: float) -> None:
            super().set_offset_db(options.offset_db(offset_db))

    return NativeMeter


def make_meter(plan: MeterBlockOptions, backend: str) -> Any:
    if extension := native_extension("_blocks", backend):
        return _native_meter_class(extension)(plan)
    if plan.setup.oversample == 1 or plan.setup.cyclic:
        return PythonMeter(plan, None)
    sensor = EndSensor(np.dtype(sample_type(plan.is_complex)).itemsize * plan.vlen)
    return WithEndSensor(PythonMeter(plan, sensor), sensor, len(plan.setup.outputs))
